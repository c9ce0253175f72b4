use serde_json::json;

use crate::support::{Folder, pipe};

const LAMP: &str = "input dark, away: bool
output lamp: bool
requirement Lights { always (dark -> lamp) }
requirement Saves { always (away -> not lamp) }
";
const APART: &str = "assumption Apart { always not (dark and away) }\n";

/// A request is granted within 3 steps, and a grant is followed by 2 steps with none.
const ARBITER: &str = "input request: bool
input load: real in [0, 1]
input spare: int
output grant: bool
output half: real
requirement Answers { always (request -> eventually[1, 3] grant) }
requirement Pauses { always (grant -> always[1, 2] not grant) }
requirement Halves { always half == load / 2 }
";

#[test]
fn realize_prints_one_word() {
    assert_eq!(pipe("realize -", LAMP).exits(1).stdout, "unrealizable\n");
    assert_eq!(pipe("realize -", format!("{LAMP}{APART}")).exits(0).stdout, "realizable\n");
    assert_eq!(pipe("realize - --timeout 0", ARBITER).exits(3).stdout, "unknown\n");
    assert_eq!(pipe("realize -", "input a: bool requirement {").exits(2).stdout, "");
}

#[test]
fn check_keeps_its_verdict_and_adds_realizability() {
    let found = pipe("check - --format json", LAMP).exits(1).json();
    assert_eq!([&found["verdict"], &found["realizable"]], ["consistent", "no"]);
    assert_eq!(found["unrealizable"], json!([["Lights", "Saves"]]));
    pipe("check -", format!("{LAMP}{APART}")).exits(0).says("consistent, realizable");

    let found = pipe("check - --format json", LAMP.replace("input", "signal")).exits(0).json();
    assert_eq!([&found["realizable"], &found["unrealizable"]], [&json!(null), &json!([])]);
    let found = pipe("check - --format json --timeout 0", ARBITER).exits(3).json();
    assert_eq!([&found["realizable"], &found["complete"]], [&json!("unknown"), &json!(false)]);
}

#[test]
fn the_defeating_inputs_lead_a_simulation_to_its_dead_end() {
    let late = format!("{LAMP}assumption Early {{ always[0, 4] not away }}");
    let folder = Folder::with(&[("a.stlr", &late)]);
    let marks =
        folder.run("witness a.stlr --defeat --format json").exits(0).json()["marks"].clone();
    assert_eq!(marks, json!([{"event": "no way out", "time": 5}]));
    folder.write("in.csv", folder.run("witness a.stlr --defeat --format csv").exits(0).stdout);
    let run = folder.run("simulate a.stlr in.csv").exits(1);
    let run = run.says("dead end at step 5: no outputs meet `Lights` and `Saves`");
    assert!(run.stdout.lines().last().unwrap().starts_with("4,"), "{}", run.stdout);
    pipe("witness - --defeat", format!("{LAMP}{APART}")).exits(1).says("is realizable");
}

#[test]
fn isolate_falls_back_on_an_unrealizable_set() {
    let isolated = pipe("isolate -", format!("{LAMP}{ARBITER}")).exits(1).stdout;
    assert_eq!(isolated.replace("\n\n", "\n"), LAMP);
    pipe("isolate -", ARBITER).exits(0).says("consistent and realizable");
}

#[test]
fn the_monitor_accepts_a_simulation_and_the_future_does_not_change_its_past() {
    let mut random = fastrand::Rng::with_seed(1);
    let rows = (0..200).map(|step| format!("{step},{},0.{}\n", random.bool(), random.u8(..)));
    let rows = Vec::from_iter(rows);
    let folder = Folder::with(&[("a.stlr", ARBITER)]);
    let simulate = |count: usize| {
        let table = format!("time,request,load\n{}", rows[..count].concat());
        folder.pipe("simulate a.stlr -", table).exits(0).stdout
    };
    let whole = simulate(200);
    assert!(whole.starts_with(&simulate(100)) && whole.contains("\n199,"));
    folder.pipe("monitor a.stlr -", whole).exits(0);
}

#[test]
fn a_simulation_refuses_inputs_that_the_file_does_not_allow() {
    let folder = Folder::with(&[("a.stlr", ARBITER), ("b.stlr", &format!("{LAMP}{APART}"))]);
    let run = folder.pipe("simulate b.stlr -", "time,dark,away\n0,1,0\n3,1,1\n").exits(1);
    let run = run.says("stops at step 3, where the inputs break `Apart`");
    assert_eq!(run.stdout, "time,dark,away,lamp\n0,true,false,true\n2,true,false,true\n");
    let run = folder.pipe("simulate a.stlr -", "time,request,load\n0,1,0\n4,1,7\n").exits(2);
    run.says("at step 4, `load` is outside its declared range");
    folder.pipe("simulate a.stlr -", "time,request\n0,1\n").exits(2).says("`load`");
    folder.pipe("simulate b.stlr - --steps 9", "dark,away\n1,0\n").exits(0).says("\n8,true,");
}
