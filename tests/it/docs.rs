//! Runs the examples of the docs.
//!
//! A block marked `title="NAME"` is saved as that file, or added to it if it exists. In a
//! `console` block, each `$` line is run and must print what follows it. `UPDATE_EXPECT=1`
//! rewrites what is printed.

use std::fs::read_to_string;
use std::process::Command;

use crate::support::{Folder, binary, pipe, project};

fn run_page(page: &str) {
    let folder = Folder::with(&[]);
    for example in project("examples").read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let name = example.file_name().unwrap().to_str().unwrap();
        folder.write(&format!("examples/{name}"), read_to_string(&example).unwrap());
    }
    let (text, mut rewritten) = (read_to_string(project(page)).unwrap(), Vec::new());
    for (index, piece) in text.split("```").enumerate() {
        let (info, body) = piece.split_once('\n').filter(|_| index % 2 == 1).unwrap_or_default();
        if let Some(name) = info.split('"').nth(1) {
            folder.write(name, read_to_string(folder.path().join(name)).unwrap_or_default() + body);
        }
        rewritten.push(match info {
            "console" => format!("console\n{}", transcript(body, &folder)),
            _ => piece.to_owned(),
        });
    }
    expect_test::expect_file![project(page)].assert_eq(&rewritten.join("```"));
}

/// Runs the commands of a block in one shell, so that `echo $?` sees the one before it.
fn transcript(block: &str, folder: &Folder) -> String {
    let mut script = format!("exec 2>&1\nPATH='{}':$PATH\n", binary().parent().unwrap().display());
    script += "prompt() { status=$?; printf '$ %s\\n' \"$1\"; return $status; }\n";
    for command in block.lines().filter_map(|line| line.strip_prefix("$ ")) {
        script += &format!("prompt '{}'\n{command}\n", command.replace('\'', "'\\''"));
    }
    let output = Command::new("sh").args(["-c", &script]).current_dir(folder.path()).output();
    String::from_utf8(output.unwrap().stdout).unwrap()
}

#[test]
fn the_command_line_reference_is_true() {
    run_page("docs/cli.md");
}

#[test]
fn the_tutorial_is_true() {
    run_page("docs/tutorial.md");
}

#[test]
fn the_page_on_realizability_is_true() {
    run_page("docs/realizability.md");
}

#[test]
fn every_code_has_an_example_that_gives_it() {
    let page = read_to_string(project("docs/diagnostics.md")).unwrap();
    let sources = ["src/spec/diagnostic.rs", "src/analysis/code.rs"];
    let sources = sources.map(|source| read_to_string(project(source)).unwrap()).concat();
    let constants = sources.lines().filter(|line| line.trim_start().starts_with("pub const"));
    let codes = Vec::from_iter(constants.filter_map(|line| line.split('"').nth(1)));
    assert!(codes.contains(&"syntax") && codes.contains(&"conflict"));

    for code in codes {
        let section =
            page.split("\n### ").find(|section| section.starts_with(&format!("`{code}`")));
        let section = section.unwrap_or_else(|| panic!("no section for {code}"));
        let example = section.split("```").nth(1).unwrap().split_once('\n').unwrap().1;
        let flags = if code == "undecided" { "--timeout 0" } else { "" };
        let found = pipe(&format!("check - --format json {flags}"), example).diagnostics(code);
        assert!(!found.is_empty(), "the example of {code} does not give it");
        if let Some(quoted) = section.lines().find_map(|line| line.strip_prefix("> ")) {
            assert_eq!(found[0]["message"], quoted);
        }
    }
}

#[test]
fn the_language_reference_is_true() {
    run_page("docs/language.md");
}

#[test]
fn the_import_reference_is_true() {
    run_page("docs/import.md");
}

#[test]
fn the_limits_are_true() {
    run_page("docs/limits.md");
}

#[test]
fn the_readme_is_true() {
    run_page("README.md");
}
