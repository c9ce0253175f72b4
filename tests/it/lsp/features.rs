//! Each feature once through the protocol. `src/ide` tests what they find.

use serde_json::{Value, json};

use super::client::{Client, file_uri};
use super::{CROSSING, apply, codes, editor, hover};

fn whole(uri: &str) -> Value {
    let range =
        json!({ "start": { "line": 0, "character": 0 }, "end": { "line": 999, "character": 0 } });
    json!({ "textDocument": { "uri": uri }, "range": range, "options": { "tabSize": 4, "insertSpaces": true } })
}

#[test]
fn the_outline_and_the_decorations() {
    let mut client = editor();
    let buffer = client.open("untitled:1", CROSSING);
    client.settle(&buffer);
    let mut ask =
        |method: &str| client.request(&format!("textDocument/{method}"), whole(&buffer.uri));
    assert_eq!(ask("documentSymbol")[4]["name"], "TrainComes");
    assert_eq!(ask("documentSymbol")[4]["location"]["range"]["start"]["line"], 8);
    assert_eq!(ask("foldingRange"), json!([{ "startLine": 11, "endLine": 12 }]));
    assert_eq!(ask("inlayHint")[1]["label"], "10–20 steps");
    assert_eq!(
        ask("codeLens")[2]["command"]["title"],
        "✗ conflicts with TrainComes and GateCloses"
    );
    let tokens = ask("semanticTokens/full")["data"].take();
    assert_eq!(tokens.as_array().unwrap()[5..15], [1, 0, 4, 0, 0, 0, 5, 3, 4, 0]);
    assert_eq!(ask("semanticTokens/range")["data"], tokens);
    assert_eq!(
        client.request("workspace/symbol", json!({ "query": "gatec" }))[0]["name"],
        "GateCloses"
    );
}

#[test]
fn settings_apply_without_a_restart() {
    let mut client = editor();
    let buffer = client.open("untitled:1", "step 1s\nrequirement A { G[0, 3] (p or not p) }");
    assert_eq!(codes(&client.settle(&buffer).1), ["tautology"]);
    let settings =
        json!({ "hiddenFaults": false, "inlayHints": false, "codeLens": false, "engine": "fast" });
    client.notify("workspace/didChangeConfiguration", json!({ "settings": { "stlr": settings } }));
    assert!(client.wait("window/showMessage", |_| true).to_string().contains("stlr.engine"));
    assert_eq!(client.settle(&buffer).1, [Value::Null; 0]);
    for method in ["textDocument/inlayHint", "textDocument/codeLens"] {
        assert_eq!(client.request(method, whole(&buffer.uri)), json!([]));
    }
}

#[test]
fn only_what_the_client_supports_is_used() {
    let rich = json!({
        "textDocument": {
            "completion": { "completionItem": { "snippetSupport": true } },
            "hover": { "contentFormat": ["markdown"] },
            "publishDiagnostics": { "relatedInformation": true },
        },
        "experimental": { "stlr": { "svg": true } },
    });
    for (capabilities, supported) in [(rich, true), (json!({}), false)] {
        let mut client = Client::start(capabilities, json!({}));
        let buffer = client.open("untitled:1", CROSSING);
        assert_eq!(client.settle(&buffer).1[0]["relatedInformation"].is_array(), supported);
        let completions = client.request("textDocument/completion", buffer.at("bell)")).to_string();
        assert!(completions.contains("settling"));
        assert_eq!(completions.contains("${"), supported);
        assert_eq!(
            hover(&mut client, &buffer, "BellRings").contains("data:image/svg+xml"),
            supported
        );
        assert!(client.unread.is_empty(), "{:?}", client.unread);
    }
}

#[test]
fn positions_are_in_the_agreed_encoding() {
    let text = "signal é: bool\r/* 😀 */ requirement A { é and typo }";
    for (encoding, column) in [("utf-8", 34), ("utf-16", 31), ("utf-32", 30)] {
        let mut client =
            Client::start(json!({ "general": { "positionEncodings": [encoding] } }), json!({}));
        let buffer = client.open("untitled:1", text);
        assert_eq!(
            client.settle(&buffer).1[0]["range"]["start"],
            json!({ "line": 1, "character": column })
        );
    }
}

#[test]
fn edits_land_right_after_a_byte_order_mark_and_any_line_ending() {
    let mut client = editor();
    for ending in ["\n", "\r\n", "\r"] {
        let text =
            "\u{feff}requirement A { x\u{a0}≥ 1 } // 😀\u{2028}\nrequirement \"😀\" { x ≤ 2 }\n";
        let mut buffer = client.open(
            &format!("untitled:{ending:?}").replace(['"', '\\'], ""),
            &text.replace('\n', ending),
        );
        assert_eq!(client.settle(&buffer).0, "consistent");
        client.replace(&mut buffer, "2", "−2");
        let starts = Vec::from_iter(
            client.settle(&buffer).1.iter().map(|found| found["range"]["start"].clone()),
        );
        assert_eq!(starts, ["x\u{a0}", "x ≤"].map(|part| buffer.at(part)["position"].take()));
    }
}

