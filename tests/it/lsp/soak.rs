//! A long editing session over ten documents. The typing benchmark runs a longer one.

use std::collections::{BTreeSet, HashMap, HashSet};

use fastrand::Rng;
use serde_json::{Value, json};

use super::client::{Buffer, Client, PUBLISH, file_uri};

const DOCUMENTS: usize = 10;
const CHECKPOINTS: usize = 10;

const COMMON: &str = "step 100ms\nhorizon 4s\nconst LIMIT = 50\nsignal speed: real in [0, 200]\n\
    signal brake, door: bool\nsignal mode: {idle, moving}\n";

const SCRAPS: [&str; 12] =
    ["(", "}", " not ", "é", "😀", "\r\n", "\r", "// ", "/*", "*/", "requirement ", "\""];

const REQUESTS: [&str; 6] =
    ["hover", "hover", "codeAction", "completion", "references", "semanticTokens/full"];

/// Panics if a stale result is published, if a request goes unanswered, or if diagnostics differ
/// from a fresh server's. Returns the server's megabytes at each checkpoint, where known.
pub fn soak(edits: usize, seed: u64) -> Vec<f64> {
    let folder = tempfile::tempdir().unwrap();
    let mut rng = Rng::with_seed(seed);
    let mut client = Client::start(json!({}), json!({}));
    let mut buffers = Vec::from_iter((0..DOCUMENTS).map(|index| {
        let uri = file_uri(&folder.path().join(format!("{index}.stlr")));
        client.open(&uri, &fresh_text(index, &mut rng))
    }));
    let mut watch = Watch::default();
    let mut memory = Vec::new();
    for _ in 0..CHECKPOINTS {
        for _ in 0..edits / CHECKPOINTS {
            let index = rng.usize(..DOCUMENTS);
            edit(&mut client, &mut buffers[index], index, &mut rng);
            if rng.u8(..3) == 0 {
                let buffer = &buffers[rng.usize(..DOCUMENTS)];
                let method = format!("textDocument/{}", rng.choice(REQUESTS).unwrap());
                let id = client.ask(&method, buffer.at_offset(boundary(&buffer.text, &mut rng)));
                watch.unanswered.insert(id.to_string());
                if rng.bool() {
                    client.notify("$/cancelRequest", json!({ "id": id }));
                }
            }
            // Now and then the typist pauses, so that checks are cut short at every stage.
            match rng.u8(..8) {
                0 => watch.settle(&mut client, &buffers),
                1 | 2 => watch.catch_up(&mut client, &buffers),
                _ => {}
            }
        }
        watch.settle(&mut client, &buffers);
        let (mut fresh, mut expected) = (Client::start(json!({}), json!({})), Watch::default());
        let opened = Vec::from_iter(buffers.iter().map(|open| fresh.open(&open.uri, &open.text)));
        expected.settle(&mut fresh, &opened);
        for Buffer { uri, text, .. } in &buffers {
            let both = [&watch, &expected].map(|heard| &heard.diagnostics[uri]);
            // On a busy machine a search for details may reach its own limit, and says so.
            if both.iter().any(|found| found.to_string().contains("this search stops after")) {
                assert_eq!(subjects(both[0]), subjects(both[1]), "in:\n{text}");
            } else {
                assert_eq!(both[0], both[1], "in:\n{text}");
            }
        }
        memory.extend(client.megabytes("VmRSS"));
    }
    memory
}

/// The code of each finding, and the first name in its message.
fn subjects(diagnostics: &Value) -> BTreeSet<(&str, Option<&str>)> {
    let all = diagnostics.as_array().unwrap().iter();
    let texts = all.map(|found| ["code", "message"].map(|key| found[key].as_str().unwrap()));
    let decided = texts.filter(|[code, _]| !["undecided", "horizon-escape"].contains(code));
    decided.map(|[code, message]| (code, message.split('`').nth(1))).collect()
}

/// What the client has heard so far.
#[derive(Default)]
struct Watch {
    /// The oldest version of each document that the server may still speak of.
    oldest: HashMap<String, i64>,
    diagnostics: HashMap<String, Value>,
    busy: HashSet<String>,
    unanswered: HashSet<String>,
}

