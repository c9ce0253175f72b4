//! One run of a tool, and its verdict.

use std::io;
use std::time::Duration;

use crate::measure::{Measured, measure};

pub struct Run {
    /// `sat`, `unsat`, `invalid` or `unknown`.
    pub verdict: &'static str,
    pub seconds: f64,
    pub processor_seconds: f64,
    pub megabytes: f64,
}

impl Run {
    pub fn is_decided(&self) -> bool {
        matches!(self.verdict, "sat" | "unsat")
    }

    pub fn is_wrong(&self, expected: &str) -> bool {
        self.verdict != "unknown"
            && self.verdict != expected
            && (expected != "open" || !self.is_decided())
    }
}

pub fn run(words: &[String], limit: Duration) -> io::Result<Run> {
    let Measured { printed, status, seconds, processor_seconds, megabytes } =
        measure(words, limit)?;
    let otherwise = if status == Some(2) { "invalid" } else { "unknown" };
    Ok(Run {
        verdict: verdict(&printed).unwrap_or(otherwise),
        seconds,
        processor_seconds,
        megabytes,
    })
}

/// The last word that tools use for a verdict.
fn verdict(printed: &str) -> Option<&'static str> {
    printed.to_lowercase().rsplit(|c: char| !c.is_alphabetic()).find_map(|word| match word {
        "sat" | "satisfiable" | "true" => Some("sat"),
        "unsat" | "unsatisfiable" | "false" => Some("unsat"),
        _ => None,
    })
}
