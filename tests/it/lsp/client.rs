//! A client that drives the real binary over stdio. The typing benchmark uses it too.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Read, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use serde_json::{Value, json};
use tower_lsp::lsp_types::Url;

/// Only a hung server takes this long.
const PATIENCE: Duration = Duration::from_secs(120);

pub const PUBLISH: &str = "textDocument/publishDiagnostics";

pub struct Client {
    pub process: Child,
    /// What arrived while the client waited for an answer.
    pub unread: VecDeque<Value>,
    inbox: Receiver<Value>,
    requests: u64,
}

/// The client's copy of an open document.
pub struct Buffer {
    pub uri: String,
    pub text: String,
    pub version: i64,
}

impl Client {
    pub fn spawn() -> Self {
        let mut command = Command::new(binary());
        command.args(["lsp", "--stdio"]).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut process = command.spawn().unwrap();
        let mut output = BufReader::new(process.stdout.take().unwrap());
        let (sender, inbox) = channel();
        std::thread::spawn(move || {
            while read_message(&mut output).is_some_and(|message| sender.send(message).is_ok()) {}
        });
        Self { process, unread: VecDeque::new(), inbox, requests: 0 }
    }

    /// Starts a server that also reports each file's status.
    pub fn start(mut capabilities: Value, settings: Value) -> Self {
        let mut client = Self::spawn();
        capabilities["experimental"]["stlr"]["status"] = true.into();
        let params = json!({ "capabilities": capabilities, "initializationOptions": settings });
        client.request("initialize", params);
        client.notify("initialized", json!({}));
        client
    }

    pub fn send(&mut self, body: &str) {
        let framed = format!("Content-Length: {}\r\n\r\n{body}", body.len());
        self.process.stdin.as_mut().unwrap().write_all(framed.as_bytes()).unwrap();
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(&json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string());
    }

    pub fn ask(&mut self, method: &str, params: Value) -> Value {
        self.requests += 1;
        let id = json!(self.requests);
        let request = json!({ "jsonrpc": "2.0", "id": id, "method": method, "params": params });
        self.send(&request.to_string());
        id
    }

    /// The whole response, with its result or its error.
    pub fn answer(&mut self, id: &Value) -> Value {
        loop {
            let message = self.receive();
            if message["method"].is_null() && message["id"] == *id {
                return message;
            }
            self.unread.push_back(message);
        }
    }

    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.ask(method, params);
        let mut answer = self.answer(&id);
        assert!(answer["error"].is_null(), "{method} failed: {answer}");
        answer["result"].take()
    }

    /// The text of a hover. It asks again until the example is ready.
    pub fn hover(&mut self, place: Value) -> String {
        loop {
            let answer = self.request("textDocument/hover", place.clone());
            let text = answer["contents"]["value"].as_str().unwrap();
            if !text.contains("Hover again") {
                return text.to_owned();
            }
            std::thread::sleep(Duration::from_millis(2));
        }
    }

    pub fn next(&mut self) -> Value {
        self.unread.pop_front().unwrap_or_else(|| self.receive())
    }

    /// Skips to the next message of this method whose parameters pass, and returns those.
    pub fn wait(&mut self, method: &str, wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            let mut message = self.next();
            if message["method"] == method && wanted(&message["params"]) {
                return message["params"].take();
            }
        }
    }

    pub fn open(&mut self, uri: &str, text: &str) -> Buffer {
        let document = json!({ "uri": uri, "languageId": "stlr", "version": 1, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
        Buffer { uri: uri.to_owned(), text: text.to_owned(), version: 1 }
    }

    pub fn edit(&mut self, buffer: &mut Buffer, span: Range<usize>, text: &str) {
        let range =
            json!({ "start": buffer.position(span.start), "end": buffer.position(span.end) });
        buffer.text.replace_range(span, text);
        buffer.version += 1;
        let params = json!({
            "textDocument": { "uri": buffer.uri, "version": buffer.version },
            "contentChanges": [{ "range": range, "text": text }],
        });
        self.notify("textDocument/didChange", params);
    }

    /// Changes the first `old` to `new`.
    pub fn replace(&mut self, buffer: &mut Buffer, old: &str, new: &str) {
        let start = buffer.text.find(old).unwrap();
        self.edit(buffer, start..start + old.len(), new);
    }

    /// A figure of the server's from `/proc`, such as `VmRSS`, where the system has it.
    pub fn megabytes(&self, figure: &str) -> Option<f64> {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.process.id())).ok()?;
        let line = status.lines().find(|line| line.starts_with(figure))?;
        Some(line.split_whitespace().nth(1)?.parse::<f64>().ok()? / 1024.0)
    }

    /// Agrees to whatever the server asks.
    fn receive(&mut self) -> Value {
        let message = self.inbox.recv_timeout(PATIENCE).expect("a message from the server");
        if let (Some(method), Some(id)) = (message["method"].as_str(), message.get("id")) {
            let result = match method {
                "workspace/applyEdit" => json!({ "applied": true }),
                "window/showDocument" => json!({ "success": true }),
                _ => Value::Null,
            };
            self.send(&json!({ "jsonrpc": "2.0", "id": id, "result": result }).to_string());
        }
        message
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        self.process.kill().ok();
        self.process.wait().ok();
    }
}

