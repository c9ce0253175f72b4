//! Test threads have 2 MB of stack, as the server's workers do.

use super::*;
use crate::syntax::Span;
use crate::syntax::limits::{MAX_NESTING, MAX_TOKENS};

fn assert_refused(text: &str, dialect: Dialect) {
    let spec = lower(text, dialect);
    let codes: Vec<_> = errors(&spec).iter().map(|error| error.code).collect();
    let is_refusal = !codes.is_empty() && codes.iter().all(|code| *code == code::LIMIT);
    assert!(is_refusal, "{codes:?} for {}", &text[..text.len().min(80)]);
}

fn nested(open: &str, middle: &str, close: &str, depth: usize) -> String {
    format!("{}{middle}{}", open.repeat(depth), close.repeat(depth))
}

/// Definitions in which each `$` is the one before.
fn chain(keyword: &str, first: &str, next: &str, count: usize, last: &str) -> String {
    let at = |text: &str, n: usize| text.replace('$', &format!("d{n}"));
    let rest: String =
        (0..count).map(|n| format!("{keyword} d{} = {}\n", n + 1, at(next, n))).collect();
    format!("{keyword} d0 = {first}\n{rest}requirement A {{ {} }}", at(last, count))
}

#[test]
fn nesting_works_up_to_the_limit_and_is_refused_past_it() {
    for (open, close) in [("(", ")"), ("!", ""), ("(X ", ")"), ("p -> ", ""), ("", " U[0,1] p")] {
        assert_eq!(formulas(&nested(open, "p", close, MAX_NESTING), Dialect::Stl).len(), 1);
        assert_refused(&nested(open, "p", close, MAX_NESTING + 1), Dialect::Stl);
        assert_refused(&nested(open, "p", close, 20_000), Dialect::Stl);
    }
    assert_refused(&nested("(", "p", ")", 1_000_000), Dialect::Stl);
    assert_refused(&chain("let", "p", "X $", 3_000, "$"), Dialect::Stlr);
    assert_refused(&chain("let", "p", "$", 3_000, "$"), Dialect::Stlr);
}

#[test]
fn huge_numbers_and_bounds_are_refused() {
    for text in [
        "x > 1e999999999",
        "x > 1e-99999",
        "x > 1e9999 * 1e9999",
        "G[0, 1000000000000000000000000000000] p",
        "G[0, 1e15] X p",
        "once[0, 1e15] prev(x) > 0",
        "next(next(x, 1e15)) > 0",
    ] {
        assert_refused(text, Dialect::Stl);
    }
    formulas("G[0, 1e15] x > 1e9999", Dialect::Stl);
}

#[test]
fn definitions_that_double_are_refused() {
    assert_refused(&chain("let", "p", "$ and X $", 200, "$"), Dialect::Stlr);
    assert_refused(&chain("let", "x", "max($, $ + 1)", 200, "$ > 0"), Dialect::Stlr);
    assert_refused(&chain("const", "3", "$ * $", 200, "x > $"), Dialect::Stlr);
    assert_refused(&(nested("abs(", "x", " - 1)", 200) + " > 0"), Dialect::Stl);
    assert_refused(
        &format!("let f(p) = p and X p requirement A {{ {} }}", nested("f(", "p", ")", 60)),
        Dialect::Stlr,
    );
    assert_refused(&"if p then q else ".repeat(50_000), Dialect::Stl);
    assert_refused(&format!("x{} > 0", " + (if p then 1 else 0)".repeat(40)), Dialect::Stl);
    formulas(&chain("let", "x", "$ + $", 200, "$ > 0"), Dialect::Stlr);
}

#[test]
fn a_flat_formula_of_50_000_terms_works() {
    let join = |joint| (0..50_000).map(|n| format!("x{n}")).collect::<Vec<_>>().join(joint);
    assert_eq!(formulas(&join(" && "), Dialect::Stl).len(), 50_000);
    assert_eq!(formulas(&(join(" + ") + " > 0"), Dialect::Stl)[0].vars().len(), 50_000);
}

#[test]
fn a_file_of_too_many_tokens_is_refused_until_it_is_cut() {
    let text = "p&".repeat(MAX_TOKENS / 2) + "p";
    assert_refused(&text, Dialect::Stl);
    let mut document = Document::new(&text, Dialect::Stl);
    document.edit(Span::new(3, text.len()), "");
    assert_eq!(document.items(), Document::new("p&p", Dialect::Stl).items());
}
