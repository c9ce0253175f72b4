//! The modules that read input, built by themselves: stlr keeps them private, and they need no solver.

#[path = "../../src/import/mod.rs"]
pub mod import;
#[path = "../../src/logic/mod.rs"]
pub mod logic;
#[path = "../../src/monitor/mod.rs"]
pub mod monitor;
#[path = "../../src/signal/mod.rs"]
pub mod signal;
#[path = "../../src/spec/mod.rs"]
pub mod spec;
#[path = "../../src/syntax/mod.rs"]
pub mod syntax;
