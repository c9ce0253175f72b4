//! Tells the user that a long check is running, and how far it has come.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use tokio::time::sleep;
use tower_lsp::lsp_types::notification::Progress;
use tower_lsp::lsp_types::request::WorkDoneProgressCreate;
use tower_lsp::lsp_types::{
    ProgressParams, ProgressParamsValue, ProgressToken, WorkDoneProgress, WorkDoneProgressBegin,
    WorkDoneProgressCreateParams, WorkDoneProgressEnd, WorkDoneProgressReport,
};

use super::outbox::Outbox;
use super::revision::Revision;
use super::session::Session;

const INTERVAL: Duration = Duration::from_millis(400);

/// Reports until it is dropped.
pub async fn show(session: &Session, revision: &Revision) {
    static TOKENS: AtomicU64 = AtomicU64::new(0);
    sleep(INTERVAL).await;
    if !revision.context.support.progress {
        return;
    }
    let token = ProgressToken::String(format!("stlr/{}", TOKENS.fetch_add(1, Ordering::Relaxed)));
    let (client, params) =
        (session.client.clone(), WorkDoneProgressCreateParams { token: token.clone() });
    // In a task of its own, because tower-lsp panics if a pending request is dropped.
    let created =
        tokio::spawn(async move { client.send_request::<WorkDoneProgressCreate>(params).await });
    if !matches!(created.await, Ok(Ok(()))) {
        return;
    }

    let bar = Bar { outbox: &session.outbox, token };
    let name = revision.buffer.path.as_deref().and_then(|path| path.file_name());
    let title =
        format!("Checking {}", name.map_or("requirements".into(), |name| name.to_string_lossy()));
    bar.send(WorkDoneProgress::Begin(WorkDoneProgressBegin {
        title,
        percentage: Some(0),
        ..Default::default()
    }));
    loop {
        sleep(INTERVAL).await;
        let progress = revision.findings.borrow().progress;
        if let Some(progress) = progress {
            let percentage = Some((100 * progress.done / progress.total.max(1)) as u32);
            bar.send(WorkDoneProgress::Report(WorkDoneProgressReport {
                percentage,
                ..Default::default()
            }));
        }
    }
}

struct Bar<'a> {
    outbox: &'a Outbox,
    token: ProgressToken,
}

impl Bar<'_> {
    fn send(&self, progress: WorkDoneProgress) {
        let value = ProgressParamsValue::WorkDone(progress);
        self.outbox.notify::<Progress>(ProgressParams { token: self.token.clone(), value });
    }
}

impl Drop for Bar<'_> {
    fn drop(&mut self) {
        self.send(WorkDoneProgress::End(WorkDoneProgressEnd::default()));
    }
}
