//! Seeded comparisons with the naive reference.

mod cases;
mod endless;
mod engines;
mod games;
mod reduced;
mod reuse;

use super::search::Verdict;
use super::testing::reference;
use super::{Undecided, groups};
use crate::logic::Formula;

/// A witness has already passed the evaluator, so a core is what is left to check.
#[track_caller]
fn assert_right(
    result: Result<Verdict, Undecided>,
    formulas: &[Formula],
    expected: bool,
    case: &str,
) {
    match result {
        Ok(Verdict::Sat(_)) => assert!(expected, "{case}: sat, wrongly: {formulas:?}"),
        Ok(Verdict::Unsat(core)) => {
            assert!(!expected, "{case}: unsat, wrongly: {formulas:?}");
            let is_core = core.len() == formulas.len()
                || !reference::satisfiable(&groups::select(formulas, &core));
            assert!(is_core, "{case}: {core:?} is no core of {formulas:?}");
        }
        Err(why) => panic!("{case}: {why}: {formulas:?}"),
    }
}

/// Fails if nearly all cases have one verdict, since they would then show little.
fn assert_balanced(verdicts: impl Iterator<Item = bool>) {
    let (sat, unsat): (Vec<_>, Vec<_>) = verdicts.partition(|&sat| sat);
    assert!(
        8 * sat.len().min(unsat.len()) > sat.len() + unsat.len(),
        "{} sat, {} unsat",
        sat.len(),
        unsat.len()
    );
}
