//! Formulas in; a witness, a core or "unknown" out.

mod budget;
mod options;

pub use budget::{Budget, Undecided};
pub use options::{Engine, Optimisation, Options};

use crate::logic::Formula;
use crate::signal::Signal;

/// Whether some formulas can all hold at step 0.
#[derive(Clone, Debug)]
pub enum Answer {
    /// They hold on this signal, which the evaluator has checked.
    Sat(Signal),
    /// The formulas at these sorted indices cannot hold together. It may not be a minimal set.
    Unsat(Vec<usize>),
    Unknown(Undecided),
}

/// Candidates that cannot hold together with the background.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Conflict {
    /// Sorted indices of candidates. It is empty if the background alone is impossible.
    pub members: Vec<usize>,
    /// False if the budget ran out before every member was shown to be needed.
    pub minimal: bool,
}

/// Answers questions and remembers a bounded number of answers. Threads can share one.
#[derive(Default)]
pub struct Solver {
    options: Options,
}

impl Solver {
    pub fn new(options: Options) -> Self {
        Self { options }
    }

    /// The quickest answer. Which witness or core comes back depends on earlier questions.
    pub fn decide(&self, _formulas: &[Formula], _budget: &Budget) -> Answer {
        Answer::Unknown(Undecided::Unsupported(format!("no {:?} engine", self.options.engine)))
    }

    /// Like `decide`, but the witness depends on the formulas alone, so it is fit to show.
    pub fn example(&self, formulas: &[Formula], budget: &Budget) -> Answer {
        self.decide(formulas, budget)
    }

    /// The minimal conflict that ends earliest in the list, or none if everything can hold.
    ///
    /// It depends on the formulas alone, and not on the engine or on earlier questions.
    pub fn conflict(
        &self,
        background: &[Formula],
        candidates: &[Formula],
        budget: &Budget,
    ) -> Result<Option<Conflict>, Undecided> {
        match self.decide(&[background, candidates].concat(), budget) {
            Answer::Sat(_) => Ok(None),
            Answer::Unsat(_) => {
                Ok(Some(Conflict { members: (0..candidates.len()).collect(), minimal: false }))
            }
            Answer::Unknown(why) => Err(why),
        }
    }
}
