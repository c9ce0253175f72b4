//! The words, numbers, symbols and comments of a dialect.

use super::grammar::{Fixity, Grammar, Operator};
use crate::syntax::limits::MAX_NESTING;
use crate::syntax::{Span, is_space, number_length};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Word,
    Number,
    Symbol,
    /// No rule takes these, so the parser stops at them.
    BadNumber,
    Unclosed,
    TooDeep,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub span: Span,
    pub starts_line: bool,
    /// What it is before an operand, and after one.
    pub prefix: Option<Operator>,
    pub infix: Option<Operator>,
}

impl Token<'_> {
    pub fn is_name(&self) -> bool {
        self.kind == Kind::Word && self.prefix.is_none() && self.infix.is_none()
    }
}

#[derive(Clone, Copy)]
pub struct Comment<'a> {
    /// Without its marks.
    pub text: &'a str,
    pub span: Span,
    pub is_block: bool,
}

/// Longest first.
const SYMBOLS: [&str; 20] = [
    "<->", "<=>", "!==", ":=", "=>", "->", "<=", ">=", "==", "!=", "~=", "<>", "&&", "||", "<<",
    ">>", "..", ".*", "./", ".^",
];

pub fn lex<'a>(source: &'a str, grammar: &Grammar) -> (Vec<Token<'a>>, Vec<Comment<'a>>) {
    let operators = Vec::from_iter(grammar.operators());
    let operator = |text: &str, is_prefix: bool| {
        let is_spelt = |word| text == word || grammar.is_prose && text.eq_ignore_ascii_case(word);
        let mut found = operators.iter().filter(|(word, _)| is_spelt(word)).map(|entry| entry.1);
        found.find(|operator| (operator.fixity == Fixity::Prefix) == is_prefix)
    };
    let (mut tokens, mut comments) = (Vec::new(), Vec::new());
    let (mut end, mut starts_line, mut depth) = (0, true, 0usize);
    loop {
        let rest = source[end..].trim_start_matches(is_space);
        if rest.is_empty() {
            return (tokens, comments);
        }
        let start = source.len() - rest.len();
        starts_line |= source[end..start].contains(['\n', '\r']);
        if let Some(comment) = comment(rest, start, grammar) {
            end = comment.span.end;
            starts_line |= comment.text.contains(['\n', '\r']);
            comments.push(comment);
            continue;
        }
        let (mut kind, length) = token(rest, grammar);
        end = start + length;
        let text = if matches!(&rest[..length], "−" | "–") { "-" } else { &rest[..length] };
        match text {
            "(" | "[" | "{" => {
                depth += 1;
                kind = if depth > MAX_NESTING { Kind::TooDeep } else { kind };
            }
            ")" | "]" | "}" => depth = depth.saturating_sub(1),
            _ => {}
        }
        let (prefix, infix) = (operator(text, true), operator(text, false));
        tokens.push(Token { kind, text, span: Span::new(start, end), starts_line, prefix, infix });
        starts_line = false;
    }
}

fn comment<'a>(rest: &'a str, start: usize, grammar: &Grammar) -> Option<Comment<'a>> {
    let comment = |text: &'a str, marks: usize, is_block| Comment {
        text,
        span: Span::new(start, start + text.len() + marks),
        is_block,
    };
    if let Some([open, close]) = block_comment(rest, grammar) {
        let (text, _) = rest[open.len()..].split_once(close)?;
        return Some(comment(text, open.len() + close.len(), true));
    }
    let mark = grammar.line_comments.iter().find(|mark| rest.starts_with(**mark))?;
    Some(comment(rest[mark.len()..].split(['\n', '\r']).next()?, mark.len(), false))
}

fn block_comment(rest: &str, grammar: &Grammar) -> Option<[&'static str; 2]> {
    grammar.block_comments.iter().copied().find(|[open, _]| rest.starts_with(open))
}

fn token(rest: &str, grammar: &Grammar) -> (Kind, usize) {
    let in_word = |c: char| c.is_alphanumeric() || c == '_' || grammar.in_names.contains(c);
    let first = rest.chars().next().unwrap_or_default();
    if block_comment(rest, grammar).is_some() {
        (Kind::Unclosed, rest.len())
    } else if rest.strip_prefix('.').unwrap_or(rest).starts_with(|c: char| c.is_ascii_digit()) {
        number(rest, grammar)
    } else if first == '"' && grammar.is_prose {
        let mut is_escaped = false;
        let closes = |c| {
            !std::mem::replace(&mut is_escaped, false) && {
                is_escaped = c == '\\';
                c == '"'
            }
        };
        rest[1..].find(closes).map_or((Kind::Unclosed, rest.len()), |end| (Kind::Word, end + 2))
    } else if in_word(first) && (first == '$' || !grammar.in_names.contains(first)) {
        (Kind::Word, length_of(rest, in_word))
    } else {
        let symbol = SYMBOLS.into_iter().find(|symbol| rest.starts_with(symbol));
        (Kind::Symbol, symbol.map_or(first.len_utf8(), str::len))
    }
}

/// A number that runs on into other digits or letters is refused whole, and never read in part.
fn number(rest: &str, grammar: &Grammar) -> (Kind, usize) {
    let mut length = if grammar.has_radixes { radix_length(rest) } else { number_length(rest) };
    // The point of `1..3` belongs to the range.
    if rest.as_bytes()[length - 1..].starts_with(b"..") {
        return (Kind::Number, length - 1);
    }
    let after = &rest[length..];
    let glued = &after[..length_of(after, |c| c.is_alphanumeric() || matches!(c, '_' | '.'))];
    let is_apart = glued.is_empty()
        || after.starts_with("..")
        || SYMBOLS.iter().any(|symbol| after.starts_with(symbol))
        || (grammar.is_unit)(glued)
        || grammar.operators().any(|(word, _)| word == glued);
    length += if is_apart { 0 } else { glued.len() };
    (if is_apart { Kind::Number } else { Kind::BadNumber }, length)
}

fn radix_length(rest: &str) -> usize {
    // Digits, with underscores between them.
    let digits = |from: usize, radix: u32| {
        let run = &rest[from..from + length_of(&rest[from..], |c| c.is_digit(radix) || c == '_')];
        if run.starts_with('_') { from } else { from + run.trim_end_matches('_').len() }
    };
    match rest.get(..2) {
        Some("0x" | "0X") if digits(2, 16) > 2 => digits(2, 16),
        Some("0b" | "0B") if digits(2, 2) > 2 => digits(2, 2),
        _ => {
            let whole = digits(0, 10);
            let end = if rest[whole..].starts_with('.') { digits(whole + 1, 10) } else { whole };
            let exponent = rest[end..].strip_prefix(['e', 'E']).unwrap_or_default();
            let exponent = exponent.strip_prefix(['+', '-', '−', '–']).unwrap_or(exponent);
            match length_of(exponent, |c| c.is_ascii_digit()) {
                0 => end,
                count => rest.len() - exponent.len() + count,
            }
        }
    }
}

fn length_of(text: &str, test: impl Fn(char) -> bool) -> usize {
    text.find(|c| !test(c)).unwrap_or(text.len())
}
