//! What the first release offered still works, with the same results.
//!
//! `tests/first-release` has files of that release, and in `recorded.json` what it made of them.
//! To record more, run these tests with `STLR_RECORD=1` and that release's binary in `STLR_BINARY`.

use std::fs::read_to_string;
use std::time::Duration;

use serde_json::{Map, Value, json};
use stlr::{Finding, Location, Outcome, Requirements, Verdict};

use crate::lsp::client::{Client, PUBLISH, file_uri};
use crate::support::{Folder, project};

/// Of these, the whole output is promised.
const EXACT: [&str; 16] = [
    "sat battery.stlr --engine auto --timeout 100 --memory 500",
    "sat crossing.stlr --timeout inf",
    "sat clash.mltl --engine tableau --disable jump,merging,easy-first",
    "sat clash.mltl --engine smt",
    "sat clash.mltl --engine fol",
    "sat sample.stl --mltl",
    "isolate battery.stlr",
    "isolate clash.mltl",
    "isolate crossing.stlr",
    "compare crossing.stlr crossing.stlr",
    "export --smtlib --engine fol clash.mltl",
    "fmt --check battery.stlr crossing.stlr cruise.stlr names.stlr",
    "sat missing.stlr",
    "witness battery.stlr",
    "witness crossing.stlr --for Nobody",
    "check crossing.stlr --deny errors",
];

/// Of these, the exit status is promised, and every field of any JSON.
const OPEN_ENDED: [&str; 26] = [
    "check --format json battery.stlr",
    "check --format json crossing.stlr --deny warnings",
    "check --format json cruise.stlr",
    "check --format json names.stlr",
    "check --format json clash.mltl",
    "check --format json missing.stlr",
    "check --format sarif clash.mltl",
    "check --format text names.stlr",
    "witness crossing.stlr --for GateCloses --format json",
    "witness crossing.stlr --for GateCloses --violating --format csv",
    "witness crossing.stlr --example 2 --format svg",
    "witness names.stlr --for Rests --format vcd",
    "monitor crossing.stlr commas.csv --decimal-comma --format json",
    "witness cruise.stlr --format text",
    "compare clash.mltl sample.stl --format csv",
    "monitor crossing.stlr crossing.csv --format json",
    "monitor crossing.stlr crossing.csv --hold --time-unit s",
    "sat clash.mltl --stats --dot",
    "export --smtlib clash.mltl",
    "import --from breach breach.stl --step 100ms --horizon 60s",
    "import --from rtamt rtamt.stl --horizon 100",
    "import --from c2po pump.c2po --horizon 100",
    "completions bash",
    "completions powershell",
    "--version",
    "lsp --help",
];

/// Wording, signals and repairs may improve, so only their form is promised.
const FREE: [&str; 11] = [
    "message",
    "title",
    "fixes",
    "notes",
    "signals",
    "marks",
    "counterexample",
    "content",
    "driver",
    "newText",
    "horizon",
];

fn folder() -> Folder {
    let folder = Folder::with(&[]);
    for entry in project("tests/first-release").read_dir().unwrap().map(Result::unwrap) {
        folder.write(entry.file_name().to_str().unwrap(), read_to_string(entry.path()).unwrap());
    }
    folder
}

#[test]
fn commands_and_the_server_give_what_they_gave() {
    let (folder, mut seen) = (folder(), Map::new());
    for command in EXACT.into_iter().chain(OPEN_ENDED) {
        let run = folder.run(command);
        let output: Value = match EXACT.contains(&command) {
            true => run.stdout.into(),
            false => serde_json::from_str(&run.stdout).unwrap_or_default(),
        };
        seen.insert(command.to_owned(), json!({ "status": run.status, "output": output }));
    }
    seen.insert("lsp".to_owned(), session(&folder));
    let seen = promised(&seen.into(), false);

    let path = project("tests/first-release/recorded.json");
    if std::env::var_os("STLR_RECORD").is_some() {
        let lines =
            seen.as_object().unwrap().iter().map(|(key, value)| format!("{}: {value}", json!(key)));
        std::fs::write(&path, format!("{{\n{}\n}}\n", Vec::from_iter(lines).join(",\n"))).unwrap();
    }
    let mut broken = Vec::new();
    compare(&serde_json::from_str(&read_to_string(path).unwrap()).unwrap(), &seen, "", &mut broken);
    assert!(broken.is_empty(), "{}", broken.join("\n"));
}

