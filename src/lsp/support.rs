//! What the client says that it can do. The server uses nothing else.

use serde_json::Value;
use tower_lsp::lsp_types::ClientCapabilities;

use super::positions::Encoding;

#[derive(Clone, Debug, Default)]
pub struct Support {
    pub encoding: Encoding,
    pub markdown_hover: bool,
    pub snippets: bool,
    pub nested_symbols: bool,
    /// Kinds of completion beyond the protocol's first eighteen.
    pub all_completion_kinds: bool,
    pub related_information: bool,
    pub unnecessary_tag: bool,
    pub action_literals: bool,
    pub preferred_actions: bool,
    pub prepare_rename: bool,
    pub apply_edit: bool,
    pub versioned_edits: bool,
    pub create_files: bool,
    pub show_document: bool,
    pub progress: bool,
    pub pull_settings: bool,
    pub watch_settings: bool,
    pub watch_files: bool,
    pub refresh_lenses: bool,
    pub refresh_hints: bool,
    pub refresh_tokens: bool,
    /// It wants `stlr/status`.
    pub status: bool,
    /// Its hovers can show a picture.
    pub svg: bool,
    /// It has the command `stlr.showWitness`.
    pub witness_view: bool,
    /// Its hovers can link to that command.
    pub command_links: bool,
}

impl Support {
    pub fn new(capabilities: &ClientCapabilities) -> Self {
        let stated = serde_json::to_value(capabilities).unwrap_or_default();
        let at = |path: &str| stated.pointer(path).unwrap_or(&Value::Null);
        let has = |path: &str| !matches!(at(path), Value::Null | Value::Bool(false));
        let lists =
            |path, value: Value| at(path).as_array().is_some_and(|all| all.contains(&value));
        let encodings = capabilities.general.as_ref().and_then(|g| g.position_encodings.as_deref());
        Self {
            encoding: Encoding::choose(encodings.unwrap_or_default()),
            markdown_hover: at("/textDocument/hover/contentFormat/0") == "markdown",
            snippets: has("/textDocument/completion/completionItem/snippetSupport"),
            nested_symbols: has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            all_completion_kinds: has("/textDocument/completion/completionItemKind/valueSet"),
            related_information: has("/textDocument/publishDiagnostics/relatedInformation"),
            unnecessary_tag: lists(
                "/textDocument/publishDiagnostics/tagSupport/valueSet",
                1.into(),
            ),
            action_literals: has("/textDocument/codeAction/codeActionLiteralSupport"),
            preferred_actions: has("/textDocument/codeAction/isPreferredSupport"),
            prepare_rename: has("/textDocument/rename/prepareSupport"),
            apply_edit: has("/workspace/applyEdit"),
            versioned_edits: has("/workspace/workspaceEdit/documentChanges"),
            create_files: lists("/workspace/workspaceEdit/resourceOperations", "create".into()),
            show_document: has("/window/showDocument/support"),
            progress: has("/window/workDoneProgress"),
            pull_settings: has("/workspace/configuration"),
            watch_settings: has("/workspace/didChangeConfiguration/dynamicRegistration"),
            watch_files: has("/workspace/didChangeWatchedFiles/dynamicRegistration"),
            refresh_lenses: has("/workspace/codeLens/refreshSupport"),
            refresh_hints: has("/workspace/inlayHint/refreshSupport"),
            refresh_tokens: has("/workspace/semanticTokens/refreshSupport"),
            status: has("/experimental/stlr/status"),
            svg: has("/experimental/stlr/svg"),
            witness_view: has("/experimental/stlr/witnessView"),
            command_links: has("/experimental/stlr/commandLinks"),
        }
    }
}
