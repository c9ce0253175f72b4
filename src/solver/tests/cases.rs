//! Inputs of kinds that random formulas are too small to reach.

use crate::logic::Formula;
use crate::solver::{Answer, Budget, Engine, Options, Solver, Undecided, inspect};
use crate::spec::{Disk, Spec};
use crate::syntax::{Dialect, Document};

fn formulas(text: &str) -> Vec<Formula> {
    let spec = Spec::new(None, Document::new(text, Dialect::of(None, text)), &Disk);
    assert!(!spec.has_errors(), "{text}");
    spec.blocks.iter().filter_map(|block| block.formula().cloned()).collect()
}

fn verdict(engine: Engine, text: &str, budget: &Budget) -> Result<bool, Undecided> {
    match Solver::new(Options { engine, ..Options::default() }).decide(&formulas(text), budget) {
        Answer::Sat(_) => Ok(true),
        Answer::Unsat(_) => Ok(false),
        Answer::Unknown(why) => Err(why),
    }
}

fn is_sat(text: &str) -> bool {
    verdict(Engine::Auto, text, &Budget::unlimited()).unwrap()
}

#[test]
fn the_size_of_a_tableau_does_not_follow_the_horizon() {
    for (text, expected) in [
        ("F[0,1e12] p && G[0,1e12] !p", false),
        ("F[0,1e12] p && G[0,1e12 - 1] !p", true),
        ("G[0,1e12] F[0,5e9] p && G[0,1e12] (p -> G[1,5e9 + 1] !p)", false),
        ("G[0,1e12] F[0,5e9] p && G[0,1e12] (p -> G[1,5e9] !p)", true),
        ("G[3e3,5e4] F[5e3,2e4] x >= 80 && G[1e4,6e4] (x >= 80 -> G[2e4,4e4] x < 60)", false),
    ] {
        let inspection =
            inspect(&formulas(text), &Options::default(), false, &Budget::unlimited()).unwrap();
        assert_eq!(matches!(inspection.answer, Answer::Sat(_)), expected, "{text}");
        assert!(inspection.statistics.nodes < 2000, "{text}: {:?}", inspection.statistics);
    }
}

#[test]
fn a_long_ramp_is_decided_to_the_step() {
    let ramp =
        |steps| format!("v == 0 && G[0,6000] |next(v) - v| <= 0.05 && F[0,{steps}] v >= 100");
    assert!(!is_sat(&ramp(1999)));
    assert!(is_sat(&ramp(2000)));
}

#[test]
fn a_limit_bounds_values_at_other_steps_under_a_long_horizon() {
    for (kept, event, limit) in [
        ("next(v) - v <= 1", "next(v, 10) - v", 10),
        ("v - prev(v) <= 1", "v - prev(v, 10)", 10),
        ("v <= 3", "next(v)", 3),
        ("(0 <= v && v <= 3)", "next(v, 7) - v", 3),
    ] {
        let text = |relation| format!("G[0,1e5] {kept} && F[0,9e4] {event} {relation} {limit}");
        assert!(!is_sat(&text(">")), "{}", text(">"));
        assert!(is_sat(&text(">=")), "{}", text(">="));
    }
}

#[test]
fn a_counter_cannot_outrun_its_limit() {
    let rules = "n == 0 && G[0,1e5] next(n) - n <= 1 && F[0,5e4] n > 6e4";
    assert!(!is_sat(&format!("signal n: int\nrequirement Count {{ {rules} }}")));
}

#[test]
fn differences_of_unbounded_integers_are_decided() {
    let signals = String::from_iter((0..9).map(|i| format!("signal x{i}: int\n")));
    let rules = "x0 - x7 < -3 && x0 - x5 == 2 && x1 - x0 < -5 && x6 - x3 > -4 && x6 - x7 <= 3 \
        && x0 - x2 < -3 && x1 - x4 > -6 && x5 - x1 < 4 && x6 - x5 > 5 && x6 - x7 < -2 \
        && x8 - x5 == 3";
    assert!(!is_sat(&format!("{signals}requirement Gaps {{ {rules} }}")));
}

#[test]
fn edges_are_decided_under_a_long_horizon() {
    let beats =
        |gap| format!("G[0,1e5] F[0,50] rise(p) && G[0,1e5] (rise(p) -> historically[1,{gap}] !p)");
    assert!(is_sat(&beats(20)));
    assert!(!is_sat(&beats(60)));
}

#[test]
fn a_check_that_outlasts_the_first_effort_of_z3_is_still_right() {
    let sum = Vec::from_iter((0..11).map(|i| format!("|x{i}|"))).join(" + ");
    assert!(!is_sat(&format!("{sum} < 5 && x3 > 6")));
}

#[test]
fn a_chain_of_comparisons_needs_no_solver() {
    let chain = Vec::from_iter((0..300).map(|i| format!("x{i} > x{}", i + 1))).join(" && ");
    let inspection =
        inspect(&formulas(&chain), &Options::default(), false, &Budget::unlimited()).unwrap();
    assert!(matches!(inspection.answer, Answer::Sat(_)));
    assert_eq!(inspection.statistics.z3_calls, 0);
}

#[test]
fn a_spent_budget_gives_unknown() {
    let blinks = "G[0,1e12] (p <-> X !p)";
    let small = Budget::unlimited().with_memory(1 << 20);
    for engine in [Engine::Auto, Engine::Tableau, Engine::Smt] {
        assert_eq!(verdict(engine, blinks, &small), Err(Undecided::OutOfMemory));
    }
    small.cancel();
    for engine in [Engine::Auto, Engine::Tableau, Engine::Smt, Engine::Fol] {
        assert_eq!(verdict(engine, blinks, &small), Err(Undecided::Cancelled));
    }
}

#[test]
fn the_tableau_alone_decides_the_past_and_other_steps() {
    for (text, expected) in
        [("G[1,3] once[1,2] p", true), ("G[0,3] once[1,2] p", false), ("next(x) > x", true)]
    {
        assert_eq!(verdict(Engine::Tableau, text, &Budget::unlimited()), Ok(expected), "{text}");
    }
    // It tries one value of `x` out of many, which refutes nothing.
    let falls = "next(x) > x && x > 1 && F[1,1] x < 1";
    assert!(verdict(Engine::Tableau, falls, &Budget::unlimited()).is_err());
}

#[test]
fn an_example_changes_seldom_under_a_long_horizon() {
    let both = formulas("G[0,1e5] (F[0,50] beat && F[0,50] !beat)");
    let Answer::Sat(example) = Solver::default().example(&both, &Budget::unlimited()) else {
        panic!("no example");
    };
    assert!(example.change_count() < 100_000 / 15, "{}", example.change_count());
}
