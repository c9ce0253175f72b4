use expect_test::{Expect, expect};

use crate::analysis::edited::edited;
use crate::analysis::tests::{analysed, spec};
use crate::analysis::{Realizable, Report, code, isolate};
use crate::solver::{Budget, Solver};
use crate::spec::{Diagnostic, Spec};

const LAMP: &str = "input on, dark, away: bool\noutput lamp: bool
requirement Lights { always (on and dark -> lamp) }
requirement Saves { always (on and away -> not lamp) }\n";

const RELAY: &str = "step 1s\ninput cold, hot: bool\noutput heat: bool
requirement Heats { always (cold -> eventually[0s, 3s] heat) }
requirement Rests { always (hot -> always[0s, 5s] not heat) }
assumption Cools { always (hot -> not once[0s, 4s] cold and not cold) }\n";

fn report(spec: &Spec) -> Report {
    analysed(spec, &Solver::default())
}

fn found(spec: &Spec, code: &str) -> Vec<Diagnostic> {
    report(spec).diagnostics(spec).into_iter().filter(|found| found.code == code).collect()
}

/// The text that each diagnostic marks, then the first one's message and fixes.
fn check(text: &str, code: &str, expected: Expect) {
    let spec = spec(text);
    let all = found(&spec, code);
    let marked = all.iter().map(|found| format!("«{}»", spec.text(found.place)));
    let first = all.iter().take(1).flat_map(|first| {
        [first.message.clone()].into_iter().chain(first.fixes.iter().map(|fix| fix.title.clone()))
    });
    expected.assert_eq(&String::from_iter(marked.chain(first).map(|line| line + "\n")));
}

fn sets(text: &str) -> (Option<Realizable>, Vec<Vec<String>>) {
    let spec = spec(text);
    let report = report(&spec);
    (report.realizable, crate::api::unrealizable_names(&spec, &report))
}

