//! Easy operators first: before a step, probe its operators that have none nested.
//!
//! If they alone are rejected, so is the whole node, however far ahead the clash lies. If they
//! are accepted, the probe was wasted, so probes get only a share of all work.

use super::Tableau;
use super::obligation::{Obligation, Operator};
use crate::logic::Step;
use crate::solver::Optimisation;
use crate::solver::normal::Id;

/// Probes may take one part in this many of the work.
const SHARE: u64 = 8;
/// Any probe may take this much.
const ALLOWANCE: u64 = 2000;

#[derive(Default)]
pub struct Probing {
    current: Option<Probe>,
    spent: u64,
}

#[derive(Clone, Copy)]
struct Probe {
    first_frame: usize,
    work_at_start: u64,
}

impl Probing {
    /// The frames before this one have other obligations than the search now under way.
    pub fn first_frame(&self) -> usize {
        self.current.map_or(1, |probe| probe.first_frame)
    }

    /// Notes that only `depth` frames are left.
    pub fn forget_from(&mut self, depth: usize, work: u64) {
        if let Some(probe) = self.current.take_if(|probe| depth <= probe.first_frame) {
            self.spent += work - probe.work_at_start;
        }
    }
}

impl Tableau<'_> {
    /// Opens a child with only the easy part of the state, if that is worth trying.
    pub(super) fn begin_probe(&mut self, time: Step, state: &[Obligation]) -> bool {
        let is_affordable =
            self.probing.current.is_none() && self.probing.spent * SHARE <= self.work;
        if !self.uses(Optimisation::EasyFirst) || !is_affordable {
            return false;
        }
        let easy: Vec<_> = state.iter().copied().filter(|&due| self.is_easy(due)).collect();
        let looks_ahead = |due: &Obligation| due.lo > time || !self.operators.is_always(*due);
        if easy.len() == state.len() || !easy.iter().any(looks_ahead) {
            return false;
        }
        self.probing.current =
            Some(Probe { first_frame: self.frames.len(), work_at_start: self.work });
        self.open(time, easy, "EASY");
        true
    }

    /// Returns to the node that began a probe, if that is `accepted` or has taken too long.
    pub(super) fn end_probe(&mut self, accepted: bool) -> bool {
        let is_over = |probe: &Probe| {
            accepted || self.work - probe.work_at_start > ALLOWANCE + probe.work_at_start / SHARE
        };
        let Some(probe) = self.probing.current.filter(is_over) else { return false };
        self.drawing.close(true, if accepted { "EMPTY" } else { "LEFT OPEN" });
        while self.frames.len() > probe.first_frame {
            self.close();
        }
        true
    }

    fn is_easy(&self, due: Obligation) -> bool {
        let is_plain = |id: &Id| !self.normal.is_temporal(*id);
        match self.operators.operator(due) {
            // A mere delay adds no nesting.
            Operator::Always(body) if due.lo == due.hi => {
                self.normal[body].operands().iter().all(is_plain)
            }
            Operator::Always(body) | Operator::Eventually(body) => is_plain(&body),
            Operator::Until(p, q) | Operator::Release(p, q) => is_plain(&p) && is_plain(&q),
        }
    }
}
