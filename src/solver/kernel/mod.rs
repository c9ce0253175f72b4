//! A small incremental solver for clauses over linear arithmetic.
//!
//! The searches over a machine ask thousands of tiny questions and steer each by a list of
//! preferences. Z3 takes ten times as long over one, and has no such steering.

mod bound;
mod clauses;
mod number;
mod order;
mod search;
mod simplex;
mod theory;

pub use bound::{Bound, Kind};
pub use clauses::Lit;
pub use number::Q;
pub use search::{Kernel, Query};
