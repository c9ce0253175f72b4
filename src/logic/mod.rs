//! Formulas as they were written: interned, exact, and free of source positions.

mod formula;
pub mod number;
mod term;
mod var;

pub use formula::{Binary, Formula, Interval, Node, Unary};
pub use number::Rational;
pub use term::{Part, Read, Relation, Term, Window};
pub use var::{Declaration, Sort, Var};

/// A point in discrete time, or a distance between two.
pub type Step = i64;

/// The end of what never ends.
pub const FOREVER: Step = Step::MAX;

/// The furthest that a formula may look ahead or back. It keeps every sum of steps in range.
pub const MAX_HORIZON: Step = 1_000_000_000_000_000;
