//! Renaming a symbol or a block, refused where it would change what a file means.

use std::collections::BTreeMap;

use crate::spec::{Block, FileId, Place, Spec};
use crate::syntax::{Document, Span, is_name, quote_name};

use super::cursor::own_blocks;
use super::navigation::{Occurrence, file_key, references};

/// The span of the name at the cursor, if it can be renamed.
pub fn renamable(spec: &Spec, offset: usize) -> Option<Span> {
    let symbol = spec.symbol_at(FileId::ROOT, offset).map(|(_, place)| place);
    Some(symbol.or_else(|| Some(block_named_at(spec, offset)?.place))?.span)
}

/// The places to change and their new text, or why not. See `references` for `specs`.
pub fn rename(
    specs: &[&Spec],
    offset: usize,
    name: &str,
) -> Result<(Vec<Occurrence>, String), String> {
    if let Some(block) = block_named_at(specs[0], offset) {
        let text = block_name(specs[0], block, name)?;
        return Ok((vec![Occurrence { spec: 0, place: block.place, is_definition: true }], text));
    }
    let (symbol, _) = specs[0].symbol_at(FileId::ROOT, offset).ok_or("There is no name here.")?;
    if specs[0].is_from_library(symbol) {
        return Err(format!("`{}` is part of the standard library.", symbol.name));
    }
    if !is_name(name) {
        return Err(format!(
            "`{name}` cannot be a name. Use letters, digits and `_`, start with a letter, and \
             avoid the names of operators."
        ));
    }
    let found = references(specs, offset);
    let mut spans = BTreeMap::<_, (_, Vec<Span>)>::new();
    for together in found.chunk_by(|a, b| (a.spec, a.place.file) == (b.spec, b.place.file)) {
        let Occurrence { spec, place: Place { file, .. }, .. } = together[0];
        let (key, document) = (file_key(specs[spec], spec, file), specs[spec].document(file));
        spans
            .entry(key)
            .or_insert((document, vec![]))
            .1
            .extend(together.iter().map(|at| at.place.span));
    }
    let is_affected = |(index, spec): &(usize, &&Spec)| {
        (0..spec.files.len()).any(|file| spans.contains_key(&file_key(spec, *index, FileId(file))))
    };
    let mut affected = specs.iter().enumerate().filter(is_affected);
    if name != symbol.name && affected.any(|(_, spec)| spec.would_clash(symbol, name)) {
        return Err(format!("`{name}` is already in use. Choose another name."));
    }
    if !spans.values().all(|(document, spans)| reads_alike(document, spans, name)) {
        return Err(format!("`{name}` would be read as an operator here. Choose another name."));
    }
    Ok((found, name.to_owned()))
}

fn block_named_at(spec: &Spec, offset: usize) -> Option<&Block> {
    let has_names = !spec.document(FileId::ROOT).dialect().is_plain();
    let mut blocks = own_blocks(spec).map(|(_, block)| block);
    blocks.find(|block| has_names && block.place.span.touches(offset))
}

fn block_name(spec: &Spec, block: &Block, typed: &str) -> Result<String, String> {
    let name = typed.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(typed);
    if name.trim().is_empty() || name.contains(['\n', '\r']) {
        Err("A block's name is one line, and cannot be empty.".to_owned())
    } else if name != block.name && spec.blocks.iter().any(|other| other.name == name) {
        Err(format!("Another block is called `{name}`. Choose another name."))
    } else {
        Ok(quote_name(name))
    }
}

/// Words such as `F` and `next` are names in some places only.
fn reads_alike(document: &Document, spans: &[Span], name: &str) -> bool {
    let (old, mut new, mut copied) = (document.rope().to_string(), String::new(), 0);
    for span in spans {
        new.extend([&old[copied..span.start], name]);
        copied = span.end;
    }
    let renamed = Document::new(&(new + &old[copied..]), document.dialect());
    renamed.tokens().map(|token| token.kind).eq(document.tokens().map(|token| token.kind))
}

#[cfg(test)]
mod tests {
    use expect_test::{Expect, expect};

    use super::*;
    use crate::ide::testing::{project, quote};

    fn check(files: &[(&str, &str)], name: &str, expected: Expect) {
        let (specs, offset) = project(files);
        let shown = rename(&Vec::from_iter(&specs), offset, name).map(|(found, text)| {
            String::from_iter(found.iter().map(|at| quote(&specs[at.spec], at.place))) + &text
        });
        expected.assert_eq(&shown.unwrap_or_else(|refusal| refusal));
    }

    const SHARED: &[(&str, &str)] = &[
        ("common.stlr", "signal $0x: real // x is in metres"),
        ("a.stlr", "include \"common.stlr\"\nsignal y: bool\nrequirement A { y -> x -1 > 0 }"),
    ];

    #[test]
    fn a_symbol_is_renamed_in_the_files_that_include_it() {
        check(
            SHARED,
            "größe",
            expect![[r#"
            a.stlr: requirement A { y -> «x» -1 > 0 }
            common.stlr: signal «x»: real // x is in metres
            größe"#]],
        );
    }

    #[test]
    fn a_name_that_would_change_the_meaning_is_refused() {
        check(SHARED, "y", expect!["`y` is already in use. Choose another name."]);
        check(
            SHARED,
            "always",
            expect![
                "`always` cannot be a name. Use letters, digits and `_`, start with a letter, and avoid the names of operators."
            ],
        );
        check(SHARED, "X", expect!["`X` would be read as an operator here. Choose another name."]);
    }

    #[test]
    fn a_block_is_quoted_if_need_be() {
        let file = [("a.stlr", "requirement A$0 { p }\nrequirement B { q }")];
        check(
            &file,
            "SRS-4.2",
            expect![[r#"
            a.stlr: requirement «A» { p }
            "SRS-4.2""#]],
        );
        check(&file, "B", expect!["Another block is called `B`. Choose another name."]);
    }
}
