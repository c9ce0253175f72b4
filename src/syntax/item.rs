//! The unit of incremental parsing: one declaration, block or plain formula.

use std::ops::Deref;
use std::sync::Arc;

use super::ast::{Attribute, Statement};
use super::{Span, Token, TokenKind, parser};

/// An item at its place in a document. Items cover the whole text, one after another.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Item {
    pub start: usize,
    /// How many bytes from `start` decided what the item is.
    pub(super) reach: usize,
    pub(super) parsed: Arc<Parsed>,
}

/// What edits elsewhere leave alone: every span in it counts from the start of `text`.
#[derive(Debug, PartialEq, Eq)]
pub struct Parsed {
    /// From the end of the item before to the end of any comment on this one's last line.
    pub text: String,
    pub tokens: Vec<Token>,
    pub attributes: Vec<Attribute>,
    /// None for the comments that end a file, and where too little could be read.
    pub statement: Option<Statement>,
    pub errors: Vec<SyntaxError>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    pub span: Span,
    pub message: String,
    /// Text that would mend it in place of this span.
    pub replacement: Option<(Span, String)>,
    /// Whether the text is past a limit, rather than malformed.
    pub past_limit: bool,
}

impl SyntaxError {
    pub(super) fn new(span: Span, message: impl Into<String>) -> Self {
        Self { span, message: message.into(), replacement: None, past_limit: false }
    }

    pub(super) fn limit(span: Span, message: String) -> Self {
        Self { past_limit: true, ..Self::new(span, message) }
    }

    pub(super) fn replacing(self, span: Span, text: impl Into<String>) -> Self {
        Self { replacement: Some((span, text.into())), ..self }
    }

    pub(super) fn shifted(&self, distance: usize) -> Self {
        let replacement = self.replacement.clone().map(|(at, text)| (at.shifted(distance), text));
        Self { span: self.span.shifted(distance), replacement, ..self.clone() }
    }
}

impl Parsed {
    pub(super) fn new(text: &str, tokens: Vec<Token>, plain: bool) -> Self {
        let (attributes, statement, errors) = parser::parse(text, &tokens, plain);
        Self { text: text.to_owned(), tokens, attributes, statement, errors }
    }

    /// Its `///` lines, without the slashes.
    pub fn doc(&self) -> Option<String> {
        let head = self.tokens.iter().take_while(|t| !matches!(t.kind, TokenKind::Keyword(_)));
        let lines = head.filter(|token| token.kind == TokenKind::DocComment).map(|token| {
            let line = &self.text[token.span.start + 3..token.span.end];
            line.strip_prefix(' ').unwrap_or(line).trim_end()
        });
        Some(lines.collect::<Vec<_>>().join("\n")).filter(|doc| !doc.is_empty())
    }
}

impl Item {
    /// Turns a span of this item's tokens or tree into a span of the document.
    pub fn locate(&self, span: Span) -> Span {
        span.shifted(self.start)
    }

    /// Whether it is the same as another, wherever the two stand.
    pub fn reads_as(&self, other: &Self) -> bool {
        self.parsed == other.parsed
    }

    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }

    /// In the document, from its first attribute or keyword to its last token, without comments.
    pub fn code(&self) -> Span {
        let mut code = self.tokens.iter().filter(|token| !token.kind.is_comment());
        let first = code.next().map_or(Span::at(self.text.len()), |token| token.span);
        self.locate(first.to(code.next_back().map_or(first, |token| token.span)))
    }

    /// In the document, its code with its own comments: those above it, up to a blank line.
    pub fn extent(&self) -> Span {
        let mut start = self.code().start - self.start;
        let leading = self.tokens.iter().take_while(|token| token.kind.is_comment()).count();
        for comment in self.tokens[..leading].iter().rev() {
            let gap = &self.text[comment.span.end..start];
            if comment.kind == TokenKind::Comment && line_ends(gap) > 1 {
                break;
            }
            start = comment.span.start;
        }
        Span::new(self.start + start, self.end())
    }
}

/// Counts LF, CR and CRLF.
pub fn line_ends(text: &str) -> usize {
    text.matches(['\n', '\r']).count() - text.matches("\r\n").count()
}

impl Deref for Item {
    type Target = Parsed;

    fn deref(&self) -> &Parsed {
        &self.parsed
    }
}
