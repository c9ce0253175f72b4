//! Finds where an item ends, and what each of its words and bars is.
//!
//! All ambiguity is settled here by looking a little ahead, so the parser never backtracks.

use std::cell::Cell;

use super::lexer::{self, LOOKAHEAD};
use super::{Dialect, Function, Keyword, Prefix, Temporal, Token, TokenKind as Kind, Unit};
use crate::logic::Binary;

/// One item, with the comments before it and those after it on its last line.
pub struct Scan {
    pub tokens: Vec<Token>,
    pub length: usize,
    /// No byte at or after this offset had any effect on the scan.
    pub reach: usize,
}

/// Scans the first item of a text that is not empty.
pub fn scan(text: &str, dialect: Dialect) -> Scan {
    let mut scanner = Scanner::new(text, dialect);
    let (mut tokens, mut offset, mut on_new_line) = (Vec::new(), 0, false);
    while let Some(mut token) = scanner.token_from(offset) {
        on_new_line |= token.starts_line;
        if !token.kind.is_comment() {
            if scanner.last.is_some() && scanner.starts_item(token, on_new_line) {
                break;
            }
            on_new_line = false;
            token = scanner.classify(token);
            scanner.advance(token);
        }
        offset = token.span.end;
        tokens.push(token);
    }
    let length = match tokens.iter().rposition(|token| !token.kind.is_comment()) {
        Some(last) => {
            let trails = |token: &&Token| token.kind == Kind::Comment && !token.starts_line;
            let kept = last + tokens[last + 1..].iter().take_while(trails).count();
            tokens.truncate(kept + 1);
            tokens[kept].span.end
        }
        None => text.len(),
    };
    Scan { tokens, length, reach: scanner.reach.get() }
}

/// Whether a text starts with a declaration or a block; none if it has only comments.
pub fn opens_with_item(text: &str) -> Option<bool> {
    let scanner = Scanner::new(text, Dialect::Stlr);
    let first = scanner.code_from(0)?;
    Some(first.kind == Kind::At || scanner.plainly_starts_item(first))
}

struct Scanner<'a> {
    text: &'a str,
    dialect: Dialect,
    reach: Cell<usize>,
    keyword: Option<Keyword>,
    /// Whether the item began with `@` and has not reached its keyword.
    in_attributes: bool,
    last: Option<Kind>,
    open: Vec<Kind>,
}

impl<'a> Scanner<'a> {
    fn new(text: &'a str, dialect: Dialect) -> Self {
        let (reach, open) = (Cell::new(0), Vec::new());
        Self { text, dialect, reach, keyword: None, in_attributes: false, last: None, open }
    }

    fn token_from(&self, offset: usize) -> Option<Token> {
        let token = lexer::token_from(self.text, offset);
        let end = token.map_or(self.text.len(), |token| token.span.end);
        self.reach.set(self.reach.get().max(end + LOOKAHEAD));
        token
    }

    /// The next token that is not a comment. It starts a line if a comment before it does.
    fn code_from(&self, mut offset: usize) -> Option<Token> {
        let mut starts_line = false;
        loop {
            let token = self.token_from(offset)?;
            starts_line |= token.starts_line;
            if !token.kind.is_comment() {
                return Some(Token { starts_line, ..token });
            }
            offset = token.span.end;
        }
    }

    fn after(&self, token: Token) -> Option<Token> {
        self.code_from(token.span.end)
    }

