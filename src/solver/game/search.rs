//! Solves one game.
//!
//! Where the guessed controller goes wrong and no outputs will do, there is a new guess at what is
//! lost. Once it goes wrong nowhere, the states that are left are a set that it can stay in. It has
//! lost once a duel has proved that of the first state.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::sync::Arc;

use super::arena::Arena;
use super::excuses::{Excuses, excuses};
use super::guesses::Guesses;
use super::invariants::unreached;
use super::responder::Responder;
use super::rules::Rules;
use super::seeker::{Mishap, Seeker};
use crate::logic::Step;
use crate::solver::circuit::Wire;
use crate::solver::kernel::{Bound, Q};
use crate::solver::prove::Cube;
use crate::solver::{Budget, Undecided};

/// An early guess can lead far astray, so it starts over after this much work, and then after more.
const FIRST_ROUND: u64 = 10_000_000;
/// After so many guesses it looks for states that no play reaches, and again after thrice as many.
const FIRST_LOOK: usize = 80;
/// The solvers start afresh once guesses have left them so many atoms, and half as many as they had.
const CLUTTER: usize = 200;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Realizability {
    Realizable,
    /// The controller can make the assumptions impossible to keep whatever the inputs, and so
    /// need meet nothing.
    Excused,
    /// Sorted indices of requirements that cannot be met. It may not be a minimal set.
    Unrealizable(Vec<usize>),
}

/// A mishap to look for, and a sample near which to look. The earliest sample comes first, and then
/// the newest guess.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Task {
    time: Step,
    age: Reverse<usize>,
    mishap: Mishap,
    sample: Option<usize>,
}

pub struct Search {
    pub rules: Arc<Rules>,
    pub guesses: Guesses,
    seeker: Seeker,
    /// As they were before any guess.
    fresh: (Arena, Excuses),
    unreached: Vec<Cube>,
    agenda: BTreeSet<Task>,
    /// A new guess that a wait may lead to, which is best found before anything else that does.
    awaited: Option<usize>,
    laws_kept: usize,
    tidy_atoms: usize,
    turns: usize,
    round: Round,
    other_work: u64,
}

struct Round {
    number: u64,
    end: u64,
    guesses: usize,
    next_look: usize,
}

impl Search {
    pub fn new(rules: Rules, budget: &Budget) -> Result<Self, Undecided> {
        let rules = Arc::new(rules);
        let mut arena = Arena::new(rules.clone())?;
        let excuses = excuses(&mut arena, budget)?;
        arena.settle();
        let responder = || Responder::new(arena.clone(), excuses.clone());
        Ok(Self {
            rules,
            guesses: Guesses::new(responder())?,
            seeker: Seeker::new(responder(), &[], &[])?,
            tidy_atoms: arena.machine.atoms.len(),
            fresh: (arena, excuses),
            unreached: Vec::new(),
            agenda: BTreeSet::new(),
            awaited: None,
            laws_kept: 0,
            turns: 0,
            round: Round { number: 0, end: FIRST_ROUND, guesses: 0, next_look: FIRST_LOOK },
            other_work: 0,
        })
    }

    fn work(&self) -> u64 {
        self.seeker.work() + self.guesses.work() + self.other_work
    }

    pub fn is_excused(&self) -> Result<bool, Undecided> {
        let mut cubes = self.fresh.1.cubes.iter();
        cubes.try_fold(false, |found, cube| Ok(found || self.rules.start_within(cube)?.is_some()))
    }

    /// Does about this much work, and gives the answer if there is one by then.
    pub fn advance(
        &mut self,
        work: u64,
        budget: &Budget,
    ) -> Result<Option<Realizability>, Undecided> {
        let end = self.work().saturating_add(work);
        while self.work() < end {
            budget.check_holding(3 * (self.seeker.bytes() + self.guesses.bytes()))?;
            self.tidy(budget)?;
            if !self.seek()? {
                tracing::trace!(self.round.number, self.round.guesses, work = self.work(), "won");
                return Ok(Some(Realizability::Realizable));
            }
            let (given, values) = self.seeker.found();
            if !self.seeker.learn(&given)? {
                self.guess(&given, &values, budget)?;
                if let Some(culprits) = self.guesses.find_start(budget)? {
                    tracing::trace!(
                        self.round.number,
                        self.round.guesses,
                        work = self.work(),
                        "lost"
                    );
                    return Ok(Some(Realizability::Unrealizable(culprits)));
                }
                self.seeker.avoid(&self.guesses.cubes())?;
            }
        }
        Ok(None)
    }

