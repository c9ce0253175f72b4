//! What the editor should show for one open file, and when showing it would only make it blink.

use std::collections::BTreeSet;

use super::buffer::Buffer;
use crate::analysis::{Report, Verdict};
use crate::ide::{carry, errors_behind_includes, squiggles};
use crate::spec::{Diagnostic, FileId, Severity, SourceFile, Spec, code, syntax_diagnostics};
use crate::syntax::Document;

/// More syntax errors than this wait for the lowering, which limits how many are shown.
const MOST_EARLY_ERRORS: usize = 20;

#[derive(Default)]
pub struct Board {
    /// What the places of the diagnostics refer to.
    pub files: Vec<SourceFile>,
    pub verdict: Option<Verdict>,
    pub done: bool,
    /// The front end's.
    front: Vec<Diagnostic>,
    /// The analyses'.
    found: Vec<Diagnostic>,
    /// Found before an edit, and still true.
    carried: Vec<Diagnostic>,
    /// The gist of what the editor has.
    shown: Gist,
    /// Whether an edit has taken away findings that the check may well bring back.
    in_doubt: bool,
    /// See `Buffer::is_foreign`.
    is_foreign: bool,
    is_unsaved: bool,
}

#[derive(Default)]
struct Gist {
    front: Vec<String>,
    found: BTreeSet<(&'static str, Option<String>)>,
    verdict: Option<Verdict>,
}

impl Board {
    pub fn new(buffer: &Buffer) -> Self {
        let root = SourceFile { path: buffer.path.clone(), document: buffer.document.clone() };
        let (is_foreign, is_unsaved) = (buffer.is_foreign(), buffer.path.is_none());
        Self { files: vec![root], is_foreign, is_unsaved, ..Self::default() }
    }

    /// Starts again after an edit. Returns whether to publish at once: if the syntax errors have
    /// changed, or if nothing that is shown has to wait for the check to confirm it.
    pub fn edit(&mut self, document: &Document) -> bool {
        let old = std::mem::replace(&mut self.files[0].document, document.clone());
        let analysed = Vec::from_iter(self.analysed().cloned());
        let mut front = carry(&self.front, &old, document);
        let (before, errors) = (syntax_diagnostics(&old), syntax_diagnostics(document));
        let changed = !errors.iter().map(|e| &e.message).eq(before.iter().map(|e| &e.message));
        let only_syntax = self.front.iter().all(|diagnostic| diagnostic.code == code::SYNTAX);
        front.retain(|diagnostic| ![code::SYNTAX, code::LIMIT].contains(&diagnostic.code));
        front.extend(errors.into_iter().take(MOST_EARLY_ERRORS));

        self.restart();
        self.front = front;
        self.carried = carry(&analysed, &old, document);
        self.in_doubt = self.gist().found != self.shown.found;
        changed || (only_syntax && !self.in_doubt)
    }

    /// Starts again after a change outside the file, which may affect anything.
    pub fn restart(&mut self) {
        self.in_doubt = !self.shown.found.is_empty();
        (self.verdict, self.done) = (None, false);
        (self.front, self.found, self.carried) = Default::default();
    }

    pub fn lowered(&mut self, spec: &Spec) {
        // An included file may have changed on disk with no word from the editor.
        let text = |file: &SourceFile| file.document.rope().clone();
        if !self.files[1..].iter().map(text).eq(spec.files[1..].iter().map(text)) {
            self.carried.clear();
        }
        self.files.clone_from(&spec.files);
        self.front = match self.blind_spot(spec) {
            None => with_includes(spec, spec.diagnostics.clone()),
            Some(note) => {
                syntax_diagnostics(spec.document(FileId::ROOT)).into_iter().chain([note]).collect()
            }
        };
    }

    pub fn reported(&mut self, spec: &Spec, report: &Report, done: bool) {
        let found = with_includes(spec, report.diagnostics(spec)).into_iter();
        self.found = found.flat_map(|found| squiggles(spec, found)).collect();
        (self.verdict, self.done) = (Some(report.verdict), done);
        if self.blind_spot(spec).is_some() {
            self.found.clear();
            self.verdict = Some(Verdict::Unknown);
        }
        if done {
            self.carried.clear();
        }
    }

    /// Ends the check with this in place of its findings.
    pub fn failed(&mut self, notice: Diagnostic) {
        (self.found, self.carried) = (vec![notice], Vec::new());
        (self.verdict, self.done) = (self.verdict.or(Some(Verdict::Unknown)), true);
    }

    pub fn diagnostics(&self) -> impl Iterator<Item = &Diagnostic> {
        // What is wrong with another version of a file says nothing of the files on disk.
        let is_own = |found: &&Diagnostic| !self.is_foreign || found.place.file == FileId::ROOT;
        self.front.iter().chain(self.analysed()).filter(is_own)
    }

    /// Whether publishing now would tell nothing new, but wipe squiggles that may soon be back.
    pub fn would_blink(&self) -> bool {
        let now = self.gist();
        self.in_doubt
            && !self.done
            && now.front == self.shown.front
            && now.found.is_subset(&self.shown.found)
            && now.verdict.is_none_or(|verdict| Some(verdict) == self.shown.verdict)
    }

    pub fn mark_shown(&mut self) {
        self.shown = Gist { verdict: self.verdict.or(self.shown.verdict), ..self.gist() };
    }

    /// Why errors would be false in a buffer that is no file: what it includes is not to be had.
    fn blind_spot(&self, spec: &Spec) -> Option<Diagnostic> {
        let first = spec.includes.first()?;
        let is_elsewhere = |found: &Diagnostic| found.is_error() && found.code != code::SYNTAX;
        let why = if self.is_foreign && spec.diagnostics.iter().any(is_elsewhere) {
            "the files on disk do not fit this version of the file, so only its syntax is checked"
        } else if self.is_unsaved && first.file.is_none() {
            "this buffer is in no folder that has this file, so only its syntax is checked; save it"
        } else {
            return None;
        };
        Some(Diagnostic::new(Severity::Information, code::INCLUDE, first.place, why))
    }

    /// A carried finding has the details that a fresh one gets only when the check is done.
    fn analysed(&self) -> impl Iterator<Item = &Diagnostic> {
        let carried = BTreeSet::from_iter(self.carried.iter().map(|old| (old.code, &old.block)));
        let fresh = self.found.iter().filter(move |new| !carried.contains(&(new.code, &new.block)));
        self.carried.iter().chain(fresh)
    }

    fn gist(&self) -> Gist {
        Gist {
            front: self.front.iter().map(|diagnostic| diagnostic.message.clone()).collect(),
            found: self.analysed().map(|finding| (finding.code, finding.block.clone())).collect(),
            verdict: self.verdict,
        }
    }
}

fn with_includes(spec: &Spec, mut diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
    diagnostics.extend(errors_behind_includes(spec, &diagnostics));
    diagnostics
}