impl Buffer {
    /// In UTF-16 units, worked out apart from the server's own conversion.
    pub fn position(&self, offset: usize) -> Value {
        let before = &self.text[..offset];
        let breaks = before.matches('\n').count() + before.matches('\r').count();
        let line = breaks - before.matches("\r\n").count();
        let start = before.rfind(['\n', '\r']).map_or(0, |at| at + 1);
        json!({ "line": line, "character": before[start..].encode_utf16().count() })
    }

    /// The parameters of a request about the first `part` of the text.
    pub fn at(&self, part: &str) -> Value {
        self.at_offset(self.text.find(part).unwrap())
    }

    pub fn at_offset(&self, offset: usize) -> Value {
        let position = self.position(offset);
        json!({
            "textDocument": { "uri": self.uri },
            "position": position,
            "range": { "start": position, "end": position },
            "context": { "diagnostics": [], "includeDeclaration": true, "triggerKind": 1 },
        })
    }

    pub fn is_subject_of(&self, params: &Value) -> bool {
        params["uri"] == self.uri && params["version"] == self.version
    }
}

/// `STLR_BINARY` names another build to test, such as one from an archive.
pub fn binary() -> PathBuf {
    std::env::var_os("STLR_BINARY").map_or(env!("CARGO_BIN_EXE_stlr").into(), PathBuf::from)
}

pub fn file_uri(path: &Path) -> String {
    Url::from_file_path(path).unwrap().into()
}

/// A requirement that takes any engine far longer than a test: more pigeons than holes.
pub fn hard_requirement() -> String {
    let (pigeons, holes) = (0..17, 0..16);
    let seats = |pigeon| Vec::from_iter(holes.clone().map(|hole| format!("p{pigeon}_{hole}")));
    let seats = Vec::from_iter(pigeons.map(seats));
    let mut clauses = Vec::from_iter(seats.iter().map(|seats| seats.join(" or ")));
    for (index, first) in seats.iter().enumerate() {
        let pairs = seats[..index].iter().flat_map(|second| first.iter().zip(second));
        clauses.extend(pairs.map(|(first, second)| format!("not ({first} and {second})")));
    }
    let signals = seats.concat().join(", ");
    format!("signal {signals}: bool\nrequirement Hard {{\n{}\n}}\n", clauses.join(";\n"))
}

/// Anything on stdout that is not protocol ends the stream, and so fails the test.
fn read_message(output: &mut impl BufRead) -> Option<Value> {
    let mut header = String::new();
    output.read_line(&mut header).ok()?;
    let length = header.strip_prefix("Content-Length: ")?.trim().parse::<u64>().ok()?;
    let mut body = Vec::new();
    output.take(length + 2).read_to_end(&mut body).ok()?;
    serde_json::from_slice(&body).ok()
}
