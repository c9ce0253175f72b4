//! Checks a recorded trace against formulas.

mod atom;
mod cell;
mod dialect;
mod header;
mod judge;
mod margins;
mod reach;
mod read;
mod series;
mod table;
mod time;
mod titles;
mod trace;

#[cfg(test)]
mod tests;

pub use dialect::Dialect;
pub use judge::{Finding, Outcome, monitor, monitor_range, violation_after};
pub use table::TraceError;
pub use trace::Trace;
