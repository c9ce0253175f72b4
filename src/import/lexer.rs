//! The words, numbers, symbols and comments of a dialect.

use super::parser::Grammar;
use super::{Result, refuse};
use crate::syntax::{Span, is_space, number_length};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Word,
    Number,
    Symbol,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub span: Span,
    pub starts_line: bool,
}

#[derive(Clone, Copy)]
pub struct Comment<'a> {
    /// Without its marks.
    pub text: &'a str,
    pub span: Span,
}

/// Longest first.
const SYMBOLS: [&str; 17] = [
    "<->", "!==", ":=", "=>", "->", "<=", ">=", "==", "!=", "~=", "&&", "||", "<<", ">>", "..",
    ".*", "./",
];

/// The last token is the end.
pub fn lex<'a>(source: &'a str, grammar: &Grammar) -> Result<(Vec<Token<'a>>, Vec<Comment<'a>>)> {
    let (mut tokens, mut comments) = (Vec::new(), Vec::new());
    let (mut end, mut starts_line) = (0, true);
    loop {
        let rest = source[end..].trim_start_matches(is_space);
        let start = source.len() - rest.len();
        starts_line |= source[end..start].contains(['\n', '\r']);
        if let Some((text, length)) = comment(rest, start, grammar)? {
            end = start + length;
            comments.push(Comment { text, span: Span::new(start, end) });
            continue;
        }
        let (kind, length) = token(rest, grammar);
        end = start + length;
        let text = if matches!(&rest[..length], "−" | "–") { "-" } else { &rest[..length] };
        tokens.push(Token { kind, text, span: Span::new(start, end), starts_line });
        starts_line = false;
        if kind == Kind::End {
            return Ok((tokens, comments));
        }
    }
}

fn comment<'a>(rest: &'a str, start: usize, grammar: &Grammar) -> Result<Option<(&'a str, usize)>> {
    if let Some(body) = rest.strip_prefix(grammar.comment) {
        let line = body.split(['\n', '\r']).next().unwrap_or_default();
        return Ok(Some((line, grammar.comment.len() + line.len())));
    }
    let Some(body) = rest.strip_prefix("/*").filter(|_| grammar.comment == "//") else {
        return Ok(None);
    };
    match body.find("*/") {
        Some(length) => Ok(Some((&body[..length], length + 4))),
        None => refuse(Span::new(start, start + 2), "this comment never ends; close it with `*/`"),
    }
}

fn token(rest: &str, grammar: &Grammar) -> (Kind, usize) {
    let in_word = |c: char| c.is_alphanumeric() || grammar.in_names.contains(c);
    let is_number =
        rest.strip_prefix('.').unwrap_or(rest).starts_with(|c: char| c.is_ascii_digit());
    match rest.chars().next() {
        None => (Kind::End, 0),
        Some(_) if is_number => {
            let length = number_length(rest);
            // The point of `1..3` belongs to the range.
            (Kind::Number, length - usize::from(rest.as_bytes()[length - 1..].starts_with(b"..")))
        }
        Some(first) if first != '.' && in_word(first) => {
            (Kind::Word, rest.find(|c| !in_word(c)).unwrap_or(rest.len()))
        }
        Some(first) => {
            let symbol = SYMBOLS.into_iter().find(|symbol| rest.starts_with(symbol));
            (Kind::Symbol, symbol.map_or(first.len_utf8(), str::len))
        }
    }
}
