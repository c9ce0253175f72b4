//! Where something that goes on for ever starts to repeat.

use crate::logic::{MAX_HORIZON, Step};

/// From `start` on, every step is like the one `period` later.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cycle {
    pub start: Step,
    pub period: Step,
}

impl Cycle {
    pub fn constant_from(start: Step) -> Self {
        Self { start, period: 1 }
    }

    /// The first step of the second round.
    pub fn end(self) -> Step {
        self.start + self.period
    }

    /// The step before `end` that this one repeats.
    pub fn fold(self, step: Step) -> Step {
        if step < self.end() { step } else { self.start + (step - self.start) % self.period }
    }

    /// The cycle in which both repeat, unless its period is beyond every limit.
    pub fn join(self, other: Self) -> Option<Self> {
        let (mut divisor, mut rest) = (self.period, other.period);
        while rest != 0 {
            (divisor, rest) = (rest, divisor % rest);
        }
        let period = (self.period / divisor).checked_mul(other.period)?;
        (period <= MAX_HORIZON).then_some(Self { start: self.start.max(other.start), period })
    }

    pub fn delayed(self, steps: Step) -> Self {
        Self { start: (self.start + steps).max(0), ..self }
    }
}
