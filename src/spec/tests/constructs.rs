//! What documents say means the same as its plain expansion.

use expect_test::expect;
use fastrand::Rng;

use super::diagnostics::check;
use super::*;
use crate::solver::{Answer, Budget, Solver};

const HEAD: &str = "include \"std\" horizon 3
    signal p, q, v[3]: bool signal x, y, w[2]: real signal k: int in [0, 2] signal m: {a, b, c}
    let within(p, q, d) = always (p -> eventually[0, d] q) let twice(n) = 2 * n
    let any(all) = exists i in 0..2: all[i]";

/// `P` and `Q` stand for any formula, `S` and `T` for any term, and `D` for any bound.
const EXPANSIONS: &[[&str; 2]] = &[
    ["P weak_until[1, 3] Q", "P sU[1, 3] Q or G[1, 3] P"],
    ["held(P, D)", "historically[0, D] P and prev(true, D)"],
    ["changed(P)", "rise(P) and prev true or fall(P)"],
    ["changed(x + y)", "x + y != prev(x + y)"],
    ["changed(next(x))", "prev true and next(x) != x"],
    ["changed(m)", "m != prev(m)"],
    ["changed(if P then 1 else 2)", "rise(P) and prev true or fall(P)"],
    ["if P then Q else p", "P and Q or not P and p"],
    ["S < if P then T else 1 + y", "P and S < T or not P and S < 1 + y"],
    ["m == if P then a else prev(m)", "P and m == a or not P and m == prev(m)"],
    ["(if P then 1 else 0) + (if Q then 1 else 0) == 1", "P != Q"],
    [
        "max(if P then S else 0, 1) > -abs(if Q then T else 2) + 3",
        "P and Q and max(S, 1) + |T| > 3 or not Q and P and S > 1 or Q and not P and |T| > 2",
    ],
    [
        "prev(if P then x else 5) > 4",
        "prev true and prev (not P or x > 4) or not prev true and (not P or x > 4)",
    ],
    ["next(if P then x else 5) > 4", "next (not P or x > 4)"],
    ["x / (if P then 0 else 2) == 0", "P or x == 0"],
    ["S in [0, T]", "0 <= S and S <= T"],
    ["S not in {1, T}", "S != 1 and S != T"],
    ["m in {a, c}", "m != b"],
    ["within(Q, P, D + 1)", "G (Q -> F[0, D + 1] P)"],
    ["twice(twice(S + 1)) > T", "4 * S + 4 > T"],
    ["G[0, twice(1)] any(v)", "G[0, 2] (v[0] or v[1] or v[2])"],
    ["forall i in 0..2: i < 2 -> F[0, i] v[i + 1]", "v[1] and F[0, 1] v[2]"],
    ["forall i in 0..1: forall j in i + 1..1: w[i] < w[j]", "w[0] < w[1]"],
    ["exists s in {a, b}: m == s and next(m) == s", "m != c and next(m) == m"],
    ["v[2 - k]", "k == 0 and v[2] or k == 1 and v[1] or k == 2 and v[0]"],
    ["count[1, 2](P) >= 1", "once[1, 2] P"],
    ["count[0, 2](P) == 3", "held(P, 2)"],
    [
        "sum[0, 2](x) > y",
        "x + (if prev true then prev(x) else 0) + (if prev(true, 2) then prev(x, 2) else 0) > y",
    ],
    ["sum[1, 1](if P then x else 1) > 0", "prev (not P or x > 0)"],
    ["k * k == 4", "k == 2"],
    ["k / k == 0", "k == 0"],
    ["response(P, Q, D)", "G (P -> F[0, D] Q)"],
    ["precedence(P, Q, D)", "G (Q -> once[0, D] P)"],
    ["absence(P, Q, D)", "G not (P and F[0, D] Q)"],
    ["min_duration(P, 2)", "G (rise(P) -> X P)"],
    ["max_duration(P, 2)", "G not (rise(P) and X P and X X P)"],
    ["separation(P, 2)", "G not (rise(P) and X X rise(P))"],
    ["recurrence(P, D)", "G F[0, D] P"],
    [
        "debounce(P, q, 1)",
        "G (if P and prev P then q else if not P and prev not P then not q else q == prev(q))",
    ],
    ["hysteresis(S, 1, 2, q)", "G (if S >= 2 then q else if S <= 1 then not q else q == prev(q))"],
    ["settling(P, S, 3, 1, D, 1)", "G (P -> F[0, D] G[0, 1] S in [2, 4])"],
];

