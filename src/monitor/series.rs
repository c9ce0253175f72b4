//! Values over time as runs, and the temporal operators on margins. Each takes linear time.

use std::cmp::Ordering;
use std::collections::VecDeque;
use std::ops::Neg;

use crate::logic::{FOREVER, Interval, Step};
use crate::signal::Cycle;

/// Each value holds from its step until the next. The first step is 0.
#[derive(Clone, Debug)]
pub struct Series<T> {
    runs: Vec<(Step, T)>,
}

impl<T> Default for Series<T> {
    fn default() -> Self {
        Self { runs: Vec::new() }
    }
}

impl<T> Series<T> {
    pub fn constant(value: T) -> Self {
        Self { runs: vec![(0, value)] }
    }

    pub fn runs(&self) -> &[(Step, T)] {
        &self.runs
    }

    /// A step before 0 reads step 0.
    pub fn at(&self, step: Step) -> &T {
        &self.runs[self.runs.partition_point(|run| run.0 <= step).saturating_sub(1)].1
    }

    /// Equal neighbours stay apart.
    pub fn map<U>(&self, convert: impl Fn(&T) -> U) -> Series<U> {
        Series { runs: self.runs.iter().map(|(step, value)| (*step, convert(value))).collect() }
    }

    /// Combines two series step by step. Equal neighbours stay apart.
    pub fn zip<U, V>(&self, other: &Series<U>, combine: impl Fn(&T, &U) -> V) -> Series<V> {
        let (mut i, mut j, mut step) = (0, 0, 0);
        let mut runs = Vec::with_capacity(self.runs.len().max(other.runs.len()));
        while step != FOREVER {
            runs.push((step, combine(&self.runs[i].1, &other.runs[j].1)));
            let (ours, theirs) = (self.start(i + 1), other.start(j + 1));
            step = ours.min(theirs);
            i += usize::from(ours == step);
            j += usize::from(theirs == step);
        }
        Series { runs }
    }

    /// The same before `step`, and `value` from there on.
    pub fn ending_in(mut self, step: Step, value: T) -> Self {
        self.runs.truncate(self.runs.partition_point(|run| run.0 < step));
        self.runs.push((step, value));
        self
    }

    fn start(&self, run: usize) -> Step {
        self.runs.get(run).map_or(FOREVER, |run| run.0)
    }
}

impl<T: PartialEq> Series<T> {
    /// Takes `value` from `step` on. Calls come in order of time.
    pub fn set_from(&mut self, step: Step, value: T) {
        if self.runs.last().is_some_and(|last| last.0 >= step) {
            self.runs.pop();
        }
        if self.runs.last().is_none_or(|last| last.1 != value) {
            self.runs.push((step, value));
        }
    }
}

impl<T: Clone + PartialEq> Series<T> {
    /// Repeats the cycle at least up to `end`; none if that adds more than `most` runs.
    pub fn unrolled(&self, cycle: Cycle, end: Step, most: usize) -> Option<Self> {
        let [first, after] = [cycle.start, cycle.end() - 1]
            .map(|step| self.runs.partition_point(|run| run.0 <= step));
        let (mut unrolled, changes) =
            (Self { runs: self.runs[..after].to_vec() }, &self.runs[first..after]);
        let rounds = if changes.is_empty() { 0 } else { (end - cycle.start) / cycle.period };
        if rounds.max(1) - 1 > (most / changes.len().max(1)) as Step {
            return None;
        }
        for shift in (1..=rounds).map(|round| round * cycle.period) {
            unrolled.set_from(cycle.start + shift, self.at(cycle.start).clone());
            changes.iter().for_each(|(step, value)| unrolled.set_from(step + shift, value.clone()));
        }
        Some(unrolled)
    }
}

/// How far a formula is from changing its truth.
///
/// The size is rounded, but the sign is the exact truth, even of zero: `x >= 0` has the margin
/// +0 where `x > 0` has -0. Minimum, maximum and negation keep that so.
#[derive(Clone, Copy, Debug)]
pub struct Margin(f64);

impl Margin {
    pub fn new(holds: bool, distance: f64) -> Self {
        Self(distance.copysign(if holds { 1.0 } else { -1.0 }))
    }

