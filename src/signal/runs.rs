//! Sets of steps that end in one endless run or gap.

use crate::logic::{FOREVER, Step};

/// A set of steps from 0 on: sorted inclusive runs that do not touch.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Runs {
    runs: Vec<(Step, Step)>,
}

impl Runs {
    pub fn all() -> Self {
        Self { runs: vec![(0, FOREVER)] }
    }

    pub fn runs(&self) -> &[(Step, Step)] {
        &self.runs
    }

    /// The earliest member that is not before `step`.
    pub fn first_from(&self, step: Step) -> Option<Step> {
        let run = self.runs.get(self.runs.partition_point(|(_, hi)| *hi < step))?;
        Some(run.0.max(step))
    }

    pub fn complement(&self) -> Self {
        let mut gaps = Vec::with_capacity(self.runs.len() + 1);
        let mut next = 0;
        for &(lo, hi) in &self.runs {
            if lo > next {
                gaps.push((next, lo - 1));
            }
            next = moved(hi, 1);
        }
        if next != FOREVER {
            gaps.push((next, FOREVER));
        }
        Self { runs: gaps }
    }

    pub fn intersection(&self, other: &Self) -> Self {
        self.overlaps(other).map(|(ours, theirs)| common(ours, theirs)).collect()
    }

    pub fn union(&self, other: &Self) -> Self {
        self.complement().intersection(&other.complement()).complement()
    }

    /// The steps t with a member in `[t + from, t + to]`. The distances may be negative.
    pub fn within(&self, from: Step, to: Step) -> Self {
        self.runs.iter().map(|&(lo, hi)| (lo - to, moved(hi, -from))).collect()
    }

    /// The steps t with a member of `goal` at some t' >= t, and `self` on `[t, t')`.
    pub fn until(&self, goal: &Self) -> Self {
        let led_to_goal = self.runs.iter().filter_map(|&(lo, hi)| {
            let candidates = goal.runs.partition_point(|run| run.0 <= moved(hi, 1));
            let last_goal = goal.runs[..candidates].last()?.1;
            Some((lo, last_goal.min(hi)))
        });
        goal.union(&led_to_goal.collect())
    }

    /// The steps t with a member of `start` at some t' <= t, and `self` on `(t', t]`.
    pub fn since(&self, start: &Self) -> Self {
        let held_from_start =
            self.runs.iter().filter_map(|&(lo, hi)| Some((start.first_from(lo - 1)?.max(lo), hi)));
        start.union(&held_from_start.collect())
    }

    fn overlaps<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = (Run, Run)> + 'a {
        let (mut i, mut j) = (0, 0);
        std::iter::from_fn(move || {
            let (ours, theirs) = (*self.runs.get(i)?, *other.runs.get(j)?);
            *(if ours.1 < theirs.1 { &mut i } else { &mut j }) += 1;
            Some((ours, theirs))
        })
    }
}

type Run = (Step, Step);

fn common(a: Run, b: Run) -> Run {
    (a.0.max(b.0), a.1.min(b.1))
}

fn moved(end: Step, distance: Step) -> Step {
    if end == FOREVER { FOREVER } else { end.saturating_add(distance) }
}

/// Runs come in order of their start. They may overlap, be empty or begin before 0.
impl FromIterator<Run> for Runs {
    fn from_iter<I: IntoIterator<Item = Run>>(iter: I) -> Self {
        let mut runs: Vec<Run> = Vec::new();
        for (lo, hi) in iter.into_iter().map(|(lo, hi)| (lo.max(0), hi)).filter(|r| r.0 <= r.1) {
            match runs.last_mut() {
                Some(last) if lo <= moved(last.1, 1) => last.1 = last.1.max(hi),
                _ => runs.push((lo, hi)),
            }
        }
        Self { runs }
    }
}
