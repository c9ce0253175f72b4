//! Signals as straight lines and a loop, and the evaluator that checks every witness.

mod calm;
mod curve;
mod cycle;
mod evaluate;
mod runs;
mod steps;
mod track;
mod violation;

use std::collections::BTreeMap;
use std::sync::Arc;

pub use calm::calm;
pub use cycle::Cycle;
pub use evaluate::Evaluator;
pub use steps::Steps;
pub use track::{Piece, Track};
pub use violation::first_violation;

use crate::logic::{Step, Var};

/// Values for all variables at all steps. A variable with no track keeps its resting value.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Signal {
    tracks: BTreeMap<Var, Arc<Track>>,
}

impl Signal {
    pub fn insert(&mut self, var: Var, track: impl Into<Arc<Track>>) {
        self.tracks.insert(var, track.into());
    }

    pub fn track(&self, var: &Var) -> Arc<Track> {
        let resting = || Arc::new(Track::constant(var.resting_value()));
        self.tracks.get(var).cloned().unwrap_or_else(resting)
    }

    pub fn tracks(&self) -> impl Iterator<Item = (&Var, &Arc<Track>)> {
        self.tracks.iter()
    }

    /// The loop in which all tracks repeat. None if each ends in one value, or if their loops
    /// meet only after more steps than any limit.
    pub fn cycle(&self) -> Option<Cycle> {
        let mut cycles = self.tracks.values().map(|track| track.settling());
        cycles.try_fold(Cycle::constant_from(0), Cycle::join).filter(|cycle| cycle.period > 1)
    }

    /// How often a new piece starts after step 0, up to the end of each loop's first round.
    pub fn change_count(&self) -> usize {
        self.tracks.values().map(|track| track.pieces().len() - 1).sum()
    }

    /// Unrolls each loop up to this step, whose values then hold for ever.
    pub fn cut_loops_at(&mut self, last: Step) {
        for track in self.tracks.values_mut().filter(|track| track.cycle().is_some()) {
            *track = track.cut_at(last).into();
        }
    }

    pub fn restricted(&self, keep: impl Fn(&Var) -> bool) -> Self {
        let mut restricted = self.clone();
        restricted.tracks.retain(|var, _| keep(var));
        restricted
    }

    /// Takes every track that `other` has.
    pub fn overlay(&mut self, other: &Self) {
        if self.tracks.is_empty() {
            return self.clone_from(other);
        }
        self.tracks.extend(other.tracks().map(|(var, track)| (var.clone(), track.clone())));
    }

    /// Whether every value is of its variable's sort and range, and parameters never change.
    pub fn is_well_formed(&self) -> bool {
        self.tracks().all(|(var, track)| {
            let is_whole = |piece: &Piece| !var.is_integral() || piece.slope.is_int();
            let ends_flat = track.pieces().last().is_some_and(|last| last.slope.is_zero());
            (!var.fixed || track.is_constant())
                && (track.cycle().is_some() || ends_flat)
                && track.pieces().iter().all(is_whole)
                && track.corners().all(|value| var.admits(&value))
        })
    }
}
