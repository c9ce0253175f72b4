//! Cuts a file down to the members of a conflict.

use std::collections::{BTreeMap, BTreeSet};

use super::constraints::Constraints;
use crate::logic::Binary;
use crate::spec::{Block, Edit, FileId, Meaning, Place, Spec, Symbol, SymbolKind};
use crate::syntax::ast::{ExprKind, Statement};
use crate::syntax::{Dialect, Span, Temporal};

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

/// A conjunct of a plain file, with the operators of its dialect written as a `.stlr` file has them.
fn plain_text(spec: &Spec, block: &Block) -> String {
    let Place { file, span } = block.place;
    let document = spec.document(file);
    let Some(item) = document.item_at(span.start + 1) else {
        return spec.text(block.place).into_owned();
    };
    let text = |part: Span| document.slice(item.locate(part));
    let mut pending = Vec::from_iter(item.statement.iter().flat_map(Statement::roots));
    let mut edits = Vec::new();
    while let Some(expr) = pending.pop() {
        expr.for_each_child(|child| pending.push(child));
        match &expr.kind {
            ExprKind::Prefix(applied) => match &*text(applied.0.span) {
                "H" => edits.push((applied.0.span, "historically".to_owned())),
                "O" => edits.push((applied.0.span, "once".to_owned())),
                _ => {}
            },
            ExprKind::Temporal(applied) => match (applied.0.kind, &applied.0.interval) {
                (Temporal::Timed(Binary::StrictUntil), _) => {
                    edits.push((applied.0.span, "sU".to_owned()))
                }
                (Temporal::Timed(Binary::StrictRelease), _) => {
                    edits.push((applied.0.span, "sR".to_owned()))
                }
                (kind @ (Temporal::StrictSince | Temporal::StrictTrigger), Some(interval)) => {
                    let not = if kind == Temporal::StrictTrigger { "not " } else { "" };
                    let (lo, hi) = (text(interval.lo.span), text(interval.hi.span));
                    let width = if hi == "inf" { hi.to_string() } else { format!("{hi} - ({lo})") };
                    edits.extend([
                        (Span::at(expr.span.start), format!("({not}once[{lo}, {lo}] ({not}(")),
                        (applied.0.span.to(interval.span), format!(") since[0, {width}] {not}(")),
                        (Span::at(expr.span.end), ")))".to_owned()),
                    ]);
                }
                _ => {}
            },
            _ => {}
        }
    }
    // An operator comes before those inside it, and the sort is stable.
    edits.sort_by_key(|(at, _)| *at);
    let (mut rewritten, mut done) = (String::new(), span.start);
    for (at, new) in edits.into_iter().map(|(at, new)| (item.locate(at), new)) {
        if done <= at.start && at.end <= span.end {
            rewritten += &(document.slice(Span::new(done, at.start)).into_owned() + &new);
            done = at.end;
        }
    }
    rewritten + &document.slice(Span::new(done, span.end))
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
