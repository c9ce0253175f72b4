//! Checks a recorded trace against formulas.

mod atom;
mod cell;
mod header;
mod margins;
mod series;
mod time;
mod trace;

#[cfg(test)]
mod tests;

pub use trace::{Dialect, Trace, TraceError};

use margins::{Future, Margins};
use series::Margin;

use crate::logic::{Formula, Interval, Node, Step, Unary, Var};
use crate::signal::first_violation;

/// In order from worst to best.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    /// At this step first, however the trace goes on.
    Violated(Step),
    /// The trace ends too early to tell.
    Inconclusive,
    Satisfied,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Finding {
    pub outcome: Outcome,
    /// The robustness: how far the numbers are from changing the outcome, negative if violated.
    /// If inconclusive, it is the best that the rest of the trace could make it.
    pub margin: f64,
}

/// With `hold_last`, the last row holds forever, as in a witness.
pub fn monitor(formula: &Formula, trace: &Trace, hold_last: bool) -> Finding {
    // One conjunct at a time, so that only its margins are in memory.
    let (mut outcome, mut best, mut worst) =
        (Outcome::Satisfied, Margin::certain(true), Margin::certain(true));
    let mut pending = vec![formula];
    let mut seen = rustc_hash::FxHashSet::default();
    while let Some(part) = pending.pop() {
        if let Node::And(parts) = part.node() {
            pending.extend(parts.iter().filter(|part| seen.insert(*part)));
            continue;
        }
        let complete = hold_last || part.horizon() <= trace.end;
        let future = if complete { Future::LastRowHolds } else { Future::Best };
        let mut margins = Margins::new(trace);
        let upper = margins.at_start(part, future);
        best = best.min(upper);
        if !upper.holds() {
            let step =
                first_violation(part, |part, from| margins.of(part, future).first_false(from));
            outcome = outcome.min(Outcome::Violated(step));
            continue;
        }
        let lower =
            if complete { upper } else { Margins::new(trace).at_start(part, Future::Worst) };
        worst = worst.min(lower);
        if !lower.holds() {
            outcome = outcome.min(Outcome::Inconclusive);
        }
    }
    let margin = if outcome == Outcome::Satisfied { worst } else { best };
    Finding { outcome, margin: margin.size() }
}

/// Checks that every recorded value of a signal lies in its declared range, if it has one.
pub fn monitor_range(var: &Var, trace: &Trace) -> Option<Finding> {
    let inside = Formula::in_range(var, var.range.as_ref()?);
    let recorded = Interval::new(0, trace.end);
    Some(monitor(&Formula::unary(Unary::Always, recorded, inside), trace, true))
}
