//! Requirement files of other tools, rewritten as `.stlr`.
//!
//! One parser reads the expressions of every dialect from its table of operators. A dialect's own
//! file reads its statements and says what its operators mean.

mod breach;
mod c2po;
mod code;
mod lexer;
mod output;
mod parser;
mod rtamt;
#[cfg(test)]
mod tests;

use crate::logic::{Rational, Step};
use crate::spec::{Diagnostic, FileId, Place};
use crate::syntax::{Span, Tool};

/// What the file lacks.
#[derive(Clone, Debug, Default)]
pub struct Timing {
    /// In seconds, and above zero.
    pub step: Option<Rational>,
    pub horizon: Option<Horizon>,
}

#[derive(Clone, Debug)]
pub enum Horizon {
    Steps(Step),
    Seconds(Rational),
}

pub struct Imported {
    /// Formatted, and free of errors.
    pub text: String,
    /// Likely faults of the source, at their places in it.
    pub warnings: Vec<Diagnostic>,
}

/// The code of every diagnostic about the source.
const CODE: &str = "import";

/// The first thing in the source that cannot be translated.
#[derive(Debug)]
struct Refusal {
    span: Span,
    message: String,
}

type Result<T> = std::result::Result<T, Refusal>;

fn refuse<T>(span: Span, message: impl Into<String>) -> Result<T> {
    Err(Refusal { span, message: message.into() })
}

fn place(span: Span) -> Place {
    Place { file: FileId::ROOT, span }
}

pub fn import(
    tool: Tool,
    source: &str,
    timing: &Timing,
) -> std::result::Result<Imported, Box<Diagnostic>> {
    let output = match tool {
        Tool::Breach => breach::translate(source),
        Tool::Rtamt => rtamt::translate(source),
        Tool::C2po => c2po::translate(source),
    };
    let imported = output.and_then(|output| output.finish(tool, timing));
    imported.map_err(|refusal| Diagnostic::error(CODE, place(refusal.span), refusal.message).into())
}
