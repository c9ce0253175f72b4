//! Products, windows and parameters in bounds, against the reference.

use fastrand::Rng;

use crate::analysis::working_values;
use crate::logic::{Formula, Rational, Relation, Term};
use crate::monitor::{Dialect as Layout, Outcome, Trace, monitor};
use crate::signal::{Evaluator, Piece, Signal, Track};
use crate::solver::testing::{reference, seeds};
use crate::solver::{Answer, Budget, Solver};
use crate::spec::{Disk, Spec};
use crate::syntax::{Dialect, Document};

const HEAD: &str = "signal p, q: bool signal x: int in [0, 3] signal y: int in [-2, 2]
    param d: duration in [1, 5] param k: real in [0, 4] signal z: real";

const DELAYS: &[&str] = &[
    "F[0, d] P",
    "G[d, d + 1] P",
    "P U[1, d] P",
    "P sU[d, 6] P",
    "P sR[d - 1, d] P",
    "P R[0, 2 * d] P",
    "G[0, 6] (P -> once[d, d] P)",
    "F[2, 6] held(P, d)",
    "F[3, 4] (P since[1, d] P)",
    "next(P, d)",
    "d R N",
    "G[0, 3] P",
    "F[2, 4] P",
    "P weak_until[0, d] P",
];
const WINDOWS: &[&str] = &[
    "G[0, 22] count[0, 17](P) R N",
    "F[0, 22] count[1, 18](P) R N",
    "G[17, 20] sum[0, 17](x) R 5 * N",
    "F[0, 20] sum[0, 16](y) R N - 3",
    "G[0, 20] F[0, N] P",
    "F[0, 10] G[0, N] P",
    "G[0, 8] count[0, 3](P) R N",
    "F[0, 8] sum[1, 3](if P then x else 1) R N",
    "G[0, 20] count[0, 19](p) R 2 * N",
    "G[0, 22] (rise(P) -> G[0, N] P)",
    "G[0, 22] F[0, N] G[0, N] P",
    "G[1, 22] (P -> x R y)",
    "G[0, 22] x R y + 1",
    "F[0, 22] sum[0, 17](x) R sum[0, 17](y) + 5 * N",
];
const PRODUCTS: &[&str] = &[
    "G[0, 2] x * y R N",
    "F[0, 2] x * x R N + y",
    "x / y R N - 2",
    "F[1, 2] x * prev(x) R N",
    "G[0, 2] (P -> x R y)",
    "G[0, 1] P",
    "z * x R N",
    "k * z R N",
    "F[0, 2] k * k R 4",
];
const LIMITS: &[&str] = &[
    "G[0, 2] z R k",
    "F[0, 2] z R N",
    "2 * k R N + z",
    "F[1, 2] abs(z - prev(z)) R k",
    "k R x",
    "z R N / 3",
];

fn random_spec(rng: &mut Rng, shapes: &[&str]) -> (Spec, String) {
    let mut text = HEAD.to_owned();
    for block in 0..rng.usize(2..4) {
        let shape = rng.choice(shapes).unwrap().split(' ');
        let relation = |rng: &mut Rng| rng.choice(["<", "<=", "==", "!=", ">=", ">"]).unwrap();
        let words =
            Vec::from_iter(shape.map(|word| if word == "R" { relation(rng) } else { word }))
                .join(" ");
        let formula = String::from_iter(words.chars().map(|letter| match letter {
            'P' => {
                rng.choice(["p", "(not p)", "q", "(p and not q)", "(x > 1)"]).unwrap().to_owned()
            }
            'N' => rng.u8(0..6).to_string(),
            _ => letter.to_string(),
        }));
        text += &format!(
            "\nrequirement B{block} {{ {} ({formula}) }}",
            if rng.u8(..4) == 0 { "not" } else { "" }
        );
    }
    let spec = Spec::new(None, Document::new(&text, Dialect::Stlr), &Disk);
    assert!(!spec.has_errors(), "{text}\n{:?}", spec.diagnostics);
    (spec, text)
}

fn formulas(spec: &Spec) -> Vec<Formula> {
    spec.blocks.iter().flat_map(|block| block.formula()).cloned().collect()
}

