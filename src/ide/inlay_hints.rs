//! Each interval in the other measure: in steps if it is written in time, and the reverse.

use crate::spec::{Bound, Detail, FileId, Meaning, Spec};
use crate::syntax::ast::{ExprKind, Statement};
use crate::syntax::{Span, TokenKind};

use super::cursor::token_at;

pub struct InlayHint {
    pub offset: usize,
    pub label: String,
}

/// In order. A file with no `step` has only the one measure.
pub fn inlay_hints(spec: &Spec, within: Span) -> Vec<InlayHint> {
    let (document, clock) = (spec.document(FileId::ROOT), spec.clock());
    if spec.step.is_none() {
        return Vec::new();
    }
    let of_interval = |[lo, hi]: &[Bound; 2]| {
        let (item, _) = token_at(document, hi.span.start).filter(|_| {
            within.touches(hi.span.end)
                && hi.span.start < hi.span.end
                && lo.span.start < lo.span.end
        })?;
        let after = item.tokens.partition_point(|token| item.locate(token.span).end <= hi.span.end);
        let close = item.tokens[after..].iter().find(|token| !token.kind.is_comment());
        let close = close.filter(|close| close.kind == TokenKind::CloseSquare)?;
        let label = match hi.unit {
            Some(_) => format!("{}–{} steps", lo.steps, hi.steps),
            None => format!("{}–{}", clock.label(lo.steps), clock.label(hi.steps)),
        };
        Some(InlayHint { offset: item.locate(close.span).end, label })
    };
    let definitions = spec.symbols.iter().filter_map(|symbol| match &symbol.meaning {
        Meaning::Formula(clause) => Some(clause),
        _ => None,
    });
    let is_near = |at: Span| at.start <= within.end && within.start <= at.end;
    let bodies = spec
        .blocks
        .iter()
        .filter(|block| is_near(block.extent.span))
        .filter_map(|block| block.body.as_deref())
        .chain(definitions);
    let clauses =
        bodies.filter(|body| body.place.file == FileId::ROOT).flat_map(|b| b.descendants());
    let intervals = clauses.filter_map(|clause| match &clause.detail {
        Detail::Bounds(bounds) => of_interval(bounds),
        _ => None,
    });

    let horizon = document.items().iter().find_map(|item| {
        let (Some(Statement::Horizon(value)), Some(steps)) = (&item.statement, spec.horizon) else {
            return None;
        };
        let label = match value.kind {
            ExprKind::Number(_, None) => clock.label(steps),
            _ => format!("{steps} steps"),
        };
        Some(InlayHint { offset: item.locate(value.span).end, label })
    });
    let mut hints = Vec::from_iter(intervals.chain(horizon).filter(|h| within.touches(h.offset)));
    hints.sort_by_key(|hint| hint.offset);
    hints.dedup_by_key(|hint| hint.offset);
    hints
}

#[cfg(test)]
mod tests {
    use expect_test::{Expect, expect};

    use super::*;
    use crate::ide::testing::spec;

    fn check(text: &str, expected: Expect) {
        let mut shown = text.to_owned();
        for hint in inlay_hints(&spec(text), Span::new(0, text.len())).iter().rev() {
            shown.insert_str(hint.offset, &format!("«{}»", hint.label));
        }
        expected.assert_eq(&shown);
    }

    #[test]
    fn time_and_steps_convert_both_ways() {
        check(
            "step 100ms\nhorizon 1min\nconst T = 2s\nlet soon = F[0, T ] a\n\
             requirement R { G[3, 50] soon U[0.5s, 1s] b }",
            expect![[r#"
                step 100ms
                horizon 1min«600 steps»
                const T = 2s
                let soon = F[0, T ]«0–20 steps» a
                requirement R { G[3, 50]«0.3s–5s» soon U[0.5s, 1s]«5–10 steps» b }"#]],
        );
        check(
            "horizon 9\nrequirement R { G[3, 5] a }",
            expect![[r#"
            horizon 9
            requirement R { G[3, 5] a }"#]],
        );
    }
}
