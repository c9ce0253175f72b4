//! Finds the header of a trace, its delimiter, and the column of each signal.

use super::TraceError;
use super::time::unit_name;
use super::trace::{reader, trimmed};
use crate::logic::Var;

/// Loggers put a title and settings above the header, but not more lines than this.
const LONGEST_PREAMBLE: usize = 100;
const TIME_NAMES: [&str; 7] =
    ["time", "timestamp", "t", "step", "elapsed", "datetime", "date_time"];

pub struct Header {
    pub delimiter: u8,
    /// Where its line starts, and where the next one does.
    pub start: usize,
    pub body: usize,
    pub width: usize,
    /// The index of the time column, and the unit that its name gives.
    pub time: Option<(usize, Option<String>)>,
    /// The index of each signal's column.
    pub columns: Vec<usize>,
}

struct Candidate {
    delimiter: u8,
    start: usize,
    end: usize,
    names: Vec<String>,
}

impl Header {
    pub fn find(text: &str, vars: &[Var]) -> Result<Self, TraceError> {
        let known = |names: &[String]| {
            let signals = vars.iter().filter(|var| !matching(names, &var.name).is_empty());
            (signals.count(), time_column(names, vars).is_some(), names.len())
        };
        // The last of equal candidates wins, and the first line should.
        let best = candidates(text).into_iter().rev().max_by_key(|line| known(&line.names));
        let Some(Candidate { delimiter, start, end, names }) = best else {
            return Err(TraceError::new(text, 0, "the trace is empty".to_owned()));
        };

        let (mut columns, mut missing) = (Vec::new(), Vec::new());
        for var in vars {
            match matching(&names, &var.name)[..] {
                [column] => columns.push(column),
                // A witness of a signal called `time` has two such columns.
                [0, column] if var.name == "time" => columns.push(column),
                [] => missing.push(missing_column(var, &names)),
                _ => {
                    let message = format!("several columns are named `{}`; keep one", var.name);
                    return Err(TraceError::new(text, start, message));
                }
            }
        }
        if !missing.is_empty() {
            let message = format!("the trace has no column for {}", missing.join(", "));
            return Err(TraceError::new(text, start, message));
        }
        let time = time_column(&names, vars);
        let timely = |&column: &usize| {
            !columns.contains(&column) && names[column].to_lowercase().contains("time")
        };
        if let Some(column) = (0..names.len()).find(timely).filter(|_| time.is_none()) {
            let message = format!(
                "if `{}` is the time, name it `time` or `time (s)`; if not, remove it",
                names[column]
            );
            return Err(TraceError::new(text, start, message));
        }
        let mut header = Self { delimiter, start, body: end, width: names.len(), time, columns };
        header.take_units_row(text);
        Ok(header)
    }

    /// Some loggers write the units in a row below the names.
    fn take_units_row(&mut self, text: &str) -> Option<()> {
        let (column, unit) = self.time.as_mut()?;
        let mut reader = reader(&text[self.body..], self.delimiter);
        let row = reader.records().next()?.ok()?;
        *unit = Some(
            unit_name(trimmed(row.get(*column)?).trim_matches(['(', ')', '[', ']']))?.to_owned(),
        );
        self.body += reader.position().byte() as usize;
        Some(())
    }
}

/// Each early line, split at each delimiter.
fn candidates(text: &str) -> Vec<Candidate> {
    let (mut found, mut end) = (Vec::new(), 0);
    for line in text.split_inclusive(['\n', '\r']).take(2 * LONGEST_PREAMBLE) {
        let start = end;
        end += line.len();
        // NumPy writes its header as a comment.
        let line = line.trim_start_matches(['#', '%']);
        for delimiter in *b",;\t|" {
            let mut reader = reader(line, delimiter);
            if let Some(Ok(names)) = reader.records().next() {
                let names = names.iter().map(|name| trimmed(name).to_owned()).collect();
                found.push(Candidate { delimiter, start, end, names });
            }
        }
    }
    found
}

/// The columns with just this name or, failing that, with it in another case or beside a unit.
fn matching(names: &[String], wanted: &str) -> Vec<usize> {
    let columns = |test: &dyn Fn(&str) -> bool| {
        Vec::from_iter((0..names.len()).filter(|&column| test(&names[column])))
    };
    let exact = columns(&|name| name == wanted);
    let wanted = wanted.to_lowercase();
    if exact.is_empty() { columns(&|name| name_and_unit(name).0 == wanted) } else { exact }
}

/// `Engine speed (rpm)` is `engine_speed` in `rpm`.
fn name_and_unit(name: &str) -> (String, Option<&str>) {
    let bracketed =
        name.strip_suffix([')', ']', '）']).and_then(|rest| rest.rsplit_once(['(', '[', '（']));
    let (name, unit) = bracketed.map_or((name, None), |(name, unit)| (name, Some(unit.trim())));
    (Vec::from_iter(name.to_lowercase().split_whitespace()).join("_"), unit)
}

fn time_column(names: &[String], vars: &[Var]) -> Option<(usize, Option<String>)> {
    // A signal may be called `t` or `time` too.
    let is_signal = |column| vars.iter().any(|var| matching(names, &var.name) == [column]);
    TIME_NAMES.iter().find_map(|time| {
        names.iter().enumerate().find_map(|(column, name)| {
            let (name, unit) = name_and_unit(name);
            let suffix = name.strip_prefix(time)?;
            let unit = match suffix.strip_prefix(['_', '/']) {
                Some(unit) => Some(unit_name(unit)?),
                None if suffix.is_empty() => unit,
                None => return None,
            };
            (!is_signal(column)).then(|| (column, unit.map(str::to_owned)))
        })
    })
}

fn missing_column(var: &Var, names: &[String]) -> String {
    let kind = if var.fixed { "the parameter " } else { "" };
    match names.iter().find(|name| strsim::jaro_winkler(name, &var.name) > 0.85) {
        Some(similar) => format!("{kind}`{}` (is it `{similar}`?)", var.name),
        None => format!("{kind}`{}`", var.name),
    }
}
