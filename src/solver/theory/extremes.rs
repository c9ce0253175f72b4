//! Finds the commonest clash without a solver: a sum that its variables' own bounds keep on the
//! wrong side of a cut.

use std::rc::Rc;

use dashu_base::Signed;
use rustc_hash::FxHashMap;

use crate::logic::Rational;
use crate::solver::normal::{Atoms, Literal};

pub fn clash(atoms: &Atoms, literals: &[Literal]) -> Option<Rc<[Literal]>> {
    let (single, sums): (Vec<Literal>, Vec<Literal>) =
        literals.iter().partition(|&&literal| atoms.form(literal).sum.len() == 1);
    let bounds: FxHashMap<_, _> = single
        .into_iter()
        .map(|bound| ((atoms.form(bound).sum[0].0, bound.above), bound))
        .collect();
    sums.into_iter().find_map(|literal| {
        let is_strict = |literal: Literal| atoms.cut(literal).inclusive == literal.above;
        let (mut used, mut best) = (vec![literal], Rational::ZERO);
        for (read, coefficient) in &atoms.form(literal).sum {
            let wants_more = literal.above == coefficient.is_positive();
            let bound = bounds.get(&(*read, !wants_more));
            used.extend(bound);
            best += match bound {
                Some(&bound) => &atoms.cut(bound).value * coefficient,
                None => {
                    let (lo, hi) = atoms.reads[*read].var.bounds()?;
                    (if wants_more { hi } else { lo }) * coefficient
                }
            };
        }
        let cut = &atoms.cut(literal).value;
        let falls_short = if literal.above { best < *cut } else { best > *cut };
        (falls_short || best == *cut && used.iter().copied().any(is_strict)).then(|| used.into())
    })
}
