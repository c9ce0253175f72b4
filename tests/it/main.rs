//! Tests of the real binary.

mod cli;
mod docs;
mod lsp;
mod support;
