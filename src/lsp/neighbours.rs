//! The other files that a name may reach: those that are open, and those on disk that include any.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{TextDocumentPositionParams, Url};
use walkdir::{DirEntry, WalkDir};

use super::revision::{Buffer, Revision, is_same_file};
use super::session::Session;
use crate::spec::{Disk, Loader, Spec};
use crate::syntax::ast::Statement;

/// A workspace may be a whole home folder.
const MOST_ENTRIES: usize = 100_000;

impl Session {
    /// Answers a request about a position from its own file, which comes first, and all others.
    pub async fn read_with_neighbours<T: Send + 'static>(
        &self,
        at: TextDocumentPositionParams,
        answer: impl FnOnce(&[&Revision], &[&Spec], usize) -> Option<T> + Send + 'static,
    ) -> Result<Option<T>> {
        let (mut others, open, folders) = {
            let workspace = self.workspace();
            let others =
                workspace.revisions().filter(|other| other.buffer.uri != at.text_document.uri);
            (Vec::from_iter(others.cloned()), workspace.buffers(), workspace.folders.clone())
        };
        let with_all = move |revision: &Revision, spec: &Spec| {
            // Outside a workspace, only the folders of the file and its includes are searched.
            let own = spec.files.iter().filter_map(|file| file.path.as_deref()?.parent());
            let near = own.map(|folder| WalkDir::new(folder).max_depth(1));
            let closed =
                closed_includers(folders.iter().map(WalkDir::new).chain(near), &open).into_iter();
            others.extend(closed.map(|buffer| {
                Arc::new(Revision::new(buffer, open.clone(), revision.context.clone(), None))
            }));

            let all =
                Vec::from_iter([revision].into_iter().chain(others.iter().map(|other| &**other)));
            answer(
                &all,
                &Vec::from_iter(all.iter().map(|each| each.spec())),
                revision.offset(at.position),
            )
        };
        self.read(&at.text_document.uri, with_all).await
    }
}

fn closed_includers(folders: impl Iterator<Item = WalkDir>, open: &[Buffer]) -> Vec<Buffer> {
    let is_source = |entry: &DirEntry| {
        let name = entry.file_name().to_string_lossy();
        entry.depth() == 0 || !(name.starts_with('.') || name == "node_modules" || name == "target")
    };
    let is_open =
        |path: &Path| open.iter().flat_map(|open| &open.path).any(|at| is_same_file(at, path));
    let walk =
        |folder: WalkDir| folder.into_iter().filter_entry(is_source).flatten().take(MOST_ENTRIES);
    let paths = folders.flat_map(walk).map(DirEntry::into_path);
    let closed =
        paths.filter(|path| path.extension().is_some_and(|e| e == "stlr") && !is_open(path));
    let includer = |path: PathBuf| {
        let (uri, document) = (Url::from_file_path(&path).ok()?, Disk.load(&path).ok()?);
        let includes = document
            .items()
            .iter()
            .any(|item| matches!(item.statement, Some(Statement::Include(_))));
        includes.then_some(Buffer { uri, version: None, path: Some(path), document })
    };
    BTreeSet::from_iter(closed).into_iter().filter_map(includer).collect()
}
