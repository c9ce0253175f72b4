//! `stlr monitor`: a recorded trace against each requirement.

mod doubts;
mod results;

use std::collections::BTreeSet;
use std::io::Read;
use std::path::{Path, PathBuf};

use self::doubts::Doubts;
use self::results::{Results, findings};
use super::input::{Reading, at_most_one_stdin, open, unreadable};
use super::output::{Exit, Failure, print, printable};
use super::path::name;
use crate::analysis::Constraints;
use crate::logic::Formula;
use crate::monitor::{Dialect, Outcome, Trace, TraceError, monitor_range};
use crate::spec::Spec;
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
    /// Read 1,500 as one and a half [default: if some number shows that commas mark decimals]
    #[arg(long)]
    decimal_comma: bool,
    /// The names of the columns in order, for a trace with no header
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    columns: Vec<String>,
    /// The value of a parameter; may be repeated
    #[arg(long, value_name = "NAME=VALUE")]
    param: Vec<String>,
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
    let mut dialect = dialect(&args, &spec)?;
    dialect.pin_params(&formulas);
    let text = text_of(&args.trace)?;
    let trace =
        Trace::read(&text, &vars, &clock, &dialect).map_err(|TraceError { line, message }| {
            Failure::bad_input(format!("{}:{line}: {message}", name(Some(&args.trace))))
        })?;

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

fn dialect(args: &Args, spec: &Spec) -> Result<Dialect, Failure> {
    let mut dialect = Dialect::default();
    dialect.time_unit = args.time_unit.clone();
    dialect.decimal_comma = args.decimal_comma;
    dialect.columns = args.columns.iter().map(|name| name.trim().to_owned()).collect();
    let params = || spec.signals.iter().filter(|var| var.fixed);
    for given in &args.param {
        let set = match given.split_once('=') {
            Some((name, value)) => match params().find(|param| param.name == name.trim()) {
                Some(param) => dialect.set_param(param, value.trim()),
                None => Err(match Vec::from_iter(params().map(|param| &*param.name)).join(", ") {
                    names if names.is_empty() => "the file has no `param`".to_owned(),
                    names => format!("name one of the file's parameters: {names}"),
                }),
            },
            None => Err("write it as NAME=VALUE".to_owned()),
        };
        set.map_err(|fix| Failure::bad_input(format!("cannot use `--param {given}`: {fix}")))?;
    }
    Ok(dialect)
}

fn text_of(path: &Path) -> Result<String, Failure> {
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
    Ok(decode(bytes).map_err(|error| unreadable(path, &error))?.text)
}
