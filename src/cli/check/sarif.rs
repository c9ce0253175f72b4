//! The results of a check as SARIF 2.1.0, for code scanning.

use std::collections::BTreeSet;
use std::path::Path;

use serde_json::{Value, json};

use super::rules::rule;
use super::{Analysed, Checked};
use crate::api::{Location, all_diagnostics};
use crate::cli::draw::severity_name;
use crate::spec::{Diagnostic, Edit, Place, Spec};

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

pub fn log(results: Vec<Value>) -> Value {
    let codes = BTreeSet::from_iter(results.iter().filter_map(|result| result["ruleId"].as_str()));
    let rules = Vec::from_iter(codes.into_iter().map(descriptor));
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

fn descriptor(code: &str) -> Value {
    let Some((summary, help)) = rule(code) else { return json!({"id": code}) };
    json!({
        "id": code,
        "shortDescription": {"text": summary},
        "fullDescription": {"text": format!("{summary} {help}")},
        "help": {"text": help, "markdown": format!("**{summary}** {help}")},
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
    let bytes = path.strip_prefix(".").unwrap_or(path).as_os_str().as_encoded_bytes();
    json!({"uri": uri(bytes, cfg!(windows))})
}

fn uri(path: &[u8], is_windows: bool) -> String {
    let encoded = path.iter().map(|&byte| match char::from(byte) {
        '\\' if is_windows => "/".to_owned(),
        plain if plain.is_ascii_alphanumeric() || "/-._~".contains(plain) => plain.to_string(),
        _ => format!("%{byte:02X}"),
    });
    let path = String::from_iter(encoded);
    if !is_windows {
        return if path.starts_with('/') { format!("file://{path}") } else { path };
    }
    let path = path.replacen("//%3F/UNC/", "//", 1).replacen("//%3F/", "", 1);
    match path.split_once("%3A/") {
        Some((drive, rest)) if drive.len() == 1 => format!("file:///{drive}:/{rest}"),
        _ if path.starts_with("//") => format!("file:{path}"),
        _ if path.starts_with('/') => format!("file://{path}"),
        _ => path,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_on_windows_keeps_its_drive_or_its_server() {
        for (path, expected) in [
            (r"C:\my specs\a.stlr", "file:///C:/my%20specs/a.stlr"),
            (r"\\?\C:\a.stlr", "file:///C:/a.stlr"),
            (r"\\host\share\a.stlr", "file://host/share/a.stlr"),
            (r"\\?\UNC\host\share\a.stlr", "file://host/share/a.stlr"),
            (r"specs\a.stlr", "specs/a.stlr"),
        ] {
            assert_eq!(uri(path.as_bytes(), true), expected);
        }
        assert_eq!(uri(br"C:\a", false), "C%3A%5Ca");
    }
}
