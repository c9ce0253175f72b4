//! The main job: conflicts, isolation and examples while the user types.

use serde_json::{Value, json};

use super::client::{Client, PUBLISH, file_uri, hard_requirement};
use super::{CROSSING, action, apply, codes, editor, hover};

const ISOLATE: &str = "Isolate conflicting requirements";

#[test]
fn open_squiggle_isolate_edit_hover_shutdown_exit() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("crossing.conflict.stlr"), "mine").unwrap();
    let mut client = editor();
    let mut buffer = client.open(&file_uri(&folder.path().join("crossing.stlr")), CROSSING);

    let (verdict, diagnostics) = client.settle(&buffer);
    assert_eq!((&*verdict, codes(&diagnostics)), ("inconsistent", vec!["conflict"; 3]));
    for diagnostic in &diagnostics {
        let (message, links) = (&diagnostic["message"], &diagnostic["relatedInformation"]);
        let names = |name| message.to_string().contains(name);
        assert!(["TrainComes", "GateCloses", "StartsOpen"].into_iter().all(names), "{message}");
        assert!(links.as_array().unwrap().len() >= 2);
    }
    assert!(hover(&mut client, &buffer, "GateCloses").contains("alone"));

    let command = action(&mut client, &buffer, "StartsOpen", ISOLATE)["command"].take();
    client.request("workspace/executeCommand", command);
    let changes = client.wait("workspace/applyEdit", |_| true)["edit"]["documentChanges"].take();
    let created = file_uri(&folder.path().join("crossing.conflict-2.stlr"));
    assert_eq!((&changes[0]["kind"], &changes[0]["uri"]), (&json!("create"), &json!(created)));
    client.wait("window/showDocument", |params| params["uri"] == created);
    let isolated = client.open(&created, changes[1]["edits"][0]["newText"].as_str().unwrap());
    assert!(isolated.text.contains("/// The gate is down") && !isolated.text.contains("BellRings"));
    assert_eq!(client.settle(&isolated).0, "inconsistent");

    client.replace(&mut buffer, "[0s, 10s]", "[0s, 1s]");
    assert_eq!(client.settle(&buffer), ("consistent".to_owned(), vec![]));
    let shown = hover(&mut client, &buffer, "GateCloses");
    let diagram = shown.split("```text").nth(1).unwrap();
    for part in ["time", "train_near", "angle", "light", "trigger", "response"] {
        assert!(diagram.contains(part), "{shown}");
    }
    assert!(!diagram.contains("bell") && !shown.contains("alone"));

    assert_eq!(client.request("shutdown", Value::Null), Value::Null);
    client.notify("exit", Value::Null);
    assert_eq!(client.process.wait().unwrap().code(), Some(0));
}

#[test]
fn a_client_that_cannot_create_files_gets_one_edit() {
    let mut client = Client::start(json!({}), json!({}));
    let mut buffer = client.open("file:///crossing.stlr", CROSSING);
    client.settle(&buffer);
    let edit = action(&mut client, &buffer, "StartsOpen", ISOLATE)["edit"].take();
    let edits = edit["changes"][&buffer.uri].clone();
    apply(&mut client, &mut buffer, &edits);
    assert!(buffer.text.contains("// requirement BellRings"));
    assert_eq!(client.settle(&buffer).0, "inconsistent");
    assert!(!hover(&mut client, &buffer, "GateCloses").contains("```"));
}

#[test]
fn a_client_that_takes_only_commands_is_sent_its_edits() {
    let mut client = Client::start(json!({ "workspace": { "applyEdit": true } }), json!({}));
    let buffer = client.open("untitled:1", CROSSING);
    client.settle(&buffer);
    let command = action(&mut client, &buffer, "StartsOpen", ISOLATE);
    client.request("workspace/executeCommand", command);
    let edit = client.wait("workspace/applyEdit", |_| true);
    assert!(edit.to_string().contains("// requirement BellRings"));

    let command = action(&mut client, &buffer, "BellRings", "Show a signal that violates");
    client.request("workspace/executeCommand", command);
    let message = client.wait("window/showMessage", |_| true)["message"].to_string();
    assert!(message.contains("violates BellRings") && message.contains("amber"), "{message}");
}

#[test]
fn a_repair_resolves_the_conflict() {
    let mut client = editor();
    let mut buffer = client.open("untitled:1", CROSSING);
    client.settle(&buffer);
    let mut repair = action(&mut client, &buffer, "StartsOpen", "Change");
    let change = repair["edit"]["documentChanges"][0].take();
    assert_eq!(change["textDocument"]["version"], 1);
    apply(&mut client, &mut buffer, &change["edits"]);
    assert_eq!(client.settle(&buffer).0, "consistent");
}

#[test]
fn a_hover_does_not_depend_on_the_edits_before_it() {
    let mut client = editor();
    let mut buffer = client.open("untitled:1", CROSSING);
    for (old, new) in [("10s]", "2s]"), (">= 80", ">= 70"), ("2s] angle", "1s] angle")] {
        hover(&mut client, &buffer, "GateCloses");
        client.replace(&mut buffer, old, new);
    }
    let mut fresh = editor();
    let same = fresh.open("untitled:1", &buffer.text);
    assert_eq!(hover(&mut client, &buffer, "GateCloses"), hover(&mut fresh, &same, "GateCloses"));
}