    /// Whether the guessed controller goes wrong somewhere.
    fn seek(&mut self) -> Result<bool, Undecided> {
        // Bits that no numbers have would hide where the numbers lead.
        let laws = self.seeker.responder.arena.output_laws.len();
        if self.awaited.is_some()
            && laws != self.laws_kept
            && self.seek_for(Mishap::Unlawful, None)?
        {
            return Ok(true);
        }
        if let Some(guess) = self.awaited {
            self.laws_kept = laws;
            if self.seek_for(Mishap::Enters(guess), None)? {
                return Ok(true);
            }
            self.awaited = None;
        }
        while let Some(&Task { mishap, sample, .. }) = self.agenda.first() {
            if self.seek_for(mishap, sample)? {
                return Ok(true);
            }
            self.agenda.pop_first();
        }
        let preferred = self.like(None);
        let found = self.seeker.seek(&self.seeker.mishaps(), &preferred)?;
        let task =
            |mishap| Task { time: Step::MAX, age: Reverse(usize::MAX), mishap, sample: None };
        self.agenda.extend(found.map(task));
        Ok(found.is_some())
    }

    fn seek_for(&mut self, mishap: Mishap, sample: Option<usize>) -> Result<bool, Undecided> {
        let (machine, mut preferred) = (&self.rules.machine, Vec::new());
        if let Mishap::Enters(guess) = mishap {
            let Some(guess) = self.guesses.losses.get(&guess) else { return Ok(false) };
            if guess.may_end_a_wait(&self.rules) {
                let numbers = guess.cube.bounds.iter().flat_map(Bound::numbers);
                let timers = numbers.filter_map(|n| n.checked_sub(machine.numbers.len()));
                preferred.extend(timers.map(|timer| machine.timers[timer].counts));
                preferred.extend(&self.fresh.0.steady);
            }
        }
        preferred.extend(self.like(sample));
        Ok(self.seeker.seek(&[mishap], &preferred)?.is_some())
    }

    /// The wires of the last open state on the way to a sample, or to any.
    fn like(&mut self, sample: Option<usize>) -> Vec<Wire> {
        let samples = &self.guesses.samples;
        self.turns += 1;
        let sample = sample
            .unwrap_or_else(|| fastrand::Rng::with_seed(self.turns as u64).usize(..samples.len()));
        self.seeker.responder.arena.state(samples.state(samples.open_ancestor(sample)))
    }

    fn guess(&mut self, given: &[Wire], values: &[Q], budget: &Budget) -> Result<(), Undecided> {
        let is_creeping = self
            .awaited
            .and_then(|guess| self.guesses.losses.get(&guess))
            .is_some_and(|guess| guess.creep > 0);
        let responder = &mut self.seeker.responder;
        let cause = responder.cause(given, |number| values[number].clone(), &[], is_creeping)?;
        let (guess, state) =
            (self.guesses.add(responder, &cause, values), responder.arena.concrete(given, values));
        let (loss, samples) = (&self.guesses.losses[&guess.number], &self.guesses.samples);
        let sample = guess.covers.iter().copied().min_by_key(|&sample| samples.time(sample));
        let time = sample.map_or(Step::MAX, |sample| samples.time(sample));
        self.agenda.insert(Task {
            time,
            age: Reverse(guess.number),
            mishap: Mishap::Enters(guess.number),
            sample,
        });
        self.awaited = loss.may_end_a_wait(&self.rules).then_some(guess.number);
        self.round.guesses += 1;
        self.guesses.test(&guess, state, budget)
    }

    /// Starts over, finds invariants or clears the solvers, if it is time to.
    fn tidy(&mut self, budget: &Budget) -> Result<(), Undecided> {
        if self.work() > self.round.end && self.round.guesses > 0 {
            let (number, end) =
                (self.round.number + 1, self.work() + FIRST_ROUND + self.work() / 4);
            self.round = Round { number, end, guesses: 0, next_look: FIRST_LOOK };
            self.guesses.start_over(Some(number).filter(|number| number % 2 == 1));
            (self.agenda, self.awaited) = Default::default();
        } else if self.round.guesses >= self.round.next_look {
            let known =
                self.guesses.cubes().into_values().chain(&self.unreached).cloned().collect();
            let samples = self.guesses.samples.reached();
            self.unreached = unreached(&self.rules, &samples, known, &mut self.other_work, budget)?;
            self.round.next_look *= 3;
        } else if self.atoms() <= self.tidy_atoms * 3 / 2 + CLUTTER {
            return Ok(());
        }
        let responder = Responder::new(self.fresh.0.clone(), self.fresh.1.clone());
        self.other_work += self.seeker.work();
        self.seeker = Seeker::new(responder, &self.unreached, &self.seeker.usual())?;
        self.seeker.avoid(&self.guesses.cubes())?;
        self.tidy_atoms = self.atoms();
        Ok(())
    }

    fn atoms(&self) -> usize {
        self.seeker.responder.arena.machine.atoms.len()
    }
}
