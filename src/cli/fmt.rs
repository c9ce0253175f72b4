//! `stlr fmt`: formats files in place.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::files;
use super::input::{drawn, open, unreadable};
use super::output::{Exit, Failure, print, printable, remark};
use super::path::{is_stdin, name};
use crate::spec::{Spec, syntax_diagnostics};
use crate::syntax::{Decoded, Dialect, Document, format, read_source};

#[derive(clap::Args)]
pub struct Args {
    /// Files, folders to search, or - to format standard input to standard output
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Change nothing; name the files that are not formatted, and exit with 1 if there are any
    #[arg(long)]
    check: bool,
}

pub fn run(args: &Args) -> Result<Exit, Failure> {
    let exits = files::find(&args.paths)?.into_iter().map(|path| {
        format_file(&path, args.check).unwrap_or_else(|failure| {
            remark(&failure.text);
            failure.exit
        })
    });
    Ok(exits.fold(Exit::Success, Exit::max))
}

fn format_file(path: &Path, only_check: bool) -> Result<Exit, Failure> {
    let Decoded { text, encoding } =
        open(path).and_then(read_source).map_err(|error| unreadable(path, &error))?;
    let document = Document::new(&text, Dialect::of(Some(path), &text));
    let Some(formatted) = format(&document) else {
        let errors = syntax_diagnostics(&document);
        let text = drawn(&Spec::of_text(path, document), &errors);
        return Err(Failure { exit: Exit::BadInput, text });
    };
    if only_check && formatted != text {
        print(printable(&format!("{} is not formatted\n", name(Some(path)))));
        return Ok(Exit::Fault);
    }
    if is_stdin(path) && !only_check {
        print(encoding.encode(&formatted));
    } else if formatted != text {
        replace(path, &encoding.encode(&formatted)).map_err(|error| {
            Failure::bad_input(format!("{} cannot be written: {error}", path.display()))
        })?;
    }
    Ok(Exit::Success)
}

/// Whatever happens, the file has either all of its old bytes or all of the new ones.
fn replace(path: &Path, bytes: &[u8]) -> std::io::Result<()> {
    // A link stays a link: it is its target that is replaced.
    let path = path.canonicalize()?;
    let old = path.metadata()?;
    if !old.is_file() || old.permissions().readonly() {
        return Err(std::io::Error::other("it is read-only, or not a regular file"));
    }
    let mut new = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(&path))?;
    new.write_all(bytes)?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only root can give a file away, and anyone else may as well own the new one.
        fchown(new.as_file(), Some(old.uid()), Some(old.gid())).ok();
    }
    new.as_file().set_permissions(old.permissions())?;
    new.as_file().sync_all()?;
    new.persist(&path).map(drop).map_err(|failure| failure.error)
}
