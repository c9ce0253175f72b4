//! The other files that a name may reach: those that are open, and those on disk that include any.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{MessageType, TextDocumentPositionParams, Url};
use walkdir::{DirEntry, WalkDir};

use super::buffer::{Buffer, Key, includes, is_same_file};
use super::revision::Revision;
use super::session::Session;
use crate::spec::{Disk, Loader, Spec};

/// A workspace may be a whole home folder.
const MOST_ENTRIES: usize = 100_000;
/// With nothing to show where a project begins, it may begin this far above a file's folder.
const LEVELS_UP: usize = 2;

impl Session {
    /// Answers a request about a position from its own file, which comes first, and all others.
    pub async fn read_with_neighbours<T: Send + 'static>(
        &self,
        at: TextDocumentPositionParams,
        answer: impl FnOnce(&[&Revision], &[&Spec], usize) -> Option<T> + Send + 'static,
    ) -> Result<Option<T>> {
        self.catch_up_with_the_disk().await;
        let (mut others, open, folders) = {
            let (workspace, own) = (self.workspace(), Key::of(&at.text_document.uri));
            let is_other = |buffer: &Buffer| Key::of(&buffer.uri) != own && !buffer.is_foreign();
            let others = workspace.revisions().filter(|other| is_other(&other.buffer));
            (Vec::from_iter(others.cloned()), workspace.buffers(), workspace.folders.clone())
        };
        let outbox = self.outbox.clone();
        let with_all = move |revision: &Revision, spec: &Spec| {
            let mut paths = BTreeSet::new();
            for (root, depth) in roots(spec, folders) {
                if !find_sources(&root, depth, &mut paths) {
                    let message = format!(
                        "{} holds too many files, so some that use this name may have been missed.",
                        root.display()
                    );
                    outbox.tell(MessageType::WARNING, message);
                }
            }
            let closed = paths.into_iter().filter_map(|path| closed_includer(&path, &open));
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

/// The folders to search and how deep: the workspace's, and the project of each file outside them.
fn roots(spec: &Spec, folders: Vec<PathBuf>) -> BTreeSet<(PathBuf, usize)> {
    let mut roots = BTreeSet::from_iter(folders.iter().map(|folder| (folder.clone(), usize::MAX)));
    let real_folders = Vec::from_iter(folders.iter().flat_map(dunce::canonicalize));
    let paths = spec.files.iter().filter_map(|file| file.path.clone());
    for path in paths.flat_map(|path| [dunce::canonicalize(&path).ok(), Some(path)]).flatten() {
        let Some(folder) = path.parent() else { continue };
        // The walk of a project passes over hidden folders.
        roots.insert((folder.to_owned(), 1));
        if !folders.iter().chain(&real_folders).any(|root| folder.starts_with(root)) {
            roots.extend(project_of(folder).map(|root| (root.to_owned(), usize::MAX)));
        }
    }
    roots
}

/// The repository that holds a folder, or else one of the folders just above it.
fn project_of(folder: &Path) -> Option<&Path> {
    let shared = [std::env::home_dir(), Some(std::env::temp_dir())];
    let is_private = |folder: &&Path| {
        folder.parent().is_some()
            && !shared.iter().flatten().any(|shared| shared.starts_with(folder))
    };
    let ancestors = || folder.ancestors().take_while(is_private);
    let is_repository =
        |folder: &&Path| [".git", ".hg", ".svn"].iter().any(|name| folder.join(name).exists());
    ancestors().find(is_repository).or_else(|| ancestors().take(LEVELS_UP + 1).last())
}

/// Returns false if the folder was too large to search.
fn find_sources(root: &Path, depth: usize, found: &mut BTreeSet<PathBuf>) -> bool {
    let is_source = |entry: &DirEntry| {
        let name = entry.file_name().to_string_lossy();
        entry.depth() == 0 || !(name.starts_with('.') || name == "node_modules" || name == "target")
    };
    let walk = WalkDir::new(root).max_depth(depth).follow_links(true);
    let mut entries = walk.into_iter().filter_entry(is_source).flatten();
    let paths = entries.by_ref().take(MOST_ENTRIES).map(DirEntry::into_path);
    found.extend(
        paths.filter(|path| path.extension().is_some_and(|e| e.eq_ignore_ascii_case("stlr"))),
    );
    entries.next().is_none()
}

fn closed_includer(path: &Path, open: &[Buffer]) -> Option<Buffer> {
    let is_open = open.iter().flat_map(|open| &open.path).any(|at| is_same_file(at, path));
    let document =
        Disk.load(path).ok().filter(|text| !is_open && includes(text).next().is_some())?;
    Some(Buffer::new(Url::from_file_path(path).ok()?, None, document, &[]))
}