    fn text(&self, token: Token) -> &'a str {
        &self.text[token.span.range()]
    }

    fn after_operand(&self) -> bool {
        self.last.is_some_and(Kind::ends_operand)
    }

    fn advance(&mut self, token: Token) {
        match token.kind {
            Kind::At if self.last.is_none() => self.in_attributes = true,
            Kind::Keyword(keyword) if self.keyword.is_none() => {
                (self.keyword, self.in_attributes) = (Some(keyword), false);
            }
            Kind::CloseBrace => self.open.clear(),
            kind if kind.opens() => self.open.push(kind),
            kind if kind.closes() => _ = self.open.pop(),
            _ => {}
        }
        self.last = Some(token.kind);
    }

    fn starts_item(&self, token: Token, on_new_line: bool) -> bool {
        if self.dialect.is_plain() {
            return on_new_line && self.starts_formula(token);
        }
        if self.in_attributes {
            return false;
        }
        if self.last == Some(Kind::CloseBrace) && self.keyword.is_some() {
            return token.kind != Kind::Semicolon;
        }
        if token.kind == Kind::At {
            return true;
        }
        if token.kind != Kind::Name || Keyword::starting_item(self.text(token)).is_none() {
            return false;
        }
        match self.last {
            Some(Kind::Keyword(Keyword::Bool | Keyword::Int | Keyword::Real)) => true,
            Some(Kind::Keyword(_)) if !on_new_line => false,
            Some(Kind::CloseSquare | Kind::String | Kind::Semicolon) if self.open.is_empty() => {
                let declares = matches!(self.keyword, Some(Keyword::Let | Keyword::Const));
                !(declares && self.last == Some(Kind::CloseSquare))
                    || self.plainly_starts_item(token)
            }
            _ => self.after_operand() || self.plainly_starts_item(token),
        }
    }

    /// Whether this is a keyword followed on its line by what cannot follow a signal.
    fn plainly_starts_item(&self, token: Token) -> bool {
        let Some(keyword) = Keyword::starting_item(self.text(token)) else { return false };
        self.after(token).is_some_and(|next| match next.kind {
            _ if next.starts_line => false,
            kind if matches!(keyword, Keyword::Input | Keyword::Output) => {
                kind == Kind::Name && self.is_declared_by(token, next)
            }
            Kind::Name => !self.is_infix_word(next),
            Kind::OpenBrace => matches!(keyword, Keyword::Block(_)),
            kind => matches!(kind, Kind::Number | Kind::String | Kind::OpenParen),
        })
    }

    /// Tells `input x: bool` from the end of `let a = input signal x: bool`.
    fn is_declared_by(&self, keyword: Token, name: Token) -> bool {
        let is_first = self.last.is_none() || keyword.starts_line;
        self.after(name).is_none_or(|next| match next.kind {
            Kind::Colon | Kind::Comma => true,
            Kind::Name => is_first && self.text(name) == "param",
            _ => false,
        })
    }

    /// Whether a line of a plain file that starts with this token starts a new formula.
    fn starts_formula(&self, token: Token) -> bool {
        self.last == Some(Kind::Semicolon)
            || self.after_operand()
                && match token.kind {
                    Kind::Name => !self.is_infix_word(token),
                    Kind::Minus => self.open.is_empty(),
                    Kind::OpenBar => self.open.is_empty() && self.opens_absolute_value(token),
                    kind => kind.starts_operand(),
                }
    }

    /// Whether a word that comes after an operand would join it to another.
    fn is_infix_word(&self, token: Token) -> bool {
        let word = self.text(token);
        if let Some(kind) = Kind::reserved(word) {
            return kind.is_connective();
        }
        Kind::contextual(word).is_some_and(Kind::is_connective)
            && self.after(token).is_some_and(|next| match next.kind {
                Kind::OpenSquare => true,
                _ if next.starts_line => false,
                Kind::Name => {
                    !Kind::reserved(self.text(next)).is_some_and(Kind::is_connective)
                        && !self.heads_item(next)
                }
                kind => kind.starts_operand(),
            })
    }

    /// Whether this is a keyword before a name or a number. It looks no further than that.
    fn heads_item(&self, token: Token) -> bool {
        let is_operator = |word| Kind::reserved(word).or(Kind::contextual(word)).is_some();
        !self.dialect.is_plain()
            && Keyword::starting_item(self.text(token)).is_some()
            && self.after(token).is_some_and(|next| match next.kind {
                _ if next.starts_line => false,
                Kind::Name => {
                    let word = self.text(next);
                    !is_operator(word) && Keyword::starting_item(word).is_none()
                }
                kind => matches!(kind, Kind::Number | Kind::String),
            })
    }

    /// Tells the bar of `|x - y| > 1` from that of `| x | y`.
    fn opens_absolute_value(&self, bar: Token) -> bool {
        let continues_term = |kind: Kind| kind.is_arithmetic() || matches!(kind, Kind::Compare(_));
        let mut last = bar;
        while let Some(token) = self.after(last).filter(|token| !token.starts_line) {
            match token.kind {
                Kind::OpenBar if last == bar => return false,
                Kind::OpenBar if last.kind.is_arithmetic() => return true,
                Kind::OpenBar => return self.after(token).is_some_and(|t| continues_term(t.kind)),
                Kind::Name if Kind::reserved(self.text(token)).is_none() => {}
                Kind::Number | Kind::OpenParen | Kind::CloseParen | Kind::Comma => {}
                kind if kind.is_arithmetic() => {}
                _ => return false,
            }
            last = token;
        }
        false
    }

    fn classify(&self, mut token: Token) -> Token {
        token.kind = match token.kind {
            Kind::Name => self.word(token),
            Kind::OpenBar if !self.after_operand() => Kind::OpenBar,
            Kind::OpenBar if self.open.last() == Some(&Kind::OpenBar) => Kind::CloseBar,
            Kind::OpenBar => {
                token.span.end += usize::from(self.text[token.span.end..].starts_with('|'));
                Kind::Or
            }
            kind => kind,
        };
        token
    }

    fn word(&self, token: Token) -> Kind {
        let word = self.text(token);
        let at_head = self.last.is_none() || self.in_attributes && self.open.is_empty();
        if at_head && !self.dialect.is_plain() {
            return Keyword::starting_item(word).map_or(Kind::Name, Kind::Keyword);
        }
        let declares = self.keyword.is_some_and(Keyword::declares_variables);
        let special = match self.last {
            Some(Kind::Keyword(Keyword::Block(_))) => Some(Kind::Name),
            Some(Kind::Keyword(Keyword::Input)) if word == "param" => {
                let names = self.after(token).is_some_and(|next| next.kind == Kind::Name);
                names.then_some(Kind::Keyword(Keyword::Param))
            }
            Some(Kind::Colon) if declares => Keyword::naming_type(word).map(Kind::Keyword),
            Some(Kind::Keyword(Keyword::Bool | Keyword::Int | Keyword::Real)) if word == "in" => {
                Some(Kind::Keyword(Keyword::In))
            }
            Some(Kind::Number) => Unit::named(word).map(Kind::Unit),
            _ => None,
        };
        special.or_else(|| Kind::reserved(word)).unwrap_or_else(|| self.unreserved_word(token))
    }

    fn unreserved_word(&self, token: Token) -> Kind {
        let word = self.text(token);
        let is_call = || self.after(token).is_some_and(|next| next.kind == Kind::OpenParen);
        if let Some(function) = Function::named(word).filter(|_| is_call())
            && !self.after(token).is_some_and(|next| self.may_end_formula_before(next))
        {
            return Kind::Function(function);
        }
        match Kind::contextual(word) {
            Some(Kind::Temporal(operator)) if self.after_operand() => {
                Kind::Temporal(match (self.dialect, word) {
                    (Dialect::Mltl, "U") => Temporal::Timed(Binary::StrictUntil),
                    (Dialect::Mltl, "R") => Temporal::Timed(Binary::StrictRelease),
                    _ => operator,
                })
            }
            Some(Kind::Prefix(operator)) if self.has_operand(token, operator) => {
                Kind::Prefix(operator)
            }
            _ => Kind::Name,
        }
    }

    fn may_end_formula_before(&self, next: Token) -> bool {
        self.dialect.is_plain() && next.starts_line && self.open.is_empty()
    }

    /// Whether a word such as `F` is followed by an interval or an operand.
    fn has_operand(&self, word: Token, operator: Prefix) -> bool {
        let Some(next) = self.after(word) else { return false };
        let in_term = self.last.is_some_and(|last| {
            last.is_arithmetic() || matches!(last, Kind::Compare(_) | Kind::OpenBar)
        });
        match next.kind {
            Kind::OpenSquare => true,
            _ if in_term || self.may_end_formula_before(next) => false,
            Kind::Name if self.dialect.is_plain() => !self.is_infix_word(next),
            Kind::Name => !self.is_infix_word(next) && !self.plainly_starts_item(next),
            Kind::OpenBar => self.opens_absolute_value(next),
            // `X -y > 0` looks ahead, and `X - y > 0` subtracts. A plain file has no horizon, so
            // there `F` and `G` are operators only before an interval.
            Kind::Minus => {
                !(self.dialect.is_plain() && matches!(operator, Prefix::Timed(_)))
                    && word.span.end < next.span.start
                    && self.after(next).is_some_and(|then| then.span.start == next.span.end)
            }
            kind => kind.starts_operand(),
        }
    }
}
