//! What makes files be checked again: edits, settings, and included files on disk.

use std::sync::Arc;
use std::time::Duration;

use serde_json::Value;
use tokio::task::spawn_blocking;
use tower_lsp::lsp_types::{ConfigurationItem, MessageType};

use super::checker;
use super::revision::{Context, Revision};
use super::session::Session;
use super::settings::Settings;
use super::workspace::{Job, Workspace};

/// Not every client watches files, and none watches those outside its workspace.
const POLLING_INTERVAL: Duration = Duration::from_millis(400);

impl Session {
    /// Changes the workspace, and checks the files that this affects.
    pub fn change(&self, change: impl FnOnce(&mut Workspace) -> Vec<Job>) {
        let jobs = change(&mut self.workspace());
        for job in jobs {
            tokio::spawn(checker::check(self.clone(), job));
        }
    }

    /// Takes settings in place of the last ones. Those that it leaves out are as at the start.
    pub fn configure(&self, given: &Value) {
        let old = self.context();
        let (settings, complaints) = Settings::read(given, &old.initial);
        for complaint in complaints {
            self.outbox.tell(MessageType::WARNING, complaint);
        }
        if settings == old.settings {
            return;
        }
        let is_same_engine = settings.engine == old.settings.engine;
        let solver = if is_same_engine { old.solver.clone() } else { settings.solver() };
        self.change(|workspace| {
            workspace.context = Arc::new(Context { settings, solver, ..Context::clone(&old) });
            workspace.check_again(|_| true)
        });
    }

    pub fn pull_settings(&self) {
        if !self.context().support.pull_settings {
            return;
        }
        let session = self.clone();
        tokio::spawn(async move {
            let section = ConfigurationItem { scope_uri: None, section: Some("stlr".to_owned()) };
            let answers = session.client.configuration(vec![section]).await.unwrap_or_default();
            if let Some(given) = answers.first().filter(|given| given.is_object()) {
                session.configure(given);
            }
        });
    }

    pub async fn follow_the_disk(self) {
        loop {
            tokio::time::sleep(POLLING_INTERVAL).await;
            self.catch_up_with_the_disk().await;
        }
    }

    /// Checks the files again whose includes have changed on disk.
    pub async fn catch_up_with_the_disk(&self) {
        let mut revisions = Vec::from_iter(self.workspace().revisions().cloned());
        revisions.retain(|revision| revision.has_read_the_disk());
        if revisions.is_empty() {
            return;
        }
        let outdated = move || Vec::from_iter(revisions.into_iter().filter(|r| r.is_outdated()));
        let outdated = spawn_blocking(outdated).await.unwrap_or_default();
        let is_outdated = |now: &Revision| outdated.iter().any(|old| std::ptr::eq(&**old, now));
        self.change(|workspace| workspace.check_again(is_outdated));
    }
}
