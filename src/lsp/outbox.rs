//! The one queue to the client, so that messages arrive in the order in which they were decided.

use std::io::Write;
use std::sync::mpsc::{Receiver, Sender, channel};

use serde_json::json;
use tower_lsp::jsonrpc::{Request, Response};
use tower_lsp::lsp_types::notification::{Notification, ShowMessage};
use tower_lsp::lsp_types::{MessageType, ShowMessageParams};

use super::framing;

pub enum Outgoing {
    Request(Request),
    Response(Response),
    /// Everything before it is written, and nothing after.
    End,
}

#[derive(Clone)]
pub struct Outbox(Sender<Outgoing>);

impl Outbox {
    pub fn new() -> (Self, Receiver<Outgoing>) {
        let (sender, receiver) = channel();
        (Self(sender), receiver)
    }

    /// Never blocks. What is sent after the client has gone is dropped.
    pub fn send(&self, message: Outgoing) {
        self.0.send(message).ok();
    }

    pub fn notify<N: Notification>(&self, params: N::Params) {
        self.send(Outgoing::Request(Request::build(N::METHOD).params(json!(params)).finish()));
    }

    pub fn tell(&self, typ: MessageType, message: String) {
        self.notify::<ShowMessage>(ShowMessageParams { typ, message });
    }
}

/// Writes the queue until it ends or the client stops reading.
pub fn deliver(queue: &Receiver<Outgoing>, output: &mut impl Write) -> std::io::Result<()> {
    for message in queue {
        match message {
            Outgoing::Request(request) => framing::write(output, &request)?,
            Outgoing::Response(response) => framing::write(output, &response)?,
            Outgoing::End => break,
        }
    }
    Ok(())
}
