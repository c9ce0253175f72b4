//! The state that all handlers share.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde_json::Value;
use tower_lsp::Client;
use tower_lsp::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp::lsp_types::request::{
    CodeLensRefresh, InlayHintRefreshRequest, Request, SemanticTokensRefresh,
};
use tower_lsp::lsp_types::{ConfigurationItem, MessageType, Url};

use super::checker::{self, Analyse};
use super::extensions::ThemeParams;
use super::outbox::Outbox;
use super::revision::{Context, Revision};
use super::settings::Settings;
use super::workspace::{Job, Workspace};
use crate::solver::{Options, Solver};
use crate::spec::Spec;

/// Clones share one workspace.
#[derive(Clone)]
pub struct Session {
    pub client: Client,
    pub outbox: Outbox,
    pub analyse: Analyse,
    workspace: Arc<Mutex<Workspace>>,
}

impl Session {
    pub fn new(client: Client, outbox: Outbox) -> Self {
        let workspace = Arc::new(Mutex::new(Workspace::new(outbox.clone())));
        Self { client, outbox, analyse: checker::analyse, workspace }
    }

    /// A handler that panicked has been reported, and must not take the others with it.
    pub fn workspace(&self) -> MutexGuard<'_, Workspace> {
        self.workspace.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn context(&self) -> Arc<Context> {
        self.workspace().context.clone()
    }

    /// Changes the workspace, and checks the files that this affects.
    pub fn change(&self, change: impl FnOnce(&mut Workspace) -> Vec<Job>) {
        let jobs = change(&mut self.workspace());
        for job in jobs {
            tokio::spawn(checker::check(self.clone(), job));
        }
    }

    /// Answers a request from a file's current revision. A file that is not open has no answer.
    pub async fn read<T: Send + 'static>(
        &self,
        uri: &Url,
        answer: impl FnOnce(&Revision, &Spec) -> Option<T> + Send + 'static,
    ) -> Result<Option<T>> {
        let Some(revision) = self.workspace().revision(uri) else { return Ok(None) };
        in_background(&revision, answer).await
    }

    pub fn configure(&self, given: &Value) {
        let (settings, complaints) = Settings::read(given);
        for complaint in complaints {
            self.outbox.tell(MessageType::WARNING, complaint);
        }
        let old = self.context();
        if settings == old.settings {
            return;
        }
        let solver = if settings.engine == old.settings.engine {
            old.solver.clone()
        } else {
            solver(&settings)
        };
        self.change(|workspace| {
            workspace.context =
                Arc::new(Context { support: old.support.clone(), settings, solver });
            workspace.check_all_again()
        });
    }

    pub async fn set_theme(&self, params: ThemeParams) {
        self.workspace().theme = params.theme;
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

    /// After a panic, what the solver remembers cannot be trusted.
    pub fn replace_solver(&self) {
        let mut workspace = self.workspace();
        let context = Arc::make_mut(&mut workspace.context);
        context.solver = solver(&context.settings);
    }

    pub fn refresh_lenses(&self) {
        self.refresh::<CodeLensRefresh>(self.context().support.refresh_lenses);
    }

    /// For when a file has come to mean something else without being edited.
    pub fn refresh_decorations(&self) {
        let support = &self.context().support;
        self.refresh::<InlayHintRefreshRequest>(support.refresh_hints);
        self.refresh::<SemanticTokensRefresh>(support.refresh_tokens);
    }

    fn refresh<R: Request<Params = ()>>(&self, supported: bool) {
        if supported {
            // It has no parameters, and tower-lsp would send `null`, which is not allowed.
            let request =
                tower_lsp::jsonrpc::Request::build(R::METHOD).id(self.client.next_request_id());
            tokio::spawn(tower_service::Service::call(&mut self.client.clone(), request.finish()));
        }
    }
}

fn solver(settings: &Settings) -> Arc<Solver> {
    Arc::new(Solver::new(Options { engine: settings.engine, ..Options::default() }))
}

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
