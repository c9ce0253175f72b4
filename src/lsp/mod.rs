//! The language server, and the only place that knows the protocol.
//!
//! Handlers that change state are synchronous, and make a new `Revision` of each file that they
//! affect. Everything else works on a revision, away from the thread that reads messages.

mod actions;
mod background;
mod board;
mod buffer;
mod capabilities;
mod changes;
mod checker;
mod convert;
mod extensions;
mod framing;
mod hover;
mod neighbours;
mod outbox;
mod positions;
mod progress;
mod revision;
mod searches;
mod server;
mod session;
mod settings;
mod stamp;
mod support;
mod transport;
mod witness;
mod workspace;

use tower_lsp::LspService;

use outbox::Outbox;
use session::Session;

/// For brief work. Each keeps the memory that it once needed.
const THREADS: usize = 6;

/// Serves on standard input and output. Returns whether the client asked for `shutdown`.
pub fn serve() -> std::io::Result<bool> {
    let mut runtime = tokio::runtime::Builder::new_current_thread();
    runtime.enable_time().thread_stack_size(background::STACK_BYTES).max_blocking_threads(THREADS);
    let runtime = runtime.build()?;
    let (outbox, queue) = Outbox::new();
    let service =
        LspService::build(|client| Session::new(client, outbox.clone(), checker::analyse))
            .custom_method(extensions::WITNESS_REQUEST, Session::witness)
            .custom_method(extensions::THEME_NOTIFICATION, Session::set_theme)
            .finish();
    let shut_down = runtime.block_on(transport::serve(service, outbox, queue));
    runtime.shutdown_background();
    Ok(shut_down)
}
