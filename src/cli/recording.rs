//! Reads a recorded trace, for the commands that take one.

use std::io::Read;
use std::path::Path;

use super::input::{open, unreadable};
use super::output::Failure;
use super::path::name;
use crate::logic::Var;
use crate::monitor::{Dialect, Trace, TraceError};
use crate::spec::Spec;
use crate::syntax::{ReadError, decode};

const MAX_TRACE_BYTES: u64 = 1 << 30;

#[derive(clap::Args)]
pub struct Recording {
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
}

impl Recording {
    pub fn dialect(&self, spec: &Spec) -> Result<Dialect, Failure> {
        let mut dialect = Dialect::default();
        dialect.time_unit = self.time_unit.clone();
        dialect.decimal_comma = self.decimal_comma;
        dialect.columns = self.columns.iter().map(|name| name.trim().to_owned()).collect();
        let params = || spec.signals.iter().filter(|var| var.fixed);
        for given in &self.param {
            let set = match given.split_once('=') {
                Some((name, value)) => match params().find(|param| param.name == name.trim()) {
                    Some(param) => dialect.set_param(param, value.trim()),
                    None => {
                        Err(match Vec::from_iter(params().map(|param| &*param.name)).join(", ") {
                            names if names.is_empty() => "the file has no `param`".to_owned(),
                            names => format!("name one of the file's parameters: {names}"),
                        })
                    }
                },
                None => Err("write it as NAME=VALUE".to_owned()),
            };
            set.map_err(|fix| Failure::bad_input(format!("cannot use `--param {given}`: {fix}")))?;
        }
        Ok(dialect)
    }
}

/// Reads the `text` of the file at this path.
pub fn read_trace(
    path: &Path,
    text: &str,
    vars: &[Var],
    spec: &Spec,
    dialect: &Dialect,
) -> Result<Trace, Failure> {
    Trace::read(text, vars, &spec.clock(), dialect).map_err(|TraceError { line, message }| {
        Failure::bad_input(format!("{}:{line}: {message}", name(Some(path))))
    })
}

pub fn text_of(path: &Path) -> Result<String, Failure> {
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
