//! Any text is either refused at a place in it, or imported as a formatted file with no errors.

#![no_main]

use libfuzzer_sys::fuzz_target;
use stlr_fuzz::import::{Horizon, Options, import};
use stlr_fuzz::spec::{Disk, Spec};
use stlr_fuzz::syntax::{Dialect, Document, Tool, format};

fuzz_target!(|source: &str| {
    let bounded = Options { horizon: Some(Horizon::Steps(100)), ..Options::default() };
    let partial = Options { partial: true, step: Some(1.into()), ..Options::default() };
    let options = if source.len().is_multiple_of(2) { bounded } else { partial };
    for tool in Tool::ALL {
        let diagnostics = match import(tool, source, &options) {
            Ok(imported) => {
                let document = Document::new(&imported.text, Dialect::Stlr);
                assert_eq!(format(&document), Some(imported.text));
                let spec = Spec::new(None, document, &Disk);
                assert!(!spec.has_errors() && (options.partial || !spec.blocks.is_empty()));
                imported.warnings
            }
            Err(errors) => {
                assert!(!errors.is_empty());
                errors
            }
        };
        assert!(diagnostics.iter().all(|found| source.get(found.place.span.range()).is_some()));
    }
});
