//! Picks round values one variable at a time. Success needs no solver; failure proves nothing.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use dashu_base::Signed;
use rustc_hash::FxHashMap;

use super::Values;
use super::round::{End, Range};
use crate::logic::{Rational, Var};
use crate::solver::normal::{Atoms, Literal};

const ATTEMPTS: usize = 4;

pub fn guess(atoms: &Atoms, literals: &[Literal]) -> Option<Values> {
    let mut order: Vec<_> = mentions(atoms, literals).into_iter().collect();
    // Those with the most freedom go last, when they can make up for the others.
    order.sort_by_cached_key(|(read, literals)| {
        Reverse((range(atoms, *read, literals, &Values::default()).tightness(), literals.len()))
    });
    for _ in 0..ATTEMPTS {
        let mut values = Values::default();
        let stuck = order.iter().position(|(read, literals)| {
            let value = range(atoms, *read, literals, &values).roundest();
            value.map(|value| values.insert(*read, value)).is_none()
        });
        match stuck {
            None => return Some(values),
            Some(0) => break,
            // The variable that had no room left chooses first next time.
            Some(stuck) => order[..=stuck].rotate_right(1),
        }
    }
    None
}

/// Moves each of the values, which satisfy the literals, to a nicer one that still does: the last
/// value of the same variable, or else the roundest.
pub fn tidy(atoms: &Atoms, literals: &[Literal], values: &mut Values) {
    let mut last: FxHashMap<&Var, Rational> = FxHashMap::default();
    for (read, literals) in mentions(atoms, literals) {
        let (var, range) = (&atoms.reads[read].var, range(atoms, read, &literals, values));
        let unchanged = last.remove(var).filter(|value| range.contains(value));
        if let Some(nicer) = unchanged.or_else(|| range.roundest()) {
            last.insert(var, nicer.clone());
            values.insert(read, nicer);
        }
    }
}

pub fn mentions(atoms: &Atoms, literals: &[Literal]) -> BTreeMap<usize, Vec<Literal>> {
    let mut mentions: BTreeMap<usize, Vec<Literal>> = BTreeMap::new();
    for &literal in literals {
        for (read, _) in &atoms.form(literal).sum {
            mentions.entry(*read).or_default().push(literal);
        }
    }
    mentions
}

/// What is left for `read` by those literals whose other variables all have values.
fn range(atoms: &Atoms, read: usize, literals: &[Literal], values: &Values) -> Range {
    let mut range = Range::of(&atoms.reads[read].var);
    for &literal in literals {
        let (sum, cut) = (&atoms.form(literal).sum, atoms.cut(literal));
        let mut others = sum.iter().filter(|(other, _)| *other != read);
        let rest = others.try_fold(Rational::ZERO, |rest, (other, coefficient)| {
            Some(rest + values.get(other)? * coefficient)
        });
        let own = sum.iter().find(|(other, _)| *other == read);
        if let (Some(rest), Some((_, coefficient))) = (rest, own) {
            let value = (&cut.value - rest) / coefficient;
            let end = End { value, included: cut.inclusive != literal.above };
            if literal.above == coefficient.is_positive() {
                range.raise(end)
            } else {
                range.lower(end)
            }
        }
    }
    range
}
