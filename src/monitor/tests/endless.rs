//! Operators with no end, on traces that end and on traces that loop.

use super::semantics::{random_signal, recorded};
use super::*;
use crate::logic::{FOREVER, Interval, Node, Unary};
use crate::signal::{Cycle, Evaluator, Signal, Track};
use crate::solver::testing::{Generator, seeds};
use crate::spec::{Disk, Spec};
use crate::syntax::{self, Document};

#[test]
fn what_must_hold_for_ever_holds_so_far() {
    use Outcome::{HoldsSoFar, Inconclusive, Satisfied, Violated};
    let rows = "p,q,x\n1,0,1\n0,1,2\n0,0,3\n1,0,4\n1,0,4\n";
    for (text, outcome, due_since) in [
        ("always x < 5", HoldsSoFar, None),
        ("always x < 4", Violated(3), None),
        ("not eventually x > 4", HoldsSoFar, None),
        ("always next(x) >= x", HoldsSoFar, None),
        ("always (p -> eventually[0, 2] q)", HoldsSoFar, Some(3)),
        ("always (p -> eventually[0, 1] q)", Violated(3), None),
        ("always (q -> eventually p)", HoldsSoFar, None),
        ("always (q -> always x > 1)", HoldsSoFar, None),
        ("always eventually q", HoldsSoFar, Some(2)),
        ("always (q -> historically x < 3)", HoldsSoFar, None),
        ("p -> next always x > 1", HoldsSoFar, None),
        ("x > 0 weak_until x > 9", HoldsSoFar, None),
        ("x > 0 weak_until x > 3", Satisfied, None),
        ("x > 0 until x > 9", Inconclusive, None),
        ("eventually q", Satisfied, None),
        ("eventually x > 9", Inconclusive, None),
        ("eventually always x > 3", Inconclusive, None),
        ("eventually[0, 9] always x > 4", Inconclusive, None),
        ("always x < 5 and always[0, 9] x < 5", Inconclusive, None),
    ] {
        let file = format!("signal p, q: bool signal x: real requirement A {{ {text} }}");
        let spec = Spec::new(None, Document::new(&file, syntax::Dialect::Stlr), &Disk);
        let found =
            monitor(spec.blocks[0].formula().unwrap(), &read(rows, &spec.signals).unwrap(), false);
        assert_eq!((found.outcome, found.due_since), (outcome, due_since), "{text}");
    }
}

/// The same formula, in which about half of the intervals have no end.
fn opened(formula: &Formula, generator: &mut Generator) -> Formula {
    let mut node = formula.node().map_operands(|operand| opened(operand, generator));
    if let Node::Unary(_, interval, _) | Node::Binary(_, interval, _) = &mut node
        && generator.rng.bool()
    {
        *interval = Interval::new(interval.lo, FOREVER);
    }
    Formula::new(node)
}

#[test]
fn skipping_the_steps_up_to_a_horizon_finds_the_same_violation() {
    let mut found = 0;
    for seed in seeds(300) {
        let generator = &mut Generator { extended: true, numbers: true, ..Generator::new(seed) };
        let (operand, horizon) = (generator.formula(2), generator.rng.i64(0..25));
        let always =
            |from| Formula::unary(Unary::Always, Interval::new(from, FOREVER), operand.clone());
        let signal = random_signal(&operand, &Signal::default(), 0, generator);
        let trace = recorded(&operand, &signal, 19);
        let expected = match monitor(&always(horizon + 1), &trace, false).outcome {
            Outcome::Violated(step) => Some(step),
            _ => None,
        };
        assert_eq!(violation_after(horizon, &always(0), &trace, false), expected, "{seed}");
        found += usize::from(expected.is_some());
    }
    assert!(found > 50, "{found}");
}

#[test]
fn a_looping_trace_has_the_truth_of_the_evaluator_and_its_start_does_not_deny_it() {
    let mut satisfied = 0;
    for seed in seeds(500) {
        let generator = &mut Generator { extended: true, ..Generator::new(seed) };
        let formula = opened(&generator.formula(3), generator);
        let cycle = Cycle { start: generator.rng.i64(0..6), period: generator.rng.i64(1..6) };
        let mut signal = Signal::default();
        for var in formula.vars() {
            let mut track = Track::constant(var.resting_value());
            for step in 0..if var.fixed { 1 } else { cycle.end() } {
                let value = Rational::from(generator.rng.i8(0..=2) - generator.rng.i8(0..=1));
                track.set_from(
                    step,
                    Some(value).filter(|v| var.admits(v)).unwrap_or(var.resting_value()),
                );
            }
            signal.insert(var.clone(), track.looped(cycle));
        }
        let row = |first: String, cell: &dyn Fn(&Var) -> String| {
            formula.vars().iter().fold(first, |row, var| row + "," + &cell(var)) + "\n"
        };
        let values = |step: i64| {
            row(step.to_string(), &|var| match (&var.sort, signal.track(var).at(step)) {
                (Sort::Enum(names), index) => names[index.to_f64().value() as usize].clone(),
                (_, number) => number.to_string(),
            })
        };
        let rows = row("time".to_owned(), &|var| var.name.clone())
            + &String::from_iter((0..cycle.end()).map(values));
        let outcome =
            |text: &str| monitor(&formula, &read(text, formula.vars()).unwrap(), false).outcome;

        let holds = Evaluator::new(&signal).holds(&formula);
        let looping =
            outcome(&format!("{rows}# loop start={} period={}\n", cycle.start, cycle.period));
        assert_eq!(looping == Outcome::Satisfied, holds, "{seed}");
        assert_eq!(matches!(looping, Outcome::Violated(_)), !holds, "{seed}");
        match outcome(&rows) {
            Outcome::Satisfied => assert!(holds, "{seed}"),
            Outcome::Violated(_) => assert!(!holds, "{seed}"),
            _ => {}
        }
        satisfied += usize::from(holds);
    }
    assert!(satisfied > 50, "{satisfied}");
}
