//! Reads a recorded trace from CSV as loggers and spreadsheets save it.

use std::collections::BTreeMap;

use super::cell::Cell;
use super::header::Header;
use super::series::Series;
use super::time::{Times, unit_name};
use crate::logic::{Step, Var};
use crate::spec::Clock;

/// What a file cannot say of itself.
#[derive(Clone, Debug, Default)]
pub struct Dialect {
    /// The unit of a time that is a bare number. It outranks the column's name.
    pub time_unit: Option<String>,
    pub decimal_comma: bool,
}

#[derive(Debug, PartialEq, Eq)]
pub struct TraceError {
    /// Counts from 1.
    pub line: usize,
    pub message: String,
}

impl TraceError {
    /// An error in the first line with any content from `offset` on.
    pub(super) fn new(text: &str, offset: usize, message: String) -> Self {
        let rest = text[offset..].trim_start_matches(['\r', '\n']);
        let before = &text[..text.len() - rest.len()];
        let breaks = before.matches(['\r', '\n']).count() - before.matches("\r\n").count();
        Self { line: breaks + 1, message }
    }
}

pub struct Trace {
    pub(super) columns: BTreeMap<Var, Series<Cell>>,
    /// The step of the last row.
    pub end: Step,
    pub rows: usize,
    /// What was assumed in reading it.
    pub notes: Vec<String>,
}

impl Trace {
    pub fn read(
        text: &str,
        vars: &[Var],
        clock: &Clock,
        dialect: &Dialect,
    ) -> Result<Self, TraceError> {
        let header = Header::find(text, vars)?;
        let unit =
            dialect.time_unit.as_ref().or(header.time.as_ref().and_then(|time| time.1.as_ref()));
        let known_unit = unit.map_or(Some("steps"), |unit| unit_name(unit)).ok_or_else(|| {
            let message = "the time column's unit is not one of ns, us, ms, s, min, h and steps";
            TraceError::new(text, header.start, format!("{message}; pass --time-unit"))
        })?;
        let mut rows = Rows {
            header: &header,
            vars,
            decimal_comma: dialect.decimal_comma,
            times: Times::new(clock, known_unit, dialect.decimal_comma),
            columns: vec![Series::default(); vars.len()],
            latest: None,
            count: 0,
            between_steps: 0,
            replaced: 0,
        };

        let mut reader = reader(&text[header.body..], header.delimiter);
        let mut record = csv::StringRecord::new();
        loop {
            let start = header.body + reader.position().byte() as usize;
            let added = match reader.read_record(&mut record) {
                Ok(true) => rows.add(&record),
                Ok(false) => break,
                Err(error) => Err(error.to_string()),
            };
            added.map_err(|message| TraceError::new(text, start, message))?;
        }
        let empty = || TraceError::new(text, header.body, "the trace has no rows".to_owned());
        let end = rows.latest.ok_or_else(empty)?;
        let notes = rows.notes(unit.is_none() && clock.step_seconds().is_some());
        let columns = vars.iter().cloned().zip(rows.columns).collect();
        Ok(Self { columns, end, rows: rows.count, notes })
    }
}

struct Rows<'a> {
    header: &'a Header,
    vars: &'a [Var],
    decimal_comma: bool,
    times: Times<'a>,
    columns: Vec<Series<Cell>>,
    latest: Option<Step>,
    count: usize,
    between_steps: usize,
    replaced: usize,
}

impl Rows<'_> {
    fn add(&mut self, record: &csv::StringRecord) -> Result<(), String> {
        let filled = |cell: &str| !trimmed(cell).is_empty();
        // A spreadsheet's errors, such as #N/A, are bad cells and not comments.
        let is_comment = |rest: &str| !rest.starts_with(|c: char| c.is_ascii_uppercase());
        if !record.iter().any(filled) || record[0].strip_prefix('#').is_some_and(is_comment) {
            return Ok(());
        }
        if record.len() > self.header.width && record.iter().skip(self.header.width).any(filled) {
            let (found, expected) = (record.len(), self.header.width);
            return Err(format!(
                "this row has {found} cells and the header has {expected}; if its numbers have \
                 decimal commas, save the file with decimal points"
            ));
        }
        let cell = |column: usize, name: &str| match trimmed(record.get(column).unwrap_or("")) {
            "" => {
                Err(format!("`{name}` has no value in this row; fill the cell or remove the row"))
            }
            text => Ok(text),
        };
        let bad = |text: &str, name: &str, fix: String| {
            let shown: String = text.chars().take(40).flat_map(char::escape_debug).collect();
            format!("cannot read `{shown}` as `{name}`: {fix}")
        };

        let step = match self.header.time {
            Some((column, _)) => {
                let text = cell(column, "time")?;
                let read = self.times.step(text, self.latest);
                let (step, on_step) = read.map_err(|fix| bad(text, "time", fix))?;
                self.between_steps += usize::from(!on_step);
                step
            }
            None => self.count as Step,
        };
        let places = self.vars.iter().zip(&self.header.columns);
        for ((var, &column), series) in places.zip(&mut self.columns) {
            let text = cell(column, &var.name)?;
            let value = Cell::read(text, var, self.decimal_comma)
                .map_err(|fix| bad(text, &var.name, fix))?;
            if var.fixed && self.count > 0 && series.at(0).exact() != value.exact() {
                return Err(bad(
                    text,
                    &var.name,
                    "a parameter must be the same in every row".to_owned(),
                ));
            }
            series.set_from(step, value);
        }
        self.replaced += usize::from(self.latest == Some(step));
        self.latest = Some(step);
        self.count += 1;
        Ok(())
    }

    fn notes(&self, unit_unclear: bool) -> Vec<String> {
        let timed = self.header.time.is_some();
        let (between, replaced) = (self.between_steps, self.replaced);
        let notes = [
            (!timed, "there is no time column, so each row is one step".to_owned()),
            (
                timed && unit_unclear && self.times.counts_steps(),
                "times with no unit count steps; pass --time-unit if they do not".to_owned(),
            ),
            (!self.times.starts_at_zero(), "times are counted from the first row".to_owned()),
            (between > 0, format!("rows that lie between steps were moved onto one: {between}")),
            (replaced > 0, format!("rows that a later row at the same step replaced: {replaced}")),
        ];
        notes.into_iter().filter_map(|(applies, note)| applies.then_some(note)).collect()
    }
}

pub(super) fn reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes())
}

/// Quotes that follow a space are not the reader's to remove.
pub(super) fn trimmed(cell: &str) -> &str {
    let is_plain = |byte: Option<&u8>| byte.is_some_and(u8::is_ascii_alphanumeric);
    if is_plain(cell.as_bytes().first()) && is_plain(cell.as_bytes().last()) {
        return cell;
    }
    cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '"' | '\u{200b}' | '\u{feff}'))
}
