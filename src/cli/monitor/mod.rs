//! `stlr monitor`: a recorded trace against each requirement.

mod doubts;
mod results;

use std::collections::BTreeSet;
use std::path::PathBuf;

use self::doubts::Doubts;
use self::results::{Results, findings};
use super::input::{Reading, at_most_one_stdin};
use super::output::{Exit, Failure, print, printable};
use super::recording::{Recording, read_trace, text_of};
use crate::analysis::Constraints;
use crate::logic::Formula;
use crate::monitor::{Outcome, Trace, monitor_range};

#[derive(clap::Args)]
pub struct Args {
    /// A file of requirements, or - for standard input
    file: PathBuf,
    /// A CSV file with a time column and a column for each signal
    trace: PathBuf,
    /// How to write the results
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Take the last row to hold forever, as it does in a witness
    #[arg(long)]
    hold: bool,
    #[command(flatten)]
    recording: Recording,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Format {
    #[default]
    Text,
    Json,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    at_most_one_stdin([&args.file, &args.trace])?;
    let spec = args.reading.valid_spec(&args.file)?;
    let formulas = Constraints::of(&spec).formulas;
    let vars = BTreeSet::from_iter(formulas.iter().flat_map(Formula::vars).cloned());
    let (vars, clock) = (Vec::from_iter(vars), spec.clock());
    let mut dialect = args.recording.dialect(&spec)?;
    dialect.pin_params(&formulas);
    let text = text_of(&args.trace)?;
    let trace = read_trace(&args.trace, &text, &vars, &spec, &dialect)?;

    let mut rows = findings(&spec, &trace, args.hold);
    let warnings =
        Doubts { spec: &spec, trace: &trace, rows: &rows, hold: args.hold }.warnings(|unit| {
            let mut dialect = dialect.clone();
            dialect.time_unit = Some(unit.to_owned());
            Trace::read(&text, &vars, &clock, &dialect).ok()
        });
    let ranges = vars
        .iter()
        .filter_map(|var| Some((format!("range of {}", var.name), monitor_range(var, &trace)?)));
    rows.extend(ranges.filter(|(_, finding)| finding.outcome != Outcome::Satisfied));

    let results = Results { trace: &trace, clock, rows, warnings };
    print(match args.format {
        Format::Text => printable(&results.table()),
        Format::Json => format!("{}\n", results.object()),
    });
    Ok(match results.worst() {
        Outcome::Violated(_) => Exit::Fault,
        Outcome::Inconclusive => Exit::Undecided,
        Outcome::HoldsSoFar | Outcome::Satisfied => Exit::Success,
    })
}
