//! One state of an open file, with what has been worked out about it so far.

use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use rustc_hash::FxHashSet;
use tokio::sync::watch;
use tokio::time::{Instant, timeout_at};
use tower_lsp::lsp_types::Url;

use super::buffer::{Buffer, includes, is_same_file};
use super::searches::Searches;
use super::settings::Settings;
use super::stamp::Stamp;
use super::support::Support;
use crate::analysis::{Progress, Report};
use crate::logic::Formula;
use crate::solver::{Budget, Solver};
use crate::spec::{Disk, FileId, Loader, SourceFile, Spec};
use crate::syntax::{Document, ReadError};

/// An ordinary file is checked within this time of an edit, so a request may as well wait for it.
const SETTLING: Duration = Duration::from_millis(100);

/// What every file is checked with.
#[derive(Clone, Default)]
pub struct Context {
    pub support: Support,
    pub settings: Settings,
    /// The settings that the client gave when it started the server.
    pub initial: Settings,
    /// It caches by content, so it serves all files through all edits.
    pub solver: Arc<Solver>,
}

#[derive(Clone, Default)]
pub struct Findings {
    /// None until there is a verdict.
    pub report: Option<Arc<Report>>,
    pub progress: Option<Progress>,
    pub done: bool,
}

pub struct Revision {
    pub buffer: Buffer,
    pub context: Arc<Context>,
    /// It is cancelled when a newer revision takes this one's place.
    pub budget: Budget,
    pub findings: watch::Sender<Findings>,
    pub searches: Searches,
    /// When the file should have a verdict. For one that is known to be slow, that has passed.
    pub settles: Instant,
    /// All open files, for `include`.
    open: Arc<[Buffer]>,
    spec: OnceLock<Arc<Spec>>,
    /// Of the included files that were looked for on disk.
    stamps: Mutex<Vec<Stamp>>,
    /// That of the revision that was lowered last. All revisions of a file share it.
    last_spec: Arc<Mutex<Arc<Spec>>>,

    /// The blocks of the last revision that had no errors. All revisions of a file share them.
    last_valid: Arc<Mutex<FxHashSet<Formula>>>,
}

impl Revision {
    pub fn new(
        buffer: Buffer,
        open: Arc<[Buffer]>,
        context: Arc<Context>,
        last: Option<&Self>,
    ) -> Self {
        let now = Instant::now();
        let is_slow =
            last.is_some_and(|last| last.settles <= now && last.findings.borrow().report.is_none());
        Self {
            buffer,
            context,
            budget: Budget::unlimited(),
            findings: watch::Sender::default(),
            searches: Searches::default(),
            settles: if is_slow { now } else { now + SETTLING },
            open,
            spec: OnceLock::new(),
            stamps: Mutex::default(),
            last_spec: last.map(|last| last.last_spec.clone()).unwrap_or_default(),
            last_valid: last.map(|last| last.last_valid.clone()).unwrap_or_default(),
        }
    }

    /// The first call lowers the file, so make it where blocking is allowed.
    pub fn spec(&self) -> &Spec {
        self.spec.get_or_init(|| {
            let (home, document) = (self.buffer.home(), self.buffer.document.clone());
            let last = || self.last_spec.lock().unwrap_or_else(PoisonError::into_inner);
            let old = last().clone();
            let new = Arc::new(old.revised(home.as_deref(), document, self));
            *last() = new.clone();
            new
        })
    }

    pub fn has_read_the_disk(&self) -> bool {
        !self.stamps().is_empty()
    }

    /// Whether an included file has changed on disk since it was read.
    pub fn is_outdated(&self) -> bool {
        let stamps = self.stamps().clone();
        stamps.iter().any(Stamp::is_outdated)
    }

    fn stamps(&self) -> MutexGuard<'_, Vec<Stamp>> {
        self.stamps.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The blocks whose meaning has changed since this was last asked about the file.
    pub fn edited_blocks(&self) -> Vec<usize> {
        let formulas = || self.spec().blocks.iter().flat_map(|block| block.formula());
        let now = formulas().cloned().collect();
        let last = &mut *self.last_valid.lock().unwrap_or_else(PoisonError::into_inner);
        let before = std::mem::replace(last, now);
        formulas()
            .zip(0..)
            .filter(|(formula, _)| !before.contains(formula))
            .map(|(_, i)| i)
            .collect()
    }

    pub fn is_current(&self) -> bool {
        self.budget.check().is_ok()
    }

    /// Whether a change to that file could change what this one says.
    pub fn may_include(&self, path: &Path) -> bool {
        let Some(spec) = self.spec.get() else {
            return includes(&self.buffer.document).next().is_some();
        };
        spec.includes.iter().any(|include| is_same_file(&include.path, path))
    }

    /// The editor's name for one of these files, and its version if it is open.
    pub fn name_of(&self, files: &[SourceFile], file: FileId) -> Option<(Url, Option<i32>)> {
        let path = files[file.0].path.as_deref();
        let open = if file == FileId::ROOT { Some(&self.buffer) } else { self.open_at(path?) };
        match open {
            Some(buffer) => Some((buffer.uri.clone(), buffer.version)),
            None => Some((Url::from_file_path(path?).ok()?, None)),
        }
    }

    /// The findings once they are enough, or complete, or the deadline has passed.
    pub async fn findings_by(
        &self,
        deadline: Instant,
        enough: impl Fn(&Report) -> bool,
    ) -> Findings {
        let mut changes = self.findings.subscribe();
        let ready = |found: &Findings| found.done || found.report.as_deref().is_some_and(&enough);
        timeout_at(deadline, changes.wait_for(ready)).await.ok();
        self.findings.borrow().clone()
    }

    fn open_at(&self, path: &Path) -> Option<&Buffer> {
        self.open.iter().find(|open| open.path.as_deref().is_some_and(|at| is_same_file(at, path)))
    }
}

impl Loader for Revision {
    fn load(&self, path: &Path) -> Result<Document, ReadError> {
        if let Some(open) = self.open_at(path) {
            return Ok(open.document.clone());
        }
        let stamp = Stamp::of(path);
        self.stamps().push(stamp);
        Disk.load(path)
    }
}
