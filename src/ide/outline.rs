//! The names that a file declares, in order.

use crate::spec::{FileId, Spec, SymbolKind};
use crate::syntax::{BlockKind, Span};

use super::cursor::own_blocks;
use super::declaration::declaration;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EntryKind {
    Block(BlockKind),
    Symbol(SymbolKind),
}

pub struct Entry {
    pub name: String,
    pub kind: EntryKind,
    pub detail: String,
    /// Of the name, which is inside `extent`.
    pub span: Span,
    pub extent: Span,
}

pub fn outline(spec: &Spec) -> Vec<Entry> {
    let blocks = own_blocks(spec).map(|(_, block)| Entry {
        name: block.name.clone(),
        kind: EntryKind::Block(block.kind),
        detail: block.kind.keyword().to_owned(),
        span: block.place.span,
        extent: block.extent.span,
    });
    let declared = spec
        .symbols
        .iter()
        .filter(|symbol| !matches!(symbol.kind, SymbolKind::Value | SymbolKind::Local));
    let symbols = declared.filter_map(|symbol| {
        let place = symbol.definitions.first().filter(|place| place.file == FileId::ROOT)?;
        Some(Entry {
            name: symbol.name.clone(),
            kind: EntryKind::Symbol(symbol.kind),
            detail: declaration(spec, symbol),
            span: place.span,
            extent: symbol.extent.unwrap_or(*place).span,
        })
    });
    // Editors refuse an entry with a blank name.
    let mut entries = Vec::from_iter(blocks.chain(symbols).filter(|e| !e.name.trim().is_empty()));
    entries.sort_by_key(|entry| entry.span);
    entries
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use super::*;
    use crate::ide::testing::spec;

    #[test]
    fn blocks_and_declarations_are_listed_even_when_unfinished() {
        let spec = spec(
            "const N = 2 * 3\n/// Doc.\nscenario \"S 1\" { a }\nsignal a: bool\n\
             param m: {x, y}\nrequirement Half { always[0,",
        );
        let line = |entry: Entry| {
            let extent = spec.document(FileId::ROOT).slice(entry.extent);
            format!("{} | {} | {extent:?}\n", entry.name, entry.detail)
        };
        expect![[r#"
            N | const N = 6 | "const N = 2 * 3"
            S 1 | scenario | "/// Doc.\nscenario \"S 1\" { a }"
            a | signal a: bool | "signal a: bool"
            m | param m: {x, y} | "param m: {x, y}"
            Half | requirement | "requirement Half { always[0,"
        "#]]
        .assert_eq(&String::from_iter(outline(&spec).into_iter().map(line)));
    }
}
