//! What holds only because the requirements end at the horizon.

use std::time::Duration;

use super::limit::Limit;
use crate::solver::Solver;
use crate::spec::{Edit, FileId, Fix, Place, Spec};
use crate::syntax::Span;
use crate::syntax::ast::Statement;

/// A file with a horizon may have no endless signal that loops, and then no search would end.
pub const FOR_NO_END: Limit = Limit(Duration::from_secs(3));

/// Asks the default engine, if the chosen one needs the horizon.
pub fn endlessly<T>(solver: &Solver, ask: impl FnOnce(&Solver) -> T) -> T {
    if solver.needs_an_end() { ask(&Solver::default()) } else { ask(solver) }
}

/// Removes each `horizon` item. Where a bound names it, the bound gets its value.
pub fn removal(spec: &Spec) -> Fix {
    let mut edits = Vec::new();
    for (index, source) in spec.files.iter().enumerate() {
        let (file, document) = (FileId(index), &source.document);
        for item in document.items() {
            let words = item.tokens.iter().filter(|token| !token.kind.is_comment());
            if let Some(Statement::Horizon(_)) = item.statement {
                let Some(span) = words.map(|word| item.locate(word.span)).reduce(Span::to) else {
                    continue;
                };
                let ending = document.line_ending().as_bytes();
                let ends_line = document
                    .rope()
                    .bytes_at(span.end)
                    .take(ending.len())
                    .eq(ending.iter().copied());
                let starts_line = span.start == 0 || document.rope().byte(span.start - 1) == b'\n';
                let end = span.end + if starts_line && ends_line { ending.len() } else { 0 };
                edits.push(Edit {
                    place: Place { file, span: Span::new(span.start, end) },
                    text: String::new(),
                });
                continue;
            }
            let is_shadowed = || spec.symbols.iter().any(|symbol| symbol.name == "horizon");
            for word in words.filter(|word| &item.text[word.span.range()] == "horizon") {
                let place = Place { file, span: item.locate(word.span) };
                let names_block = spec.blocks.iter().any(|block| block.place == place);
                let value = spec.horizon.filter(|_| !names_block && !is_shadowed());
                edits.extend(value.map(|steps| Edit { place, text: steps.to_string() }));
            }
        }
    }
    Fix { title: "Remove the horizon".to_owned(), edits }
}
