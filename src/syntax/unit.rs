//! Units of time.

use crate::logic::{Rational, number};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Unit {
    Nanosecond,
    Microsecond,
    Millisecond,
    Second,
    Minute,
    Hour,
}

impl Unit {
    /// Shortest first.
    pub const ALL: [Self; 6] = [
        Self::Nanosecond,
        Self::Microsecond,
        Self::Millisecond,
        Self::Second,
        Self::Minute,
        Self::Hour,
    ];

    pub fn named(word: &str) -> Option<Self> {
        let word = if matches!(word, "µs" | "μs") { "us" } else { word };
        Self::ALL.into_iter().find(|unit| unit.name() == word)
    }

    pub fn name(self) -> &'static str {
        ["ns", "us", "ms", "s", "min", "h"][self as usize]
    }

    pub fn seconds(self) -> Rational {
        let (seconds, parts): (u32, u32) =
            [(1, 1_000_000_000), (1, 1_000_000), (1, 1_000), (1, 1), (60, 1), (3_600, 1)]
                [self as usize];
        Rational::from_parts(seconds.into(), parts.into())
    }

    /// A duration in this unit, as it can stand in a file: `0.25s`.
    pub fn write(self, seconds: &Rational) -> String {
        number::exact(&(seconds / self.seconds())) + self.name()
    }

    /// The unit in which a duration reads best: `250ms`, `90s`, `2min`.
    pub fn fitting(seconds: &Rational) -> Self {
        let fits = |unit: &Self| {
            let count = seconds / unit.seconds();
            count >= Rational::ONE && (*unit <= Self::Second || count.is_int())
        };
        let shortest = if seconds.is_zero() { Self::Second } else { Self::Nanosecond };
        Self::ALL.into_iter().rev().find(fits).unwrap_or(shortest)
    }

    /// A duration in the unit that suits it.
    pub fn describe(seconds: &Rational) -> String {
        Self::fitting(seconds).write(seconds)
    }
}

/// The longest step of which both durations are multiples. The first is not zero.
pub fn common_step(step: &Rational, duration: &Rational) -> Rational {
    step / Rational::from((duration / step).denominator().clone())
}
