//! Times `stlr check` and `stlr monitor` as whole processes.
//!
//! `cargo bench --bench analyses -- [FORMULA.stl]...` also checks each given formula, written as
//! separate requirements.

use std::fmt::Write;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

const RUNS: usize = 5;

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let save = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    let check = ["check", "--format", "json", "spec.stlr"];
    println!("| Case | Median | Slowest | Result |\n|---|---|---|---|");

    for path in std::env::args().skip(1).filter(|argument| !argument.starts_with("--")) {
        let formulas = separated(&std::fs::read_to_string(&path).unwrap());
        let blocks = formulas
            .iter()
            .zip(1..)
            .map(|(formula, i)| format!("requirement R{i} {{ {formula} }}\n"));
        save("spec.stlr", &String::from_iter(blocks));
        let name = Path::new(&path).file_name().unwrap().display();
        measure(
            &format!("check, {name} as {} requirements", formulas.len()),
            folder.path(),
            &check,
        );
    }
    for count in [100, 1000, 10_000] {
        save("spec.stlr", &stations(count));
        measure(&format!("check, {count} generated requirements"), folder.path(), &check);
    }
    save("spec.stlr", MONITORED);
    save("trace.csv", &trace(1_000_000));
    measure(
        "monitor, a million rows",
        folder.path(),
        &["monitor", "--format", "json", "spec.stlr", "trace.csv"],
    );
}

fn measure(case: &str, folder: &Path, arguments: &[&str]) {
    let (mut seconds, mut output) = (Vec::new(), Vec::new());
    for _ in 0..RUNS {
        let (mut command, start) = (Command::new(env!("CARGO_BIN_EXE_stlr")), Instant::now());
        output = command.args(arguments).current_dir(folder).output().unwrap().stdout;
        seconds.push(start.elapsed().as_secs_f64());
    }
    seconds.sort_by(f64::total_cmp);
    let report: serde_json::Value = serde_json::from_slice(&output).unwrap();
    let mut counts = std::collections::BTreeMap::<_, usize>::new();
    for diagnostic in report["diagnostics"].as_array().into_iter().flatten() {
        *counts.entry(diagnostic["code"].as_str().unwrap()).or_default() += 1;
    }
    let findings =
        String::from_iter(counts.iter().map(|(code, count)| format!(", {count} {code}")));
    let (median, slowest, verdict) =
        (seconds[RUNS / 2], seconds[RUNS - 1], report["verdict"].as_str().unwrap());
    println!("| {case} | {median:.2} s | {slowest:.2} s | {verdict}{findings} |");
}

/// The conjuncts of a formula, with an outer `G` handed down to the conjuncts below it, unless
/// they are just a pair, such as the two bounds of a range.
fn separated(formula: &str) -> Vec<String> {
    let parts = conjuncts(formula).into_iter().flat_map(|conjunct| {
        let end =
            conjunct.find(']').filter(|_| conjunct.starts_with("G[")).map_or(0, |end| end + 1);
        let (always, operand) = conjunct.split_at(end);
        let parts = Some(conjuncts(operand)).filter(|parts| parts.len() > 2);
        parts
            .unwrap_or_else(|| vec![operand])
            .into_iter()
            .map(move |part| format!("{always} ({part})"))
    });
    parts.collect()
}

/// Splits a fully parenthesised formula at its outermost `&&`.
fn conjuncts(formula: &str) -> Vec<&str> {
    let formula = formula.trim();
    let (mut depth, mut parts, mut start, mut enclosed) =
        (0, Vec::new(), 0, formula.starts_with('('));
    for (index, character) in formula.char_indices() {
        depth += i32::from(character == '(') - i32::from(character == ')');
        enclosed &= depth > 0 || index + 1 == formula.len();
        if depth == 0 && formula[index..].starts_with("&&") {
            parts.extend(conjuncts(&formula[start..index]));
            start = index + 2;
        }
    }
    match start {
        0 if enclosed => conjuncts(&formula[1..formula.len() - 1]),
        0 => vec![formula],
        _ => [parts, conjuncts(&formula[start..])].concat(),
    }
}

/// A line of stations, each of which hands work to the next, under one shared stop signal.
fn stations(requirements: usize) -> String {
    let mut text = "horizon 200\nrequirement Starts { eventually[0, 20] work0 }\n".to_owned();
    for index in 1..requirements {
        let (station, next) = (index / 4, index / 4 + 1);
        let formula = match index % 4 {
            0 => format!("always (work{station} -> eventually[1, 10] load{station} > 60)"),
            1 => format!("always (load{station} > 50 -> eventually[2, 8] work{next})"),
            2 => format!("always (stop -> always[3, 6] load{station} < 10)"),
            _ => format!("always load{station} <= 100"),
        };
        writeln!(text, "requirement R{index} {{ {formula} }}").unwrap();
    }
    text
}

const MONITORED: &str = "step 10ms
horizon 9900s
signal speed, torque: real
signal brake: bool
signal mode: {idle, drive}
requirement Limit { always speed <= 130 }
requirement Slows { always (brake -> eventually[0s, 30s] speed < 70) }
requirement Smooth { always abs(next(speed) - speed) <= 2.5 }
requirement Coasts { always (mode == idle -> torque < 400 until[0s, 60s] mode == drive) }
";

/// Both numbers change in every row.
fn trace(rows: usize) -> String {
    let (mut text, mut random) =
        ("time (s),speed,torque,brake,mode\n".to_owned(), fastrand::Rng::with_seed(1));
    for row in 0..rows {
        let time = row as f64 / 100.0;
        let (speed, torque) =
            (60.0 + 50.0 * (time / 7.0).sin() + random.f64(), 300.0 * random.f64());
        let (brake, mode) = (row % 5000 < 100, if row % 9000 < 1000 { "idle" } else { "drive" });
        writeln!(text, "{time:.2},{speed:.4},{torque:.3},{brake},{mode}").unwrap();
    }
    text
}
