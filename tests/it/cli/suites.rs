//! Cases with known verdicts, from the material beside the checkout.

use std::fs::{read, read_to_string};
use std::process::Command;

use serde_json::json;

use crate::support::{Folder, pipe, shared};

#[test]
#[cfg_attr(windows, ignore = "the oracle needs Python, which Wine lacks")]
fn every_trap_has_its_verdict_and_the_oracle_accepts_the_witnesses() {
    let (Some(traps), Some(oracle)) = (shared("cases/traps.tsv"), shared("oracle/oracle.py"))
    else {
        return;
    };
    for row in read_to_string(traps).unwrap().lines().skip(1) {
        let cells = Vec::from_iter(row.split('\t'));
        let folder = Folder::with(&[("trap.stl", cells[1])]);
        for engine in ["auto", "tableau"] {
            let verdict = folder.run(&format!("sat trap.stl --engine {engine}")).stdout;
            assert_eq!(verdict.trim_end(), cells[0], "{engine}: {row}");
            if cells[0] == "sat" {
                let witness =
                    folder.run(&format!("witness trap.stl --format csv --engine {engine}"));
                folder.write("witness.csv", witness.exits(0).stdout);
                let mut verify = Command::new("python3");
                verify
                    .arg(&oracle)
                    .args(["verify", "trap.stl", "witness.csv"])
                    .current_dir(folder.path());
                assert_eq!(verify.output().unwrap().stdout, b"satisfied\n", "{engine}: {row}");
            }
        }
    }
}

#[test]
fn the_tableau_alone_decides_the_paper_and_pattern_suites() {
    let Some(suites) = shared("benchmarks") else { return };
    let expected = read_to_string(suites.join("expected.tsv")).unwrap();
    let rows =
        expected.lines().filter(|row| row.starts_with("paper/") || row.starts_with("pattern/"));
    let rows = Vec::from_iter(rows.map(|row| Vec::from_iter(row.split('\t'))));
    assert!(!rows.is_empty());
    for cells in rows {
        let flag = if cells[0].ends_with(".mltl") { "--mltl" } else { "" };
        let run =
            pipe(&format!("sat - --engine tableau {flag}"), read(suites.join(cells[0])).unwrap());
        assert_eq!(run.stdout.trim_end(), cells[1], "{}", cells[0]);
    }
}

#[test]
fn the_railroad_conflict_is_r3_and_r4() {
    let Some(railroad) = shared("benchmarks/paper/railroad.stl") else { return };
    let run = pipe("check - --format json", read(railroad).unwrap()).exits(1);
    assert_eq!(run.json()["conflicts"], json!([["R3", "R4"]]));
}

#[test]
fn spec3_of_cysat_makes_five_others_vacuous() {
    let Some(cysat) = shared("real-files/c2po_cysat_eps.c2po") else { return };
    let imported = pipe("import --from c2po - --horizon 100", read(cysat).unwrap()).exits(0);
    let report = pipe("check - --format json", imported.stdout).exits(0).json();
    let vacuous =
        report["blocks"].as_array().unwrap().iter().filter(|block| block["status"] == "vacuous");
    let found = Vec::from_iter(vacuous.map(|block| json!([block["name"], block["because"]])));
    assert_eq!(
        found,
        [1, 15, 16, 17, 18].map(|number| json!([format!("SPEC{number}"), ["SPEC3"]]))
    );
}
