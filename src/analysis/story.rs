//! What makes a signal worth looking at: something starts false, happens, and is answered.

use super::trigger::{Link, Trigger, somewhere};
use super::{Event, Mark};
use crate::logic::{Binary, Formula, Interval, Node, Step, Unary};
use crate::signal::{Evaluator, first_violation};

/// Goals under which the trigger fires, from the most telling to the plainest.
pub fn firing_goals(trigger: &Trigger, variation: usize) -> Vec<Formula> {
    let (condition, (awaited, delay)) = (&trigger.condition, awaited(&trigger.response));
    let idle = Formula::all([!condition.clone(), !awaited.clone()]);
    // The response comes after the trigger, as late as its interval starts.
    let pause = if delay.hi > 0 { delay.lo.max(1) } else { 0 };
    let delayed =
        (pause > 0).then(|| Formula::all([condition.clone(), not_before(pause, awaited)]));

    let mut goals = Vec::new();
    if let [outer @ .., Link::Always(Interval { lo, hi })] = &trigger.path[..]
        && lo < hi
    {
        // Late in the horizon, a trigger could escape the requirements that end with it.
        let latest = lo + (hi - lo + 1) / 2;
        let lead = lead_in(hi - lo).saturating_mul(variation as Step + 1);
        let earliest = lo.saturating_add(lead).min(latest);
        let rises = |before: &Formula, then: &Formula| {
            let waits = always(*lo, earliest - 1, before.clone());
            let window = Interval::new(earliest, latest);
            let comes = Formula::binary(Binary::StrictUntil, window, before.clone(), then.clone());
            somewhere(outer, Formula::all([waits, comes]))
        };
        for before in [idle, !condition.clone()] {
            goals.extend(delayed.iter().chain([condition]).map(|then| rises(&before, then)));
        }
    }
    goals.extend(delayed.map(|delayed| somewhere(&trigger.path, delayed)));
    goals.push(trigger.fires());
    goals
}

/// Where the trigger first fires, and where its response follows.
pub fn firing_marks(trigger: &Trigger, evaluator: &mut Evaluator) -> Vec<Mark> {
    let Some(step) = trigger.firings(evaluator).first_from(0) else { return Vec::new() };
    let (awaited, delay) = awaited(&trigger.response);
    let answered = evaluator.truth(&trigger.response).contains(step);
    let response = evaluator.truth(awaited).first_from(step + delay.lo);
    let response = response.filter(|response| answered && *response <= step + delay.hi);
    let marks = [(Event::Trigger, Some(step)), (Event::Response, response)];
    marks.into_iter().filter_map(|(event, step)| Some(Mark { event, step: step? })).collect()
}

/// For a formula with no trigger: goals under which what it waits for is false at first.
pub fn waiting_goals(formula: &Formula) -> Vec<Formula> {
    let Some((awaited, delay)) = first_wait(formula) else { return Vec::new() };
    let pauses = [delay.lo + lead_in(delay.hi - delay.lo), delay.lo, 1];
    pauses
        .into_iter()
        .filter(|pause| (1..=delay.hi).contains(pause))
        .map(|pause| not_before(pause, awaited))
        .collect()
}

pub fn waiting_mark(formula: &Formula, evaluator: &mut Evaluator) -> Option<Mark> {
    let (awaited, delay) = first_wait(formula)?;
    let step = evaluator.truth(awaited).first_from(delay.lo).filter(|step| *step <= delay.hi)?;
    Some(Mark { event: Event::Goal, step })
}

/// Goals under which an `always` holds for a while before it is violated.
pub fn violation_goals(formula: &Formula) -> Vec<Formula> {
    let Node::Unary(Unary::Always, Interval { lo, hi }, operand) = formula.node() else {
        return Vec::new();
    };
    let (earliest, latest) = (lo + lead_in(hi - lo), lo + (hi - lo + 1) / 2);
    let breaks = |before: Formula| {
        let broken = !always(earliest, latest, operand.clone());
        Formula::all([always(*lo, earliest - 1, before), broken])
    };
    let idle = match operand.node() {
        Node::Implies([condition, _]) => Some(!condition.clone()),
        _ => None,
    };
    idle.into_iter().chain([operand.clone()]).filter(|_| lo < hi).map(breaks).collect()
}

pub fn violation_mark(formula: &Formula, evaluator: &mut Evaluator) -> Mark {
    let step =
        first_violation(formula, |part, from| evaluator.truth(part).complement().first_from(from));
    Mark { event: Event::Violation, step }
}

/// What a response waits for, and at which distances.
fn awaited(response: &Formula) -> (&Formula, Interval) {
    let (mut formula, mut delay) = (response, Interval::new(0, 0));
    loop {
        let (start, inner) = match formula.node() {
            Node::Unary(Unary::Always, interval, operand) => (interval.lo, operand),
            Node::Unary(Unary::Eventually, interval, goal)
            | Node::Binary(Binary::Until | Binary::StrictUntil, interval, [_, goal]) => {
                return (goal, Interval::new(delay.lo + interval.lo, delay.hi + interval.hi));
            }
            _ => return (formula, delay),
        };
        (formula, delay) = (inner, Interval::new(delay.lo + start, delay.hi + start));
    }
}

/// The first conjunct that waits for something.
fn first_wait(formula: &Formula) -> Option<(&Formula, Interval)> {
    let conjuncts = match formula.node() {
        Node::And(parts) => parts,
        _ => std::slice::from_ref(formula),
    };
    conjuncts.iter().map(awaited).find(|(_, delay)| delay.lo < delay.hi)
}

/// A round number of steps that is a small part of a span.
fn lead_in(span: Step) -> Step {
    Step::pow(10, (span / 10).max(1).ilog10())
}

fn not_before(step: Step, formula: &Formula) -> Formula {
    always(0, step - 1, !formula.clone())
}

fn always(lo: Step, hi: Step, formula: Formula) -> Formula {
    Formula::unary(Unary::Always, Interval::new(lo, hi), formula)
}
