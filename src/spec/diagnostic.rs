//! Findings as plain data, for the front end and the analyses alike.

use crate::syntax::{Document, Span, SyntaxError};

/// Of errors, and of warnings. Nobody reads more, and an editor slows down.
pub(super) const MAX_DIAGNOSTICS: usize = 1_000;

/// An index into `Spec::files`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(pub usize);

impl FileId {
    /// The file that was asked about, as against those that it includes.
    pub const ROOT: Self = Self(0);
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Place {
    pub file: FileId,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Severity {
    Error,
    Warning,
    Information,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub code: &'static str,
    pub severity: Severity,
    pub place: Place,
    /// The name of the block that it is about.
    pub block: Option<String>,
    /// What is wrong and what to do. Code stands in backticks.
    pub message: String,
    pub related: Vec<Related>,
    /// The likeliest first.
    pub fixes: Vec<Fix>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Related {
    pub place: Place,
    pub message: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    pub title: String,
    /// They do not overlap, and their places are those before any is applied.
    pub edits: Vec<Edit>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub place: Place,
    pub text: String,
}

/// The codes of the front end. The last two are warnings.
pub mod code {
    pub const SYNTAX: &str = "syntax";
    pub const UNKNOWN_NAME: &str = "unknown-name";
    pub const DUPLICATE: &str = "duplicate";
    pub const CYCLE: &str = "cycle";
    pub const TYPE: &str = "type";
    pub const NONLINEAR: &str = "nonlinear";
    pub const UNIT: &str = "unit";
    pub const INTERVAL: &str = "interval";
    pub const NO_HORIZON: &str = "no-horizon";
    pub const INCLUDE: &str = "include";
    pub const ATTRIBUTE: &str = "attribute";
    pub const LIMIT: &str = "limit";
    pub const UNUSED: &str = "unused";
    pub const PRECEDENCE: &str = "precedence";
}

impl Diagnostic {
    pub fn new(
        severity: Severity,
        code: &'static str,
        place: Place,
        message: impl Into<String>,
    ) -> Self {
        let (message, related, fixes) = (message.into(), Vec::new(), Vec::new());
        Self { code, severity, place, block: None, message, related, fixes }
    }

    pub fn error(code: &'static str, place: Place, message: impl Into<String>) -> Self {
        Self::new(Severity::Error, code, place, message)
    }

    pub fn warning(code: &'static str, place: Place, message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, code, place, message)
    }

    pub fn in_block(self, name: &str) -> Self {
        Self { block: Some(name.to_owned()), ..self }
    }

    pub fn with_related(mut self, place: Place, message: impl Into<String>) -> Self {
        self.related.push(Related { place, message: message.into() });
        self
    }

    /// Adds a fix that replaces one place.
    pub fn with_fix(
        mut self,
        title: impl Into<String>,
        place: Place,
        text: impl Into<String>,
    ) -> Self {
        let edits = vec![Edit { place, text: text.into() }];
        self.fixes.push(Fix { title: title.into(), edits });
        self
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    fn of_syntax(file: FileId, error: SyntaxError) -> Self {
        let code = if error.past_limit { code::LIMIT } else { code::SYNTAX };
        let diagnostic = Self::error(code, Place { file, span: error.span }, error.message);
        let Some((span, text)) = error.replacement else { return diagnostic };
        let title = match text.as_str() {
            "" => "Remove it".to_owned(),
            _ if span.start == span.end => format!("Add `{text}`"),
            _ => format!("Change to `{text}`"),
        };
        diagnostic.with_fix(title, Place { file, span }, text)
    }
}

/// A document's syntax errors alone, as the root file. `Spec::diagnostics` has them too.
pub fn syntax_diagnostics(document: &Document) -> Vec<Diagnostic> {
    syntax_diagnostics_in(FileId::ROOT, document)
}

/// Of a file for another tool only the first is given, with the way to convert the file.
pub(super) fn syntax_diagnostics_in(file: FileId, document: &Document) -> Vec<Diagnostic> {
    let errors = document.errors().map(|error| Diagnostic::of_syntax(file, error));
    let Some(tool) = document.written_for() else { return errors.take(MAX_DIAGNOSTICS).collect() };
    let with_advice = |first: Diagnostic| {
        let message = format!(
            "this looks like a file for {}; convert it with `stlr import --from {}`",
            tool.name(),
            tool.flag()
        );
        Diagnostic::error(code::SYNTAX, first.place, message)
            .with_related(first.place, format!("if it is not: {}", first.message))
    };
    errors.take(1).map(with_advice).collect()
}
