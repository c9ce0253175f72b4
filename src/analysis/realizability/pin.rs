//! Formulas that say that a variable has the values which it has on a signal.

use crate::logic::{FOREVER, Formula, Interval, Rational, Relation, Sort, Step, Term, Unary, Var};
use crate::signal::Signal;

/// Up to the `last` step, or the end of a loop's first round if that is `FOREVER`.
pub fn pinned(var: &Var, signal: &Signal, last: Step) -> Vec<Formula> {
    let track = signal.track(var);
    let last = track.cycle().filter(|_| last == FOREVER).map_or(last, |cycle| cycle.end() - 1);
    let always = |lo, hi, formula| Formula::unary(Unary::Always, Interval::new(lo, hi), formula);
    let mut pieces = track.unrolled().take_while(|piece| piece.start <= last).peekable();
    let mut pins = Vec::new();
    while let Some(piece) = pieces.next() {
        let end = pieces.peek().map_or(last, |next| next.start - 1);
        if piece.slope.is_zero() || piece.start == end {
            pins.push(always(piece.start, end, equals(var, piece.value)));
            continue;
        }
        let rise = Term::var(var.clone()) - Term::var(var.clone()).shifted(-1);
        let rises = Formula::compare(rise, Relation::Equal, Term::constant(piece.slope));
        pins.push(always(piece.start, piece.start, equals(var, piece.value)));
        pins.push(always(piece.start + 1, end, rises));
    }
    pins
}

fn equals(var: &Var, value: Rational) -> Formula {
    match var.sort {
        Sort::Bool if value.is_zero() => !Formula::bool(var.clone()),
        Sort::Bool => Formula::bool(var.clone()),
        _ => Formula::compare(Term::var(var.clone()), Relation::Equal, Term::constant(value)),
    }
}
