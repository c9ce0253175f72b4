//! Messages on a byte stream. A malformed one is answered with an error and the next is read.

use std::io::{self, BufRead, Read, Write};

use serde::Serialize;
use serde_json::Value;
use tower_lsp::jsonrpc::{Error, Id, Request, Response};

const LONGEST_HEADER: u64 = 4096;
const LONGEST_BODY: u64 = 256 << 20;

#[derive(Debug, PartialEq)]
pub enum Incoming {
    /// A request or a notification.
    Request(Request),
    Response(Response),
    /// The answer to something that was neither.
    Malformed(Response),
}

/// The next message, or none at the end of the input.
pub fn read(input: &mut impl BufRead) -> io::Result<Option<Incoming>> {
    let mut length = None;
    let mut has_headers = false;
    loop {
        let mut line = Vec::new();
        if input.take(LONGEST_HEADER).read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&line).trim().to_ascii_lowercase();
        if line.is_empty() && has_headers {
            break;
        }
        has_headers |= !line.is_empty();
        // After a wrong length, the rest of that body stands in front of the next header.
        if let Some((_, value)) = line.rsplit_once("content-length:") {
            length = value.trim().parse::<u64>().ok();
        }
    }
    let Some(length) = length.filter(|length| *length <= LONGEST_BODY) else {
        return Ok(Some(malformed(Id::Null, Error::parse_error())));
    };
    let mut body = Vec::new();
    let complete = input.take(length).read_to_end(&mut body)? as u64 == length;
    Ok(complete.then(|| decode(&body)))
}

pub fn write(output: &mut impl Write, message: &impl Serialize) -> io::Result<()> {
    let body = serde_json::to_string(message)?;
    output.write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())?;
    output.flush()
}

fn decode(body: &[u8]) -> Incoming {
    let parsed = serde_json::from_slice(body).or_else(|_| {
        serde_json::from_str(&without_lone_surrogates(&String::from_utf8_lossy(body)))
    });
    let mut message = match parsed {
        Ok(Value::Object(message)) => message,
        Ok(_) => return malformed(Id::Null, Error::invalid_request()),
        Err(_) => return malformed(Id::Null, Error::parse_error()),
    };
    let id = message.get("id").and_then(|id| serde_json::from_value(id.clone()).ok());
    let decoded = if message.contains_key("method") {
        // Some clients give a method that takes no parameters empty ones, which tower-lsp refuses.
        if message["method"] == "shutdown" {
            message.remove("params");
        }
        serde_json::from_value(message.into()).map(Incoming::Request)
    } else {
        serde_json::from_value(message.into()).map(Incoming::Response)
    };
    decoded.unwrap_or_else(|_| malformed(id.unwrap_or(Id::Null), Error::invalid_request()))
}

fn malformed(id: Id, error: Error) -> Incoming {
    tracing::warn!("ignoring a malformed message: {error}");
    Incoming::Malformed(Response::from_error(id, error))
}

/// An editor's text may hold half of a surrogate pair, and a Rust string may not. Dropping that
/// edit would put the two texts out of step, so the half becomes a character of the same width.
fn without_lone_surrogates(json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let (mut mended, mut rest) = (String::new(), json);
    while let Some(backslash) = rest.find('\\') {
        mended += &rest[..backslash];
        rest = &rest[backslash..];
        let (length, replacement) = match (unit(rest), rest.get(6..).and_then(unit)) {
            (Some(0xd800..0xdc00), Some(0xdc00..0xe000)) => (12, None),
            (Some(0xd800..0xe000), _) => (6, Some("\u{fffd}")),
            _ => (if rest.starts_with("\\\\") { 2 } else { 1 }, None),
        };
        mended += replacement.unwrap_or(&rest[..length]);
        rest = &rest[length..];
    }
    mended + rest
}

#[cfg(test)]
mod tests {
    use super::*;

    const PING: &str = r#"{"jsonrpc":"2.0","id":1,"method":"ping"}"#;

    fn framed(body: &str) -> String {
        format!("Content-Length: {}\r\n\r\n{body}", body.len())
    }

    fn read_all(stream: &str) -> Vec<String> {
        let mut input = stream.as_bytes();
        let summary = |message| match message {
            Incoming::Request(request) => request.method().to_owned(),
            Incoming::Response(response) => format!("answer {}", response.id()),
            Incoming::Malformed(answer) => {
                format!("{} {}", answer.error().unwrap().code.code(), answer.id())
            }
        };
        std::iter::from_fn(|| read(&mut input).unwrap()).map(summary).collect()
    }

    #[test]
    fn reading_goes_on_after_a_malformed_message() {
        for (bad, answer) in [
            (framed("{\"jsonrpc\":"), "-32700 null"),
            (framed(""), "-32700 null"),
            (framed("[1]"), "-32600 null"),
            (framed(r#"{"jsonrpc":"2.0","id":7}"#), "-32600 7"),
            (framed(r#"{"jsonrpc":"2.0","id":7,"method":3}"#), "-32600 7"),
            (format!("Content-Length: many\r\n\r\n{PING}"), "-32700 null"),
            (format!("Content-Length: 5\r\n\r\n{PING}"), "-32700 null"),
            (format!("Content-Length: 99999999999\r\n\r\n{PING}"), "-32700 null"),
            ("Accept: anything\r\n\r\n".to_owned(), "-32700 null"),
        ] {
            assert_eq!(read_all(&(bad + &framed(PING))), [answer, "ping"]);
        }
    }

    #[test]
    fn a_message_that_is_cut_short_ends_the_input() {
        let answer = framed(r#"{"jsonrpc":"2.0","id":2,"result":null}"#);
        assert_eq!(read_all(&(answer + &framed(PING)[..30])), ["answer 2"]);
    }

    #[test]
    fn half_a_surrogate_pair_is_replaced() {
        let body = r#"{"jsonrpc":"2.0","method":"a\ud83d \ud83d\ude00 \ude00 \\ud83d"}"#;
        assert_eq!(read_all(&framed(body)), ["a\u{fffd} 😀 \u{fffd} \\ud83d"]);
    }
}
