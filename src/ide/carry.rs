//! Which findings are still true after an edit, so that their squiggles need not blink.

use crate::analysis::{MOST_LINKS, code};
use crate::spec::{Diagnostic, FileId, Place};
use crate::syntax::ast::Statement;
use crate::syntax::{BlockKind, Document, Item, Span};

/// These may depend on any requirement. Any other finding depends only on the declarations and on
/// the blocks that it points at.
const OF_THE_WHOLE_FILE: [&str; 5] = [
    code::PROPERTY_FAILS,
    code::UNDECIDED,
    code::UNDETERMINED,
    code::LIKELY_INPUT,
    crate::spec::code::INCLUDE,
];

/// The findings about `old` that hold of `new` too, at their new places and without their fixes.
pub fn carry(findings: &[Diagnostic], old: &Document, new: &Document) -> Vec<Diagnostic> {
    let (old, new) = (old.items(), new.items());
    let same = |(old, new): &(&Item, &Item)| old.text == new.text;
    let before = old.iter().zip(new).take_while(same).count();
    let after = old[before..].iter().rev().zip(new[before..].iter().rev()).take_while(same).count();
    let (removed, added) = (&old[before..old.len() - after], &new[before..new.len() - after]);
    let declares = |item: &Item| !matches!(item.statement, None | Some(Statement::Block { .. }));
    if removed.iter().chain(added).any(declares) {
        return Vec::new();
    }

    let start = old[..before].last().map_or(0, Item::end);
    let [old_end, new_end] = [removed, added].map(|items| items.last().map_or(start, Item::end));
    let moved = |place: &mut Place| {
        let Span { start: from, end: to } = place.span;
        if place.file == FileId::ROOT && to > start {
            place.span = Span::new(from.checked_sub(old_end)?, to - old_end).shifted(new_end);
        }
        Some(())
    };
    let lasting = findings.iter().filter(|finding| !OF_THE_WHOLE_FILE.contains(&finding.code));
    // An unrealizable set is one under all the assumptions.
    let assumes = |item: &Item| {
        matches!(item.statement, Some(Statement::Block { kind: BlockKind::Assumption, .. }))
    };
    let assumes_anew = removed.iter().chain(added).any(assumes);
    let lasting = lasting.filter(|finding| finding.code != code::UNREALIZABLE || !assumes_anew);
    // One with the most links that a finding can have may depend on more blocks than it shows.
    let carried =
        lasting.filter(|finding| finding.related.len() < MOST_LINKS - 1).filter_map(|finding| {
            let mut finding = Diagnostic { fixes: Vec::new(), ..finding.clone() };
            moved(&mut finding.place)?;
            finding.related.iter_mut().try_for_each(|related| moved(&mut related.place))?;
            Some(finding)
        });
    carried.collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::Dialect;

    const TEXT: &str =
        "signal p, q: bool\nrequirement A { p }\nrequirement B { q }\nrequirement C { !p }\n";

    fn carried(code: &'static str, old: &str, new: &str) -> Vec<String> {
        let in_root = |span| Place { file: FileId::ROOT, span };
        let place =
            |part: &str| in_root(Span::new(0, part.len()).shifted(TEXT.find(part).unwrap()));
        let finding = Diagnostic::error(code, place("!p"), "").with_related(place("A { p }"), "");
        let edited = TEXT.replace(old, new);
        let [old, new] = [TEXT, &edited].map(|text| Document::new(text, Dialect::Stlr));
        let places = |kept: Diagnostic| [kept.place, kept.related[0].place];
        let kept = carry(&[finding], &old, &new).into_iter().flat_map(places);
        kept.map(|place| edited[place.span.range()].to_owned()).collect()
    }

    #[test]
    fn a_conflict_moves_with_an_edit_of_another_block() {
        for new in ["{ q and not q }", "{ (", "{ q }\nscenario D { p }"] {
            assert_eq!(carried("conflict", "{ q }", new), ["!p", "A { p }"], "{new}");
        }
    }

    #[test]
    fn nothing_outlives_a_change_to_what_it_depends_on() {
        for (code, old, new) in [
            ("conflict", "{ p }", "{ q }"),
            ("conflict", "{ !p }", "{ !p or q }"),
            ("conflict", "bool", "int"),
            ("conflict", "{ q }", "{ q } /*"),
            ("unrealizable", "requirement B", "assumption B"),
            ("property-fails", "{ q }", "{ p }"),
        ] {
            assert_eq!(carried(code, old, new), [""; 0], "{new}");
        }
    }
}
