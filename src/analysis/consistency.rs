//! Can the requirements all hold, and if not, which of them conflict?

use super::{Conflict, Report, Status, Verdict, code};
use crate::logic::Formula;
use crate::solver::{Budget, Solver, Undecided};
use crate::spec::{Diagnostic, Severity, Spec};

/// No more conflicts than this are reported for a file.
pub const MOST_CONFLICTS: usize = 10;

/// Requirements and assumptions that have no error.
#[derive(Clone)]
pub struct Constraints {
    /// Sorted.
    pub blocks: Vec<usize>,
    /// One for each of the blocks.
    pub formulas: Vec<Formula>,
}

/// Blocks that cannot hold together with some goal.
pub struct Culprits {
    pub blocks: Vec<usize>,
    /// False if the budget ran out before each was shown to be needed.
    pub minimal: bool,
}

impl Constraints {
    pub fn of(spec: &Spec) -> Self {
        Self::among(spec, 0..spec.blocks.len())
    }

    pub(super) fn among(spec: &Spec, sorted_blocks: impl Iterator<Item = usize>) -> Self {
        let binding = sorted_blocks.map(|index| (index, &spec.blocks[index]));
        let binding = binding.filter(|(_, block)| block.kind.constrains());
        let (blocks, formulas) =
            binding.filter_map(|(index, block)| Some((index, block.formula()?.clone()))).unzip();
        Self { blocks, formulas }
    }

    pub fn contains(&self, block: usize) -> bool {
        self.blocks.binary_search(&block).is_ok()
    }

    /// Leaves out these sorted blocks.
    pub(super) fn without(&self, left_out: &[usize]) -> Self {
        let pairs = self.blocks.iter().copied().zip(self.formulas.iter().cloned());
        let (blocks, formulas) =
            pairs.filter(|(block, _)| left_out.binary_search(block).is_err()).unzip();
        Self { blocks, formulas }
    }

    /// A minimal set of them that rules the goals out, or none if they are possible.
    pub fn against(
        &self,
        goals: &[Formula],
        solver: &Solver,
        budget: &Budget,
    ) -> Result<Option<Culprits>, Undecided> {
        Ok(solver.conflict(goals, &self.formulas, budget)?.map(|conflict| Culprits {
            blocks: conflict.members.iter().map(|&member| self.blocks[member]).collect(),
            minimal: conflict.minimal,
        }))
    }
}

/// The verdict, with the first minimal conflict.
pub fn consistency(spec: &Spec, solver: &Solver, budget: &Budget) -> Report {
    let constraints = Constraints::of(spec);
    let unchecked = |valid| if valid { Status::Unchecked } else { Status::Invalid };
    let mut report = Report {
        verdict: Verdict::Invalid,
        conflicts: Vec::new(),
        statuses: spec.blocks.iter().map(|block| unchecked(block.body.is_some())).collect(),
        findings: Vec::new(),
    };
    let (verdict, status) = match constraints.against(&[], solver, budget) {
        Ok(None) => (Verdict::Consistent, Status::Consistent),
        Ok(Some(culprits)) => {
            report.add_conflict(Conflict::new(culprits));
            (Verdict::Inconsistent, Status::Unchecked)
        }
        Err(why) => {
            let message = format!("it is not known whether the requirements can all hold: {why}");
            report.findings.push(undecided(spec, &constraints, Severity::Warning, message));
            (Verdict::Unknown, Status::Undecided)
        }
    };
    if !spec.has_errors() {
        report.verdict = verdict;
        for &block in constraints.blocks.iter().filter(|_| report.conflicts.is_empty()) {
            report.statuses[block] = status.clone();
        }
    }
    report
}

/// Sets each conflict aside and looks for another. Leaves the blocks that are in none.
pub fn find_other_conflicts(
    spec: &Spec,
    solver: &Solver,
    budget: &Budget,
    report: &mut Report,
    rest: &mut Constraints,
) {
    while let Some(last) = report.conflicts.last() {
        *rest = rest.without(&last.members);
        let why = match rest.against(&[], solver, budget) {
            Ok(None) => return,
            Ok(Some(culprits)) if report.conflicts.len() < MOST_CONFLICTS => {
                report.add_conflict(Conflict::new(culprits));
                continue;
            }
            Ok(Some(_)) => format!("there are more conflicts than the {MOST_CONFLICTS} shown"),
            Err(why) => format!("the other requirements may have conflicts too: {why}"),
        };
        report.findings.push(undecided(spec, rest, Severity::Information, why));
        return;
    }
}

/// A diagnostic about all of the blocks, at the first that is in the root file.
fn undecided(spec: &Spec, about: &Constraints, severity: Severity, message: String) -> Diagnostic {
    let places = about.blocks.iter().map(|&block| spec.blocks[block].place);
    Diagnostic::new(severity, code::UNDECIDED, places.min().unwrap_or_default(), message)
}
