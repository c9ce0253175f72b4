//! How much of a signal that goes on for ever is written down.

use std::sync::Arc;

use crate::analysis::Example;
use crate::logic::{FOREVER, Step};
use crate::signal::{Cycle, Track};

/// How many changes loops and ramps may add to a file, in all and at least for each signal.
const MOST_CHANGES: usize = 2_000_000;
const LEAST_SHARE: usize = 200_000;

/// What a file holds: the steps before `end`.
pub struct Extent {
    pub end: Step,
    /// Its first round ends at `end`. With none, the last values hold for ever.
    pub cycle: Option<Cycle>,
    /// Whether the signal goes on in a way that the file does not tell.
    pub is_cut: bool,
}

impl Extent {
    pub fn of(example: &Example) -> Self {
        let tracks = Vec::from_iter(example.vars.iter().map(|var| example.signal.track(var)));
        let grows = |track: &&Arc<Track>| {
            track.cycle().is_some() || track.pieces().iter().any(|piece| !piece.slope.is_zero())
        };
        let share = (MOST_CHANGES / tracks.iter().filter(grows).count().max(1)).max(LEAST_SHARE);
        let limit =
            |end| tracks.iter().filter(grows).fold(end, |end, track| affordable(track, end, share));
        let Some(cycle) = common_cycle(&tracks) else {
            return Self { end: limit(FOREVER), cycle: None, is_cut: true };
        };
        // A reader that knows no loops then has all that a bounded formula looks at.
        let unrolled = reaching(cycle, if example.is_endless() { 0 } else { example.horizon });
        let fits = |cycle: &Cycle| limit(cycle.end()) == cycle.end();
        match [unrolled, cycle].into_iter().find(fits) {
            Some(cycle) => Self {
                end: cycle.end(),
                cycle: Some(cycle).filter(|cycle| cycle.period > 1),
                is_cut: false,
            },
            None => Self { end: limit(cycle.end()), cycle: None, is_cut: true },
        }
    }

    /// What follows the last change, in the words of a comment.
    pub fn sequel(&self) -> Option<String> {
        let cut = || format!("cut before step {}: the rest is too long to write", self.end);
        let repeats = |Cycle { start, period }| format!("loop start={start} period={period}");
        self.cycle.map(repeats).or_else(|| self.is_cut.then(cut))
    }
}

impl Example {
    pub(super) fn is_endless(&self) -> bool {
        self.horizon == FOREVER
            || self.subject.as_ref().is_some_and(|subject| subject.horizon() == FOREVER)
    }
}

/// Its period is 1 if they all come to rest. None if their loops meet beyond every limit.
pub fn common_cycle(tracks: &[Arc<Track>]) -> Option<Cycle> {
    tracks.iter().map(|track| track.settling()).try_fold(Cycle::constant_from(0), Cycle::join)
}

/// The same loop from a later round on, if its first round ends before this step.
pub fn reaching(cycle: Cycle, step: Step) -> Cycle {
    if cycle.period > 1 { cycle.delayed(step - cycle.fold(step)) } else { cycle }
}

/// The step, `end` at the latest, before which the track has its own changes and `share` more.
fn affordable(track: &Track, end: Step, share: usize) -> Step {
    let mut left = (track.pieces().len() + share) as Step;
    let mut pieces = track.unrolled().take_while(|piece| piece.start < end).peekable();
    while let Some(piece) = pieces.next() {
        let length = pieces.peek().map_or(end, |next| next.start) - piece.start;
        let changes = if piece.slope.is_zero() { 1 } else { length };
        if changes > left {
            return piece.start + left;
        }
        left -= changes;
    }
    end
}
