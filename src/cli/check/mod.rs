//! `stlr check`: every diagnostic of some files.

mod json;
mod rules;
mod sarif;
mod text;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::input::Reading;
use super::output::{Exit, Failure, is_coloured, print, show_progress};
use super::path::name;
use super::solving::Solving;
use super::{files, parallel};
use crate::analysis::{self, Example, Open, Plan, Progress, Report, Status, Verdict, Wanted, code};
use crate::solver::{Budget, Solver, Undecided};
use crate::spec::{Diagnostic, Severity, Spec};

/// The code for a file that could not be read at all.
const UNREADABLE: &str = "unreadable";
/// It is shorter than the grace that a job gets.
const LAST_MOMENT: Duration = Duration::from_millis(100);

#[derive(clap::Args)]
pub struct Args {
    /// Files, folders to search, or - for standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// How to write the results
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Fail on warnings too
    #[arg(long, value_name = "WHAT", value_parser = ["warnings"])]
    deny: Option<String>,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    solving: Solving,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Format {
    #[default]
    Text,
    Json,
    Sarif,
}

struct Checked {
    path: PathBuf,
    result: Result<Analysed, Unchecked>,
}

struct Analysed {
    spec: Arc<Spec>,
    report: Report,
    /// For each failing property, its name and its counterexample.
    counterexamples: Vec<(String, Example)>,
}

/// A file that was not read, or whose verdict did not come in time.
struct Unchecked {
    verdict: Verdict,
    code: &'static str,
    severity: Severity,
    message: String,
}

/// What a check has so far, which stands if it has to be left behind.
#[derive(Default)]
struct Partial {
    analysed: Option<Analysed>,
    progress: (usize, usize),
}

pub fn run(args: &Args) -> Result<Exit, Failure> {
    let paths = files::find(&args.paths)?;
    let (start, done) = (std::time::Instant::now(), AtomicUsize::new(0));
    let of_all = || (paths.len() > 1).then(|| (done.load(Ordering::Relaxed), paths.len()));
    let check_one = |path: &PathBuf| {
        let result = check(path, args, of_all);
        done.fetch_add(1, Ordering::Relaxed);
        if let Some((done, total)) = of_all().filter(|_| start.elapsed().as_secs() > 0) {
            show_progress(done, total);
        }
        Checked { path: path.clone(), result }
    };

    let (mut exit, mut results) = (Exit::Success, Vec::new());
    parallel::in_order(&paths, check_one, |checked| {
        exit = exit.max(checked.exit(args.deny.is_some()));
        match args.format {
            Format::Text => print(text::report(&checked, is_coloured(&std::io::stdout()))),
            Format::Json => print(format!("{}\n", json::object(&checked))),
            Format::Sarif => results.extend(sarif::results(&checked)),
        }
    });
    if let Format::Sarif = args.format {
        print(format!("{:#}\n", sarif::log(results)));
    }
    Ok(exit)
}

fn check(
    path: &Path,
    args: &Args,
    of_all: impl Fn() -> Option<(usize, usize)>,
) -> Result<Analysed, Unchecked> {
    let partial = Arc::new(Mutex::new(Partial::default()));
    let (shared, reading, file) = (partial.clone(), args.reading, path.to_owned());
    let job = move |solver: &Solver, budget: &Budget| {
        Ok(reading.spec(&file).map(|spec| analyse(Arc::new(spec), solver, budget, &shared)))
    };
    match args.solving.run_showing(job, || of_all().unwrap_or(locked(&partial).progress)) {
        Ok(Ok(analysed)) => Ok(analysed),
        Ok(Err(error)) => Err(Unchecked {
            verdict: Verdict::Invalid,
            code: UNREADABLE,
            severity: Severity::Error,
            message: format!("{} {error}", name(Some(path))),
        }),
        Err(Failure { text, .. }) => {
            let why = text.split_once(": ").map_or(text.as_str(), |(_, why)| why).trim_end();
            let message = format!("the check of {} did not finish: {why}", name(Some(path)));
            let Some(mut analysed) = locked(&partial).analysed.take() else {
                let (verdict, severity) = (Verdict::Unknown, Severity::Warning);
                return Err(Unchecked { verdict, code: code::UNDECIDED, severity, message });
            };
            analysed.report.give_up(&Undecided::Unsupported(why.to_owned()));
            Ok(analysed)
        }
    }
}

fn analyse(
    spec: Arc<Spec>,
    solver: &Solver,
    budget: &Budget,
    partial: &Mutex<Partial>,
) -> Analysed {
    let mut report = analysis::consistency(&spec, solver, budget);
    let keep = |report: &Report| {
        let (spec, report) = (spec.clone(), report.clone());
        locked(partial).analysed = Some(Analysed { spec, report, counterexamples: Vec::new() });
    };
    // A consistent file's report says what is open only once its questions have been put.
    if report.verdict != Verdict::Consistent {
        keep(&report);
    }
    let observe = &mut |report: &Report, Progress { done, total }| {
        locked(partial).progress = (done, total);
        keep(report);
    };
    analysis::complete(&spec, solver, budget, &Plan::default(), &mut report, observe);
    keep(&report);

    let failing = (0..spec.blocks.len()).filter(|&block| report.statuses[block] == Status::Fails);
    let wanted = Wanted { violating: true, variation: 0 };
    // The solver remembers a counterexample, so it can be had even when the time is up.
    let last_moment = Budget::unlimited().with_memory(budget.memory()).with_time(LAST_MOMENT);
    let counterexamples = failing.filter_map(|block| {
        let budget = if budget.check().is_ok() { budget } else { &last_moment };
        let shown = analysis::example(&spec, solver, budget, Some(block), wanted).ok()?;
        (shown.scope == analysis::Scope::All)
            .then(|| (spec.blocks[block].name.clone(), shown.example))
    });
    Analysed { counterexamples: counterexamples.collect(), spec, report }
}

fn locked(partial: &Mutex<Partial>) -> MutexGuard<'_, Partial> {
    partial.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Checked {
    fn exit(&self, deny_warnings: bool) -> Exit {
        let (spec, report) = match &self.result {
            Ok(Analysed { spec, report, .. }) => (spec, report),
            Err(Unchecked { verdict: Verdict::Invalid, .. }) => return Exit::BadInput,
            Err(_) => return Exit::Undecided,
        };
        let of_diagnostic = |diagnostic: &Diagnostic| match diagnostic.severity {
            Severity::Error => Exit::Fault,
            Severity::Warning if deny_warnings => Exit::Fault,
            _ => Exit::Success,
        };
        // What was left unfinished might have found a warning. A file with a horizon asks for no
        // answer beyond it.
        let matters = |open: &Open| {
            let is_allowed = |&block: &usize| spec.blocks[block].allows(code::UNDECIDED);
            let could_warn =
                open.code != code::HORIZON_ESCAPE && !open.blocks.iter().all(is_allowed);
            open.was_asked(spec) || (deny_warnings && could_warn)
        };
        let open = if report.open.iter().any(matters) { Exit::Undecided } else { Exit::Success };
        let verdict = match report.verdict {
            Verdict::Invalid => Exit::BadInput,
            Verdict::Inconsistent => Exit::Fault,
            _ if report.realizable == Some(analysis::Realizable::No) => Exit::Fault,
            Verdict::Consistent => Exit::Success,
            Verdict::Unknown => Exit::Undecided,
        };
        let verdict = verdict.max(open);
        spec.diagnostics.iter().chain(&report.findings).map(of_diagnostic).fold(verdict, Exit::max)
    }
}
