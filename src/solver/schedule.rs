//! The default engine: several searches take turns, and the first sound answer wins.

use std::time::Instant;

use super::cells::Lasso;
use super::cells::{Cells, Refinement};
use super::runs::Runs;
use super::search::{Problem, Progress, Search, Verdict};
use super::slices::Slices;
use super::tableau::{Drawing, Tableau};
use super::theory::Theory;
use super::unroll::Aim;
use super::{Budget, Undecided};

/// Most questions are settled by this much work, for which a second thread would not pay.
const QUICK_WORK: u64 = 60_000;
const QUICK_WORK_PER_NODE: u64 = 40;
/// Building a machine is put off until other searches have done this much for each node.
const WORK_PER_NODE_OF_A_MACHINE: u64 = 40;
/// Slices find most faults soon. Past this much work, a proof on the whole is as likely.
const LEAD_OF_SLICES: u64 = 10_000_000;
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
    Walk,
    Loops,
    Prove,
    Slices,
}

impl Runner {
    /// The searches that suit a problem, for each of two threads.
    fn lanes(problem: &Problem) -> [Vec<Self>; 2] {
        let slices = (problem.formulas.len() > 2).then_some(Self::Slices);
        if problem.normal.is_endless {
            return [
                vec![Self::Walk, Self::Loops],
                slices.into_iter().chain([Self::Prove]).collect(),
            ];
        }
        let mut first =
            vec![Self::Tableau, Self::Cells(Aim::Refutation, Refinement::Prefix), Self::Lasso];
        let mut second = Vec::from(
            [Aim::Witness, Aim::Refutation].map(|aim| Self::Cells(aim, Refinement::Even)),
        );
        if problem.remembers_or_loops() {
            first.push(Self::Walk);
            second.push(slices.unwrap_or(Self::Prove));
        }
        [first, second]
    }

    /// What its work counts for, as against that of the other searches of its thread.
    fn charge(self, work: u64, problem: &Problem) -> u64 {
        match self {
            // It settles most of what people write.
            Self::Tableau => work / 4,
            Self::Slices if problem.normal.is_endless => work - work.min(LEAD_OF_SLICES) * 2 / 3,
            Self::Walk if problem.normal.is_endless => work,
            Self::Walk | Self::Slices => work / 2,
            _ => work,
        }
    }

    fn start<'a>(
        self,
        problem: &'a Problem,
        seed: u64,
        budget: &'a Budget,
    ) -> Result<Box<dyn Search + 'a>, Undecided> {
        let normal = || problem.for_machines(budget);
        Ok(match self {
            Self::Tableau => Box::new(Tableau::new(problem, budget, Drawing::default())),
            Self::Lasso => Box::new(Lasso::new(problem, budget)),
            Self::Cells(aim, refinement) => Box::new(Cells::new(problem, aim, refinement, budget)),
            Self::Walk => Box::new(Runs::walking(problem, &*normal()?, seed, budget)),
            Self::Loops => Box::new(Runs::unrolling(problem, &*normal()?, budget)),
            Self::Prove => Box::new(Runs::proving(problem, &normal()?, budget)),
            Self::Slices => Box::new(Slices::new(problem, normal()?, budget)),
        })
    }

    fn needs_machine(self) -> bool {
        !matches!(self, Self::Tableau | Self::Cells(..) | Self::Lasso)
    }
}

pub fn race(problem: &Problem, pace: Pace, budget: &Budget) -> Result<Verdict, Undecided> {
    let stop = &budget.child();
    let shares = &Shares {
        search: stop.clone().with_memory(budget.memory() / 3),
        witness: stop.clone().with_memory(budget.memory() / 3 * 2),
    };
    let [first, second] = &Runner::lanes(problem);
    let mut lane = Lane::new(problem, &[&first[..], second].concat(), shares)?;
    let quick = QUICK_WORK + QUICK_WORK_PER_NODE * problem.normal.size() as u64;
    if let Some(verdict) = lane.run(if pace == Pace::Reproducible { u64::MAX } else { quick })? {
        return Ok(verdict);
    }
    if pace != Pace::Race {
        return Err(Undecided::OutOfTime);
    }
    lane.turns.retain(|turn| first.contains(&turn.runner));
    // A question that is asked again should not meet the same bad luck, so a race has a new walk.
    lane.turns
        .iter_mut()
        .filter(|turn| turn.runner == Runner::Walk)
        .for_each(|turn| turn.search = None);
    let compete = |mut lane: Lane| {
        lane.is_timed = true;
        let result = lane.run(u64::MAX).and_then(|verdict| verdict.ok_or(Undecided::OutOfTime));
        result.inspect(|_| stop.cancel())
    };
    std::thread::scope(|scope| {
        let second = scope.spawn(|| compete(Lane::new(problem, second, shares)?));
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
    search: Option<Box<dyn Search + 'a>>,
    work: u64,
}

impl Turn<'_> {
    fn work_after_next(&self, problem: &Problem) -> u64 {
        let to_start = WORK_PER_NODE_OF_A_MACHINE * problem.normal.size() as u64;
        let next = self.search.as_ref().map_or(to_start, |search| search.next_work());
        self.runner.charge(self.work + next, problem)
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
    fn new(
        problem: &'a Problem,
        runners: &[Runner],
        shares: &'a Shares,
    ) -> Result<Self, Undecided> {
        let budget = &shares.search;
        let turns = runners.iter().map(|&runner| {
            let search =
                (!runner.needs_machine()).then(|| runner.start(problem, 0, budget)).transpose()?;
            Ok(Turn { runner, search, work: 0 })
        });
        let (turns, theory) =
            (turns.collect::<Result<_, _>>()?, Theory::new(&problem.normal.atoms, &shares.witness));
        Ok(Self { problem, budget, theory, turns, is_timed: false })
    }

    /// Gives no verdict if the work runs out first.
    fn run(&mut self, mut work_left: u64) -> Result<Option<Verdict>, Undecided> {
        let mut last_failure = Undecided::OutOfMemory;
        while let Some(next) =
            (0..self.turns.len()).min_by_key(|&i| self.turns[i].work_after_next(self.problem))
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
        let search = match search {
            Some(search) => search,
            None => {
                let seed = if self.is_timed { fastrand::u64(..) } else { 0 };
                search.insert(runner.start(problem, seed, self.budget)?)
            }
        };
        Ok(match search.advance(&mut self.theory)? {
            Progress::Decided(verdict) => match problem.confirm(verdict) {
                // The tableau treats what it has no rule for as free, so there it can only refute.
                Err(_) if *runner == Runner::Tableau && problem.remembers_or_loops() => {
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
