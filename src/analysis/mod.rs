//! One question about a specification a file.
//!
//! `consistency` comes first and is quick. The stages that `complete` lists then add to its report.
//! Every claim is proved by the solver, and none depends on what was asked before. A block is
//! named by its index in `Spec::blocks`.

pub mod code;
mod compare;
mod conflict;
mod consistency;
mod constraints;
mod edited;
mod example;
mod horizon;
mod isolate;
mod limit;
mod narrow;
mod open;
mod parameter;
mod polarity;
mod questions;
mod ranges;
mod reach;
mod realizability;
mod repair;
mod report;
mod schedule;
mod story;
mod strict;
mod tables;
mod trigger;
mod unrealizable;
mod variation;
mod window;
mod witness;
mod wording;

#[cfg(test)]
mod tests;

pub use compare::{NoComparison, compare};
pub use consistency::consistency;
pub use constraints::Constraints;
#[cfg(test)]
pub use example::Mark;
pub use example::{Event, Example, NoExample};
pub use isolate::{comment_out, isolate};
pub use open::{Open, undecided_count};
#[cfg(test)]
pub use parameter::game_of;
pub use parameter::{Span, working_values};
pub use questions::Plan;
pub use realizability::{
    NoDefeat, Run, Stop, defeating_inputs, first_unrealizable, realize, simulate,
};
pub use report::{Observer, Progress, Report, Status, Verdict};
pub use tables::unreachable_states;
pub use unrealizable::{Choice, Realizable};
pub use witness::{Scope, Shown, Wanted, example, example_with_patience};
pub use wording::{MOST_LINKS, block_names};

use std::time::Instant;

use crate::solver::{Budget, Solver};
use crate::spec::Spec;

/// Runs every stage that follows `consistency`.
pub fn complete(
    spec: &Spec,
    solver: &Solver,
    budget: &Budget,
    plan: &Plan,
    report: &mut Report,
    observe: Observer,
) {
    let (started, is_edited) =
        (Instant::now(), (1..spec.blocks.len()).contains(&plan.edited.len()));
    let others = |crowded: &Budget, report: &mut Report, observe: Observer| {
        consistency::explain_conflicts(spec, solver, budget, report, observe);
        if !plan.skips_hidden_faults {
            tables::glance_at_tables(spec, solver, budget, report);
        }
        realizability::glance_at_outputs(spec, solver, budget, report);
        questions::answer_questions(spec, solver, budget, crowded, plan, report, observe);
        realizability::examine_outputs(spec, solver, budget, report);
        if !plan.skips_hidden_faults {
            tables::examine_tables(spec, solver, budget, report);
            realizability::suggest_inputs(spec, solver, budget, started.elapsed(), report);
        }
    };
    realizability::beside(spec, solver, budget, is_edited, report, observe, others);
}
