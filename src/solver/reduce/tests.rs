//! Games with products, windows and parameters in bounds, against their plain expansions.

use std::sync::Arc;

use fastrand::Rng;

use super::{Player, Variant};
use crate::analysis::working_values;
use crate::logic::{Formula, Interval, Node, Part, Rational, Relation, Term, Var, Window};
use crate::solver::testing::{game, seeds};
use crate::solver::{Answer, Budget, Solver};
use crate::spec::{Disk, Spec};
use crate::syntax::{Dialect, Document};

const HEAD: &str = "input a, b: bool output y: bool input i: int in [0, 2] output o: int in [-1, 1]
    param d: duration in [0, 2] input param e: duration in [1, 2]";
const MOST_STATES: usize = 150;
/// A window is written this much longer, which keeps it from being written out.
const PADDING: i64 = 100;

/// Assumptions, and then requirements.
type Shapes = [&'static [&'static str]; 2];

const DELAYS: Shapes = [
    &["G (a -> G[1, e + 1] not b)", "G (b -> not once[0, d] a)", "G (a -> not b)", "e > 1"],
    &[
        "G (a -> F[0, d] y)",
        "G (b -> G[0, d] not y)",
        "G (b -> F[0, e] not y)",
        "G (y -> held(a, d))",
        "G (rise(y) -> G[0, 2 - d] y)",
        "G (y -> once[0, e] a)",
        "G (b -> not y)",
        "d ~ e",
    ],
];
const WINDOWS: Shapes = [
    &["G count[0, 102](a) ~ N", "G (a -> not b)", "G (a -> next not a)"],
    &[
        "G count[0, 102](y) <= N",
        "G (count[0, 102](a) ~ N -> y)",
        "G (y <-> count[1, 102](b) ~ N)",
        "G (b -> count[0, 101](y) ~ N)",
        "G (a -> sum[0, 101](o) ~ N)",
        "G (a -> y)",
        "G (b -> F[0, 2] y)",
    ],
];
const PRODUCTS: Shapes = [
    &["G i * prev(i) ~ N", "G (a -> i > 0)", "G (b -> i * prev(o) ~ N)"],
    &["G (a -> i * o ~ N)", "G (b -> o / i ~ 0)", "G (o * prev(o) ~ i - 1)", "G (b -> o ~ 0)"],
];

fn spec(text: &str) -> Spec {
    let spec = Spec::new(None, Document::new(text, Dialect::Stlr), &Disk);
    assert!(!spec.has_errors(), "{text}\n{:?}", spec.diagnostics);
    spec
}

/// With just the inputs that it reads, to keep the reference quick.
fn game_of(text: &str) -> Variant {
    let mut game = crate::analysis::game_of(&spec(text));
    let formulas = game.formulas();
    game.inputs.retain(|input| formulas.iter().any(|formula| formula.vars().contains(input)));
    game
}

fn random_text(seed: u64, [assumptions, requirements]: Shapes) -> String {
    let (mut rng, mut text) = (Rng::with_seed(seed), HEAD.to_owned());
    for block in rng.usize(..2)..rng.usize(3..5) {
        let (kind, shapes) =
            if block == 0 { ("assumption", assumptions) } else { ("requirement", requirements) };
        let formula = (rng.choice(shapes).unwrap())
            .replace('~', rng.choice(["<", "<=", "==", "!=", ">=", ">"]).unwrap())
            .replace('N', &rng.u8(0..3).to_string());
        text += &format!("\n{kind} B{block} {{ {formula} }}");
    }
    text
}

fn unpadded(formula: &Formula) -> Formula {
    let shorter = &mut |part: &Part| {
        let Part::Window(window, offset) = part else { return None };
        let interval = Interval::new(window.interval.lo, window.interval.hi - PADDING);
        Some(Term::part(Part::Window(Arc::new(Window { interval, ..(**window).clone() }), *offset)))
    };
    formula.rewritten(&mut |node| match node {
        Node::Compare(term, relation) => {
            Formula::new(Node::Compare(term.replacing(shorter), relation))
        }
        node => Formula::new(node),
    })
}

/// A case for each value of everything that a product reads.
fn tabulated(node: Node) -> Formula {
    let formula = Formula::new(node.clone());
    let (Node::Compare(term, relation), false) = (node, formula.is_basic()) else { return formula };
    let read = term.reads()[0].clone();
    let part = &Part::Read(read.clone());
    Formula::any(values(&read.var).map(Term::constant).map(|value| {
        let rest = term.replacing(&mut |other| (other == part).then(|| value.clone()));
        let is_so = Formula::compare(Term::part(part.clone()), Relation::Equal, value);
        Formula::all([is_so, tabulated(Node::Compare(rest, relation))])
    }))
}

