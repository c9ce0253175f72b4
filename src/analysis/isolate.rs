//! Cuts a file down to the members of a conflict.

use std::collections::{BTreeMap, BTreeSet};

use super::constraints::Constraints;
use crate::logic::Binary;
use crate::spec::{Block, Edit, FileId, Meaning, Place, Spec, Symbol, SymbolKind};
use crate::syntax::{Dialect, Span, Temporal, TokenKind};

/// A self-contained `.stlr` file with just these blocks, their comments and what they need.
pub fn isolate(spec: &Spec, members: &[usize]) -> String {
    let blocks = Vec::from_iter(members.iter().map(|&member| &spec.blocks[member]));
    let declarations = declarations(spec, &blocks);
    let newline = spec.document(FileId::ROOT).line_ending();

    let mut paragraphs =
        Vec::from_iter((!declarations.is_empty()).then(|| declarations.join(newline)));
    paragraphs.extend(blocks.iter().map(|block| match spec.document(block.place.file).dialect() {
        Dialect::Stlr => spec.text(block.extent).into_owned(),
        // A block keeps the name that the conjunct had by its position.
        _ => format!(
            "requirement {} {{{newline}    {}{newline}}}",
            block.name,
            plain_text(spec, block)
        ),
    }));
    paragraphs.join(&newline.repeat(2)) + newline
}

/// The text of what the blocks need. A line that declares several signals keeps those in use.
fn declarations(spec: &Spec, blocks: &[&Block]) -> Vec<String> {
    let places = spec.declarations_for(blocks.iter().copied());
    let kept = BTreeSet::from_iter(places.iter().copied().chain(blocks.iter().map(|b| b.extent)));
    let is_kept = |name: &Place| {
        let after = Place { span: Span::at(name.span.end), ..*name };
        let item = kept.range(..after).next_back();
        item.is_some_and(|item| item.file == name.file && name.span.end <= item.span.end)
    };
    let mut variables = BTreeMap::<Place, Vec<&Symbol>>::new();
    for symbol in spec.symbols.iter() {
        if let Some(extent) =
            symbol.extent.filter(|_| matches!(symbol.kind, SymbolKind::Signal | SymbolKind::Param))
        {
            variables.entry(extent).or_default().push(symbol);
        }
    }
    let text = |place: Place| {
        let mut text = spec.text(place).into_owned();
        let declared = variables.get(&place).map_or(&[][..], Vec::as_slice);
        let used = declared.iter().filter(|symbol| symbol.references.iter().any(is_kept));
        let used = Vec::from_iter(used.map(|symbol| symbol.name.as_str()));
        if let [first, .., last] = declared
            && declared.iter().all(|symbol| matches!(symbol.meaning, Meaning::Var(_)))
            && (1..declared.len()).contains(&used.len())
        {
            let (names, start) =
                (first.definitions[0].span.to(last.definitions[0].span), place.span.start);
            text.replace_range(names.start - start..names.end - start, &used.join(", "));
        }
        text
    };
    places.into_iter().map(text).collect()
}

/// A conjunct of a plain file, with the operators that its dialect makes strict written as such.
fn plain_text(spec: &Spec, block: &Block) -> String {
    let Place { file, span } = block.place;
    let document = spec.document(file);
    let mut text = document.slice(span).into_owned();
    let inside = document
        .tokens()
        .filter(|token| span.start <= token.span.start && token.span.end <= span.end);
    for token in Vec::from_iter(inside).into_iter().rev() {
        let strict = match token.kind {
            TokenKind::Temporal(Temporal::Timed(Binary::StrictUntil)) => "sU",
            TokenKind::Temporal(Temporal::Timed(Binary::StrictRelease)) => "sR",
            _ => continue,
        };
        text.replace_range(token.span.start - span.start..token.span.end - span.start, strict);
    }
    text
}

/// Edits that comment out the root file's other requirements and assumptions, in order of place.
pub fn comment_out(spec: &Spec, members: &[usize]) -> Vec<Edit> {
    let document = spec.document(FileId::ROOT);
    let others = Constraints::of(spec).without(members).blocks.into_iter();
    let places =
        others.map(|block| spec.blocks[block].extent).filter(|place| place.file == FileId::ROOT);
    let commented = |place: Place| {
        let text = spec.text(place);
        if document.dialect().is_plain() {
            // A conjunct shares its line, and the others are named by their positions.
            return format!("true /* {} */", text.replace("*/", "* /"));
        }
        let lines = text.split_inclusive(['\n', '\r']);
        let lines = lines.map(|line| {
            if line == "\n" || line == "\r" { line.to_owned() } else { format!("// {line}") }
        });
        let ends_line =
            matches!(document.rope().get_byte(place.span.end), None | Some(b'\n' | b'\r'));
        String::from_iter(lines) + if ends_line { "" } else { document.line_ending() }
    };
    places.map(|place| Edit { place, text: commented(place) }).collect()
}