#[test]
fn triggers_that_coincide() {
    check(
        LAMP,
        code::UNREALIZABLE,
        expect![[r#"
        «on and dark -> lamp»
        «on and away -> not lamp»
        no controller can meet `Lights` and `Saves`: if `dark` and `away` come together while `on`, `Lights` needs `lamp` and `Saves` needs `not lamp`; loosen one of them, or assume that such inputs never come
        Give `Lights` priority: add `not dark` to the trigger of `Saves`
        Give `Saves` priority: add `not away` to the trigger of `Lights`
        Assume `always not (on and dark and away)`
    "#]],
    );
}

#[test]
fn a_deadline_within_a_hold() {
    check(
        RELAY,
        code::UNREALIZABLE,
        expect![[r#"
        «cold -> eventually[0s, 3s] heat»
        «hot -> always[0s, 5s] not heat»
        no controller can meet `Heats` and `Rests`: if `hot` holds at 0s and `cold` at 1s, then at 4s `Heats` needs `eventually[0s, 3s] heat` and `Rests` needs `always[0s, 5s] not heat`; loosen one of them, or assume that such inputs never come
        Give `Rests` priority: add `not once[0s, 5s] hot` to the trigger of `Heats`
        Assume `always not (cold and once[0s, 5s] hot)`
        Change the upper bound `5s` to `3s` in `Rests`
    "#]],
    );
}

#[test]
fn only_the_clashing_part_is_marked_and_what_leads_there_is_named() {
    let text = "input go, a, b: bool\noutput armed, y, z: bool
        requirement Arms { always (go -> next armed) }
        requirement Sets { always (a -> z); always (armed and a -> y) }
        requirement Clears { always (armed and b -> not y) }";
    check(
        text,
        code::UNREALIZABLE,
        expect![[r#"
            «Arms»
            «armed and a -> y»
            «armed and b -> not y»
            no controller can meet `Sets` and `Clears`, given `Arms`: if `a` and `b` come together while `armed`, `Sets` needs `y` and `Clears` needs `not y`; loosen one of them, or assume that such inputs never come
            Give `Sets` priority: add `not a` to the trigger of `Clears`
            Give `Clears` priority: add `not b` to the trigger of `Sets`
            Assume `always not (a and b)`
        "#]],
    );
}

#[test]
fn rows_of_a_table_that_apply_at_once() {
    let text = "input start, fault: bool\noutput mode: {off, run, failed}
        transitions Modes of mode { initially off; off -> run when start; off -> failed when fault; }";
    check(
        text,
        code::UNREALIZABLE,
        expect![[r#"
            «off -> run when start»
            no controller can meet `Modes`: at step 1, `Modes` needs `off -> run when start` and `off -> failed when fault`; loosen it, or assume that such inputs never come
        "#]],
    );
}

#[test]
fn a_controller_cannot_see_ahead() {
    let text = "input a: bool\noutput y: bool\nrequirement Foretells { always (y <-> next a) }";
    check(
        text,
        code::UNREALIZABLE,
        expect![[r#"
        «y <-> next a»
        no controller can meet `Foretells`: at step 1, `Foretells` needs `y <-> next a`, which cannot be ensured; loosen it, or assume that such inputs never come
    "#]],
    );
    let caption = |text| report(&spec(text)).unrealizable.remove(0).defeat.unwrap().caption;
    assert!(caption(text).contains("Other outputs would cope"));
    assert!(caption(LAMP).ends_with("No other outputs would do."));
}

#[test]
fn every_repair_makes_the_file_realizable() {
    for spec in [LAMP, RELAY].map(spec) {
        let fixes = found(&spec, code::UNREALIZABLE).remove(0).fixes;
        assert!(!fixes.is_empty());
        for fix in fixes {
            assert_eq!(report(&edited(&spec, &fix)).realizable, Some(Realizable::Yes), "{fix:?}");
        }
    }
}

#[test]
fn each_separate_set_is_found() {
    let second = "output fan: bool
        requirement Blows { always (dark -> fan) } requirement Idles { always (away -> not fan) }";
    let (realizable, mut names) = sets(&format!("{LAMP}{second}"));
    names.sort();
    assert_eq!(realizable, Some(Realizable::No));
    assert_eq!(names, [["Blows", "Idles"], ["Lights", "Saves"]]);
    let apart = "assumption Apart { always not (dark and away) }";
    assert_eq!(sets(&format!("{LAMP}{second}{apart}")), (Some(Realizable::Yes), Vec::new()));
    assert_eq!(sets(&LAMP.replace("input", "output")), (None, Vec::new()));
}

#[test]
fn a_conflict_is_unrealizable_and_is_marked_once() {
    let text = format!("{LAMP}output y: bool requirement A {{ y }} requirement B {{ not y }}");
    assert_eq!(sets(&text), (Some(Realizable::No), vec![vec!["A".to_owned(), "B".to_owned()]]));
    assert_eq!(found(&spec(&text), code::UNREALIZABLE), []);
}

#[test]
fn a_conflict_that_no_play_ends_is_defeated_by_any_inputs() {
    let spec = spec(
        "input a: bool output y: bool assumption Comes { always eventually a }
         requirement Answers { always (a -> y) } requirement Rests { eventually always not y }",
    );
    let shown = super::defeating_inputs(&spec, &Solver::default(), &Budget::unlimited());
    expect![["No signal meets `Answers` and `Rests`, so all inputs that keep the assumptions defeat every controller. This one breaks `Rests`."]]
        .assert_eq(&shown.ok().unwrap().caption);
}

#[test]
fn winning_by_breaking_an_assumption_is_warned_of() {
    let text = format!("{LAMP}assumption Day {{ not dark }} assumption Off {{ always not lamp }}");
    assert_eq!(sets(&text).0, Some(Realizable::Yes));
    check(
        &text,
        code::BREAKABLE_ASSUMPTION,
        expect![[r#"
        «Off»
        a controller can make `Off` impossible to keep, and then owes nothing; assume only what the environment can ensure, and make the rest a requirement
    "#]],
    );
}

#[test]
fn an_isolated_set_keeps_the_assumptions_that_bear_on_it() {
    let spec = spec(&format!("{RELAY}input door: bool assumption Shut {{ not door }}"));
    let text = isolate(&spec, report(&spec).isolable().next().unwrap());
    assert!(text.contains("Cools") && !text.contains("door"), "{text}");
    assert_eq!(sets(&text).1, [["Heats", "Rests"]]);
}

#[test]
fn signals_that_only_trigger_are_offered_as_inputs() {
    let blocks = "requirement A { always (a -> y) }\nrequirement B { always (b > 1 -> not y) }\n";
    check(
        blocks,
        code::LIKELY_INPUT,
        expect![[r#"
        «a»
        `a` and `b` stand only in triggers, and if the environment chooses them, no controller can meet `A` and `B`: if `a` and `b > 1` come together, `A` needs `y` and `B` needs `not y`; declare them as inputs to see this fault
        Declare `a` and `b` as inputs
    "#]],
    );
    for (before, after) in [
        ("", "input a: bool\ninput b: real\nsignal y: bool\n\n"),
        (
            "signal y, a: bool // c\nsignal b: int\n",
            "input a: bool\nsignal y: bool // c\ninput b: int\n",
        ),
    ] {
        let spec = spec(&format!("{before}{blocks}"));
        let fixed = edited(&spec, &found(&spec, code::LIKELY_INPUT)[0].fixes[0]);
        assert_eq!(fixed.files[0].document.rope().to_string(), format!("{after}{blocks}"));
        assert_eq!(report(&fixed).realizable, Some(Realizable::No));
    }
    for quiet in [
        format!("output a, y: bool output b: int\n{blocks}"),
        format!("@allow(likely-input)\n{blocks}"),
        blocks.replace("b > 1", "not a"),
        blocks.replace("b > 1", "a"),
    ] {
        assert_eq!(found(&spec(&quiet), code::LIKELY_INPUT), [], "{quiet}");
    }
    let beside = spec(&format!("{blocks}requirement Idle {{ always (c -> z) and always not z }}"));
    assert_eq!([code::VACUOUS, code::LIKELY_INPUT].map(|code| found(&beside, code).len()), [1, 1]);
}

#[test]
fn a_forgotten_case_leaves_an_output_undetermined() {
    let text = "input up, down: bool\n@determined output valve: {shut, open}
        requirement Starts { valve == shut }
        requirement Opens { always (up and not down -> next(valve) == open) }
        requirement Shuts { always (down -> next(valve) == shut) }\n";
    check(
        text,
        code::UNDETERMINED,
        expect![[r#"
        «valve»
        the requirements leave `valve` open: at step 1, with `not up and not down`, it may be `open` or `shut`; add a requirement for that case
    "#]],
    );
    let stays = "requirement Stays { always (not up and not down -> next(valve) == valve) }";
    for quiet in [
        format!("{text}{stays}"),
        format!("horizon 9\n{text}{stays}"),
        text.replace("@determined", "@determined @allow(undetermined)"),
    ] {
        let report = report(&spec(&quiet));
        assert!(report.choices.is_empty() && report.open.is_empty(), "{quiet}");
    }
}
