use super::*;
use crate::logic::{Binary, Interval, Rational, Relation, Sort, Term, Unary, Var};

const HEAD: &str = "step 100ms horizon 2s const T = 3 let low = x < 1
    signal p, q, r: bool signal x, y: real signal m, n: {on, off} signal k: {off, broken}";

fn formula(text: &str) -> Formula {
    formulas(&format!("{HEAD} requirement A {{ {text} }}"), Dialect::Stlr).remove(0)
}

#[test]
fn operators_lower_to_the_logic() {
    let [p, q] = ["p", "q"].map(|name| Formula::bool(Var::signal(name, Sort::Bool)));
    let (x, window) = (Term::var(Var::signal("x", Sort::Real)), Interval::new(1, 2));
    for (word, operator) in [
        ("always", Unary::Always),
        ("eventually", Unary::Eventually),
        ("historically", Unary::Historically),
        ("once", Unary::Once),
    ] {
        assert_eq!(
            formula(&format!("{word}[1, 2] p")),
            Formula::unary(operator, window, p.clone())
        );
    }
    for (words, operator) in [
        ("until U", Binary::Until),
        ("release R", Binary::Release),
        ("strict_until sU", Binary::StrictUntil),
        ("strict_release sR", Binary::StrictRelease),
        ("since", Binary::Since),
    ] {
        let expected = Formula::binary(operator, window, p.clone(), q.clone());
        words.split(' ').for_each(|w| assert_eq!(formula(&format!("p {w}[1, 2] q")), expected));
    }
    let limit = Term::constant("-1/20".parse().unwrap());
    let expected = Formula::compare(x.shifted(2) - x.shifted(-1), Relation::AtMost, limit);
    assert_eq!(formula("next(x, 200ms) - prev(x) <= -0.05"), expected);
    assert_eq!(formula("not p -> q"), (!p).implies(q));
}

#[test]
fn spellings_and_precedence() {
    for (written, meant) in [
        ("!x > 3", "not (x > 3)"),
        ("¬p ∧ ~q ∨ r → p ↔ q", "(((not p) and (not q)) or r) implies (p iff q)"),
        ("p <-> q => r", "p iff (q -> r)"),
        ("p & q | r || p && q", "(p and q) or r or (p and q)"),
        ("G[0,1] p U[0,2] q R[0,3] r & p", "(((G[0,1] p) U[0,2] q) R[0,3] r) and p"),
        ("G p; p U q", "G[0, 20] p and p U[0, horizon] q"),
        ("F[0.3s, 2 * T + 1s] tRuE", "F[3, 16] true"),
        ("F[3/10s, 1min / 1 s] p", "F[3, 60] p"),
        ("X p & next p & next(p, 2)", "F[1,1] p & F[1,1] p & F[2,2] p"),
        ("rise(p)", "p and not once[1,1] p"),
        ("fall(p)", "not p and prev p"),
        ("0 < x <= y", "0 < x and x <= y"),
        ("x > .02 + 3. - 1e-2 + 1E+1", "x > 1301/100"),
        ("x − 1 ≤ 2 × y ∧ x ≠ –1", "x - 1 <= y * 2 and x != -1"),
        ("x - y - 1 > 6 / 2 / 3", "x > y + 2"),
        ("|x - y| > 1 | p", "abs(x - y) > 1 or p"),
        ("p || ||x| - y| > 1 || q", "p or abs(abs(x) - y) > 1 or q"),
        ("X |x| > 1 | X -x > 1", "(next abs(x) > 1) or (next 0 - x > 1)"),
        ("min(x, y) < max(1, 3, 2)", "-max(-x, -y) < T"),
        ("low", "x < 1"),
        ("p == q & p != true", "(p <-> q) & !(p <-> true)"),
        ("off == m & k == off", "m == off & k == off"),
    ] {
        assert_eq!(formula(written), formula(meant), "{written}");
    }
    assert_ne!(formula("m == on"), formula("m == off"));
}

#[test]
fn words_are_names_where_no_operator_can_stand() {
    for (text, signals) in [
        ("X_over && !Xover && X over && F > 3", "X_over Xover over F"),
        ("F - 3 > X - G", "F X G"),
        ("F | X | G", "F X G"),
        ("X U[0,1] U R[0,1] R", "X U R"),
        ("step > min && min(step, max) > 2 && next && once", "step min max next once"),
        ("signal & release & since & horizon & größe", "signal release since horizon größe"),
    ] {
        for spec in [
            lower(text, Dialect::Stl),
            lower(&format!("requirement property {{\n{text}\n}}"), Dialect::Stlr),
        ] {
            assert!(!spec.has_errors(), "{:?}", errors(&spec));
            let names: Vec<&str> = spec.signals.iter().map(|var| var.name.as_str()).collect();
            assert_eq!(names.join(" "), signals);
        }
    }
}

