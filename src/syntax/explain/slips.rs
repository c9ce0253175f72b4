//! Slips of spelling: stray characters, decimal commas, and the habits of other languages.

use super::{Failure, NO_SEPARATORS};
use crate::syntax::{Prefix, Span, SyntaxError, TokenKind as Kind, Unit};

impl Failure<'_> {
    pub fn bad_token(&self) -> Option<SyntaxError> {
        let span = self.after.first().filter(|token| token.kind == Kind::Invalid)?.span;
        let first = self.text[span.range()].chars().next()?;
        Some(match first {
            '/' => SyntaxError::new(
                Span::new(span.start, span.start + 2),
                "this comment never ends; close it with `*/`",
            ),
            '"' | '“' | '”' | '„' => self.error("this string never ends; close it with `\"`"),
            '\'' | '‘' | '’' => {
                self.error("a name or a path is quoted with `\"`, not with `'`")
            }
            '∞' => self.error("`∞` is written `inf`").replacing(span, "inf"),
            '^' | '²' | '³' => self.error("there are no powers; write a product, as in `x * x`"),
            '.' => self.error("a name cannot hold a `.`; use `_`, or quote the name of a block"),
            '%' | '°' => self.error(format!("values have no units; remove the `{first}`")),
            '\u{80}'..='\u{FF}' => self.error(format!(
                "the character `{}` has no meaning here; remove it, or if the file shows another \
                 one in your editor, save it as UTF-8",
                first.escape_debug()
            )),
            _ => self.error(format!(
                "the character `{}` (U+{:04X}) has no meaning here; remove it",
                first.escape_debug(),
                u32::from(first)
            )),
        })
    }

    /// What other languages write, and this one does not.
    pub fn foreign_habit(&self) -> Option<SyntaxError> {
        let (last, found) = (self.before.last()?, self.after.first()?);
        let respell = |span: Span, right: &str| {
            let message = format!("{} is written `{right}`", self.quote(span));
            Some(SyntaxError::new(span, message).replacing(span, right))
        };
        let both = last.span.to(found.span);
        match (&self.text[both.range()], &self.text[found.span.range()], self.before) {
            ("<>", ..) => respell(both, "!="),
            ("<=>", ..) => respell(both, "<->"),
            (_, "=", _) if self.text[found.span.end..].starts_with('<') => {
                respell(found.span.to(self.after[1].span), "<=")
            }
            (_, ",", [.., operator, open, _])
                if open.kind == Kind::OpenParen
                    && matches!(
                        operator.kind,
                        Kind::Prefix(Prefix::Timed(_)) | Kind::Temporal(_)
                    ) =>
            {
                let message = "an interval stands in square brackets, as in `[0, 5]`";
                Some(SyntaxError::new(open.span, message))
            }
            (_, word, _)
                if Unit::named(word).is_some()
                    && self.is_in_interval()
                    && matches!(last.kind, Kind::Name | Kind::CloseParen) =>
            {
                let error = self.error(format!("a unit follows only a number; write `* 1{word}`"));
                Some(error.replacing(found.span, format!("* 1{word}")))
            }
            _ => None,
        }
    }

    /// Finds `1,5` at the failure, or earlier in the same square brackets.
    pub fn decimal_comma(&self) -> Option<SyntaxError> {
        self.found().filter(|kind| *kind == Kind::Comma)?;
        let square = self.open().pop().filter(|&i| self.before[i].kind == Kind::OpenSquare);
        let from = square.unwrap_or(self.before.len().saturating_sub(1));
        let near: Vec<_> = self.before[from..].iter().chain(self.after.iter().take(2)).collect();
        let span = near.windows(3).rev().find_map(|three| {
            let kinds = [three[0].kind, three[1].kind, three[2].kind];
            let joined = three[0].span.end + 1 == three[2].span.start;
            (kinds == [Kind::Number, Kind::Comma, Kind::Number] && joined)
                .then(|| three[0].span.to(three[2].span))
        })?;
        let written = &self.text[span.range()];
        if written.rsplit(',').next().is_some_and(|digits| digits.contains('.')) {
            return Some(SyntaxError::new(span, NO_SEPARATORS));
        }
        let with_point = written.replace('.', "").replace(',', ".");
        let joined = written.replace(',', "");
        let message = format!("`{written}` looks like a decimal comma; write `{with_point}`");
        Some(match written.split_once(',') {
            Some((whole, digits)) if digits.len() == 3 && whole != "0" => {
                SyntaxError::new(span, format!("{message}, or `{joined}` if it marks thousands"))
            }
            _ => SyntaxError::new(span, message).replacing(span, with_point),
        })
    }
}
