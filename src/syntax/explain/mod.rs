//! Words a syntax error from the tokens around the place where parsing stopped.

mod constructs;
mod slips;

use super::ast::Statement;
use super::limits::MAX_NESTING;
use super::{Keyword, Prefix, Span, SyntaxError, Token, TokenKind as Kind};

/// More errors than this in one item are rarely independent.
const MOST_IN_AN_ITEM: usize = 5;

const NO_SEPARATORS: &str =
    "a number has no separators and one decimal point at most; write it as `1234.5`";
const TWO_BOUNDS: &str = "an interval has two bounds with a comma between, as in `[0, 5]`";

pub fn too_many_brackets(code: &[Token]) -> Option<SyntaxError> {
    // For each open bracket, the depth outside it. An `if` or a quantifier lasts until that closes.
    let (mut outside, mut depth) = (Vec::new(), 0usize);
    let deepest = code.iter().find(|token| {
        match token.kind {
            Kind::OpenBrace | Kind::CloseBrace => {}
            Kind::Semicolon if outside.is_empty() => depth = 0,
            kind if kind.is_open_ended() => depth += 1,
            kind if kind.opens() => {
                outside.push(depth);
                depth += 1;
            }
            kind if kind.closes() => depth = outside.pop().unwrap_or(depth),
            _ => {}
        }
        depth > MAX_NESTING
    })?;
    let message = format!("brackets nest deeper than the limit of {MAX_NESTING}; remove some");
    Some(SyntaxError::limit(deepest.span, message))
}

pub fn too_deep(statement: &Statement) -> Option<SyntaxError> {
    let root = statement.roots().into_iter().find(|root| root.is_too_deep())?;
    let message = format!("operators nest deeper than the limit of {MAX_NESTING}; simplify this");
    Some(SyntaxError::limit(root.span, message))
}

/// Explains the failures at these indices of an item's tokens.
pub fn failures(
    text: &str,
    code: &[Token],
    plain: bool,
    indices: impl Iterator<Item = usize>,
) -> Vec<SyntaxError> {
    let mut errors: Vec<SyntaxError> = Vec::new();
    for index in indices.take(MOST_IN_AN_ITEM) {
        // That the item then ends too soon is no news after an error.
        if index >= code.len() && !errors.is_empty() {
            break;
        }
        let (before, after) = code.split_at(index.min(code.len()));
        errors.push(Failure { text, plain, before, after }.explain());
    }
    errors.dedup();
    errors
}

struct Failure<'a> {
    text: &'a str,
    plain: bool,
    before: &'a [Token],
    after: &'a [Token],
}

