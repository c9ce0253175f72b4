//! Checks requirements written in Signal Temporal Logic.

mod logic;
mod signal;
mod solver;
