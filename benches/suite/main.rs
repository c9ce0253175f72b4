//! Runs `stlr sat`, and any peers, on a folder of formulas that has an `expected.tsv`.

#[path = "../support/measure.rs"]
mod measure;
mod plot;
mod process;
mod report;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Parser;

use process::Run;

/// The paper's ablation, with its "syntactic" column both whole and in parts.
const ABLATIONS: [&str; 10] = [
    "jump",
    "gf-rules",
    "implication-rule,gf-unrolling,merging,shifting",
    "implication-rule",
    "gf-unrolling",
    "merging",
    "shifting",
    "early-check",
    "memoisation",
    "easy-first",
];

#[derive(Parser)]
struct Args {
    /// Holds expected.tsv, whose first two columns are a file and its verdict
    folder: PathBuf,
    /// Only the files whose path starts with one of these
    #[arg(long, value_delimiter = ',')]
    only: Vec<String>,
    /// Seconds for each run
    #[arg(long, default_value_t = 10.0)]
    timeout: f64,
    /// Runs of each file that ends within a second; the quickest counts
    #[arg(long, default_value_t = 1)]
    repeat: u32,
    /// NAME=COMMAND, with {} for the file; it should print sat or unsat
    #[arg(long)]
    peer: Vec<String>,
    /// Run the tableau alone, and then with each optimisation off
    #[arg(long)]
    ablation: bool,
    /// Where runs.tsv and survival.svg go
    #[arg(long, default_value = "target/bench")]
    out: PathBuf,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

pub struct Tool {
    pub name: String,
    command: Vec<String>,
}

pub struct Case {
    pub file: String,
    pub expected: String,
    /// One for each tool.
    pub runs: Vec<Run>,
}

fn main() -> Result<(), Box<dyn Error>> {
    let args = Args::parse();
    let (tools, mut cases) = (tools(&args)?, cases(&args)?);
    let limit = Duration::try_from_secs_f64(args.timeout)?;
    let progress = indicatif::ProgressBar::new(cases.len() as u64);
    for case in progress.wrap_iter(cases.iter_mut()) {
        for tool in &tools {
            case.runs.push(quickest(tool, &args.folder.join(&case.file), limit, args.repeat)?);
        }
    }
    progress.finish_and_clear();
    std::fs::create_dir_all(&args.out)?;
    std::fs::write(args.out.join("runs.tsv"), report::runs(&tools, &cases))?;
    std::fs::write(args.out.join("survival.svg"), plot::survival(&tools, &cases, args.timeout))?;
    print!("{}", report::summary(&tools, &cases, args.timeout));
    println!("Every run, and the survival plot, are in {}.", args.out.display());
    match cases.iter().find(|case| case.runs[0].is_wrong(&case.expected)) {
        Some(case) => Err(format!("wrong verdict on {}", case.file).into()),
        None => Ok(()),
    }
}

fn tools(args: &Args) -> Result<Vec<Tool>, Box<dyn Error>> {
    let timeout = args.timeout.to_string();
    let ours = |name: &str, flags: &[&str]| {
        let words =
            [&[env!("CARGO_BIN_EXE_stlr"), "sat", "{}", "--timeout", &timeout], flags].concat();
        Tool { name: name.to_owned(), command: words.into_iter().map(String::from).collect() }
    };
    let mut tools = vec![ours("stlr", &[])];
    if args.ablation {
        tools = vec![ours("tableau", &["--engine", "tableau"])];
        tools.extend(ABLATIONS.map(|off| {
            let name = if off.contains(',') { "syntactic" } else { off };
            ours(&format!("no {name}"), &["--engine", "tableau", "--disable", off])
        }));
    }
    for peer in &args.peer {
        let parsed =
            peer.split_once('=').and_then(|(name, line)| Some((name, shlex::split(line)?)));
        let (name, command) =
            parsed.filter(|(_, words)| !words.is_empty()).ok_or("a peer is NAME=COMMAND")?;
        tools.push(Tool { name: name.to_owned(), command });
    }
    Ok(tools)
}

fn cases(args: &Args) -> Result<Vec<Case>, Box<dyn Error>> {
    let path = args.folder.join("expected.tsv");
    let table =
        std::fs::read_to_string(&path).map_err(|error| format!("{}: {error}", path.display()))?;
    let rows = table.lines().skip(1).filter_map(|row| {
        let mut cells = row.split('\t').map(String::from);
        Some(Case { file: cells.next()?, expected: cells.next()?, runs: Vec::new() })
    });
    let is_chosen =
        |case: &Case| args.only.is_empty() || args.only.iter().any(|o| case.file.starts_with(o));
    Ok(rows.filter(is_chosen).collect())
}

fn quickest(tool: &Tool, file: &Path, limit: Duration, repeat: u32) -> Result<Run, Box<dyn Error>> {
    let words: Vec<_> =
        tool.command.iter().map(|word| word.replace("{}", &file.to_string_lossy())).collect();
    let run = || process::run(&words, limit).map_err(|error| format!("{}: {error}", words[0]));
    let mut best = run()?;
    for _ in 1..if best.seconds < 1.0 { repeat } else { 1 } {
        let again = run()?;
        if again.verdict == best.verdict && again.seconds < best.seconds {
            best = again;
        }
    }
    Ok(best)
}
