//! Steps as the engineer reads them: in time, where the file says how long one lasts.

use crate::logic::{Rational, Step, number};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Clock {
    step_seconds: Option<Rational>,
}

impl Clock {
    pub fn new(step_seconds: Option<Rational>) -> Self {
        Self { step_seconds }
    }

    pub fn step_seconds(&self) -> Option<&Rational> {
        self.step_seconds.as_ref()
    }

    pub fn axis_name(&self) -> &'static str {
        if self.step_seconds.is_some() { "time" } else { "step" }
    }

    /// `0.3s` or `3`, either of which can be written as a bound.
    pub fn label(&self, step: Step) -> String {
        let Some(seconds) = &self.step_seconds else { return step.to_string() };
        let in_unit = |unit| Some((seconds / seconds_in(unit)?, unit));
        let whole = ["h", "min"].into_iter().filter_map(in_unit).filter(|(size, _)| size.is_int());
        let short = ["s", "ms", "us"].into_iter().filter_map(in_unit);
        let short = short.filter(|(size, _)| size * Rational::from(100) >= Rational::ONE);
        let (size, unit) = whole.chain(short).chain(in_unit("ns")).next().unwrap_or_default();
        format!("{}{unit}", number::exact(&(size * Rational::from(step))))
    }

    /// `0.3s` or `step 3`.
    pub fn at(&self, step: Step) -> String {
        if self.step_seconds.is_some() { self.label(step) } else { format!("step {step}") }
    }

    /// `from 0.2s to 0.4s`, `in steps 2 to 4` or `at step 2`.
    pub fn during(&self, first: Step, last: Step) -> String {
        match self.step_seconds {
            _ if first == last => format!("at {}", self.at(first)),
            Some(_) => format!("from {} to {}", self.label(first), self.label(last)),
            None => format!("in steps {first} to {last}"),
        }
    }
}

/// How long a unit of the language lasts.
pub fn seconds_in(unit: &str) -> Option<Rational> {
    let nanoseconds: i64 = match unit {
        "ns" => 1,
        "us" => 1_000,
        "ms" => 1_000_000,
        "s" => 1_000_000_000,
        "min" => 60_000_000_000,
        "h" => 3_600_000_000_000,
        _ => return None,
    };
    Some(Rational::from(nanoseconds) / Rational::from(1_000_000_000))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_unit_serves_a_whole_file() {
        let cases = [("1/10", "0.3s"), ("1/1000", "3ms"), ("300", "15min"), ("90", "270s")];
        for (seconds, label) in cases {
            assert_eq!(Clock::new(seconds.parse().ok()).label(3), label);
        }
        assert_eq!(Clock::default().during(2, 4), "in steps 2 to 4");
    }
}
