//! The verdict on a formula.

use super::looping::Extent;
use super::margins::{Future, Margins};
use super::series::Margin;
use super::trace::Trace;
use crate::logic::{FOREVER, Formula, Interval, MAX_HORIZON, Node, Step, Unary, Var};
use crate::signal::first_violation;

/// In order from worst to best.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    /// At this step first, however the trace goes on. A goal that never comes has `FOREVER`.
    Violated(Step),
    /// The trace ends too early to tell.
    Inconclusive,
    /// All that is open is what must hold for ever, and has so far.
    HoldsSoFar,
    Satisfied,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Finding {
    pub outcome: Outcome,
    /// The robustness: how far the numbers are from changing the outcome, negative if violated.
    /// While the outcome is open, it is the best that the rest of the trace could make it.
    pub margin: f64,
    /// If it holds so far, the first step whose response is still due.
    pub due_since: Option<Step>,
}

/// With `hold_last`, the last row of a trace with no loop holds forever, as in a witness.
pub fn monitor(formula: &Formula, trace: &Trace, hold_last: bool) -> Finding {
    // One conjunct at a time, so that only its margins are in memory.
    let (mut outcome, mut best, mut worst) =
        (Outcome::Satisfied, Margin::certain(true), Margin::certain(true));
    let (mut pending, mut due) = (vec![formula], Vec::new());
    let mut seen = rustc_hash::FxHashSet::default();
    while let Some(part) = pending.pop() {
        if let Node::And(parts) = part.node() {
            pending.extend(parts.iter().filter(|part| seen.insert(*part)));
            continue;
        }
        let unrolled = trace.cycle.and_then(|cycle| {
            let Extent { widest, end } = Extent::of(part, cycle);
            let unrolled = || trace.unrolled(part.vars(), cycle, end);
            Some(((end <= 1000 * MAX_HORIZON).then(unrolled)??, widest))
        });
        let (recorded, widest) =
            unrolled.as_ref().map_or((trace, FOREVER), |(trace, widest)| (trace, *widest));
        let is_held = hold_last && trace.cycle.is_none();
        let complete = unrolled.is_some() || is_held || part.horizon() <= trace.end;
        let future = if complete { Future::LastRowHolds } else { Future::Best };
        let mut margins = Margins::new(recorded, widest);
        let upper = margins.at_start(part, future);
        best = best.min(upper);
        if !upper.holds() {
            let step = first_violation(part, |part, from| {
                margins.of(part, future).first_false(from).filter(|step| step - from <= widest)
            });
            outcome = outcome.min(Outcome::Violated(step));
            continue;
        }
        let lower = if complete { upper } else { margins.at_start(part, Future::Worst) };
        worst = worst.min(lower);
        if lower.holds() {
            continue;
        }
        if trace.cycle.is_none() && holds_so_far(part, &mut margins) {
            outcome = outcome.min(Outcome::HoldsSoFar);
            due.extend(due_since(part, &mut margins).filter(|step| *step <= trace.end));
        } else {
            outcome = outcome.min(Outcome::Inconclusive);
        }
    }
    let margin = if outcome == Outcome::Satisfied { worst } else { best };
    let due_since = due.into_iter().min().filter(|_| outcome == Outcome::HoldsSoFar);
    Finding { outcome, margin: margin.size(), due_since }
}

/// For a formula that is not violated. An outer `always` needs no more work.
fn holds_so_far<'a>(formula: &'a Formula, margins: &mut Margins<'a>) -> bool {
    matches!(formula.node(), Node::Unary(Unary::Always, Interval { hi: FOREVER, .. }, _))
        || margins.at_start(formula, Future::SoFar).holds()
}

/// A value at a later step is no response, so only a temporal operator makes one due.
fn due_since<'a>(formula: &'a Formula, margins: &mut Margins<'a>) -> Option<Step> {
    let Node::Unary(Unary::Always, interval, operand) = formula.node() else { return None };
    let looks_ahead = |part: &&Formula| {
        let operands = part.node().operands();
        !operands.is_empty() && operands.iter().all(|operand| operand.horizon() < part.horizon())
            || part.horizon() == FOREVER
    };
    Formula::bottom_up([operand]).into_iter().find(looks_ahead)?;
    margins.of(operand, Future::SoFar).first_false(interval.lo)
}

/// Checks that every recorded value of a signal lies in its declared range, if it has one.
pub fn monitor_range(var: &Var, trace: &Trace) -> Option<Finding> {
    let inside = Formula::in_range(var, var.range.as_ref()?);
    let recorded = Interval::new(0, trace.end);
    Some(monitor(&Formula::unary(Unary::Always, recorded, inside), trace, true))
}