#[test]
fn each_conjunct_of_a_plain_file_is_a_requirement() {
    let text = "(a && (b && c))\n# note\nd ||\n e\n && F\n|x| > 1\n-x > 2\n(f\n | g)\n| h\n";
    let spec = lower(text, Dialect::Stl);
    let blocks =
        spec.blocks.iter().map(|block| format!("{}: {}", block.name, spec.text(block.place)));
    assert_eq!(
        blocks.collect::<Vec<_>>().join("; ").replace('\n', ""),
        "R1: a; R2: b && c; R3: d || e && F; R4: |x| > 1; R5: -x > 2; R6: (f | g)| h"
    );
    assert_eq!(
        formulas("a U[0,1] b R[0,1] c", Dialect::Mltl),
        formulas("a sU[0,1] b sR[0,1] c", Dialect::Stl)
    );
    assert_eq!(
        formulas("H[0,1] S | O[1,2] O S[1,3] H\nS T[0,2] T", Dialect::Mltl),
        formulas(
            "historically[0,1] S | once[1,1] (once[1,2] O since[0,2] H)\n!once[0,0] (!S since[0,2] !T)",
            Dialect::Stl
        )
    );
}

#[test]
fn an_alias_takes_its_type_from_its_use() {
    let spec = lower("let a = x let b = p requirement A { b and a > 1 }", Dialect::Stlr);
    assert_eq!(spec.signals, [Var::signal("x", Sort::Real), Var::signal("p", Sort::Bool)]);
}

#[test]
fn clauses_locate_bounds_and_thresholds() {
    let spec = lower(&format!("{HEAD} requirement A {{ G[T, 1s] (2 * T < x) }}"), Dialect::Stlr);
    let body = spec.blocks[0].body.as_ref().unwrap();
    let text = |span| spec.document(FileId::ROOT).slice(span);
    let (Detail::Bounds(bounds), [comparison]) = (&body.detail, &body.children[..]) else {
        panic!()
    };
    assert_eq!(
        bounds.each_ref().map(|b| (text(b.span), b.steps)),
        [("T".into(), 3), ("1s".into(), 10)]
    );
    let Detail::Threshold(threshold) = &comparison.detail else { panic!() };
    assert_eq!((text(threshold.span), &threshold.value), ("2 * T".into(), &Rational::from(6)));
    assert_eq!(comparison.with_threshold(&9.into()), Some(formula("9 < x")));
}

#[test]
fn a_block_knows_the_declarations_that_it_needs() {
    let text = "// Title\n\nstep S\nconst S = 1s\n/// Speed\nsignal v: real // m/s\nsignal p: bool\n\
        let fast = v > 3\n/// Why\nrequirement A { fast }\nrequirement B { p }";
    let spec = lower(text, Dialect::Stlr);
    let needed: Vec<_> = spec.declarations_for(&spec.blocks[..1]);
    let needed: Vec<_> = needed.into_iter().map(|place| spec.text(place)).collect();
    assert_eq!(
        needed,
        ["step S", "const S = 1s", "/// Speed\nsignal v: real // m/s", "let fast = v > 3"]
    );
    assert_eq!(spec.blocks[0].doc.as_deref(), Some("Why"));
}

#[test]
fn the_shared_benchmarks_lower() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/benchmarks");
    let Ok(table) = std::fs::read_to_string(folder.join("expected.tsv")) else {
        return eprintln!("skipped: ../shared is absent");
    };
    for row in table.lines().skip(1) {
        let [file, verdict, ..] = row.split('\t').collect::<Vec<_>>()[..] else { panic!("{row}") };
        let spec = Spec::new(None, Disk.load(&folder.join(file)).unwrap(), &Disk);
        let first = errors(&spec).first().map(|error| error.code);
        assert_eq!(first, (verdict == "invalid").then_some(code::SYNTAX), "{file}");
        assert!(file != "paper/railroad.stl" || spec.blocks.len() == 4);
    }
}

#[test]
fn no_interval_has_no_end_unless_there_is_a_horizon() {
    let of = |head: &str, text: &str| {
        formulas(&format!("{head} requirement A {{ {text} }}"), Dialect::Stlr)
    };
    let endless = of("", "G (p -> once q U r)");
    assert_eq!(endless[0].horizon(), crate::logic::FOREVER);
    assert_eq!(endless, of("horizon 5", "G[0, inf] (p -> once[0, inf] q U[0, inf] r)"));
    assert_eq!(endless, formulas("G (p -> once q U r)", Dialect::Stl));
    assert_eq!(of("const inf = 3", "G[0, inf] p"), of("", "G[0, 3] p"));
    assert_eq!(of("", "p weak_until[1, 4] q"), of("", "q sR[1, 4] (p or q)"));

    let bounded = lower("horizon 5 requirement A { G (p -> once q U r) }", Dialect::Stlr);
    assert_eq!(bounded.without_horizon().unwrap().blocks[0].formula(), endless.first());
    let finite = Spec::new(Some("a.ltlf".as_ref()), Document::new("G p", Dialect::Mltl), &Disk);
    assert_eq!(errors(&finite)[0].code, code::NO_HORIZON);
}

#[test]
fn inputs_and_outputs_are_signals_with_a_role() {
    let text =
        "input a, input: bool input param k: int @determined output output: bool output y: bool
        let b = not input requirement A { a and b and output and y and k > 0 }";
    let spec = lower(text, Dialect::Stlr);
    assert_eq!(spec.diagnostics, []);
    let names =
        |vars: &[crate::logic::Var]| Vec::from_iter(vars.iter().map(|var| var.name.clone()));
    assert_eq!(names(&spec.inputs), ["a", "input", "k"]);
    assert_eq!(names(&spec.determined), ["output"]);
    assert!(spec.inputs[2].fixed && spec.signals.len() == 5);
}
