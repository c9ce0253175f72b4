use super::{CLASH, RESPONSE};
use crate::support::{Folder, pipe};

#[test]
fn sat_prints_one_word_with_every_engine() {
    for flags in ["", "--engine tableau --disable jump,merging", "--engine smt", "--engine fol"] {
        assert_eq!(pipe(&format!("sat - {flags}"), CLASH).exits(1).stdout, "unsat\n");
        assert_eq!(pipe(&format!("sat - {flags}"), "G[0,3] F[0,2] p").exits(0).stdout, "sat\n");
    }
    assert_eq!(pipe("sat -", "G[0,3] (p &&").exits(2).says("<stdin>:1:").stdout, "");
}

#[test]
fn mltl_makes_until_strict() {
    let text = "(p U[3,5] q) && !p";
    pipe("sat -", text).exits(1);
    pipe("sat - --mltl", text).exits(0);
    Folder::with(&[("a.mltl", text)]).run("sat a.mltl").exits(0);
}

#[test]
fn isolate_keeps_the_members_their_comments_and_their_declarations() {
    let expected = "signal x: real\n\nrequirement High { always[0, 5] x > 3 }\n\n\
                    /// It must dip.\nrequirement Dips { eventually[2, 4] x < 1 }\n";
    assert_eq!(pipe("isolate -", CLASH).exits(1).stdout, expected);
    assert_eq!(pipe("isolate -", RESPONSE).exits(0).says("nothing to isolate").stdout, "");
}

#[test]
fn an_isolated_plain_file_keeps_its_names_and_its_meaning() {
    let isolated = pipe("isolate - --mltl", "a && !(p U[3,5] q) && !p && G[3,3] q").exits(1).stdout;
    let conflicts = pipe("check - --format json", isolated).exits(1).json()["conflicts"].clone();
    assert_eq!(conflicts, serde_json::json!([["R2", "R4"]]));
}

#[test]
fn the_past_operators_of_mltl_are_isolated_with_their_meaning() {
    let text = "G[4,4] (H[0,0] p S[1,2] q T[0,0] p S[0,0] r)\nG[4,4] !O[0,0] r";
    let folder = Folder::with(&[("a.mltl", text)]);
    folder.write("b.stlr", folder.run("isolate a.mltl").exits(1).stdout);
    folder.run("sat b.stlr").exits(1);
    let text = "G[4,4] (p S[1,2] q T[1,1] r)\nG[3,3] !r";
    pipe("sat -", pipe("isolate - --mltl", text).exits(1).stdout).exits(1);
}

#[test]
fn a_witness_for_a_block_fires_its_trigger_and_passes_the_monitor() {
    let folder = Folder::with(&[("a.stlr", RESPONSE)]);
    let marks =
        folder.run("witness a.stlr --for Answer --format json").exits(0).json()["marks"].clone();
    let [trigger, response] = [0, 1].map(|mark| marks[mark]["time"].as_i64().unwrap());
    assert!(trigger > 0 && (2..=5).contains(&(response - trigger)), "{marks}");

    let table = folder.run("witness a.stlr --for Answer --format csv").exits(0).stdout;
    assert!(table.starts_with("time,request,grant,spare\n0,false,false,false\n"), "{table}");
    folder.pipe("monitor a.stlr - --hold", &table).exits(0);
    assert_ne!(
        folder.run("witness a.stlr --for Answer --format csv --example 2").exits(0).stdout,
        table
    );
    let violating = folder.run("witness a.stlr --for Answer --format csv --violating").exits(0);
    folder.pipe("monitor a.stlr - --hold", violating.stdout).exits(1);
}

#[test]
fn witness_writes_every_format() {
    for (format, text) in [("text", "▲ trigger"), ("svg", "<svg "), ("vcd", "$enddefinitions")] {
        pipe(&format!("witness - --for Answer --format {format}"), RESPONSE).exits(0).says(text);
    }
}

#[test]
fn witness_says_why_it_has_nothing_or_less() {
    assert_eq!(pipe("witness -", CLASH).exits(1).says("conflict").stdout, "");
    pipe("witness - --for Dips", CLASH).exits(1).says("alone, because the file is inconsistent");
    pipe("witness - --for Dip", CLASH).exits(2).says("the nearest name is `Dips`");
    pipe("witness - --example 2", "p").exits(1).says("no other example");
}

#[test]
fn compare_names_the_relation_and_shows_each_difference() {
    let cases = [
        ("G[0,5] p", "!F[0,5] !p", "equivalent", 0),
        ("G[0,5] x > 2", "F[0,5] x > 1", "stronger", 1),
        ("p", "p && q", "weaker", 1),
        ("p", "q", "incomparable", 2),
        (
            "signal x: real in [0, 5]",
            "signal x: real\nrequirement A { G[0,9] 0 <= x <= 5 }",
            "stronger",
            1,
        ),
    ];
    for (a, b, relation, signals) in cases {
        let output = Folder::with(&[("a", a), ("b", b)]).run("compare a b").exits(0).stdout;
        assert_eq!(output.lines().next(), Some(relation));
        assert_eq!(output.matches("allows this signal").count(), signals);
    }
    Folder::with(&[("a", "x"), ("b", "x > 1")]).run("compare a b").exits(2).says("different type");
    Folder::with(&[("a", "step 1s"), ("b", "step 2s")])
        .run("compare a b")
        .exits(2)
        .says("different steps");
}