/// What the server offers, with every setting given, and what each of its extensions returns.
fn session(folder: &Folder) -> Value {
    let mut client = Client::spawn();
    let capabilities = json!({
        "workspace": { "applyEdit": true },
        "experimental": { "stlr": { "status": true, "svg": true, "witnessView": true, "commandLinks": true } },
    });
    let settings = json!({ "timeout": 100, "engine": "auto", "hiddenFaults": true, "inlayHints": true, "codeLens": true });
    let params = json!({ "capabilities": capabilities, "initializationOptions": settings });
    let offered = client.request("initialize", params)["capabilities"].take();
    client.notify("stlr/theme", json!({ "theme": "dark" }));

    let path = folder.path().join("clash.mltl");
    let buffer = client.open(&file_uri(&path), &read_to_string(path).unwrap());
    let status = client.wait("stlr/status", |status| status["done"] == true);
    let subject = json!({ "uri": buffer.uri, "block": "R1", "violating": false, "variant": 0 });
    let lenses = client.request("textDocument/codeLens", buffer.at("p"));
    let mut signals = Vec::new();
    for format in ["text", "svg", "csv", "json", "vcd"] {
        let mut params = subject.clone();
        params["format"] = format.into();
        signals.push(client.request("stlr/witness", params));
    }
    let mut run = |command: &str, argument: &Value, effect: &str| {
        let params = json!({ "command": command, "arguments": [argument] });
        client.request("workspace/executeCommand", params);
        client.wait(effect, |_| true).to_string().replace(&buffer.uri, "FILE")
    };
    let effects = [
        run("stlr.isolate", &subject, "workspace/applyEdit"),
        run("stlr.applyEdit", &json!({ "changes": {} }), "workspace/applyEdit"),
        run("stlr.openWitness", &subject, "window/showMessage"),
    ];
    let typed = client.open("untitled:1", "requirement A { p and not p }");
    let squiggled =
        |params: &Value| typed.is_subject_of(params) && params["diagnostics"] != json!([]);
    let squiggle = client.wait(PUBLISH, squiggled)["diagnostics"][0].take();
    json!({
        "capabilities": offered,
        "status": { "version": status["version"], "verdict": status["verdict"], "message": status["message"] },
        "lens": lenses[0]["command"]["command"],
        "signals": signals,
        "effects": effects.map(|effect| serde_json::from_str::<Value>(&effect).unwrap()),
        "squiggle": squiggle,
    })
}

/// The value with only the form of what is free: the types, and the first item of each list.
fn promised(value: &Value, is_free: bool) -> Value {
    match value {
        Value::Object(fields) => {
            let field = |(key, value): (&String, _)| {
                (key.clone(), promised(value, is_free || FREE.contains(&key.as_str())))
            };
            Value::Object(fields.iter().map(field).collect())
        }
        Value::Array(items) => {
            let count = if is_free { 1 } else { items.len() };
            items.iter().take(count).map(|item| promised(item, is_free)).collect()
        }
        Value::String(_) if is_free => "text".into(),
        Value::Number(_) if is_free => 0.into(),
        Value::Bool(_) if is_free => true.into(),
        other => other.clone(),
    }
}

/// An object may have gained fields, and a list of capabilities items at its end.
fn compare(old: &Value, new: &Value, at: &str, broken: &mut Vec<String>) {
    let may_grow = ["capabilities"].iter().chain(&FREE).any(|key| at.contains(&format!("/{key}")));
    match (old, new) {
        (Value::Object(fields), Value::Object(_)) => {
            fields
                .iter()
                .for_each(|(key, old)| compare(old, &new[key], &format!("{at}/{key}"), broken));
        }
        (Value::Array(old), Value::Array(items)) if may_grow || old.len() == items.len() => {
            (0..old.len()).for_each(|i| compare(&old[i], &new[i], &format!("{at}/{i}"), broken));
        }
        _ if old == new => {}
        _ => broken.push(format!("{at} was {old}, and is {new}")),
    }
}

#[test]
fn the_library_offers_what_it_did() {
    let (minute, path) = (Duration::from_secs(60), project("tests/first-release/clash.mltl"));
    let opened: std::io::Result<Requirements> = Requirements::open(&path);
    let Outcome { verdict, conflicts, findings, .. } = opened.unwrap().check(minute).clone();
    assert_eq!(
        (verdict.to_string(), conflicts),
        ("inconsistent".into(), vec![vec!["R1".into(), "R2".into()]])
    );
    let Finding { code, is_error, block, location, message, .. } = findings[1].clone();
    assert_eq!((code, is_error, block.as_deref()), ("conflict", true, Some("R2")));
    assert!(message.contains("`R1`"));
    let Location { file, line, column, end_line, end_column, .. } = location;
    assert_eq!((file, line, column, end_line, end_column), (Some(path), 2, 1, 2, 10));

    let parsed = Requirements::parse("requirement A { always[0, 3] x == 2 }");
    assert_eq!(parsed.witness_csv(minute).unwrap(), "time,x\n0,2\n");
    // With no other arm, a new verdict would not compile here either.
    let is_good = |verdict| match verdict {
        Verdict::Consistent => true,
        Verdict::Inconsistent | Verdict::Unknown | Verdict::Invalid => false,
    };
    assert!(is_good(parsed.check(minute).verdict));
    assert!(Requirements::open("missing.stlr").is_err());
}
