//! The library's public face. The command line reports through the same types.

use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::analysis::{self, Plan, Realizable, Report, Verdict, Wanted};
use crate::render;
use crate::solver::{Budget, Realizability, Solver};
use crate::spec::{Diagnostic, Disk, Place, Severity, Spec};
use crate::syntax::{Dialect, Document, read_source};

/// A file of requirements, with the files that it includes.
#[derive(Clone, Debug)]
pub struct Requirements {
    spec: Spec,
}

/// What checking found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// Whether the requirements and assumptions can all hold.
    pub verdict: Verdict,
    /// The names in each minimal conflict. No two conflicts share a name.
    pub conflicts: Vec<Vec<String>>,
    /// Whether a controller can meet the requirements. None if the file has no `input`.
    pub realizable: Option<Realizable>,
    /// The names in each minimal set that no controller can meet. No two sets share a name.
    pub unrealizable: Vec<Vec<String>>,
    /// Every error and warning, in order of position.
    pub findings: Vec<Finding>,
    /// False if a limit left a question undecided.
    pub complete: bool,
}

/// An error, a warning or a note.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// Its kind, such as `conflict` or `vacuous`.
    pub code: &'static str,
    /// Whether it makes `stlr check` fail.
    pub is_error: bool,
    /// The name of the block that it is about.
    pub block: Option<String>,
    /// Where it is.
    pub location: Location,
    /// What is wrong, and what to do next.
    pub message: String,
}

/// A stretch of a file. Lines and columns count from 1, and columns count characters.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// None for text that was not read from a file.
    pub file: Option<PathBuf>,
    /// The line of its first character.
    pub line: usize,
    /// The column of its first character.
    pub column: usize,
    /// The line of the character after its last.
    pub end_line: usize,
    /// The column of the character after its last.
    pub end_column: usize,
}

impl Requirements {
    /// Reads the text of a `.stlr` file, or plain formulas. Errors in it show in [`Self::check`].
    pub fn parse(text: &str) -> Self {
        Self::new(None, text)
    }

    /// Reads a `.stlr`, `.stl` or `.mltl` file.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, is too large or is not text.
    pub fn open(path: impl AsRef<Path>) -> io::Result<Self> {
        let decoded = read_source(std::fs::File::open(&path)?).map_err(io::Error::other)?;
        Ok(Self::new(Some(path.as_ref()), &decoded.text))
    }

    fn new(path: Option<&Path>, text: &str) -> Self {
        Self { spec: Spec::new(path, Document::new(text, Dialect::of(path, text)), &Disk) }
    }

    /// Runs every analysis of `stlr check`, for about `timeout` at the most.
    pub fn check(&self, timeout: Duration) -> Outcome {
        let (spec, solver) = (&self.spec, Solver::default());
        let budget = Budget::unlimited().with_time(timeout);
        let mut report = analysis::consistency(spec, &solver, &budget);
        analysis::complete(spec, &solver, &budget, &Plan::default(), &mut report, &mut |_, _| {});
        let finding = |diagnostic: Diagnostic| Finding {
            code: diagnostic.code,
            is_error: diagnostic.severity == Severity::Error,
            block: diagnostic.block,
            location: Location::of(spec, diagnostic.place),
            message: diagnostic.message,
        };
        let findings = all_diagnostics(spec, &report).into_iter().map(finding).collect();
        let (conflicts, complete) = (conflict_names(spec, &report), report.open.is_empty());
        let (realizable, unrealizable) = (report.realizable, unrealizable_names(spec, &report));
        Outcome { verdict: report.verdict, conflicts, realizable, unrealizable, findings, complete }
    }

    /// Whether a controller can meet the requirements for all inputs, as `stlr realize` says.
    ///
    /// ```
    /// use std::time::Duration;
    /// use stlr::{Realizable, Requirements};
    ///
    /// let requirements = Requirements::parse(
    ///     "input dark, away: bool
    ///      output lamp: bool
    ///      requirement Lights { always (dark -> lamp) }
    ///      requirement Saves { always (away -> not lamp) }",
    /// );
    /// let timeout = Duration::from_secs(60);
    /// assert_eq!(requirements.realize(timeout), Realizable::No);
    /// assert_eq!(requirements.check(timeout).unrealizable, [["Lights", "Saves"]]);
    /// assert!(requirements.defeat_csv(timeout).unwrap().contains(",true,true,"));
    /// ```
    pub fn realize(&self, timeout: Duration) -> Realizable {
        let budget = Budget::unlimited().with_time(timeout);
        let decide = || analysis::realize(&self.spec, &Solver::default(), &budget).ok();
        match (!self.spec.has_errors()).then(decide).flatten() {
            Some(Realizability::Unrealizable(_)) => Realizable::No,
            Some(_) => Realizable::Yes,
            None => Realizable::Unknown,
        }
    }

    /// Inputs that leave a controller no way out, as the CSV of `stlr witness --defeat`.
    ///
    /// There are none if the requirements are realizable or have errors, or if none are found
    /// within `timeout`.
    pub fn defeat_csv(&self, timeout: Duration) -> Option<String> {
        let (spec, budget) = (&self.spec, Budget::unlimited().with_time(timeout));
        let find = || analysis::defeating_inputs(spec, &Solver::default(), &budget).ok();
        let mut example = (!spec.has_errors()).then(find)??.example;
        example.vars.clone_from(&spec.signals);
        Some(render::csv(&example))
    }

    /// A signal on which every requirement holds, as the CSV of `stlr witness`.
    ///
    /// There is none if they conflict or have errors, or if none is found within `timeout`.
    pub fn witness_csv(&self, timeout: Duration) -> Option<String> {
        let budget = Budget::unlimited().with_time(timeout);
        let shown =
            analysis::example(&self.spec, &Solver::default(), &budget, None, Wanted::default());
        Some(render::csv(&shown.ok()?.example))
    }
}

impl Location {
    pub(crate) fn of(spec: &Spec, place: Place) -> Self {
        let rope = spec.document(place.file).rope();
        let [(line, column), (end_line, end_column)] =
            [place.span.start, place.span.end].map(|byte| {
                let character = rope.byte_to_char(byte);
                let line = rope.char_to_line(character);
                (line + 1, character - rope.line_to_char(line) + 1)
            });
        Self { file: spec.files[place.file.0].path.clone(), line, column, end_line, end_column }
    }
}

/// Those of the front end and of the analyses, in order of place.
pub(crate) fn all_diagnostics(spec: &Spec, report: &Report) -> Vec<Diagnostic> {
    let mut diagnostics = [spec.diagnostics.clone(), report.diagnostics(spec)].concat();
    diagnostics.sort_by_key(|diagnostic| diagnostic.place);
    diagnostics
}

pub(crate) fn conflict_names(spec: &Spec, report: &Report) -> Vec<Vec<String>> {
    report.conflicts.iter().map(|conflict| names(spec, &conflict.members)).collect()
}

pub(crate) fn unrealizable_names(spec: &Spec, report: &Report) -> Vec<Vec<String>> {
    report.unrealizable.iter().map(|set| names(spec, &set.members)).collect()
}

fn names(spec: &Spec, blocks: &[usize]) -> Vec<String> {
    blocks.iter().map(|&block| spec.blocks[block].name.clone()).collect()
}
