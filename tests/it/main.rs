//! Tests of the real binary.

mod cli;
// Its examples are run by a POSIX shell.
#[cfg(unix)]
mod docs;
mod lsp;
mod promises;
mod support;
#[cfg(windows)]
mod windows;
