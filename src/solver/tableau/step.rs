//! The STEP and EMPTY rules: from a poised node to the next step, and a rejection's way back.

use super::branch::{Item, Origin, Use};
use super::obligation::Obligation;
use super::reject::Rejection;
use super::{Frame, Tableau};
use crate::logic::Step;
use crate::solver::search::Verdict;
use crate::solver::theory::Theory;
use crate::solver::{Optimisation, Undecided};

impl Tableau<'_> {
    /// Goes on from a poised node whose atoms are consistent.
    pub(super) fn step(&mut self, theory: &mut Theory) -> Result<Option<Verdict>, Undecided> {
        let mut next = self.successor();
        self.branch.unlist(self.frame().start.entries);
        let was_probing = self.end_probe(next.1.is_empty());
        if was_probing {
            next = self.successor();
        }
        let (time, state) = next;
        let rejection = if state.is_empty() {
            self.drawing.close(true, "EMPTY");
            if self.found.is_none() {
                self.found = Some(self.witness(theory)?);
            }
            if self.uses(Optimisation::EarlyTermination) {
                return Ok(self.found.take().map(Verdict::Sat));
            }
            Some(self.everything())
        } else if let Some(rejection) = self.recall(time, &state) {
            Some(rejection)
        } else if !was_probing && self.begin_probe(time, &state) {
            None
        } else {
            self.descend(time, state);
            None
        };
        Ok(rejection.and_then(|rejection| self.backtrack(rejection)))
    }

    /// What an entry leaves for later steps.
    fn carried(&self, entry: usize) -> Option<Obligation> {
        let due = self.branch.obligation(entry)?;
        if due.lo > self.time {
            return Some(due);
        }
        let lo = self.time + if self.unrolled(due).is_some() { 2 } else { 1 };
        (self.operators.is_always(due) && lo <= due.hi).then_some(Obligation { lo, ..due })
    }

    /// The next step at which there is something to do, and the obligations for it.
    pub(super) fn successor(&mut self) -> (Step, Vec<Obligation>) {
        let entries = self.frame().start.entries..self.branch.entries.len();
        let mut state: Vec<_> = entries.filter_map(|entry| self.carried(entry)).collect();
        self.work += 10 + state.len() as u64;
        state.sort_unstable();
        state.dedup();
        if self.uses(Optimisation::Merging) {
            state = self.operators.merge(state);
        }
        let first_due =
            state.iter().map(|due| due.lo).min().filter(|_| self.uses(Optimisation::Jump));
        (first_due.unwrap_or(self.time + 1), state)
    }

    /// Rejects the current node if an earlier subtree settles its child.
    fn recall(&mut self, time: Step, state: &[Obligation]) -> Option<Rejection> {
        if !self.explored.is_empty() && self.explored.contains(&(time, state.to_vec())) {
            self.drawing.close(true, "EXPLORED");
            return Some(self.everything());
        }
        let culprits = self.memo.recall(state, &self.operators, &mut self.work)?;
        self.statistics.recalled += 1;
        let causes = self.blame(&culprits)?;
        Some(self.reject("MEMO", &causes))
    }

    /// The current node's entries that imply these obligations, if it has them all.
    pub(super) fn blame(&mut self, culprits: &[Obligation]) -> Option<Vec<Use>> {
        let entries = self.frame().start.entries..self.branch.entries.len();
        self.work += entries.len() as u64 / 4;
        let is_wanted = |due: &Obligation| culprits.binary_search_by_key(&due.op, |c| c.op).is_ok();
        let mut carried: Vec<_> = entries
            .filter_map(|entry| Some((self.carried(entry).filter(is_wanted)?, entry)))
            .collect();
        // The oldest entry that serves rests on the fewest choices.
        carried.sort_unstable_by_key(|&(due, entry)| (due.op, entry));
        let mut causes = Vec::new();
        for &culprit in culprits {
            let same = carried[carried.partition_point(|(due, _)| due.op < culprit.op)..].iter();
            let same = same.take_while(|(due, _)| due.op == culprit.op);
            if self.operators.is_always(culprit) {
                let mut lo = culprit.lo;
                while lo <= culprit.hi {
                    let &(due, entry) =
                        same.clone().find(|(due, _)| due.lo <= lo && lo <= due.hi)?;
                    causes.push(Use { entry, lo, hi: due.hi.min(culprit.hi) });
                    lo = due.hi + 1;
                }
            } else {
                let &(_, entry) =
                    same.clone().find(|(due, _)| self.operators.implies(*due, culprit))?;
                causes.push(Use { entry, lo: culprit.lo, hi: culprit.hi });
            }
        }
        Some(causes)
    }

    /// Starts a step below the current node, whose entries are no longer listed.
    pub(super) fn open(&mut self, time: Step, state: Vec<Obligation>, rule: &'static str) {
        let barrier = self.frames.last().map_or(0, |parent| parent.barrier);
        let start = self.mark();
        self.time = time;
        self.statistics.nodes += 1;
        self.statistics.steps += 1;
        self.drawing.open(time, rule);
        // The most urgent operator gets the first chance to be fulfilled.
        let mut by_deadline = state.clone();
        by_deadline.sort_by_key(|due| due.hi);
        for due in by_deadline {
            self.push(Item::Due(due), Origin::Given, due.lo > time);
        }
        self.frames.push(Frame { time, state, start, repetition: None, barrier });
    }

    /// Removes the last step, whose entries are no longer listed, and gives its time and state.
    pub(super) fn close(&mut self) -> (Step, Vec<Obligation>) {
        let Frame { time, state, start, .. } = self.frames.remove(self.frames.len() - 1);
        self.cut_back(start);
        self.time = self.frame().time;
        self.probing.forget_from(self.frames.len(), self.work);
        (time, state)
    }
}
