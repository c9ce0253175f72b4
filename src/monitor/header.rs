//! Finds the header of a trace, its delimiter, and the column of each signal.

use rustc_hash::FxHashSet;

use super::cell::Cell;
use super::dialect::Dialect;
use super::table::{TraceError, comment, reader, trimmed};
use super::time::unit_name;
use super::titles::Titles;
use crate::logic::Var;

/// Loggers put a title and settings above the header, but not more lines than this.
const LONGEST_PREAMBLE: usize = 100;

pub struct Header {
    pub delimiter: u8,
    /// Where its line starts, and where the rows do.
    pub start: usize,
    pub body: usize,
    pub width: usize,
    /// The index of the time column, and the unit that its name gives.
    pub time: Option<(usize, Option<String>)>,
    /// Each signal that is read, with the index of its column.
    pub columns: Vec<(Var, usize)>,
}

/// An early line, split at one delimiter.
struct Line {
    delimiter: u8,
    start: usize,
    end: usize,
    is_comment: bool,
    cells: Vec<String>,
}

impl Header {
    pub fn find(text: &str, vars: &[Var], dialect: &Dialect) -> Result<Self, TraceError> {
        let signals = FxHashSet::from_iter(vars.iter().map(|var| &*var.name));
        let known = |cells: &[String]| {
            let titles = Titles::new(cells, &signals);
            let found = vars.iter().filter(|var| !titles.of(var).is_empty());
            (found.count(), titles.time(vars).is_some(), cells.len())
        };
        let (given, lines) = (&dialect.columns, early_lines(text));
        // The last of equal candidates wins, and the first line should.
        let best = match given.len() {
            0 => lines.iter().rev().max_by_key(|line| known(&line.cells)),
            _ => first_row(&lines, given.len()),
        };
        let Some(line) = best else {
            return Err(TraceError::new(text, 0, "the trace is empty".to_owned()));
        };
        let fault = |message| TraceError::new(text, line.start, message);
        let titles = Titles::new(if given.is_empty() { &line.cells } else { given }, &signals);
        let columns = columns(&titles, vars, dialect).map_err(fault)?;

        let time = titles.time(vars);
        let is_read = |index: usize| columns.iter().any(|(_, column)| *column == index);
        let mut others = titles
            .titles
            .iter()
            .enumerate()
            .filter(|(column, _)| time.is_none() && !is_read(*column));
        if let Some((_, title)) = others.find(|(_, title)| title.to_lowercase().contains("time")) {
            return Err(fault(format!(
                "if `{title}` is the time, name it `time` or `time (s)`; if not, remove it"
            )));
        }
        // Given names replace those of a first line that has no values.
        let has_value = |(var, column): &(Var, usize)| {
            let is_value = |cell: &String| {
                cell.contains(|c: char| c.is_ascii_digit())
                    && !cell.starts_with(char::is_alphabetic)
                    || Cell::read(cell, var, false).is_ok()
            };
            line.cells.get(*column).is_none_or(|cell| cell.is_empty() || is_value(cell))
        };
        let is_row = !given.is_empty() && (columns.is_empty() || columns.iter().any(has_value));
        let (body, width) = (if is_row { line.start } else { line.end }, titles.titles.len());
        let mut header =
            Self { delimiter: line.delimiter, start: line.start, body, width, time, columns };
        header.take_units_row(text);
        Ok(header)
    }

    /// Some loggers write the units in a row below the names, with a dash where there is none.
    fn take_units_row(&mut self, text: &str) -> Option<()> {
        let (column, unit) = self.time.as_mut()?;
        let mut reader = reader(&text[self.body..], self.delimiter);
        let row = reader.records().next()?.ok()?;
        let cell = trimmed(row.get(*column)?).trim_matches(['(', ')', '[', ']']);
        if cell != "-" {
            *unit = Some(unit_name(cell)?.to_owned());
        }
        self.body += reader.position().byte() as usize;
        Some(())
    }
}

/// Each early line, split at each delimiter.
fn early_lines(text: &str) -> Vec<Line> {
    let (mut found, mut end) = (Vec::new(), 0);
    for line in text.split_inclusive(['\n', '\r']).take(2 * LONGEST_PREAMBLE) {
        let start = end;
        end += line.len();
        let is_comment = comment(line).is_some();
        // NumPy writes its header as a comment.
        let line = line.trim_start_matches(['#', '%']);
        for delimiter in *b",;\t|" {
            let cells = cells_of(line.trim_end_matches(['\n', '\r']), delimiter);
            found.extend(cells.map(|cells| Line { delimiter, start, end, is_comment, cells }));
        }
    }
    found
}

/// A reader is slow to build, and only quotes need one.
fn cells_of(line: &str, delimiter: u8) -> Option<Vec<String>> {
    let owned = |cell| trimmed(cell).to_owned();
    match line.contains('"') && line.contains(char::from(delimiter)) {
        true => Some(
            reader(line, delimiter)
                .records()
                .next()?
                .ok()?
                .iter()
                .map(|cell| trimmed(cell).to_owned())
                .collect(),
        ),
        false => (!line.is_empty()).then(|| line.split(char::from(delimiter)).map(owned).collect()),
    }
}

/// The first line that is no comment, split into this many cells if a delimiter does that. A comma
/// comes last, since it may also mark decimals.
fn first_row(lines: &[Line], width: usize) -> Option<&Line> {
    let start = lines
        .iter()
        .find(|line| !line.is_comment && line.cells.iter().any(|cell| !cell.is_empty()))?
        .start;
    let splits = lines.iter().filter(|line| line.start == start);
    splits.max_by_key(|line| {
        let count = line.cells.len();
        (count > 1 && line.delimiter != b',', count == width, count, line.delimiter == b',')
    })
}

fn columns(titles: &Titles, vars: &[Var], dialect: &Dialect) -> Result<Vec<(Var, usize)>, String> {
    let (mut columns, mut missing) = (Vec::<(Var, usize)>::new(), Vec::new());
    for var in vars {
        let column = match titles.of(var) {
            [column] => *column,
            // A witness of a signal called `time` has two such columns.
            [0, column] if var.name == "time" => *column,
            [] => {
                missing.extend(Some(var).filter(|var| !dialect.pinned.contains_key(var)));
                continue;
            }
            _ => return Err(format!("several columns are named `{}`; keep one", var.name)),
        };
        if let Some((other, _)) = columns.iter().find(|(_, taken)| *taken == column) {
            let title = &titles.titles[column];
            return Err(format!(
                "`{title}` may be `{}` or `{}`; name a column just as each is named",
                other.name, var.name
            ));
        }
        columns.push((var.clone(), column));
    }
    if missing.is_empty() {
        return Ok(columns);
    }
    let names = Vec::from_iter(missing.iter().map(|var| missing_column(var, titles.titles)));
    let advice = match missing.iter().find(|var| var.fixed) {
        _ if columns.is_empty()
            && dialect.columns.is_empty()
            && missing.iter().any(|var| !var.fixed) =>
        {
            "; if it has no header, name its columns in order with --columns".to_owned()
        }
        Some(param) => format!("; give a parameter's value with --param {}=VALUE", param.name),
        None => String::new(),
    };
    Err(format!("the trace has no column for {}{advice}", names.join(", ")))
}

fn missing_column(var: &Var, titles: &[String]) -> String {
    let kind = if var.fixed { "the parameter " } else { "" };
    match titles.iter().find(|title| strsim::jaro_winkler(title, &var.name) > 0.85) {
        Some(similar) => format!("{kind}`{}` (is it `{similar}`?)", var.name),
        None => format!("{kind}`{}`", var.name),
    }
}
