//! Reads a recorded trace from CSV as loggers and spreadsheets save it.

use super::cell::Cell;
use super::dialect::Dialect;
use super::header::Header;
use super::series::Series;
use super::table::{TraceError, comment, reader, trimmed};
use super::time::{Times, unit_name};
use super::trace::Trace;
use crate::logic::{MAX_HORIZON, Read, Step, Var};
use crate::signal::Cycle;
use crate::spec::Clock;

impl Trace {
    pub fn read(
        text: &str,
        vars: &[Var],
        clock: &Clock,
        dialect: &Dialect,
    ) -> Result<Self, TraceError> {
        let recorded =
            Vec::from_iter(vars.iter().filter(|var| !dialect.params.contains_key(var)).cloned());
        let header = Header::find(text, &recorded, dialect)?;
        let named_unit = header.time.as_ref().and_then(|time| time.1.as_ref());
        let unit = dialect.time_unit.as_ref().or(named_unit);
        let known_unit = unit.map_or(Some("steps"), |unit| unit_name(unit)).ok_or_else(|| {
            let message = "the time column's unit is not one of ns, us, ms, s, min, h and steps";
            TraceError::new(text, header.start, format!("{message}; pass --time-unit"))
        })?;
        let read =
            |comma| Rows::new(&header, Times::new(clock, known_unit, comma), comma).read(text);
        let rows = match read(dialect.decimal_comma) {
            Err(_) if !dialect.decimal_comma && has_decimal_comma(text, &header) => read(true),
            rows => rows,
        }?;

        let mut trace = rows.finish(unit.is_none() && clock.step_seconds().is_some(), dialect);
        for var in vars.iter().filter(|var| var.fixed) {
            let value = match (dialect.params.get(var), dialect.pinned.get(var)) {
                (Some(given), _) => given.clone(),
                (None, Some(read)) if !trace.columns.contains_key(var) => trace
                    .pinned(var, read, clock)
                    .map_err(|why| TraceError::new(text, header.start, why))?,
                _ => continue,
            };
            trace.columns.insert(var.clone(), Series::constant(value));
        }
        Ok(trace)
    }

    fn pinned(
        &mut self,
        param: &Var,
        Read { var, offset }: &Read,
        clock: &Clock,
    ) -> Result<Cell, String> {
        let step = self.cycle.map_or(*offset, |cycle| cycle.fold(*offset)).max(0);
        let (name, value) = (&param.name, format!("`{}` at {}", var.name, clock.at(step)));
        if step > self.end && self.cycle.is_none() {
            return Err(format!(
                "`{name}` is {value}, after the trace ends; pass --param {name}=VALUE"
            ));
        }
        self.notes.push(format!("`{name}` is taken from {value}"));
        Ok(self.columns[var].at(step).clone())
    }
}

/// Whether a cell that is read has a comma which cannot mark thousands.
fn has_decimal_comma(text: &str, header: &Header) -> bool {
    let columns = header.columns.iter().map(|(_, column)| *column);
    let columns = Vec::from_iter(columns.chain(header.time.iter().map(|time| time.0)));
    reader(&text[header.body..], header.delimiter).records().flatten().any(|record| {
        let mut cells = columns.iter().filter_map(|&column| record.get(column));
        comment(&record[0]).is_none() && cells.any(|cell| Cell::has_decimal_comma(trimmed(cell)))
    })
}

struct Rows<'a> {
    header: &'a Header,
    decimal_comma: bool,
    times: Times<'a>,
    columns: Vec<Series<Cell>>,
    /// The last step that a row has covered.
    latest: Option<Step>,
    cycle: Option<Cycle>,
    count: usize,
    between_steps: usize,
    replaced: usize,
    empty_cells: usize,
    is_resampled: bool,
    is_stamped: bool,
}

impl<'a> Rows<'a> {
    fn new(header: &'a Header, times: Times<'a>, decimal_comma: bool) -> Self {
        Self {
            header,
            decimal_comma,
            times,
            columns: vec![Series::default(); header.columns.len()],
            latest: None,
            cycle: None,
            count: 0,
            between_steps: 0,
            replaced: 0,
            empty_cells: 0,
            is_resampled: false,
            is_stamped: false,
        }
    }

    fn read(mut self, text: &str) -> Result<Self, TraceError> {
        let body = self.header.body;
        let mut reader = reader(&text[body..], self.header.delimiter);
        let mut record = csv::StringRecord::new();
        loop {
            let start = body + reader.position().byte() as usize;
            let added = match reader.read_record(&mut record) {
                Ok(true) => self.add(&record),
                Ok(false) => break,
                Err(error) => Err(error.to_string()),
            };
            added.map_err(|message| TraceError::new(text, start, message))?;
        }
        let mut columns = self.header.columns.iter().zip(&self.columns);
        let message = match columns
            .find(|(_, series)| series.runs().first().is_none_or(|run| run.0 > 0))
        {
            _ if self.count == 0 => "the trace has no rows".to_owned(),
            Some(((var, _), _)) => format!(
                "`{}` has no value at the start; fill its cell, or remove the rows before its first value",
                var.name
            ),
            None => return Ok(self),
        };
        Err(TraceError::new(text, body, message))
    }