impl Failure<'_> {
    fn explain(&self) -> SyntaxError {
        self.bad_token()
            .or_else(|| self.foreign_habit())
            .or_else(|| self.decimal_comma())
            .or_else(|| self.outside_formula())
            .or_else(|| self.in_construct())
            .unwrap_or_else(|| self.in_formula())
    }

    fn found(&self) -> Option<Kind> {
        self.after.first().map(|token| token.kind)
    }

    /// The token that was found, or the last one if the item ends here.
    fn span(&self) -> Span {
        self.after.first().or(self.before.last()).map_or(Span::default(), |token| token.span)
    }

    fn error(&self, message: impl Into<String>) -> SyntaxError {
        SyntaxError::new(self.span(), message)
    }

    fn quote(&self, span: Span) -> String {
        let text = &self.text[span.range()];
        match text.char_indices().nth(40) {
            Some((end, _)) => format!("`{}…`", &text[..end]),
            None => format!("`{text}`"),
        }
    }

    /// The brackets that are open here, innermost last.
    fn open(&self) -> Vec<usize> {
        let mut open = Vec::new();
        for (index, token) in self.before.iter().enumerate() {
            match token.kind {
                Kind::Semicolon => open.retain(|&i: &usize| self.before[i].kind == Kind::OpenBrace),
                kind if kind.opens() => open.push(index),
                kind if kind.closes() => _ = open.pop(),
                _ => {}
            }
        }
        open
    }

    fn is_in_interval(&self) -> bool {
        self.open().pop().is_some_and(|index| self.before[index].kind == Kind::OpenSquare)
    }

    /// An error in the frame of an item: its keyword, name, type or attributes.
    fn outside_formula(&self) -> Option<SyntaxError> {
        if self.plain {
            return None;
        }
        let has = |kind| self.before.iter().any(|token| token.kind == kind);
        let keyword = self.before.iter().find_map(|token| match token.kind {
            Kind::Keyword(keyword) => Some(keyword),
            _ => None,
        });
        let shape = match keyword {
            None if has(Kind::At) => {
                "an attribute stands before an item, as in `@allow(vacuous) requirement …`".into()
            }
            None => return Some(self.no_item()),
            Some(Keyword::Include) => "write `include \"common.stlr\"`".into(),
            Some(Keyword::Const) if !has(Kind::Assign) => "write `const LIMIT = 80`".into(),
            Some(Keyword::Let) if !has(Kind::Assign) => {
                "write `let fast = speed > 80`, or `let above(x) = speed > x`".into()
            }
            Some(Keyword::Transitions) if !has(Kind::OpenBrace) => {
                "write `transitions Name of mode { … }`".into()
            }
            Some(Keyword::Block(kind)) if !has(Kind::OpenBrace) => format!(
                "write `{} Name {{ … }}`, and quote a name that is not one word",
                kind.keyword()
            ),
            Some(keyword)
                if keyword.declares_variables()
                    && (!has(Kind::OpenSquare) || has(Kind::CloseSquare)) =>
            {
                let word = match keyword {
                    Keyword::Input => "input",
                    Keyword::Output => "output",
                    Keyword::Param => "param",
                    _ => "signal",
                };
                let duration = if has(Kind::Keyword(Keyword::Param)) {
                    ", `duration in [1s, 5s]`"
                } else {
                    ""
                };
                format!(
                    "write `{word} name: type`, where the type is `bool`, `int`, `real`, \
                     `real in [0, 5]`{duration} or values such as `{{on, off}}`"
                )
            }
            _ => return None,
        };
        let quoted = self.quote(self.span());
        Some(match self.found() {
            None => self.error(format!("something is missing after {quoted}; {shape}")),
            Some(_) if Kind::reserved(&self.text[self.span().range()]).is_some() => {
                self.error(format!("{quoted} is a reserved word; {shape}, with another name"))
            }
            Some(_) => self.error(format!("{quoted} does not belong here; {shape}")),
        })
    }

    fn no_item(&self) -> SyntaxError {
        const KEYWORDS: &str = "requirement assumption scenario property transitions signal input output param \
             const let step horizon include";
        let (span, quoted) = (self.span(), self.quote(self.span()));
        let word = self.text[span.range()].to_lowercase();
        let is_near = |keyword: &&str| {
            word.len() < 16 && strsim::osa_distance(&word, keyword) <= keyword.len() / 4
        };
        match KEYWORDS.split(' ').find(is_near) {
            Some(keyword) => self
                .error(format!("{quoted} does not start an item; did you mean `{keyword}`?"))
                .replacing(span, keyword),
            None if self.found().is_some_and(Kind::closes) => self.closes_nothing(),
            None => self.error(format!(
                "{quoted} does not start an item; declare with `signal`, `const` or `let`, and \
                 put a formula inside `requirement Name {{ … }}`"
            )),
        }
    }

    fn closes_nothing(&self) -> SyntaxError {
        let message = format!("this {} closes nothing; remove it", self.quote(self.span()));
        self.error(message).replacing(self.span(), "")
    }

    fn in_formula(&self) -> SyntaxError {
        let here = self.quote(self.span());
        let Some(&last) = self.before.last() else {
            return self.error(format!("a formula cannot start with {here}; put an operand first"));
        };
        let previous = self.quote(last.span);
        let open = self.open().pop().map(|index| (index, self.before[index]));
        let in_interval = self.is_in_interval();
        let lacks_comma = in_interval && open.is_some_and(|(at, _)| !self.has_comma_after(at));
        match (last.kind, self.found()) {
            (_, Some(Kind::Assign)) if last.kind.ends_operand() => {
                self.error("`=` only defines; compare with `==`").replacing(self.span(), "==")
            }
            (Kind::Prefix(Prefix::Next | Prefix::Prev), Some(Kind::OpenSquare)) => self
                .error(format!("{previous} takes no interval; for a distance write `next(p, 3)`")),
            (Kind::OpenBrace, Some(Kind::CloseBrace)) => {
                self.error("this block is empty; write a formula between its braces")
            }
            (Kind::CloseBrace | Kind::Semicolon, Some(_)) if open.is_none() => {
                self.error(format!("{here} comes after the end; start a new line or remove it"))
            }
            (Kind::Semicolon, None) => self.unclosed(open.map_or(last, |open| open.1), last),
            (kind, _) if !kind.ends_operand() => {
                let wanted = if in_interval {
                    "a bound, such as `5` or `2s`"
                } else if kind.is_arithmetic() || matches!(kind, Kind::Compare(_) | Kind::OpenBar) {
                    "a number or a signal"
                } else {
                    "a formula or a value"
                };
                let ends = self.found().is_none_or(|k| k.closes() || k == Kind::Semicolon);
                let span = if ends { last.span } else { self.span() };
                SyntaxError::new(
                    span,
                    format!("something is missing after {previous}; add {wanted}"),
                )
            }
            (Kind::Number | Kind::Unit(_), Some(Kind::Number)) if lacks_comma => {
                self.error(TWO_BOUNDS)
            }
            (_, Some(Kind::CloseParen)) if in_interval && !lacks_comma => self
                .error("an interval includes both of its ends; close it with `]`")
                .replacing(self.span(), "]"),
            (_, Some(found)) if found.starts_operand() => self.missing_operator(last),
            (_, found) => match open {
                _ if lacks_comma => self.error(TWO_BOUNDS),
                Some((_, open)) if open.kind == Kind::OpenBrace && self.stray_closer() => {
                    self.closes_nothing()
                }
                Some((_, open)) if found.is_none_or(|k| k.closes() || k == Kind::Semicolon) => {
                    self.unclosed(open, last)
                }
                None if self.stray_closer() => self.closes_nothing(),
                _ => self.error(format!("{here} does not belong here; join formulas with `and`")),
            },
        }
    }

    fn has_comma_after(&self, index: usize) -> bool {
        self.before[index..].iter().any(|token| token.kind == Kind::Comma)
    }

    fn stray_closer(&self) -> bool {
        self.found().is_some_and(Kind::closes)
    }

    fn unclosed(&self, open: Token, last: Token) -> SyntaxError {
        let closer = match open.kind {
            Kind::OpenParen => ")",
            Kind::OpenSquare | Kind::OpenIndex => "]",
            Kind::OpenBar => "|",
            _ => "}",
        };
        let message = format!("this {} is never closed; add `{closer}`", self.quote(open.span));
        let wrong_closer = matches!(self.found(), Some(Kind::CloseParen | Kind::CloseSquare));
        let place = if wrong_closer { self.span() } else { Span::at(last.span.end) };
        SyntaxError::new(open.span, message).replacing(place, closer)
    }

    fn missing_operator(&self, last: Token) -> SyntaxError {
        let (found, previous) = (self.after[0], self.quote(last.span));
        let (here, adjacent) = (self.quote(found.span), last.span.end == found.span.start);
        let word = self.text[found.span.range()].to_lowercase();
        match (last.kind, found.kind) {
            (_, Kind::Name) if Kind::reserved(&word).is_some_and(Kind::is_connective) => self
                .error(format!("operators are in lower case; write `{word}`"))
                .replacing(found.span, word),
            (Kind::Number, kind)
                if !found.starts_line && (kind == Kind::Number || word.starts_with('_')) =>
            {
                SyntaxError::new(last.span.to(found.span), NO_SEPARATORS)
            }
            (Kind::Number, Kind::Name) if adjacent => self.error(format!(
                "{here} is not a unit of time; use `ns`, `us`, `ms`, `s`, `min` or `h`, or \
                 multiply with `*`"
            )),
            _ if found.starts_line && self.before.iter().any(|t| t.kind == Kind::OpenBrace) => self
                .error(format!("{here} starts another formula; end the one before it with `;`"))
                .replacing(Span::at(last.span.end), ";"),
            _ => self.error(format!(
                "an operator is missing between {previous} and {here}; add one, such as `and`"
            )),
        }
    }
}
