//! Warnings that a verdict rests on something which the user may not have meant.

use super::results::{Row, findings, verdict};
use crate::analysis::Constraints;
use crate::cli::parallel;
use crate::logic::{FOREVER, Formula};
use crate::monitor::{Outcome, Trace, violation_after};
use crate::spec::Spec;

/// A longer trace is not read again to try other units.
const MOST_ROWS: usize = 100_000;
const MOST_NAMES: usize = 5;

pub struct Doubts<'a> {
    pub spec: &'a Spec,
    pub trace: &'a Trace,
    /// One for each requirement and assumption.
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
            let changes = self.changes(&trace)?;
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
        let (last, endless) = (self.spec.horizon.filter(goes_on)?, self.spec.without_horizon()?);
        let mut changes = Vec::new();
        let blocks = Vec::from_iter(Constraints::of(&endless).formulas.into_iter().zip(self.rows));
        let violated = |(formula, row): &(Formula, &Row)| {
            let step = (!is_violated(row))
                .then(|| violation_after(last, formula, self.trace, self.hold))??;
            Some(self.describe(&row.0, Outcome::Violated(step)))
        };
        parallel::in_order(&blocks, violated, |change| changes.extend(change));
        let (horizon, changes) = (self.spec.clock().at(last), listed(changes)?);
        Some(format!(
            "the rows past the horizon of {horizon} were not judged, and with them {changes}; \
             remove `horizon` to judge the whole trace"
        ))
    }

    /// The blocks that become violated, or cease to be, in another reading.
    fn changes(&self, trace: &Trace) -> Option<String> {
        let others = findings(self.spec, trace, self.hold);
        let changed = others.iter().zip(self.rows).filter(|(other, row)| {
            other.1.outcome != Outcome::Inconclusive && is_violated(other) != is_violated(row)
        });
        listed(changed.map(|((name, finding), _)| self.describe(name, finding.outcome)).collect())
    }

    fn describe(&self, name: &str, outcome: Outcome) -> String {
        match outcome {
            Outcome::Violated(step) if step != FOREVER => {
                format!("`{name}` is violated at {}", self.spec.clock().at(step))
            }
            Outcome::HoldsSoFar => format!("`{name}` holds so far"),
            outcome => format!("`{name}` is {}", verdict(outcome)),
        }
    }
}

fn is_violated((_, finding): &Row) -> bool {
    matches!(finding.outcome, Outcome::Violated(_))
}

fn listed(mut changes: Vec<String>) -> Option<String> {
    if changes.len() > MOST_NAMES {
        let more = changes.drain(MOST_NAMES..).count();
        changes.push(format!("{more} more verdicts change"));
    }
    (!changes.is_empty()).then(|| changes.join(" and "))
}
