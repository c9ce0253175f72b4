//! The verdict on a formula.

use super::margins::{Future, Margins};
use super::reach::{Extent, deciding_from};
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
    let formula = &with_recorded_bounds(formula, trace);
    // One conjunct at a time, so that only its margins are in memory.
    let (mut outcome, mut best, mut worst) =
        (Outcome::Satisfied, Margin::certain(true), Margin::certain(true));
    let mut due = Vec::new();
    for part in conjuncts(formula) {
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
        let mut margins = Margins::new(recorded, widest, Interval::new(0, part.horizon()));
        let upper = margins.at_start(part, future);
        best = best.min(upper);
        if !upper.holds() {
            let step = first_violation(part, |part, from| {
                margins.of(part, future).first_false(from).filter(|step| step - from <= widest)
            });
            outcome = outcome.min(Outcome::Violated(step));
            continue;
        }
        let is_open = !complete && trace.cycle.is_none();
        if let Some((from, operand)) = invariant(part).filter(|_| is_open) {
            outcome = outcome.min(Outcome::HoldsSoFar);
            due.extend(due_since(operand, from, trace));
            continue;
        }
        let lower = if complete { upper } else { margins.at_start(part, Future::Worst) };
        worst = worst.min(lower);
        if !lower.holds() {
            let so_far = is_open && margins.at_start(part, Future::SoFar).holds();
            outcome = outcome.min(if so_far { Outcome::HoldsSoFar } else { Outcome::Inconclusive });
        }
    }
    let margin = if outcome == Outcome::Satisfied { worst } else { best };
    let due_since = due.into_iter().min().filter(|_| outcome == Outcome::HoldsSoFar);
    Finding { outcome, margin: margin.size(), due_since }
}

/// The first violation of a formula with endless operators that holds if they end at `horizon`.
/// It spares the work on the steps that are known to be sound.
pub fn violation_after(
    horizon: Step,
    formula: &Formula,
    trace: &Trace,
    hold_last: bool,
) -> Option<Step> {
    let violation = |part: &Formula| match invariant(part) {
        Some((from, operand)) if trace.cycle.is_none() && operand.horizon() != FOREVER => {
            let future = if hold_last { Future::LastRowHolds } else { Future::Best };
            let from = from.max(horizon + 1);
            Margins::new(trace, FOREVER, deciding_from(operand, from))
                .of(operand, future)
                .first_false(from)
        }
        _ => match monitor(part, trace, hold_last).outcome {
            Outcome::Violated(step) => Some(step),
            _ => None,
        },
    };
    let formula = &with_recorded_bounds(formula, trace);
    conjuncts(formula).filter(|part| part.horizon() == FOREVER).filter_map(violation).min()
}

fn with_recorded_bounds(formula: &Formula, trace: &Trace) -> Formula {
    formula.rewritten(&mut |node| match node {
        Node::Delayed(ends, operator) => {
            operator.retimed(Interval::of_ends(&ends, |var| trace.columns[var].at(0).exact()))
        }
        node => Formula::new(node),
    })
}

fn conjuncts(formula: &Formula) -> impl Iterator<Item = &Formula> {
    let (mut pending, mut seen) = (vec![formula], rustc_hash::FxHashSet::default());
    std::iter::from_fn(move || {
        loop {
            let part = pending.pop()?;
            let Node::And(parts) = part.node() else { return Some(part) };
            pending.extend(parts.iter().filter(|part| seen.insert(*part)));
        }
    })
}

/// The first step and the operand of an endless `always`.
fn invariant(formula: &Formula) -> Option<(Step, &Formula)> {
    match formula.node() {
        Node::Unary(Unary::Always, Interval { lo, hi: FOREVER }, operand) => Some((*lo, operand)),
        _ => None,
    }
}

/// A value at a later step is no response, so only a temporal operator makes one due.
fn due_since(operand: &Formula, from: Step, trace: &Trace) -> Option<Step> {
    let looks_ahead = |part: &&Formula| {
        let operands = part.node().operands();
        !operands.is_empty() && operands.iter().all(|operand| operand.horizon() < part.horizon())
            || part.horizon() == FOREVER
    };
    Formula::bottom_up([operand]).into_iter().find(looks_ahead)?;
    let from = from.max(trace.end - operand.horizon());
    let mut margins = Margins::new(trace, FOREVER, deciding_from(operand, from));
    margins.of(operand, Future::SoFar).first_false(from).filter(|step| *step <= trace.end)
}

/// Checks that every recorded value of a signal lies in its declared range, if it has one.
pub fn monitor_range(var: &Var, trace: &Trace) -> Option<Finding> {
    let inside = Formula::in_range(var, var.range.as_ref()?);
    let recorded = Interval::new(0, trace.end);
    Some(monitor(&Formula::unary(Unary::Always, recorded, inside), trace, true))
}
