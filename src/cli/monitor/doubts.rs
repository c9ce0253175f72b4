//! Warnings that a verdict rests on something which the user may not have meant.

use super::results::{Row, findings, verdict};
use crate::logic::FOREVER;
use crate::monitor::{Outcome, Trace};
use crate::spec::{Clock, Spec};

/// A longer trace is not read again to try other units.
const MOST_ROWS: usize = 100_000;
const MOST_NAMES: usize = 5;

pub struct Doubts<'a> {
    pub spec: &'a Spec,
    pub trace: &'a Trace,
    pub rows: &'a [Row],
    pub hold: bool,
}

impl Doubts<'_> {
    /// `in_unit` reads the trace again, with its bare times in a unit.
    pub fn warnings(&self, in_unit: impl Fn(&str) -> Option<Trace>) -> Vec<String> {
        [self.unit(in_unit), self.sampling(), self.horizon()].into_iter().flatten().collect()
    }

    fn unit(&self, in_unit: impl Fn(&str) -> Option<Trace>) -> Option<String> {
        if !self.trace.unit_is_guessed {
            return None;
        }
        if self.trace.rows > MOST_ROWS {
            let doubt = "the times have no unit, and a verdict may differ if they are not steps";
            return Some(format!("{doubt}; pass --time-unit"));
        }
        [("s", "seconds"), ("ms", "milliseconds")].into_iter().find_map(|(unit, word)| {
            let trace = in_unit(unit).filter(|trace| unit == "s" || !trace.is_resampled)?;
            let changes = self.changes(self.spec, &trace)?;
            Some(format!(
                "the times were read as steps, but {changes} if they are {word}; pass --time-unit \
                 {unit} or --time-unit steps"
            ))
        })
    }

    fn sampling(&self) -> Option<String> {
        let warning = "values change between steps, and a verdict may differ since only their values \
                       at the steps were judged; a shorter `step` would see them all";
        self.trace.is_resampled.then(|| warning.to_owned())
    }

    fn horizon(&self) -> Option<String> {
        let goes_on = |horizon: &_| self.trace.end > *horizon || self.trace.cycle.is_some();
        let horizon = self.spec.clock().at(self.spec.horizon.filter(goes_on)?);
        let changes = self.changes(&self.spec.without_horizon()?, self.trace)?;
        Some(format!(
            "the rows past the horizon of {horizon} were not judged, and with them {changes}; \
             remove `horizon` to judge the whole trace"
        ))
    }

    /// The blocks that become violated, or cease to be, in another reading.
    fn changes(&self, spec: &Spec, trace: &Trace) -> Option<String> {
        let others = findings(spec, trace, self.hold);
        let is_violated = |row: &Row| matches!(row.1.outcome, Outcome::Violated(_));
        let changed = others.iter().filter(|other| {
            let is_changed = |row: &Row| row.0 == other.0 && is_violated(row) != is_violated(other);
            other.1.outcome != Outcome::Inconclusive && self.rows.iter().any(is_changed)
        });
        let mut changes = Vec::from_iter(changed.map(|row| describe(row, &spec.clock())));
        if changes.len() > MOST_NAMES {
            let more = changes.drain(MOST_NAMES..).count();
            changes.push(format!("{more} more verdicts change"));
        }
        (!changes.is_empty()).then(|| changes.join(" and "))
    }
}

fn describe((name, finding): &Row, clock: &Clock) -> String {
    match finding.outcome {
        Outcome::Violated(step) if step != FOREVER => {
            format!("`{name}` is violated at {}", clock.at(step))
        }
        Outcome::HoldsSoFar => format!("`{name}` holds so far"),
        outcome => format!("`{name}` is {}", verdict(outcome)),
    }
}
