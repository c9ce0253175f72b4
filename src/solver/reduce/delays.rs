//! Parameters in bounds: ranges of their values are ruled out whole, or else halved.

use std::collections::{BTreeMap, BTreeSet};

use super::question::Question;
use crate::logic::{Binary, Formula, Interval, Node, Rational, Step, Term, Unary, Var};
use crate::signal::{Signal, Track};
use crate::solver::search::Verdict;
use crate::solver::{Budget, Undecided};

/// The least and the greatest value of some parameters.
pub type Delays = BTreeMap<Var, (Rational, Rational)>;

/// The whole range of each parameter that stands in a bound.
pub fn delays_of(formulas: &[Formula]) -> Result<Delays, Undecided> {
    let ends = Formula::bottom_up(formulas).into_iter().flat_map(|part| match part.node() {
        Node::Delayed(ends, _) => &ends[..],
        _ => &[],
    });
    let whole = ends.flat_map(Term::reads).map(|read| Some((read.var.clone(), read.var.bounds()?)));
    let unlimited = || Undecided::Unsupported("a parameter in a bound needs a range".to_owned());
    whole.collect::<Option<Delays>>().ok_or_else(unlimited)
}

pub fn decide(question: &Question, budget: &Budget) -> Result<Verdict, Undecided> {
    let mut pending = vec![delays_of(question.formulas)?];
    let (mut core, mut doubt) = (BTreeSet::new(), None);
    while let Some(delays) = pending.pop() {
        budget.check()?;
        let weaker =
            question.formulas.iter().map(|formula| bracket_delays(formula, &delays)[0].clone());
        let inside =
            Vec::from_iter(delays.iter().map(|(var, range)| Formula::in_range(var, range)));
        match question.ask(weaker, &inside, budget) {
            Ok(Verdict::Unsat(found)) => core.extend(found),
            Ok(Verdict::Sat(signal)) => {
                if let Some(verdict) =
                    tries(&signal, &delays).find_map(|signal| question.confirmed(&signal))
                {
                    return Ok(verdict);
                }
                let why = || {
                    Undecided::Unsupported(
                        "the example that was found is too long to check".to_owned(),
                    )
                };
                pending.extend(halves(&delays).ok_or_else(why)?);
            }
            Err(why) => doubt = Some(why),
        }
    }
    doubt.map_or(Ok(Verdict::Unsat(core.into_iter().collect())), Err)
}

/// The signal as it is, and with each parameter at an end of its range.
fn tries<'a>(signal: &'a Signal, delays: &'a Delays) -> impl Iterator<Item = Signal> + 'a {
    let corner = |choices: usize| {
        let mut changed = signal.clone();
        for (nth, (var, (lo, hi))) in delays.iter().enumerate() {
            changed.insert(
                var.clone(),
                Track::constant(if choices >> nth.min(3) & 1 == 0 { lo } else { hi }.clone()),
            );
        }
        changed
    };
    [signal.clone()].into_iter().chain((0..1 << delays.len().min(4)).map(corner))
}

/// Of the widest range, the upper half first. None if each has one value.
pub fn halves(delays: &Delays) -> Option<[Delays; 2]> {
    let (var, (lo, hi)) =
        delays.iter().filter(|(_, (lo, hi))| lo < hi).max_by_key(|(_, (lo, hi))| hi - lo)?;
    let middle = Rational::from(((lo + hi) / Rational::from(2)).floor());
    Some([(&middle + Rational::ONE, hi.clone()), (lo.clone(), middle)].map(|half| {
        let mut narrower = delays.clone();
        narrower.insert(var.clone(), half);
        narrower
    }))
}

/// A formula that this one implies, and one that implies it, for all these values of the delays.
/// Bounds that have other parameters stay as they are.
pub fn bracket_delays(formula: &Formula, delays: &Delays) -> [Formula; 2] {
    formula.bracketed(&mut |part, forms| {
        let Node::Delayed(ends, operator) = part.node() else { return None };
        if !ends.iter().flat_map(Term::reads).any(|read| delays.contains_key(&read.var)) {
            return None;
        }
        let [starts, stops] = ends.each_ref().map(|end| {
            let (lo, hi) = end.extremes(|var| delays.get(var).cloned().or_else(|| var.bounds()))?;
            Some(Interval::new(Step::try_from(lo.floor()).ok()?, Step::try_from(hi.floor()).ok()?))
        });
        let ([weaker, stronger], starts, stops) = (forms(operator), starts?, stops?);
        Some(match dual(&weaker).zip(dual(&stronger)) {
            Some((stronger_dual, weaker_dual)) => {
                [!surely(&stronger_dual, starts, stops), !possibly(&weaker_dual, starts, stops)]
            }
            None => [possibly(&weaker, starts, stops), surely(&stronger, starts, stops)],
        })
    })
}

/// The negation of an operator that asks for every step, as one that asks for some step.
fn dual(operator: &Formula) -> Option<Formula> {
    let node = match operator.node().map_operands(|operand| !operand.clone()) {
        Node::Unary(Unary::Always, interval, p) => Node::Unary(Unary::Eventually, interval, p),
        Node::Unary(Unary::Historically, interval, p) => Node::Unary(Unary::Once, interval, p),
        Node::Binary(Binary::Release, interval, pair) => {
            Node::Binary(Binary::Until, interval, pair)
        }
        Node::Binary(Binary::StrictRelease, interval, pair) => {
            Node::Binary(Binary::StrictUntil, interval, pair)
        }
        _ => return None,
    };
    Some(Formula::new(node))
}

/// Holds if the operator does with some start and some stop among these.
fn possibly(operator: &Formula, starts: Interval, stops: Interval) -> Formula {
    let widest = Interval::new(starts.lo, stops.hi);
    match operator.node() {
        Node::Binary(Binary::StrictUntil, _, [_, goal]) if starts.lo < starts.hi => {
            Formula::unary(Unary::Eventually, widest, goal.clone())
        }
        _ => operator.retimed(widest),
    }
}

/// Holds only if the operator does with every start and every stop among these.
fn surely(operator: &Formula, starts: Interval, stops: Interval) -> Formula {
    let (shared, between) =
        (Interval::new(starts.hi, stops.lo), Interval::new(stops.lo, starts.hi));
    let over = |kind, interval, operand: &Formula| Formula::unary(kind, interval, operand.clone());
    match operator.node() {
        Node::Unary(Unary::Eventually, _, goal) if shared.lo > shared.hi => {
            over(Unary::Always, between, goal)
        }
        Node::Unary(Unary::Once, _, goal) if shared.lo > shared.hi => {
            let has_passed =
                over(Unary::Once, Interval::new(starts.hi, starts.hi), &Formula::constant(true));
            Formula::all([has_passed, over(Unary::Historically, between, goal)])
        }
        _ if shared.lo > shared.hi => Formula::constant(false),
        Node::Binary(Binary::StrictUntil, _, [meanwhile, _]) if starts.lo < starts.hi => {
            Formula::all([
                over(Unary::Always, Interval::new(starts.lo, starts.hi - 1), meanwhile),
                operator.retimed(shared),
            ])
        }
        _ => operator.retimed(shared),
    }
}
