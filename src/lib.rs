//! Checks requirements written in Signal Temporal Logic.
//!
//! ```
//! use std::time::Duration;
//! use stlr::{Requirements, Verdict};
//!
//! let requirements = Requirements::parse(
//!     "signal x: real
//!      requirement High { always[0, 5] x > 3 }
//!      requirement Dips { eventually[2, 4] x < 1 }",
//! );
//! let outcome = requirements.check(Duration::from_secs(60));
//! assert_eq!(outcome.verdict, Verdict::Inconsistent);
//! assert_eq!(outcome.conflicts, [["High", "Dips"]]);
//! assert!(outcome.findings[0].message.contains("`x` in steps 2 to 4"));
//! ```

#![warn(missing_docs)]

mod analysis;
mod api;
mod cli;
mod ide;
mod import;
mod logic;
mod lsp;
mod monitor;
mod render;
mod signal;
mod solver;
mod spec;
mod syntax;

pub use analysis::{Realizable, Verdict};
pub use api::{Finding, Location, Outcome, Requirements};
#[doc(hidden)]
pub use cli::main;
