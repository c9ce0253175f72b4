//! Checks requirements written in Signal Temporal Logic.

mod analysis;
mod logic;
mod monitor;
mod render;
mod signal;
mod solver;
mod spec;
mod syntax;
