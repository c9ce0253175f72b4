//! The open files. All that is published goes through here under one lock, so nothing is ever
//! published for a revision that has been replaced.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tokio::sync::Semaphore;
use tower_lsp::lsp_types::notification::PublishDiagnostics;
use tower_lsp::lsp_types::{
    self as lsp, PublishDiagnosticsParams, TextDocumentContentChangeEvent, TextDocumentItem, Url,
};

use super::board::Board;
use super::buffer::{Buffer, Key};
use super::convert;
use super::extensions::Status;
use super::outbox::Outbox;
use super::revision::{Context, Revision};
use crate::ide;
use crate::render::Theme;
use crate::spec::FileId;
use crate::syntax::{Dialect, Document};

/// A revision that is waiting to be checked.
pub struct Job {
    pub revision: Arc<Revision>,
    /// Freeing a large specification takes time, so it is left to the job.
    pub replaced: Arc<Revision>,
    pub turns: Arc<Turns>,
    /// False if something outside the file has changed instead.
    pub is_edited: bool,
}

/// Keep one file's abandoned work from piling up while the user types.
pub struct Turns {
    pub lowering: Semaphore,
    /// Two, so that a check need not wait for the last one to notice that it is cancelled.
    pub solving: Semaphore,
}

struct OpenFile {
    revision: Arc<Revision>,
    turns: Arc<Turns>,
    is_mltl: bool,
    board: Board,
    /// The verdict, whether it was final, and realizability, as last reported for this revision.
    reported: Option<(String, bool, Option<bool>)>,
    /// The files that its diagnostics were last published in.
    reach: BTreeMap<Key, Url>,
}

pub struct Workspace {
    pub context: Arc<Context>,
    pub folders: Vec<PathBuf>,
    /// Of the pictures in hovers.
    pub theme: Theme,
    outbox: Outbox,
    files: BTreeMap<Key, OpenFile>,
    published: HashMap<Key, PublishDiagnosticsParams>,
}

impl Workspace {
    pub fn new(outbox: Outbox) -> Self {
        let (context, folders, theme, files, published) = Default::default();
        Self { context, folders, theme, outbox, files, published }
    }

    pub fn revision(&self, uri: &Url) -> Option<Arc<Revision>> {
        self.files.get(&Key::of(uri)).map(|file| file.revision.clone())
    }

    pub fn revisions(&self) -> impl Iterator<Item = &Arc<Revision>> {
        self.files.values().map(|file| &file.revision)
    }

    pub fn buffers(&self) -> Arc<[Buffer]> {
        self.revisions().map(|revision| revision.buffer.clone()).collect()
    }

    pub fn open(&mut self, item: TextDocumentItem) -> Vec<Job> {
        let TextDocumentItem { uri, language_id, version, text } = item;
        let (key, is_mltl) = (Key::of(&uri), language_id == "mltl");
        let document = Document::new(&text, dialect(&uri, is_mltl, &text));
        let buffer = Buffer::new(uri, Some(version), document, &self.folders);
        let board = Board::new(&buffer);
        let revision =
            Arc::new(Revision::new(buffer.clone(), Arc::default(), self.context.clone(), None));
        let turns = Arc::new(Turns { lowering: Semaphore::new(1), solving: Semaphore::new(2) });
        let mut file =
            OpenFile { revision, turns, is_mltl, board, reported: None, reach: BTreeMap::new() };
        if let Some(old) = self.files.remove(&key) {
            old.revision.budget.cancel();
            file.reach = old.reach;
        }
        self.published.remove(&key);
        self.files.insert(key, file);
        self.revise(buffer)
    }

    pub fn change(
        &mut self,
        uri: &Url,
        version: i32,
        changes: Vec<TextDocumentContentChangeEvent>,
    ) -> Vec<Job> {
        let Some(file) = self.files.get_mut(&Key::of(uri)) else {
            tracing::warn!("ignoring a change to {uri}, which is not open");
            return Vec::new();
        };
        let mut buffer = Buffer { version: Some(version), ..file.revision.buffer.clone() };
        let document = &mut buffer.document;
        for TextDocumentContentChangeEvent { range, text, .. } in changes {
            let (span, text) = match range {
                Some(range) => (self.context.support.encoding.span(document.rope(), range), &*text),
                None => convert::difference(&document.rope().to_string(), &text),
            };
            document.edit(span, text);
        }
        // Where the extension does not decide the dialect, the first words do.
        if !uri.path().ends_with(".stlr") {
            let text = document.rope().to_string();
            let now = dialect(uri, file.is_mltl, &text);
            if now != document.dialect() {
                *document = Document::new(&text, now);
            }
        }
        let is_worth_showing = file.board.edit(document);
        let jobs = self.revise(buffer);
        if is_worth_showing {
            self.publish(uri);
        }
        jobs
    }

    pub fn close(&mut self, uri: &Url) -> Vec<Job> {
        let Some(file) = self.files.remove(&Key::of(uri)) else { return Vec::new() };
        file.revision.budget.cancel();
        let path = file.revision.buffer.path.as_deref();
        let jobs = self.check_again(|other| path.is_some_and(|path| other.may_include(path)));
        file.reach.values().chain([uri]).for_each(|target| self.publish_in(target));
        jobs
    }

    pub fn check_again(&mut self, is_affected: impl Fn(&Revision) -> bool) -> Vec<Job> {
        self.renew(None, is_affected)
    }

