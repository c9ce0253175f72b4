//! The state that all handlers share.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tower_lsp::Client;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::Url;
use tower_lsp::lsp_types::request::{
    CodeLensRefresh, InlayHintRefreshRequest, Request, SemanticTokensRefresh,
};

use super::background::in_background;
use super::extensions::ThemeParams;
use super::outbox::Outbox;
use super::revision::{Context, Revision};
use super::workspace::Workspace;
use crate::spec::Spec;

/// Puts what it finds in `Revision::findings`. A test replaces it.
pub type Analyse = fn(&Revision, &Spec);

/// Clones share one workspace.
#[derive(Clone)]
pub struct Session {
    pub client: Client,
    pub outbox: Outbox,
    pub analyse: Analyse,
    workspace: Arc<Mutex<Workspace>>,
}

impl Session {
    pub fn new(client: Client, outbox: Outbox, analyse: Analyse) -> Self {
        let workspace = Arc::new(Mutex::new(Workspace::new(outbox.clone())));
        Self { client, outbox, analyse, workspace }
    }

    /// A handler that panicked has been reported, and must not take the others with it.
    pub fn workspace(&self) -> MutexGuard<'_, Workspace> {
        self.workspace.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn context(&self) -> Arc<Context> {
        self.workspace().context.clone()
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

    pub async fn set_theme(&self, params: ThemeParams) {
        self.workspace().theme = params.theme;
    }

    /// After a panic, what the solver remembers cannot be trusted.
    pub fn replace_solver(&self) {
        let mut workspace = self.workspace();
        let context = Arc::make_mut(&mut workspace.context);
        context.solver = context.settings.solver();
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
