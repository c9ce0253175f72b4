//! Findings inside definitions, quantifiers and tables.

use expect_test::expect;

use super::cases::check;

#[test]
fn a_repair_changes_the_argument_and_all_that_it_stands_for() {
    check(
        "include \"std\" horizon 20 signal p, v[2]: bool
        requirement A { forall i in 0..1: response(p, v[i], 3) }
        requirement B { p and always (v[1] -> held(p, 5)) }",
        expect![[r#"
            conflict [response(p, v[i], 3)]: `A` conflicts with `B`: they clash on `p` and `v[1]` in steps 0 to 3; loosen or remove one of them
                Change the upper bound `3` to `5` in `A`
                Change the upper bound `5` to `3` in `B`
            conflict [p]: `B` conflicts with `A`: they clash on `p` and `v[1]` in steps 0 to 3; loosen or remove one of them
        "#]],
    );
}

#[test]
fn a_vacuous_instance_is_named() {
    check(
        "horizon 5 signal v[3]: bool
        requirement A { forall i in 0..2: forall j in 0..2: i < j -> always (v[i] -> next not v[j]) }
        requirement B { always not v[1] }",
        expect![[r#"
            vacuous [v[i]]: the trigger `v[i]` of `A`, with `i = 1, j = 2`, can never hold, because of `B`; loosen what prevents it, or write `@allow(vacuous)` if that is intended
        "#]],
    );
}

const MODES: &str =
    "horizon 9 signal m: {off, run, failed} signal start, fault: bool signal x: int";

#[test]
fn rows_that_apply_at_once_are_marked_unless_something_keeps_them_apart() {
    let table = "transitions T of m { initially off; off -> run when start; off, run -> failed when fault }";
    check(
        &format!("{MODES} {table}"),
        expect![[r#"
        overlap [off -> run when start]: in `off`, this row and `off, run -> failed when fault` can apply at once, and lead to `run` and to `failed`; make their conditions exclude each other
        overlap [off, run -> failed when fault]: in `off`, this row and `off -> run when start` can apply at once, and lead to `failed` and to `run`; make their conditions exclude each other
    "#]],
    );
    check(&format!("{MODES} {table} assumption A {{ always (start -> not fault) }}"), expect![""]);
    check(
        &format!("{MODES} {table} requirement A {{ next (start and fault) }}"),
        expect![[r#"
            conflict [off -> run when start]: `T` conflicts with `A`: they clash on `fault`, `m` and `start` in steps 0 to 1; loosen or remove one of them
            conflict [next (start and fault)]: `A` conflicts with `T`: they clash on `fault`, `m` and `start` in steps 0 to 1; loosen or remove one of them
        "#]],
    );
}

#[test]
fn a_state_is_unreachable_by_the_rows_or_by_the_requirements() {
    check(
        &format!(
            "{MODES} @allow(vacuous) transitions T of m {{ initially off; off -> run when x > 3 }} requirement A {{ always x < 2 }}"
        ),
        expect![[r#"
            unreachable [failed]: `T` never reaches the state `failed` up to step 9: no row leads there from the initial state; add one, or remove the state
            unreachable [run]: `T` never reaches the state `run` up to step 9: it is ruled out by `A`; loosen what prevents it, or remove the state
        "#]],
    );
}
