//! Work away from the thread that reads messages, and the errors that it can end in.

use std::sync::Arc;

use tower_lsp::jsonrpc::{Error, ErrorCode, Result};

use super::revision::Revision;
use crate::spec::Spec;

/// Works on a thread with a large stack. A panic there becomes an error.
pub async fn in_background<T: Send + 'static>(
    revision: &Arc<Revision>,
    work: impl FnOnce(&Revision, &Spec) -> T + Send + 'static,
) -> Result<T> {
    let revision = revision.clone();
    let outcome = tokio::task::spawn_blocking(move || work(&revision, revision.spec())).await;
    outcome.map_err(|failure| {
        let panic = failure.try_into_panic().ok();
        let cause = panic.as_deref().and_then(|panic| {
            panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied())
        });
        let message = format!("stlr met an internal error ({})", cause.unwrap_or("no cause given"));
        Error { message: message.into(), ..Error::internal_error() }
    })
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
