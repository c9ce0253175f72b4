//! Definitions and references.

use std::collections::BTreeMap;
use std::path::PathBuf;

use crate::spec::{FileId, Place, Spec, Symbol, library};
use crate::syntax::Span;

/// One place of a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Occurrence {
    /// Which of the searched specifications `place` belongs to.
    pub spec: usize,
    pub place: Place,
    pub is_definition: bool,
}

/// Where the name or the `include` at the cursor leads. An inferred signal leads to its first use.
pub fn definitions(spec: &Spec, offset: usize) -> Vec<Place> {
    let mut places = targets(spec, offset);
    // An editor can open only what is a file.
    places.retain(|place| {
        !spec.files[place.file.0].is_library() || library::write_out(library::path()).is_ok()
    });
    places
}

fn targets(spec: &Spec, offset: usize) -> Vec<Place> {
    if let Some((symbol, _)) = spec.symbol_at(FileId::ROOT, offset) {
        return symbol.places().take(symbol.definitions.len().max(1)).collect();
    }
    let touched = |place: Place| place.file == FileId::ROOT && place.span.touches(offset);
    let included = spec.includes.iter().filter(|include| touched(include.place));
    included.filter_map(|include| Some(Place { file: include.file?, span: Span::at(0) })).collect()
}

/// Every place of the name at the cursor in the first specification. The others add theirs if they
/// share a file that has it, as those do that include its declaration.
pub fn references(specs: &[&Spec], offset: usize) -> Vec<Occurrence> {
    let Some((wanted, _)) = specs[0].symbol_at(FileId::ROOT, offset) else { return Vec::new() };
    let namesake = |(index, spec): (usize, &&'_ Spec)| {
        let symbol = spec
            .symbols
            .iter()
            .position(|symbol| symbol.name == wanted.name && symbol.kind == wanted.kind)?;
        Some((index, symbol))
    };
    let mut pending = Vec::from_iter(specs.iter().enumerate().skip(1).filter_map(namesake));
    let mut found = BTreeMap::from_iter(occurrences(specs[0], 0, wanted));
    loop {
        let of = |&(index, symbol): &(usize, usize)| {
            occurrences(specs[index], index, &specs[index].symbols[symbol])
        };
        let shares = |other: &_| of(other).any(|(key, _)| found.contains_key(&key));
        let Some(next) = pending.iter().position(shares) else {
            return found.into_values().collect();
        };
        for (key, occurrence) in of(&pending.swap_remove(next)) {
            found.entry(key).or_insert(occurrence);
        }
    }
}

/// Tells a file apart across specifications: by where its path leads, or else by whose root it is.
pub type FileKey = Result<PathBuf, usize>;

pub fn file_key(spec: &Spec, index: usize, file: FileId) -> FileKey {
    let path = spec.files[file.0].path.as_deref().ok_or(index)?;
    Ok(path.canonicalize().unwrap_or_else(|_| path.to_owned()))
}

fn occurrences<'a>(
    spec: &'a Spec,
    index: usize,
    symbol: &'a Symbol,
) -> impl Iterator<Item = ((FileKey, Span), Occurrence)> {
    let mut keys = BTreeMap::new();
    symbol.places().enumerate().map(move |(nth, place)| {
        let is_definition = nth < symbol.definitions.len();
        let file = keys.entry(place.file).or_insert_with(|| file_key(spec, index, place.file));
        let key = (file.clone(), place.span);
        (key, Occurrence { spec: index, place, is_definition })
    })
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use super::*;
    use crate::ide::testing::{at_cursor, project, quote};

    #[test]
    fn a_name_leads_to_its_declaration() {
        let check = |text| {
            let (spec, offset) = at_cursor(text);
            String::from_iter(definitions(&spec, offset).iter().map(|place| quote(&spec, *place)))
        };
        expect![[r#"
            test.stlr: signal a, «b»: bool
        "#]]
        .assert_eq(&check("signal a, b: bool\nrequirement R { a and b$0 }"));
        expect![[r#"
            test.stlr: signal m: {on, «off»}
            test.stlr: signal n: {«off»}
        "#]]
        .assert_eq(&check("signal m: {on, off}\nsignal n: {off}\nlet p = m == o$0ff"));
        expect![[r#"
            test.stlr: requirement R { «a» }
        "#]]
        .assert_eq(&check("requirement R { a }\nrequirement S { $0a }"));
        assert_eq!(check("signal a: bool\nrequirement R$0 { a }"), "");
    }

    #[test]
    fn references_follow_includes_both_ways_and_no_further() {
        let (specs, offset) = project(&[
            ("a.stlr", "include \"common.stlr\"\nrequirement A { x$0 > 1 }"),
            ("common.stlr", "signal x: real\nlet low = x < 0"),
            ("b.stlr", "include \"common.stlr\"\nrequirement B { x > 2 }"),
            ("stranger.stlr", "signal x: real\nrequirement C { x > 3 }"),
        ]);
        let found = references(&Vec::from_iter(&specs), offset);
        let quoted = found.iter().map(|found| quote(&specs[found.spec], found.place));
        expect![[r#"
            a.stlr: requirement A { «x» > 1 }
            b.stlr: requirement B { «x» > 2 }
            common.stlr: signal «x»: real
            common.stlr: let low = «x» < 0
        "#]]
        .assert_eq(&String::from_iter(quoted));
        assert_eq!(found.iter().filter(|found| found.is_definition).count(), 1);
        expect![[r#"
            common.stlr: «»signal x: real
        "#]]
        .assert_eq(&quote(&specs[0], definitions(&specs[0], 12)[0]));
    }
}
