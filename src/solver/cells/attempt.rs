//! What the cell search asks of a solver.

use crate::signal::Signal;
use crate::solver::Undecided;
use crate::solver::theory::Theory;

pub const MOST_DOUBLINGS: u32 = 10;

/// One circuit, in a solver.
pub trait Attempt {
    /// It tries twice as hard for each time that it has stalled.
    fn solve(&mut self, stalls: u32, theory: &mut Theory) -> Result<Outcome, Undecided>;
}

pub enum Outcome {
    /// With the signal, if the model is a witness.
    Model(Option<Signal>),
    /// With the goals that are to blame, if that refutes the formulas.
    NoModel(Vec<usize>),
    /// The theory ruled a model out.
    Refined,
    /// The theory could not tell whether a model holds across steps.
    TooHard,
    Stalled,
}
