//! A path as a command takes it, where `-` is standard input.

use std::path::Path;

pub fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

/// What to call a file in a message.
pub fn name(path: Option<&Path>) -> String {
    path.filter(|path| !is_stdin(path))
        .map_or("<stdin>".to_owned(), |path| path.display().to_string())
}
