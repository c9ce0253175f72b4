//! Realizability, the plays that show a defeat, and the controllers that show a win.

use super::assert_balanced;
use crate::logic::{Formula, Rational, Var};
use crate::signal::Evaluator;
use crate::solver::groups::select;
use crate::solver::testing::{Generator, endless, game, seeds};
use crate::solver::{Budget, Controller, DeadEnd, Game, Realizability, Solver};
use crate::spec::{Disk, Spec};
use crate::syntax::{BlockKind, Dialect, Document};

const MOST_STATES: usize = 400;

/// The minimal set is one by the reference too, and its play keeps the assumptions.
fn check_defeat(game: Game, members: &[usize], case: &str) {
    let (solver, budget) = (Solver::default(), Budget::unlimited());
    let set = solver.shrink_unrealizable(game, members, &budget);
    let requirements = &select(game.requirements, &set.members);
    let game = Game { requirements, ..game };
    assert_ne!(game::realizable(game, MOST_STATES), Some(true), "{case}");
    for left_out in (0..requirements.len()).filter(|_| set.minimal) {
        let requirements = &[&requirements[..left_out], &requirements[left_out + 1..]].concat();
        let rest = game::realizable(Game { requirements, ..game }, MOST_STATES);
        assert_ne!(rest, Some(false), "{case}");
    }
    let defeat = solver.defeat(game, &budget).unwrap_or_else(|why| panic!("{why}: {case}"));
    let mut evaluator = Evaluator::new(&defeat.signal);
    assert!(game.assumptions.iter().all(|assumption| evaluator.holds(assumption)), "{case}");
    assert!(!requirements.iter().all(|requirement| evaluator.holds(requirement)), "{case}");
}

/// With no assumptions, any inputs will do.
fn check_controller(game: Game, seed: u64, case: &str) {
    let mut controller = Controller::new(game, &Budget::unlimited()).unwrap();
    let (letters, mut rng) = (endless::letters(game.inputs), fastrand::Rng::with_seed(seed));
    for _ in 0..12 {
        let letter = &letters[rng.usize(..letters.len())];
        let inputs: Vec<Rational> = game.inputs.iter().map(|var| letter[var].clone()).collect();
        for _ in 0..rng.u8(1..6) {
            let end = controller.step(&inputs, &[]).err();
            assert!(!matches!(end, Some(DeadEnd::Requirements(_))), "{case}");
        }
    }
}

#[test]
fn games_agree_with_the_reference() {
    let (mut asked, mut undecided) = (0, 0);
    assert_balanced(seeds(250).filter_map(|seed| {
        let (assumptions, requirements, inputs) = &Generator::endless(seed).game();
        let game = Game { assumptions, requirements, inputs };
        let expected = game::realizable(game, MOST_STATES)?;
        let case = format!("seed {seed}: {assumptions:?} {requirements:?} {inputs:?}");
        let answer = Solver::default().realize(game, &Budget::unlimited());
        (asked, undecided) = (asked + 1, undecided + usize::from(answer.is_err()));
        let answer = answer.ok()?;
        assert_eq!(!matches!(answer, Realizability::Unrealizable(_)), expected, "{case}");
        match answer {
            Realizability::Unrealizable(members) => check_defeat(game, &members, &case),
            _ if assumptions.is_empty() => check_controller(game, seed, &case),
            _ => {}
        }
        Some(expected)
    }));
    println!("{undecided} of {asked} games undecided");
    assert!(100 * undecided <= asked);
}

fn realize(text: &str) -> Realizability {
    let spec = Spec::new(None, Document::new(text, Dialect::Stlr), &Disk);
    assert!(!spec.has_errors(), "{:?}", spec.diagnostics);
    let [assumptions, requirements]: [Vec<Formula>; 2] =
        [BlockKind::Assumption, BlockKind::Requirement].map(|kind| {
            let blocks = spec.blocks.iter().filter(|block| block.kind == kind);
            blocks.flat_map(|block| block.formula().cloned()).collect()
        });
    let inputs: &[Var] = &spec.inputs;
    let game = Game { assumptions: &assumptions, requirements: &requirements, inputs };
    Solver::default().realize(game, &Budget::unlimited()).unwrap()
}

