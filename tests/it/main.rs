//! Tests of the real binary.

mod cli;
mod docs;
mod support;
