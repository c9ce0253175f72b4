//! Minimal conflicts: deletion finds one, and then the one that ends earliest in the list.

use std::time::{Duration, Instant};

use super::groups::select;
use super::search::Verdict;
use super::{Budget, Game, Realizability, Solver, Undecided};
use crate::logic::Formula;

/// Showing that no conflict ends earlier can be far harder than finding one. It gets this long,
/// plus a few times what the search took, so that it never holds a squiggle up for long.
const PATIENCE: Duration = Duration::from_secs(2);

const FIRST_LOOK: Duration = Duration::from_millis(250);
/// Where a refutation names no core, each further one is as dear and drops only one member.
const FIRST_LOOK_WITH_NO_CORE: Duration = Duration::from_millis(15);
const FIRST_LOOK_AT_A_GAME: Duration = Duration::from_secs(1);

/// Candidates that cannot hold together with the background.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Conflict {
    /// Sorted indices of candidates. It is empty if the background alone is impossible.
    pub members: Vec<usize>,
    /// False if the budget ran out before every member was shown to be needed.
    pub minimal: bool,
}

impl Solver {
    /// The minimal conflict that ends earliest in the list, or none if everything can hold.
    ///
    /// It depends on the formulas alone, and not on the engine or on earlier questions, unless
    /// part of the list is too hard to decide.
    pub fn conflict(
        &self,
        background: &[Formula],
        candidates: &[Formula],
        budget: &Budget,
    ) -> Result<Option<Conflict>, Undecided> {
        let started = Instant::now();
        let question = Question { solver: self, background, candidates };
        let Some(mut members) = question.core(Vec::from_iter(0..candidates.len()), budget)? else {
            return Ok(None);
        };
        let has_core = members.len() < candidates.len();
        let look = if has_core { FIRST_LOOK } else { FIRST_LOOK_WITH_NO_CORE };
        let mut minimal =
            delete(&mut members, look, budget, |others, budget| question.core(others, budget));
        let patience = budget.clone().with_time(PATIENCE + 4 * started.elapsed());
        if let Ok(earliest) = question.earliest(members.clone(), &patience) {
            (members, minimal) = (earliest, true);
        }
        Ok(Some(Conflict { members, minimal }))
    }

    /// Shrinks an unrealizable set of requirements. All assumptions stay, since leaving one out
    /// would make faults that are not there.
    pub fn shrink_unrealizable(&self, game: Game, members: &[usize], budget: &Budget) -> Conflict {
        let mut members = members.to_vec();
        let minimal = delete(&mut members, FIRST_LOOK_AT_A_GAME, budget, |others, budget| {
            let requirements = &select(game.requirements, &others);
            Ok(match self.realize(Game { requirements, ..game }, budget)? {
                Realizability::Unrealizable(core) => Some(select(&others, &core)),
                Realizability::Realizable | Realizability::Excused => None,
            })
        });
        Conflict { members, minimal }
    }
}

/// Leaves out one member at a time, and shrinks to each refutation's own core. A member that is hard
/// to tell about waits for the others. Says whether each that is left was shown to be needed.
fn delete(
    members: &mut Vec<usize>,
    first_look: Duration,
    budget: &Budget,
    core: impl Fn(Vec<usize>, &Budget) -> Result<Option<Vec<usize>>, Undecided>,
) -> bool {
    let (mut open, mut time, mut is_minimal) = (members.clone(), first_look, true);
    while !open.is_empty() && budget.check().is_ok() {
        for tried in std::mem::take(&mut open).into_iter().rev() {
            let others = Vec::from_iter(members.iter().copied().filter(|&member| member != tried));
            if others.len() < members.len() {
                match core(others, &budget.clone().with_time(time)) {
                    Ok(Some(smaller)) => *members = smaller,
                    Ok(None) => {}
                    Err(Undecided::OutOfTime | Undecided::Cancelled) => open.insert(0, tried),
                    Err(_) => is_minimal = false,
                }
            }
        }
        open.retain(|member| members.contains(member));
        time = time.saturating_mul(4);
        // A witness mostly comes sooner than a refutation, so those that are open may all be idle.
        let needed = Vec::from_iter(members.iter().copied().filter(|it| !open.contains(it)));
        if open.len() > 1
            && let Ok(Some(smaller)) =
                core(needed, &budget.clone().with_time(time.saturating_mul(4)))
        {
            (*members, open) = (smaller, Vec::new());
        }
    }
    is_minimal && open.is_empty()
}

struct Question<'a> {
    solver: &'a Solver,
    background: &'a [Formula],
    candidates: &'a [Formula],
}

impl Question<'_> {
    /// Some of these sorted candidates that conflict, if they do.
    fn core(&self, members: Vec<usize>, budget: &Budget) -> Result<Option<Vec<usize>>, Undecided> {
        let formulas = [self.background, &select(self.candidates, &members)].concat();
        let Verdict::Unsat(core) = self.solver.quickest(&formulas, budget)? else {
            return Ok(None);
        };
        let places = core.into_iter().filter_map(|place| place.checked_sub(self.background.len()));
        Ok(Some(places.map(|place| members[place]).collect()))
    }

    /// Each member, from the last on, is the first candidate at which the list becomes impossible
    /// together with the members after it.
    fn earliest(&self, mut core: Vec<usize>, budget: &Budget) -> Result<Vec<usize>, Undecided> {
        let mut members: Vec<usize> = Vec::new();
        // A list that stops before `possible` can hold together with the members.
        let (mut possible, mut misses) = (0, 0);
        while let Some(&last) =
            core.iter().rfind(|&&c| members.first().is_none_or(|&first| c < first))
        {
            // The core in hand is usually the right one. If not, bisect.
            let end = if misses < 2 { last } else { (possible + last).div_ceil(2).min(last) };
            match self.core((0..end).chain(members.iter().copied()).collect(), budget)? {
                Some(earlier) => (core, misses) = (earlier, misses + 1),
                None if end < last => possible = end,
                None => {
                    members.insert(0, last);
                    (possible, misses) = (0, 0);
                }
            }
        }
        Ok(members)
    }
}
