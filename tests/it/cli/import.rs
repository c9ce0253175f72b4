use std::collections::BTreeSet;
use std::fs;

use serde_json::Value;

use crate::support::{Folder, pipe, shared};

#[test]
fn what_cannot_be_translated_is_located_and_nothing_is_printed() {
    let run = pipe("import --from rtamt -", "float x\nout = always[0:1] (sqrt(x) > 1)");
    assert_eq!(run.exits(2).says("<stdin>:2:20").says("`sqrt`").stdout, "");
}

#[test]
fn the_flags_supply_what_the_file_lacks() {
    let source = "phi := alw (ev_[0, 0.5] (x[t] > 0))";
    pipe("import --from breach -", source).exits(0).says("{ always eventually[").says("--step");
    pipe("import --from breach - --horizon 9 --step 0.2s", source).exits(2).says("--step 100ms");
    pipe("import --from breach - --horizon 2.5", source).exits(2).says("whole number");
    let run = pipe("import --from breach - --horizon 1min --step 1/30s", source).exits(0);
    pipe("check -", run.says("horizon 1min").stdout).exits(0);
}

#[test]
fn real_files_point_to_import_and_then_get_a_verdict() {
    let Some(real_files) = shared("real-files") else { return };
    let mut imported = 0;
    for path in real_files.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_name().unwrap().to_str().unwrap();
        let Some(tool) = ["breach", "rtamt", "c2po"].into_iter().find(|t| name.starts_with(t))
        else {
            continue;
        };
        let folder = Folder::with(&[(name, &fs::read_to_string(&path).unwrap())]);
        folder.run(&format!("check {name}")).exits(2).says(&format!("stlr import --from {tool}"));
        let text =
            folder.run(&format!("import --from {tool} --horizon 100 {name}")).exits(0).stdout;
        pipe("fmt --check -", &text).exits(0);
        let verdict = pipe("sat -", &text).stdout;
        assert!(matches!(&*verdict, "sat\n" | "unsat\n"), "{name}: {verdict}");
        imported += 1;
    }
    assert_eq!(imported, 12);
}

#[test]
fn a_partial_import_lists_what_it_leaves_out_and_succeeds() {
    let source = "odd := sin(x[t]) > 0\nsame := sign(x[t]) == -1 and x[t] > 0";
    pipe("import --from breach -", source).exits(2).says("--partial");
    let run = pipe("import --from breach --partial -", source).exits(0);
    assert!(run.stderr.contains("<stdin>:1:8") && run.stdout.contains("// odd := sin"));
    pipe("sat -", run.stdout).exits(1);
}

#[test]
fn every_component_of_the_public_fret_projects_is_imported() {
    let Some(folder) = shared("real-files/fret") else { return };
    for name in ["fsm", "liquid_mixer", "lpc_mini", "lpc_full"] {
        let source = fs::read(folder.join(format!("{name}.json"))).unwrap();
        pipe("fmt --check -", pipe("import --from fret -", source).exits(0).stdout).exits(0);
    }
    let source = fs::read(folder.join("lmcps.json")).unwrap();
    let list = pipe("import --from fret -", &source).exits(2).stderr;
    let names = list.lines().next().unwrap().split('`').skip(3).step_by(2);
    let blocks = Vec::from_iter(names.map(|name| {
        let run = pipe(&format!("import --from fret --partial --component {name} -"), &source);
        run.exits(0).stdout.matches("\nrequirement \"").count()
    }));
    assert!(blocks.len() == 13 && blocks.iter().sum::<usize>() >= 57, "{blocks:?}");
}

#[test]
fn the_public_fret_projects_have_their_known_answers() {
    let Some(folder) = shared("real-files/fret") else { return };
    for row in fs::read_to_string(folder.join("expected.tsv")).unwrap().lines().skip(1) {
        let [file, component, realizable, sets, _] = Vec::from_iter(row.split('\t'))[..] else {
            panic!("{row}");
        };
        let mut project: Value =
            serde_json::from_slice(&fs::read(folder.join(file)).unwrap()).unwrap();
        let left_out = component.split_once(" without ").map(|(_, id)| id);
        project["requirements"]
            .as_array_mut()
            .unwrap()
            .retain(|it| it["reqid"].as_str() != left_out);
        let text = pipe("import --from fret -", project.to_string()).exits(0).stdout;
        pipe("realize -", &text).exits(i32::from(realizable == "no"));
        if !sets.is_empty() {
            let found = pipe("check --format json -", text).json()["unrealizable"].take();
            let found: BTreeSet<Vec<String>> = serde_json::from_value(found).unwrap();
            assert_eq!(Vec::from_iter(found.iter().map(|set| set.join(","))).join(";"), sets);
        }
    }
}