    /// The margin of a truth that no change in a number affects.
    pub fn certain(holds: bool) -> Self {
        Self::new(holds, f64::INFINITY)
    }

    pub fn holds(self) -> bool {
        self.0.is_sign_positive()
    }

    pub fn size(self) -> f64 {
        self.0
    }
}

impl Neg for Margin {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl Ord for Margin {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.total_cmp(&other.0)
    }
}

impl PartialOrd for Margin {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Margin {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Margin {}

impl Series<Margin> {
    pub fn not(&self) -> Self {
        self.map(|margin| -*margin)
    }

    pub fn and(&self, other: &Self) -> Self {
        self.zip(other, |a, b| *a.min(b)).merged()
    }

    pub fn or(&self, other: &Self) -> Self {
        self.zip(other, |a, b| *a.max(b)).merged()
    }

    pub fn implies(&self, other: &Self) -> Self {
        self.zip(other, |a, b| (-*a).max(*b)).merged()
    }

    /// The margins of the runs that touch an interval.
    pub fn during(&self, Interval { lo, hi }: Interval) -> impl Iterator<Item = Margin> {
        let [first, end] = [lo, hi].map(|step| self.runs.partition_point(|run| run.0 <= step));
        self.runs[first - 1..end].iter().map(|run| run.1)
    }

    pub fn first_false(&self, from: Step) -> Option<Step> {
        let later = || self.runs.iter().find(|run| run.0 > from && !run.1.holds()).map(|run| run.0);
        if self.at(from).holds() { later() } else { Some(from) }
    }

    fn merged(mut self) -> Self {
        self.runs.dedup_by_key(|run| run.1);
        self
    }

    /// At each step t, the best margin in `[t + from, t + to]`, of the steps that exist.
    pub fn within(&self, from: Step, to: Step) -> Self {
        let enters = |run: usize| self.runs.get(run).map_or(FOREVER, |run| run.0 - to);
        let leaves =
            |run: usize| self.runs.get(run + 1).map_or(FOREVER, |next| next.0.saturating_sub(from));
        // The runs in the window that no later one beats, so the best is in front.
        let mut window = VecDeque::new();
        let (mut best, mut next, mut step) = (Self::default(), 0, 0);
        while step != FOREVER {
            while enters(next) <= step {
                while window
                    .back()
                    .is_some_and(|&run: &usize| self.runs[run].1 <= self.runs[next].1)
                {
                    window.pop_back();
                }
                window.push_back(next);
                next += 1;
            }
            while window.front().is_some_and(|&run| leaves(run) <= step) {
                window.pop_front();
            }
            let front = window.front().copied();
            best.set_from(step, front.map_or(Margin::certain(false), |run| self.runs[run].1));
            step = enters(next).min(front.map_or(FOREVER, leaves));
        }
        best
    }

    pub fn throughout(&self, from: Step, to: Step) -> Self {
        self.not().within(from, to).not()
    }

    /// `goal` at some t' in `[t, t + width]`, and `self` on `[t, t')`.
    pub fn until(&self, goal: &Self, width: Step) -> Self {
        let pairs = self.zip(goal, |p, q| (*p, *q));
        let mut runs = unbounded(pairs.runs.into_iter().rev());
        runs.reverse();
        Self { runs }.and(&goal.within(0, width))
    }

    /// `start` at some t' in `[t - width, t]`, and `self` on `(t', t]`.
    pub fn since(&self, start: &Self, width: Step) -> Self {
        let pairs = self.zip(start, |p, q| (*p, *q));
        Self { runs: unbounded(pairs.runs.into_iter()) }.and(&start.within(-width, 0))
    }
}

/// `q or (p and the same at the step visited before)`, which cannot change within a run.
fn unbounded(runs: impl Iterator<Item = (Step, (Margin, Margin))>) -> Vec<(Step, Margin)> {
    let mut carried = Margin::certain(false);
    let carry = |(step, (p, q)): (Step, (Margin, Margin))| {
        carried = q.max(p.min(carried));
        (step, carried)
    };
    runs.map(carry).collect()
}
