//! Runs searches of unknown cost so that none waits long behind a harder one.
//!
//! Each gets a short turn, then longer ones. A search that is stopped starts afresh, so the turns
//! grow fast, and one is stopped only when another is due. The first that has run long by then is
//! spared, and goes on beside the others.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread;
use std::time::{Duration, Instant};

use crate::solver::Budget;

const GROWTH: u32 = 4;
/// Each may hold this share of the memory, and a hard search takes a second thread by itself.
const WORKERS: usize = 2;
const WORTH_SPARING: Duration = Duration::from_millis(500);
const STACK: usize = 16 << 20;
/// How soon the end of the budget is noticed, if the searches do not notice it.
const TICK: Duration = Duration::from_millis(20);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Urgency {
    /// A round ahead of the others.
    Edited,
    Normal,
    /// It gets its first turn soon, and each later one two rounds after the others.
    Low,
}

/// A job and how many turns it has had.
pub struct Turn<J> {
    pub job: J,
    urgency: Urgency,
    round: u32,
}

/// What a turn came to.
pub struct Ended<J, R> {
    pub turn: Turn<J>,
    pub result: R,
    /// Whether it was stopped to let another have its turn.
    pub was_stopped: bool,
}

pub struct Schedule<'a, J, R> {
    /// Whether to leave a core to other work.
    pub is_crowded: bool,
    budget: &'a Budget,
    first_turn: Duration,
    /// By when each is due, and then in order of arrival.
    waiting: BTreeMap<(u32, Urgency, usize), Turn<J>>,
    arrivals: usize,
    workers: Vec<Worker<J>>,
    results: Receiver<(usize, J, thread::Result<R>)>,
}

struct Worker<J> {
    jobs: Sender<(J, Budget)>,
    running: Option<Running>,
}

struct Running {
    turn: Turn<()>,
    budget: Budget,
    started: Instant,
    fate: Fate,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    InTurn,
    Stopped,
    Spared,
}

/// Lends `direct` a schedule whose jobs `work` does on other threads.
pub fn run<J: Send, R: Send>(
    budget: &Budget,
    first_turn: Duration,
    work: impl Fn(&J, &Budget) -> R + Sync,
    direct: impl FnOnce(&mut Schedule<J, R>),
) {
    let (sender, results) = channel();
    thread::scope(|scope| {
        let start = |index| {
            let ((jobs, inbox), sender, work) = (channel::<(J, Budget)>(), sender.clone(), &work);
            let serve = move || {
                for (job, budget) in inbox {
                    let result = catch_unwind(AssertUnwindSafe(|| work(&job, &budget)));
                    sender.send((index, job, result)).ok();
                }
            };
            thread::Builder::new().stack_size(STACK).spawn_scoped(scope, serve).ok()?;
            Some(Worker { jobs, running: None })
        };
        let workers = (0..=WORKERS).map_while(start).collect();
        direct(&mut Schedule {
            is_crowded: false,
            budget,
            first_turn,
            waiting: BTreeMap::new(),
            arrivals: 0,
            workers,
            results,
        });
    });
}

impl<J> Turn<J> {
    /// In which round of the whole schedule it has this round of its own.
    fn due(&self, round: u32) -> u32 {
        match self.urgency {
            Urgency::Edited => round,
            Urgency::Normal => round + 1,
            Urgency::Low if round == 0 => 2,
            Urgency::Low => round + 3,
        }
    }

    fn length(&self, first: Duration) -> Duration {
        first.saturating_mul(GROWTH.saturating_pow(self.round))
    }

    fn with<K>(&self, job: K) -> Turn<K> {
        Turn { job, urgency: self.urgency, round: self.round }
    }
}

