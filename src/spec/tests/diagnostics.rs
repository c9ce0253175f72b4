use expect_test::{Expect, expect};

use super::*;

fn apply(text: &str, fix: &Fix) -> String {
    let (mut text, mut edits) = (text.to_owned(), fix.edits.clone());
    edits.sort_by_key(|edit| std::cmp::Reverse(edit.place));
    edits.iter().for_each(|edit| text.replace_range(edit.place.span.range(), &edit.text));
    text
}

/// Shows each text's one diagnostic, and the text after each of its fixes, which must mend it.
pub fn check(texts: &[&str], expected: Expect) {
    let mut report = String::new();
    for text in texts {
        let spec = lower(text, Dialect::Stlr);
        let [only] = &spec.diagnostics[..] else { panic!("{text}: {:#?}", spec.diagnostics) };
        report += &format!("{} «{}» {}\n", only.code, spec.text(only.place), only.message);
        for fix in &only.fixes {
            let fixed = apply(text, fix);
            report += &format!("    {}: {}\n", fix.title, fixed.escape_debug());
            let left = lower(&fixed, Dialect::Stlr).diagnostics;
            assert!(left.iter().all(|other| other.code != only.code), "{fixed}");
        }
    }
    expected.assert_eq(&report);
}

#[test]
fn names() {
    let texts = [
        "signal speed: real\r\nrequirement A { speed > 0 and sped < 3 }",
        "signal m: {idle, busy} requirement A { m == bussy }",
        "requirement A { G[0, T] p }",
        "signal p: bool let p = true requirement A { p }",
        "requirement A { p } scenario A { p }",
        "let a = b and p let b = a requirement A { a }",
        "step T const T = 1s + 1",
        "step 1s step 2s",
        "@allow(vacous) requirement A { p }",
    ];
    check(
        &texts,
        expect![[r#"
            unknown-name «sped» `sped` is not declared; did you mean `speed`?
                Change to `speed`: signal speed: real\r\nrequirement A { speed > 0 and speed < 3 }
                Declare `signal sped: real`: signal speed: real\r\nsignal sped: real\r\nrequirement A { speed > 0 and sped < 3 }
            unknown-name «bussy» `bussy` is not declared; did you mean `busy`?
                Change to `busy`: signal m: {idle, busy} requirement A { m == busy }
            unknown-name «T» `T` is not declared; define it with `const`
            duplicate «p» `p` is declared twice; remove or rename one
            duplicate «A» another block is named `A`; rename one
            cycle «a» `a` is defined in terms of itself; break the cycle
            cycle «1s + 1» this needs the `step` or `horizon` that it defines; write that directly
            duplicate «2s» another `step` has a different value; keep only one
            attribute «vacous» `vacous` is not a warning that can be allowed; use one of `vacuous`, `redundant`, `tautology`, `undecided`, `late-trigger`, `horizon-escape`, `undetermined`, `unreachable`, `overlap`, `breakable-assumption`, `likely-input`, `unused`, `precedence`
                Change to `vacuous`: @allow(vacuous) requirement A { p }
        "#]],
    );
}

#[test]
fn types() {
    let texts = [
        "signal x: real requirement A { x }",
        "signal p: bool requirement A { p > 1 }",
        "requirement A { p and p > 1 }",
        "signal m: {a, b} signal n: {c} requirement A { m == c or n == c }",
        "signal m: {a, b} requirement A { m < b }",
        "signal m: {a, b} requirement A { m }",
        "signal x: real const C = x",
        "param k: int requirement A { G[0, k] true }",
        "param a, b: int in [1, 2] requirement A { G[0, a * b] p }",
        "param d: duration in [1, 4] requirement A { G[2, d] p }",
        "param d: duration in [1, 4] requirement A { G[0, d / 2] p }",
        "requirement A { count[0, inf](p) > 1 }",
        "requirement A { x / (1 - 1) > 1 }",
        "requirement A { max(x, 1,5) > 1 }",
        "signal x: real in [2, 1]",
        "signal x: int in [0.2, 0.8]",
    ];
    check(
        &texts,
        expect![[r#"
            type «x» `x` is a number, where a condition is needed; compare it with something, as in `x > 0`
            type «p» `p` is true or false, where a number is needed; use a numeric signal or a constant
            type «p» `p` is used here as a number, but elsewhere it is true or false; use it in one way, or rename one of the two
            type «c» `c` is not a value of `m`; use one of `a`, `b`
            type «m < b» `m` is an enumeration, which has no order; compare it with `==` or `!=`
            type «m» `m` is an enumeration, where a condition is needed; compare it, as in `m == a`
            type «x» `C` depends on a signal, so it is no constant; use `let`
            type «k» `k` is not a constant number; write one, or use a `const`
            nonlinear «a * b» `a * b` is more than a sum of parameters, as a bound must be; give it a `param` of its own
            interval «[2, d]» this interval is empty for some values of its parameters; narrow their ranges
            unit «d / 2» `d / 2` can fall between two steps; use whole multiples of parameters and of the step
            interval «[0, inf]» `count` and `sum` need constant bounds of 10000000 steps at most; write such numbers
            type «x / (1 - 1)» this divides by zero; change the divisor
            syntax «1,5» this looks like a decimal comma; write a point, or put a space after the comma
            interval «[2, 1]» this range is empty, as 2 is above 1; swap its ends
                Swap the two: signal x: real in [1, 2]
            interval «[0.2, 0.8]» this range holds no whole number; widen it, or use `real`
        "#]],
    );
}

#[test]
fn time() {
    let texts = [
        "// Title\n\n/// Doc\nrequirement A { always[0, horizon] p }",
        "step 100ms\nrequirement A { p until[1, horizon] q }",
        "requirement A { G[0, 5ms] p }",
        "step 100ms requirement A { G[0, 0.25s] p }",
        "requirement A { G[0, 0.5] p }",
        "requirement A { G[5, 2] p }",
        "requirement A { G[-1, 2] p }",
        "step 1s requirement A { x > 2s }",
        "step 0s",
    ];
    check(
        &texts,
        expect![[r#"
            no-horizon «horizon» the file sets no `horizon`; add a line such as `horizon 100`, or write `inf` for no end
                Add `horizon 100`: // Title\n\nhorizon 100\n\n/// Doc\nrequirement A { always[0, horizon] p }
            no-horizon «horizon» the file sets no `horizon`; add a line such as `horizon 10s`, or write `inf` for no end
                Add `horizon 10s`: step 100ms\nhorizon 10s\nrequirement A { p until[1, horizon] q }
            unit «5ms» a time needs the duration of a step; add a line such as `step 1ms`
                Add `step 1ms`: step 1ms\n\nrequirement A { G[0, 5ms] p }
            unit «0.25s» 0.25s falls between two steps of 100ms; use `0.2s` or `0.3s`, or `step 50ms`, which would fit
                Change to `0.2s`: step 100ms requirement A { G[0, 0.2s] p }
                Change to `0.3s`: step 100ms requirement A { G[0, 0.3s] p }
                Change to `step 50ms`: step 50ms requirement A { G[0, 0.25s] p }
            unit «0.5» a bound with no unit counts steps, and 0.5 is not a whole number; for a time, add a unit such as `s`
            interval «[5, 2]» this interval is empty, as it starts at step 5 and ends at step 2; put the earlier bound first
                Swap the two: requirement A { G[2, 5] p }
            interval «-1» a bound cannot be negative; look back with `once` or `historically`
            unit «2s» a duration can be a bound, but not part of a value; remove the unit
            unit «0s» a step is a duration above zero, with a unit, as in `step 100ms`
        "#]],
    );
}

#[test]
fn warnings() {
    let texts = [
        "signal p, q: bool requirement A { p }",
        "// Limits\n/// Doc\nconst C = 1\nrequirement A { p }",
        "requirement A { always[0, 5] p and q -> r }",
    ];
    check(
        &texts,
        expect![[r#"
        unused «q» no block mentions `q`; use it or remove it
            Remove `q`: signal p: bool requirement A { p }
        unused «C» `C` is never used; use it or remove it
            Remove `C`: // Limits\nrequirement A { p }
        precedence «always[0, 5] p» `always` covers only `p`, not the implication after it; to cover that too, write `always (a -> b)`
            Apply `always` to the whole implication: requirement A { always[0, 5] (p and q -> r) }
            Keep the meaning, and show it with parentheses: requirement A { (always[0, 5] p) and q -> r }
    "#]],
    );
    for quiet in [
        "@allow(unused) const C = 1 @allow(precedence) requirement A { G[0, 5] p -> q }",
        "requirement A { always (always[0, 3] p -> q) }",
        "requirement A { always p -> always q; G F p -> q; G (p -> q) -> r }",
        "signal only_for_inclusion: bool",
    ] {
        assert_eq!(lower(quiet, Dialect::Stlr).diagnostics, []);
    }
    for half_typed in ["sped > 1", "(", ""] {
        let spec =
            lower(&format!("signal speed: real requirement A {{ {half_typed} }}"), Dialect::Stlr);
        assert!(spec.diagnostics.iter().all(Diagnostic::is_error), "{half_typed}");
    }
    assert_eq!(lower("G[0,5] p -> q", Dialect::Stl).diagnostics, []);
}

#[test]
fn a_half_typed_item_leaves_the_others_lowered() {
    let text = "signal p: bool\nsignal x: {on, \nlet a = p and\nrequirement A { (p\n\
        requirement B { p }\nrequirement C { a; x == on }\nrequirement D { not p }";
    let spec = lower(text, Dialect::Stlr);
    let codes: Vec<_> = spec.diagnostics.iter().map(|diagnostic| diagnostic.code).collect();
    assert_eq!(codes, [code::SYNTAX; 3]);
    let lowered: Vec<_> = spec.blocks.iter().map(|b| (&*b.name, b.body.is_some())).collect();
    assert_eq!(lowered, [("A", false), ("B", true), ("C", false), ("D", true)]);
    assert_eq!(spec.symbols[0].references.len(), 4);
}