#[test]
fn a_deadline_within_a_hold_is_found_to_the_step() {
    for (deadline, expected) in
        [(1_000_000, Realizability::Realizable), (999_999, Realizability::Unrealizable(vec![0, 1]))]
    {
        let answer = realize(&format!(
            "input stop, go: bool
             output motor: bool
             assumption Apart {{ always (stop -> not go and prev historically[0, 3000000] not (stop or go)) }}
             requirement Rests {{ always (stop -> always[0, 1000000] not motor) }}
             requirement Starts {{ always (go -> eventually[0, {deadline}] motor) }}"
        ));
        assert_eq!(answer, expected, "{deadline}");
    }
}

#[test]
fn a_level_that_the_inputs_drain_runs_out_however_slowly() {
    let tank = |refill: &str| {
        realize(&format!(
            "input tap: bool
             output level: real
             requirement Full {{ level == 100 }}
             requirement Drains {{ always (tap -> next(level) == level - 0.00001 {refill}) }}
             requirement Keeps {{ always (not tap -> next(level) == level) }}
             requirement NeverDry {{ always level > 0 }}"
        ))
    };
    assert!(matches!(tank(""), Realizability::Unrealizable(_)));
    assert_eq!(tank("or next(level) == 100"), Realizability::Realizable);
}

#[test]
fn a_controller_that_can_break_an_assumption_is_excused() {
    let answer = realize(
        "input up: bool
         output lift: bool
         assumption Stays { always (lift -> next up) and always (prev(lift, 2) -> not up) }
         requirement Hopeless { always (up and not up) }",
    );
    assert_eq!(answer, Realizability::Excused);
}

#[test]
fn a_deadline_can_fall_while_an_input_forbids_its_goal() {
    let answer = realize(
        "input button, lid_open: bool
         output heater: bool
         requirement Starts { always (button -> eventually[0, 2] heater) }
         requirement Guards { always (lid_open -> not heater) }",
    );
    assert_eq!(answer, Realizability::Unrealizable(vec![0, 1]));
}

#[test]
fn an_input_that_is_slow_to_rise_leaves_just_enough_time() {
    for (hold, expected) in [(20_000, true), (20_001, false)] {
        let answer = realize(&format!(
            "input level: real in [0, 100]
             input fill: bool
             output valve: bool
             assumption Slow {{ level == 0 and always level - prev(level) <= 0.001 }}
             requirement Fills {{ always (fill and level <= 70 -> always[0, {hold}] valve) }}
             requirement Shuts {{ always (level > 90 -> not valve) }}"
        ));
        assert_eq!(answer == Realizability::Realizable, expected, "{hold}");
    }
}

#[test]
fn a_window_that_starts_late_is_followed_exactly() {
    for (start, expected) in [(501, true), (500, false)] {
        let answer = realize(&format!(
            "input go: bool
             output horn: bool
             assumption Seldom {{ always (go -> historically[1, 9000] not go) }}
             requirement Warns {{ always (go -> always[0, 500] horn) }}
             requirement Rests {{ always (go -> always[{start}, 3000] not horn) }}"
        ));
        assert_eq!(answer == Realizability::Realizable, expected, "{start}");
    }
}

#[test]
fn a_long_file_is_at_fault_only_if_no_assumption_excuses_it() {
    let chain = String::from_iter((0..70).map(|i| {
        format!("output y{i}: bool\nrequirement R{i} {{ always (y{i} -> y{}) }}\n", (i + 1) % 70)
    }));
    let text = format!(
        "input a, b, c: bool
         output z: bool
         requirement On {{ always (a -> y3) }}
         requirement Off {{ always (b -> not y3) }}
         {chain}"
    );
    assert_eq!(realize(&text), Realizability::Unrealizable(vec![0, 1]));
    let excused =
        format!("{text}assumption Both {{ always (z -> next c) and always (prev z -> not c) }}");
    assert_eq!(realize(&excused), Realizability::Excused);
}