impl<J, R> Schedule<'_, J, R> {
    pub fn add(&mut self, job: J, urgency: Urgency) {
        self.queue(Turn { job, urgency, round: 0 });
    }

    /// Gives a job that was stopped a longer turn.
    pub fn resume(&mut self, turn: Turn<J>) {
        self.queue(Turn { round: turn.round + 1, ..turn });
    }

    /// How many jobs are waiting or running.
    pub fn left(&self) -> usize {
        self.waiting.len() + self.running().count()
    }

    pub fn is_over(&self) -> bool {
        self.left() == 0 || self.workers.is_empty() || self.budget.check().is_err()
    }

    /// Starts the jobs that are due and still wanted, and waits a moment for a turn to end.
    pub fn advance(&mut self, is_wanted: impl Fn(&J) -> bool) -> Option<Ended<J, R>> {
        let places = WORKERS - usize::from(self.is_crowded) + self.count(Fate::Spared);
        let room = places.saturating_sub(self.running().count());
        for worker in self.workers.iter_mut().filter(|worker| worker.running.is_none()).take(room) {
            let mut due = std::iter::from_fn(|| self.waiting.pop_first().map(|(_, turn)| turn));
            let Some(turn) = due.find(|turn| is_wanted(&turn.job)) else { break };
            let budget = self.budget.child().with_memory(self.budget.memory() / WORKERS);
            let (started, fate) = (Instant::now(), Fate::InTurn);
            worker.running =
                Some(Running { turn: turn.with(()), budget: budget.clone(), started, fate });
            worker.jobs.send((turn.job, budget)).ok();
        }
        self.stop_overdue();
        let rest = |running: &Running| {
            running.turn.length(self.first_turn).checked_sub(running.started.elapsed())
        };
        let pause = self.running().map(|running| rest(running).unwrap_or(TICK).min(TICK)).min()?;
        let (worker, job, result) = self.results.recv_timeout(pause).ok()?;
        let Running { turn, fate, .. } = self.workers[worker].running.take()?;
        let result = result.unwrap_or_else(|panic| resume_unwind(panic));
        Some(Ended { turn: turn.with(job), result, was_stopped: fate == Fate::Stopped })
    }

    fn running(&self) -> impl Iterator<Item = &Running> {
        self.workers.iter().flat_map(|worker| &worker.running)
    }

    fn count(&self, fate: Fate) -> usize {
        self.running().filter(|running| running.fate == fate).count()
    }

    fn queue(&mut self, turn: Turn<J>) {
        self.arrivals += 1;
        self.waiting.insert((turn.due(turn.round), turn.urgency, self.arrivals), turn);
    }

    /// A job whose turn is up goes straight on with its next, unless another is due before that.
    fn stop_overdue(&mut self) {
        let leaving = self.count(Fate::Stopped);
        let mut may_spare = self.workers.len() > WORKERS && self.count(Fate::Spared) == 0;
        let mut rivals = self.waiting.keys().map(|(due, ..)| *due).skip(leaving).peekable();
        for running in self.workers.iter_mut().flat_map(|worker| &mut worker.running) {
            let time = running.started.elapsed();
            if running.fate != Fate::InTurn || time < running.turn.length(self.first_turn) {
                continue;
            }
            let next = running.turn.due(running.turn.round + 1);
            if rivals.next_if(|due| *due < next).is_none() {
                running.turn.round += 1;
            } else if time >= WORTH_SPARING && std::mem::take(&mut may_spare) {
                running.fate = Fate::Spared;
            } else {
                running.budget.cancel();
                running.fate = Fate::Stopped;
            }
        }
    }
}

impl<J, R> Drop for Schedule<'_, J, R> {
    fn drop(&mut self) {
        self.running().for_each(|running| running.budget.cancel());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The easy jobs in the order in which they end. Any other runs until it is stopped.
    fn finished(jobs: &[(&'static str, Urgency)]) -> Vec<&'static str> {
        let is_easy = |job: &str| job.starts_with("easy");
        let work = |job: &&str, budget: &Budget| {
            while !is_easy(job) && budget.check().is_ok() {
                thread::sleep(Duration::from_millis(1));
            }
        };
        let (mut done, easy) = (Vec::new(), jobs.iter().filter(|job| is_easy(job.0)).count());
        run(&Budget::unlimited(), Duration::from_millis(50), work, |schedule| {
            jobs.iter().for_each(|&(job, urgency)| schedule.add(job, urgency));
            while done.len() < easy {
                match schedule.advance(|_| true) {
                    Some(Ended { turn, .. }) if is_easy(turn.job) => done.push(turn.job),
                    Some(Ended { turn, .. }) => schedule.resume(turn),
                    None => {}
                }
            }
        });
        done
    }

    #[test]
    fn one_long_job_goes_on_when_others_are_due() {
        let work = |is_easy: &bool, budget: &Budget| {
            while !is_easy && budget.check().is_ok() {
                thread::sleep(Duration::from_millis(1));
            }
        };
        run(&Budget::unlimited(), WORTH_SPARING, work, |schedule| {
            [false, false, true].into_iter().for_each(|job| schedule.add(job, Urgency::Normal));
            while !schedule.advance(|_| true).is_some_and(|ended| ended.turn.job) {}
            assert_eq!(schedule.count(Fate::Spared), 1);
        });
    }

    #[test]
    fn endless_jobs_hold_up_no_easy_one_and_the_edited_goes_first() {
        let mut jobs = vec![("hard", Urgency::Normal); 3];
        jobs.extend([("easy, low", Urgency::Low), ("easy", Urgency::Normal)]);
        jobs.extend([("hard", Urgency::Edited), ("easy, edited", Urgency::Edited)]);
        assert_eq!(finished(&jobs), ["easy, edited", "easy", "easy, low"]);
    }
}
