//! An editor underlines one range for each diagnostic, and a block may take part in a conflict at
//! several places.

use crate::analysis::code;
use crate::spec::{Diagnostic, Place, Spec};

/// A conflict's error once for each stretch of its block that takes part. Others stay as they are.
pub fn squiggles(spec: &Spec, found: Diagnostic) -> Vec<Diagnostic> {
    let is_in = |outer: Place, inner: Place| {
        outer.file == inner.file
            && outer.span.start <= inner.span.start
            && inner.span.end <= outer.span.end
    };
    let block = || spec.blocks.iter().find(|block| is_in(block.extent, found.place));
    let body = (found.code == code::CONFLICT).then(|| block()?.body.as_deref()).flatten();
    let Some(body) = body.filter(|body| is_in(body.place, found.place)) else { return vec![found] };

    let (own, related): (Vec<_>, Vec<_>) =
        found.related.iter().cloned().partition(|link| is_in(body.place, link.place));
    let mut places = Vec::from_iter(own.iter().map(|link| link.place).chain([found.place]));
    places.sort_unstable();
    // Operators between two places belong to the conflict, and other operands do not.
    places.dedup_by(|next, last| {
        let between = last.span.end..next.span.start;
        let adjoins = !body.descendants().any(|clause| {
            between.contains(&clause.place.span.start) && clause.place.span.end <= between.end
        });
        if adjoins {
            last.span = last.span.to(next.span);
        }
        adjoins
    });
    let found = Diagnostic { related, ..found };
    places.into_iter().map(|place| Diagnostic { place, ..found.clone() }).collect()
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use super::*;
    use crate::ide::testing::{quote, report, spec};

    #[test]
    fn everything_that_takes_part_is_underlined_and_nothing_else() {
        let spec = spec(
            "requirement A { G[0, 9] (go -> F[1, 2] (x < 5 and lamp)) }\n\
             requirement B { go and bell and G[0, 9] x > 8 }",
        );
        let all = report(&spec).diagnostics(&spec).into_iter().flat_map(|d| squiggles(&spec, d));
        let shown = String::from_iter(all.map(|found| quote(&spec, found.place)));
        expect![[r#"
            test.stlr: requirement A { G[0, 9] («go -> F[1, 2] (x < 5» and lamp)) }
            test.stlr: requirement B { «go» and bell and G[0, 9] x > 8 }
            test.stlr: requirement B { go and bell and «G[0, 9] x > 8» }
        "#]]
        .assert_eq(&shown);
    }
}
