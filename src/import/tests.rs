use expect_test::expect;

use super::*;
use crate::logic::Formula;
use crate::spec::{Disk, Spec};
use crate::syntax::{Dialect, Document};

fn imported(tool: Tool, source: &str) -> std::result::Result<String, Vec<Diagnostic>> {
    let step = (tool != Tool::C2po).then_some(1.into());
    let options = Options { step, horizon: Some(Horizon::Steps(20)), ..Options::default() };
    import(tool, source, &options).map(|imported| imported.text)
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
        ("x[t] / y[t] * x[t] > -y[t]^2 + (x[t] + 1)^-1", "x / y * x > -(y * y) + 1 / (x + 1)"),
        ("a % not b\n%{\nand b\n%}\n or c", "a | c"),
        ("[t] == 0 => a", "!prev true -> a"),
        (
            "d <= t and t < 5 or t > 3",
            "once[2, 2] true & !once[5, 5] true | once[3, 3] !!prev true",
        ),
        ("t == d or t > -1", "once[2, 2] !prev true | true"),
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
        ("pow(x - 1, 3) < x * y", "(x - 1) * (x - 1) * (x - 1) < x * y"),
        (
            "x < 1_000 and x > 0x1_F and y == 0b101 or y < 1_0.2_5e1",
            "x < 1000 & x > 31 & y == 5 | y < 102.5",
        ),
        ("G[0:0x10] arm/speed < x / 2", "G[0, 16] arm_speed < x / 2"),
        ("rise\n\t(a) and\nb\n or c", "rise(a) & b | c"),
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
        ("!(a | b) && c & a", "!(a | b) & c & a"),
        ("TAU == 0 -> a", "first -> a"),
        ("2 < TAU || TAU < 2.5", "once[2, 2] !first | !once[3, 3] true"),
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
fn with_no_horizon_an_operator_with_no_bound_has_no_end() {
    for (tool, source, meaning) in [
        (Tool::Breach, "a := alw ev_[1, inf] x[t] > 0", "G F[1, inf] x > 0"),
        (Tool::Rtamt, "x > 0 unless once y > 0", "G x > 0 | x > 0 sU once y > 0"),
        (Tool::C2po, "INPUT a, b: bool; FTSPEC F[M] a S[2,M] b;", "G once[2, 2] ((F a) since b)"),
    ] {
        let options = Options { step: Some(1.into()), ..Options::default() };
        let text = import(tool, source, &options).unwrap().text;
        assert!(formulas(&text) == formulas(&format!("requirement A {{ {meaning} }}")), "{text}");
    }
}

#[test]
fn a_guessed_step_is_fine_and_gets_a_warning() {
    for (source, horizon, settings) in [
        ("a := ev_[0, 10] x[t] > 0", None, "step 10ms\n"),
        ("a := ev_[0, 0.25] x[t] > 0", None, "step 1ms\n"),
        ("a := ev_[0, 10] x[t + 2] > x[t]", None, "step 100ms\n"),
        ("a := alw ev_[0, 10] x[t] > 0", Some(Horizon::Steps(6)), "step 10ms\nhorizon 1min"),
    ] {
        let imported =
            import(Tool::Breach, source, &Options { horizon, ..Options::default() }).unwrap();
        assert!(imported.text.contains(settings), "{}", imported.text);
        assert!(imported.warnings[0].message.contains("may change a verdict"));
    }
}

#[test]
fn a_divisor_that_may_be_zero_gets_a_warning() {
    let source = "float x\nfloat y\na = x / 2 > 1\nb = x / y > 1";
    let options = Options { step: Some(1.into()), ..Options::default() };
    let Imported { text, warnings } = import(Tool::Rtamt, source, &options).unwrap();
    assert_eq!(
        Vec::from_iter(warnings.iter().map(|it| &source[it.place.span.range()])),
        ["b = x / y > 1"]
    );
    assert!(text.contains("\n// - A quotient is 0 here"), "{text}");
}

#[test]
fn what_breach_leaves_open_is_a_parameter() {
    let source = "signal x\nparam top\na := x[t] - x[0] < top and x[2] < x[0] + slack";
    expect![[r#"
        // Imported from Breach.
        // - Breach's time is dense; here signals have values only at each step.
        // - The requirements are the formulas that no other uses; they hold at time 0.
        // - `top` has no value, so it is a `param`: any number, the same at every step.
        // - `x[0]` is the parameter `x_at_0`.
        // - `x[2]` is the parameter `x_at_2`.
        // - `slack` has no value, so it is a `param`, which may be any number. Breach takes it for 0 until
        //   a script sets it; declare it with `param`, or write `slack[t]` for a signal.

        step 1s
        horizon 20 // steps, which is 20s

        param x_at_0: real
        assumption x_at_0 { x_at_0 == x }
        param x_at_2: real
        assumption x_at_2 { x_at_2 == next(x, 2s) }
        param slack: real

        signal x: real
        param top: real
        requirement a { x - x_at_0 < top and x_at_2 < x_at_0 + slack }
    "#]].assert_eq(&imported(Tool::Breach, source).unwrap());
}

#[test]
fn every_place_is_reported_and_a_partial_import_keeps_the_rest() {
    let cases = [
        (
            Tool::Breach,
            "low := x[t] < 1\nodd := low and sin(x[t]) > cos(x[t]) # waves\nuses := alw odd\n\
             broken := (x[t] >\nempty := alw_[2, 1] low\nfine := x[t] > 0",
        ),
        (
            Tool::Rtamt,
            "low = x < 1;\nodd = low and exp(x) > 1;\nodd or low;\nb = x > > 1\nfine = x > 0",
        ),
        (Tool::C2po, "INPUT x: int; DEFINE odd := x % 2; FTSPEC odd == 0; x > > 1; x > 0;"),
    ];
    let mut report = String::new();
    for (tool, source) in cases {
        let errors = imported(tool, source).unwrap_err();
        let options = Options { partial: true, step: Some(1.into()), ..Options::default() };
        let Imported { text, warnings } = import(tool, source, &options).unwrap();
        assert!(errors.iter().map(|e| e.place).eq(warnings.iter().map(|w| w.place)));
        assert_eq!(formulas(&text).len(), 1, "{text}");
        let places = errors.iter().map(|error| format!("«{}» ", &source[error.place.span.range()]));
        report += &(String::from_iter(places) + text.split_once("step 1s").unwrap().1);
    }
    expect![[r#"
        «sin(x[t])» «cos(x[t])» «odd» «>» «empty := alw_[2, 1] low» 

        signal x: real

        let low = x < 1
        // Left out: this use of `sin` cannot be translated; put a signal of its own in its place.
        // Left out: this use of `cos` cannot be translated; put a signal of its own in its place.
        // odd := low and sin(x[t]) > cos(x[t]) // waves
        // Left out: this needs `odd`, which cannot be translated.
        // uses := alw odd
        // Left out: this ends too early; a formula or a value should follow.
        // broken := (x[t] >
        // Left out: this interval is empty, as it starts at step 2 and ends at step 1; put the earlier
        // bound first.
        // empty := alw_[2, 1] low
        requirement fine { x > 0 }
        «exp(x)» «odd» «>» 

        signal x: real

        let low = x < 1
        // Left out: this use of `exp` cannot be translated; put a signal of its own in its place.
        // odd = low and exp(x) > 1
        // Left out: this needs `odd`, which cannot be translated.
        // odd or low
        // Left out: a formula or a value should stand here, not `>`; correct it, or check that `--from`
        // names the right tool.
        // b = x > > 1
        requirement fine { x > 0 }
        «x % 2» «odd» «>» 

        signal x: int
        // Left out: this use of `%` cannot be translated; put a signal of its own in its place.
        // odd := x % 2
        // Left out: this needs `odd`, which cannot be translated.
        // odd == 0
        // Left out: a formula or a value should stand here, not `>`; correct it, or check that `--from`
        // names the right tool.
        // x > > 1;
        requirement SPEC2 { always (x > 0) }
    "#]].assert_eq(&report);
}

#[test]
fn what_cannot_be_translated_is_located() {
    let nested = |open: &str, close: &str, depth| open.repeat(depth) + "x" + &close.repeat(depth);
    let doubling: String = (0..99).map(|n| format!("d{} := d{n} + d{n};", n + 1)).collect();
    let doubling = format!("INPUT x: int; DEFINE d0 := prev(0, x); {doubling}");
    let mut report = String::new();
    for (tool, source) in [
        (Tool::Breach, "a := x[t] ^ y[t] > 1"),
        (Tool::Breach, "a := x[t] ^ 0.5 > 1"),
        (Tool::Breach, "a := ((((x[t] ^ 8) ^ 8) ^ 8) ^ 8) ^ 8 > 1"),
        (Tool::Breach, "a := sin(x[t]) > 1"),
        (Tool::Breach, "a := x[t] > 1 and tol"),
        (Tool::Breach, "a := x[2 * t] > 1"),
        (Tool::Breach, "a := av_ev_[0, 1] x[t] > 1"),
        (Tool::Breach, "a := alw_[2, 1] x[t] > 1"),
        (Tool::Breach, "a := x[t] > 1e999999999"),
        (Tool::Breach, "# nothing"),
        (Tool::Breach, "a := x[t] > 1_000"),
        (Tool::Breach, "a := alw_[0:5] x[t] > 1"),
        (Tool::Breach, "a := x[t] > t"),
        (Tool::Breach, "a := x[t] > 1 & y[t] > 1"),
        (Tool::Rtamt, "x < 1 y"),
        (Tool::Rtamt, "x < 0x"),
        (Tool::Rtamt, "x < 1.5.2"),
        (Tool::Rtamt, "float x\nx/2 < 1"),
        (Tool::Rtamt, "alwys x"),
        (Tool::Rtamt, "x < 1 /* open"),
        (Tool::Rtamt, &"not ".repeat(100_000)),
        (Tool::Rtamt, &nested("not ", "", 100_000)),
        (Tool::C2po, "INPUT i: int; FTSPEC i < 0x10;"),
        (Tool::C2po, "INPUT i: int; FTSPEC (i | 2) > 0;"),
        (Tool::C2po, "INPUT a: bool; FTSPEC G[0 5] a;"),
        (Tool::C2po, "a;"),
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
        let error = imported(tool, source).unwrap_err().remove(0);
        let shown: String = source[error.place.span.range()].chars().take(24).collect();
        report += &format!("«{shown}» {}\n", error.message);
    }
    expect![[r#"
        «x[t] ^ y[t]» an exponent must be constant; give this a signal of its own
        «x[t] ^ 0.5» a signal's exponent must be a whole number up to 8; give this a signal of its own
        «((((x[t] ^ 8) ^ 8) ^ 8) » this is too long to multiply out; give its base a name
        «sin(x[t])» this use of `sin` cannot be translated; put a signal of its own in its place
        «tol» `tol` has no value here; declare it with `param`, define it above with `:=`, or write `tol[t]` for a signal
        «2 * t» a signal can be read at `t`, `t + d`, `t - d` or a constant time only
        «av_ev_[0, 1] x[t] > 1» `av_ev_` with this interval cannot be translated; put a signal of its own in its place
        «a := alw_[2, 1] x[t] > 1» this interval is empty, as it starts at step 2 and ends at step 1; put the earlier bound first
        «1e999999999» this number has more digits than the limit of 10000; scale it
        «» this has no Breach formula; add one
        «1_000» `1_000` is not a number here; write one such as 1000 or 0.5
        «:» `,` or a formula or a value or `]` should stand here, not `:`; correct it, or check that `--from` names the right tool
        «x[t] > t» the time `t` can only be compared with a constant; use a signal for it
        «&» an operator should stand here, not `&`; correct it, or check that `--from` names the right tool
        «y» an operator should stand here, not `y`; correct it, or check that `--from` names the right tool
        «0x» `0x` is not a number here; write one such as 1000 or 0.5
        «1.5.2» `1.5.2` is not a number here; write one such as 1000 or 0.5
        «x/2» RTAMT reads `x/2` as one name, which is not declared; to divide, put spaces around `/`
        «alwys» `alwys` is not a type or an operator; correct it, or import it
        «» this is never closed
        «not» this ends too early; a formula or a value should follow
        «not not not not not not » this nests deeper than the limit of 1000; simplify it
        «0x10» `0x10` is not a number here; write one such as 1000 or 0.5
        «i | 2» this use of `|` cannot be translated; put a signal of its own in its place
        «5» `,` or `]` should stand here, not `5`; correct it, or check that `--from` names the right tool
        «a» a section such as `INPUT` should stand here, not `a`; correct it, or check that `--from` names the right tool
        «x > 1» the robustness of a formula cannot be used as a number; compare signals
        «1» this ends too early; `)` should follow
        «:=» an operator should stand here, not `:=`; correct it, or check that `--from` names the right tool
        «(» this nests deeper than the limit of 1000; simplify it
        «((((((((((((((((((((((((» written out, this passes the limit of 8 MiB; simplify it
        «i % 2» this use of `%` cannot be translated; put a signal of its own in its place
        «i / 2» dividing an `int` rounds, which is not linear; multiply the other side
        «j» `j` is not declared; add it under `INPUT`
        «i: int[99999999999]» written out, this passes the limit of 8 MiB; simplify it
        «d21» written out, this passes the limit of 8 MiB; simplify it
    "#]].assert_eq(&report);
}
