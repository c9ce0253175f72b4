//! Signals as runs of values, and the evaluator that checks every witness.

mod calm;
mod evaluate;
mod steps;
mod violation;

use std::collections::BTreeMap;
use std::sync::Arc;

pub use calm::calm;
pub use evaluate::Evaluator;
pub use steps::Steps;
pub use violation::first_violation;

use crate::logic::{Rational, Step, Var};

/// One variable's values from step 0 on. The last holds forever.
///
/// A Boolean is 0 or 1, and a value of an enumeration is its index.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Track {
    changes: Vec<(Step, Rational)>,
}

impl Track {
    pub fn constant(value: Rational) -> Self {
        Self { changes: vec![(0, value)] }
    }

    /// Takes `value` from `step` on. Calls come in order of time.
    pub fn set_from(&mut self, step: Step, value: Rational) {
        if self.changes.last().is_some_and(|(last, _)| *last >= step) {
            self.changes.pop();
        }
        if self.changes.last().is_none_or(|(_, last)| *last != value) {
            self.changes.push((step, value));
        }
    }

    /// Each step at which the value changes, with the new value. The first is step 0.
    pub fn changes(&self) -> &[(Step, Rational)] {
        &self.changes
    }

    /// A step before 0 reads step 0.
    pub fn at(&self, step: Step) -> &Rational {
        let after = self.changes.partition_point(|(start, _)| *start <= step);
        &self.changes[after.saturating_sub(1)].1
    }
}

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

    /// How often a value changes after step 0.
    pub fn change_count(&self) -> usize {
        self.tracks.values().map(|track| track.changes.len() - 1).sum()
    }

    pub fn restricted(&self, keep: impl Fn(&Var) -> bool) -> Self {
        let mut restricted = self.clone();
        restricted.tracks.retain(|var, _| keep(var));
        restricted
    }

    /// Takes every track that `other` has.
    pub fn overlay(&mut self, other: &Self) {
        self.tracks.extend(other.tracks().map(|(var, track)| (var.clone(), track.clone())));
    }

    /// Whether every value is of its variable's sort and range, and parameters never change.
    pub fn is_well_formed(&self) -> bool {
        self.tracks().all(|(var, track)| {
            (!var.fixed || track.changes.len() == 1)
                && track.changes.iter().all(|(_, value)| var.admits(value))
        })
    }
}
