use std::time::Duration;

use clap::ValueEnum;

use super::{assert_balanced, assert_right};
use crate::logic::{Formula, Rational};
use crate::signal::{Evaluator, Signal, Track};
use crate::solver::cells::Lasso;
use crate::solver::cells::{Cells, Refinement};
use crate::solver::engine::solve;
use crate::solver::schedule::Pace;
use crate::solver::search::{Problem, Progress, Search};
use crate::solver::testing::{Generator, reference, seeds};
use crate::solver::theory::Theory;
use crate::solver::unroll::Aim;
use crate::solver::{Budget, Engine, Optimisation, Options, Undecided, export, inspect};

fn check(
    engine: Engine,
    disabled: &[Optimisation],
    formulas: &[Formula],
    expected: bool,
    seed: u64,
) {
    let options = Options { engine, disabled: disabled.to_vec() };
    let result = solve(formulas, &options, Pace::Race, &Budget::unlimited());
    assert_right(result, formulas, expected, &format!("seed {seed}, {options:?}"));
}

#[test]
fn the_tableau_agrees_with_the_reference_with_each_optimisation_off() {
    assert_balanced(seeds(2000).map(|seed| {
        let formulas = Generator { short: 2, long: 4, ..Generator::new(seed) }.formulas(4, 3);
        let expected = reference::satisfiable(&formulas);
        check(Engine::Tableau, &[], &formulas, expected, seed);
        for &off in Optimisation::value_variants() {
            if off == Optimisation::EarlyTermination {
                check_complete_tableau(&formulas, expected, seed);
            } else {
                check(Engine::Tableau, &[off], &formulas, expected, seed);
            }
        }
        expected
    }));
}

/// A complete tableau can be huge. Once it has a witness, running out of memory only ends it.
fn check_complete_tableau(formulas: &[Formula], expected: bool, seed: u64) {
    let options =
        Options { engine: Engine::Tableau, disabled: vec![Optimisation::EarlyTermination] };
    let budget =
        if expected { Budget::unlimited().with_memory(200_000) } else { Budget::unlimited() };
    assert_right(
        solve(formulas, &options, Pace::Race, &budget),
        formulas,
        expected,
        &format!("seed {seed}"),
    );
}

#[test]
fn the_basic_tableau_agrees_with_the_reference() {
    let mut disabled = Optimisation::value_variants().to_vec();
    disabled.retain(|&off| off != Optimisation::EarlyTermination);
    assert_balanced(seeds(300).map(|seed| {
        let formulas = Generator { short: 2, long: 3, ..Generator::new(seed) }.formulas(5, 2);
        let expected = reference::satisfiable(&formulas);
        check(Engine::Tableau, &disabled, &formulas, expected, seed);
        expected
    }));
}

#[test]
fn jump_is_right_with_long_intervals_under_nesting() {
    let mut jumps = 0;
    assert_balanced(seeds(400).map(|seed| {
        let formulas = Generator { long: 12 << (seed % 3), numbers: false, ..Generator::new(seed) }
            .formulas(5, 3);
        let expected = reference::satisfiable(&formulas);
        check(
            Engine::Tableau,
            &[Optimisation::GfUnrolling, Optimisation::EasyFirst],
            &formulas,
            expected,
            seed,
        );
        check(Engine::Tableau, &[], &formulas, expected, seed);
        jumps += inspect(&formulas, &Options::default(), false, &Budget::unlimited())
            .unwrap()
            .statistics
            .jumps;
        expected
    }));
    assert!(jumps > 400);
}

#[test]
fn the_default_engine_and_the_unrolling_agree_with_the_reference() {
    assert_balanced(seeds(200).map(|seed| {
        let extended = seed % 2 == 0;
        let formulas =
            Generator { extended, short: 2, long: 4, ..Generator::new(seed) }.formulas(5, 2);
        let expected = reference::satisfiable(&formulas);
        for engine in [Engine::Auto, Engine::Smt] {
            check(engine, &[], &formulas, expected, seed);
        }
        expected
    }));
}

