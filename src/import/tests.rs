use expect_test::expect;

use super::*;
use crate::logic::Formula;
use crate::spec::{Disk, Spec};
use crate::syntax::{Dialect, Document};

fn imported(tool: Tool, source: &str) -> std::result::Result<String, Box<Diagnostic>> {
    let timing = Timing { step: None, horizon: Some(Horizon::Steps(20)) };
    import(tool, source, &timing).map(|imported| imported.text)
}

fn formulas(text: &str) -> Vec<Formula> {
    let spec = Spec::new(None, Document::new(text, Dialect::Stlr), &Disk);
    assert!(!spec.has_errors(), "{text}\n{:?}", spec.diagnostics);
    spec.blocks.iter().map(|block| block.formula().unwrap().clone()).collect()
}

/// Puts each formula in place of the `$` of a source and of an stlr file, which must then agree.
fn check(tool: Tool, frames: [&str; 2], cases: &[(&str, &str)]) {
    for (source, meaning) in cases {
        let text = imported(tool, &frames[0].replace('$', source)).unwrap();
        let expected = format!("horizon 20 {}", frames[1].replace('$', meaning));
        assert!(formulas(&text) == formulas(&expected), "{source}\n{text}");
    }
}

#[test]
fn breach_keeps_its_meaning() {
    let frames = [
        "param d = 2, k = 2^-1\na := x[t] > 1\nb := x[t] > 2\nc := y[t] > 3\n\
         unit := ev_[0, 1] (a and b and c)\nphi := $",
        "let a = x > 1 let b = x > 2 let c = y > 3 requirement U { F[0, 1] (a & b & c) } \
         requirement P { $ }",
    ];
    let cases = [
        ("a => b or c", "(a -> b) | c"),
        ("a or b => c", "a | (b -> c)"),
        ("a => b => c and a", "a -> (b -> (c & a))"),
        ("not a until_[1, d] b until_[0 3] c", "(!a) U[1, 2] (b U[0, 3] c)"),
        ("a until_[0, 1] b until c", "(a U[0, 1] b) U c"),
        ("alw a => ev_[d - 1, inf] b", "(G a) -> F[1, 20] b"),
        ("once_[0, 2 * d] hist_[0, 1]\n  a", "once[0, 4] historically[0, 1] a"),
        ("x[t + d] - x[t - d - 1] < k * d", "next(x, 2) - prev(x, 3) < 1"),
        ("x[t + 1 - d] >= -max(y[t], 1)", "prev(x) >= -max(y, 1)"),
        ("y[t]", "y != 0"),
    ];
    check(Tool::Breach, frames, &cases);
}

#[test]
fn a_breach_parameter_has_the_value_that_it_has_when_the_next_formula_starts() {
    let source =
        "param k=1\nlow := x[t] < k\nfirst := not low\nsecond := low\nparam k=2\nend := low";
    let expected = "requirement A { !(x < 1) } requirement B { x < 2 } requirement C { x < 2 }";
    assert_eq!(formulas(&imported(Tool::Breach, source).unwrap()), formulas(expected));
}

#[test]
fn rtamt_keeps_its_meaning() {
    let frames = [
        "const int T = 3\nfloat x\nfloat y\na = x > 1; b = x > 2; c = y > 3; all = a & b & c\n$",
        "let a = x > 1 let b = x > 2 let c = y > 3 requirement U { a & b & c } requirement P { $ }",
    ];
    let cases = [
        ("a -> b -> c", "(a -> b) -> c"),
        ("a iff b implies c xor a", "!((a <-> (b -> c)) <-> a)"),
        ("a since[1:2] b until[0:T] c", "a since[1, 2] (b sU[0, 3] c)"),
        ("G[1000,2000ms] a U[2s:3s] not b", "(G[1, 2] a) U[1, 2] X !b"),
        ("a unless[0:2] b", "G[0, 2] a | a sU[0, 2] b"),
        ("prev x !== 1 and s_prev y", "historically[1, 1] x != 1 & prev y > 0"),
        ("rise(a) or fall(b)", "rise(a) | rise(!b)"),
        ("always abs((next x) - x) <= T / 2", "G |next(x) - x| <= 1.5"),
    ];
    check(Tool::Rtamt, frames, &cases);
}

