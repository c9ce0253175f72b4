//! Picks round values one variable at a time. Success needs no solver; failure proves nothing.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use dashu_base::Signed;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Values;
use super::round::{End, Range};
use crate::logic::{Rational, Var};
use crate::solver::normal::{Atoms, Literal};

const ATTEMPTS: usize = 4;

pub fn guess(atoms: &Atoms, literals: &[Literal]) -> Option<Values> {
    let mentions = mentions(atoms, literals);
    let mut order = order(atoms, &mentions);
    for _ in 0..ATTEMPTS {
        let mut values = Values::default();
        let stuck = order.iter().position(|read| {
            let value = range(atoms, *read, &mentions[read], &values).roundest();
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

/// Bounded variables go first. The others follow their neighbours, and so can make up for them.
fn order(atoms: &Atoms, mentions: &BTreeMap<usize, Vec<Literal>>) -> Vec<usize> {
    let tightness = |read| range(atoms, read, &mentions[&read], &Values::default()).tightness();
    let mut seeds: Vec<_> =
        mentions.iter().map(|(&read, all)| (tightness(read), all.len(), read)).collect();
    seeds.sort_by_key(|&(tightness, mentions, _)| Reverse((tightness, mentions)));
    let (mut order, mut followed) = (IndexSet::<usize, FxBuildHasher>::default(), 0);
    for (tightness, _, seed) in seeds {
        while let Some(read) =
            order.get_index(followed).filter(|_| tightness == 0 && order.len() < mentions.len())
        {
            let sums = mentions[read].iter().flat_map(|&literal| &atoms.form(literal).sum);
            order.extend(sums.map(|(neighbour, _)| *neighbour));
            followed += 1;
        }
        order.insert(seed);
    }
    order.into_iter().collect()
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
