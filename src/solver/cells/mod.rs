//! Searches over stretches of time. CaDiCaL (`propositional`) or Z3 (`quantifier_free`) decides
//! ever finer circuits, and `across` checks the atoms that read other steps.

mod across;
mod attempt;
mod lasso;
mod loops;
mod propositional;
mod quantifier_free;
mod refine;

pub use lasso::Lasso;
pub use loops::{LONGEST_TIMER, Loops};
pub use refine::{Cells, Refinement};
