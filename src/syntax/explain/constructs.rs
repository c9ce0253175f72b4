//! Errors in a conditional, a quantifier, a membership, an index or a row of a table.

use super::Failure;
use crate::syntax::{Keyword, Particle, SyntaxError, Token, TokenKind as Kind};

impl Failure<'_> {
    pub fn in_construct(&self) -> Option<SyntaxError> {
        let last = self.before.last()?;
        let open = self.open().pop();
        let opener = open.map(|at| (self.before[at.saturating_sub(1)], self.before[at].kind));
        let level = self.level(open.map_or(0, |at| at + 1));
        let has = |kind| level.iter().any(|token| token.kind == kind);
        let count = |word| level.iter().filter(|token| token.kind == Kind::Particle(word)).count();
        let in_table =
            self.before.iter().any(|token| token.kind == Kind::Keyword(Keyword::Transitions));
        let is_cut = last.kind.ends_operand()
            && !self.found().is_some_and(|next| next.starts_operand() || next == Kind::Assign);
        let quantifier = level.iter().rposition(|token| {
            matches!(token.kind, Kind::Particle(Particle::Forall | Particle::Exists))
        });
        let advice = match opener {
            Some((name, Kind::OpenIndex))
                if name.kind == Kind::Name && self.found() == Some(Kind::Comma) =>
            {
                let message = format!(
                    "{} is not an operator that takes an interval; use one such as `always`, \
                     `eventually` or `until`",
                    self.quote(name.span)
                );
                return Some(SyntaxError::new(name.span, message));
            }
            Some((_, Kind::OpenBrace))
                if in_table && !has(Kind::Particle(Particle::When)) && self.found().is_some() =>
            {
                "a row is `off, paused -> run when start;` or `initially off;`"
            }
            _ if quantifier.is_some_and(|at| level[at..].iter().all(|t| t.kind != Kind::Colon)) => {
                "write a quantifier as `forall i in 0..3: valve[i]`"
            }
            _ if last.kind == Kind::CloseSquare
                && matches!(level.last(), Some(Token { kind: Kind::Function(_), .. })) =>
            {
                "what is counted or summed stands in brackets, as in `count[0, 5](p)`"
            }
            _ if last.kind == Kind::Particle(Particle::In) => {
                "after `in`, write a range such as `[0, 1]` or values such as `{on, off}`"
            }
            Some((word, Kind::OpenIndex)) if word.kind != Kind::Name && is_cut => {
                "a range has two ends and includes both, as in `[0, 1]`"
            }
            _ if is_cut && count(Particle::If) > count(Particle::Then) => {
                "an `if` needs its `then`, as in `if c then a else b`"
            }
            _ if is_cut && count(Particle::If) > count(Particle::Else) => {
                "an `if` needs its `else`; to ask nothing otherwise, write `c -> p`"
            }
            _ => return None,
        };
        Some(self.error(advice))
    }

    /// The tokens of this formula from an index on, without those inside brackets.
    fn level(&self, from: usize) -> Vec<Token> {
        let (mut level, mut depth) = (Vec::new(), 0usize);
        for token in &self.before[from..] {
            match token.kind {
                Kind::Semicolon => (level, depth) = (Vec::new(), 0),
                kind if kind.opens() => depth += 1,
                kind if kind.closes() => depth = depth.saturating_sub(1),
                _ if depth == 0 => level.push(*token),
                _ => {}
            }
        }
        level
    }
}
