//! `stlr monitor`: a recorded trace against each requirement.

use std::collections::BTreeSet;
use std::io::Read;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

use super::input::{Reading, at_most_one_stdin, open, unreadable};
use super::output::{Exit, Failure, print, printable};
use super::parallel;
use super::path::name;
use crate::analysis::Constraints;
use crate::logic::{Formula, Var};
use crate::monitor::{Dialect, Finding, Outcome, Trace, TraceError, monitor, monitor_range};
use crate::spec::Clock;
use crate::syntax::{ReadError, decode};

const MAX_TRACE_BYTES: u64 = 1 << 30;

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
    /// The unit of a time that is a bare number [default: from the column's name, or steps]
    #[arg(long, value_name = "UNIT", value_parser = ["steps", "ns", "us", "ms", "s", "min", "h"])]
    time_unit: Option<String>,
    /// Read 1,5 as one and a half
    #[arg(long)]
    decimal_comma: bool,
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
    let Constraints { blocks, formulas } = Constraints::of(&spec);
    let vars = BTreeSet::from_iter(formulas.iter().flat_map(Formula::vars).cloned());
    let (vars, clock) = (Vec::from_iter(vars), spec.clock());
    let dialect = Dialect { time_unit: args.time_unit, decimal_comma: args.decimal_comma };
    let trace = read(&args.trace, &vars, &clock, &dialect)?;

    let mut names = blocks.iter().map(|&block| spec.blocks[block].name.clone());
    let mut rows = Vec::new();
    let check = |formula: &Formula| monitor(formula, &trace, args.hold);
    parallel::in_order(&formulas, check, |finding| rows.extend(names.next().zip(Some(finding))));
    let ranges = vars
        .iter()
        .filter_map(|var| Some((format!("range of {}", var.name), monitor_range(var, &trace)?)));
    rows.extend(ranges.filter(|(_, finding)| finding.outcome != Outcome::Satisfied));

    let worst = rows.iter().map(|(_, finding)| finding.outcome).min().unwrap_or(Outcome::Satisfied);
    print(match args.format {
        Format::Text => printable(&table(&rows, worst, &trace, &clock)),
        Format::Json => format!("{}\n", object(&rows, worst, &trace)),
    });
    Ok(match worst {
        Outcome::Violated(_) => Exit::Fault,
        Outcome::Inconclusive => Exit::Undecided,
        Outcome::Satisfied => Exit::Success,
    })
}

fn read(path: &Path, vars: &[Var], clock: &Clock, dialect: &Dialect) -> Result<Trace, Failure> {
    let (mut bytes, name) = (Vec::new(), name(Some(path)));
    let read = |file: Box<dyn Read>| {
        file.take(MAX_TRACE_BYTES + 1).read_to_end(&mut bytes).map_err(ReadError::Io)
    };
    if open(path).and_then(read).map_err(|error| unreadable(path, &error))? as u64 > MAX_TRACE_BYTES
    {
        return Err(Failure::bad_input(format!(
            "{name} is larger than the limit of 1 GiB; split it"
        )));
    }
    let text = decode(bytes).map_err(|error| unreadable(path, &error))?.text;
    let located =
        |TraceError { line, message }| Failure::bad_input(format!("{name}:{line}: {message}"));
    Trace::read(&text, vars, clock, dialect).map_err(located)
}

fn table(rows: &[(String, Finding)], worst: Outcome, trace: &Trace, clock: &Clock) -> String {
    let mut cells = vec![["requirement", "verdict", "margin", "first violation"].map(String::from)];
    for (name, Finding { outcome, margin }) in rows {
        let (margin, violation) = match outcome {
            Outcome::Violated(step) => (rounded(*margin).to_string(), clock.at(*step)),
            Outcome::Inconclusive => (format!("at most {}", rounded(*margin)), String::new()),
            Outcome::Satisfied => (rounded(*margin).to_string(), String::new()),
        };
        let margin = if margin.ends_with("inf") { "-".to_owned() } else { margin };
        cells.push([name.clone(), verdict(*outcome).to_owned(), margin, violation]);
    }
    let width = |column: usize| cells.iter().map(|row| row[column].width()).max().unwrap_or(0) + 2;
    let (widths, mut text) = ([0, 1, 2, 3].map(width), String::new());
    for row in &cells {
        let padded = row
            .iter()
            .zip(widths)
            .map(|(cell, width)| cell.clone() + &" ".repeat(width - cell.width()));
        text += String::from_iter(padded).trim_end();
        text.push('\n');
    }

    text += &format!("\n{}: the trace ends at {}\n", verdict(worst), clock.at(trace.end));
    let early = "record a longer trace, or pass --hold to let the last row hold forever".to_owned();
    for note in trace.notes.iter().chain((worst == Outcome::Inconclusive).then_some(&early)) {
        text += &format!("note: {note}\n");
    }
    text
}

fn object(rows: &[(String, Finding)], worst: Outcome, trace: &Trace) -> Value {
    let requirement = |(name, Finding { outcome, margin }): &(String, Finding)| {
        let step = if let Outcome::Violated(step) = outcome { Some(step) } else { None };
        // JSON has no infinity, so a margin that no number affects becomes null.
        json!({
            "name": name,
            "verdict": verdict(*outcome),
            "robustness": rounded(*margin),
            "first_violation": step,
        })
    };
    json!({
        "verdict": verdict(worst),
        "rows": trace.rows,
        "last_step": trace.end,
        "requirements": Vec::from_iter(rows.iter().map(requirement)),
        "notes": trace.notes,
    })
}

fn verdict(outcome: Outcome) -> &'static str {
    match outcome {
        Outcome::Violated(_) => "violated",
        Outcome::Inconclusive => "inconclusive",
        Outcome::Satisfied => "satisfied",
    }
}

/// Drops the digits that come from rounding, and the sign of zero.
fn rounded(margin: f64) -> f64 {
    format!("{margin:.10e}").parse().unwrap_or(margin) + 0.0
}