#[test]
fn c2po_keeps_its_meaning() {
    let frames = [
        "STRUCT P: { on: bool; v: int[]; }; ENUM E: {Off, Hot: 7, On}; Fan: {Off: 5};
         INPUT a, b, c: bool; x: float; n: int[2]; fan: Fan;
         DEFINE p := P(a, n); d := x - prev(3.0, x); FTSPEC $;",
        "signal a, b, c: bool signal x: real signal n_0, n_1, fan: int let first = !prev true \
         requirement P { G ($) }",
    ];
    let cases = [
        ("a -> b <-> c xor a", "!(((a -> b) <-> c) <-> a)"),
        ("a || b && c", "a | (b & c)"),
        ("G[2] x > 1.0 U[1,M] !a R[0,1] b", "(G[0, 2] x > 1) sU[1, 20] !a sR[0, 1] b"),
        ("a S[2,5] b", "once[2, 2] (a since[0, 3] b)"),
        ("a T[0,5] H[1,2] b", "!(!a since[0, 5] !historically[1, 2] b)"),
        ("k: a => prev(true, b) == prev(false, c)", "a -> (historically[1, 1] b <-> prev c)"),
        ("d < 1.0", "first & x - 3 < 1 | !first & x - prev(x) < 1"),
        (
            "prev(1.0, prev(2.0, x)) > x",
            "first & 1 > x | once[1, 1] first & 2 > x | !once[0, 1] first & prev(x, 2) > x",
        ),
        ("p.on && foreach(i: p.v)(i != On + 7 / 2)", "a & n_0 != 4 & n_1 != 4"),
        ("Off == prev(Off, fan)", "first & 5 == 5 | !first & 5 == prev(fan)"),
        ("n[0..1] <= {Hot, n[0]}", "n_0 <= 7 & n_1 <= n_0"),
        ("foratmost(e: {a, b, c}, 1)(e)", "!(a & (b | c) | b & c)"),
    ];
    check(Tool::C2po, frames, &cases);
}

#[test]
fn names_and_comments_are_kept() {
    let source = "-- Doors\nINPUT\n  open, until: bool; -- sensors\n\nFTSPEC\n  -- First\n  \
        Shut: !open -- always\n    || until;\n  Shut && open;\n-- End";
    expect![[r#"
        // Imported from C2PO.
        // - `until` is named `until_` here.
        // - The horizon stands for the mission time `M`, and each specification is checked at every step up
        //   to it.

        horizon 20

        // Doors

        signal open, until_: bool // sensors

        // First
        // always
        let Shut = not open or until_
        requirement Shut { always Shut }
        requirement SPEC1 { always (Shut and open) }
        // End
    "#]].assert_eq(&imported(Tool::C2po, source).unwrap());
}

#[test]
fn what_cannot_be_translated_is_located() {
    let nested = |open: &str, close: &str, depth| open.repeat(depth) + "x" + &close.repeat(depth);
    let doubling: String = (0..99).map(|n| format!("d{} := d{n} + d{n};", n + 1)).collect();
    let doubling = format!("INPUT x: int; DEFINE d0 := prev(0, x); {doubling}");
    let mut report = String::new();
    for (tool, source) in [
        (Tool::Breach, "a := x[t] * y[t] > 1"),
        (Tool::Breach, "a := sin(x[t]) > 1"),
        (Tool::Breach, "a := x[t] > tol"),
        (Tool::Breach, "a := x[2 * t] > 1"),
        (Tool::Breach, "a := av_ev_[0, 1] x[t] > 1"),
        (Tool::Breach, "a := alw_[2, 1] x[t] > 1"),
        (Tool::Breach, "a := x[t] > 1e999999999"),
        (Tool::Breach, "# nothing"),
        (Tool::Rtamt, "out = (x > 1) + 2 > 0"),
        (Tool::Rtamt, "out = (x > 1"),
        (Tool::Rtamt, "a := x[t] > 1"),
        (Tool::Rtamt, &nested("(", ")", 100_000)),
        (Tool::Rtamt, &nested("(", " unless x)", 100)),
        (Tool::C2po, "INPUT i: int; FTSPEC i % 2 == 0;"),
        (Tool::C2po, "INPUT i: int; FTSPEC i / 2 == 0;"),
        (Tool::C2po, "INPUT i: int; FTSPEC j > 0;"),
        (Tool::C2po, "INPUT i: int[99999999999];"),
        (Tool::C2po, &doubling),
    ] {
        let error = imported(tool, source).unwrap_err();
        let shown: String = source[error.place.span.range()].chars().take(24).collect();
        report += &format!("«{shown}» {}\n", error.message);
    }
    expect![[r#"
        «x[t] * y[t]» this term is not linear; put a signal of its own in its place
        «sin(x[t])» this use of `sin` cannot be translated; put a signal of its own in its place
        «tol» `tol` has no value here; declare it with `param`, define it above with `:=`, or write `tol[t]` for a signal
        «2 * t» a signal can be read at `t`, `t + d` or `t - d` only
        «av_ev_[0, 1] x[t] > 1» `av_ev_` with this interval cannot be translated; put a signal of its own in its place
        «a := alw_[2, 1] x[t] > 1» this interval is empty, as it starts at step 2 and ends at step 1; put the earlier bound first
        «1e999999999» this number has more digits than the limit of 10000; scale it
        «» this has no Breach formula; add one
        «x > 1» the robustness of a formula cannot be used as a number; compare signals
        «1» the file ends here, where `)` should follow
        «:=» a formula or a value should stand here, not `:=`; correct it, or check that `--from` names the right tool
        «(» this nests deeper than the limit of 1000; simplify it
        «((((((((((((((((((((((((» written out, this passes the limit of 8 MiB; simplify it
        «i % 2» this use of `%` cannot be translated; put a signal of its own in its place
        «i / 2» dividing an `int` rounds, which is not linear; multiply the other side
        «j» `j` is not declared; add it under `INPUT`
        «i: int[99999999999]» written out, this passes the limit of 8 MiB; simplify it
        «d21» written out, this passes the limit of 8 MiB; simplify it
    "#]].assert_eq(&report);
}
