//! What the analyses say of small files.

use expect_test::{Expect, expect};

use super::*;

/// Each diagnostic with the text that it marks. A conflict's repairs stand under its first member.
pub fn check(text: &str, expected: Expect) {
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
    check(
        "G[0,5] (y > 0 && x > 3)\nF[2,4] x < 1",
        expect![[r#"
        conflict [x > 3]: `R1` conflicts with `R2`: they clash on `x` in steps 2 to 4; loosen or remove one of them
            Change the upper bound `5` to `3` in `R1`
            Change the threshold `3` to `0.9` in `R1`
            Change the lower bound `0` to `3` in `R1`
            Change the upper bound `4` to `6` in `R2`
            Change the threshold `1` to `3.1` in `R2`
        conflict [F[2,4] x < 1]: `R2` conflicts with `R1`: they clash on `x` in steps 2 to 4; loosen or remove one of them
    "#]],
    );
}

#[test]
fn a_conflict_names_the_range_that_it_needs() {
    check(
        "signal x: int in [0, 3]\nrequirement Far { next x >= 5 }",
        expect![[r#"
        conflict [next x >= 5]: `Far` is impossible by itself: it contradicts itself on `x` at step 1, given that `x` is declared with the range [0, 3]; loosen it
            Change the threshold `5` to `3` in `Far`
    "#]],
    );
}

#[test]
fn repairs_keep_units_and_reach_into_definitions() {
    let text = "step 100ms\nconst OPEN = 80\nlet open = angle >= OPEN
        requirement Opens { eventually[0s, 2s] open }
        requirement Slow { always[0ms, 3000ms] angle <= 72.5 }";
    check(
        text,
        expect![[r#"
        conflict [eventually[0s, 2s] open]: `Opens` conflicts with `Slow`: they clash on `angle` from 0s to 2s; loosen or remove one of them
            Change the threshold `OPEN` to `72.5` in `open`
            Change the upper bound `2s` to `3.1s` in `Opens`
            Change the threshold `72.5` to `80` in `Slow`
            Change the upper bound `3000ms` to `1900ms` in `Slow`
            Change the lower bound `0ms` to `100ms` in `Slow`
        conflict [always[0ms, 3000ms] angle <= 72.5]: `Slow` conflicts with `Opens`: they clash on `angle` from 0s to 2s; loosen or remove one of them
    "#]],
    );
}

#[test]
fn a_repair_does_not_run_into_another_requirement() {
    check(
        "F[0,2] p\nG[0,4] !p\nG[5,7] !p && G[0,9] (p -> x == 2)",
        expect![[r#"
        conflict [F[0,2] p]: `R1` conflicts with `R2`: they clash on `p` in steps 0 to 2; loosen or remove one of them
            Change the upper bound `2` to `8` in `R1`
            Change the upper bound `4` to `1` in `R2`
            Change the lower bound `0` to `1` in `R2`
        conflict [G[0,4] !p]: `R2` conflicts with `R1`: they clash on `p` in steps 0 to 2; loosen or remove one of them
    "#]],
    );
}

#[test]
fn an_equality_is_repaired_to_the_nearest_value() {
    check(
        "x == 40\nx <= 12.5 || x > 90",
        expect![[r#"
        conflict [x == 40]: `R1` conflicts with `R2`: they clash on `x` at step 0; loosen or remove one of them
            Change the threshold `40` to `12.5` in `R1`
            Change the threshold `90` to `39.99` in `R2`
            Change the threshold `12.5` to `40` in `R2`
        conflict [x <= 12.5 || x > 90]: `R2` conflicts with `R1`: they clash on `x` at step 0; loosen or remove one of them
    "#]],
    );
}

#[test]
fn conflicts_are_capped_and_the_cap_is_stated() {
    let spec = spec(&String::from_iter((0..12).map(|i| format!("p{i} && !p{i}\n"))));
    let report = analysed(&spec, &Solver::default());
    assert_eq!(report.conflicts.len(), 10);
    assert_eq!(
        report.notes(&spec)[0].message,
        "it is not known which of the other requirements conflict too: there are more conflicts than the 10 shown"
    );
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
    check(
        text,
        expect![[r#"
        vacuous [m]: the trigger `m` of `On` can never hold, because of `On` and `Off`; loosen what prevents it, or write `@allow(vacuous)` if that is intended
        vacuous [x > 10]: the trigger `x > 10` of `Never` can never hold, given that `x` is declared with the range [0, 9]; loosen what prevents it, or write `@allow(vacuous)` if that is intended
        tautology [Always]: `Always` holds for every signal, so it demands nothing; check its comparisons
        redundant [Twin]: `Twin` follows from `Low`; remove it, or write `@allow(redundant)` to keep it
        vacuous [guard]: this trigger of `Named` can never hold, because of `Low`; loosen what prevents it, or write `@allow(vacuous)` if that is intended
        vacuous [x > 7]: the trigger `x > 7` of `Nested` can never hold, because of `Low`; loosen what prevents it, or write `@allow(vacuous)` if that is intended
        vacuous [rise(b)]: the trigger `rise(b)` of `Rises` can never hold, because of `Low`; loosen what prevents it, or write `@allow(vacuous)` if that is intended
    "#]],
    );
}

#[test]
fn a_trigger_that_escapes_only_at_the_horizon_is_noted_and_a_postponed_one_is_not() {
    check(
        "G[0,60] (go -> F[1,10] x > 9)\nG[0,60] x < 5",
        expect![[r#"
        late-trigger [go]: the trigger `go` of `R1` can hold only after step 50, where its response runs past the end of its `always`, because of `R1` and `R2`; check that the response is possible
    "#]],
    );
    check("G[0,60] (go -> F[1,10] x > 9)\nG[0,55] !go", expect![[""]]);
}

#[test]
fn a_nested_trigger_can_be_late_too() {
    check(
        "G[0,60] (on -> G[0,2] (go -> F[3,10] x > 9))\nG[0,60] x < 5\nF[0,5] on",
        expect![[r#"
        late-trigger [go]: the trigger `go` of `R1` can hold only after step 48, where its response runs past the end of its `always`, because of `R1` and `R2`; check that the response is possible
    "#]],
    );
}

#[test]
fn a_block_that_is_vacuous_alone_is_blamed_alone() {
    let spec = spec(
        "requirement Jams { G[0,5] (key -> lock and not lock) }
         requirement Beeps { G[0,5] (key -> X beep); G[0,6] not beep }",
    );
    let statuses = analysed(&spec, &Solver::default()).statuses;
    assert_eq!(statuses, [Status::Vacuous(vec![0]), Status::Vacuous(vec![1])]);
}

#[test]
fn an_until_that_should_be_strict_is_named_wherever_it_does_harm() {
    check(
        "!done U[0,5] done",
        expect![[r#"
        conflict [!done U[0,5] done]: `R1` is impossible by itself: it contradicts itself on `done` in steps 0 to 5; `until` demands its left side even at the step where its right side holds, so you may mean `strict_until`
            Change `U` to `sU`
    "#]],
    );
    check(
        "let waits = busy until[1, 5] not busy
         requirement Waits { G[0,5] (go -> waits); lamp until[0, 9] bell }
         scenario Ends { (not done) until[0, 3] done }",
        expect![[r#"
            vacuous [go]: the trigger `go` of `Waits` can never hold, because its response would be impossible; `until` demands its left side even at the step where its right side holds, so you may mean `strict_until`
                Change `until` to `strict_until`
            scenario-impossible [Ends]: the scenario `Ends` is impossible by itself; `until` demands its left side even at the step where its right side holds, so you may mean `strict_until`
        "#]],
    );
}

#[test]
fn an_endless_conflict_has_a_span_only_if_one_with_an_end_will_do() {
    check(
        "requirement Beats { always eventually[0, 200] p }\nrequirement Quiet { always[3, inf] not p }",
        expect![[r#"
            conflict [always eventually[0, 200] p]: `Beats` conflicts with `Quiet`: they clash on `p` in steps 3 to 203; loosen or remove one of them
            conflict [always[3, inf] not p]: `Quiet` conflicts with `Beats`: they clash on `p` in steps 3 to 203; loosen or remove one of them
        "#]],
    );
    check(
        "requirement Beats { always eventually x > 2 }\nrequirement Stops { eventually always x < 1 }",
        expect![[r#"
            conflict [always eventually x > 2]: `Beats` conflicts with `Stops`: they clash on `x`; loosen or remove one of them
                Change the threshold `2` to `0.9` in `Beats`
                Change the threshold `1` to `2.1` in `Stops`
            conflict [eventually always x < 1]: `Stops` conflicts with `Beats`: they clash on `x`; loosen or remove one of them
        "#]],
    );
}

#[test]
fn what_holds_only_up_to_the_horizon_says_so() {
    let beats = "horizon 100\nrequirement Quiet { always not p }\n";
    let text = format!("{beats}requirement Beats {{ always eventually[0, 200] p }}");
    check(
        &text,
        expect![[r#"
            horizon-escape [Quiet]: `Quiet` and `Beats` can hold only because the requirements end at step 100, and not for ever; remove the horizon to see the conflict
                Remove the horizon
        "#]],
    );
    check(
        &format!("{beats}scenario Beats {{ eventually[0, 200] p }}"),
        expect![[r#"
            horizon-escape [Beats]: the scenario `Beats` is possible only because the requirements end at step 100; remove the horizon, and it is ruled out by `Quiet`
                Remove the horizon
        "#]],
    );
    check(
        &format!("{beats}requirement Beats {{ eventually[0, 50] p }}"),
        expect![[r#"
            conflict [always not p]: `Quiet` conflicts with `Beats`: they clash on `p` in steps 0 to 50; loosen or remove one of them
                Change the upper bound `50` to `101` in `Beats` (holds only up to the horizon)
            conflict [eventually[0, 50] p]: `Beats` conflicts with `Quiet`: they clash on `p` in steps 0 to 50; loosen or remove one of them
        "#]],
    );
    check(
        "horizon 100\nsignal n: int\nrequirement Counts { n == 0; always next(n) <= n + 1 }
         requirement Limit { always n <= 256 }",
        expect![[r#"
            redundant [Limit]: `Limit` follows from `Counts`, but only up to the horizon at step 100; keep it if the system runs longer, and remove the horizon
                Remove the horizon
        "#]],
    );

    let text = format!("// Ours.\n{text} scenario S {{ eventually[1, horizon] q }}");
    let fix = horizon::removal(&spec(&text));
    assert_eq!(
        edited(&text, &fix.edits),
        text.replace("horizon 100\n", "").replace("horizon", "100")
    );
}

#[test]
fn a_whole_files_example_fires_every_trigger_that_can_fire() {
    for header in ["horizon 50", ""] {
        let spec = spec(&format!(
            "{header}\nrequirement A {{ G (go -> F[2, 4] run) }} requirement B {{ G (x > 9 -> run) }}
             requirement C {{ G (stop -> G[0, 3] not run) }} requirement D {{ G x < 5 }}"
        ));
        let shown =
            example(&spec, &Solver::default(), &Budget::unlimited(), None, Wanted::default());
        let Example { signal, vars, horizon, .. } = shown.unwrap().example;
        for var in vars.iter().filter(|var| var.name != "x") {
            assert!((0..=horizon).any(|step| signal.track(var).at(step).is_one()), "{signal:?}");
        }
    }
}

#[test]
fn a_spent_budget_is_reported_and_proves_nothing() {
    let spec = spec("requirement A { G[0,9] (m -> a) }\nproperty P { m }");
    let (solver, spent) = (Solver::default(), Budget::unlimited().with_time(Default::default()));
    let mut report = consistency(&spec, &solver, &Budget::unlimited());
    complete(&spec, &Solver::default(), &spent, &Plan::default(), &mut report, &mut |_, _| {});
    assert_eq!(report.statuses, [Status::Undecided, Status::Undecided]);
    assert_eq!(
        report.open_codes(&spec),
        [vec![code::TAUTOLOGY, code::VACUOUS, code::REDUNDANT], vec![code::PROPERTY_FAILS]]
    );
    let notes =
        report.diagnostics(&spec).into_iter().map(|d| format!("{:?}: {}\n", d.severity, d.message));
    expect![[r#"
        Information: it is not known whether `A` demands anything, nor whether each trigger of `A` can occur, nor whether `A` follows from the others: the time limit was reached
        Warning: it is not known whether `P` follows: the time limit was reached
    "#]].assert_eq(&String::from_iter(notes));
}

#[test]
fn an_isolated_file_declares_just_what_it_uses() {
    let text =
        "horizon 9\nconst SPARE = 1\n/// Inputs.\nsignal a, b, c, d: bool // all four\nlet off = !d
        requirement On { G (b and d) }\nrequirement Other { a and c }\nrequirement Off { F off }";
    expect![[r#"
        horizon 9
        /// Inputs.
        signal b, d: bool // all four
        let off = !d

        requirement On { G (b and d) }

        requirement Off { F off }
    "#]]
    .assert_eq(&isolate(&spec(text), &[0, 2]));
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
fn an_example_does_not_chatter() {
    let spec = spec(include_str!("../../../examples/crossing.stlr"));
    for block in 0..spec.blocks.len() {
        let shown = example(
            &spec,
            &Solver::default(),
            &Budget::unlimited(),
            Some(block),
            Wanted::default(),
        );
        let signal = shown.unwrap().example.signal;
        assert!(signal.tracks().all(|(_, track)| track.pieces().len() <= 6), "{signal:?}");
    }
}

#[test]
fn an_example_starts_idle_then_fires_then_responds() {
    let spec =
        spec("G[0,100000] (request -> F[200,500] grant)\nG[0,100000] (grant -> F[1,50] !grant)");
    let shown =
        example(&spec, &Solver::default(), &Budget::unlimited(), Some(0), Wanted::default());
    let Example { signal, marks, vars, .. } = shown.unwrap().example;
    let rises = Vec::from_iter(vars.iter().map(|var| signal.track(var).pieces()[1].start));
    assert!(vars.iter().all(|var| signal.track(var).at(0).is_zero()));
    assert_eq!(Vec::from_iter(marks.iter().map(|mark| mark.step)), rises);
    assert!((200..=500).contains(&(rises[1] - rises[0])));
}
