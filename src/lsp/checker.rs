//! Takes one revision from text to its last finding, and publishes as it goes.

use std::sync::Arc;
use std::time::Duration;

use tokio::task::spawn_blocking;
use tokio::time::{Instant, sleep, sleep_until};
use tower_lsp::jsonrpc::Result;

use super::background::{give_way, in_background, in_search};
use super::progress;
use super::revision::{Findings, Revision};
use super::session::Session;
use super::workspace::{Job, Turns};
use crate::analysis::{self, Plan, code};
use crate::spec::{Diagnostic, Place, Spec};

/// How long squiggles that an edit has put in doubt may stay, in case the check confirms them.
const BENEFIT_OF_THE_DOUBT: Duration = Duration::from_millis(80);
/// Findings that come in a stream are published after this pause, and as many times as long again
/// as publishing took.
const PUBLISHING_PAUSE: Duration = Duration::from_millis(15);
const PAUSE_PER_PUBLISHING: u32 = 20;

pub fn analyse(revision: &Revision, spec: &Spec) {
    let (solver, settings) = (&revision.context.solver, &revision.context.settings);
    let budget = || revision.budget.clone().with_time(settings.timeout);
    // What a cancelled search reports is of no use to a request that still holds this revision.
    let share = |report: &analysis::Report, progress| {
        revision.findings.send_if_modified(|findings| {
            let is_new = revision.is_current() && findings.report.as_deref() != Some(report);
            if is_new {
                findings.report = Some(Arc::new(report.clone()));
            }
            findings.progress = progress;
            is_new
        });
    };
    let mut report = analysis::consistency(spec, solver, &budget());
    share(&report, None);
    if revision.is_current() {
        give_way();
        let edited = if spec.has_errors() { Vec::new() } else { revision.edited_blocks() };
        let plan = Plan { skips_hidden_faults: !settings.hidden_faults, edited };
        let observe = &mut |report: &analysis::Report, at| share(report, Some(at));
        analysis::complete(spec, solver, &budget(), &plan, &mut report, observe);
    }
    share(&report, None);
}

pub async fn check(session: Session, Job { revision, replaced, turns, is_edited }: Job) {
    // Whichever job holds a revision last frees it, away from the thread that reads messages.
    spawn_blocking(move || drop(replaced));
    let outcome = run(&session, &revision, &turns, is_edited).await;
    finish(&session, &revision, outcome);
    spawn_blocking(move || drop(revision));
}

fn finish(session: &Session, revision: &Revision, outcome: Result<()>) {
    revision.findings.send_modify(|findings| findings.done = true);
    let report = revision.findings.borrow().report.clone();
    match (outcome, report) {
        (Ok(()), Some(report)) => {
            session
                .workspace()
                .update(revision, false, |board| board.reported(revision.spec(), &report, true));
        }
        (Ok(()), None) => {}
        (Err(error), _) => {
            session.replace_solver();
            let message = format!(
                "the check did not finish: {}; it runs again on the next edit",
                error.message
            );
            let notice = Diagnostic::warning(code::UNDECIDED, Place::default(), message);
            session.workspace().update(revision, false, |board| board.failed(notice));
        }
    }
    if revision.is_current() {
        session.refresh_lenses();
    }
}

async fn run(
    session: &Session,
    revision: &Arc<Revision>,
    turns: &Turns,
    is_edited: bool,
) -> Result<()> {
    let patience = Instant::now() + BENEFIT_OF_THE_DOUBT;
    let turn = turns.lowering.acquire().await;
    if !revision.is_current() {
        return Ok(());
    }
    in_background(revision, |_, _| ()).await?;
    drop(turn);
    session
        .workspace()
        .update(revision, Instant::now() < patience, |board| board.lowered(revision.spec()));
    if !is_edited {
        session.refresh_decorations();
    }

    let analysing = async {
        let _turn = turns.solving.acquire().await;
        if revision.is_current() { in_search(revision, session.analyse).await } else { Ok(()) }
    };
    let losing_patience = async {
        sleep_until(patience).await;
        session.workspace().update(revision, false, |_| {});
        progress::show(session, revision).await;
    };
    let publishing =
        async { tokio::join!(publish_findings(session, revision, patience), losing_patience) };
    tokio::select! {
        biased;
        outcome = analysing => outcome,
        _ = publishing => unreachable!("only the analysis ends"),
    }
}

async fn publish_findings(session: &Session, revision: &Revision, patience: Instant) {
    let mut changes = revision.findings.subscribe();
    let mut has_verdict = false;
    loop {
        let Findings { report, .. } = changes.borrow_and_update().clone();
        if let Some(report) = report {
            let started = Instant::now();
            let patient = started < patience;
            session
                .workspace()
                .update(revision, patient, |board| board.reported(revision.spec(), &report, false));
            sleep(PUBLISHING_PAUSE + started.elapsed() * PAUSE_PER_PUBLISHING).await;
            if !std::mem::replace(&mut has_verdict, true) {
                session.refresh_lenses();
            }
        }
        changes.changed().await.ok();
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc::Receiver;

    use serde_json::{Value, json};
    use tower_lsp::LspService;
    use tower_lsp::lsp_types::{TextDocumentContentChangeEvent, TextDocumentItem, Url};

    use super::*;
    use crate::lsp::outbox::{Outbox, Outgoing};

    fn last_published(queue: &Receiver<Outgoing>) -> Value {
        let Some(Outgoing::Request(last)) = queue.try_iter().last() else { panic!("no message") };
        last.params().unwrap()["diagnostics"].clone()
    }

    #[tokio::test]
    async fn a_panic_is_one_message_and_the_next_edit_is_checked() {
        let (outbox, queue) = Outbox::new();
        let (service, _socket) = LspService::new(|client| Session::new(client, outbox, analyse));
        let mut session = service.inner().clone();
        session.analyse = |revision, spec| {
            assert!(spec.blocks[0].name != "Trap", "sprung");
            analyse(revision, spec);
        };

        let uri = Url::parse("untitled:a").unwrap();
        let item =
            TextDocumentItem::new(uri.clone(), "stlr".into(), 1, "requirement Trap { p }".into());
        let job = session.workspace().open(item).remove(0);
        check(session.clone(), job).await;
        let published = last_published(&queue);
        assert_eq!(published.as_array().unwrap().len(), 1);
        assert!(published[0]["message"].as_str().unwrap().contains("internal error (sprung)"));

        let text = "requirement A { p and not p }".to_owned();
        let change = TextDocumentContentChangeEvent { range: None, range_length: None, text };
        let job = session.workspace().change(&uri, 2, vec![change]).remove(0);
        check(session.clone(), job).await;
        assert_eq!(last_published(&queue)[0]["code"], json!("conflict"));
    }
}
