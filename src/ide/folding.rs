//! Runs of lines that an editor can collapse.

use crate::syntax::{Document, Span, TokenKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fold {
    /// Lines count from 0. The first stays visible.
    pub first: usize,
    pub last: usize,
    pub is_comment: bool,
}

pub fn folds(document: &Document) -> Vec<Fold> {
    let fold = |span: Span, is_comment| {
        let line = |offset| document.rope().byte_to_line(offset);
        Fold { first: line(span.start), last: line(span.end), is_comment }
    };
    let mut folds: Vec<Fold> = Vec::new();
    for token in document.tokens().filter(|token| token.kind.is_comment()) {
        let comment = fold(token.span, true);
        match folds.last_mut() {
            Some(run) if token.starts_line && run.last + 1 == comment.first => {
                run.last = comment.last
            }
            _ if token.starts_line || token.span.start == 0 => folds.push(comment),
            _ => {}
        }
    }
    for item in document.items() {
        let keyword = item.tokens.iter().find(|token| matches!(token.kind, TokenKind::Keyword(_)));
        let start = keyword.map_or(item.code(), |keyword| item.locate(keyword.span));
        let mut code = fold(start.to(item.code()), false);
        // A closing brace on a line of its own stays in view.
        let last = item.tokens.iter().rfind(|token| !token.kind.is_comment());
        if last.is_some_and(|last| last.kind == TokenKind::CloseBrace && last.starts_line) {
            code.last = code.last.saturating_sub(1);
        }
        folds.push(code);
    }
    folds.retain(|fold| fold.first < fold.last);
    folds.sort_unstable();
    folds
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::Dialect;

    #[test]
    fn blocks_and_runs_of_comments_fold() {
        let text = "// One\n// two\nsignal a: bool // not\n// these\n\n/* Three\nfour */\n\
            @allow(vacuous)\nrequirement R {\n a;\n a\n}\nrequirement S { a }\nlet b = a\n or a";
        let folds = folds(&Document::new(text, Dialect::Stlr));
        let lines = Vec::from_iter(folds.iter().map(|f| (f.first, f.last, f.is_comment)));
        assert_eq!(lines, [(0, 1, true), (5, 6, true), (8, 10, false), (13, 14, false)]);
    }
}
