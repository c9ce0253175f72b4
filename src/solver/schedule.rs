//! The default engine: several searches take turns, and the first sound answer wins.

use std::time::Instant;

use super::cells::Lasso;
use super::cells::{Cells, Refinement};
use super::search::{Problem, Progress, Search, Verdict};
use super::tableau::{Drawing, Tableau};
use super::theory::Theory;
use super::unroll::Aim;
use super::{Budget, Undecided};

/// Most questions are settled by this much work, for which a second thread would not pay.
const QUICK_WORK: u64 = 60_000;
const QUICK_WORK_PER_NODE: u64 = 40;
/// The tableau settles most of what people write, so it gets this many times the others' work.
const TABLEAU_SHARE: u64 = 4;
const NANOSECONDS_PER_WORK: u128 = 50;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pace {
    /// Give up, as out of time, where a race would begin.
    Quick,
    /// Use two threads.
    Race,
    /// Take turns by counted work alone, so that the same search wins in every run.
    Reproducible,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Runner {
    Tableau,
    Cells(Aim, Refinement),
    Lasso,
}

const FIRST_LANE: [Runner; 3] =
    [Runner::Tableau, Runner::Cells(Aim::Refutation, Refinement::Prefix), Runner::Lasso];
const SECOND_LANE: [Runner; 2] = [
    Runner::Cells(Aim::Witness, Refinement::Even),
    Runner::Cells(Aim::Refutation, Refinement::Even),
];

pub fn race(problem: &Problem, pace: Pace, budget: &Budget) -> Result<Verdict, Undecided> {
    let stop = &budget.child();
    let shares = &Shares {
        search: stop.clone().with_memory(budget.memory() / 3),
        witness: stop.clone().with_memory(budget.memory() / 3 * 2),
    };
    let mut lane = Lane::new(problem, &[&FIRST_LANE[..], &SECOND_LANE].concat(), shares);
    let quick = QUICK_WORK + QUICK_WORK_PER_NODE * problem.normal.size() as u64;
    if let Some(verdict) = lane.run(if pace == Pace::Reproducible { u64::MAX } else { quick })? {
        return Ok(verdict);
    }
    if pace != Pace::Race {
        return Err(Undecided::OutOfTime);
    }
    lane.turns.retain(|turn| FIRST_LANE.contains(&turn.runner));
    let compete = |mut lane: Lane| {
        lane.is_timed = true;
        let result = lane.run(u64::MAX).and_then(|verdict| verdict.ok_or(Undecided::OutOfTime));
        result.inspect(|_| stop.cancel())
    };
    std::thread::scope(|scope| {
        let second = scope.spawn(|| compete(Lane::new(problem, &SECOND_LANE, shares)));
        let first = compete(lane);
        let second = second.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        first.or(second)
    })
}

/// Searches rarely all reach their share of the memory at once.
struct Shares {
    search: Budget,
    witness: Budget,
}

struct Turn<'a> {
    runner: Runner,
    search: Box<dyn Search + 'a>,
    work: u64,
}

impl Turn<'_> {
    fn work_after_next(&self) -> u64 {
        let share = if self.runner == Runner::Tableau { TABLEAU_SHARE } else { 1 };
        (self.work + self.search.next_work()) / share
    }
}

/// Searches that share a thread. The one that will then have done least goes next.
struct Lane<'a> {
    problem: &'a Problem<'a>,
    budget: &'a Budget,
    theory: Theory<'a>,
    turns: Vec<Turn<'a>>,
    is_timed: bool,
}

impl<'a> Lane<'a> {
    fn new(problem: &'a Problem, runners: &[Runner], shares: &'a Shares) -> Self {
        let budget = &shares.search;
        let turns = runners.iter().map(|&runner| {
            let search: Box<dyn Search> = match runner {
                Runner::Tableau => Box::new(Tableau::new(problem, budget, Drawing::default())),
                Runner::Lasso => Box::new(Lasso::new(problem, budget)),
                Runner::Cells(aim, refinement) => {
                    Box::new(Cells::new(problem, aim, refinement, budget))
                }
            };
            Turn { runner, search, work: 0 }
        });
        let turns = turns.collect();
        Self {
            problem,
            budget,
            theory: Theory::new(&problem.normal.atoms, &shares.witness),
            turns,
            is_timed: false,
        }
    }

    /// Gives no verdict if the work runs out first.
    fn run(&mut self, mut work_left: u64) -> Result<Option<Verdict>, Undecided> {
        let mut last_failure = Undecided::OutOfMemory;
        while let Some(next) =
            (0..self.turns.len()).min_by_key(|&i| self.turns[i].work_after_next())
        {
            if work_left == 0 {
                return Ok(None);
            }
            match self.advance(next) {
                Ok(Progress::Decided(verdict)) => return Ok(Some(verdict)),
                Ok(Progress::Worked(work)) => {
                    self.turns[next].work += work;
                    work_left = work_left.saturating_sub(work);
                }
                dropped_out => {
                    self.budget.check()?;
                    self.turns.remove(next);
                    last_failure = dropped_out.err().unwrap_or(last_failure);
                }
            }
        }
        Err(last_failure)
    }

    fn advance(&mut self, index: usize) -> Result<Progress, Undecided> {
        let (problem, started) = (self.problem, Instant::now());
        let Turn { runner, search, .. } = &mut self.turns[index];
        Ok(match search.advance(&mut self.theory)? {
            Progress::Decided(verdict) => match problem.confirm(verdict) {
                // The tableau treats what it has no rule for as free, so there it can only refute.
                Err(_) if *runner == Runner::Tableau && problem.beyond_tableau().is_some() => {
                    Progress::Exhausted
                }
                confirmed => {
                    tracing::debug!(?runner, "decided");
                    Progress::Decided(confirmed?)
                }
            },
            Progress::Worked(_) if self.is_timed => {
                Progress::Worked((started.elapsed().as_nanos() / NANOSECONDS_PER_WORK) as u64 + 1)
            }
            progress => progress,
        })
    }
}
