//! Decides what the engines have no rule for, by questions that they do have rules for.

mod cases;
mod delays;
mod games;
mod handicap;
mod nonlinear;
mod products;
mod question;
mod rates;
mod stand_ins;
mod sums;
#[cfg(test)]
mod tests;
mod turns;
mod windows;

pub use delays::{Delays, bracket_delays};
pub use games::{Playable, defeat, is_plain, playable, realize};
pub use handicap::{Player, Variant};

use super::search::Verdict;
use super::{Budget, Undecided};
use crate::logic::{Formula, Node, Part};
use question::Question;

/// `solve` decides other formulas, of which each has one kind of construct less.
pub fn reduce(
    formulas: &[Formula],
    solve: question::Solve,
    budget: &Budget,
) -> Result<Verdict, Undecided> {
    let (question, parts) = (Question::new(formulas, solve), Formula::bottom_up(formulas));
    let has_window = |part: &&Formula| matches!(part.node(), Node::Compare(term, _) if term.all_parts().any(|part| matches!(part, Part::Window(..))));
    if parts.iter().any(|part| matches!(part.node(), Node::Delayed(..))) {
        delays::decide(&question, budget)
    } else if parts.iter().any(has_window) {
        windows::decide(&question, budget)
    } else {
        products::decide(&question, budget)
    }
}
