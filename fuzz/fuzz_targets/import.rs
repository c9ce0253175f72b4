//! Any text is either refused at a place in it, or imported as a formatted file with no errors.

#![no_main]

use libfuzzer_sys::fuzz_target;
use stlr_fuzz::import::{Horizon, Timing, import};
use stlr_fuzz::spec::{Disk, Spec};
use stlr_fuzz::syntax::{Dialect, Document, Tool, format};

fuzz_target!(|source: &str| {
    let timing = Timing { step: None, horizon: Some(Horizon::Steps(100)) };
    for tool in Tool::ALL {
        match import(tool, source, &timing) {
            Ok(imported) => {
                let document = Document::new(&imported.text, Dialect::Stlr);
                assert_eq!(format(&document), Some(imported.text));
                let spec = Spec::new(None, document, &Disk);
                assert!(!spec.has_errors() && !spec.blocks.is_empty());
            }
            Err(error) => assert!(source.get(error.place.span.range()).is_some()),
        }
    }
});