#[test]
fn a_conflict_stays_squiggled_while_another_block_is_typed() {
    let mut client = editor();
    let mut buffer = client.open("untitled:1", CROSSING);
    client.settle(&buffer);
    for typed in "requirement New { always[0, 5] bell }".chars() {
        let end = buffer.text.len();
        client.edit(&mut buffer, end..end, &typed.to_string());
        loop {
            let message = client.next();
            let params = &message["params"];
            if message["method"] == PUBLISH {
                let found = codes(params["diagnostics"].as_array().unwrap());
                assert_eq!(found.iter().filter(|code| **code == "conflict").count(), 3, "{params}");
            } else if buffer.is_subject_of(params) && params["done"] == true {
                break;
            }
        }
    }
}

#[test]
fn a_fixed_conflict_is_not_published_again_while_the_next_check_runs() {
    let mut client = editor();
    let mut buffer = client.open("untitled:1", CROSSING);
    client.settle(&buffer);
    let (old, new) = ("[0s, 10s] angle >= 80 }", "[0s, 1s] angle >= 80 }\n");
    client.replace(&mut buffer, old, &(new.to_owned() + &hard_requirement()));
    let published = client.wait(PUBLISH, |params| buffer.is_subject_of(params));
    assert_eq!(published["diagnostics"], json!([]));
}

#[test]
fn a_long_solve_blocks_nothing_and_ends_as_undecided() {
    let mut client =
        Client::start(json!({ "window": { "workDoneProgress": true } }), json!({ "timeout": 600 }));
    let mut buffer = client.open("untitled:1", &hard_requirement());
    let token =
        client.wait("$/progress", |params| params["value"]["kind"] == "begin")["token"].take();
    let shown = client.request("textDocument/hover", buffer.at("Hard")).to_string();
    assert!(shown.contains("still being checked"), "{shown}");

    client.edit(&mut buffer, 0..0, "requirement Half { ( }\n");
    let published = client.wait(PUBLISH, |params| buffer.is_subject_of(params));
    assert_eq!(published["diagnostics"][0]["code"], "syntax");
    client
        .wait("$/progress", |params| params["token"] == token && params["value"]["kind"] == "end");

    client.notify(
        "workspace/didChangeConfiguration",
        json!({ "settings": { "stlr": { "timeout": 0.05 } } }),
    );
    client.replace(&mut buffer, "requirement Half { ( }\n", "");
    let (verdict, diagnostics) = client.settle(&buffer);
    assert_eq!((&*verdict, codes(&diagnostics)), ("unknown", vec!["undecided"]));
    assert!(hover(&mut client, &buffer, "Hard").contains("time limit"));
}

#[test]
fn questions_are_answered_on_hover() {
    let text = "requirement Low { G[0, 9] x < 5 }\nscenario Cold { F[0, 9] x < 0 }\n\
        scenario Hot { F[0, 9] x > 6 }\nproperty Safe { G[0, 9] x < 6 }\nproperty Warm { G[0, 9] x > 0 }";
    let mut client = editor();
    let buffer = client.open("untitled:1", text);
    assert_eq!(codes(&client.settle(&buffer).1), ["scenario-impossible", "property-fails"]);
    for (name, answer) in [
        ("Cold", "is possible"),
        ("Hot", "ruled out by `Low`"),
        ("Safe", "follows from `Low`"),
        ("Warm", "counterexample"),
    ] {
        let shown = hover(&mut client, &buffer, name);
        assert!(shown.contains(answer) && shown.contains("```text"), "{shown}");
    }
}

#[test]
fn includes_follow_unsaved_buffers_and_the_disk() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("common.stlr");
    let mut client = editor();
    let text = "include \"common.stlr\"\nrequirement High { x > 5 }";
    let main = client.open(&file_uri(&folder.path().join("main.stlr")), text);
    let verdict = |client: &mut Client| {
        client.wait("stlr/status", |status| main.is_subject_of(status) && status["done"] == true)["verdict"].take()
    };
    assert_eq!(verdict(&mut client), "invalid");

    let saved = "signal x: real\nrequirement Low { x < 9 }";
    std::fs::write(&path, saved).unwrap();
    let changes = json!({ "changes": [{ "uri": file_uri(&path), "type": 1 }] });
    client.notify("workspace/didChangeWatchedFiles", changes);
    assert_eq!(verdict(&mut client), "consistent");

    let mut common = client.open(&file_uri(&path), saved);
    assert_eq!(verdict(&mut client), "consistent");
    client.replace(&mut common, "9", "1");
    client.wait(PUBLISH, |params| {
        common.is_subject_of(params) && params["diagnostics"][0]["code"] == "conflict"
    });
    assert_eq!(verdict(&mut client), "inconsistent");

    client.notify("textDocument/didClose", json!({ "textDocument": { "uri": common.uri } }));
    client
        .wait(PUBLISH, |params| params["uri"] == common.uri && params["diagnostics"] == json!([]));
    assert_eq!(verdict(&mut client), "consistent");
}

#[test]
fn a_question_that_was_given_up_shows_in_the_status_the_lens_and_the_hover() {
    let hard = hard_requirement().replace("Hard {", "Guard { go -> ((").replace(";\n", ") and (");
    let mut client = Client::start(json!({}), json!({ "timeout": 3 }));
    let text = format!("signal go: bool\n{}", hard.replace("\n}", "))}"));
    let buffer = client.open("untitled:1", &text);
    let status = client.wait("stlr/status", |status| status["done"] == true);
    assert!(status["verdict"] == "consistent" && status["undecided"] != 0, "{status}");
    assert!(status["message"].to_string().contains("each trigger of Guard"), "{status}");
    let lenses = client.request("textDocument/codeLens", buffer.at("Guard"));
    assert!(lenses[0]["command"]["title"].to_string().contains("undecided"), "{lenses}");
    let shown = hover(&mut client, &buffer, "Guard");
    assert!(shown.contains("whether each trigger") && !shown.contains("does not fire"), "{shown}");
}
