//! Sets of steps that may end in a loop.
//!
//! An operation unrolls its operands until its result has settled into a loop and made one round.

use super::Cycle;
use super::runs::Runs;
use crate::logic::{FOREVER, Step};

/// More runs than this are not unrolled.
const MOST_RUNS: i64 = 4_000_000;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Steps {
    runs: Runs,
    /// The runs end with its first round, which has both members and gaps.
    cycle: Option<Cycle>,
    is_unknown: bool,
}

impl Steps {
    pub fn all() -> Self {
        Runs::all().into()
    }

    /// Stands for a set whose loop was too long to work out, as does all that is made from it.
    pub(super) fn unknown() -> Self {
        Self { is_unknown: true, ..Self::default() }
    }

    pub fn is_known(&self) -> bool {
        !self.is_unknown
    }

    /// The same up to the cycle's end, and repeating from there on.
    pub(super) fn looped(self, cycle: Cycle) -> Self {
        let runs = self.runs.intersection(&Runs::from_iter([(0, cycle.end() - 1)]));
        match runs.runs().last() {
            Some(&(lo, hi)) if lo <= cycle.start && hi == cycle.end() - 1 => {
                runs.union(&Runs::from_iter([(lo, FOREVER)])).into()
            }
            Some(&(_, hi)) if hi >= cycle.start => Self { runs, cycle: Some(cycle), ..self },
            _ => runs.into(),
        }
    }

    /// Sorted inclusive runs that do not touch, up to the end of the loop's first round.
    pub fn runs(&self) -> &[(Step, Step)] {
        self.runs.runs()
    }

    pub fn contains(&self, step: Step) -> bool {
        self.first_from(step) == Some(step)
    }

    /// The earliest member that is not before `step`.
    pub fn first_from(&self, step: Step) -> Option<Step> {
        let Some(cycle) = self.cycle else { return self.runs.first_from(step) };
        let folded = cycle.fold(step);
        let in_next_round = || Some(self.runs.first_from(cycle.start)? + cycle.period);
        (self.runs.first_from(folded).or_else(in_next_round)? - folded).checked_add(step)
    }

    pub fn complement(&self) -> Self {
        let gaps = Self { runs: self.runs.complement(), cycle: None, ..*self };
        self.cycle.into_iter().fold(gaps, Self::looped)
    }

    pub fn intersection(&self, other: &Self) -> Self {
        self.combined(other, 0, 0, Runs::intersection)
    }

    pub fn union(&self, other: &Self) -> Self {
        self.combined(other, 0, 0, Runs::union)
    }

    /// The steps t with a member in `[t + from, t + to]`. The distances may be negative.
    pub fn within(&self, from: Step, to: Step) -> Self {
        let Some(cycle) = self.cycle else {
            return Self { runs: self.runs.within(from, to), ..*self };
        };
        let width = to.saturating_sub(from);
        if width >= cycle.period {
            // Such a window cannot fit in a gap of the loop.
            let filled = self.runs.first_from(cycle.start).map(|first| (first, FOREVER));
            return self.runs.union(&Runs::from_iter(filled)).within(from, to).into();
        }
        let from = cycle.fold(from);
        let settled = cycle.delayed(-from);
        match self.unrolled(settled.end() + from + width) {
            Some(runs) => Self::from(runs.within(from, from + width)).looped(settled),
            None => Self::unknown(),
        }
    }

    /// The steps t with a member of `goal` at some t' <= t + width, and `self` on `[t, t')`.
    pub fn until(&self, goal: &Self, width: Step) -> Self {
        self.combined(goal, 0, 1, Runs::until).intersection(&goal.within(0, width))
    }

    /// The steps t with a member of `start` at some t' >= t - width, and `self` on `(t', t]`.
    pub fn since(&self, start: &Self, width: Step) -> Self {
        self.combined(start, 1, 0, Runs::since).intersection(&start.within(-width, 0))
    }

    /// An operation that looks so many rounds back and ahead.
    fn combined(
        &self,
        other: &Self,
        back: Step,
        ahead: Step,
        of: fn(&Runs, &Runs) -> Runs,
    ) -> Self {
        if self.is_unknown || other.is_unknown {
            return Self::unknown();
        }
        if self.cycle.is_none() && other.cycle.is_none() {
            return of(&self.runs, &other.runs).into();
        }
        let result = self.settling().join(other.settling()).and_then(|both| {
            let settled = both.delayed(back * both.period);
            let end = settled.end() + ahead * both.period;
            Some(Self::from(of(&self.unrolled(end)?, &other.unrolled(end)?)).looped(settled))
        });
        result.unwrap_or_else(Self::unknown)
    }

    pub(super) fn settling(&self) -> Cycle {
        let last_change = |&(lo, hi): &(Step, Step)| if hi == FOREVER { lo } else { hi + 1 };
        self.cycle.unwrap_or(Cycle::constant_from(self.runs().last().map_or(0, last_change)))
    }

    /// Runs that are right before `end`.
    pub(super) fn unrolled(&self, end: Step) -> Option<Runs> {
        let Some(Cycle { start, period }) = self.cycle else { return Some(self.runs.clone()) };
        let round = &self.runs()[self.runs().partition_point(|run| run.1 < start)..];
        let rounds = (end - start) / period;
        let copies = (1..=rounds).flat_map(|copy| {
            round.iter().map(move |&(lo, hi)| (lo.max(start) + copy * period, hi + copy * period))
        });
        (rounds.saturating_mul(round.len() as Step) <= MOST_RUNS)
            .then(|| self.runs().iter().copied().chain(copies).collect())
    }
}

impl From<Runs> for Steps {
    fn from(runs: Runs) -> Self {
        Self { runs, cycle: None, is_unknown: false }
    }
}

/// Runs come in order of their start. They may overlap, be empty or begin before 0.
impl FromIterator<(Step, Step)> for Steps {
    fn from_iter<I: IntoIterator<Item = (Step, Step)>>(runs: I) -> Self {
        Runs::from_iter(runs).into()
    }
}
