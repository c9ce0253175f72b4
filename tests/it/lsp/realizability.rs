//! A file with inputs, as an editor sees it.

use serde_json::Value;

use super::client::{Buffer, Client};
use super::{action, apply, codes, editor, hover};

const LAMP: &str = include_str!("../../../editors/fixtures/lamp.stlr");

fn fix(client: &mut Client, buffer: &mut Buffer, part: &str, title: &str) {
    let edits = action(client, buffer, part, title)["edit"]["documentChanges"][0]["edits"].take();
    apply(client, buffer, &edits);
}

fn realizable(client: &mut Client, buffer: &Buffer) -> Value {
    let is_last = |status: &Value| buffer.is_subject_of(status) && status["done"] == true;
    client.wait("stlr/status", is_last)["realizable"].take()
}

#[test]
fn declaring_the_inputs_reveals_a_set_whose_hover_ends_at_the_dead_end() {
    let mut client = editor();
    let mut buffer = client.open("untitled:1", LAMP);
    assert_eq!(codes(&client.settle(&buffer).1), ["likely-input"]);
    fix(&mut client, &mut buffer, "dark", "Declare");
    let (verdict, diagnostics) = client.settle(&buffer);
    assert_eq!((&*verdict, codes(&diagnostics)), ("consistent", vec!["unrealizable"; 2]));
    for part in ["Lights", "dark -> lamp"] {
        let shown = hover(&mut client, &buffer, part);
        assert!(shown.contains("▲ no way out") && !shown.contains("for ever"), "{shown}");
    }
    assert!(!hover(&mut client, &buffer, "dark").contains("no way out"));
}

#[test]
fn each_repair_makes_the_file_realizable() {
    let text = LAMP.replace("signal dark, away,", "input dark, away: bool output");
    let mut client = editor();
    for title in ["Give 'Lights' priority", "Give 'Saves' priority", "Assume"] {
        let mut buffer = client.open(&format!("untitled:{}", title.len()), &text);
        assert_eq!(realizable(&mut client, &buffer), false);
        fix(&mut client, &mut buffer, "Saves", title);
        assert_eq!(realizable(&mut client, &buffer), true, "{}", buffer.text);
    }
}

#[test]
fn the_hover_on_an_undetermined_output_draws_the_choice() {
    let mut client = editor();
    let text =
        "input dark: bool @determined output lamp: bool requirement A { always (dark -> lamp) }";
    let buffer = client.open("untitled:1", text);
    assert_eq!(codes(&client.settle(&buffer).1), ["undetermined"]);
    let shown = hover(&mut client, &buffer, "lamp");
    assert!(shown.contains("or lamp") && shown.contains("▲ choice"), "{shown}");
}
