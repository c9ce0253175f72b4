//! The results of a check as SARIF 2.1.0, for code scanning.

use std::collections::BTreeSet;
use std::path::Path;

use serde_json::{Value, json};

use super::{Analysed, Checked};
use crate::api::{Location, all_diagnostics};
use crate::cli::draw::severity_name;
use crate::spec::{Diagnostic, Edit, Place, Spec};

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

pub fn log(results: Vec<Value>) -> Value {
    let codes = BTreeSet::from_iter(results.iter().filter_map(|result| result["ruleId"].as_str()));
    let rules = Vec::from_iter(codes.into_iter().map(|code| json!({"id": code})));
    let driver = json!({"name": "stlr", "version": env!("CARGO_PKG_VERSION"), "rules": rules});
    json!({
        "$schema": SCHEMA,
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": driver},
            "columnKind": "unicodeCodePoints",
            "newlineSequences": ["\r\n", "\n", "\r"],
            "results": results,
        }],
    })
}

pub fn results(checked: &Checked) -> Vec<Value> {
    match &checked.result {
        Ok(Analysed { spec, report, .. }) => all_diagnostics(spec, report)
            .iter()
            .map(|diagnostic| result(spec, diagnostic))
            .collect(),
        Err(why) => vec![json!({
            "ruleId": why.code,
            "level": severity_name(why.severity),
            "message": message(&why.message),
            "locations": [{"physicalLocation": {
                "artifactLocation": artifact(Some(&checked.path)),
                "region": {"startLine": 1},
            }}],
        })],
    }
}

fn result(spec: &Spec, diagnostic: &Diagnostic) -> Value {
    let physical = |place: Place| {
        let at = Location::of(spec, place);
        json!({"artifactLocation": artifact(at.file.as_deref()), "region": region(&at)})
    };
    let related = diagnostic.related.iter().enumerate().map(|(id, link)| {
        json!({
            "id": id,
            "physicalLocation": physical(link.place),
            "message": message(&link.message),
        })
    });
    let change = |edits: &[Edit]| {
        let replacements = edits.iter().map(|edit| {
            json!({
                "deletedRegion": region(&Location::of(spec, edit.place)),
                "insertedContent": {"text": edit.text},
            })
        });
        let file = spec.files[edits[0].place.file.0].path.as_deref();
        json!({"artifactLocation": artifact(file), "replacements": Vec::from_iter(replacements)})
    };
    let fixes = diagnostic.fixes.iter().map(|fix| {
        let by_file = fix.edits.chunk_by(|a, b| a.place.file == b.place.file);
        json!({
            "description": message(&fix.title),
            "artifactChanges": Vec::from_iter(by_file.map(change)),
        })
    });
    json!({
        "ruleId": diagnostic.code,
        "level": severity_name(diagnostic.severity),
        "message": message(&diagnostic.message),
        "locations": [{"physicalLocation": physical(diagnostic.place)}],
        "relatedLocations": Vec::from_iter(related),
        "fixes": Vec::from_iter(fixes),
    })
}

/// In a message, braces would be placeholders and `[text](target)` a link.
fn message(text: &str) -> Value {
    json!({"text": text.replace('{', "{{").replace('}', "}}").replace("](", "] (")})
}

fn region(at: &Location) -> Value {
    json!({
        "startLine": at.line,
        "startColumn": at.column,
        "endLine": at.end_line,
        "endColumn": at.end_column,
    })
}

/// A relative path stays relative, so that it can be matched with a repository.
fn artifact(path: Option<&Path>) -> Value {
    let path = path.unwrap_or(Path::new("-"));
    let path = path.strip_prefix(".").unwrap_or(path);
    let encoded = path.as_os_str().as_encoded_bytes().iter().map(|&byte| match char::from(byte) {
        separator if std::path::is_separator(separator) => "/".to_owned(),
        plain if plain.is_ascii_alphanumeric() || "-._~".contains(plain) => plain.to_string(),
        _ => format!("%{byte:02X}"),
    });
    let scheme = if path.has_root() { "file://" } else { "" };
    json!({"uri": scheme.to_owned() + &String::from_iter(encoded)})
}