/// Z3 need not end on quantifiers, so this asks only that what it decides is right.
#[test]
fn the_first_order_encoding_agrees_with_the_reference() {
    let options = Options { engine: Engine::Fol, ..Options::default() };
    let decided = seeds(80).filter_map(|seed| {
        let mut generator = Generator { extended: seed % 2 == 0, ..Generator::new(seed) };
        let formulas = generator.formulas(5, 2);
        let budget = Budget::unlimited().with_time(Duration::from_secs(1));
        let result = solve(&formulas, &options, Pace::Race, &budget);
        if matches!(result, Err(Undecided::OutOfTime)) {
            return None;
        }
        let expected = reference::satisfiable(&formulas);
        assert_right(result, &formulas, expected, &format!("seed {seed}"));
        Some(expected)
    });
    assert_balanced(decided);
}

/// Runs each search that only the default engine has, alone, and counts what each decides.
fn check_each_search(formulas: &[Formula], seed: u64, decided: &mut [usize; 4]) {
    let (options, budget) = (Options::default(), Budget::unlimited());
    let expected = reference::satisfiable(formulas);
    let problem = Problem::new(formulas, &options, &budget).unwrap();
    let searches: [Box<dyn Search>; 4] = [
        Box::new(Cells::new(&problem, Aim::Witness, Refinement::Even, &budget)),
        Box::new(Cells::new(&problem, Aim::Refutation, Refinement::Even, &budget)),
        Box::new(Cells::new(&problem, Aim::Refutation, Refinement::Prefix, &budget)),
        Box::new(Lasso::new(&problem, &budget)),
    ];
    for (index, mut search) in searches.into_iter().enumerate() {
        let mut theory = Theory::new(&problem.normal.atoms, &budget);
        let mut progress = std::iter::repeat_with(|| search.advance(&mut theory).unwrap());
        if let Some(Progress::Decided(verdict)) =
            progress.find(|p| !matches!(p, Progress::Worked(_)))
        {
            let case = format!("seed {seed}, search {index}");
            assert_right(problem.confirm(verdict), formulas, expected, &case);
            decided[index] += 1;
        }
    }
}

#[test]
fn every_search_is_sound_alone() {
    let mut decided = [0; 4];
    for seed in seeds(200) {
        let mut generator = Generator { extended: seed % 4 == 0, long: 24, ..Generator::new(seed) };
        let formulas = generator.formulas(5, if generator.numbers { 2 } else { 3 });
        check_each_search(&formulas, seed, &mut decided);
    }
    assert!(decided.iter().all(|&count| count > 10), "{decided:?}");
}

#[test]
fn every_search_is_sound_on_ramps() {
    let mut decided = [0; 4];
    // On the last, Z3 branches without end unless whole numbers are stated as such.
    for seed in seeds(100).chain([2587]) {
        check_each_search(&Generator::new(seed).ramp(), seed, &mut decided);
    }
    assert!(decided.iter().all(|&count| count > 3), "{decided:?}");
}

#[test]
fn every_search_is_sound_on_what_limits_imply_at_other_steps() {
    let mut decided = [0; 4];
    for seed in seeds(200) {
        check_each_search(&Generator::new(seed).strides(), seed, &mut decided);
    }
    assert!(decided[..2].iter().all(|&count| count > 20), "{decided:?}");
}

#[test]
fn an_exported_unrolling_has_the_same_verdict() {
    assert_balanced(seeds(40).map(|seed| {
        let formulas = Generator { extended: true, ..Generator::new(seed) }.formulas(5, 2);
        let solver = z3::Solver::new();
        solver.from_string(export(&formulas, false, &Budget::unlimited()).unwrap());
        let is_sat = solver.check() == z3::SatResult::Sat;
        assert_eq!(is_sat, reference::satisfiable(&formulas), "seed {seed}");
        is_sat
    }));
}

#[test]
fn the_evaluator_agrees_with_the_reference() {
    assert_balanced(seeds(1500).map(|seed| {
        let mut generator = Generator { extended: true, ..Generator::new(seed) };
        let (formula, mut signal) = (generator.requirement(3), Signal::default());
        for var in formula.vars() {
            let (lo, hi) =
                if var.bounds() == Some((0.into(), 1.into())) { (0, 1) } else { (-1, 2) };
            let mut track = Track::constant(Rational::from(generator.rng.i8(lo..=hi)));
            for step in (1..25).filter(|_| !var.fixed) {
                if generator.rng.bool() {
                    track.set_from(step, generator.rng.i8(lo..=hi).into());
                }
            }
            signal.insert(var.clone(), track);
        }
        let holds = Evaluator::new(&signal).holds(&formula);
        assert_eq!(holds, reference::holds(&formula, &signal), "seed {seed}: {formula:?}");
        holds
    }));
}
