//! Formulas as a circuit over cells of time.
//!
//! With cells of one step that is the exact unrolling; with wider ones it can still find a witness,
//! or still refute. An atom that reads other steps has `instances`, which `implied` links.

mod build;
mod clauses;
mod demand;
mod envelope;
mod facts;
mod grid;
mod implied;
mod instances;
mod model;
mod row;

pub use build::{Aim, Input, Unrolled, unroll};
pub use clauses::Clauses;
pub use grid::Grid;
pub use instances::Instances;
pub use model::{needed_throughout, signal};
