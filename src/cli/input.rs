//! Reads the files that a command names.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::draw::Drawer;
use super::output::{Exit, Failure, is_coloured};
use super::path::{is_stdin, name};
use crate::spec::{Diagnostic, Disk, Spec};
use crate::syntax::{Dialect, Document, ReadError, read_source};

#[derive(clap::Args, Clone, Copy)]
pub struct Reading {
    /// Read plain formulas in which U and R are the strict operators
    #[arg(long)]
    mltl: bool,
}

impl Reading {
    pub fn spec(self, path: &Path) -> Result<Spec, ReadError> {
        let text = read_source(open(path)?)?.text;
        let path = Some(path).filter(|path| !is_stdin(path));
        let dialect = match Dialect::of(path, &text) {
            Dialect::Stl if self.mltl => Dialect::Mltl,
            dialect => dialect,
        };
        Ok(Spec::new(path, Document::new(&text, dialect), &Disk))
    }

    /// Fails with the file's errors, if it has any.
    pub fn valid_spec(self, path: &Path) -> Result<Spec, Failure> {
        let spec = self.spec(path).map_err(|error| unreadable(path, &error))?;
        if spec.has_errors() {
            let errors = spec.diagnostics.iter().filter(|diagnostic| diagnostic.is_error());
            return Err(Failure { exit: Exit::BadInput, text: drawn(&spec, errors) });
        }
        Ok(spec)
    }
}

/// Diagnostics as they go to standard error.
pub fn drawn<'a>(spec: &Spec, diagnostics: impl IntoIterator<Item = &'a Diagnostic>) -> String {
    let mut drawer = Drawer::new(spec, is_coloured(&std::io::stderr()));
    diagnostics.into_iter().map(|diagnostic| drawer.draw(diagnostic)).collect()
}

pub fn open(path: &Path) -> Result<Box<dyn Read>, ReadError> {
    Ok(if is_stdin(path) {
        Box::new(std::io::stdin())
    } else {
        Box::new(File::open(path).map_err(ReadError::Io)?)
    })
}

pub fn unreadable(path: &Path, error: &ReadError) -> Failure {
    Failure::bad_input(format!("{} {error}", name(Some(path))))
}

/// For commands that read two files.
pub fn at_most_one_stdin(paths: [&Path; 2]) -> Result<(), Failure> {
    match paths.map(is_stdin) {
        [true, true] => Err(Failure::bad_input("only one of the files can be standard input")),
        _ => Ok(()),
    }
}
