//! What the analyses have found so far.

use super::Conflict;
use crate::spec::{Diagnostic, Spec};

pub mod code {
    pub const CONFLICT: &str = "conflict";
    pub const UNDECIDED: &str = "undecided";
    pub const VACUOUS: &str = "vacuous";
    pub const LATE_TRIGGER: &str = "late-trigger";
    pub const REDUNDANT: &str = "redundant";
    pub const TAUTOLOGY: &str = "tautology";
    pub const PROPERTY_FAILS: &str = "property-fails";
    pub const SCENARIO_IMPOSSIBLE: &str = "scenario-impossible";
}

/// Whether the requirements and assumptions of a file can all hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// They hold together on a signal that has been checked.
    Consistent,
    /// Some of them conflict.
    Inconsistent,
    /// The solver reached a limit.
    Unknown,
    /// The file has errors.
    Invalid,
}

impl std::fmt::Display for Verdict {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Consistent => "consistent",
            Self::Inconsistent => "inconsistent",
            Self::Unknown => "unknown",
            Self::Invalid => "invalid",
        })
    }
}

/// What is known of one block.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Status {
    /// Not yet, or not while the file has errors or conflicts.
    Unchecked,
    /// It has an error.
    Invalid,
    Undecided,
    Consistent,
    /// A member of the conflict with this index.
    Conflicting(usize),
    /// These blocks keep one of its triggers from occurring.
    Vacuous(Vec<usize>),
    Tautology,
    /// A requirement that follows from these blocks.
    Redundant(Vec<usize>),
    Possible,
    /// A scenario that these blocks rule out.
    Impossible(Vec<usize>),
    /// A property that follows from these blocks.
    Holds(Vec<usize>),
    Fails,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Report {
    pub verdict: Verdict,
    /// They share no member. An invalid file can have some, among the blocks that have no error.
    pub conflicts: Vec<Conflict>,
    /// One for each block.
    pub statuses: Vec<Status>,
    /// Every diagnostic of the analyses but for the conflicts.
    pub findings: Vec<Diagnostic>,
}

impl Report {
    /// What the analyses add to `Spec::diagnostics`, in order of place.
    pub fn diagnostics(&self, spec: &Spec) -> Vec<Diagnostic> {
        let conflicts = self.conflicts.iter().flat_map(|conflict| conflict.diagnostics(spec));
        let mut diagnostics = Vec::from_iter(conflicts.chain(self.findings.iter().cloned()));
        diagnostics.sort_by_key(|diagnostic| diagnostic.place);
        diagnostics
    }

    pub(super) fn add_conflict(&mut self, conflict: Conflict) {
        for &member in &conflict.members {
            self.statuses[member] = Status::Conflicting(self.conflicts.len());
        }
        self.conflicts.push(conflict);
    }
}
