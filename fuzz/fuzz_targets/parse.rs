//! Any bytes can be decoded, parsed, lowered, formatted and edited.

#![no_main]

use std::path::Path;

use libfuzzer_sys::fuzz_target;
use stlr_fuzz::logic::Formula;
use stlr_fuzz::spec::{Loader, Spec};
use stlr_fuzz::syntax::{Dialect, Document, ReadError, Span, format, read_source};

/// Every include gives the same small file, so the disk is never read.
struct Library;

impl Loader for Library {
    fn load(&self, _: &Path) -> Result<Document, ReadError> {
        Ok(Document::new("step 1s signal shared: int in [0, 9]", Dialect::Stlr))
    }
}

fn meaning(document: &Document) -> Vec<Option<Formula>> {
    let spec = Spec::new(None, document.clone(), &Library);
    for diagnostic in &spec.diagnostics {
        let edits = diagnostic.fixes.iter().flat_map(|fix| &fix.edits).map(|edit| edit.place);
        edits.chain([diagnostic.place]).for_each(|place| drop(spec.text(place)));
    }
    let formulas: Vec<_> = spec.blocks.iter().map(|block| block.formula().cloned()).collect();
    assert!(spec.has_errors() || formulas.iter().all(Option::is_some), "a block was dropped");
    formulas
}

fuzz_target!(|bytes: &[u8]| {
    let Ok(decoded) = read_source(bytes) else { return };
    assert_eq!(decoded.encoding.encode(&decoded.text), bytes);
    let text = decoded.text;
    let dialect = match Dialect::of(None, &text) {
        Dialect::Stl if text.starts_with('#') => Dialect::Mltl,
        dialect => dialect,
    };
    let document = Document::new(&text, dialect);
    let formulas = meaning(&document);

    if let Some(formatted) = format(&document) {
        let again = Document::new(&formatted, dialect);
        assert!(meaning(&again) == formulas, "formatting changed the meaning");
        assert_eq!(format(&again), Some(formatted));
    }

    let offsets = [3, 2].map(|part| text.floor_char_boundary(text.len() / part));
    let (span, mut edited) = (Span::new(offsets[0], offsets[1]), document.clone());
    edited.edit(span, "");
    assert_eq!(edited.items(), Document::new(&edited.rope().to_string(), dialect).items());
    edited.edit(Span::at(span.start), &text[span.range()]);
    assert_eq!(edited.items(), document.items());
});
