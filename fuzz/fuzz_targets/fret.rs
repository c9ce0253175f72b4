//! Any sentences and definitions, inside a sound export, are imported with `--partial` as a file
//! with no errors. A line that starts with `k` or `q` and `:=` defines that variable.

#![no_main]

use libfuzzer_sys::fuzz_target;
use serde_json::json;
use stlr_fuzz::import::{Options, import};
use stlr_fuzz::spec::{Disk, Spec};
use stlr_fuzz::syntax::{Dialect, Document, Tool};

fuzz_target!(|text: &str| {
    let mut requirements = vec![json!({"reqid": "sound", "fulltext": "c shall satisfy ok"})];
    let mut variables = Vec::new();
    for line in text.lines() {
        match line.split_once(":=") {
            Some((name @ ("k" | "q"), assignment)) => variables.push(json!({
                "variable_name": name,
                "component_name": "c",
                "idType": "Internal",
                "assignment": assignment,
                "description": line,
            })),
            _ => requirements.push(json!({"reqid": line.split(' ').next_back(), "fulltext": line})),
        }
    }
    let source = json!({"requirements": requirements, "variables": variables}).to_string();
    let options = Options { partial: true, component: Some("c".to_owned()), ..Options::default() };
    let imported = import(Tool::Fret, &source, &options).unwrap();
    assert!(imported.warnings.iter().all(|found| source.get(found.place.span.range()).is_some()));
    let spec = Spec::new(None, Document::new(&imported.text, Dialect::Stlr), &Disk);
    assert!(!spec.has_errors() && !spec.blocks.is_empty());
});
