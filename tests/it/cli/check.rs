use serde_json::{Value, json};

use super::{CLASH, RESPONSE};
use crate::support::{Folder, pipe};

#[test]
fn json_names_the_conflict_and_locates_each_member() {
    let run = Folder::with(&[("a.stlr", CLASH)]).run("check a.stlr --format json").exits(1);
    let object = run.json();
    assert_eq!((&object["file"], &object["verdict"]), (&json!("a.stlr"), &json!("inconsistent")));
    assert_eq!(object["conflicts"], json!([["High", "Dips"]]));
    let fields = |d: &Value| json!([d["severity"], d["block"], d["line"], d["column"]]);
    let found = Vec::from_iter(run.diagnostics("conflict").iter().map(fields));
    assert_eq!(found, [json!(["error", "High", 3, 20]), json!(["error", "Dips", 6, 20])]);
}

#[test]
fn text_has_no_colour_in_a_pipe_and_no_control_character_from_the_file() {
    let run = pipe("check -", CLASH.replace("x > 3", "/* \u{1b}[2J */ x > 3")).exits(1);
    assert!(!run.stdout.contains('\u{1b}'));
    run.says("error[conflict]: `High` conflicts with `Dips`")
        .says("<stdin>: inconsistent, 1 error");
}

#[test]
fn a_very_long_line_is_not_drawn_whole() {
    let filler = String::from_iter((0..2000).map(|i| format!("p{i} && ")));
    let run = pipe("check -", format!("G[0,3] q && {filler}F[1,2] !q")).exits(1);
    assert!(run.stdout.len() < 1000, "{}", run.stdout);
    run.says("`R2002` takes part: F[1,2] !q");
}

#[test]
fn a_file_with_errors_is_invalid_but_its_other_blocks_are_analysed() {
    let broken = "requirement Half { always[0, ";
    let run = pipe("check - --format json", format!("{RESPONSE}{broken}")).exits(2);
    assert_eq!(run.json()["verdict"], "invalid");
    let run = pipe("check - --format json", format!("{CLASH}{broken}")).exits(2);
    assert_eq!(run.json()["conflicts"], json!([["High", "Dips"]]));
}

#[test]
fn warnings_fail_only_when_denied_and_not_allowed() {
    let text = "requirement A { G[0,9] (m -> a) }\nrequirement B { G[0,9] (m -> !a) }";
    pipe("check -", text).exits(0).says("the trigger `m` of `A` can never hold");
    pipe("check - --deny warnings", text).exits(1);
    pipe("check - --deny warnings", text.replace("req", "@allow(vacuous) req")).exits(0);
}

#[test]
fn a_plain_file_is_not_told_to_write_an_attribute() {
    let run = pipe("check -", "G[0,9] !m && G[0,9] (m -> a) && !m").exits(0);
    assert!(!run.says("[vacuous]").says("[redundant]").stdout.contains("@allow"));
}

#[test]
fn scenarios_and_properties_decide_the_exit_status() {
    let with = |block: &str| pipe("check - --format json", format!("{RESPONSE}{block}"));
    let run = with("scenario S { request }\nproperty P { request -> F[0,9] grant }").exits(0);
    assert_eq!(
        run.json()["blocks"][2],
        json!({"name": "P", "kind": "property", "status": "holds", "because": ["Answer"], "open": []})
    );
    let run = with("scenario S { request and G[0,9] !grant }").exits(1);
    assert_eq!(run.diagnostics("scenario-impossible")[0]["block"], "S");
    let run = with("property P { request -> F[0,3] grant }").exits(1);
    assert_eq!(run.diagnostics("property-fails")[0]["block"], "P");
    assert_eq!(run.json()["blocks"][1]["counterexample"]["signals"]["request"][0]["value"], true);
}

#[test]
fn a_folder_is_searched_in_order_and_its_worst_status_counts() {
    let model = "solid cube\nfacet normal 0 0 1\n";
    let files = [
        ("b.stlr", CLASH),
        ("a/c.mltl", "p U[1,2] q"),
        (".git/d.stlr", "?"),
        ("cube.stl", model),
        ("e.txt", "?"),
    ];
    let folder = Folder::with(&files);
    let run = folder.run("check . --format json").exits(1);
    let objects = run.stdout.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let verdicts = Vec::from_iter(objects.map(|object| json!([object["file"], object["verdict"]])));
    let [c, b] =
        ["./a/c.mltl", "./b.stlr"].map(|path| path.replace('/', std::path::MAIN_SEPARATOR_STR));
    assert_eq!(verdicts, [json!([c, "consistent"]), json!([b, "inconsistent"])]);

    folder
        .run("check b.stlr missing.stlr")
        .exits(2)
        .says("missing.stlr cannot be read")
        .says("inconsistent");
    assert_eq!(folder.run("check cube.stl").exits(2).says("3D model").stdout.lines().count(), 1);
    Folder::with(&[]).run("check .").exits(2).says("has no .stlr");
}

#[test]
fn a_conflict_in_an_included_file_is_located_there() {
    let root = "include \"lib/base.stlr\"\nrequirement Off { not on }";
    let folder = Folder::with(&[
        ("a.stlr", root),
        ("lib/base.stlr", "signal on: bool\nrequirement On { on }"),
    ]);
    let files = folder.run("check a.stlr --format json").exits(1).diagnostics("conflict");
    assert!(std::path::Path::new(files[1]["file"].as_str().unwrap()).ends_with("lib/base.stlr"));
    folder.run("check a.stlr").exits(1).says("requirement On { on }");
    pipe("sat -", folder.run("isolate a.stlr").exits(1).stdout).exits(1);
}

#[test]
fn sarif_has_rules_regions_links_and_fixes() {
    let log =
        Folder::with(&[("my specs/a.stlr", CLASH)]).run("check . --format sarif").exits(1).json();
    assert_eq!(log["version"], "2.1.0");
    let [rule] = &log["runs"][0]["tool"]["driver"]["rules"].as_array().unwrap()[..] else {
        panic!()
    };
    assert_eq!(rule["id"], "conflict");
    assert_eq!(rule["shortDescription"]["text"], "Requirements cannot all hold together.");
    assert!(rule["help"]["text"].as_str().unwrap().contains("stlr isolate"));
    let result = &log["runs"][0]["results"][0];
    let location = json!({
        "artifactLocation": {"uri": "my%20specs/a.stlr"},
        "region": {"startLine": 3, "startColumn": 20, "endLine": 3, "endColumn": 38},
    });
    assert_eq!(result["locations"][0]["physicalLocation"], location);
    assert_eq!(result["relatedLocations"][0]["physicalLocation"]["region"]["startLine"], 6);
    assert!(
        result["fixes"][0]["artifactChanges"][0]["replacements"][0]["deletedRegion"].is_object()
    );
}

#[test]
fn the_examples_are_clean_but_for_the_one_with_a_conflict() {
    for (name, status) in [("crossing", 0), ("cruise", 0), ("burner", 0), ("battery", 1)] {
        let text =
            std::fs::read(crate::support::project(&format!("examples/{name}.stlr"))).unwrap();
        pipe("check - --deny warnings", text).exits(status);
    }
}
