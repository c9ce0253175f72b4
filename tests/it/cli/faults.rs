//! Inputs that were once misread or refused, from the material beside the checkout.

use std::fs;

use crate::support::{Folder, shared};

/// A copy of them, in which each `a.stl` of another tool has been imported as `a.stlr`.
fn imported() -> Option<Folder> {
    let (cases, folder) = (shared("cases/faults")?, Folder::with(&[]));
    for path in cases.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_name().unwrap().to_str().unwrap();
        folder.write(name, fs::read(&path).unwrap());
        let (stem, ending) = name.split_once('.').unwrap();
        if let (Some((tool, _)), "stl" | "c2po") = (stem.split_once('-'), ending) {
            let text = folder.run(&format!("import --from {tool} {name}")).exits(0).stdout;
            folder.write(&format!("{stem}.stlr"), text);
        }
    }
    Some(folder)
}

#[test]
fn each_has_its_right_result() {
    let Some(folder) = imported() else { return };
    for (name, text) in [
        ("rtamt-separator", "x < 1000)"),
        ("rtamt-hex", "x < 16)"),
        ("rtamt-slash-name", "robot_speed < 2"),
        ("breach-percent", "// The tank stays low."),
        ("breach-clock", "first_step -> level < 1"),
        ("c2po-clock", "first_step -> not ready"),
        ("breach-initial", "level_at_0 == level"),
        ("breach-open-param", "`top` has no value, so it is a `param`"),
    ] {
        let file = fs::read_to_string(folder.path().join(format!("{name}.stlr"))).unwrap();
        assert!(file.contains(text) && file.matches("\nrequirement ").count() == 1, "{file}");
    }
    for (command, status, text) in [
        ("check breach-coarse.stlr", 0, ": consistent"),
        ("sat breach-sign.stlr", 0, "sat"),
        ("sat past.mltl --timeout 10s", 0, "sat"),
        ("monitor breach-spike.stlr breach-spike.csv", 1, "-30     4s"),
        ("monitor level.stlr past-horizon.csv", 0, "with them `Low` is violated"),
        ("monitor bare-seconds.stlr bare-seconds.csv", 0, "violated at 0s if they are seconds"),
        ("monitor level.stlr decimal-comma.csv", 0, "satisfied"),
        ("monitor level.stlr empty-cells.csv", 0, "satisfied"),
        ("monitor with-param.stlr with-param.csv", 2, "--param top="),
        ("monitor with-param.stlr with-param.csv --param top=5", 0, "satisfied"),
        ("witness vcd-third.stlr --format vcd", 0, "#10000000\n1"),
        ("check blame.stlr", 0, "of `Shuts` can never hold, because its response"),
        ("check late.stlr --deny warnings", 1, "warning[late-trigger]"),
        ("check precedence.stlr --deny warnings", 0, ": consistent\n"),
    ] {
        folder.run(command).exits(status).says(text);
    }
}
