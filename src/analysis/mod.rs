//! One question about a specification a file.
//!
//! `consistency` comes first and is quick. The stages that `complete` lists then add to its report.
//! Every claim is proved by the solver, and none depends on what was asked before. A block is
//! named by its index in `Spec::blocks`.

mod compare;
mod conflict;
mod consistency;
mod example;
mod hidden;
mod isolate;
mod narrow;
mod polarity;
mod question;
mod ranges;
mod repair;
mod report;
mod story;
mod trigger;
mod variation;
mod window;
mod witness;
mod wording;

#[cfg(test)]
mod tests;

pub use compare::{NoComparison, compare};
pub use conflict::{Conflict, explain_conflicts};
pub use consistency::{Constraints, consistency};
pub use example::{Event, Example, Mark};
pub use hidden::find_hidden_faults;
pub use isolate::{comment_out, isolate};
pub use question::answer_questions;
pub use report::{Report, Status, Verdict, code};
pub use witness::{NoExample, Scope, Shown, Wanted, example};
pub use wording::{MOST_LINKS, block_names};

use crate::solver::{Budget, Solver};
use crate::spec::Spec;

/// How far a stage has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Progress {
    pub done: usize,
    pub total: usize,
}

/// Sees the report before each piece of a stage's work.
pub type Observer<'a> = &'a mut dyn FnMut(&Report, Progress);

/// Runs every stage that follows `consistency`.
pub fn complete(
    spec: &Spec,
    solver: &Solver,
    budget: &Budget,
    report: &mut Report,
    observe: Observer,
) {
    for stage in [explain_conflicts, answer_questions, find_hidden_faults] {
        stage(spec, solver, budget, report, observe);
    }
}