fn check_verdicts(shapes: &[&str], count: u64) {
    let mut impossible = 0;
    for seed in seeds(count) {
        let (spec, text) = random_spec(&mut Rng::with_seed(seed), shapes);
        let formulas = formulas(&spec);
        match Solver::default().decide(&formulas, &Budget::unlimited()) {
            Answer::Sat(signal) => {
                assert!(formulas.iter().all(|formula| reference::holds(formula, &signal)), "{text}")
            }
            Answer::Unsat(core) => {
                impossible += 1;
                assert!(
                    !reference::satisfiable(&Vec::from_iter(
                        core.iter().map(|&i| formulas[i].clone())
                    )),
                    "{text}"
                );
            }
            Answer::Unknown(why) => panic!("{text}\n{why}"),
        }
    }
    assert!(impossible > count / 20, "{impossible}");
}

#[test]
fn parameters_in_bounds() {
    check_verdicts(DELAYS, 150);
}

#[test]
fn windows() {
    check_verdicts(WINDOWS, 40);
}

#[test]
fn products() {
    check_verdicts(PRODUCTS, 60);
}

#[test]
fn the_evaluator_and_the_monitor_agree_with_the_reference() {
    for seed in seeds(200) {
        let rng = &mut Rng::with_seed(seed);
        let (spec, text) = random_spec(rng, [DELAYS, WINDOWS, PRODUCTS][seed as usize % 3]);
        let mut signal = Signal::default();
        for var in &spec.signals {
            let mut track = Track::constant(var.resting_value());
            for start in (0..25).filter(|step| *step == 0 || !var.fixed && *step % 2 == 0) {
                let (value, slope) = (
                    Rational::from(rng.i8(-2..6)),
                    Rational::from(rng.i8(-1..2) * i8::from(!var.fixed && var.name.as_str() > "q")),
                );
                if var.admits(&value) && var.admits(&(&value + &slope)) {
                    track.push(Piece { start, value, slope });
                    track.set_from(start + 2, track.at(start + 1));
                }
            }
            signal.insert(var.clone(), track);
        }
        let row = |step| {
            spec.signals.iter().fold(format!("\n{step}"), |row, var| {
                format!("{row},{}", signal.track(var).at(step))
            })
        };
        let header = spec.signals.iter().fold("step".to_owned(), |row, var| row + "," + &var.name);
        let table = header + &String::from_iter((0..28).map(row));
        let trace = Trace::read(&table, &spec.signals, &spec.clock(), &Layout::default()).unwrap();
        for formula in formulas(&spec) {
            let holds = reference::holds(&formula, &signal);
            assert_eq!(Evaluator::new(&signal).holds(&formula), holds, "{text}");
            assert_eq!(
                monitor(&formula, &trace, true).outcome == Outcome::Satisfied,
                holds,
                "{text}"
            );
        }
    }
}

#[test]
fn the_range_of_a_parameter_has_just_the_values_that_work() {
    for seed in seeds(80) {
        let (shapes, name) = [(DELAYS, "d"), (LIMITS, "k")][seed as usize % 2];
        let (spec, text) = random_spec(&mut Rng::with_seed(seed), shapes);
        let var = spec.signals.iter().find(|var| var.name == name).unwrap();
        for (span, works) in working_values(&spec, var, &Solver::default(), &Budget::unlimited()) {
            let [lo, hi] = &span.ends;
            let samples = (0..=12).filter(|i| {
                [*i > 0, *i < 12].iter().zip(span.includes).all(|(inner, closed)| *inner || closed)
            });
            for value in samples
                .map(|i| lo + (hi - lo) * Rational::from(i) / Rational::from(12))
                .filter(|value| var.admits(value))
            {
                let pinned = Formula::compare(
                    Term::var(var.clone()),
                    Relation::Equal,
                    Term::constant(value.clone()),
                );
                assert_eq!(
                    Ok(reference::satisfiable(&[formulas(&spec), vec![pinned]].concat())),
                    works,
                    "{text}\n{value}"
                );
            }
        }
    }
}
