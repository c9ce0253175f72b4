//! Characters to tokens, without context: every word is a `Name` and every `|` an `OpenBar`.

use super::{Prefix, Span, Token, TokenKind};
use crate::logic::Relation;

/// The lexer looks at no more than this many bytes after a token.
pub const LOOKAHEAD: usize = 4;

/// The first token at or after an offset.
pub fn token_from(text: &str, offset: usize) -> Option<Token> {
    let (mut start, mut starts_line) = (offset, false);
    let first = loop {
        let next = text[start..].chars().next()?;
        if !is_space(next) {
            break next;
        }
        starts_line |= is_line_end(next);
        start += next.len_utf8();
    };
    let rest = &text[start..];
    let (kind, length) = match first {
        '(' | ')' => (single(first), 1),
        first if starts_word(first) => (TokenKind::Name, length_of(rest, continues_word)),
        '0'..='9' => (TokenKind::Number, number_length(rest)),
        '.' if rest.starts_with("..") => (TokenKind::Dots, 2),
        '.' if digits(&rest[1..]) > 0 => (TokenKind::Number, number_length(rest)),
        '"' | '“' | '”' | '„' => string(rest),
        '#' => comment(rest),
        '/' if rest[1..].starts_with(['/', '*']) => comment(rest),
        first => symbol(first, &rest[first.len_utf8()..]),
    };
    Some(Token { kind, span: Span::new(start, start + length), starts_line })
}

/// Whether a signal or a definition can have this name.
pub fn is_name(text: &str) -> bool {
    text.starts_with(starts_word)
        && text.chars().all(continues_word)
        && TokenKind::reserved(text).is_none()
}

pub fn is_line_end(c: char) -> bool {
    matches!(c, '\n' | '\r')
}

/// Documents and old editors leave invisible marks: zero-width spaces, direction marks, Ctrl-Z.
pub fn is_space(c: char) -> bool {
    c.is_whitespace()
        || matches!(c, '\u{1A}' | '\u{200B}' | '\u{200E}' | '\u{200F}' | '\u{2060}' | '\u{FEFF}')
}

fn starts_word(c: char) -> bool {
    c == '_' || unicode_ident::is_xid_start(c)
}

/// A middle dot counts as a letter in Unicode, but `k·x` must not become one name.
fn continues_word(c: char) -> bool {
    c != '·' && unicode_ident::is_xid_continue(c)
}

fn length_of(text: &str, test: impl Fn(char) -> bool) -> usize {
    text.find(|c| !test(c)).unwrap_or(text.len())
}

fn digits(text: &str) -> usize {
    text.bytes().take_while(u8::is_ascii_digit).count()
}

pub fn number_length(text: &str) -> usize {
    let mut length = digits(text);
    if text[length..].starts_with('.') && !text[length..].starts_with("..") {
        length += 1 + digits(&text[length + 1..]);
    }
    let Some(exponent) = text[length..].strip_prefix(['e', 'E']) else { return length };
    let exponent = exponent.strip_prefix(['+', '-', '−', '–']).unwrap_or(exponent);
    match digits(exponent) {
        0 => length,
        count => text.len() - exponent.len() + count,
    }
}

fn string(text: &str) -> (TokenKind, usize) {
    let closers: &[char] = if text.starts_with('"') { &['"'] } else { &['"', '“', '”'] };
    let mut chars = text.char_indices().skip(1).take_while(|(_, c)| !is_line_end(*c));
    while let Some((offset, c)) = chars.next() {
        if closers.contains(&c) {
            return (TokenKind::String, offset + c.len_utf8());
        } else if c == '\\' {
            chars.next();
        }
    }
    (TokenKind::Invalid, length_of(text, |c| !is_line_end(c)))
}

fn comment(text: &str) -> (TokenKind, usize) {
    if let Some(body) = text.strip_prefix("/*") {
        let closed = body.find("*/").map(|end| (TokenKind::Comment, end + 4));
        return closed.unwrap_or((TokenKind::Invalid, text.len()));
    }
    let documents = text.starts_with("///") && !text.starts_with("////");
    let kind = if documents { TokenKind::DocComment } else { TokenKind::Comment };
    (kind, length_of(text, |c| !is_line_end(c)))
}

fn symbol(first: char, rest: &str) -> (TokenKind, usize) {
    use TokenKind::*;
    let is_minus = |c| matches!(c, '-' | '−' | '–' | '‐' | '‑');
    let arrow = rest.strip_prefix(is_minus).and_then(|after| after.strip_prefix('>'));
    let (kind, more) = match (first, rest.chars().next()) {
        ('<', _) if arrow.is_some() => (Iff, rest.len() - arrow.map_or(0, str::len)),
        (_, Some('>')) if first == '=' || is_minus(first) => (Implies, 1),
        ('<', Some('=')) => (Compare(Relation::AtMost), 1),
        ('>', Some('=')) => (Compare(Relation::AtLeast), 1),
        ('=', Some('=')) => (Compare(Relation::Equal), 1),
        ('!', Some('=')) => (Compare(Relation::Unequal), 1),
        ('&', Some('&')) => (And, 1),
        _ if is_minus(first) => (Minus, 0),
        _ => (single(first), 0),
    };
    (kind, first.len_utf8() + more)
}

fn single(symbol: char) -> TokenKind {
    match symbol {
        '(' => TokenKind::OpenParen,
        ')' => TokenKind::CloseParen,
        '[' => TokenKind::OpenSquare,
        ']' => TokenKind::CloseSquare,
        '{' => TokenKind::OpenBrace,
        '}' => TokenKind::CloseBrace,
        '|' => TokenKind::OpenBar,
        ',' => TokenKind::Comma,
        ':' => TokenKind::Colon,
        ';' => TokenKind::Semicolon,
        '=' => TokenKind::Assign,
        '@' => TokenKind::At,
        '+' => TokenKind::Plus,
        '*' | '×' | '·' | '⋅' => TokenKind::Star,
        '/' | '÷' => TokenKind::Slash,
        '<' => TokenKind::Compare(Relation::Less),
        '>' => TokenKind::Compare(Relation::Greater),
        '≤' | '⩽' => TokenKind::Compare(Relation::AtMost),
        '≥' | '⩾' => TokenKind::Compare(Relation::AtLeast),
        '≠' => TokenKind::Compare(Relation::Unequal),
        '!' | '~' | '¬' => TokenKind::Prefix(Prefix::Not),
        '&' | '∧' => TokenKind::And,
        '∨' => TokenKind::Or,
        '→' | '⇒' => TokenKind::Implies,
        '↔' | '⇔' => TokenKind::Iff,
        _ => TokenKind::Invalid,
    }
}