impl Watch {
    fn hear(&mut self, mut message: Value) {
        if message["method"].is_null() {
            let cancelled = message["error"]["code"] == -32800;
            assert!(message["error"].is_null() || cancelled, "{message}");
            assert!(self.unanswered.remove(&message["id"].to_string()), "unasked: {message}");
            return;
        }
        let params = message["params"].take();
        let uri = params["uri"].as_str().unwrap_or_else(|| panic!("{params}")).to_owned();
        let version = params["version"].as_i64().unwrap();
        let oldest = self.oldest.insert(uri.clone(), version);
        assert!(oldest <= Some(version), "version {version} of {uri} is stale");
        if message["method"] == PUBLISH {
            self.diagnostics.insert(uri, params["diagnostics"].clone());
        } else if params["done"] == true {
            self.busy.remove(&uri);
        } else {
            self.busy.insert(uri);
        }
    }

    /// Once the server has answered a later request, it has seen every edit.
    fn catch_up(&mut self, client: &mut Client, buffers: &[Buffer]) {
        let id = client.ask("$/unknown", Value::Null);
        client.answer(&id);
        client.unread.drain(..).for_each(|message| self.hear(message));
        self.oldest.extend(buffers.iter().map(|buffer| (buffer.uri.clone(), buffer.version)));
    }

    fn settle(&mut self, client: &mut Client, buffers: &[Buffer]) {
        self.catch_up(client, buffers);
        while !(self.busy.is_empty() && self.unanswered.is_empty()) {
            self.hear(client.next());
        }
    }
}

/// The odd documents include the first, which is never saved.
fn fresh_text(index: usize, rng: &mut Rng) -> String {
    let header = if index % 2 == 1 { "include \"0.stlr\"\n" } else { COMMON };
    let blocks = if index == 0 { 1 } else { 6 };
    header.to_owned() + &String::from_iter((0..blocks).map(|_| block(rng)))
}

fn block(rng: &mut Rng) -> String {
    let (name, lo, limit) = (rng.u32(..), rng.u8(..10), rng.u8(..120));
    let hi = lo + rng.u8(..20);
    let formula = match rng.u8(..7) {
        0 => format!("always[{lo}, {hi}] speed < {limit}"),
        1 => format!("eventually[{lo}, {hi}] speed > {limit}"),
        2 => format!("always (speed > LIMIT -> eventually[{lo}, {hi}] brake)"),
        3 => format!("always (mode == moving -> not door and speed >= {limit})"),
        4 => format!("not door until[{lo}, {hi}] mode == moving"),
        5 => format!("always[{lo}, {hi}] (rise(door) -> mode == idle)"),
        _ => format!("always[{lo}, {hi}] not brake"),
    };
    let kind = rng.choice(["requirement", "requirement", "assumption", "scenario", "property"]);
    format!("{} Größe{name} {{ {formula} }}\n", kind.unwrap())
}

fn edit(client: &mut Client, buffer: &mut Buffer, index: usize, rng: &mut Rng) {
    let (text, at) = (&buffer.text, boundary(&buffer.text, rng));
    let line = text[..at].rfind('\n').map_or(0, |before| before + 1);
    let line = line..text[at..].find('\n').map_or(text.len(), |end| at + end + 1);
    let digit = text[at..].find(|c: char| c.is_ascii_digit()).map(|ahead| at + ahead);
    let (span, new) = match (rng.u8(..10), digit) {
        (0..4, Some(digit)) => (digit..digit + 1, rng.digit(10).to_string()),
        (4 | 5, _) if text[line.clone()].contains('{') => (line, block(rng)),
        (6, _) => (line, String::new()),
        (7, _) => (at..at, rng.choice(SCRAPS).unwrap().to_owned()),
        (8, _) => (text.len()..text.len(), block(rng)),
        _ => (0..text.len(), fresh_text(index, rng)),
    };
    client.edit(buffer, span, &new);
}

/// An offset that an editor could name: not inside a character or a line ending.
fn boundary(text: &str, rng: &mut Rng) -> usize {
    let nameable = |at: &usize| text.get(..*at).is_some_and(|before| !before.ends_with('\r'));
    (0..=rng.usize(..=text.len())).rfind(nameable).unwrap_or(0)
}
