//! Formulas as a machine: latches, timers and remembered numbers, and rules for one step.
//!
//! A window of any length is one timer. The signals that satisfy the formulas are the endless runs
//! that obey the rules at every step and leave no promise open for ever.

mod build;
mod load;
mod parts;
mod path;
mod prepare;
mod residues;
mod signals;
mod state;
mod stepper;

pub use build::{Builder, Delays};
pub use load::Loaded;
pub use parts::{Machine, Source};
pub use path::{Stretch, signal};
pub use prepare::normalised;
pub use signals::LONGEST_MEMORY;
pub use state::State;
pub use stepper::{Move, Obstacle, Stepper};
