//! What every engine is: a search that can be advanced a little at a time.

use super::normal::Normal;
use super::theory::Theory;
use super::{Budget, Options, Undecided};
use crate::logic::{FOREVER, Formula, Node};
use crate::signal::{Evaluator, Signal};

/// Formulas that are to hold together, ready for the engines.
pub struct Problem<'a> {
    pub formulas: &'a [Formula],
    pub normal: Normal,
    pub options: &'a Options,
}

#[derive(Clone, Debug)]
pub enum Verdict {
    Sat(Signal),
    /// Sorted indices of formulas that cannot hold together.
    Unsat(Vec<usize>),
}

pub enum Progress {
    Decided(Verdict),
    /// It did about this much work. The unit is near 50 ns, but it is counted and not timed, so
    /// that a schedule is the same in every run.
    Worked(u64),
    /// It has nothing more to try.
    Exhausted,
}

pub trait Search {
    /// About how much work the next `advance` is, if that is more than a little.
    fn next_work(&self) -> u64 {
        0
    }

    /// A witness is only a claim until `Problem::confirm` has seen it.
    fn advance(&mut self, theory: &mut Theory) -> Result<Progress, Undecided>;
}

impl<'a> Problem<'a> {
    pub fn new(
        formulas: &'a [Formula],
        options: &'a Options,
        budget: &Budget,
    ) -> Result<Self, Undecided> {
        let is_endless = |formula: &&Formula| matches!(formula.node(), Node::Unary(_, interval, _) | Node::Binary(_, interval, _) if interval.hi == FOREVER);
        if Formula::bottom_up(formulas).iter().any(is_endless) {
            return Err(Undecided::Unsupported(
                "this engine needs every interval to end".to_owned(),
            ));
        }
        Ok(Self { formulas, normal: Normal::new(formulas, options, budget)?, options })
    }

    /// Lets a witness pass only if the evaluator finds that it satisfies the formulas as written.
    pub fn confirm(&self, verdict: Verdict) -> Result<Verdict, Undecided> {
        if let Verdict::Sat(signal) = &verdict {
            let mut evaluator = Evaluator::new(signal);
            if !signal.is_well_formed() || !self.formulas.iter().all(|f| evaluator.holds(f)) {
                let why = "the example that was found failed its check, which is a fault in stlr";
                return Err(Undecided::Unsupported(why.to_owned()));
            }
        }
        Ok(verdict)
    }

    /// What the formulas use that the tableau has no rule for, if anything.
    pub fn beyond_tableau(&self) -> Option<&'static str> {
        let reads = &self.normal.atoms.reads;
        if reads.iter().any(|read| read.var.fixed) {
            Some("a parameter")
        } else if reads.iter().any(|read| read.offset != 0) {
            Some("a value at another step")
        } else {
            self.normal.looks_back.then_some("a past operator")
        }
    }

    /// Runs one search to its end.
    pub fn finish(
        &self,
        search: &mut dyn Search,
        theory: &mut Theory,
    ) -> Result<Verdict, Undecided> {
        loop {
            match search.advance(theory)? {
                Progress::Decided(verdict) => return self.confirm(verdict),
                Progress::Worked(_) => {}
                Progress::Exhausted => return Err(Undecided::OutOfMemory),
            }
        }
    }
}
