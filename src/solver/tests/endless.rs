//! Time without end, and the searches over machines.

use std::sync::Arc;

use super::assert_balanced;
use crate::logic::{FOREVER, Formula, Interval, Node, Rational, Step};
use crate::signal::{Cycle, Evaluator, Piece, Signal, Track};
use crate::solver::groups::select;
use crate::solver::machine::{Delays, Machine, normalised};
use crate::solver::runs::Runs;
use crate::solver::search::{Problem, Progress, Search, Verdict};
use crate::solver::slices::Slices;
use crate::solver::tableau::{Drawing, Looping};
use crate::solver::testing::{Generator, endless, reference, seeds};
use crate::solver::theory::Theory;
use crate::solver::walk::Walker;
use crate::solver::{Answer, Budget, Options, Solver};

const MOST_STATES: usize = 400;

/// Runs each search alone for a fixed amount of work, and counts what each decides.
fn check_each_search(formulas: &[Formula], expected: bool, seed: u64, decided: &mut [usize; 5]) {
    let (options, budget) = (Options::default(), Budget::unlimited());
    let problem = Problem::new(formulas, &options, &budget).unwrap();
    let normal = problem.for_machines(&budget).unwrap();
    let searches: [Box<dyn Search>; 5] = [
        Box::new(Runs::walking(&problem, &normal, 0, &budget)),
        Box::new(Runs::unrolling(&problem, &normal, &budget)),
        Box::new(Runs::proving(&problem, &normal, &budget)),
        Box::new(Slices::new(&problem, Arc::clone(&normal), &budget)),
        Box::new(Looping::new(&problem, &budget, Drawing::default()).unwrap()),
    ];
    for (index, mut search) in searches.into_iter().enumerate() {
        let (mut theory, mut spent) = (Theory::new(&problem.normal.atoms, &budget), 0);
        while spent < 30_000 {
            match search.advance(&mut theory) {
                Ok(Progress::Worked(work)) => spent += work,
                Ok(Progress::Decided(verdict)) => {
                    let is_sat = problem.confirm(verdict).map(|v| matches!(v, Verdict::Sat(_)));
                    assert_eq!(is_sat, Ok(expected), "seed {seed}, search {index}: {formulas:?}");
                    decided[index] += 1;
                    break;
                }
                Ok(Progress::Exhausted) | Err(_) => break,
            }
        }
    }
}

#[test]
fn verdicts_and_minimal_conflicts_agree_with_the_reference() {
    assert_balanced(seeds(300).filter_map(|seed| {
        let formulas = Generator::endless(seed).formulas(5, 2 + u32::from(seed % 4 == 0));
        let expected = endless::satisfiable(&formulas, MOST_STATES)?;
        let conflict = Solver::default().conflict(&[], &formulas, &Budget::unlimited());
        let conflict = conflict.unwrap_or_else(|why| panic!("seed {seed}: {why}: {formulas:?}"));
        assert_eq!(conflict.is_none(), expected, "seed {seed}: {formulas:?}");
        let members = conflict.map_or(Vec::new(), |conflict| select(&formulas, &conflict.members));
        assert!(
            expected || endless::satisfiable(&members, MOST_STATES) != Some(true),
            "seed {seed}"
        );
        for left_out in 0..members.len() {
            let rest = [&members[..left_out], &members[left_out + 1..]].concat();
            assert_ne!(endless::satisfiable(&rest, MOST_STATES), Some(false), "seed {seed}");
        }
        Some(expected)
    }));
}

#[test]
fn every_search_is_sound_alone_without_end() {
    let mut decided = [0; 5];
    for seed in seeds(150) {
        let formulas = Generator::endless(seed).formulas(5, 2);
        if let Some(expected) = endless::satisfiable(&formulas, MOST_STATES) {
            check_each_search(&formulas, expected, seed, &mut decided);
        }
    }
    assert!(decided.iter().all(|&count| count > 15), "{decided:?}");
}

/// Where everything ends, the reference also knows the future within the past, and all arithmetic.
#[test]
fn every_search_is_sound_alone_on_the_whole_language() {
    let mut decided = [0; 5];
    for seed in seeds(150) {
        let mut generator = Generator { extended: true, long: 12, ..Generator::new(seed) };
        let formulas = match seed % 5 {
            0 => generator.ramp(),
            1 => generator.strides(),
            _ => generator.formulas(5, 2),
        };
        check_each_search(&formulas, reference::satisfiable(&formulas), seed, &mut decided);
    }
    assert!(decided.iter().all(|&count| count > 15), "{decided:?}");
}

