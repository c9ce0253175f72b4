//! The server stays up, and ends when it should.

use std::process::{Command, Stdio};

use serde_json::{Value, json};

use super::client::{Client, hard_requirement};
use super::{CROSSING, codes, editor};

fn error_of(client: &mut Client, method: &str, params: Value) -> Value {
    let id = client.ask(method, params);
    client.answer(&id)["error"]["code"].take()
}

#[test]
fn malformed_and_untimely_messages_get_the_protocols_errors() {
    let mut client = Client::spawn();
    assert_eq!(error_of(&mut client, "textDocument/hover", json!({})), -32002);
    client.request("initialize", json!({ "capabilities": {} }));
    assert_eq!(error_of(&mut client, "initialize", json!({ "capabilities": {} })), -32600);
    for (body, code) in [("{ not json", -32700), ("[]", -32600)] {
        client.send(body);
        assert_eq!(client.answer(&Value::Null)["error"]["code"], code);
    }
    assert_eq!(error_of(&mut client, "no/such", json!({})), -32601);
    assert_eq!(error_of(&mut client, "$/noSuch", json!({})), -32601);
    assert_eq!(error_of(&mut client, "textDocument/hover", json!({ "position": 3 })), -32602);
    assert_eq!(
        error_of(&mut client, "workspace/executeCommand", json!({ "command": "stlr.isolate" })),
        -32602
    );
    client.notify("textDocument/didOpen", json!({ "textDocument": 3 }));
    client.notify("no/such", json!({}));
    client.send(r#"{"jsonrpc":"2.0","id":99,"result":null}"#);

    client.request("shutdown", Value::Null);
    assert_eq!(error_of(&mut client, "workspace/symbol", json!({ "query": "" })), -32600);
    assert!(client.unread.is_empty(), "{:?}", client.unread);
}

#[test]
fn every_request_is_answered_at_any_position_and_for_a_closed_file() {
    let methods = [
        "hover",
        "completion",
        "definition",
        "references",
        "documentHighlight",
        "prepareRename",
        "codeAction",
        "inlayHint",
        "semanticTokens/range",
    ];
    let mut client = editor();
    let text = "step 1s /* é😀 */\r\nsignal m: {a}\n@allow(unused) requirement \"R\" { G[0, 2s] m == a; |x";
    let buffer = client.open("untitled:1", text);
    let mut places =
        Vec::from_iter(text.char_indices().map(|(offset, _)| buffer.at_offset(offset)));
    for (line, character) in [(0, 13), (0, u32::MAX), (u32::MAX, 0)] {
        let (mut place, position) =
            (buffer.at_offset(0), json!({ "line": line, "character": character }));
        (place["position"], place["range"]["start"]) = (position.clone(), position);
        places.push(place);
    }
    for (method, place) in
        methods.iter().flat_map(|method| places.iter().map(move |at| (method, at)))
    {
        client.request(&format!("textDocument/{method}"), place.clone());
    }

    client.notify("textDocument/didClose", json!({ "textDocument": { "uri": buffer.uri } }));
    for method in methods {
        assert_eq!(
            client.request(&format!("textDocument/{method}"), buffer.at("m ==")),
            Value::Null
        );
    }
}

#[test]
fn an_edit_past_the_end_is_made_at_the_end() {
    let mut client = editor();
    let mut buffer = client.open("untitled:1", "requirement A { p }");
    let far = json!({ "line": 50, "character": 50 });
    let changes =
        json!([{ "range": { "start": far, "end": far }, "text": " requirement B { !p }" }]);
    buffer.version = 2;
    for uri in ["untitled:never-opened", &buffer.uri] {
        let document = json!({ "uri": uri, "version": 2 });
        client.notify(
            "textDocument/didChange",
            json!({ "textDocument": document, "contentChanges": changes }),
        );
    }
    assert_eq!(codes(&client.settle(&buffer).1), ["conflict"; 2]);
}

#[test]
fn any_kind_of_uri_is_checked() {
    let mut client = editor();
    for uri in [
        "untitled:Untitled-1",
        "git:/a.stlr?%7B%7D",
        "file:///c%3A/a%20b/%C3%A9%FF.stlr",
        "file:///",
    ] {
        let buffer = client.open(uri, CROSSING);
        assert_eq!(client.settle(&buffer).0, "inconsistent", "{uri}");
    }
    // Only the strict until lets `a` be false where `b` comes true.
    for (uri, verdict) in [("file:///f.stl", "inconsistent"), ("file:///f.mltl", "consistent")] {
        let buffer = client.open(uri, "(a U[0,5] b) && G[0,5] !a");
        assert_eq!(client.settle(&buffer).0, verdict, "{uri}");
    }
}

#[test]
fn the_deepest_formula_can_be_hovered() {
    let mut client = editor();
    let buffer = client.open("untitled:1", &format!("requirement Deep {{ {}p }}", "!".repeat(990)));
    assert_eq!(client.settle(&buffer).0, "consistent");
    assert!(super::hover(&mut client, &buffer, "Deep").contains("```text"));
}

#[test]
fn it_ends_in_mid_solve_on_exit_or_when_its_input_closes() {
    for says_exit in [true, false] {
        let mut client = Client::start(json!({}), json!({ "timeout": 600 }));
        client.open("untitled:1", &hard_requirement());
        client.wait(super::client::PUBLISH, |_| true);
        // `wait` would close the input.
        let mut input = None;
        if says_exit {
            client.notify("exit", Value::Null);
            input = client.process.stdin.take();
        }
        assert_eq!(client.process.wait().unwrap().code(), Some(1));
        drop(input);
    }
}

#[test]
fn it_ends_when_the_editors_process_does() {
    let mut editor =
        Command::new(super::client::binary()).arg("lsp").stdin(Stdio::piped()).spawn().unwrap();
    let mut client = Client::spawn();
    client.request("initialize", json!({ "capabilities": {}, "processId": editor.id() }));
    let _input = client.process.stdin.take();
    editor.wait().unwrap();
    assert_eq!(client.process.wait().unwrap().code(), Some(1));
}

#[test]
fn a_short_soak() {
    super::soak::soak(300, 7);
}

#[test]
fn deep_nesting_blocks_nothing_with_the_first_order_engine() {
    let mut client = Client::start(json!({}), json!({ "engine": "fol", "timeout": 5 }));
    for (name, operator) in [("a", "F[1,2] (q && "), ("b", "G[0,1] (q || ")] {
        let text = format!("requirement Deep {{ {}p{} }}", operator.repeat(120), ")".repeat(120));
        let buffer = client.open(&format!("untitled:{name}"), &text);
        assert_ne!(client.settle(&buffer).0, "inconsistent");
    }
}