    /// Changes a revision's board, if it is still the current one. Publishes the result, unless
    /// the caller is patient and that would only make squiggles blink.
    pub fn update(&mut self, revision: &Revision, patient: bool, change: impl FnOnce(&mut Board)) {
        let uri = &revision.buffer.uri;
        let Some(file) = self.files.get_mut(&Key::of(uri)).filter(|_| revision.is_current()) else {
            return;
        };
        change(&mut file.board);
        if !(patient && file.board.would_blink()) {
            self.publish(uri);
        }
    }

    fn revise(&mut self, edited: Buffer) -> Vec<Job> {
        let path = edited.path.clone();
        self.renew(Some(edited), |other| {
            path.as_deref().is_some_and(|path| other.may_include(path))
        })
    }

    /// Gives a new revision to the edited file, and to the others that are affected.
    fn renew(
        &mut self,
        edited: Option<Buffer>,
        is_affected: impl Fn(&Revision) -> bool,
    ) -> Vec<Job> {
        let edit_of = |uri: &Url| edited.as_ref().filter(|edited| edited.uri == *uri);
        let latest =
            self.revisions().map(|old| edit_of(&old.buffer.uri).unwrap_or(&old.buffer).clone());
        let open = Arc::<[Buffer]>::from_iter(latest);
        let mut jobs = Vec::new();
        for (file, buffer) in self.files.values_mut().zip(&*open) {
            let is_edited = edit_of(&buffer.uri).is_some();
            if !is_edited {
                if !is_affected(&file.revision) {
                    continue;
                }
                file.board.restart();
            }
            file.revision.budget.cancel();
            let next = Revision::new(
                buffer.clone(),
                open.clone(),
                self.context.clone(),
                Some(&file.revision),
            );
            let replaced = std::mem::replace(&mut file.revision, Arc::new(next));
            file.reported = None;
            file.report_status(&self.outbox);
            jobs.push(Job {
                revision: file.revision.clone(),
                replaced,
                turns: file.turns.clone(),
                is_edited,
            });
        }
        jobs
    }

    /// Publishes a file's diagnostics, some of which may lie in the files that it includes.
    fn publish(&mut self, uri: &Url) {
        let Some(file) = self.files.get_mut(&Key::of(uri)) else { return };
        let files = BTreeSet::from_iter(file.board.diagnostics().map(|found| found.place.file));
        let names = files.into_iter().filter_map(|id| file.revision.name_of(&file.board.files, id));
        let reach = names.map(|(uri, _)| uri).chain([uri.clone()]).map(|uri| (Key::of(&uri), uri));
        let reach = BTreeMap::from_iter(reach);
        let mut targets = std::mem::replace(&mut file.reach, reach.clone());
        targets.extend(reach);
        file.board.mark_shown();
        targets.values().for_each(|target| self.publish_in(target));
        if let Some(file) = self.files.get_mut(&Key::of(uri)) {
            file.report_status(&self.outbox);
        }
    }

    /// Publishes what all open files have to say of one file, unless the editor has just that.
    fn publish_in(&mut self, target: &Url) {
        let mut diagnostics: Vec<lsp::Diagnostic> = Vec::new();
        let mut seen = BTreeSet::new();
        let key = Key::of(target);
        let own = self.files.get(&key);
        let others =
            self.files.iter().filter(|(of, file)| **of != key && file.reach.contains_key(&key));
        for OpenFile { revision, board, .. } in own.into_iter().chain(others.map(|(_, file)| file))
        {
            let is_target = |id: &FileId| {
                revision.name_of(&board.files, *id).is_some_and(|name| Key::of(&name.0) == key)
            };
            let id = (0..board.files.len()).map(FileId).find(is_target);
            // A file and those that include it find the same faults in it.
            let here = board.diagnostics().filter(|found| Some(found.place.file) == id);
            let new = here.filter(|found| seen.insert((found.place.span, &found.message)));
            diagnostics.extend(new.map(|found| convert::diagnostic(revision, &board.files, found)));
        }
        let version = own.and_then(|file| file.revision.buffer.version);
        let params = PublishDiagnosticsParams {
            uri: own.map_or(target, |file| &file.revision.buffer.uri).clone(),
            diagnostics,
            version,
        };
        if self.published.remove(&key).as_ref() != Some(&params) {
            self.outbox.notify::<PublishDiagnostics>(params.clone());
        }
        if own.is_some() || !params.diagnostics.is_empty() {
            self.published.insert(key, params);
        }
    }
}

impl OpenFile {
    fn report_status(&mut self, outbox: &Outbox) {
        let Revision { buffer, context, findings, .. } = &*self.revision;
        let verdict =
            self.board.verdict.map_or("checking".to_owned(), |verdict| verdict.to_string());
        let report = findings.borrow().report.clone();
        let realizable = report.as_ref().and_then(|report| report.is_realizable());
        let (done, now) = (self.board.done, Some((verdict.clone(), self.board.done, realizable)));
        if context.support.status && std::mem::replace(&mut self.reported, now.clone()) != now {
            let message =
                report.as_deref().map(|report| ide::summary(self.revision.spec(), report));
            let undecided = report.map_or(0, |report| report.given_up().count());
            let message = message.unwrap_or_default();
            let (uri, version) = (buffer.uri.clone(), buffer.version.unwrap_or_default());
            outbox.notify::<Status>(Status {
                uri,
                version,
                verdict,
                message,
                done,
                undecided,
                realizable,
            });
        }
    }
}

fn dialect(uri: &Url, is_mltl: bool, text: &str) -> Dialect {
    if is_mltl { Dialect::Mltl } else { Dialect::of(Some(Path::new(uri.path())), text) }
}
