//! Steps as the engineer reads them: in time, where the file says how long one lasts.

use super::Spec;
use crate::logic::{Rational, Step, Var};
use crate::syntax::Unit;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Clock {
    step_seconds: Option<Rational>,
    durations: Vec<Var>,
}

impl Clock {
    pub fn new(step_seconds: Option<Rational>) -> Self {
        Self { step_seconds, durations: Vec::new() }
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
        let suits = |unit: &Unit| match seconds / unit.seconds() {
            size if *unit > Unit::Second => size.is_int(),
            size => size * Rational::from(100) >= Rational::ONE,
        };
        let unit = Unit::ALL.into_iter().rev().find(suits).unwrap_or(Unit::Nanosecond);
        unit.write(&(seconds * Rational::from(step)))
    }

    /// `300ms`, if this is a parameter of type `duration` and a step has a length.
    pub fn duration(&self, var: &Var, steps: &Rational) -> Option<String> {
        let seconds = self.step_seconds.as_ref().filter(|_| self.durations.contains(var))?;
        Some(Unit::describe(&(seconds * steps)))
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

impl Spec {
    pub fn clock(&self) -> Clock {
        Clock { step_seconds: self.step.clone(), durations: self.durations.clone() }
    }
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
