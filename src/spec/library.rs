//! The standard library, which is built in.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use crate::syntax::ast::Statement;
use crate::syntax::{Dialect, Document, Item};

/// As an `include` names it.
pub const NAME: &str = "std";

const TEXT: &str = include_str!("std.stlr");

pub fn document() -> Document {
    static PARSED: LazyLock<Document> = LazyLock::new(|| Document::new(TEXT, Dialect::Stlr));
    PARSED.clone()
}

pub fn defines(wanted: &str) -> bool {
    let is_it = |item: &Item| matches!(&item.statement, Some(Statement::Definition { name, .. }) if name.text == wanted);
    document().items().iter().any(is_it)
}

/// Where an editor is shown it. The text is never read from there.
pub fn path() -> &'static Path {
    static PATH: LazyLock<PathBuf> = LazyLock::new(|| {
        let named = ["XDG_CACHE_HOME", "LOCALAPPDATA"].into_iter().filter_map(std::env::var_os);
        let mut folders =
            named.map(PathBuf::from).chain(std::env::home_dir().map(|home| home.join(".cache")));
        let cache = folders.find(|folder| folder.is_absolute()).unwrap_or_else(std::env::temp_dir);
        cache.join("stlr").join(env!("CARGO_PKG_VERSION")).join("std.stlr")
    });
    &PATH
}

/// Makes a file of it, for an editor to open.
pub fn write_out(path: &Path) -> std::io::Result<()> {
    if std::fs::read(path).is_ok_and(|bytes| bytes == TEXT.as_bytes()) {
        return Ok(());
    }
    let folder = path.parent().unwrap_or(path);
    std::fs::create_dir_all(folder)?;
    let mut file = tempfile::NamedTempFile::new_in(folder)?;
    file.write_all(TEXT.as_bytes())?;
    file.persist(path).map(drop).map_err(|error| error.error)
}
