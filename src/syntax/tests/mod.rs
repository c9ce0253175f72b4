mod ebnf;
mod grammars;

use std::sync::Arc;

use expect_test::{Expect, expect};
use fastrand::Rng;

use super::*;

const DIALECTS: [Dialect; 3] = [Dialect::Stlr, Dialect::Stl, Dialect::Mltl];

const PIECES: &str = "if|then|else|forall i in|..|in {|transitions T of|when|input|initially|\
    requirement|scenario|signal|param|let|const|step|horizon|include|@allow(a-b)|\
    @|A|x|é|F|G|X|U|R|min|next|since|always|not|and|real|in|true|1|2.|e|1e-|5s|(|)|[|]|{|}|[0,1]|\
    ;|,|:|=|<|>|-|*|/|!|&|≤|\"|\"a b\"|//|///|#|/*|*/| | | |\n|\n|\r\n|\r|requirement B { x }\n";

fn pick<'a>(rng: &mut Rng, choices: &'a str) -> &'a str {
    rng.choice(choices.split('|').collect::<Vec<_>>()).unwrap()
}

fn noise(rng: &mut Rng, length: usize) -> String {
    (0..length).map(|_| if rng.u8(..15) == 0 { "|" } else { pick(rng, PIECES) }).collect()
}

/// A formula with `~` wherever space may stand.
fn formula(rng: &mut Rng, depth: usize) -> String {
    let term = |rng: &mut Rng| {
        pick(rng, "x|X|step|-~x|1/3|2~*~min|¦x~-~F¦|max(~x~,~1~)|next(x~,~2~s)|¦¦x¦~-~1¦")
            .replace('¦', "|")
    };
    let operand = |rng: &mut Rng| formula(rng, depth.saturating_sub(1));
    match rng.u8(..if depth == 0 { 2 } else { 9 }) {
        0 => pick(rng, "p|G|release|TRUE|a_rather_long_name_for_a_signal").to_owned(),
        1 => format!("{}~{}~{}", term(rng), pick(rng, "<|≥|=="), term(rng)),
        2 => format!("(~{}~)", operand(rng)),
        3 => format!("{}~{}", pick(rng, "!|not |X |G~[~0~,~1~]|always |prev "), operand(rng)),
        4 => format!("if {} then {} else {}", operand(rng), term(rng), operand(rng)),
        5 => pick(
            rng,
            "v~[~1~]|x in~{~a~,~b~}|x not in~[~1~,~2~]|f~(~p~,~2~s~)|(forall i in 0~..~N~:~p)",
        )
        .to_owned(),
        _ => {
            let operator = pick(rng, "&&|¦|¦¦| or |->| U~[0,~2]| since ").replace('¦', "|");
            format!("{}~{operator}~{}", operand(rng), operand(rng))
        }
    }
}

fn untidy_file(rng: &mut Rng, dialect: Dialect) -> String {
    let mut text = String::new();
    for _ in 0..rng.usize(1..4) {
        let (first, second) = (formula(rng, 4), formula(rng, 1));
        text += &match rng.u8(..6) {
            _ if dialect.is_plain() => format!("~{first}~\n"),
            0 => "~signal a~,~b~:~real in~[~-1~,~2~]~\nparam m~:~{~on~,~off~}\n".to_owned(),
            1 => format!("~@allow(~unused~)~let f~=~{first}~\n"),
            3 => format!("transitions T of m~{{~initially a~;~a~,~b~->~c when {second}~}}~"),
            2 => format!("/// Doc\nproperty \"P 1\"~{{~{first}~;~{second}~}}~"),
            _ => format!("~requirement A~{{~{first}~}}~\n"),
        };
    }
    let mut gap = || match rng.u8(..40) {
        0 => pick(rng, "\n|\n\n\n| // c \n|/* c */|\n# c\n|\t"),
        n => ["", " "][usize::from(n % 2)],
    };
    text.split('~').flat_map(|piece| [piece, gap()]).collect()
}

