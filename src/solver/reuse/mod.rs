//! Answers a question from what is remembered, and solves only what has changed.

mod base;
mod example;
mod memory;
mod mend;

pub use base::{Base, Query};
pub use memory::Memory;

use std::sync::Arc;
use std::time::Duration;

use self::example::example;
use self::memory::Hint;
use self::mend::mend;
use crate::logic::Formula;
use crate::signal::Signal;
use crate::solver::groups::{select, split};
use crate::solver::reduce::reduce;
use crate::solver::schedule::Pace;
use crate::solver::search::Verdict;
use crate::solver::{Budget, Solver, Undecided, engine};

/// What each of several hard groups gets at first, so that none hides another's conflict.
const FIRST_SLICE: Duration = Duration::from_millis(100);

impl Solver {
    /// A witness of formulas that are known to have one.
    pub(super) fn reproducible(
        &self,
        formulas: &[Formula],
        budget: &Budget,
    ) -> Result<Verdict, Undecided> {
        let mut whole = Signal::default();
        for members in split(formulas, &Vec::from_iter(0..formulas.len())) {
            let group = select(formulas, &members);
            let known = self.memory().examples.get(&group);
            let signal = match known {
                Some(signal) => signal,
                None => match self.fresh_example(&group, budget)? {
                    Verdict::Sat(signal) => Arc::new(signal),
                    Verdict::Unsat(core) => return Ok(Verdict::Unsat(select(&members, &core))),
                },
            };
            whole.overlay(&signal);
            self.memory().examples.insert(group, signal);
        }
        Ok(Verdict::Sat(whole))
    }

    fn fresh_example(&self, group: &[Formula], budget: &Budget) -> Result<Verdict, Undecided> {
        if group.iter().all(Formula::is_basic) {
            return example(group, &self.options, budget);
        }
        reduce(group, &|formulas, budget| self.reproducible(formulas, budget), budget)
    }

    /// Solves each group that shares no signal with the others and is not remembered.
    pub(super) fn quickest(
        &self,
        formulas: &[Formula],
        budget: &Budget,
    ) -> Result<Verdict, Undecided> {
        if let Some(core) = self.memory().core_within(formulas) {
            return Ok(Verdict::Unsat(core));
        }
        let mut open = split(formulas, &Vec::from_iter(0..formulas.len()));
        let (mut whole, mut failure) = (Signal::default(), None);
        let mut slice = None;
        while !open.is_empty() {
            let is_last = open.len() == 1;
            for members in std::mem::take(&mut open) {
                let group = select(formulas, &members);
                if let Some(signal) = self.memory().witnesses.get(&group) {
                    whole.overlay(&signal);
                    continue;
                }
                let (pace, budget_here) = match slice {
                    _ if is_last => (Pace::Race, budget.clone()),
                    None => (Pace::Quick, budget.clone().with_time(FIRST_SLICE)),
                    Some(time) => (Pace::Race, budget.clone().with_time(time)),
                };
                let hint = self.memory().hint(&group);
                match self.mend_or_solve(&group, hint.as_deref(), pace, &budget_here) {
                    Ok(Verdict::Sat(signal)) => {
                        whole.overlay(&signal);
                        self.memory().add_witness(&group, &Arc::new(signal), hint.as_deref());
                    }
                    Ok(Verdict::Unsat(core)) => {
                        self.memory().add_core(select(&group, &core));
                        return Ok(Verdict::Unsat(select(&members, &core)));
                    }
                    Err(why) => {
                        budget.check()?;
                        if why == Undecided::OutOfTime {
                            open.push(members)
                        } else {
                            failure = Some(why)
                        }
                    }
                }
            }
            slice = Some(slice.map_or(FIRST_SLICE, |time| time * 4));
        }
        failure.map_or(Ok(Verdict::Sat(whole)), Err)
    }

    fn mend_or_solve(
        &self,
        group: &[Formula],
        hint: Option<&Hint>,
        pace: Pace,
        budget: &Budget,
    ) -> Result<Verdict, Undecided> {
        if !group.iter().all(Formula::is_basic) {
            return reduce(group, &|formulas, budget| self.quickest(formulas, budget), budget);
        }
        let mended = hint.map(|hint| mend(group, hint, &self.options, pace, budget));
        mended
            .transpose()?
            .flatten()
            .map_or_else(|| engine::solve(group, &self.options, pace, budget), Ok)
    }
}
