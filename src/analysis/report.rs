//! What the analyses have found so far.

use super::code;
use super::conflict::Conflict;
use super::example::Example;
use super::open::{Open, notes};
use super::unrealizable::{Choice, Realizable, Unrealizable};
use crate::solver::Undecided;
use crate::spec::{Diagnostic, FileId, Place, Spec};
use crate::syntax::Span;

/// How far a stage has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Progress {
    pub done: usize,
    pub total: usize,
}

/// Sees the report as it grows.
pub type Observer<'a> = &'a mut dyn FnMut(&Report, Progress);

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
    /// Nothing was found, and a question about it was given up.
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
    /// None if the file has no input.
    pub realizable: Option<Realizable>,
    /// They share no member.
    pub unrealizable: Vec<Unrealizable>,
    /// One for each warning `undetermined`.
    pub choices: Vec<Choice>,
    /// One for each block.
    pub statuses: Vec<Status>,
    /// Every diagnostic of the analyses but for those of the sets above and the open questions.
    pub findings: Vec<Diagnostic>,
    /// The questions that have no answer, or none yet: those about the file, then each block's.
    pub open: Vec<Open>,
}

impl Report {
    /// What the analyses add to `Spec::diagnostics`, in order of place.
    pub fn diagnostics(&self, spec: &Spec) -> Vec<Diagnostic> {
        let conflicts = self.conflicts.iter().flat_map(|conflict| conflict.diagnostics(spec));
        let mut diagnostics = Vec::from_iter(conflicts.chain(self.findings.iter().cloned()));
        diagnostics.extend(self.defeats().iter().flat_map(|set| set.diagnostics(spec)));
        diagnostics.extend(self.notes(spec));
        diagnostics.sort_by_key(|diagnostic| diagnostic.place);
        diagnostics
    }

    /// The unrealizable sets that the user is shown. A conflict is one too, and is shown instead.
    pub fn defeats(&self) -> &[Unrealizable] {
        if self.conflicts.is_empty() { &self.unrealizable } else { &[] }
    }

    /// None while that is unknown or beside the point.
    pub fn is_realizable(&self) -> Option<bool> {
        match self.realizable.filter(|_| self.conflicts.is_empty())? {
            Realizable::Yes => (self.verdict == Verdict::Consistent).then_some(true),
            Realizable::No => Some(false),
            Realizable::Unknown => None,
        }
    }

    pub fn defeat_of(&self, block: usize) -> Option<&Unrealizable> {
        self.defeats().iter().find(|set| set.members.contains(&block))
    }

    /// The member of an unrealizable set whose clashing text has this offset of the root file.
    pub fn defeated_at(&self, offset: usize) -> Option<usize> {
        let mut places = self.defeats().iter().flat_map(|set| &set.places);
        Some(places.find(|(_, at)| at.file == FileId::ROOT && at.span.touches(offset))?.0)
    }

    /// The choice that is left for the output whose declaration has this span of the root file.
    pub fn choice_at(&self, span: Span) -> Option<&Example> {
        let here = Place { file: FileId::ROOT, span };
        Some(&self.choices.iter().find(|choice| choice.place == here)?.picture)
    }

    /// The members of each conflict, and of each unrealizable set with its assumptions.
    pub fn isolable(&self) -> impl Iterator<Item = &[usize]> {
        let conflicts = self.conflicts.iter().map(|conflict| &conflict.members[..]);
        conflicts.chain(self.defeats().iter().map(|set| &set.with_assumptions[..]))
    }

    /// The `undecided` diagnostics of the questions that were given up.
    pub fn notes(&self, spec: &Spec) -> Vec<Diagnostic> {
        notes(spec, &self.open)
    }

    pub fn given_up(&self) -> impl Iterator<Item = &Open> {
        self.open.iter().filter(|open| open.why.is_some())
    }

    /// The open questions about this block alone.
    pub fn open_for(&self, block: usize) -> &[Open] {
        let of_file = self.open.iter().take_while(|open| open.is_of_file).count();
        let rest = &self.open[of_file..];
        let rest = &rest[rest.partition_point(|open| open.blocks[0] < block)..];
        &rest[..rest.partition_point(|open| open.blocks[0] == block)]
    }

    /// For each block, the codes of the findings that were neither found nor ruled out for it.
    pub fn open_codes(&self, spec: &Spec) -> Vec<Vec<&'static str>> {
        let mut codes = vec![Vec::new(); spec.blocks.len()];
        for open in &self.open {
            open.blocks.iter().for_each(|&block| codes[block].push(open.code));
        }
        // With no verdict, no other question has been put.
        for (codes, block) in codes.iter_mut().zip(&spec.blocks) {
            codes.extend(Open::codes_for(spec, block).filter(|_| self.verdict == Verdict::Unknown));
        }
        codes
    }

    /// Ends the questions that are still being worked on.
    pub fn give_up(&mut self, why: &Undecided) {
        for open in &mut self.open {
            open.why.get_or_insert_with(|| why.clone());
            // These change nothing about what is known of a block by itself.
            let is_apart = [code::HORIZON_ESCAPE, code::UNREALIZABLE].contains(&open.code);
            for &block in open.blocks.iter().filter(|_| !is_apart) {
                let status = &mut self.statuses[block];
                if self.verdict == Verdict::Consistent
                    && matches!(status, Status::Consistent | Status::Unchecked)
                {
                    *status = Status::Undecided;
                }
            }
        }
    }

    pub(super) fn add_conflict(&mut self, conflict: Conflict) {
        for &member in &conflict.members {
            self.statuses[member] = Status::Conflicting(self.conflicts.len());
        }
        self.conflicts.push(conflict);
    }
}
