//! Each method of the protocol, handed to the feature that answers it.

use std::sync::Arc;

use serde_json::Value;
use tower_lsp::LanguageServer;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;

use super::background::{in_background, refusal};
use super::buffer::path_of;
use super::revision::Revision;
use super::session::Session;
use super::settings::Settings;
use super::support::Support;
use super::{actions, capabilities, convert, hover};
use crate::ide;
use crate::spec::{FileId, Spec};
use crate::syntax::{self, Span};

#[tower_lsp::async_trait]
impl LanguageServer for Session {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let support = Support::new(&params.capabilities);
        let capabilities = capabilities::capabilities(&support);
        let folders = params.workspace_folders.iter().flatten().map(|folder| &folder.uri);
        self.workspace().folders = folders.chain(&params.root_uri).filter_map(path_of).collect();
        Arc::make_mut(&mut self.workspace().context).support = support;
        self.configure(&params.initialization_options.unwrap_or_default());
        let initial = self.context().settings.clone();
        Arc::make_mut(&mut self.workspace().context).initial = initial;
        tokio::spawn(self.clone().follow_the_disk());
        let about =
            ServerInfo { name: "stlr".into(), version: Some(env!("CARGO_PKG_VERSION").into()) };
        Ok(InitializeResult { capabilities, server_info: Some(about) })
    }

    async fn initialized(&self, _: InitializedParams) {
        self.pull_settings();
        let (client, wanted) =
            (self.client.clone(), capabilities::registrations(&self.context().support));
        if !wanted.is_empty() {
            tokio::spawn(async move { client.register_capability(wanted).await });
        }
    }

    async fn shutdown(&self) -> Result<()> {
        Ok(())
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        if Settings::are_in(&params.settings) {
            self.configure(&params.settings);
        } else {
            self.pull_settings();
        }
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        let [added, removed] = [params.event.added, params.event.removed].map(|folders| {
            Vec::from_iter(folders.iter().filter_map(|folder| path_of(&folder.uri)))
        });
        let folders = &mut self.workspace().folders;
        folders.retain(|folder| !removed.contains(folder));
        folders.extend(added);
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        self.change(|workspace| workspace.open(params.text_document));
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        let VersionedTextDocumentIdentifier { uri, version } = params.text_document;
        self.change(|workspace| workspace.change(&uri, version, params.content_changes));
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.change(|workspace| workspace.close(&params.text_document.uri));
    }

    async fn did_change_watched_files(&self, _: DidChangeWatchedFilesParams) {
        self.change(|workspace| workspace.check_again(Revision::is_outdated));
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        let at = params.text_document_position_params;
        let Some(revision) = self.workspace().revision(&at.text_document.uri) else {
            return Ok(None);
        };
        let theme = self.workspace().theme;
        hover::hover(revision, at.position, theme).await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        let Some(revision) = self.workspace().revision(&params.text_document.uri) else {
            return Ok(None);
        };
        actions::code_actions(self, revision, params).await.map(Some)
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        let Some(revision) = self.workspace().revision(&params.text_document.uri) else {
            return Ok(None);
        };
        actions::code_lenses(revision).await.map(Some)
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        let argument = params.arguments.into_iter().next().unwrap_or_default();
        self.execute(&params.command, argument).await.map(|()| None)
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        self.read_at(params.text_document_position, |revision, spec, offset| {
            let (typed, found) = ide::completions(spec, offset);
            let (support, range) = (&revision.context.support, revision.range(typed));
            let item = |(rank, found)| convert::completion(support, range, rank, found);
            Some(Vec::from_iter(found.into_iter().enumerate().map(item)).into())
        })
        .await
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Result<Option<SignatureHelp>> {
        self.read_at(params.text_document_position_params, |_, spec, offset| {
            ide::signature(spec, offset).map(convert::signature)
        })
        .await
    }

    async fn goto_definition(
        &self,
        params: GotoDefinitionParams,
    ) -> Result<Option<GotoDefinitionResponse>> {
        self.read_at(params.text_document_position_params, |revision, spec, offset| {
            let places = ide::definitions(spec, offset).into_iter();
            Some(
                Vec::from_iter(
                    places.filter_map(|at| convert::location(revision, &spec.files, at)),
                )
                .into(),
            )
        })
        .await
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        self.read_with_neighbours(params.text_document_position, move |revisions, specs, offset| {
            let found = ide::references(specs, offset).into_iter();
            let wanted =
                found.filter(|found| params.context.include_declaration || !found.is_definition);
            let locate = |at: ide::Occurrence| {
                convert::location(revisions[at.spec], &specs[at.spec].files, at.place)
            };
            Some(wanted.filter_map(locate).collect())
        })
        .await
    }

    async fn document_highlight(
        &self,
        params: DocumentHighlightParams,
    ) -> Result<Option<Vec<DocumentHighlight>>> {
        self.read_at(params.text_document_position_params, |revision, spec, offset| {
            let found = ide::references(&[spec], offset).into_iter();
            let highlight = |found: ide::Occurrence| DocumentHighlight {
                range: revision.range(found.place.span),
                kind: Some(if found.is_definition {
                    DocumentHighlightKind::WRITE
                } else {
                    DocumentHighlightKind::READ
                }),
            };
            Some(found.filter(|found| found.place.file == FileId::ROOT).map(highlight).collect())
        })
        .await
    }

    async fn prepare_rename(
        &self,
        params: TextDocumentPositionParams,
    ) -> Result<Option<PrepareRenameResponse>> {
        self.read_at(params, |revision, spec, offset| {
            Some(PrepareRenameResponse::Range(revision.range(ide::renamable(spec, offset)?)))
        })
        .await
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        let renamed = self.read_with_neighbours(
            params.text_document_position,
            move |revisions, specs, offset| {
                Some(ide::rename(specs, offset, &params.new_name).map(|(found, text)| {
                    let edits = found.iter().map(|at| (revisions[at.spec], at.place, &*text));
                    convert::workspace_edit(&revisions[0].context.support, edits)
                }))
            },
        );
        renamed.await?.transpose().map_err(refusal)
    }

    async fn document_symbol(
        &self,
        params: DocumentSymbolParams,
    ) -> Result<Option<DocumentSymbolResponse>> {
        self.read(&params.text_document.uri, |revision, spec| {
            let entries = ide::outline(spec);
            Some(if revision.context.support.nested_symbols {
                DocumentSymbolResponse::Nested(
                    entries.iter().filter_map(|e| convert::symbol(revision, e)).collect(),
                )
            } else {
                DocumentSymbolResponse::Flat(
                    entries.iter().filter_map(|e| convert::symbol(revision, e)).collect(),
                )
            })
        })
        .await
    }

    async fn symbol(
        &self,
        params: WorkspaceSymbolParams,
    ) -> Result<Option<Vec<SymbolInformation>>> {
        let mut found = Vec::new();
        let open = Vec::from_iter(self.workspace().revisions().cloned());
        for revision in open {
            let query = params.query.to_lowercase();
            let search = move |revision: &Revision, spec: &Spec| {
                let matching = ide::outline(spec)
                    .into_iter()
                    .filter(|e| e.name.to_lowercase().contains(&query));
                Vec::from_iter(matching.filter_map(|entry| convert::symbol(revision, &entry)))
            };
            found.append(&mut in_background(&revision, search).await?);
        }
        Ok(Some(found))
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        self.read(&params.text_document.uri, |revision, _| {
            let ranges =
                ide::folds(&revision.buffer.document).into_iter().map(|fold| FoldingRange {
                    start_line: fold.first as u32,
                    end_line: fold.last as u32,
                    kind: fold.is_comment.then_some(FoldingRangeKind::Comment),
                    ..Default::default()
                });
            Some(ranges.collect())
        })
        .await
    }

    async fn semantic_tokens_full(
        &self,
        params: SemanticTokensParams,
    ) -> Result<Option<SemanticTokensResult>> {
        self.read(&params.text_document.uri, |revision, spec| {
            Some(
                convert::semantic_tokens(revision, ide::highlights(spec, Span::new(0, usize::MAX)))
                    .into(),
            )
        })
        .await
    }

    async fn semantic_tokens_range(
        &self,
        params: SemanticTokensRangeParams,
    ) -> Result<Option<SemanticTokensRangeResult>> {
        self.read(&params.text_document.uri, move |revision, spec| {
            Some(
                convert::semantic_tokens(
                    revision,
                    ide::highlights(spec, revision.span(params.range)),
                )
                .into(),
            )
        })
        .await
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        self.read(&params.text_document.uri, move |revision, spec| {
            let mut hints = ide::inlay_hints(spec, revision.span(params.range));
            hints.retain(|_| revision.context.settings.inlay_hints);
            let hints = hints.into_iter().map(|hint| InlayHint {
                position: revision.range(Span::at(hint.offset)).start,
                label: hint.label.into(),
                kind: None,
                text_edits: None,
                tooltip: None,
                padding_left: Some(true),
                padding_right: None,
                data: None,
            });
            Some(hints.collect())
        })
        .await
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        self.read(&params.text_document.uri, |revision, _| {
            let document = &revision.buffer.document;
            let (old, new) = (document.rope().to_string(), syntax::format(document)?);
            let (span, text) = convert::difference(&old, &new);
            Some(Vec::from_iter(
                (old != new).then(|| TextEdit::new(revision.range(span), text.to_owned())),
            ))
        })
        .await
    }
}

impl Session {
    async fn read_at<T: Send + 'static>(
        &self,
        at: TextDocumentPositionParams,
        answer: impl FnOnce(&Revision, &Spec, usize) -> Option<T> + Send + 'static,
    ) -> Result<Option<T>> {
        let at_offset = move |revision: &Revision, spec: &Spec| {
            answer(revision, spec, revision.offset(at.position))
        };
        self.read(&at.text_document.uri, at_offset).await
    }
}
