//! Finds the files of requirements in the folders that a command names.

use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use super::input::open;
use super::output::Failure;
use crate::syntax::{ReadError, read_source};

const EXTENSIONS: [&str; 4] = ["stlr", "stl", "mltl", "ltlf"];

/// The paths in order, each once, with each folder replaced by its files in order of name.
pub fn find(paths: &[PathBuf]) -> Result<Vec<PathBuf>, Failure> {
    let mut files = indexmap::IndexSet::new();
    for path in paths {
        if !path.is_dir() {
            files.insert(path.clone());
            continue;
        }
        let mut found = false;
        for entry in WalkDir::new(path).sort_by_file_name().into_iter().filter_entry(is_visible) {
            let file = entry.map_err(Failure::bad_input)?.into_path();
            if holds_requirements(&file) {
                files.insert(file);
                found = true;
            }
        }
        if !found {
            let folder = path.display();
            return Err(Failure::bad_input(format!(
                "{folder} has no .stlr, .stl, .mltl or .ltlf file"
            )));
        }
    }
    Ok(files.into_iter().collect())
}

fn is_visible(entry: &DirEntry) -> bool {
    entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
}

fn holds_requirements(path: &Path) -> bool {
    let has =
        |wanted| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted));
    let is_model = || matches!(open(path).and_then(read_source), Err(ReadError::Model));
    EXTENSIONS.into_iter().any(has) && path.is_file() && !(has("stl") && is_model())
}
