//! What only Windows shows: drive letters, backslashes, and names in another letter case.

use serde_json::json;

use crate::lsp::client::{Client, PUBLISH, file_uri};
use crate::support::Folder;

const COMMON: &str = "signal x: real\r\nrequirement Low { x < 1 }\r\n";
const MAIN: &str = "include \"..\\\\SHARED files\\\\common.stlr\"\r\n\
    include \"../Shared Files/COMMON.stlr\"\r\nrequirement High { x > 2 }\r\n";

fn project() -> Folder {
    Folder::with(&[("Shared Files/Common.stlr", COMMON), ("My Specs/main.stlr", MAIN)])
}

#[test]
fn a_file_is_included_once_however_it_is_spelled() {
    let folder = project();
    let path = folder.path().join("my specs\\MAIN.stlr");
    let run = |format: &str| {
        let output = folder.command(&format!("check --format {format}")).arg(&path).output();
        serde_json::from_slice::<serde_json::Value>(&output.unwrap().stdout).unwrap()
    };
    assert_eq!(run("json")["conflicts"], json!([["Low", "High"]]));
    let drive = &path.to_str().unwrap()[..2];
    let log = run("sarif").to_string();
    assert!(
        log.contains(&format!("file:///{drive}/")) && log.contains("/my%20specs/MAIN.stlr"),
        "{log}"
    );
}

#[test]
fn the_server_knows_a_file_by_the_name_that_vs_code_gives_it() {
    let folder = project();
    // It writes `file:///c%3A/…` for `C:\…`.
    let uri = |name: &str| {
        let plain = file_uri(&folder.path().join(name));
        format!("file:///{}%3A{}", plain[8..9].to_lowercase(), &plain[10..])
    };
    let mut client = Client::start(json!({}), json!({}));
    let mut common = client.open(&uri("shared files/common.stlr"), COMMON);
    let main = client.open(&uri("My Specs/main.stlr"), MAIN);
    client
        .wait(PUBLISH, |params| common.is_subject_of(params) && params["diagnostics"] != json!([]));
    client.replace(&mut common, "1", "9");
    client.wait("stlr/status", |status| {
        main.is_subject_of(status) && status["verdict"] == "consistent"
    });
    assert!(client.hover(main.at("High")).contains("An example of High"));

    let mut at = main.at("x > 2");
    at["newName"] = "y".into();
    let changes = client.request("textDocument/rename", at)["changes"].take();
    let files = Vec::from_iter(changes.as_object().unwrap().keys());
    assert!(
        files.len() == 2 && files.contains(&&common.uri) && files.contains(&&main.uri),
        "{files:?}"
    );
}

#[test]
fn fmt_leaves_a_file_whole_if_another_program_holds_it() {
    use std::os::windows::fs::OpenOptionsExt;
    const SHARE_READING_ONLY: u32 = 1;

    let untidy = "requirement  A{p}\r\n";
    let folder = Folder::with(&[("a.stlr", untidy)]);
    let path = folder.path().join("a.stlr");
    let held = std::fs::File::options().read(true).share_mode(SHARE_READING_ONLY).open(&path);
    folder.run("fmt a.stlr").exits(2).says("cannot be written");
    assert_eq!(std::fs::read_to_string(&path).unwrap(), untidy);
    drop(held);
    folder.run("fmt A.STLR").exits(0);
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "requirement A { p }\r\n");
    let names = folder.path().read_dir().unwrap().map(|entry| entry.unwrap().file_name());
    assert_eq!(Vec::from_iter(names), ["a.stlr"]);
}
