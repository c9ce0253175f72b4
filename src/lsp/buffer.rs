//! A file as the editor has it, and its names.

use std::path::{Path, PathBuf};

use tower_lsp::lsp_types::Url;

use crate::syntax::Document;
use crate::syntax::ast::Statement;

#[derive(Clone)]
pub struct Buffer {
    pub uri: Url,
    /// None for a file that the editor does not have open.
    pub version: Option<i32>,
    /// None for a buffer that is no file on this machine.
    pub path: Option<PathBuf>,
    /// For such a buffer, the folders from which its includes may lead.
    pub folders: Vec<PathBuf>,
    pub document: Document,
}

impl Buffer {
    pub fn new(uri: Url, version: Option<i32>, document: Document, workspace: &[PathBuf]) -> Self {
        // Neovim calls a buffer with no name `file://`.
        let path = path_of(&uri).filter(|path| path.file_name().is_some());
        // `git:/a/b.stlr?…` and `untitled:/a/b.stlr` say where they belong.
        let named = Url::parse(&format!("file://{}", uri.path()))
            .ok()
            .filter(|_| uri.path().starts_with('/'));
        let named = named.and_then(|named| Some(path_of(&named)?.parent()?.to_owned()));
        let folders = named.into_iter().chain(workspace.iter().cloned()).filter(|_| path.is_none());
        Self { folders: folders.collect(), uri, version, path, document }
    }

    /// The path that it is lowered under. If it is no file, no file has that path.
    pub fn home(&self) -> Option<PathBuf> {
        self.path.clone().or_else(|| {
            let first = includes(&self.document).next()?;
            let folder = self.folders.iter().find(|folder| folder.join(first).exists())?;
            Some(folder.join(format!(
                "{} {}",
                self.uri.scheme(),
                self.uri.path().rsplit('/').next()?
            )))
        })
    }

    /// Whether it shows a file as it is elsewhere or was once, as a `git:` buffer does.
    pub fn is_foreign(&self) -> bool {
        self.path.is_none() && !["untitled", "file"].contains(&self.uri.scheme())
    }
}

/// The paths that a document includes, as written.
pub fn includes(document: &Document) -> impl Iterator<Item = &str> {
    document.items().iter().filter_map(|item| match &item.statement {
        Some(Statement::Include(name)) => Some(name.text.as_str()),
        _ => None,
    })
}

/// The same for every spelling of a file's URI.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Key(String);

impl Key {
    pub fn of(uri: &Url) -> Self {
        let respelled = path_of(uri).and_then(|path| Url::from_file_path(path).ok());
        Self(match respelled {
            Some(uri) if cfg!(windows) => uri.as_str().to_lowercase(),
            uri_of_file => uri_of_file.as_ref().unwrap_or(uri).to_string(),
        })
    }
}

pub fn path_of(uri: &Url) -> Option<PathBuf> {
    uri.to_file_path().ok().filter(|_| uri.scheme() == "file")
}

pub fn is_same_file(first: &Path, second: &Path) -> bool {
    first == second
        || matches!((first.canonicalize(), second.canonicalize()), (Ok(a), Ok(b)) if a == b)
}
