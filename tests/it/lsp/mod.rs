//! The real server, driven over stdio.

pub mod client;
mod features;
mod files;
mod realizability;
mod robustness;
mod session;
mod soak;

use serde_json::{Value, json};

use client::{Buffer, Client, PUBLISH};

const CROSSING: &str = include_str!("../../../editors/fixtures/crossing.stlr");

/// A client that supports what a full editor does, but pictures.
fn editor() -> Client {
    let capabilities = json!({
        "textDocument": {
            "hover": { "contentFormat": ["markdown"] },
            "publishDiagnostics": { "relatedInformation": true },
            "codeAction": { "codeActionLiteralSupport": { "codeActionKind": { "valueSet": [] } } },
        },
        "workspace": {
            "applyEdit": true,
            "workspaceEdit": { "documentChanges": true, "resourceOperations": ["create"] },
        },
        "window": { "showDocument": { "support": true } },
    });
    Client::start(capabilities, json!({}))
}

impl Client {
    /// Waits until this version is fully checked. Returns its verdict and its diagnostics.
    fn settle(&mut self, buffer: &Buffer) -> (String, Vec<Value>) {
        let mut diagnostics = None;
        loop {
            let message = self.next();
            let params = &message["params"];
            if !buffer.is_subject_of(params) {
                continue;
            }
            if message["method"] == PUBLISH {
                diagnostics = params["diagnostics"].as_array().cloned();
            } else if params["done"] == true {
                let verdict = params["verdict"].as_str().unwrap().to_owned();
                return (verdict, diagnostics.expect("diagnostics come before the status"));
            }
        }
    }
}

fn codes(diagnostics: &[Value]) -> Vec<&str> {
    diagnostics.iter().map(|diagnostic| diagnostic["code"].as_str().unwrap()).collect()
}

fn hover(client: &mut Client, buffer: &Buffer, part: &str) -> String {
    client.hover(buffer.at(part))
}

fn action(client: &mut Client, buffer: &Buffer, part: &str, title: &str) -> Value {
    let actions = client.request("textDocument/codeAction", buffer.at(part));
    let titled = |action: &&Value| action["title"].as_str().unwrap().starts_with(title);
    actions.as_array().unwrap().iter().find(titled).unwrap_or_else(|| panic!("{actions}")).clone()
}

/// Applies a list of text edits to an ASCII buffer with LF endings.
fn apply(client: &mut Client, buffer: &mut Buffer, edits: &Value) {
    let offset = |position: &Value| {
        let [line, column] =
            ["line", "character"].map(|key| position[key].as_u64().unwrap() as usize);
        buffer.text.split_inclusive('\n').take(line).map(str::len).sum::<usize>() + column
    };
    let located = |edit: &'_ Value| {
        let text = edit["newText"].as_str().unwrap().to_owned();
        (offset(&edit["range"]["start"]), offset(&edit["range"]["end"]), text)
    };
    let mut edits = Vec::from_iter(edits.as_array().unwrap().iter().map(located));
    edits.sort();
    for (start, end, text) in edits.into_iter().rev() {
        client.edit(buffer, start..end, &text);
    }
}
