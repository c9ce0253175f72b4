//! Requirement files of other tools, rewritten as `.stlr`.
//!
//! One parser reads the expressions of every dialect from its table of operators. A dialect's own
//! files read its statements and say what its operators mean.

mod breach;
mod c2po;
mod code;
mod fret;
mod grammar;
mod lexer;
mod names;
mod options;
mod output;
mod parser;
mod refusal;
mod rtamt;
#[cfg(test)]
mod tests;
mod timing;
mod tree;

pub use options::{Horizon, Options};

use self::output::{Draft, Rejected};
use self::refusal::{Refusal, Result, refuse, too_large};
use crate::logic::{Formula, Node, Part};
use crate::spec::{Diagnostic, Disk, FileId, Place, Severity, Spec};
use crate::syntax::limits::MAX_FILE_BYTES;
use crate::syntax::{Dialect, Document, Span, Tool, format};

/// The code of every diagnostic about the source.
const CODE: &str = "import";
const MOST_DIAGNOSTICS: usize = 1_000;
/// How often a source is translated again without the statements that stlr refused.
const MOST_TRIES: usize = 8;
const ZERO_DIVISOR: &str = "a quotient is 0 here where its divisor is 0, which may change a verdict; \
    an assumption can rule that case out";

pub struct Imported {
    /// Formatted, and free of errors.
    pub text: String,
    /// What was left out or guessed, and likely faults of the source, at their places in it.
    pub warnings: Vec<Diagnostic>,
}

/// Fails with every place that cannot be translated.
pub fn import(
    tool: Tool,
    source: &str,
    options: &Options,
) -> std::result::Result<Imported, Vec<Diagnostic>> {
    let errors = |refusal: Refusal| diagnostics(Severity::Error, refusal.0);
    let (draft, document) = checked(tool, source, options).map_err(errors)?;
    if !options.partial && !draft.refusals.is_empty() {
        return Err(errors(Refusal(draft.refusals)));
    }
    let left_out = draft.refusals.into_iter().map(|(span, why)| (span, format!("left out: {why}")));
    let warnings = diagnostics(Severity::Warning, left_out.chain(draft.warnings).collect());
    Ok(Imported { text: format(&document).unwrap_or_default(), warnings })
}

/// A translation in which stlr itself finds no error.
fn checked(tool: Tool, source: &str, options: &Options) -> Result<(Draft, Document)> {
    let translate = match tool {
        Tool::Breach => breach::translate,
        Tool::Rtamt => rtamt::translate,
        Tool::C2po => c2po::translate,
        Tool::Fret => fret::translate,
    };
    let mut rejected = Rejected::default();
    for _ in 0..MOST_TRIES {
        let mut draft = translate(source, options, &rejected)?;
        if draft.text.len() > MAX_FILE_BYTES {
            return if draft.refusals.is_empty() {
                too_large(Span::at(0))
            } else {
                Err(Refusal(draft.refusals))
            };
        }
        let document = Document::new(&draft.text, Dialect::Stlr);
        let spec = Spec::new(None, document.clone(), &Disk);
        if !spec.has_errors() {
            if spec.blocks.is_empty() && draft.refusals.is_empty() {
                return refuse(
                    Span::at(0),
                    format!("this has no {} formula; add one", tool.name()),
                );
            }
            let Some(start) = first_quotient(&spec) else { return Ok((draft, document)) };
            draft.warn(start, ZERO_DIVISOR);
            let document = Document::new(&draft.text, Dialect::Stlr);
            return Ok((draft, document));
        }
        for error in spec.diagnostics.into_iter().filter(Diagnostic::is_error) {
            let origin = draft.origin(error.place.span.start);
            rejected.entry(origin.start).or_insert_with(|| Refusal::new(origin, error.message));
        }
    }
    Err(Refusal(rejected.into_values().flat_map(|refusal| refusal.0).collect()))
}

/// Where the first block starts that divides by what is not constant.
fn first_quotient(spec: &Spec) -> Option<usize> {
    let divides = |part: &Formula| matches!(part.node(), Node::Compare(term, _) if term.all_parts().any(|part| matches!(part, Part::Quotient(_))));
    let block = spec
        .blocks
        .iter()
        .find(|block| Formula::bottom_up(block.formula()).into_iter().any(divides));
    Some(block?.place.span.start)
}

fn diagnostics(severity: Severity, mut places: Vec<(Span, String)>) -> Vec<Diagnostic> {
    places.sort();
    places.dedup();
    let located = |(span, message)| {
        Diagnostic::new(severity, CODE, Place { file: FileId::ROOT, span }, message)
    };
    places.into_iter().take(MOST_DIAGNOSTICS).map(located).collect()
}
