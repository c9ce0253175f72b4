//! Seeded comparisons with the naive reference.

mod cases;
mod engines;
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