#[test]
fn formatting_is_one_edit_and_then_none() {
    let mut client = editor();
    let mut buffer = client.open("untitled:1", "// Kept.\nsignal   a:bool\nrequirement A{a}\n");
    let edits = client.request("textDocument/formatting", whole(&buffer.uri));
    apply(&mut client, &mut buffer, &edits);
    assert!(buffer.text.starts_with("// Kept.\nsignal a: bool\n"), "{}", buffer.text);
    assert_eq!(client.request("textDocument/formatting", whole(&buffer.uri)), json!([]));
}

#[test]
fn navigation_and_rename_reach_files_that_are_not_open() {
    let folder = tempfile::tempdir().unwrap();
    let file = |name: &str, text: &str| {
        std::fs::write(folder.path().join(name), text).unwrap();
        file_uri(&folder.path().join(name))
    };
    let common = file("common.stlr", "\nsignal speed: real");
    let closed = file("closed.stlr", "include \"common.stlr\"\nrequirement B { speed < 9 }");
    file("stranger.stlr", "signal speed: int\nrequirement C { speed < 9 }");
    let mut client = editor();
    let buffer =
        client.open(&file("open.stlr", ""), "include \"common.stlr\"\nrequirement A { speed > 1 }");

    let mut at = buffer.at("speed");
    let definition = client.request("textDocument/definition", at.clone())[0].take();
    assert_eq!(
        (&definition["uri"], &definition["range"]["start"]["line"]),
        (&json!(common), &json!(1))
    );
    assert_eq!(client.request("textDocument/references", at.clone()).as_array().unwrap().len(), 3);
    assert_eq!(
        client.request("textDocument/documentHighlight", at.clone()).as_array().unwrap().len(),
        1
    );
    assert_eq!(client.request("textDocument/prepareRename", at.clone())["start"], at["position"]);

    at["newName"] = "velocity".into();
    let changes = client.request("textDocument/rename", at.clone())["documentChanges"].take();
    let files = Value::from_iter(
        changes.as_array().unwrap().iter().map(|change| change["textDocument"].clone()),
    );
    let expected = json!([
        { "uri": closed, "version": null },
        { "uri": common, "version": null },
        { "uri": buffer.uri, "version": 1 },
    ]);
    assert_eq!(files, expected);

    at["newName"] = "until".into();
    let id = client.ask("textDocument/rename", at);
    assert!(client.answer(&id)["error"]["message"].to_string().contains("cannot be a name"));
}

#[test]
fn a_witness_comes_in_every_format() {
    let mut client = editor();
    let buffer = client.open("untitled:1", "requirement A { F[0, 5] x > 3 }");
    let mut witness = |mut params: Value, format: &str| {
        (params["uri"], params["format"]) = (json!(buffer.uri), json!(format));
        client.request("stlr/witness", params)["content"].as_str().unwrap().to_owned()
    };
    for (format, start) in
        [("text", "step"), ("svg", "<svg"), ("csv", "time,x"), ("json", "{"), ("vcd", "$")]
    {
        assert!(witness(json!({}), format).starts_with(start), "{format}");
    }
    let first = witness(json!({ "block": "A" }), "csv");
    assert_ne!(first, witness(json!({ "block": "A", "variant": 1 }), "csv"));
    assert_ne!(
        first,
        witness(json!({ "position": buffer.position(20), "violating": true }), "csv")
    );
}

#[test]
fn settings_that_speak_of_something_else_leave_the_initial_ones() {
    let mut client = Client::start(json!({}), json!({ "codeLens": false }));
    let buffer = client.open("untitled:1", "requirement A { p }");
    let mut lenses_after = |settings: Value| {
        client.notify("workspace/didChangeConfiguration", json!({ "settings": settings }));
        client.request("textDocument/codeLens", buffer.at("A")).as_array().unwrap().len()
    };
    assert_eq!(lenses_after(json!({ "editor": { "tabSize": 2 } })), 0);
    assert_eq!(lenses_after(json!({ "stlr": { "timeout": 5 } })), 0);
    assert_eq!(lenses_after(json!({ "stlr": { "codeLens": true } })), 1);
    assert_eq!(lenses_after(json!({ "python": {} })), 1);
}

#[test]
fn a_hover_has_the_format_that_the_client_names_first() {
    for formats in [["plaintext", "markdown"], ["markdown", "plaintext"]] {
        let capabilities = json!({ "textDocument": { "hover": { "contentFormat": formats } } });
        let mut client = Client::start(capabilities, json!({}));
        let buffer = client.open("untitled:1", "requirement A { p }");
        let shown = client.request("textDocument/hover", buffer.at("A"));
        assert_eq!(shown["contents"]["kind"], formats[0]);
    }
}
