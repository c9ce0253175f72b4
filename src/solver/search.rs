//! What every engine is: a search that can be advanced a little at a time.

use std::sync::{Arc, OnceLock};

use super::machine;
use super::normal::Normal;
use super::theory::Theory;
use super::{Budget, Options, Undecided};
use crate::logic::{FOREVER, Formula};
use crate::signal::{Evaluator, Signal};

/// Formulas that are to hold together, ready for the engines.
pub struct Problem<'a> {
    pub formulas: &'a [Formula],
    pub normal: Normal,
    pub options: &'a Options,
    for_machines: OnceLock<Arc<Normal>>,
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
        Ok(Self {
            formulas,
            normal: Normal::new(formulas, options, budget)?,
            options,
            for_machines: OnceLock::new(),
        })
    }

    /// The normal form that machines are built from.
    pub fn for_machines(&self, budget: &Budget) -> Result<Arc<Normal>, Undecided> {
        match self.for_machines.get() {
            Some(known) => Ok(known.clone()),
            None => {
                let normal = machine::normalised(self.formulas, budget)?;
                Ok(self.for_machines.get_or_init(|| normal.into()).clone())
            }
        }
    }

    /// Lets a witness pass only if the evaluator finds that it satisfies the formulas as written.
    pub fn confirm(&self, mut verdict: Verdict) -> Result<Verdict, Undecided> {
        if let Verdict::Sat(signal) = &mut verdict {
            // Formulas that end need no loop.
            if let Some(last) =
                self.formulas.iter().map(Formula::horizon).max().filter(|&h| h != FOREVER)
            {
                signal.cut_loops_at(last);
            }
            let mut evaluator = Evaluator::new(signal);
            if !signal.is_well_formed() || !self.formulas.iter().all(|f| evaluator.holds(f)) {
                let why = "the example that was found failed its check, which is a fault in stlr";
                return Err(Undecided::Unsupported(why.to_owned()));
            }
        }
        Ok(verdict)
    }

    /// Whether one step can depend on an earlier one's values, or an interval has no end.
    pub fn remembers_or_loops(&self) -> bool {
        self.normal.is_endless || self.normal.looks_back || !self.normal.atoms.are_local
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