#[test]
fn an_incremental_parse_equals_a_fresh_one() {
    let mut rng = Rng::with_seed(1);
    for round in 0..240 {
        let dialect = DIALECTS[round % 3];
        let mut text =
            if rng.bool() { noise(&mut rng, 60) } else { untidy_file(&mut rng, dialect) };
        let mut document = Document::new(&text, dialect);
        for _ in 0..25 {
            let offsets: Vec<_> = text.char_indices().map(|c| c.0).chain([text.len()]).collect();
            let start = rng.usize(..offsets.len());
            let end = (start + rng.usize(..4).pow(2)).min(offsets.len() - 1);
            let (span, length) = (Span::new(offsets[start], offsets[end]), rng.usize(..3));
            let inserted = noise(&mut rng, length);
            text.replace_range(span.range(), &inserted);
            document.edit(span, &inserted);
            assert_eq!(document.items(), Document::new(&text, dialect).items(), "{text:?}");
            assert_eq!(document.items().iter().map(|i| &*i.text).collect::<String>(), text);
            document.errors().for_each(|error| _ = document.slice(error.span));
        }
    }
}

#[test]
fn an_edit_reparses_only_the_item_that_it_touches() {
    let text: String = (0..50).map(|n| format!("requirement R{n} {{ x > {n} }}\n")).collect();
    let before = Document::new(&text, Dialect::Stlr);
    for typed in ["and (", "1", "}"] {
        let mut after = before.clone();
        after.edit(Span::at(text.find("x > 20").unwrap()), typed);
        let is_kept =
            |old: &&Item| after.items().iter().any(|i| Arc::ptr_eq(&i.parsed, &old.parsed));
        assert_eq!(before.items().iter().filter(is_kept).count(), before.items().len() - 1);
    }
}

#[test]
fn formatting_is_idempotent_and_keeps_every_token() {
    let (mut rng, mut formatted) = (Rng::with_seed(2), 0);
    for round in 0..1500 {
        let dialect = DIALECTS[round % 2];
        let text = untidy_file(&mut rng, dialect);
        let document = Document::new(&text, dialect);
        if document.errors().next().is_some() {
            assert_eq!(format(&document), None);
            continue;
        }
        let once = Document::new(&format::lay_out(&document), dialect);
        let tokens = |document: &Document| -> Vec<_> {
            document.tokens().map(|t| (t.kind, document.slice(t.span).trim().to_owned())).collect()
        };
        assert_eq!(tokens(&once), tokens(&document), "{text}");
        assert_eq!(format(&document).unwrap(), once.rope().to_string(), "{text}");
        assert_eq!(format::lay_out(&once), once.rope().to_string(), "{text}");
        formatted += 1;
    }
    assert!(formatted > 1000, "only {formatted} files were well formed");
}

