//! Faults typed into, and hovers on, the documents of a folder of controllers.
//!
//! Each has a folder with a `base.stlr`, and variants `fault-N.stlr` whose first line is a comment.

use std::collections::BTreeSet;
use std::fs::read_to_string;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::client::{Buffer, Client, PUBLISH, file_uri};

/// The codes of which a new one shows that each fault was found.
const FAULTS: [(&str, &[&str]); 3] = [
    ("fault-1", &["conflict"]),
    ("fault-2", &["vacuous", "scenario-impossible"]),
    ("fault-3", &["unrealizable"]),
];

pub fn measure(folder: &Path) {
    let entries =
        folder.read_dir().unwrap().map(|entry| entry.unwrap().path().canonicalize().unwrap());
    let controllers = BTreeSet::from_iter(entries.filter(|path| path.join("base.stlr").exists()));
    println!("Milliseconds from the edit to its squiggle, and from a hover to its example.\n");
    println!(
        "| Controller | Open to done | fault-1 | fault-2 | fault-3 | Hover, median | Hover, slowest \
         | Hovers that fire no trigger |\n{}|",
        "|---".repeat(8)
    );
    controllers.into_iter().for_each(measure_one);
}

fn measure_one(folder: PathBuf) {
    let path = folder.join("base.stlr");
    let base = read_to_string(&path).unwrap();
    let open = || {
        let mut client = Client::start(json!({}), json!({}));
        let buffer = client.open(&file_uri(&path), &base);
        (client, buffer)
    };

    let (started, (mut client, mut buffer)) = (Instant::now(), open());
    let known = settle(&mut client, &buffer, |_| false).unwrap_or_else(|last| last);
    let mut cells = vec![milliseconds(started.elapsed())];
    for (fault, codes) in FAULTS {
        let Ok(faulty) = read_to_string(folder.join(format!("{fault}.stlr"))) else {
            cells.push("-".to_owned());
            continue;
        };
        let is_new = |found: &Finding| codes.contains(&found.0.as_str()) && !known.contains(found);
        let typed = retype(&mut client, &mut buffer, faulty.split_once('\n').unwrap().1);
        let outcome = settle(&mut client, &buffer, is_new);
        cells.push(outcome.map_or("missed".to_owned(), |_| milliseconds(typed.elapsed())));
        retype(&mut client, &mut buffer, &base);
        settle(&mut client, &buffer, |_| false).ok();
    }
    drop(client);

    // The hovers start with the verdict, so the first ones compete with the other analyses.
    let (mut client, buffer) = open();
    client.wait("stlr/status", |status| status["verdict"] != "checking");
    let (mut times, mut unfired) = (Vec::new(), Vec::new());
    for (offset, keyword) in base.match_indices("\nrequirement ") {
        let asked = Instant::now();
        let shown = client.hover(buffer.at_offset(offset + keyword.len()));
        times.push(asked.elapsed());
        let failures = ["does not fire", "whether its trigger can fire", "alone, because"];
        if !shown.contains("An example of") || failures.iter().any(|words| shown.contains(words)) {
            unfired.extend(base[offset + keyword.len()..].split_whitespace().next());
        }
    }
    times.sort();
    cells.extend(
        [times.get(times.len() / 2), times.last()].into_iter().flatten().copied().map(milliseconds),
    );
    cells.push(if unfired.is_empty() { "none".to_owned() } else { unfired.join(", ") });
    println!("| {} | {} |", folder.file_name().unwrap().display(), cells.join(" | "));
}

/// A diagnostic's code, and the name that its message gives first after any quoted trigger.
type Finding = (String, String);

/// The findings once one of them passes, or else those at the end of the check.
fn settle(
    client: &mut Client,
    buffer: &Buffer,
    is_awaited: impl Fn(&Finding) -> bool,
) -> Result<Vec<Finding>, Vec<Finding>> {
    let finding = |diagnostic: &Value| {
        let message = diagnostic["message"].as_str().unwrap();
        let about =
            message.split_once("` of `").map(|(_, rest)| rest).or(message.split('`').nth(1));
        let name = about.and_then(|about| about.split('`').next()).unwrap_or_default();
        (diagnostic["code"].as_str().unwrap().to_owned(), name.to_owned())
    };
    let mut findings = Vec::new();
    loop {
        let message = client.next();
        let params = &message["params"];
        if buffer.is_subject_of(params) && message["method"] == PUBLISH {
            findings = params["diagnostics"].as_array().unwrap().iter().map(finding).collect();
            if findings.iter().any(&is_awaited) {
                return Ok(findings);
            }
        } else if buffer.is_subject_of(params) && params["done"] == true {
            return Err(findings);
        }
    }
}

/// Replaces the lines in which the buffer differs from the text, and returns when that was.
fn retype(client: &mut Client, buffer: &mut Buffer, text: &str) -> Instant {
    let same = |(old, new): (&str, &str)| (old == new).then_some(old.len());
    let [old, new] = [&buffer.text, text].map(|text| text.split_inclusive('\n'));
    let start: usize = old.zip(new).map_while(same).sum();
    let [old, new] = [&buffer.text, text].map(|text| text[start..].split_inclusive('\n').rev());
    let rest: usize = old.zip(new).map_while(same).sum();
    let (span, typed) = (start..buffer.text.len() - rest, Instant::now());
    client.edit(buffer, span, &text[start..text.len() - rest]);
    typed
}

fn milliseconds(time: Duration) -> String {
    time.as_millis().to_string()
}
