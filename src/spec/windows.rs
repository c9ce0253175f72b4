//! `count` and `sum`.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::code;
use super::lower::Lowering;
use super::value::{Condition, Value, Want};
use crate::logic::{
    FOREVER, Formula, Interval, Node, Part, Rational, Relation, Term, Unary, Window,
};
use crate::syntax::ast::{Brackets, Expr};
use crate::syntax::limits::{MAX_WINDOW, deeper};
use crate::syntax::{Function, Span};

/// A window of at most so many steps is written out, which every engine can then decide.
const SHORT: i64 = 16;
/// Unless that takes more comparisons than this.
const MOST_CASES: usize = 600;

impl<'a> Lowering<'a> {
    pub fn window(
        &mut self,
        (function, ends, operand): &'a (Function, Box<Brackets>, Expr),
        span: Span,
    ) -> Option<Value> {
        let summand = match function {
            Function::Count => self.condition(operand).and_then(|guard| {
                self.choose(
                    &guard,
                    0,
                    [1, 0].map(|n| Value::Number(Term::constant(n.into()))),
                    span,
                )
            }),
            _ => self.numeric(operand, Want::Number),
        };
        let timing = (!self.is_endless(&ends.hi)).then(|| self.between(ends));
        let interval = match timing {
            Some(None) => return None,
            Some(Some(timing)) if timing.ends.is_none() && timing.interval.hi <= MAX_WINDOW => {
                timing.interval
            }
            _ => {
                let message = format!(
                    "`count` and `sum` need constant bounds of {MAX_WINDOW} steps at most; write such numbers"
                );
                return self.fail(code::INTERVAL, ends.span, message);
            }
        };
        self.sum_cases(&summand?, interval, Vec::new(), operand).map(Value::Number)
    }

    /// One window for each case, at the steps where all of its guards hold.
    fn sum_cases(
        &mut self,
        value: &Value,
        interval: Interval,
        guards: Vec<Condition>,
        operand: &Expr,
    ) -> Option<Term> {
        let span = operand.span;
        let Value::Choice(choice) = value else {
            let (term, guard) = (
                self.expect_number(value.clone(), operand)?,
                self.join(guards, true, span)?.clause.formula,
            );
            let is_delayed = |part: &&Formula| matches!(part.node(), Node::Delayed(..));
            if guard.horizon() == FOREVER
                || !guard.is_basic() && Formula::bottom_up([&guard]).iter().any(is_delayed)
            {
                let message = "inside `count` and `sum`, an operator that looks ahead needs an end, and a bound is constant; give this a signal of its own";
                return self.fail(code::INTERVAL, span, message);
            }
            self.spend(Formula::bottom_up([&guard]).len(), span)?;
            return Some(match term == Term::default() {
                true => term,
                false => Term::part(Part::Window(Arc::new(Window { interval, guard, term }), 0)),
            });
        };
        let holds = self.read_at(choice.guard.clone(), choice.offset, span)?;
        let sides = [holds.clone(), self.negated(holds, span)?];
        let mut sum = Term::default();
        for (branch, side) in choice.branches.iter().zip(sides) {
            let guards = guards.iter().cloned().chain([side]).collect();
            sum = sum + deeper(|| self.sum_cases(branch, interval, guards, operand))?;
        }
        Some(sum)
    }
}

/// The comparison of a term with zero, in which short windows are written out step by step.
pub fn comparison(term: Term, relation: Relation) -> Formula {
    let written = written_out(&term, relation, &mut FxHashMap::default());
    written.unwrap_or_else(|| Formula::new(Node::Compare(term, relation)))
}

/// None if there are too many cases.
fn written_out(
    term: &Term,
    relation: Relation,
    known: &mut FxHashMap<Term, Formula>,
) -> Option<Formula> {
    let short = term.all_parts().find_map(|part| match part {
        Part::Window(window, 0) if window.interval.width() < SHORT => Some((part, window)),
        _ => None,
    });
    let Some((part, window)) = short else {
        let constant = term.as_constant().filter(|_| !known.is_empty());
        return Some(match constant {
            Some(constant) => Formula::constant(relation.accepts(constant.cmp(&Rational::ZERO))),
            None => Formula::new(Node::Compare(term.clone(), relation)),
        });
    };
    if let Some(formula) = known.get(term) {
        return Some(formula.clone());
    }
    known.insert(term.clone(), Formula::constant(false));
    let Window { interval: Interval { lo, hi }, guard, term: summand } = &**window;
    let earlier = match lo < hi {
        true => Term::part(Part::Window(
            Arc::new(Window { interval: Interval::new(lo + 1, *hi), ..(**window).clone() }),
            0,
        )),
        false => Term::default(),
    };
    // With no guard, a step counts unless it is before 0, and then so are the earlier ones.
    let otherwise =
        if *guard == Formula::constant(true) { Term::default() } else { earlier.clone() };
    let mut case = |value: Term| {
        let term = term.replacing(&mut |other| (other == part).then(|| value.clone()));
        (known.len() <= MOST_CASES).then(|| deeper(|| written_out(&term, relation, known)))?
    };
    let [then, otherwise] = [case(at_distance(summand, *lo)? + earlier)?, case(otherwise)?];
    let counts = Formula::unary(Unary::Once, Interval::new(*lo, *lo), guard.clone());
    let formula = match then == otherwise {
        true => then,
        false => Formula::all([counts.clone().implies(then), Formula::any([counts, otherwise])]),
    };
    known.insert(term.clone(), formula.clone());
    Some(formula)
}

/// The term as it was some steps ago, where that step exists. None if it holds a window.
fn at_distance(term: &Term, steps: i64) -> Option<Term> {
    term.all_parts().all(|part| !matches!(part, Part::Window(..))).then(|| term.shifted(-steps))
}