fn values(var: &Var) -> impl Iterator<Item = Rational> {
    (-1..3).map(Rational::from).filter(|value| var.admits(value))
}

/// By the reference, for each value of the designer's parameters and then of the environment's.
fn expected(game: &Variant) -> Option<bool> {
    let formulas = game.formulas();
    let fixed = formulas.iter().flat_map(Formula::vars).filter(|var| var.fixed);
    let Some(var) = fixed.min_by_key(|var| game.inputs.contains(var)) else {
        let inputs = game.inputs.iter().filter(|var| !var.fixed).cloned().collect();
        let plain = Variant { inputs, ..game.clone() }.mapped(|f| f.rewritten(&mut tabulated));
        return game::realizable(plain.game(), MOST_STATES);
    };
    let each =
        values(var).map(|value| expected(&game.clone().mapped(|f| f.with_value(var, &value))));
    let each = each.collect::<Option<Vec<bool>>>()?;
    Some(if game.inputs.contains(var) { !each.contains(&false) } else { each.contains(&true) })
}

/// Gives the share of the games that were left undecided, in percent.
fn undecided_games(shapes: Shapes, count: u64) -> usize {
    let mut outcomes = Vec::new();
    for seed in seeds(count) {
        let text = random_text(seed, shapes);
        let Some(expected) = expected(&game_of(&text.replace(", 10", ", "))) else { continue };
        let game = game_of(&text).mapped(unpadded);
        let answer = Solver::default().realize(game.game(), &Budget::unlimited());
        let found = answer.ok().map(|answer| Player::winning(&answer) == Player::Controller);
        assert_ne!(found, Some(!expected), "{text}");
        outcomes.push(found);
    }
    assert!(outcomes.contains(&Some(true)) && outcomes.contains(&Some(false)));
    100 * outcomes.iter().filter(|found| found.is_none()).count() / outcomes.len()
}

#[test]
fn games_with_parameters_in_bounds() {
    assert_eq!(undecided_games(DELAYS, 30), 0);
}

#[test]
fn games_with_windows() {
    let undecided = undecided_games(WINDOWS, 30);
    assert!(undecided < 25, "{undecided}");
}

#[test]
fn games_with_products() {
    assert_eq!(undecided_games(PRODUCTS, 20), 0);
}

#[test]
fn the_range_of_a_parameter_has_just_the_values_that_a_controller_can_meet() {
    for seed in seeds(15) {
        let text = random_text(seed, DELAYS);
        let (spec, game) = (spec(&text), game_of(&text));
        let var = spec.signals.iter().find(|var| var.name == "d").unwrap();
        for (span, works) in working_values(&spec, var, &Solver::default(), &Budget::unlimited()) {
            for value in
                values(var).filter(|value| (&span.ends[0]..=&span.ends[1]).contains(&value))
            {
                let fixed = game.clone().mapped(|formula| formula.with_value(var, &value));
                let answer = Solver::default().decide(&fixed.formulas(), &Budget::unlimited());
                let is_consistent = matches!(answer, Answer::Sat(_));
                let Some(realizable) = expected(&fixed) else { continue };
                assert_eq!(works, Ok(is_consistent && realizable), "{text}\n{value}");
            }
        }
    }
}

#[test]
fn products_of_reals_and_long_windows_are_decided_either_way() {
    let head = "input u, v: real in [0, 10] output x, z: real input ask: bool output dose: bool";
    let limit = "always count[0, 3599](dose) <= 3; always (ask -> dose) }";
    for (blocks, is_realizable) in [
        ("always x == u * v; always x <= 100 }", true),
        ("always x == u * v; always x < 100 }", false),
        ("always x * u <= v; always x >= 0 }", true),
        ("always x * u <= v; always x >= 1 }", false),
        ("always (ask -> x * z > 5); always (u > 3 -> x * z < 5) }", false),
        ("always (u > 0 -> x / u >= 2); always x <= 20 }", true),
        ("always (u > 0 -> x / u >= 2); always x < 20 }", false),
        ("always (dose <-> count[0, 3599](ask) > 30) }", true),
        (&format!("{limit} assumption B {{ always (ask -> not once[1, 1199] ask) }}"), true),
        (&format!("{limit} assumption B {{ always (ask -> not once[1, 800] ask) }}"), false),
    ] {
        let (game, solver) =
            (game_of(&format!("{head} requirement A {{ {blocks}")), Solver::default());
        let answer = solver.realize(game.game(), &Budget::unlimited());
        let found = answer.map(|answer| Player::winning(&answer) == Player::Controller);
        assert_eq!(found, Ok(is_realizable), "{blocks}");
        assert!(
            is_realizable || solver.defeat(game.game(), &Budget::unlimited()).is_ok(),
            "{blocks}"
        );
    }
}
