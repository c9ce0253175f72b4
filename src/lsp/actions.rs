//! Code actions, code lenses, and the commands behind them.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::*;

use super::background::{in_background, refusal};
use super::convert;
use super::extensions::{APPLY, ISOLATE, OPEN_WITNESS, SHOW_WITNESS, Subject};
use super::revision::{Findings, Revision};
use super::session::Session;
use crate::analysis::{self, Status};
use crate::ide::{self, Action};
use crate::spec::{Edit, Spec};
use crate::syntax::Span;

/// How long after an edit a request still waits for the other conflicts and the repairs.
const PATIENCE: Duration = Duration::from_secs(2);
/// The codes whose fixes are repairs, which take solving.
const REPAIRED: [&str; 2] = [analysis::code::CONFLICT, analysis::code::UNREALIZABLE];

pub async fn code_actions(
    session: &Session,
    revision: Arc<Revision>,
    params: CodeActionParams,
) -> Result<CodeActionResponse> {
    let selection = revision.span(params.range);
    let mut report = revision.findings_by(revision.settles, |_| true).await.report;
    let codes = REPAIRED.map(|code| Some(NumberOrString::String(code.to_owned())));
    let is_squiggled = params.context.diagnostics.iter().any(|shown| codes.contains(&shown.code));
    if is_squiggled || report.as_ref().is_some_and(|report| report.isolable().next().is_some()) {
        report = revision.findings_by(revision.settles + PATIENCE, |_| false).await.report;
    }
    let open = session.open_uris();
    let is_wanted = move |action: &CodeAction| {
        let kind = action.kind.as_ref().map_or("", CodeActionKind::as_str);
        let covers =
            |only: &CodeActionKind| format!("{kind}.").starts_with(&format!("{}.", only.as_str()));
        match &params.context.only {
            Some(only) => only.iter().any(covers),
            // Signals can be had for every block, which is no reason to show a light bulb.
            None => {
                kind == "quickfix"
                    || params.context.trigger_kind != Some(CodeActionTriggerKind::AUTOMATIC)
            }
        }
    };
    let list = move |revision: &Revision, spec: &Spec| {
        let actions = ide::actions(spec, report.as_deref(), selection).into_iter();
        let actions = actions.map(|action| code_action(revision, spec, &open, action));
        actions.filter(is_wanted).map(|action| in_supported_form(revision, action)).collect()
    };
    in_background(&revision, list).await
}

fn code_action(revision: &Revision, spec: &Spec, open: &[Url], action: Action) -> CodeAction {
    let (support, title) = (&revision.context.support, action.title());
    let subject = |block: usize| Subject::block(&revision.buffer.uri, &spec.blocks[block].name);
    let mut offered = CodeAction {
        title: title.clone(),
        kind: Some(CodeActionKind::QUICKFIX),
        ..Default::default()
    };
    match action {
        Action::Fix { fix, of, is_likeliest } => {
            offered.edit = Some(edit_of(revision, &fix.edits));
            offered.diagnostics = Some(vec![convert::diagnostic(revision, &spec.files, &of)]);
            // An editor may apply a preferred fix unasked, and a repair changes what is required.
            let is_safe = is_likeliest
                && !REPAIRED.contains(&of.code)
                && of.code != analysis::code::LIKELY_INPUT;
            offered.is_preferred = (support.preferred_actions && is_safe).then_some(true);
        }
        // A command picks the file's name at the last moment, and can open the file afterwards.
        Action::Isolate(members) if support.apply_edit && can_create_file(revision) => {
            offered.command = Some(subject(members[0]).command(ISOLATE, &title));
        }
        Action::Isolate(members) => {
            offered.edit = Some(isolation(revision, spec, open, &members).0)
        }
        Action::Show { block, wanted, .. } => {
            let subject = Subject {
                violating: wanted.violating,
                variant: wanted.variation,
                ..subject(block)
            };
            offered.kind = Some(CodeActionKind::new("source.stlr.signal"));
            offered.command = Some(subject.command(witness_command(revision), &title));
        }
    }
    offered
}

/// An older client takes only commands. One that cannot be sent edits either gets the action as
/// it is, since nothing else could work.
fn in_supported_form(revision: &Revision, action: CodeAction) -> CodeActionOrCommand {
    let support = &revision.context.support;
    match (&action.command, &action.edit) {
        _ if support.action_literals => action.into(),
        (Some(command), _) => command.clone().into(),
        (None, Some(edit)) if support.apply_edit => {
            Command::new(action.title.clone(), APPLY.to_owned(), Some(vec![json!(edit)])).into()
        }
        _ => action.into(),
    }
}

pub async fn code_lenses(revision: Arc<Revision>) -> Result<Vec<CodeLens>> {
    if !revision.context.settings.code_lens {
        return Ok(Vec::new());
    }
    let Findings { report, done, .. } = revision.findings_by(revision.settles, |_| false).await;
    let list = move |revision: &Revision, spec: &Spec| {
        let lens = |(index, block): (usize, &crate::spec::Block)| {
            let command = match report.as_ref().map(|report| &report.statuses[index]) {
                Some(Status::Conflicting(_)) if revision.context.support.apply_edit => ISOLATE,
                _ => witness_command(revision),
            };
            let title = ide::lens(spec, report.as_deref(), done, index);
            let command =
                Subject::block(&revision.buffer.uri, &block.name).command(command, &title);
            CodeLens {
                range: revision.range(Span::at(block.place.span.start)),
                command: Some(command),
                data: None,
            }
        };
        ide::own_blocks(spec).map(lens).collect()
    };
    in_background(&revision, list).await
}

