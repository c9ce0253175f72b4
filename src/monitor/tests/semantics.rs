//! Verdicts against the reference, and margins against their definition.

use super::*;
use crate::analysis::Example;
use crate::logic::{Binary, Interval, Node, Part, Step, Unary};
use crate::signal::{Evaluator, Signal, Track};
use crate::solver::testing::{Generator, reference, seeds};

/// Keeps `start` up to `from`, and changes at random in the twenty steps after.
pub fn random_signal(
    formula: &Formula,
    start: &Signal,
    from: Step,
    generator: &mut Generator,
) -> Signal {
    let mut signal = Signal::default();
    for var in formula.vars() {
        let mut track = Track::clone(&start.track(var));
        for step in (from..from + 20).filter(|step| !var.fixed || *step == 0) {
            let value = Rational::from(generator.rng.i8(-2..=4)) / Rational::from(2);
            let kept = track.at(step).clone();
            track.set_from(step, if var.admits(&value) { value } else { kept });
        }
        signal.insert(var.clone(), track);
    }
    signal
}

/// The signal's changes up to `end`, as a trace that ends there.
pub fn recorded(formula: &Formula, signal: &Signal, end: Step) -> Trace {
    let (signal, vars, clock) = (signal.clone(), formula.vars().to_vec(), Clock::default());
    let table = crate::render::csv(&Example {
        signal,
        vars,
        horizon: 0,
        clock,
        marks: Vec::new(),
        subject: None,
    });
    let step = |row: &&str| row.split(',').next().unwrap().parse().unwrap_or(0);
    let rows = Vec::from_iter(table.lines().filter(|row| step(row) <= end));
    let last = rows.last().unwrap().trim_start_matches(char::is_numeric);
    read(&format!("{}\n{end}{last}", rows.join("\n")), formula.vars()).unwrap()
}

#[test]
fn a_held_trace_has_the_truth_of_the_reference_and_the_defined_margin() {
    for seed in seeds(300) {
        let generator =
            &mut Generator { long: 4, extended: true, numbers: true, ..Generator::new(seed) };
        let formula = generator.formula(3);
        let signal = random_signal(&formula, &Signal::default(), 0, generator);
        let Finding { outcome, margin, .. } =
            monitor(&formula, &recorded(&formula, &signal, 19), true);
        assert_ne!(outcome, Outcome::Inconclusive);
        assert_eq!(outcome == Outcome::Satisfied, reference::holds(&formula, &signal), "{seed}");
        assert_eq!(margin, robustness(&formula, &signal, 0), "{seed}");
    }
}

#[test]
fn a_verdict_on_a_short_trace_stands_however_it_goes_on() {
    let mut early = 0;
    for seed in seeds(400) {
        let generator = &mut Generator { extended: true, ..Generator::new(seed) };
        let (formula, end) = (generator.formula(3), generator.rng.i64(0..8));
        let whole = random_signal(&formula, &Signal::default(), 0, generator);
        let mut start = Signal::default();
        for var in formula.vars() {
            let mut track = Track::constant(Rational::ZERO);
            (0..=end).for_each(|step| track.set_from(step, whole.track(var).at(step).clone()));
            start.insert(var.clone(), track);
        }
        let outcome = monitor(&formula, &recorded(&formula, &start, end), false).outcome;
        if outcome == Outcome::Inconclusive {
            assert!(formula.horizon() > end, "{seed}");
            continue;
        }
        early += usize::from(formula.horizon() > end);
        for _ in 0..8 {
            let holds = Evaluator::new(&random_signal(&formula, &start, end + 1, generator))
                .holds(&formula);
            assert_eq!(holds, outcome == Outcome::Satisfied, "{seed}");
        }
    }
    assert!(early > 60, "{early}");
}

fn value(term: &Term, signal: &Signal, t: Step) -> Rational {
    term.parts.iter().fold(term.constant.clone(), |sum, (part, coefficient)| match part {
        Part::Read(read) => sum + coefficient * signal.track(&read.var).at(t + read.offset),
        Part::Max(pair) => {
            sum + coefficient * value(&pair[0], signal, t).max(value(&pair[1], signal, t))
        }
        _ => unreachable!("the generator makes none"),
    })
}

fn robustness(formula: &Formula, signal: &Signal, t: Step) -> f64 {
    let at = |formula, t| robustness(formula, signal, t);
    let certain = |holds| if holds { f64::INFINITY } else { f64::NEG_INFINITY };
    let least =
        |p, from: Step, to| (from.max(0)..=to).map(|t| at(p, t)).fold(f64::INFINITY, f64::min);
    let most = |from: Step, to, of: &dyn Fn(Step) -> f64| {
        (from.max(0)..=to).map(of).fold(f64::NEG_INFINITY, f64::max)
    };
    match formula.node() {
        Node::Constant(holds) => certain(*holds),
        Node::Bool(var) => certain(!signal.track(var).at(t).is_zero()),
        Node::Compare(term, relation) => {
            let value = value(term, signal, t);
            let sign = certain(relation.accepts(value.cmp(&Rational::ZERO)));
            if term.parts.is_empty() { sign } else { value.to_f64().value().copysign(sign) }
        }
        Node::Delayed(..) => unreachable!("the generator makes none"),
        Node::Not(p) => -at(p, t),
        Node::And(parts) => parts.iter().map(|p| at(p, t)).fold(f64::INFINITY, f64::min),
        Node::Or(parts) => parts.iter().map(|p| at(p, t)).fold(f64::NEG_INFINITY, f64::max),
        Node::Implies([p, q]) => at(q, t).max(-at(p, t)),
        Node::Iff([p, q]) => at(q, t).max(-at(p, t)).min(at(p, t).max(-at(q, t))),
        Node::Unary(operator, Interval { lo, hi }, p) => match operator {
            Unary::Always => least(p, t + lo, t + hi),
            Unary::Historically => least(p, t - hi, t - lo),
            Unary::Eventually => most(t + lo, t + hi, &|u| at(p, u)),
            Unary::Once => most(t - hi, t - lo, &|u| at(p, u)),
        },
        Node::Binary(operator, interval @ Interval { lo, hi }, [p, q]) => {
            let dual = |of| {
                -robustness(&Formula::binary(of, *interval, !p.clone(), !q.clone()), signal, t)
            };
            match operator {
                Binary::Until => most(t + lo, t + hi, &|u| at(q, u).min(least(p, t, u))),
                Binary::StrictUntil => {
                    most(t + lo, t + hi, &|u| at(q, u).min(least(p, t + lo, u - 1)))
                }
                Binary::Since => most(t - hi, t - lo, &|u| at(q, u).min(least(p, u + 1, t))),
                Binary::Release => dual(Binary::Until),
                Binary::StrictRelease => dual(Binary::StrictUntil),
            }
        }
    }
}
