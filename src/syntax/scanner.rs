//! Finds where an item ends, and what each of its words and bars is.
//!
//! All ambiguity is settled here by looking a little ahead, so the parser never backtracks.

use std::cell::Cell;

use super::lexer::{self, LOOKAHEAD};
use super::{
    Dialect, Function, Keyword, Particle, Prefix, Temporal, Token, TokenKind as Kind, Unit,
};
use crate::logic::{Binary, Unary};

/// How many tokens are read in search of what tells a keyword from a name.
const FARTHEST: usize = 100;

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
    before_last: Option<Kind>,
    /// How many `if`s still lack their `else`.
    open_ifs: usize,
    open: Vec<Kind>,
}

impl<'a> Scanner<'a> {
    fn new(text: &'a str, dialect: Dialect) -> Self {
        let (reach, open) = (Cell::new(0), Vec::new());
        Self {
            text,
            dialect,
            reach,
            keyword: None,
            in_attributes: false,
            last: None,
            before_last: None,
            open_ifs: 0,
            open,
        }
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
            Kind::Particle(Particle::If) => self.open_ifs += 1,
            Kind::Particle(Particle::Else) => self.open_ifs -= 1,
            Kind::Semicolon => self.open_ifs = 0,
            Kind::CloseBrace => self.open.clear(),
            kind if kind.opens() => self.open.push(kind),
            kind if kind.closes() => _ = self.open.pop(),
            _ => {}
        }
        self.before_last = self.last.replace(token.kind);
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
            Some(Kind::Keyword(keyword)) if keyword.is_type() => true,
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
            Kind::Name | Kind::String if keyword == Keyword::Transitions => {
                self.after(next).is_some_and(|word| self.text(word) == "of")
            }
            _ if keyword == Keyword::Transitions => false,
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
            Kind::OpenSquare => is_first && !self.is_infix_word(name),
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
        if self.continues_construct(token) {
            return true;
        }
        if let Some(kind) = Kind::reserved(word) {
            return kind.is_connective();
        }
        self.contextual(token).is_some_and(Kind::is_connective)
            && self.after(token).is_some_and(|next| match next.kind {
                Kind::OpenSquare => true,
                _ if next.starts_line => false,
                _ if word == "weak_until" => self.precedes_operand(token),
                Kind::Name => {
                    !Kind::reserved(self.text(next)).is_some_and(Kind::is_connective)
                        && !self.heads_item(next)
                        && !self.continues_construct(next)
                }
                kind => kind.starts_operand(),
            })
    }

    /// Whether this is the `then`, `else`, `when`, `in` or `not in` that follows an operand.
    fn continues_construct(&self, token: Token) -> bool {
        let opens_set = |word: Token| {
            self.text(word) == "in"
                && self
                    .after(word)
                    .is_some_and(|next| matches!(next.kind, Kind::OpenBrace | Kind::OpenSquare))
        };
        match self.text(token) {
            "then" | "else" => self.open_ifs > 0 || self.precedes_operand(token),
            "when" => self.in_table(),
            "not" => self.after(token).is_some_and(opens_set),
            _ => opens_set(token),
        }
    }

    /// Whether what follows on this line can only be an operand. It looks at one word.
    fn precedes_operand(&self, token: Token) -> bool {
        self.after(token).is_some_and(|next| match next.kind {
            _ if next.starts_line => false,
            Kind::Name => {
                let word = self.text(next);
                !Kind::reserved(word).or(Kind::contextual(word)).is_some_and(Kind::is_connective)
                    && !self.heads_item(next)
            }
            kind => kind.starts_operand(),
        })
    }

    fn in_table(&self) -> bool {
        self.keyword == Some(Keyword::Transitions) && !self.open.is_empty()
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
                    !is_operator(word)
                        && !matches!(word, "then" | "else" | "when" | "in")
                        && Keyword::starting_item(word).is_none()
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
                Kind::OpenSquare if self.is_plain_name(last) => {}
                Kind::CloseSquare => {}
                kind if kind.is_arithmetic() => {}
                _ => return false,
            }
            last = token;
        }
        false
    }

    fn is_plain_name(&self, token: Token) -> bool {
        token.kind == Kind::Name && Kind::contextual(self.text(token)).is_none()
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
            Kind::OpenSquare
                if matches!(self.last, Some(Kind::Name | Kind::Particle(Particle::In))) =>
            {
                Kind::OpenIndex
            }
            Kind::CloseSquare if self.open.last() == Some(&Kind::OpenIndex) => Kind::CloseIndex,
            Kind::OpenBrace if self.last == Some(Kind::Particle(Particle::In)) => Kind::OpenSet,
            Kind::CloseBrace if self.open.last() == Some(&Kind::OpenSet) => Kind::CloseSet,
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
            Some(Kind::Keyword(Keyword::Block(_) | Keyword::Transitions)) => Some(Kind::Name),
            Some(Kind::Keyword(Keyword::Input)) if word == "param" => {
                let names = self.after(token).is_some_and(|next| next.kind == Kind::Name);
                names.then_some(Kind::Keyword(Keyword::Param))
            }
            Some(Kind::Colon) if declares => Keyword::naming_type(word).map(Kind::Keyword),
            Some(Kind::Keyword(keyword)) if keyword.is_type() && word == "in" => {
                Some(Kind::Keyword(Keyword::In))
            }
            Some(Kind::Number) => Unit::named(word).map(Kind::Unit),
            _ => None,
        };
        special
            .or_else(|| Kind::reserved(word))
            .or_else(|| self.particle(token).map(Kind::Particle))
            .unwrap_or_else(|| self.unreserved_word(token))
    }

    fn particle(&self, token: Token) -> Option<Particle> {
        let next = || self.after(token);
        let (particle, stands_here) = match self.text(token) {
            "if" => (Particle::If, self.opens_condition(token)),
            "then" => (Particle::Then, self.after_operand() && self.open_ifs > 0),
            "else" => (Particle::Else, self.after_operand() && self.open_ifs > 0),
            "in" => {
                let is_negated = self.last == Some(Kind::Prefix(Prefix::Not))
                    && self.before_last.is_some_and(Kind::ends_operand);
                (Particle::In, self.after_operand() || is_negated)
            }
            "forall" => (Particle::Forall, self.binds_name(token)),
            "exists" => (Particle::Exists, self.binds_name(token)),
            "of" => (Particle::Of, self.before_last == Some(Kind::Keyword(Keyword::Transitions))),
            "when" => (Particle::When, self.in_table() && self.after_operand()),
            "initially" => {
                let starts_row =
                    self.in_table() && matches!(self.last, Some(Kind::OpenBrace | Kind::Semicolon));
                (
                    Particle::Initially,
                    starts_row && next().is_some_and(|next| next.kind == Kind::Name),
                )
            }
            _ => return None,
        };
        stands_here.then_some(particle)
    }

    /// Tells `if -x > 0 then` from `if - x > 0`, in which `if` is a signal.
    fn opens_condition(&self, word: Token) -> bool {
        let Some(next) = self.after(word).filter(|next| !self.may_end_formula_before(*next)) else {
            return false;
        };
        match next.kind {
            _ if self.last == Some(Kind::Keyword(Keyword::Let)) => false,
            Kind::Name => {
                !self.is_infix_word(next)
                    && (self.dialect.is_plain() || !self.plainly_starts_item(next))
            }
            Kind::Minus | Kind::OpenBar => {
                let ahead =
                    std::iter::successors(Some(next), |token| self.after(*token)).take(FARTHEST);
                let mut ahead = ahead
                    .take_while(|token| !matches!(token.kind, Kind::Semicolon | Kind::CloseBrace));
                ahead.any(|token| {
                    self.text(token) == "then"
                        && (self.precedes_operand(token) || self.precedes_sign(token))
                })
            }
            kind => kind.starts_operand(),
        }
    }

    /// Whether a minus follows that has space before it and none after.
    fn precedes_sign(&self, word: Token) -> bool {
        self.after(word).is_some_and(|sign| {
            sign.kind == Kind::Minus
                && word.span.end < sign.span.start
                && self.after(sign).is_some_and(|then| then.span.start == sign.span.end)
        })
    }

    /// Whether a name and `in` follow.
    fn binds_name(&self, word: Token) -> bool {
        self.after(word).is_some_and(|name| {
            name.kind == Kind::Name
                && !name.starts_line
                && Kind::reserved(self.text(name)).is_none()
                && !self.is_infix_word(name)
                && self.after(name).is_some_and(|next| self.text(next) == "in")
        })
    }

    fn unreserved_word(&self, token: Token) -> Kind {
        let word = self.text(token);
        match word {
            "count" if self.has_interval(token) => return Kind::Function(Function::Count),
            "sum" if self.has_interval(token) => return Kind::Function(Function::Sum),
            _ => {}
        }
        let is_call = || {
            self.last != Some(Kind::Keyword(Keyword::Let))
                && self.after(token).is_some_and(|next| next.kind == Kind::OpenParen)
        };
        if let Some(function) = Function::named(word).filter(|_| is_call())
            && !self.after(token).is_some_and(|next| self.may_end_formula_before(next))
        {
            return Kind::Function(function);
        }
        match self.contextual(token) {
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

    /// MLTL also has letters for the past, which are operators only before an interval.
    fn contextual(&self, token: Token) -> Option<Kind> {
        let past = match self.text(token) {
            "H" => Kind::Prefix(Prefix::Timed(Unary::Historically)),
            "O" => Kind::Prefix(Prefix::Timed(Unary::Once)),
            "S" => Kind::Temporal(Temporal::StrictSince),
            "T" => Kind::Temporal(Temporal::StrictTrigger),
            word => return Kind::contextual(word),
        };
        let has_interval = || self.after(token).is_some_and(|next| next.kind == Kind::OpenSquare);
        (self.dialect == Dialect::Mltl && has_interval()).then_some(past)
    }

    /// Tells `count[0, 5]` from an element of an array, `count[0]`.
    fn has_interval(&self, word: Token) -> bool {
        let first = self.after(word).filter(|next| next.kind == Kind::OpenSquare);
        let mut depth = 0;
        for token in std::iter::successors(first, |token| self.after(*token)).take(FARTHEST) {
            match token.kind {
                Kind::Comma if depth == 1 => return true,
                Kind::OpenSquare | Kind::OpenParen => depth += 1,
                Kind::CloseSquare | Kind::CloseParen if depth == 1 => break,
                Kind::CloseSquare | Kind::CloseParen => depth -= 1,
                _ => {}
            }
        }
        false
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
            // `X -y > 0` looks ahead, and `X - y > 0` subtracts. In a plain file so does `F -y`.
            Kind::Minus => {
                !(self.dialect.is_plain() && matches!(operator, Prefix::Timed(_)))
                    && self.precedes_sign(word)
            }
            kind => kind.starts_operand(),
        }
    }
}
