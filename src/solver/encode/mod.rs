//! The question in SMT-LIB, for Z3 or for another solver.

mod first_order;
mod smtlib;
mod unrolled;

pub use first_order::FirstOrder;
pub use smtlib::Reply;
pub use unrolled::Encoding;

use super::search::Problem;
use super::unroll::{Aim, Grid, unroll};
use super::{Budget, Undecided};

/// The unrolled encoding, as a complete SMT-LIB script.
pub fn unrolled_script(problem: &Problem, budget: &Budget) -> Result<String, Undecided> {
    let unrolled = unroll(&problem.normal, Aim::Witness, Grid::Exact, budget)?;
    Ok(Encoding::new(&problem.normal, unrolled, budget)?.script.standalone())
}

/// The first-order encoding, as a complete SMT-LIB script.
pub fn quantified_script(problem: &Problem) -> String {
    first_order::encode(&problem.normal).standalone()
}