/// On a short loop, an endless interval means what one of many rounds does.
#[test]
fn the_evaluator_agrees_with_the_reference_on_loops_and_slopes() {
    fn ended(formula: &Formula, far: Step) -> Formula {
        let mut node = formula.node().map_operands(|operand| ended(operand, far));
        if let Node::Unary(_, interval, _) | Node::Binary(_, interval, _) = &mut node
            && interval.hi == FOREVER
        {
            let looks_back = formula.horizon() != FOREVER;
            *interval = Interval::new(interval.lo, if looks_back { 10 * far } else { far });
        }
        Formula::new(node)
    }
    assert_balanced(seeds(300).map(|seed| {
        let mut generator = Generator::endless(seed);
        let (formula, mut signal) = (generator.requirement(2), Signal::default());
        for var in formula.vars() {
            let (rng, mut track) = (&mut generator.rng, Track::constant(Rational::ZERO));
            let cycle = Cycle { start: rng.i64(0..=4), period: rng.i64(2..=3) };
            for start in (0..cycle.end()).step_by(rng.usize(1..=4)) {
                let slope = if var.is_integral() { 0 } else { rng.i8(-2..=2) };
                let slope = Rational::from(slope) / Rational::from(4);
                track.push(Piece { start, value: rng.i8(0..=1).into(), slope });
            }
            signal.insert(var.clone(), track.looped(cycle));
        }
        let holds = Evaluator::new(&signal).holds(&formula);
        assert_eq!(
            holds,
            reference::holds(&ended(&formula, 48), &signal),
            "seed {seed}: {formula:?}"
        );
        holds
    }));
}

fn formulas_of(text: &str) -> Vec<Formula> {
    use crate::spec::{Disk, Spec};
    use crate::syntax::{Dialect, Document};
    let spec = Spec::new(None, Document::new(text, Dialect::Stlr), &Disk);
    assert!(!spec.has_errors(), "{:?}", spec.diagnostics);
    spec.blocks.iter().flat_map(|block| block.formula().cloned()).collect()
}

fn decide(text: &str) -> Answer {
    Solver::default().decide(&formulas_of(text), &Budget::unlimited())
}

#[track_caller]
fn assert_soon_walked(text: &str) {
    let formulas = formulas_of(text);
    let normal = normalised(&formulas, &Budget::unlimited()).unwrap();
    let machine = Arc::new(Machine::new(&normal, &normal.roots, Delays::Queued));
    for seed in 0..4 {
        let signal = Walker::new(machine.clone(), seed).advance(1_000_000);
        let signal = signal.unwrap_or_else(|| panic!("seed {seed} found no witness"));
        assert!(formulas.iter().all(|formula| Evaluator::new(&signal).holds(formula)));
    }
}

#[test]
fn a_walk_hits_a_narrow_window_sixty_times_running() {
    assert_soon_walked(
        "signal load, press, busy: bool
         requirement Busy { not busy and always (next busy <-> (load or busy) and not press) }
         requirement Loads {
             always (load -> not busy and always[0, 29] not press and eventually[1, 40] press)
         }
         requirement Rests { always (press -> busy and always[1, 99] not press) }
         scenario FullRate { eventually always[0, 6000] eventually[0, 99] press }",
    );
}

#[test]
fn a_walk_keeps_clear_of_what_would_spoil_its_goal_for_good() {
    assert_soon_walked(
        "signal alarm, run, stirs: bool
         signal heat: real in [0, 100]
         requirement Warms { heat == 0 and not run and always abs(heat - prev(heat)) <= 1 }
         requirement Cold { always (held(run and heat < 80, 50) -> eventually[0, 5] alarm) }
         requirement Stuck {
             always (historically[0, 300] (run and stirs) or historically[0, 300] (run and not stirs)
                 -> eventually[0, 5] alarm)
         }
         requirement Latches { always (alarm -> next alarm) }
         scenario LongRun { eventually (historically[0, 2000] run and not alarm) }",
    );
}

#[test]
fn timers_of_any_length_are_decided_to_the_step() {
    for (gap, is_sat) in [(999_999_999, true), (1_000_000_000, false)] {
        let answer = decide(&format!(
            "requirement Recurs {{ always eventually[0, 999999999] p }}
             requirement Rests {{ always (p -> always[1, {gap}] not p) }}"
        ));
        match answer {
            Answer::Sat(signal) if is_sat => {
                assert_eq!(signal.cycle().unwrap().period, 1_000_000_000)
            }
            answer => assert!(!is_sat && matches!(answer, Answer::Unsat(_)), "{answer:?}"),
        }
    }
}

#[test]
fn a_long_ramp_is_a_few_pieces_or_is_refuted() {
    for (deadline, is_sat) in [(5_000_000, true), (4_999_999, false)] {
        let answer = decide(&format!(
            "signal x: real
             requirement Starts {{ x == 0 }}
             requirement Slow {{ always abs(x - prev(x)) <= 0.00001 }}
             requirement Arrives {{ eventually[0, {deadline}] x >= 50 }}"
        ));
        match answer {
            Answer::Sat(signal) if is_sat => assert!(signal.change_count() < 6, "{signal:?}"),
            answer => assert!(!is_sat && matches!(answer, Answer::Unsat(_)), "{answer:?}"),
        }
    }
}
