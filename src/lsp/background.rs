//! Work away from the thread that reads messages, and the errors that it can end in.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use tokio::sync::oneshot;
use tower_lsp::jsonrpc::{Error, ErrorCode, Result};

use super::revision::Revision;
use crate::spec::Spec;

/// Only the part that is used takes memory.
pub const STACK_BYTES: usize = 256 << 20;

/// Does brief work on one of a few threads with large stacks. A panic there becomes an error.
pub async fn in_background<T: Send + 'static>(
    revision: &Arc<Revision>,
    work: impl FnOnce(&Revision, &Spec) -> T + Send + 'static,
) -> Result<T> {
    let revision = revision.clone();
    let outcome = tokio::task::spawn_blocking(move || work(&revision, revision.spec())).await;
    outcome.map_err(|failure| internal_error(failure.try_into_panic().ok()))
}

/// The same for a search, on a thread that ends with it. Z3 keeps a context for each thread, which
/// only grows.
pub async fn in_search<T: Send + 'static>(
    revision: &Arc<Revision>,
    work: impl FnOnce(&Revision, &Spec) -> T + Send + 'static,
) -> Result<T> {
    let (revision, (sender, outcome)) = (revision.clone(), oneshot::channel());
    let run = move || {
        sender.send(catch_unwind(AssertUnwindSafe(|| work(&revision, revision.spec())))).ok();
    };
    let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(run);
    thread.map_err(|why| refusal(format!("the system gave stlr no thread ({why})")))?;
    outcome.await.map_err(|_| internal_error(None))?.map_err(|panic| internal_error(Some(panic)))
}

/// Lets hovers and the next edit go ahead of this search and of the threads that it starts.
pub fn give_way() {
    // Elsewhere this would slow the whole process. SAFETY: the call takes and gives only numbers.
    #[cfg(target_os = "linux")]
    unsafe {
        libc::nice(4)
    };
}

fn internal_error(panic: Option<Box<dyn Any + Send>>) -> Error {
    let cause = panic.as_deref().and_then(|panic| {
        panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied())
    });
    let message = format!("stlr met an internal error ({})", cause.unwrap_or("no cause given"));
    Error { message: message.into(), ..Error::internal_error() }
}

/// The answer to a valid request that cannot be met. Editors show its message.
pub fn refusal(message: impl Into<String>) -> Error {
    const REQUEST_FAILED: i64 = -32803;
    Error {
        code: ErrorCode::ServerError(REQUEST_FAILED),
        message: message.into().into(),
        data: None,
    }
}