impl Session {
    pub async fn execute(&self, command: &str, argument: Value) -> Result<()> {
        let invalid = |error: serde_json::Error| Error::invalid_params(error.to_string());
        match command {
            ISOLATE => self.isolate(serde_json::from_value(argument).map_err(invalid)?).await,
            OPEN_WITNESS => {
                self.open_witness(serde_json::from_value(argument).map_err(invalid)?).await
            }
            APPLY => self.apply(serde_json::from_value(argument).map_err(invalid)?).await,
            _ => Err(Error::invalid_params(format!("There is no command {command}."))),
        }
    }

    pub fn show_document(&self, uri: Url) {
        if self.context().support.show_document {
            let params =
                ShowDocumentParams { uri, external: None, take_focus: Some(true), selection: None };
            let client = self.client.clone();
            tokio::spawn(async move { client.show_document(params).await });
        }
    }

    /// Isolates the conflict of the subject's block, or else the file's first.
    async fn isolate(&self, subject: Subject) -> Result<()> {
        let revision = self.revision_of(&subject)?;
        let deadline = revision.settles + PATIENCE;
        let report = revision.findings_by(deadline, |_| false).await.report;
        let report = report
            .ok_or_else(|| refusal("The file is still being checked. Try again in a moment."))?;
        let open = self.open_uris();
        let prepare = move |revision: &Revision, spec: &Spec| {
            let named = |member: &usize| Some(&spec.blocks[*member].name) == subject.block.as_ref();
            let all = || report.isolable();
            let at_cursor =
                || ide::conflict_at(spec, &report, Span::at(revision.offset(subject.position?)));
            let members = all()
                .find(|members| members.iter().any(named))
                .or_else(at_cursor)
                .or(all().next())?;
            Some(isolation(revision, spec, &open, members))
        };
        let prepared = in_background(&revision, prepare).await?;
        let (edit, created) =
            prepared.ok_or_else(|| refusal("This file has no conflict to isolate."))?;
        if !revision.is_current() {
            return Err(refusal("The file has changed meanwhile. Try again."));
        }
        self.apply(edit).await?;
        created.into_iter().for_each(|uri| self.show_document(uri));
        Ok(())
    }

    async fn apply(&self, edit: WorkspaceEdit) -> Result<()> {
        if !self.context().support.apply_edit {
            return Err(refusal("This editor takes no edits from a server. Use the code action."));
        }
        // In a task of its own, because tower-lsp panics if a pending request is dropped.
        let client = self.client.clone();
        let answer = tokio::spawn(async move { client.apply_edit(edit).await });
        match answer.await.map_err(|_| Error::internal_error())?? {
            ApplyWorkspaceEditResponse { applied: true, .. } => Ok(()),
            ApplyWorkspaceEditResponse { failure_reason, .. } => {
                let reason = failure_reason.map(|reason| format!(": {reason}")).unwrap_or_default();
                Err(refusal(format!("The editor did not apply the change{reason}.")))
            }
        }
    }

    fn open_uris(&self) -> Vec<Url> {
        self.workspace().revisions().map(|revision| revision.buffer.uri.clone()).collect()
    }
}

/// The edit that isolates a conflict, and the file that it creates, if it does.
fn isolation(
    revision: &Revision,
    spec: &Spec,
    open: &[Url],
    members: &[usize],
) -> (WorkspaceEdit, Option<Url>) {
    let source = revision.buffer.path.as_deref().filter(|_| can_create_file(revision));
    let Some(uri) = source.and_then(|source| unused_name(source, open)) else {
        return (edit_of(revision, &analysis::comment_out(spec, members)), None);
    };
    let options = CreateFileOptions { overwrite: Some(false), ignore_if_exists: Some(false) };
    let create = CreateFile { uri: uri.clone(), options: Some(options), annotation_id: None };
    let text = TextEdit::new(Range::default(), analysis::isolate(spec, members));
    let changes = DocumentChanges::Operations(vec![
        DocumentChangeOperation::Op(ResourceOp::Create(create)),
        DocumentChangeOperation::Edit(convert::document_edit(uri.clone(), None, vec![text])),
    ]);
    (WorkspaceEdit { document_changes: Some(changes), ..Default::default() }, Some(uri))
}

fn can_create_file(revision: &Revision) -> bool {
    revision.context.support.create_files && revision.buffer.path.is_some()
}

/// A name beside the source that no file has, on disk or in the editor.
fn unused_name(source: &Path, open: &[Url]) -> Option<Url> {
    let suffixes =
        ["conflict.stlr".to_owned()].into_iter().chain((2..).map(|n| format!("conflict-{n}.stlr")));
    let is_open =
        |path: &Path| open.iter().any(|uri| uri.to_file_path().is_ok_and(|at| at == path));
    let mut paths = suffixes.map(|suffix| source.with_extension(suffix)).take(10_000);
    Url::from_file_path(paths.find(|path| path.symlink_metadata().is_err() && !is_open(path))?).ok()
}

fn edit_of(revision: &Revision, edits: &[Edit]) -> WorkspaceEdit {
    let edits = edits.iter().map(|edit| (revision, edit.place, &*edit.text));
    convert::workspace_edit(&revision.context.support, edits)
}

fn witness_command(revision: &Revision) -> &'static str {
    if revision.context.support.witness_view { SHOW_WITNESS } else { OPEN_WITNESS }
}
