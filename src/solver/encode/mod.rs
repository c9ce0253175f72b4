//! The engines that hand the question to another solver.
//!
//! `unroll` turns formulas into a circuit over cells of time. With cells of one step that is the
//! exact unrolling; with wider ones it can still find a witness, or still refute. `cells` decides
//! ever finer circuits with CaDiCaL (`propositional`) or with Z3 (`quantifier_free`).
//! An atom that reads other steps has `instances`, which `across` checks and `implied` links.

mod across;
mod cells;
mod circuit;
mod clauses;
mod demand;
mod envelope;
mod first_order;
mod grid;
mod implied;
mod instances;
mod propositional;
mod quantifier_free;
mod row;
mod smtlib;
mod unroll;

pub use cells::{Cells, Refinement};
pub use first_order::FirstOrder;
pub use unroll::Aim;

use super::search::Problem;
use super::{Budget, Undecided};

/// The unrolled encoding, as a complete SMT-LIB script.
pub fn unrolled_script(problem: &Problem, budget: &Budget) -> Result<String, Undecided> {
    let unrolled = unroll::unroll(&problem.normal, Aim::Witness, grid::Grid::Exact, budget)?;
    Ok(quantifier_free::Encoding::new(&problem.normal, unrolled, budget)?.script.standalone())
}

/// The first-order encoding, as a complete SMT-LIB script.
pub fn quantified_script(problem: &Problem) -> String {
    first_order::encode(&problem.normal).standalone()
}