fn assert_same(left: Formula, right: Formula, text: &str) {
    let differ = !Formula::unary(
        crate::logic::Unary::Always,
        crate::logic::Interval::new(0, 2),
        left.iff(right),
    );
    assert!(
        matches!(Solver::default().decide(&[differ], &Budget::unlimited()), Answer::Unsat(_)),
        "{text}"
    );
}

fn condition(rng: &mut Rng) -> &'static str {
    rng.choice([
        "p",
        "(not q)",
        "(x > 1)",
        "(prev p)",
        "(F[0, 1] q)",
        "(p and m == b)",
        "(p U[0, 2] y < 0)",
    ])
    .unwrap()
}

#[test]
fn each_construct_means_its_expansion() {
    let mut rng = Rng::with_seed(13);
    for pair in EXPANSIONS.iter().cycle().take(3 * EXPANSIONS.len()) {
        let [p, q] = [(); 2].map(|()| condition(&mut rng));
        let [s, t] =
            [(); 2].map(|()| rng.choice(["x", "(y - x)", "next(y)", "prev(x)", "k"]).unwrap());
        let d = rng.choice(["0", "1", "3"]).unwrap();
        let [left, right] = pair.map(|text| {
            let fill = |c| match c {
                'P' => p.into(),
                'Q' => q.into(),
                'S' => s.into(),
                'T' => t.into(),
                'D' => d.into(),
                c => String::from(c),
            };
            String::from_iter(text.chars().map(fill))
        });
        let text = format!("{HEAD} property A {{ {left} }} property B {{ {right} }}");
        let [construct, expansion] = formulas(&text, Dialect::Stlr).try_into().unwrap();
        assert_same(construct, expansion, &left);
    }
}

#[test]
fn a_table_means_its_rows_and_that_it_otherwise_stays() {
    let mut rng = Rng::with_seed(14);
    for _ in 0..20 {
        let (mut rows, mut rules, mut applies) = (String::new(), String::new(), String::new());
        for _ in 0..rng.usize(1..5) {
            let [from, also, to] = [(); 3].map(|()| rng.choice(["a", "b", "c"]).unwrap());
            let when = condition(&mut rng);
            let fires =
                format!("prev true and (prev(m) == {from} or prev(m) == {also}) and {when}");
            rows += &format!("{from}, {also} -> {to} when {when};");
            rules += &format!("G ({fires} -> m == {to});");
            applies += &format!(" or {fires}");
        }
        let text = format!(
            "{HEAD} transitions A of m {{ initially b; {rows} }} property B {{ m == b; {rules} G (m == prev(m){applies}) }}"
        );
        let [table, expansion] = formulas(&text, Dialect::Stlr).try_into().unwrap();
        assert_same(table, expansion, &rows);
    }
}

#[test]
fn a_new_word_is_still_a_name() {
    let words = "if then else in forall exists of initially when transitions input output inf weak_until held changed response count sum duration";
    let uses = "$ and X $ or F[0, 1] $ | $ U[0, 1] $ -> rise($) and (prev $ since $)";
    for word in words.split(' ') {
        for template in [
            format!("include \"std\" signal $, z: bool let a = X $ let b = not $ requirement $ {{ {uses}; a; b }}"),
            "signal $: real let a = $ signal z: real const C = 1 requirement A { $ -1 > a; |$| < $ - z * C }".into(),
            "signal z: {$, other}\nrequirement A { z == $\n or $ != z }".into(),
            format!("{uses}\n$\n(z)\nX $\n$ && z"),
        ] {
            let dialect = Dialect::of(None, &template.replace('$', "z"));
            let named = |name| format!("{:?}", formulas(&template.replace('$', name), dialect));
            let (usual, unusual) = (format!("{word}_"), named(word));
            assert_eq!(named(&usual).replace(&usual, word), unusual, "{word}");
        }
    }
}

