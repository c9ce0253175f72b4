//! Runs the documents of some devices through the binary, and judges its answers.
//!
//! Each device is a folder with a `base.stlr`, faulty variants of it, an `expected.tsv`, and perhaps
//! a `reference.py` that prints a trace for a seed.

mod expected;
mod generated;
#[path = "../support/measure.rs"]
mod measure;

use std::error::Error;
use std::fs::{read_to_string, write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Parser;
use serde_json::Value;

use expected::{Row, rows};
use measure::{Measured, measure};

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

const STLR: &str = env!("CARGO_BIN_EXE_stlr");
const LONGEST_RUN: Duration = Duration::from_secs(120);
const GENERATED: usize = 1000;

#[derive(Parser)]
struct Args {
    /// Holds a folder for each device. With none, only the generated requirements are run
    folder: Option<PathBuf>,
    /// Only these devices
    #[arg(long, value_delimiter = ',')]
    only: Vec<String>,
    /// Text that ends in a rate for one step, which the finer step divides by ten
    #[arg(long)]
    rate: Vec<String>,
    /// How many traces of each reference controller to simulate
    #[arg(long, default_value_t = 3)]
    runs: u32,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

struct Bench {
    args: Args,
    scratch: tempfile::TempDir,
    wrong: usize,
    undecided: usize,
    megabytes: f64,
}

fn main() -> Outcome {
    let (args, scratch) = (Args::parse(), tempfile::tempdir()?);
    let mut devices = Vec::new();
    for entry in args.folder.iter().map(std::fs::read_dir).next().transpose()?.into_iter().flatten()
    {
        let path = entry?.path();
        let is_wanted = args.only.is_empty() || args.only.iter().any(|name| path.ends_with(name));
        devices.extend((is_wanted && path.join("expected.tsv").exists()).then_some(path));
    }
    devices.sort();

    let mut bench = Bench { args, scratch, wrong: 0, undecided: 0, megabytes: 0.0 };
    println!("{:24} {:14} {:>8} {:>8} {:>6}  result", "file", "command", "seconds", "cpu", "MiB");
    devices.iter().try_for_each(|device| bench.device(device))?;
    bench.generated()?;
    let Bench { wrong, undecided, megabytes, .. } = bench;
    println!("\n{wrong} wrong, {undecided} undecided, at most {megabytes:.0} MiB");
    if wrong > 0 { Err("some answers are wrong".into()) } else { Ok(()) }
}

impl Bench {
    fn device(&mut self, folder: &Path) -> Outcome {
        let (all, device) = (rows(&folder.join("expected.tsv"))?, name(folder));
        for rows in all.chunk_by(|a, b| a.file == b.file) {
            let (path, label) = (folder.join(&rows[0].file), format!("{device}/{}", rows[0].file));
            let finer =
                self.save("finer.stlr", &finer(&read_to_string(&path)?, &self.args.rate))?;
            for (question, command, words) in [
                ("consistent", "sat", ["unsat", "sat"]),
                ("realizable", "realize", ["unrealizable", "realizable"]),
            ] {
                let Some(row) = rows.iter().find(|row| row.question == question) else { continue };
                let expected = words[usize::from(row.answer)];
                let usual = self.decide(&label, command, &path, expected)?;
                let run = stlr(command, &[&finer], "--timeout 60")?;
                // Another step makes another document, so another answer is not a wrong one.
                let differs = if run.printed.trim() == expected { "" } else { ", which differs" };
                let ratio = run.seconds / usual;
                let result =
                    format!("{}{differs}, in {ratio:.1} times as long", run.printed.trim());
                self.report(&label, "  finer step", &run, &result);
            }
            let usual = self.check(&label, &path, rows)?;
            if rows[0].file == "base.stlr" {
                let run = stlr("check", &[&finer], "--format json --timeout 30")?;
                let found = serde_json::from_str(&run.printed).unwrap_or_default();
                let ratio = run.seconds / usual;
                let result = format!("{}, in {ratio:.1} times as long", completeness(&found));
                self.report(&label, "  finer step", &run, &result);
            }
            if rows.iter().any(|row| row.question == "realizable" && !row.answer) {
                let run = stlr("witness", &[&path], "--defeat --format json --timeout 10")?;
                let found = run.status.filter(|status| *status < 2).map(|status| status == 0);
                let result = self.judge(found).unwrap_or("found");
                self.report(&label, "defeat", &run, result);
            }
        }
        let seeds = (1..=self.args.runs).filter(|_| folder.join("reference.py").exists());
        seeds.into_iter().try_for_each(|seed| self.simulate(folder, seed))
    }

    /// Runs a command that prints one word, and returns its seconds.
    fn decide(&mut self, label: &str, command: &str, path: &Path, expected: &str) -> Outcome<f64> {
        let run = stlr(command, &[path], "--timeout 30")?;
        let word = run.printed.trim();
        let is_right = (word != "unknown").then_some(word == expected);
        let result = self.judge(is_right).unwrap_or(expected);
        self.report(label, command, &run, result);
        Ok(run.seconds)
    }

    /// Returns its seconds.
    fn check(&mut self, label: &str, path: &Path, rows: &[Row]) -> Outcome<f64> {
        let run = stlr("check", &[path], "--format json --timeout 10")?;
        let found: Value = serde_json::from_str(&run.printed).unwrap_or_default();
        let mut faults = Vec::new();
        for row in rows {
            let fault = self.judge(row.answer_in(&found).map(|answer| answer == row.answer));
            faults.extend(fault.map(|fault| format!("; {fault}: {} {}", row.question, row.name)));
        }
        let (right, all) = (rows.len() - faults.len(), rows.len());
        let complete = completeness(&found);
        let result = format!("{complete}, {right} of {all} right{}", faults.concat());
        self.report(label, "check", &run, &result);
        Ok(run.seconds)
    }

    /// A run stops early where the recorded plant answered other outputs than these.
    fn simulate(&mut self, folder: &Path, seed: u32) -> Outcome {
        let script = folder.join("reference.py").display().to_string();
        let recorded = measure(&["python3".to_owned(), script, seed.to_string()], LONGEST_RUN)?;
        let (base, inputs) = (folder.join("base.stlr"), self.save("in.csv", &recorded.printed)?);
        let run = stlr("simulate", &[&base, &inputs], "")?;
        let monitored = stlr("monitor", &[&base, &self.save("out.csv", &run.printed)?], "")?;
        let steps = |table: &str| {
            let last = table.lines().last().and_then(|row| row.split(',').next()?.parse().ok());
            last.map_or(0.0, |last: f64| last + 1.0)
        };
        let (taken, asked) = (steps(&run.printed), steps(&recorded.printed));
        let is_sound = matches!(monitored.status, Some(0 | 3));
        let fault = self.judge(matches!(run.status, Some(0 | 1)).then_some(is_sound));
        let (rate, verdict) = (taken / run.seconds, fault.unwrap_or("the monitor accepts"));
        let result = format!("{taken} of {asked} steps, {rate:.0} a second; {verdict}");
        self.report(&format!("{}/base.stlr", name(folder)), "simulate", &run, &result);
        Ok(())
    }

    fn generated(&mut self) -> Outcome {
        for (is_faulty, expected) in [(true, "unrealizable"), (false, "realizable")] {
            let path = self.save("generated.stlr", &generated::line(GENERATED, is_faulty))?;
            let label = format!("{GENERATED} generated");
            self.decide(&label, "realize", &path, expected)?;
            if is_faulty {
                let run = stlr("isolate", &[&path], "--timeout 30")?;
                let names =
                    run.printed.lines().filter_map(|line| line.strip_prefix("requirement "));
                let names = Vec::from_iter(names.filter_map(|rest| rest.split(' ').next()));
                let is_right = names == generated::at_fault(GENERATED);
                let fault = self.judge((run.status != Some(3)).then_some(is_right));
                self.report(&label, "isolate", &run, fault.unwrap_or("the pair at fault"));
            }
        }
        Ok(())
    }

    /// Counts an answer, and names it unless it is right.
    fn judge(&mut self, is_right: Option<bool>) -> Option<&'static str> {
        self.wrong += usize::from(is_right == Some(false));
        self.undecided += usize::from(is_right.is_none());
        is_right.map_or(Some("undecided"), |is_right| (!is_right).then_some("WRONG"))
    }

    fn report(&mut self, label: &str, command: &str, run: &Measured, result: &str) {
        let Measured { seconds, processor_seconds: cpu, megabytes, .. } = *run;
        self.megabytes = self.megabytes.max(megabytes);
        println!("{label:24} {command:14} {seconds:8.3} {cpu:8.3} {megabytes:6.0}  {result}");
    }

    fn save(&self, name: &str, text: &str) -> Outcome<PathBuf> {
        let path = self.scratch.path().join(name);
        write(&path, text)?;
        Ok(path)
    }
}

fn stlr(command: &str, files: &[&Path], flags: &str) -> Outcome<Measured> {
    let files = files.iter().map(|file| file.display().to_string());
    let words = [STLR, command].into_iter().chain(flags.split_whitespace()).map(str::to_owned);
    Ok(measure(&Vec::from_iter(words.chain(files)), LONGEST_RUN)?)
}

fn completeness(report: &Value) -> &'static str {
    if report["complete"] == true { "complete" } else { "not complete" }
}

fn name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// The document at a tenth of its step. A time of exactly one step, as in `T - 1s`, stays one step.
fn finer(text: &str, rates: &[String]) -> String {
    let step = text.lines().find_map(|line| line.strip_prefix("step ")).unwrap_or_default().trim();
    let is_in_word = |c: char| c.is_alphanumeric() || matches!(c, '.' | '_');
    let pieces = text.split_inclusive(|c| !is_in_word(c)).map(|piece| {
        match piece
            .strip_prefix(step)
            .filter(|rest| !step.is_empty() && !rest.starts_with(is_in_word))
        {
            Some(rest) => format!("{step} / 10{rest}"),
            None => piece.to_owned(),
        }
    });
    rates.iter().fold(pieces.collect(), |text, rate| text.replace(rate, &format!("{rate} / 10")))
}
