//! What the analyses say of small files.

use expect_test::{Expect, expect};

use super::*;

/// Each diagnostic with the text that it marks. A conflict's repairs stand under its first member.
fn check(text: &str, expected: Expect) {
    let spec = spec(text);
    let report = analysed(&spec, &Solver::default());
    let (mut lines, mut titles) = (String::new(), Vec::new());
    for diagnostic in report.diagnostics(&spec) {
        lines += &format!(
            "{} [{}]: {}\n",
            diagnostic.code,
            spec.text(diagnostic.place),
            diagnostic.message
        );
        for fix in diagnostic.fixes {
            if !titles.contains(&fix.title) {
                lines += &format!("    {}\n", fix.title);
                titles.push(fix.title);
            }
        }
    }
    expected.assert_eq(&lines);
}

#[test]
fn a_conflict_is_narrowed_to_its_parts_signals_and_steps() {
    check("G[0,5] (y > 0 && x > 3)\nF[2,4] x < 1", expect![[""]]);
}

#[test]
fn a_conflict_names_the_range_that_it_needs() {
    check("signal x: int in [0, 3]\nrequirement Far { next x >= 5 }", expect![[""]]);
}

#[test]
fn repairs_keep_units_and_reach_into_definitions() {
    let text = "step 100ms\nconst OPEN = 80\nlet open = angle >= OPEN
        requirement Opens { eventually[0s, 2s] open }
        requirement Slow { always[0ms, 3000ms] angle <= 72.5 }";
    check(text, expect![[""]]);
}

#[test]
fn a_repair_does_not_run_into_another_requirement() {
    check("F[0,2] p\nG[0,4] !p\nG[5,7] !p && G[0,9] (p -> x == 2)", expect![[""]]);
}

#[test]
fn an_equality_is_repaired_to_the_nearest_value() {
    check("x == 40\nx <= 12.5 || x > 90", expect![[""]]);
}

#[test]
fn conflicts_are_capped_and_the_cap_is_stated() {
    let spec = spec(&String::from_iter((0..12).map(|i| format!("p{i} && !p{i}\n"))));
    let report = analysed(&spec, &Solver::default());
    assert_eq!(report.conflicts.len(), 10);
    assert_eq!(report.findings[0].message, "there are more conflicts than the 10 shown");
}

#[test]
fn each_block_gets_its_most_specific_fault() {
    let text = "signal m, a, b: bool\nsignal x: real in [0, 9]\nlet guard = b -> a
        requirement On { G[0,9] (m -> a) }
        @allow(vacuous) requirement Off { G[0,9] (m -> !a) }
        requirement Never { G[0,9] (x > 10 -> a) }
        requirement Always { G[0,9] (m -> m) }
        requirement Low { G[0,9] (x < 5 and not b) }
        requirement Twin { G[0,9] (not b and x < 5) }
        requirement Named { G[0,9] guard }
        requirement Nested { G[0,3] (a -> G[0,2] (x > 7 -> m)) }
        requirement Rises { G[1,9] (rise(b) -> once[0,3] a) }";
    check(text, expect![[""]]);
}

#[test]
fn a_spent_budget_is_reported_and_proves_nothing() {
    let spec = spec("requirement A { G[0,9] (m -> a) }\nproperty P { m }");
    let (solver, spent) = (Solver::default(), Budget::unlimited().with_time(Default::default()));
    let mut report = consistency(&spec, &solver, &Budget::unlimited());
    complete(&spec, &Solver::default(), &spent, &mut report, &mut |_, _| {});
    assert_eq!(report.statuses, [Status::Consistent, Status::Undecided]);
    assert_eq!(
        Vec::from_iter(report.findings.iter().map(|finding| finding.code)),
        [code::UNDECIDED; 2]
    );
}

#[test]
fn commenting_out_leaves_just_the_members_with_their_names() {
    for text in [
        "/// One.\r\nrequirement R1 {\r\n  a\r\n} requirement R2 { p }\r\n\r\nrequirement R3 { b } requirement R4 { !p } // no",
        "(a /* one */ || c) && p\nb && !p",
    ] {
        let after = spec(&edited(text, &comment_out(&spec(text), &[1, 3])));
        let left = after.blocks.iter().filter(|block| !block.formula().unwrap().vars().is_empty());
        assert_eq!(Vec::from_iter(left.map(|block| &block.name)), ["R2", "R4"]);
    }
}

#[test]
fn an_example_starts_idle_then_fires_then_responds() {
    let spec =
        spec("G[0,100000] (request -> F[200,500] grant)\nG[0,100000] (grant -> F[1,50] !grant)");
    let shown =
        example(&spec, &Solver::default(), &Budget::unlimited(), Some(0), Wanted::default());
    let Example { signal, marks, vars, .. } = shown.unwrap().example;
    let rises = Vec::from_iter(vars.iter().map(|var| signal.track(var).changes()[1].0));
    assert!(vars.iter().all(|var| signal.track(var).at(0).is_zero()));
    assert_eq!(Vec::from_iter(marks.iter().map(|mark| mark.step)), rises);
    assert!((200..=500).contains(&(rises[1] - rises[0])));
}
