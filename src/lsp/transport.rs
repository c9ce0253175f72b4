//! Feeds a tower-lsp service from standard input.
//!
//! tower-lsp's own loop stops at the first malformed message, may reorder edits, dies with a
//! handler that panics and outlives `exit`. This one does none of those.

use std::panic::AssertUnwindSafe;
use std::sync::mpsc::Receiver;
use std::time::Duration;
use std::{io, thread};

use futures_util::{FutureExt, SinkExt, StreamExt};
use process_alive::{Pid, State, state};
use tokio::sync::mpsc;
use tokio::task::{JoinSet, spawn_blocking};
use tokio::time::{sleep, timeout};
use tower_lsp::jsonrpc::{Error, Request, Response};
use tower_lsp::{ClientSocket, LanguageServer, LspService};
use tower_service::Service;

use super::framing::{self, Incoming};
use super::outbox::{self, Outbox, Outgoing};

/// How long the last answers have to be finished, and then to be read.
const FAREWELL: Duration = Duration::from_secs(1);

/// Serves until `exit`, or until the client is gone. Returns whether it asked for `shutdown`.
pub async fn serve<S: LanguageServer>(
    (mut service, socket): (LspService<S>, ClientSocket),
    outbox: Outbox,
    queue: Receiver<Outgoing>,
) -> bool {
    // `None` says that the client has gone.
    let (sender, mut incoming) = mpsc::channel::<Option<Incoming>>(64);
    let (reader, writer) = (sender.clone(), sender.clone());
    thread::spawn(move || {
        let mut input = io::stdin().lock();
        let messages = std::iter::repeat_with(|| framing::read(&mut input).ok().flatten());
        for message in messages {
            let last = message.is_none();
            if reader.blocking_send(message).is_err() || last {
                break;
            }
        }
    });
    let writing = spawn_blocking(move || {
        if outbox::deliver(&queue, &mut io::stdout()).is_err() {
            writer.blocking_send(None).ok();
        }
    });
    let (requests, mut responses) = socket.split();
    let forward = outbox.clone();
    tokio::spawn(requests.for_each(move |request| {
        forward.send(Outgoing::Request(request));
        std::future::ready(())
    }));

    let mut handlers = JoinSet::new();
    let mut shut_down = false;
    while let Some(Some(message)) = incoming.recv().await {
        match message {
            Incoming::Malformed(answer) => outbox.send(Outgoing::Response(answer)),
            Incoming::Response(answer) => drop(responses.send(answer).await),
            Incoming::Request(request) if request.method() == "exit" => break,
            Incoming::Request(request) => {
                shut_down |= request.method() == "shutdown";
                if let Some(process) = client_process(&request) {
                    tokio::spawn(report_end_of(process, sender.clone()));
                }
                // A handler runs at once up to its first wait, so edits apply in order.
                let mut handler = Box::pin(handle(&mut service, request, outbox.clone()));
                if (&mut handler).now_or_never().is_none() {
                    handlers.spawn(handler);
                }
            }
        }
        while handlers.try_join_next().is_some() {}
    }
    timeout(FAREWELL, handlers.join_all()).await.ok();
    outbox.send(Outgoing::End);
    timeout(FAREWELL, writing).await.ok();
    shut_down
}

/// Every request gets exactly one answer, whatever becomes of its handler.
fn handle<S: LanguageServer>(
    service: &mut LspService<S>,
    request: Request,
    outbox: Outbox,
) -> impl Future<Output = ()> + use<S> {
    tracing::debug!("received {}", request.method());
    let id = request.id().cloned();
    let handler = AssertUnwindSafe(service.call(request)).catch_unwind();
    async move {
        let answer = match handler.await {
            Ok(Ok(Some(answer))) => Some(answer),
            // tower-lsp leaves an unknown request unanswered if its name starts with `$/`.
            Ok(_) => id.map(|id| Response::from_error(id, Error::method_not_found())),
            Err(_) => id.map(|id| Response::from_error(id, Error::internal_error())),
        };
        if let Some(answer) = answer {
            outbox.send(Outgoing::Response(answer));
        }
    }
}

/// The client's process, if it can be seen. In a container it may not be.
fn client_process(request: &Request) -> Option<Pid> {
    let params = request.params().filter(|_| request.method() == "initialize")?;
    let id = i32::try_from(params.get("processId")?.as_i64()?).ok().filter(|id| *id > 0)?;
    Some(Pid::from(id.unsigned_abs())).filter(|&process| state(process) == State::Alive)
}

async fn report_end_of(process: Pid, to: mpsc::Sender<Option<Incoming>>) {
    while state(process) != State::Dead {
        sleep(Duration::from_secs(1)).await;
    }
    to.send(None).await.ok();
}