#[test]
fn errors_point_at_the_use() {
    let texts = [
        "signal x: real let f(p) = G p requirement A { f(x) }",
        "let f(p) = G p requirement A { f(x, x) }",
        "signal x: real let f(n) = G[0, n - 5] x > 0 requirement A { f(1) }",
        "let f(p) = g(p) let g(p) = X f(p)",
        "let f(a, a) = a",
        "signal p: bool let g(a) = a and typo",
        "include \"std\" requirement A { respons(p, q, 1) }",
        "requirement A { response(p, q, 1) }",
        "include \"std\" step 1s requirement A { response(p, q, 1.5s) }",
        "signal v[2]: bool requirement A { forall i in 0..2: v[i] }",
        "signal v[2]: bool signal k: int requirement A { v[k] }",
        "signal v[2]: bool requirement A { v }",
        "signal v[0]: bool",
        "requirement A { x in [2, 1] }",
        "signal p: bool requirement A { (if p then 1 else p) > 0 }",
        "signal m: {a, b} transitions T of m { initially a; initially b }",
        "signal x: real transitions T of x { initially x }",
        "requirement A { forall i in 0..1e9: p }",
        "signal v[1e9]: bool",
        "requirement A { p\n(q) }",
    ];
    check(
        &texts,
        expect![[r#"
        type «x» `x` is a number, where a condition is needed; compare it with something, as in `x > 0`
        type «f(x, x)» `f` takes 1 argument; write `f(p)`
        interval «f(1)» a bound cannot be negative; look back with `once` or `historically`
        cycle «f» `f` is defined in terms of itself; break the cycle
        duplicate «a» `a` is listed twice; rename one
        unknown-name «typo» `typo` is not declared; declare it with `signal`
            Declare `signal typo: real`: signal p: bool\nsignal typo: real let g(a) = a and typo
        unknown-name «respons» `respons` is not a function; did you mean `response`?
            Change to `response`: include \"std\" requirement A { response(p, q, 1) }
        unknown-name «response» `response` is not a function; the standard library has it, so add `include "std"`
            Add `include "std"`: include \"std\"\n\nrequirement A { response(p, q, 1) }
        unit «1.5s» 1.5s falls between two steps of 1s; use `1s` or `2s`, or `step 500ms`, which would fit
            Change to `1s`: include \"std\" step 1s requirement A { response(p, q, 1s) }
            Change to `2s`: include \"std\" step 1s requirement A { response(p, q, 2s) }
            Change to `step 500ms`: include \"std\" step 500ms requirement A { response(p, q, 1.5s) }
        interval «i» there is no element 2; an index here is from 0 to 1 (with `i = 2`)
        interval «k» `k` may name no element; use an `int` whose range keeps it from 0 to 1
        type «v» `v` is an array, where a condition is needed; name one element, as in `v[0]`
        type «0» an array has one element or more; change its size
        interval «[2, 1]» this range is empty, as its first end is the greater; swap its ends
            Swap the two: requirement A { x in [1, 2] }
        type «p» `p` is true or false, where a number is needed; give both branches the same type
        duplicate «initially b» the table has another `initially`; list its states in one, with commas
        type «x» `x` is not a signal with named values; declare one, as in `signal mode: {off, run}`
        limit «forall i in 0..1e9: p» written out, the quantifiers and definitions up to here pass the limit of 500000 parts; use smaller ranges, or give a repeated part a signal of its own
        limit «1e9» the arrays up to here pass the limit of 100000 elements; make them smaller
        syntax «p» another formula starts after this one; end it with `;`
            Add `;`: requirement A { p;\n(q) }
    "#]],
    );
}

#[test]
fn the_users_own_names_win() {
    let text = "include \"std\" let response(p) = X p let held(p) = not p
        requirement A { response(held(a)) and debounce(a, b, 0) }";
    let expanded =
        "requirement A { X not a and G (b <-> held(a, 0) or prev b and not held(not a, 0)) }";
    assert_eq!(formulas(text, Dialect::Stlr), formulas(expanded, Dialect::Stlr));
}
