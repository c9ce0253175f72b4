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
use series::{Margin, Series};

use crate::logic::{Binary, Formula, Interval, Node, Relation, Step, Term, Unary, Var};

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
        let upper = *margins.of(part, future).at(0);
        best = best.min(upper);
        if !upper.holds() {
            outcome = outcome.min(Outcome::Violated(first_violation(part, &mut margins, future)));
            continue;
        }
        let lower =
            if complete { upper } else { *Margins::new(trace).of(part, Future::Worst).at(0) };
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
    let (lo, hi) = var.range.clone()?;
    let bound =
        |relation, bound| Formula::compare(Term::var(var.clone()), relation, Term::constant(bound));
    let inside = Formula::all([bound(Relation::AtLeast, lo), bound(Relation::AtMost, hi)]);
    let recorded = Interval::new(0, trace.end);
    Some(monitor(&Formula::unary(Unary::Always, recorded, inside), trace, true))
}

/// For `always`, the first step at which its operand is false; for a goal, its deadline.
fn first_violation<'a>(formula: &'a Formula, margins: &mut Margins<'a>, future: Future) -> Step {
    let first_false = |margins: &Series<Margin>, from: Step| {
        let later = margins.runs().iter().filter(|run| run.0 > from && !run.1.holds());
        if margins.at(from).holds() { later.map(|run| run.0).next() } else { Some(from) }
    };
    match formula.node() {
        Node::Unary(Unary::Always, interval, operand) => {
            first_false(margins.of(operand, future), interval.lo).unwrap_or(0)
        }
        Node::Unary(Unary::Eventually, interval, _) => interval.hi,
        Node::Binary(operator, interval, [p, q]) => {
            let (needed, from) = match operator {
                Binary::Until => (p, 0),
                Binary::StrictUntil => (p, interval.lo),
                Binary::Release | Binary::StrictRelease => (q, interval.lo),
                Binary::Since => return 0,
            };
            first_false(margins.of(needed, future), from)
                .map_or(interval.hi, |step| step.min(interval.hi))
        }
        Node::Implies([_, response]) => first_violation(response, margins, future),
        _ => 0,
    }
}