#[test]
fn the_formatter_tidies_space_and_breaks_long_lines() {
    let text = "\n\nstep  100 ms  # tick\r\nsignal a,b :real in[ - 1,1/3 ] signal m:{ on,off }\n\n\n\
        /// Doc\n@allow( vacuous,property-fails ) requirement A\n{ always [ 0,5 ](! p->| a-b |<2) }\n\
        requirement B { p; // why\nq and\nr }\n\
        scenario C { always (the_first_long_condition and the_second_long_condition -> \
        eventually[0, 10] the_long_response_to_both_of_them) }";
    let formatted = format(&Document::new(&text.replace('\r', ""), Dialect::Stlr)).unwrap();
    expect![[r#"
        step 100ms # tick
        signal a, b: real in [-1, 1/3]
        signal m: {on, off}

        /// Doc
        @allow(vacuous, property-fails)
        requirement A { always[0, 5] (!p -> |a - b| < 2) }
        requirement B {
            p; // why
            q and
                r
        }
        scenario C {
            always (the_first_long_condition and the_second_long_condition
                -> eventually[0, 10] the_long_response_to_both_of_them)
        }
    "#]]
    .assert_eq(&formatted);
    let windows = |text: &str| text.replace('\r', "").replace('\n', "\r\n");
    assert_eq!(format(&Document::new(&windows(text), Dialect::Stlr)), Some(windows(&formatted)));
}

fn check_errors(dialect: Dialect, texts: &[&str], expected: Expect) {
    let mut report = String::new();
    for text in texts {
        let document = Document::new(text, dialect);
        report += &format!("{}\n", text.escape_debug());
        for error in document.errors() {
            report += &format!("    «{}» {}\n", document.slice(error.span), error.message);
        }
    }
    expected.assert_eq(&report);
}

#[test]
fn a_syntax_error_says_what_to_do() {
    let texts = [
        "requirement A { x > }",
        "requirement A { x and\nrequirement B { (y }",
        "requirement A { x = 3; y) ; G[0 5] z; G[5] z; G[0, 5) z }",
        "requirement A { x < 1,5; G[0,2,5] p; x < 1,000 }",
        "requirement A { p\n q }",
        "requirement A { sin(x) > 0; p AND q; G[0, 5sec] p; alwys[0, 1] p }",
        "requirement A { x <> 1; x =< 1; p <=> q; x in [0, 1]; G(0,5) p }",
        "requirement A { G[0, T s] p; x > 1_000; x > 1.000,5; x > 1,000.5 }",
        "requirement A { if p then q; if p; forall i in 0: p; x in 1; x in [0, 1) }",
        "transitions T of m { a -> b if p; initially; a b }",
        "transitions T { a -> b }",
        "requirement A { }",
        "requirement A { p",
        "requirement SRS-4 { p }",
        "requirment A { p }",
        "always p",
        "signal x real",
        "signal x: float",
        "signal until: bool",
        "let a =",
        "const A 3",
        "include common",
        "@allow vacuous requirement A { p }",
        "let a = x ^ 2 /* never",
        "let a = X[1, 2] p",
        "solid cube\nfacet normal 0 0 1\n",
    ];
    check_errors(
        Dialect::Stlr,
        &texts,
        expect![[r#"
            requirement A { x > }
                «>» something is missing after `>`; add a number or a signal
            requirement A { x and\nrequirement B { (y }
                «and» something is missing after `and`; add a formula or a value
                «(» this `(` is never closed; add `)`
            requirement A { x = 3; y) ; G[0 5] z; G[5] z; G[0, 5) z }
                «=» `=` only defines; compare with `==`
                «)» this `)` closes nothing; remove it
                «5» an interval has two bounds with a comma between, as in `[0, 5]`
                «]» an interval has two bounds with a comma between, as in `[0, 5]`
                «)» an interval includes both of its ends; close it with `]`
            requirement A { x < 1,5; G[0,2,5] p; x < 1,000 }
                «1,5» `1,5` looks like a decimal comma; write `1.5`
                «2,5» `2,5` looks like a decimal comma; write `2.5`
                «1,000» `1,000` looks like a decimal comma; write `1.000`, or `1000` if it marks thousands
            requirement A { p\n q }
                «q» `q` starts another formula; end the one before it with `;`
            requirement A { sin(x) > 0; p AND q; G[0, 5sec] p; alwys[0, 1] p }
                «AND» operators are in lower case; write `and`
                «sec» `sec` is not a unit of time; use `ns`, `us`, `ms`, `s`, `min` or `h`, or multiply with `*`
                «alwys» `alwys` is not an operator that takes an interval; use one such as `always`, `eventually` or `until`
            requirement A { x <> 1; x =< 1; p <=> q; x in [0, 1]; G(0,5) p }
                «<>» `<>` is written `!=`
                «=<» `=<` is written `<=`
                «<=>» `<=>` is written `<->`
                «(» an interval stands in square brackets, as in `[0, 5]`
            requirement A { G[0, T s] p; x > 1_000; x > 1.000,5; x > 1,000.5 }
                «s» a unit follows only a number; write `* 1s`
                «1_000» a number has no separators and one decimal point at most; write it as `1234.5`
                «1.000,5» `1.000,5` looks like a decimal comma; write `1000.5`
                «1,000.5» a number has no separators and one decimal point at most; write it as `1234.5`
            requirement A { if p then q; if p; forall i in 0: p; x in 1; x in [0, 1) }
                «;» an `if` needs its `else`; to ask nothing otherwise, write `c -> p`
                «;» an `if` needs its `then`, as in `if c then a else b`
                «:» write a quantifier as `forall i in 0..3: valve[i]`
                «1» after `in`, write a range such as `[0, 1]` or values such as `{on, off}`
                «)» a range has two ends and includes both, as in `[0, 1]`
            transitions T of m { a -> b if p; initially; a b }
                «if» a row is `off, paused -> run when start;` or `initially off;`
                «;» a row is `off, paused -> run when start;` or `initially off;`
                «b» a row is `off, paused -> run when start;` or `initially off;`
            transitions T { a -> b }
                «{» `{` does not belong here; write `transitions Name of mode { … }`
            requirement A { }
                «}» this block is empty; write a formula between its braces
            requirement A { p
                «{» this `{` is never closed; add `}`
            requirement SRS-4 { p }
                «-» `-` does not belong here; write `requirement Name { … }`, and quote a name that is not one word
            requirment A { p }
                «requirment» `requirment` does not start an item; did you mean `requirement`?
            always p
                «always» `always` does not start an item; declare with `signal`, `const` or `let`, and put a formula inside `requirement Name { … }`
            signal x real
                «real» `real` does not belong here; write `signal name: type`, where the type is `bool`, `int`, `real`, `real in [0, 5]` or values such as `{on, off}`
            signal x: float
                «float» `float` does not belong here; write `signal name: type`, where the type is `bool`, `int`, `real`, `real in [0, 5]` or values such as `{on, off}`
            signal until: bool
                «until» `until` is a reserved word; write `signal name: type`, where the type is `bool`, `int`, `real`, `real in [0, 5]` or values such as `{on, off}`, with another name
            let a =
                «=» something is missing after `=`; add a formula or a value
            const A 3
                «3» `3` does not belong here; write `const LIMIT = 80`
            include common
                «common» `common` does not belong here; write `include "common.stlr"`
            @allow vacuous requirement A { p }
                «vacuous» `vacuous` does not belong here; an attribute stands before an item, as in `@allow(vacuous) requirement …`
            let a = x ^ 2 /* never
                «^» there are no powers; write a product, as in `x * x`
            let a = X[1, 2] p
                «[» `X` takes no interval; for a distance write `next(p, 3)`
            solid cube\nfacet normal 0 0 1\n
                «» this file is a 3D model, not Signal Temporal Logic
        "#]],
    );
    check_errors(
        Dialect::Stl,
        &["(a && b\nc d\n|x > 1", "&& a", "a)"],
        expect![[r#"
        (a && b\nc d\n|x > 1
            «(» this `(` is never closed; add `)`
            «d» an operator is missing between `c` and `d`; add one, such as `and`
        && a
            «&&» a formula cannot start with `&&`; put an operand first
        a)
            «)» this `)` closes nothing; remove it
    "#]],
    );
}

#[test]
fn a_dialect_comes_from_the_extension_or_the_first_words() {
    let of = |path: &str, text| Dialect::of(Some(path.as_ref()), text);
    assert_eq!(of("a.STLR", "p"), Dialect::Stlr);
    assert_eq!(of("a.ltlf", "p"), Dialect::Mltl);
    assert_eq!(of("a.stl", "step > 3"), Dialect::Stl);
    assert_eq!(of("a.stl", "// c\nstep 3s"), Dialect::Stlr);
    assert_eq!(Dialect::of(None, "G[0,1] p"), Dialect::Stl);
    assert_eq!(Dialect::of(None, ""), Dialect::Stlr);
}
