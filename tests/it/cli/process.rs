//! Limits, signals and pipes.

use std::io::Write;
#[cfg(unix)]
use std::io::{BufRead, BufReader};

use super::CLASH;
use crate::support::{Folder, pipe};

/// Fourteen pigeons in thirteen holes, which no engine refutes in a test's lifetime.
fn hard() -> String {
    let (pigeons, holes) = (0..14, 0..13);
    let somewhere = |p| Vec::from_iter(holes.clone().map(|h| format!("p{p}_{h}"))).join(" || ");
    let mut parts = Vec::from_iter(pigeons.clone().map(|p| format!("({})", somewhere(p))));
    for (a, b) in pigeons.flat_map(|a| (0..a).map(move |b| (a, b))) {
        parts.extend(holes.clone().map(|h| format!("!(p{a}_{h} && p{b}_{h})")));
    }
    parts.join(" && ")
}

#[test]
fn a_timeout_gives_unknown_with_every_engine_and_command() {
    let folder = Folder::with(&[("hard.stl", &hard()), ("false.stl", "false")]);
    for engine in ["auto", "tableau", "smt", "fol"] {
        let run = folder.run(&format!("sat hard.stl --timeout 0.3 --engine {engine}")).exits(3);
        assert_eq!(run.says("--timeout").stdout, "unknown\n");
    }
    let run = folder.run("check hard.stl --timeout 0.3 --format json").exits(3);
    assert_eq!(run.json()["verdict"], "unknown");
    assert_eq!(run.diagnostics("undecided").len(), 1);
    for command in ["witness hard.stl", "isolate hard.stl", "compare hard.stl false.stl"] {
        folder.run(&format!("{command} --timeout 0.3")).exits(3);
    }
}

#[test]
fn a_block_of_an_undecided_file_still_gets_an_example() {
    pipe("witness - --for R1 --timeout 4", hard())
        .exits(3)
        .says("alone, because none was found in time");
}

#[test]
fn what_was_not_finished_is_named_and_holds_up_nothing_easy() {
    let text = format!(
        "requirement Guard {{ go -> ({}) }}\nrequirement Low {{ x < 1 }}\nrequirement Lax {{ x < 2 }}
         property Cold {{ x < 0 }}",
        hard()
    );
    let report = pipe("check - --timeout 3 --format json", &text).exits(1).json();
    let [guard, _, lax, cold] = [0, 1, 2, 3].map(|index| &report["blocks"][index]);
    assert!(report["complete"] == false && guard["status"] == "undecided", "{report}");
    assert_eq!(guard["open"], serde_json::json!(["vacuous"]));
    assert!(lax["status"] == "redundant" && cold["counterexample"].is_object(), "{report}");
    pipe("check - --timeout 3", &text)
        .says("undecided: whether each trigger of `Guard` can occur: the time limit was reached")
        .says(": consistent, 1 question undecided, 1 error, 1 warning");
    let run = pipe("witness - --for Guard --timeout 3", &text).exits(3);
    run.says("it is not known whether its trigger can fire");
}

#[test]
fn the_timeout_covers_input_that_never_ends() {
    let folder = Folder::with(&[]);
    for command in ["sat", "check"] {
        let mut child = folder.command(&format!("{command} - --timeout 0.1")).spawn().unwrap();
        let _open = child.stdin.take();
        assert_eq!(child.wait().unwrap().code(), Some(3));
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = Folder::with(&[]);
    let mut child = folder.command("check -").spawn().unwrap();
    drop(child.stdout.take());
    child.stdin.take().unwrap().write_all(CLASH.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(141), &[][..]));
}

#[cfg(unix)]
#[test]
fn ctrl_c_ends_a_search_in_z3() {
    use std::os::unix::process::{CommandExt, ExitStatusExt};

    let folder = Folder::with(&[("easy.stl", "p"), ("hard.stl", &hard())]);
    let mut command = folder.command("check easy.stl hard.stl --engine smt");
    // SAFETY: `signal` may be called after a fork. A background job starts with Ctrl-C ignored.
    unsafe {
        command.pre_exec(|| {
            libc::signal(libc::SIGINT, libc::SIG_DFL);
            Ok(())
        })
    };
    let mut child = command.spawn().unwrap();
    let mut stdout = BufReader::new(child.stdout.take().unwrap());
    stdout.read_line(&mut String::new()).unwrap();
    std::thread::sleep(std::time::Duration::from_secs(1));
    // SAFETY: the child has not been waited for, so the id is still its own.
    unsafe { libc::kill(child.id().try_into().unwrap(), libc::SIGINT) };
    assert_eq!(child.wait().unwrap().signal(), Some(libc::SIGINT));
}

#[test]
fn bad_usage_is_status_two() {
    for arguments in [
        "",
        "sat",
        "sat - --timeout soon",
        "sat - --timeout nan",
        "check - --deny errors",
        "compare - -",
    ] {
        pipe(arguments, "p").exits(2);
    }
}

#[test]
fn completions_know_the_commands() {
    for shell in ["bash", "zsh", "fish"] {
        pipe(&format!("completions {shell}"), "").exits(0).says("witness").says("decimal-comma");
    }
}
