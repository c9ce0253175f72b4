//! Why a node was rejected, and going back to the last choice that had a part in it.

use std::collections::BTreeMap;

use super::Tableau;
use super::branch::{Item, Origin, Use};
use super::obligation::{Obligation, Operator};
use crate::solver::Optimisation;
use crate::solver::normal::{Id, Shape};
use crate::solver::search::Verdict;

/// Given and chosen entries of one step that cannot hold together, in the order of the branch.
pub struct Rejection {
    pub uses: Vec<Use>,
    /// They can after all, but the branches below them have been explored.
    pub exploring: bool,
}

impl Tableau<'_> {
    pub(super) fn reject(&mut self, rule: &'static str, causes: &[Use]) -> Rejection {
        self.statistics.rejected += 1;
        self.drawing.close(false, rule);
        self.trace(causes)
    }

    /// Follows causes back to the given and chosen entries that they rest on.
    pub(super) fn trace(&mut self, causes: &[Use]) -> Rejection {
        let mut pending: BTreeMap<usize, Use> = BTreeMap::new();
        let add = |pending: &mut BTreeMap<usize, Use>, causes: &[Use]| {
            for &cause in causes {
                let hull = pending.entry(cause.entry).or_insert(cause);
                (hull.lo, hull.hi) = (hull.lo.min(cause.lo), hull.hi.max(cause.hi));
            }
        };
        add(&mut pending, causes);
        let mut rejection = Rejection { uses: Vec::new(), exploring: false };
        // A postponed release stands for its origin, which is thus needed for at least as long.
        let mut release_needed = self.time;
        while let Some((index, mut used)) = pending.pop_last() {
            self.work += 2;
            let entry = &self.branch.entries[index];
            rejection.exploring |= entry.exploring;
            if let Item::Due(due) = entry.item {
                match self.operators.operator(due) {
                    Operator::Always(_) => {}
                    Operator::Eventually(_) | Operator::Until(..) => {
                        (used.lo, used.hi) = (due.lo, due.hi)
                    }
                    Operator::Release(..) => {
                        release_needed = release_needed.max(used.hi);
                        (used.lo, used.hi) = (due.lo, release_needed.min(due.hi));
                    }
                }
            }
            match self.branch.causes_of(index) {
                Some(causes) => add(&mut pending, causes),
                None => rejection.uses.push(used),
            }
        }
        rejection.uses.reverse();
        rejection
    }

    /// Stands in for a rejection where a subtree was accepted and the search is to go on.
    pub(super) fn everything(&self) -> Rejection {
        let entries = self.frame().start.entries..self.branch.entries.len();
        let roots = entries.filter(|&entry| self.branch.causes_of(entry).is_none());
        Rejection { uses: roots.map(|entry| self.now(entry)).collect(), exploring: true }
    }

    /// Goes back to the next node that is worth expanding, or gives the verdict if there is none.
    pub(super) fn backtrack(&mut self, mut rejection: Rejection) -> Option<Verdict> {
        self.branch.unlist(self.frame().start.entries);
        loop {
            let last =
                rejection.uses.last().map(|used| (used.entry, &self.branch.entries[used.entry]));
            if let Some((index, entry)) = last
                && let (Origin::Chosen, Item::Now(tried)) = (&entry.origin, entry.item)
            {
                rejection.uses.pop();
                self.take_next_child(index, tried, &rejection);
                return None;
            }
            if self.frames.len() == 1 {
                let core = rejection.uses.iter().map(|used| used.entry).collect();
                return Some(self.found.take().map_or(Verdict::Unsat(core), Verdict::Sat));
            }
            let mut culprits: Vec<_> =
                rejection.uses.iter().filter_map(|used| self.used_part(used)).collect();
            culprits.sort_unstable();
            let (time, state) = self.close();
            if rejection.exploring {
                self.explored.insert((time, state));
                rejection = self.everything();
                continue;
            }
            if self.uses(Optimisation::Memoisation) {
                self.work += self.memo.remember(&culprits, &self.operators);
            }
            let Some(causes) = self.blame(&culprits) else {
                self.jump_less_far(time);
                return None;
            };
            rejection = self.trace(&causes);
        }
    }

    fn used_part(&self, used: &Use) -> Option<Obligation> {
        Some(Obligation { lo: used.lo, hi: used.hi, ..self.branch.obligation(used.entry)? })
    }

    fn take_next_child(&mut self, choice: usize, tried: Id, why: &Rejection) {
        let mark = self.choices[self.choices.partition_point(|mark| mark.entries < choice)];
        self.cut_back(mark);
        self.branch.list(self.frame().start.entries..choice);
        self.branch_off();
        let origin = self.branch.derived(&why.uses);
        self.push(Item::Refuted(tried), origin, true);
        self.branch.entries[choice].exploring = why.exploring;
        // `p -> q` tries `not p` first, so this asserts p beside q, where that adds no branching.
        let is_atom = |id: &Id| self.normal.literal(*id).is_some();
        let is_plain = match &self.normal[!tried] {
            Shape::And(parts) => parts.iter().all(is_atom),
            _ => is_atom(&tried),
        };
        if is_plain && self.uses(Optimisation::ImplicationRule) {
            self.assert(!tried, &[self.now(choice)]);
        }
    }
}
