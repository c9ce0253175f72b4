//! Files on disk, their names, and buffers that are no files.

use std::collections::BTreeSet;
use std::path::Path;

use serde_json::{Value, json};

use super::client::{Buffer, Client, PUBLISH, file_uri};
use super::{codes, editor};
use crate::support::Folder;

const COMMON: &str = "signal speed: real\nrequirement Low { speed < 9 }";

fn user_of(common: &str) -> String {
    format!("include \"{common}\"\nrequirement High {{ speed > 5 }}")
}

fn in_workspace(folder: &Path) -> Client {
    let mut client = Client::spawn();
    let capabilities = json!({ "experimental": { "stlr": { "status": true } } });
    client.request(
        "initialize",
        json!({ "capabilities": capabilities, "rootUri": file_uri(folder) }),
    );
    client
}

/// The name of the file of each edit.
fn renamed(client: &mut Client, buffer: &Buffer) -> Vec<String> {
    let mut at = buffer.at("speed");
    at["newName"] = "velocity".into();
    let edit = client.request("textDocument/rename", at);
    let names = edit["changes"].as_object().unwrap().iter().flat_map(|(uri, edits)| {
        edits.as_array().unwrap().iter().map(|_| uri.rsplit('/').next().unwrap().to_owned())
    });
    let mut names = Vec::from_iter(names);
    names.sort();
    names
}

fn await_verdict(client: &mut Client, verdict: &str) {
    client.wait("stlr/status", |status| status["verdict"] == verdict && status["done"] == true);
}

#[test]
fn rename_finds_the_project_with_no_workspace() {
    let (beside, below) = (user_of("../shared/common.stlr"), user_of("../../common.stlr"));
    let folder = Folder::with(&[("brakes/a.stlr", &beside), ("shared/x/y/b.stlr", &below)]);
    folder.write("shared/common.stlr", COMMON);
    let mut client = Client::start(json!({}), json!({}));
    let common = client.open(&file_uri(&folder.path().join("shared/common.stlr")), COMMON);
    assert_eq!(renamed(&mut client, &common), ["a.stlr", "b.stlr", "common.stlr", "common.stlr"]);
}

#[test]
fn rename_searches_a_workspace_folder_that_was_added() {
    let user = user_of("../one/common.stlr");
    let folder = Folder::with(&[("one/common.stlr", COMMON), ("two/a.stlr", &user)]);
    let mut client = in_workspace(&folder.path().join("one"));
    let common = client.open(&file_uri(&folder.path().join("one/common.stlr")), COMMON);
    let added = json!([{ "uri": file_uri(&folder.path().join("two")), "name": "two" }]);
    let event = json!({ "event": { "added": added, "removed": [] } });
    client.notify("workspace/didChangeWorkspaceFolders", event);
    assert_eq!(renamed(&mut client, &common), ["a.stlr", "common.stlr", "common.stlr"]);
}

#[cfg(unix)]
#[test]
fn rename_follows_links_and_changes_each_file_once() {
    let (by_link, linked) = (user_of("alias.stlr"), user_of("../root/common.stlr"));
    let folder = Folder::with(&[("root/a.stlr", &by_link), ("elsewhere/b.stlr", &linked)]);
    folder.write("root/common.stlr", COMMON);
    let root = folder.path().join("root");
    for (target, link) in [("common.stlr", "alias.stlr"), ("../elsewhere", "more"), (".", "self")] {
        std::os::unix::fs::symlink(target, root.join(link)).unwrap();
    }
    let mut client = in_workspace(&root);
    let common = client.open(&file_uri(&root.join("common.stlr")), COMMON);
    assert_eq!(renamed(&mut client, &common), ["a.stlr", "b.stlr", "common.stlr", "common.stlr"]);
}

#[test]
fn a_change_on_disk_is_noticed_with_no_word_from_the_client() {
    let folder = Folder::with(&[("shared/common.stlr", COMMON)]);
    let mut client = editor();
    client.open(&file_uri(&folder.path().join("a.stlr")), &user_of("shared/common.stlr"));
    await_verdict(&mut client, "consistent");
    folder.write("shared/common.stlr", COMMON.replace('9', "1"));
    await_verdict(&mut client, "inconsistent");
    std::fs::remove_dir_all(folder.path().join("shared")).unwrap();
    await_verdict(&mut client, "invalid");
    folder.write("shared/common.stlr", COMMON);
    await_verdict(&mut client, "consistent");
}

#[test]
fn a_buffer_that_is_no_file_gets_no_false_errors() {
    let folder = Folder::with(&[("common.stlr", COMMON)]);
    let mut client = in_workspace(folder.path());
    let in_git = file_uri(&folder.path().join("a.stlr")).replace("file://", "git:") + "?HEAD";
    let user = user_of("common.stlr");
    for uri in [&in_git, "untitled:Untitled-1"] {
        let buffer = client.open(uri, &user);
        assert_eq!(client.settle(&buffer), ("consistent".to_owned(), vec![]), "{uri}");
    }
    let (old, lost) = (user.replace("speed", "pace"), user_of("lost.stlr"));
    for (uri, text) in [(format!("{in_git}~1"), old), ("untitled:Untitled-2".to_owned(), lost)] {
        let buffer = client.open(&uri, &text);
        let (verdict, found) = client.settle(&buffer);
        assert_eq!((&*verdict, codes(&found)), ("unknown", vec!["include"]), "{uri}");
        assert_eq!(found[0]["severity"], 3);
    }
    let common = client.open(&file_uri(&folder.path().join("common.stlr")), COMMON);
    assert_eq!(
        renamed(&mut client, &common),
        ["common.stlr", "common.stlr", "untitled:Untitled-1"]
    );
}

#[test]
fn two_spellings_of_a_uri_are_one_file() {
    let folder = Folder::with(&[("a (@é).stlr", &COMMON.replace('9', "1"))]);
    let plain = file_uri(&folder.path().join("a (@é).stlr"));
    let escaped = plain.replace("(@", "%28%40").replace(')', "%29");
    let mut client = editor();
    let user = client.open(&file_uri(&folder.path().join("b.stlr")), &user_of("a (@é).stlr"));
    client.settle(&user);
    let included = client.open(&escaped, &COMMON.replace('9', "2"));
    client.request("stlr/witness", json!({ "uri": plain, "format": "csv" }));

    // Whatever is published last for the file, under either name, is what the editor shows.
    let (mut last, mut done) = (Value::Null, BTreeSet::new());
    while done.len() < 2 {
        let message = client.next();
        let (uri, params) = (message["params"]["uri"].to_string(), &message["params"]);
        if message["method"] == PUBLISH && !user.is_subject_of(params) {
            last = params.clone();
        } else if params["done"] == true {
            done.insert(uri);
        }
    }
    assert!(
        included.is_subject_of(&last) && last["diagnostics"][0]["code"] == "conflict",
        "{last}"
    );
}
