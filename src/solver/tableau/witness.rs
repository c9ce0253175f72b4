//! Signal reconstruction from an accepted branch.

use super::Tableau;
use super::jump::Repetition;
use crate::signal::Signal;
use crate::solver::Undecided;
use crate::solver::theory::{Needs, Theory};

impl Tableau<'_> {
    pub(super) fn witness(&self, theory: &mut Theory) -> Result<Signal, Undecided> {
        let mut needs = Needs::default();
        for (index, frame) in self.frames.iter().enumerate() {
            self.budget.check()?;
            let next = self.frames.get(index + 1);
            let end = next.map_or(self.branch.entries.len(), |next| next.start.entries);
            let literals =
                (frame.start.entries..end).filter_map(|entry| self.branch.literal(entry));
            theory.need(&mut needs, frame.time, frame.time, literals.collect());
            if let Some(Repetition { end, period, repeats, .. }) = next.and(frame.repetition) {
                theory.repeat(&mut needs, end, period, repeats)?;
            }
        }
        theory.signal(needs)
    }
}
