//! Eliminates variables from a conjunction of bounds, by the method of Fourier and Motzkin.
//!
//! Whole numbers are eliminated as if they were real, so the result may allow more, never less.

use rustc_hash::FxHashMap;

use crate::solver::kernel::{Bound, Kernel, Kind, Q, Query};

const MOST_BOUNDS: usize = 400;
const FEW_SUMS: usize = 2;

/// Bounds on the variables that are kept. None if they cannot hold, or would be too many.
pub fn project(
    mut bounds: Vec<Bound>,
    is_kept: impl Fn(usize) -> bool,
    is_whole: impl Fn(usize) -> bool,
) -> Option<Vec<Bound>> {
    loop {
        bounds = tidied(bounds, &is_whole)?;
        let mut sides: FxHashMap<usize, [usize; 2]> = FxHashMap::default();
        for (number, factor) in bounds.iter().flat_map(|b| &b.sum).filter(|term| !is_kept(term.0)) {
            sides.entry(*number).or_default()[usize::from(factor.is_positive())] += 1;
        }
        let cheapest =
            sides.into_iter().min_by_key(|&(number, [below, above])| (below * above, number));
        let Some((number, _)) = cheapest else { return Some(without_redundant(bounds)) };
        let (with, without): (Vec<_>, _) =
            bounds.into_iter().partition(|b| b.factor(number).is_some());
        let (uppers, lowers): (Vec<_>, Vec<_>) =
            with.iter().partition(|bound| bound.factor(number).is_some_and(Q::is_positive));
        let mut pairs =
            Vec::from_iter(uppers.iter().flat_map(|&u| lowers.iter().map(move |&l| (u, l))));
        // An equation gives the variable's value, which the other bounds need only be told.
        let is_equation = |&&(upper, lower): &&(&Bound, &Bound)| {
            !upper.is_strict && Bound { is_strict: false, ..upper.negated() } == *lower
        };
        if let Some(&(upper, lower)) = pairs.iter().find(is_equation) {
            pairs.retain(|pair| pair.0 == upper || pair.1 == lower);
        }
        bounds = Some(without).filter(|_| pairs.len() <= MOST_BOUNDS)?;
        bounds.extend(pairs.into_iter().map(|(u, l)| combined(u, l, number)));
    }
}

/// Differences are few, and each may be the lemma that is needed. Other sums multiply.
fn without_redundant(mut bounds: Vec<Bound>) -> Vec<Bound> {
    let is_odd = |bound: &Bound| bound.sum.iter().any(|(_, factor)| factor.abs() != Q::ONE);
    if bounds.iter().filter(|bound| is_odd(bound)).count() <= FEW_SUMS {
        return bounds;
    }
    let mut kernel = Kernel::new();
    (0..=bounds.iter().flat_map(Bound::numbers).max().unwrap_or(0))
        .for_each(|_| _ = kernel.number(Kind::Real));
    let mut literals = Vec::from_iter(bounds.iter().map(|bound| kernel.bound(bound)));
    for place in (0..bounds.len()).rev() {
        literals[place] = !literals[place];
        let query = Query { assumed: &literals, effort: u64::MAX, ..Query::default() };
        if is_odd(&bounds[place]) && kernel.solve(query) == Some(false) {
            bounds.remove(place);
            literals.remove(place);
        } else {
            literals[place] = !literals[place];
        }
    }
    bounds
}

/// What an upper and a lower bound on a variable say of the others.
pub fn combined(upper: &Bound, lower: &Bound, number: usize) -> Bound {
    let [a, b] = [lower, upper].map(|bound| bound.factor(number).map_or(Q::ONE, Q::abs));
    let scaled = [(upper, &a), (lower, &b)].into_iter();
    let terms = scaled.flat_map(|(bound, by)| bound.sum.iter().map(move |(n, k)| (*n, k * by)));
    Bound::new(
        terms,
        &(&upper.limit * &a) + &(&lower.limit * &b),
        upper.is_strict || lower.is_strict,
    )
}

/// Keeps the tightest bound on each sum, and none that the bounds on single variables imply.
fn tidied(bounds: Vec<Bound>, is_whole: &impl Fn(usize) -> bool) -> Option<Vec<Bound>> {
    let mut bounds = Vec::from_iter(bounds.into_iter().map(|bound| bound.normalised(is_whole)));
    bounds.sort_by(|a, b| (&a.sum, &a.limit, !a.is_strict).cmp(&(&b.sum, &b.limit, !b.is_strict)));
    bounds.dedup_by(|later, kept| later.sum == kept.sum);
    let singles = bounds.iter().filter_map(|bound| match &bound.sum[..] {
        [(number, factor)] => Some(((*number, factor.is_positive()), bound.limit.clone())),
        _ => None,
    });
    let limits: FxHashMap<_, _> = singles.collect();
    let greatest = |bound: &Bound| {
        let mut terms = bound.sum.iter();
        terms.try_fold(Q::ZERO, |sum, (n, k)| {
            Some(&sum + &(&k.abs() * limits.get(&(*n, k.is_positive()))?))
        })
    };
    let is_implied = |bound: &Bound| {
        greatest(bound)
            .is_some_and(|most| most < bound.limit || most == bound.limit && !bound.is_strict)
    };
    if bounds.iter().any(|bound| is_implied(&bound.negated())) {
        return None;
    }
    bounds.retain(|bound| bound.sum.len() == 1 || !is_implied(bound));
    Some(bounds)
}
