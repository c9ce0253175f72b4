//! What makes a signal worth looking at: something starts false, happens, and is answered.

use super::example::{Event, Mark};
use super::reach::finite_reach;
use super::trigger::{Link, Trigger, somewhere};
use crate::logic::{Binary, FOREVER, Formula, Interval, MAX_HORIZON, Node, Step, Unary};
use crate::signal::{Evaluator, first_violation};

const MOST_CHANGING: usize = 6;

/// Goals under which the trigger fires in a telling way, from the most telling on.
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
        let (interval, reach) = (Interval::new(*lo, *hi), finite_reach(&trigger.response));
        let latest = middle(interval);
        let lead = lead_in(interval, reach).saturating_mul(variation as Step + 1);
        let earliest = (lo + lead.min(MAX_HORIZON)).min(latest);
        let rises = |before: &Formula, then: &Formula| {
            let waits = always(*lo, earliest - 1, before.clone());
            let window = Interval::new(earliest, latest);
            let comes = Formula::binary(Binary::StrictUntil, window, before.clone(), then.clone());
            somewhere(outer, Formula::all([waits, comes]))
        };
        // In `done or not needed`, the first alternative is as a rule the one that is meant.
        if let Node::Or(alternatives) = awaited.node()
            && let Some(meant) = alternatives.first().filter(|_| pause > 0)
        {
            let (waits, due) = (!awaited.clone(), Interval::new(pause, delay.hi));
            let answers = Formula::all([meant.clone(), condition.clone()]);
            let comes = Formula::binary(Binary::StrictUntil, due, waits, answers);
            let then = Formula::all([condition.clone(), not_before(pause, awaited), comes]);
            goals.push(rises(&!condition.clone(), &then));
        }
        for before in [idle, !condition.clone()] {
            goals.extend(delayed.iter().chain([condition]).map(|then| rises(&before, then)));
        }
    }
    goals.extend(delayed.map(|delayed| somewhere(&trigger.path, delayed)));
    // A trigger that must hold at first, as `historically` may, can still come about anew.
    goals.extend(rising_goal(trigger));
    goals
}

/// Goals under which the trigger comes about, and else under which it holds at all.
pub fn working_goals(trigger: &Trigger) -> Vec<Formula> {
    rising_goal(trigger).into_iter().chain([trigger.fires()]).collect()
}

fn rising_goal(trigger: &Trigger) -> Option<Formula> {
    let condition = &trigger.condition;
    match &trigger.path[..] {
        [outer @ .., Link::Always(interval)] if interval.lo < interval.hi => {
            let comes = Formula::all([!condition.clone(), always(1, 1, condition.clone())]);
            let latest = if interval.hi == FOREVER { FOREVER } else { middle(*interval) - 1 };
            let before = Interval::new(interval.lo, latest);
            Some(somewhere(outer, Formula::unary(Unary::Eventually, before, comes)))
        }
        _ => None,
    }
}

/// For an `always` with nothing to wait for: a goal for each comparison, under which it changes.
pub fn changing_goals(formula: &Formula) -> Vec<Vec<Formula>> {
    let parts = Formula::bottom_up([formula]);
    let watched = parts.iter().rev().find_map(|part| match part.node() {
        Node::Unary(Unary::Always, interval, _) if interval.lo < interval.hi => Some(*interval),
        _ => None,
    });
    let atoms =
        parts.iter().filter(|part| matches!(part.node(), Node::Bool(_) | Node::Compare(..)));
    let changes = |atom: &&Formula| {
        let sometimes = |goal| Some(Formula::unary(Unary::Eventually, watched?, goal));
        Some(vec![Formula::all([sometimes((*atom).clone())?, sometimes(!(*atom).clone())?])])
    };
    atoms.filter_map(changes).take(MOST_CHANGING).collect()
}

/// Where the trigger first comes about, or else fires, and where its response follows.
pub fn firing_marks(trigger: &Trigger, evaluator: &mut Evaluator) -> Vec<Mark> {
    let firing = evaluator.truth(&trigger.firing()).clone();
    let anew = firing.complement().first_from(0).and_then(|pause| firing.first_from(pause));
    let Some(step) = anew.or(firing.first_from(0)) else { return Vec::new() };
    let (awaited, delay) = awaited(&trigger.response);
    let answered = evaluator.truth(&trigger.response).contains(step);
    let response = evaluator.truth(awaited).first_from(step + delay.lo);
    let response = response.filter(|response| answered && response - step <= delay.hi);
    let marks = [(Event::Trigger, Some(step)), (Event::Response, response)];
    marks.into_iter().filter_map(|(event, step)| Some(Mark { event, step: step? })).collect()
}

/// For a formula with no trigger: goals under which what it waits for is false at first.
pub fn waiting_goals(formula: &Formula) -> Vec<Formula> {
    let Some((awaited, delay)) = first_wait(formula) else { return Vec::new() };
    let pauses = [delay.lo + lead_in(delay, finite_reach(awaited)), delay.lo, 1];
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
    let interval = Interval::new(*lo, *hi);
    let (earliest, latest) = (lo + lead_in(interval, finite_reach(operand)), middle(interval));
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

/// A goal with no deadline is missed at the `last` step that is shown.
pub fn violation_mark(formula: &Formula, evaluator: &mut Evaluator, last: Step) -> Mark {
    let step =
        first_violation(formula, |part, from| evaluator.truth(part).complement().first_from(from));
    Mark { event: Event::Violation, step: if step == FOREVER { last } else { step } }
}

/// What a response waits for, and at which distances.
fn awaited(response: &Formula) -> (&Formula, Interval) {
    let (mut formula, mut delay) = (response, Interval::new(0, 0));
    loop {
        let (start, inner) = match formula.node() {
            Node::Unary(Unary::Always, interval, operand) => (interval.lo, operand),
            Node::Unary(Unary::Eventually, interval, goal)
            | Node::Binary(Binary::Until | Binary::StrictUntil, interval, [_, goal]) => {
                let latest = delay.hi.saturating_add(interval.hi);
                return (goal, Interval::new(delay.lo + interval.lo, latest));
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

/// A round number of steps that is a small part of an interval or, if that has no end, near the
/// `reach` of what happens in it.
fn lead_in(Interval { lo, hi }: Interval, reach: Step) -> Step {
    Step::pow(10, if hi == FOREVER { reach } else { (hi - lo) / 10 }.max(1).ilog10())
}

/// What happens later could escape the requirements that end with the interval.
fn middle(Interval { lo, hi }: Interval) -> Step {
    if hi == FOREVER { FOREVER } else { lo + (hi - lo + 1) / 2 }
}

fn not_before(step: Step, formula: &Formula) -> Formula {
    always(0, step - 1, !formula.clone())
}

fn always(lo: Step, hi: Step, formula: Formula) -> Formula {
    Formula::unary(Unary::Always, Interval::new(lo, hi), formula)
}
