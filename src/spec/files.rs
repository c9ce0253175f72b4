//! Follows `include`s.

use std::fs::File;
use std::io::{Error, ErrorKind};
use std::path::{Component, Path, PathBuf};

use super::diagnostic::{MAX_DIAGNOSTICS, syntax_diagnostics_in};
use super::{Diagnostic, FileId, Include, Place, SourceFile, Spec, code, library};
use crate::syntax::ast::Statement;
use crate::syntax::limits::{MAX_FILES, MAX_TOTAL_BYTES};
use crate::syntax::{Dialect, Document, ReadError, read_source};

/// Supplies included files. The language server puts its unsaved buffers before the disk.
pub trait Loader {
    fn load(&self, path: &Path) -> Result<Document, ReadError>;
}

pub struct Disk;

impl Loader for Disk {
    fn load(&self, path: &Path) -> Result<Document, ReadError> {
        // Opening a pipe or a device could block for ever.
        if !path.metadata().map_err(ReadError::Io)?.is_file() {
            return Err(ReadError::Io(Error::other("it is not a regular file")));
        }
        let text = read_source(File::open(path).map_err(ReadError::Io)?)?.text;
        Ok(Document::new(&text, Dialect::of(Some(path), &text)))
    }
}

/// The files as they were when it was lowered.
impl Loader for Spec {
    fn load(&self, path: &Path) -> Result<Document, ReadError> {
        let file = self.files.iter().find(|file| file.path.as_deref() == Some(path));
        file.map(|file| file.document.clone()).ok_or(ReadError::Io(ErrorKind::NotFound.into()))
    }
}

#[derive(Default)]
pub(super) struct Files {
    pub files: Vec<SourceFile>,
    pub includes: Vec<Include>,
    /// The index of every item in its file, with a file's items in place of its first `include`.
    pub order: Vec<(FileId, usize)>,
    pub diagnostics: Vec<Diagnostic>,
    /// For each file, a path that is the same however the file was reached.
    identities: Vec<Option<PathBuf>>,
    bytes: usize,
}

impl Files {
    pub fn gather(root: SourceFile, loader: &dyn Loader) -> Self {
        let mut files = Self::default();
        let is_foreign = root.document.written_for().is_some();
        let root = files.add(root);
        let mut open = if is_foreign { Vec::new() } else { vec![(root, 0)] };
        while let Some((file, next)) = open.last_mut() {
            let (file, index) = (*file, *next);
            *next += 1;
            let Some(item) = files.files[file.0].document.items().get(index) else {
                open.pop();
                continue;
            };
            files.order.push((file, index));
            if let Some(Statement::Include(name)) = &item.statement {
                let place = Place { file, span: item.locate(name.span) };
                let written = name.text.clone();
                let added = files.include(place, &written, &open, loader);
                open.extend(added.map(|file| (file, 0)));
            }
        }
        files
    }

    fn add(&mut self, file: SourceFile) -> FileId {
        let id = FileId(self.files.len());
        self.diagnostics.extend(syntax_diagnostics_in(id, &file.document));
        self.identities.push(file.path.as_deref().map(identity));
        self.bytes += file.document.rope().len_bytes();
        self.files.push(file);
        id
    }

    /// Returns the file if it is new.
    fn include(
        &mut self,
        place: Place,
        written: &str,
        open: &[(FileId, usize)],
        loader: &dyn Loader,
    ) -> Option<FileId> {
        let folder = self.files[place.file.0].path.as_deref().and_then(Path::parent);
        let mut path = resolve(folder.unwrap_or(Path::new("")), &written.replace('\\', "/"));
        if written == library::NAME {
            let own =
                [path.with_extension("stlr"), path].into_iter().rfind(|own| exists(own, loader));
            path = own.unwrap_or_else(|| library::path().to_owned());
        }
        let wanted = Some(identity(&path));
        let known = self.identities.iter().position(|known| *known == wanted).map(FileId);
        let mut refuse = |code, message: String| {
            if self.diagnostics.len() < MAX_DIAGNOSTICS {
                self.diagnostics.push(Diagnostic::error(code, place, message));
            }
            None
        };
        let added = match known {
            Some(file) if open.iter().any(|(open, _)| *open == file) => refuse(
                code::CYCLE,
                format!("`{written}` leads back to this file, in a cycle; remove one `include`"),
            ),
            Some(_) => None,
            None if self.files.len() >= MAX_FILES || self.bytes > MAX_TOTAL_BYTES => refuse(
                code::LIMIT,
                format!(
                    "the includes pass the limit of {MAX_FILES} files or {} MiB; check fewer at a time",
                    MAX_TOTAL_BYTES >> 20
                ),
            ),
            None if path == library::path() => Some(
                self.add(SourceFile { path: Some(path.clone()), document: library::document() }),
            ),
            None => match loader.load(&path) {
                Ok(document) => Some(self.add(SourceFile { path: Some(path.clone()), document })),
                Err(ReadError::Io(error)) if error.kind() == ErrorKind::NotFound => refuse(
                    code::INCLUDE,
                    format!(
                        "`{written}` does not exist; give its path from the folder of this file"
                    ),
                ),
                Err(error) => refuse(code::INCLUDE, format!("`{written}` {error}")),
            },
        };
        self.includes.push(Include { place, path, file: known.or(added) });
        added
    }
}

fn exists(path: &Path, loader: &dyn Loader) -> bool {
    path.is_file() || loader.load(path).is_ok()
}

/// Joins two paths without `.` and `..`, so that the result matches an editor's name for the file.
fn resolve(folder: &Path, relative: &str) -> PathBuf {
    let mut path = PathBuf::new();
    for component in folder.join(relative).components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if path.file_name().is_some() && !path.is_symlink() => {
                path.pop();
            }
            _ => path.push(component),
        }
    }
    path
}

fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}
