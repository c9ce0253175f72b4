//! The JUMP rule: repeat a stretch of the branch for as long as nothing could change it.
//!
//! Suppose that a state equals an ancestor's, except that each end of an interval has either
//! moved with time or stayed where it was. The choices between the two can then be made again and
//! again, until time, or an end that moves, gets near an end of the same operator that stays. The
//! state so reached is a true descendant in the basic tableau, so accepting it is sound. Rejecting
//! it settles nothing by itself: a shorter jump is tried, and in the end STEP.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;

use super::Tableau;
use super::obligation::Obligation;
use crate::logic::Step;
use crate::solver::Optimisation;

/// An ancestor is looked for at each scale, by the ends that lie at most this far ahead. A long
/// countdown then does not hide a short cycle.
const SCALES: [Step; 4] = [0, 16, 256, Step::MAX];

/// Ends this near to each other can merge, so a jump stops short of it.
const MARGIN: Step = 2;

/// The `period` steps before `end` are followed by `repeats` copies of themselves.
#[derive(Clone, Copy)]
pub struct Repetition {
    pub end: Step,
    pub period: Step,
    pub repeats: Step,
    ancestor: usize,
}

impl Repetition {
    fn distance(&self) -> Step {
        self.period * self.repeats
    }
}

impl Tableau<'_> {
    /// Opens the child of a poised node: by JUMP where it applies, and otherwise by STEP.
    pub(super) fn descend(&mut self, time: Step, mut state: Vec<Obligation>) {
        let repetition =
            if self.uses(Optimisation::Jump) { self.longest(time, &state) } else { None };
        let last = self.frames.len() - 1;
        self.frames[last].repetition = repetition;
        if let Some(Repetition { repeats, ancestor, .. }) = repetition {
            for (due, earlier) in state.iter_mut().zip(&self.frames[ancestor].state) {
                due.lo += (due.lo - earlier.lo) * repeats;
                due.hi += (due.hi - earlier.hi) * repeats;
            }
        }
        let time = time + repetition.map_or(0, |repetition| repetition.distance());
        let is_jump = time > self.time + 1;
        self.statistics.jumps += u64::from(is_jump);
        self.open(time, state, if is_jump { "JUMP" } else { "STEP" });
    }

    /// Follows a jump to `landing` that was rejected for obligations that arose on the way.
    pub(super) fn jump_less_far(&mut self, landing: Step) {
        let last = self.frames.len() - 1;
        self.frames[last].barrier = landing;
        let (time, state) = self.successor();
        self.descend(time, state);
    }

    fn longest(&mut self, time: Step, state: &[Obligation]) -> Option<Repetition> {
        let depth = self.frames.len();
        let mut ancestors = vec![depth - 1, depth.saturating_sub(2)];
        ancestors.extend(self.frame().repetition.map(|failed| failed.ancestor));
        for scale in SCALES {
            ancestors.extend(self.lookalikes.insert(self.fingerprint(time, state, scale), depth));
        }
        ancestors.retain(|&ancestor| self.probing.first_frame() <= ancestor && ancestor < depth);
        ancestors.sort_unstable();
        ancestors.dedup();
        self.work += 4 + state.len() as u64 / 2;
        let possible =
            ancestors.into_iter().filter_map(|ancestor| self.repetition(ancestor, time, state));
        possible.max_by_key(Repetition::distance)
    }

    fn fingerprint(&self, time: Step, state: &[Obligation], scale: Step) -> u64 {
        let mut hasher = FxHasher::default();
        scale.hash(&mut hasher);
        for &due in state {
            let near = scale.min(self.operators.facts(due).reach.max(MARGIN));
            let ends = [due.lo, due.hi].map(|end| (end - time).min(near + 1));
            (due.op, ends[0], ends[1]).hash(&mut hasher);
        }
        hasher.finish()
    }

    fn repetition(
        &mut self,
        ancestor: usize,
        time: Step,
        state: &[Obligation],
    ) -> Option<Repetition> {
        let earlier = &self.frames[ancestor];
        let period = time - earlier.time;
        if earlier.state.len() != state.len() {
            return None;
        }
        let (mut fixed, mut moving) = (Vec::new(), Vec::new());
        for (due, was) in state.iter().zip(&earlier.state) {
            for (end, old) in [(due.lo, was.lo), (due.hi, was.hi)] {
                match end - old {
                    _ if due.op != was.op => return None,
                    0 => fixed.push((due.op, end)),
                    moved if moved == period => moving.push((due.op, end)),
                    _ => return None,
                }
            }
        }
        let mut room = fixed.iter().map(|(_, end)| end - time - MARGIN).min()?;
        if self.frame().barrier >= time {
            room = room.min((self.frame().barrier - time) / 2);
        }
        if room < period {
            return None;
        }
        fixed.sort_unstable();
        // `lateness` treats an end as if it had arisen in the last step of the period.
        let mut keep_apart = |op: u32, end: Step, lateness: Step| {
            let ahead = fixed.get(fixed.partition_point(|&other| other < (op, end - 1)));
            if let Some((_, limit)) = ahead.filter(|(other, _)| *other == op) {
                room = room.min(limit - end - lateness - MARGIN);
            }
        };
        moving.into_iter().for_each(|(op, end)| keep_apart(op, end, 0));
        let mut entries = self.branch.entries.len()..self.branch.entries.len();
        for frame in self.frames[ancestor..].iter().rev() {
            entries = frame.start.entries..entries.start;
            self.work += entries.len() as u64 / 8;
            for (op, end) in entries.clone().flat_map(|entry| self.new_ends(entry)) {
                keep_apart(op, end, time - 1 - frame.time);
            }
        }
        (room >= period).then(|| Repetition { end: time, period, repeats: room / period, ancestor })
    }

    /// The ends of an interval that an entry measures from its own step.
    fn new_ends(&self, entry: usize) -> impl Iterator<Item = (u32, Step)> + use<> {
        let ends = match (self.branch.obligation(entry), self.branch.causes_of(entry)) {
            (Some(due), Some([.., origin])) => {
                // A postponed operator keeps the deadline of its origin, which is its last cause.
                let origin = self.branch.obligation(origin.entry);
                let is_postponed = origin.is_some_and(|origin| origin.op == due.op);
                [Some((due.op, due.lo)), (!is_postponed).then_some((due.op, due.hi))]
            }
            _ => [None, None],
        };
        ends.into_iter().flatten()
    }
}
