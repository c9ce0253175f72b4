//! Shows that formulas cannot hold together, however long a signal goes on.
//!
//! A witness would pass every milestone: it would keep the promises that are made once, go on for
//! any time after that, and keep the others again and again. So it is enough to find one milestone
//! that no run of the machine reaches.

mod cube;
mod frames;
mod project;
mod relation;

pub use cube::Cube;
pub use project::{combined, project};
pub use relation::Relation;

use std::sync::Arc;

use self::frames::{Frames, Outcome};
use super::circuit::Wire;
use super::machine::{Delays, Machine};
use super::normal::{Id, Normal};
use crate::logic::{MAX_HORIZON, Step};

const LAST_MILESTONE: u32 = 12;

pub struct Prover {
    normal: Arc<Normal>,
    roots: Vec<Id>,
    milestone: u32,
    /// None once every milestone has been tried.
    frames: Option<Frames>,
    earlier_work: u64,
}

impl Prover {
    pub fn new(normal: Arc<Normal>, roots: Vec<Id>) -> Self {
        let frames = Some(frames(&normal, &roots, 0));
        Self { normal, roots, milestone: 0, frames, earlier_work: 0 }
    }

    pub fn work(&self) -> u64 {
        self.earlier_work + self.frames.as_ref().map_or(0, Frames::work)
    }

    pub fn bytes(&self) -> usize {
        self.frames.as_ref().map_or(0, Frames::bytes)
    }

    pub fn milestones_reached(&self) -> u32 {
        self.milestone
    }

    pub fn is_exhausted(&self) -> bool {
        self.frames.is_none()
    }

    /// Does about this much work, and says whether the formulas are refuted.
    pub fn advance(&mut self, work: u64) -> bool {
        let end = self.work() + work;
        while let Some(left) = end.checked_sub(self.work()) {
            match self.frames.as_mut().and_then(|frames| frames.advance(left)) {
                Some(Outcome::Proved) => return true,
                Some(Outcome::Failed) => {
                    (self.earlier_work, self.milestone) = (self.work() + 500, self.milestone + 1);
                    let goes_on = self.milestone <= LAST_MILESTONE;
                    self.frames =
                        goes_on.then(|| frames(&self.normal, &self.roots, self.milestone));
                }
                None => break,
            }
        }
        false
    }
}

/// Each milestone is about twice as far as the last, and its machine more exact.
fn frames(normal: &Normal, roots: &[Id], milestone: u32) -> Frames {
    let mut machine =
        Machine::new(normal, roots, Delays::Finite(4 << milestone.saturating_sub(1).min(7)));
    let promises = machine.promises.clone();
    let singles = promises.iter().filter(|p| p.is_single && (!p.is_hold || milestone > 2));
    let is_settled = machine.circuit.all(singles.map(|promise| !promise.open));
    let mut is_reached = machine.since(Wire::TRUE, is_settled);
    if let Some(doublings) = milestone.checked_sub(1) {
        let repeated = machine.timers.iter().filter(|timer| !timer.is_single);
        let longest = repeated.map(|timer| timer.last_mark()).max().unwrap_or(0);
        let time = longest.saturating_mul(2 << doublings).min(MAX_HORIZON);
        let has_lasted = machine.lasted(is_reached, time, false, true);
        let opens = Vec::from_iter(promises.iter().filter(|p| p.is_endless).map(|p| p.open));
        let has_gone_round = rounds(&mut machine, is_reached, &opens, 1 << doublings.min(8));
        is_reached = machine.circuit.and(has_lasted, has_gone_round);
    }
    let latch = machine.latches.len();
    machine.feedback(|_, _| (is_reached, ()));
    // A leap of numbers is rounded up, and the last milestones must do without that.
    let leaps = !machine.remembers_numbers() || milestone < 4 || milestone % 2 == 1;
    Frames::new(machine.into(), Cube { latches: [(latch, true)].into(), bounds: Vec::new() }, leaps)
}

/// That since `started` became true, each promise has been closed in each of so many rounds.
fn rounds(machine: &mut Machine, started: Wire, opens: &[Wire], count: Step) -> Wire {
    let latches = machine.latches.len()..machine.latches.len() + opens.len();
    let closings = Vec::from_iter(opens.iter().map(|&open| {
        let was_closed = machine.feedback(|_, now| (Wire::FALSE, now));
        machine.circuit.or(was_closed, !open)
    }));
    let round_ends = machine.circuit.all(closings.iter().copied().chain([started]));
    for (latch, closed) in latches.zip(closings) {
        machine.latches[latch].next = machine.circuit.all([started, closed, !round_ends]);
    }
    let (mut done, mut done_before) = (started, started);
    for _ in 0..count {
        (done, done_before) = machine.feedback(|machine, now| {
            let completes = machine.circuit.and(done_before, round_ends);
            let next = machine.circuit.or(now, completes);
            (next, (next, now))
        });
    }
    done
}
