//! The requirements and variables of an export, as text with its places in the file.

use crate::import::refusal::Refusal;
use crate::syntax::Span;

/// A string of the file.
#[derive(Clone, Default)]
pub struct Text {
    pub value: String,
    pub span: Span,
    /// Whether the file has it just so, with no escapes.
    is_verbatim: bool,
}

#[derive(Default)]
pub struct Requirement {
    pub id: String,
    pub project: String,
    pub sentence: Text,
    /// The rationale, and whatever else the file says of it.
    pub remarks: Vec<String>,
    /// As FRET last parsed it.
    pub component: String,
}

#[derive(Default)]
pub struct Variable {
    pub name: String,
    pub project: String,
    pub component: String,
    /// `Input`, `Output`, `Internal`, `Mode`, `Function` or nothing.
    pub role: String,
    pub data_type: String,
    /// In Lustre.
    pub definition: Text,
    pub description: String,
}

#[derive(Default)]
pub struct Project {
    pub requirements: Vec<Requirement>,
    pub variables: Vec<Variable>,
}

impl Text {
    pub fn new(value: &str, source: &str, span: Span) -> Self {
        let is_verbatim = source[span.range()] == *value;
        let clean = value.chars().map(|c| match c {
            '\n' | '\r' => c.to_string(),
            // A space of the same length, so that offsets stay true.
            _ if c.is_control() => " ".repeat(c.len_utf8()),
            _ => c.to_string(),
        });
        Self { value: clean.collect(), span, is_verbatim }
    }

    /// Moves a refusal's places from the value to the file, and names what it is about.
    pub fn locate(&self, subject: &str, Refusal(places): Refusal) -> Refusal {
        let place = |inner: Span| match self.is_verbatim {
            true => Span::new(self.span.start + inner.start, self.span.start + inner.end),
            false => self.span,
        };
        Refusal(places.into_iter().map(|(inner, why)| (place(inner), why)).collect()).about(subject)
    }

    /// All of the value.
    pub fn whole(&self) -> Span {
        Span::new(0, self.value.len())
    }
}

impl Requirement {
    pub fn is_assumption(&self) -> bool {
        self.id.to_lowercase().contains("assumption")
    }
}

/// With single spaces, on one line.
pub fn one_line(text: &str) -> String {
    Vec::from_iter(text.split_whitespace()).join(" ")
}