    fn add(&mut self, record: &csv::StringRecord) -> Result<(), String> {
        let filled = |cell: &str| !trimmed(cell).is_empty();
        if !record.iter().any(filled) {
            return Ok(());
        }
        if let Some(comment) = comment(&record[0]) {
            return self.comment(comment);
        }
        if self.cycle.is_some() {
            return Err("this row comes after the `# loop` line; put that line last".to_owned());
        }
        if record.len() > self.header.width && record.iter().skip(self.header.width).any(filled) {
            let (found, expected) = (record.len(), self.header.width);
            return Err(format!(
                "this row has {found} cells and the header has {expected}; if its numbers have \
                 decimal commas, save the file with decimal points"
            ));
        }
        let stamp = record[0].strip_prefix('@').filter(|_| self.header.time.is_none());
        let stamp = stamp.map(|rest| rest.split_once(char::is_whitespace).unwrap_or((rest, "")));
        let cell = |column: usize| match stamp {
            Some((_, first)) if column == 0 => trimmed(first),
            _ => trimmed(record.get(column).unwrap_or("")),
        };

        let next = self.latest.map_or(0, |latest| latest + 1);
        let (step, last, on_step) = match (&self.header.time, stamp) {
            (Some((column, _)), _) => {
                let text = cell(*column);
                if text.is_empty() {
                    return Err("this row has no time; fill the cell or remove the row".to_owned());
                }
                let read = self.times.step(text, self.latest);
                let (step, on_step) = read.map_err(|fix| bad(text, "time", &fix))?;
                (step, step, on_step)
            }
            (None, Some((stamp, _))) => {
                self.is_stamped = true;
                let last = stamp.parse().ok().filter(|last| (next..=MAX_HORIZON).contains(last));
                let fix = "write a whole number of steps that is later than the row before";
                (next, last.ok_or_else(|| bad(stamp, "time", fix))?, true)
            }
            (None, None) => (next, next, true),
        };
        let replaces = self.latest == Some(step);
        for ((var, column), series) in self.header.columns.iter().zip(&mut self.columns) {
            let text = cell(*column);
            if text.is_empty() {
                self.empty_cells += 1;
                continue;
            }
            let value = Cell::read(text, var, self.decimal_comma)
                .map_err(|fix| bad(text, &var.name, &fix))?;
            if var.fixed || !self.is_resampled && (replaces || !on_step) {
                let changes = series.runs().last().is_some_and(|(_, last)| !last.equals(&value));
                if changes && var.fixed {
                    return Err(bad(text, &var.name, "a parameter must be the same in every row"));
                }
                self.is_resampled |= changes;
            }
            series.set_from(step, value);
        }
        self.between_steps += usize::from(!on_step);
        self.replaced += usize::from(replaces);
        self.latest = Some(last);
        self.count += 1;
        Ok(())
    }

    /// Takes in `loop start=120 period=1000`, and passes over any other comment.
    fn comment(&mut self, text: &str) -> Result<(), String> {
        let words = Vec::from_iter(text.split_whitespace());
        let ["loop", fields @ ..] = &words[..] else { return Ok(()) };
        if !fields.iter().any(|field| field.starts_with("start=") || field.starts_with("period=")) {
            return Ok(());
        }
        let field = |name: &str, least| {
            let steps = fields.iter().find_map(|field| field.strip_prefix(name))?.parse().ok();
            steps.filter(|steps| (least..=MAX_HORIZON).contains(steps) && fields.len() == 2)
        };
        let Some((start, period)) = field("start=", 0).zip(field("period=", 1)) else {
            return Err("write a loop as `# loop start=120 period=1000`, in steps".to_owned());
        };
        let (cycle, end) = (Cycle { start, period }, self.latest.unwrap_or(0));
        let repeats = |series: &Series<Cell>| {
            let same = |looped: Series<Cell>| looped.zip(series, Cell::equals);
            let same = series.unrolled(cycle, end, self.count).map(same);
            same.is_some_and(|same| same.runs().iter().all(|(step, same)| *same || *step > end))
        };
        let mut columns = self
            .columns
            .iter()
            .filter(|series| series.runs().first().is_some_and(|run| run.0 == 0));
        if end >= cycle.end() && !columns.all(repeats) {
            return Err(format!(
                "the rows from step {} on do not repeat this loop; remove them",
                cycle.end()
            ));
        }
        self.cycle = Some(cycle);
        Ok(())
    }

    fn finish(self, unit_is_unclear: bool, dialect: &Dialect) -> Trace {
        let timed = self.header.time.is_some();
        let unit_is_guessed =
            timed && unit_is_unclear && self.times.counts_steps() && self.cycle.is_none();
        let (between, replaced, empty) = (self.between_steps, self.replaced, self.empty_cells);
        let notes = [
            (
                !timed && !self.is_stamped,
                "there is no time column, so each row is one step".to_owned(),
            ),
            (
                self.is_stamped,
                "as in R2U2, a row with `@T` holds from the row before it up to step T".to_owned(),
            ),
            (
                unit_is_guessed,
                "times with no unit count steps; pass --time-unit if they do not".to_owned(),
            ),
            (!self.times.starts_at_zero(), "times are counted from the first row".to_owned()),
            (
                self.decimal_comma && !dialect.decimal_comma,
                "commas in numbers mark decimals".to_owned(),
            ),
            (between > 0, format!("rows that lie between steps were moved onto one: {between}")),
            (replaced > 0, format!("rows that a later row at the same step replaced: {replaced}")),
            (empty > 0, format!("empty cells that keep the value above them: {empty}")),
        ];
        let vars = self.header.columns.iter().map(|(var, _)| var.clone());
        Trace {
            columns: vars.zip(self.columns).collect(),
            end: self.latest.unwrap_or(0),
            rows: self.count,
            cycle: self.cycle,
            unit_is_guessed,
            is_resampled: self.is_resampled,
            notes: notes
                .into_iter()
                .filter_map(|(applies, note)| applies.then_some(note))
                .collect(),
        }
    }
}

fn bad(text: &str, name: &str, fix: &str) -> String {
    let shown: String = text.chars().take(40).flat_map(char::escape_debug).collect();
    format!("cannot read `{shown}` as `{name}`: {fix}")
}
