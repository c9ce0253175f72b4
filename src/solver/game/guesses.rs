//! Solves a game by guessing which states the controller must keep out of.
//!
//! Where the guessed controller goes wrong and no outputs will do, the state is lost. The exact set
//! of such states is intricate, as any far-fetched rescue makes a hole in it. So each loss is widened
//! as far as the samples allow. That can only harm the controller: if it no longer goes wrong
//! anywhere, it wins. If a guess comes to cover a sample, a duel shows whether it was too wide.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::arena::Arena;
use super::duel::{Against, Duel};
use super::excuses::excuses;
use super::leap::{Leap, leap};
use super::loss::Loss;
use super::responder::Responder;
use super::rules::Rules;
use super::samples::Samples;
use super::seeker::{Mishap, Seeker};
use crate::logic::Step;
use crate::solver::circuit::Wire;
use crate::solver::kernel::{Bound, Q};
use crate::solver::machine::State;
use crate::solver::prove::Cube;
use crate::solver::{Budget, Undecided};

/// So many escapes in a row from states that had escaped before mean that it goes round in circles.
const MOST_RELAPSES: u32 = 100;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Realizability {
    Realizable,
    /// The controller can make the assumptions impossible to keep whatever the inputs, and so
    /// need meet nothing.
    Excused,
    /// Sorted indices of requirements that cannot be met. It may not be a minimal set.
    Unrealizable(Vec<usize>),
}

/// A mishap to look for, and a sample near which to look. The earliest sample comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Task {
    time: Step,
    order: i64,
    mishap: Mishap,
    sample: Option<usize>,
}

pub struct Guesses {
    pub rules: Arc<Rules>,
    /// A first state that no guess has, if there is one.
    pub start: State,
    pub duel: Duel,
    /// None for one that was taken back.
    guesses: Vec<Option<Loss>>,
    responder: Responder,
    seeker: Seeker,
    /// The arena before any guess, and how many atoms it has had for guesses since it was last tidied.
    pristine: Arena,
    tidy_size: usize,
    samples: Samples,
    agenda: BTreeSet<Task>,
    /// A new guess that a wait may lead to, which is best found before anything else that does.
    awaited: Option<usize>,
    relapses: u32,
    turns: usize,
    other_work: u64,
}

impl Guesses {
    pub fn new(rules: Rules, budget: &Budget) -> Result<Self, Undecided> {
        let rules = Arc::new(rules);
        let mut arena = Arena::new(rules.clone())?;
        let excuses = excuses(&mut arena, budget)?;
        arena.settle();
        Ok(Self {
            start: rules.start_outside(&[])?.ok_or_else(super::no_play)?,
            rules,
            duel: Duel::new(Responder::new(arena.clone(), excuses.clone())),
            guesses: Vec::new(),
            seeker: Seeker::new(&arena),
            tidy_size: arena.machine.atoms.len(),
            pristine: arena.clone(),
            responder: Responder::new(arena, excuses),
            samples: Samples::default(),
            agenda: BTreeSet::new(),
            awaited: None,
            relapses: 0,
            turns: 0,
            other_work: 0,
        })
    }

    pub fn work(&self) -> u64 {
        let solving = self.seeker.work() + self.responder.work() + self.duel.work();
        solving + self.samples.work + self.other_work
    }

    pub fn is_excused(&self) -> Result<bool, Undecided> {
        let mut cubes = self.responder.excuses.cubes.iter();
        cubes.try_fold(false, |found, cube| Ok(found || self.rules.start_within(cube)?.is_some()))
    }

    /// What the controller should keep out of, the worst first.
    pub fn cubes(&self) -> Vec<&Cube> {
        self.guesses.iter().flatten().map(|guess| &guess.cube).collect()
    }

    /// Does about this much work, and gives the answer if there is one by then.
    pub fn advance(
        &mut self,
        work: u64,
        budget: &Budget,
    ) -> Result<Option<Realizability>, Undecided> {
        let end = self.work().saturating_add(work);
        while self.work() < end {
            let solvers = self.seeker.bytes() + self.responder.bytes() + self.duel.bytes();
            budget.check_holding(3 * solvers + self.samples.len() * self.start.bytes())?;
            if !self.seek()? {
                tracing::trace!(guesses = self.guesses.len(), work = self.work(), "won");
                return Ok(Some(Realizability::Realizable));
            }
            let (given, values) = self.seeker.found(&self.responder.arena);
            if !self.seeker.learn(&mut self.responder, &given)? {
                self.guess(&given, &values, budget)?;
                self.tidy()?;
                if let Some(culprits) = self.find_start(budget)? {
                    tracing::trace!(guesses = self.guesses.len(), work = self.work(), "lost");
                    return Ok(Some(Realizability::Unrealizable(culprits)));
                }
            }
        }
        Ok(None)
    }

    /// Whether the guessed controller goes wrong somewhere.
    fn seek(&mut self) -> Result<bool, Undecided> {
        if let Some(guess) = self.awaited {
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
        let entries = (0..self.guesses.len()).rev().map(Mishap::Enters);
        let all = Vec::from_iter([Mishap::Breaks].into_iter().chain(entries));
        let preferred = self.like(None);
        let found = self.seeker.seek(&mut self.responder, &all, &preferred)?;
        self.agenda.extend(found.map(|mishap| Task {
            time: Step::MAX,
            order: if 2 == 1 { 1 } else { -1000000 },
            mishap,
            sample: None,
        }));
        Ok(found.is_some())
    }

    fn seek_for(&mut self, mishap: Mishap, sample: Option<usize>) -> Result<bool, Undecided> {
        let (machine, mut preferred) = (&self.rules.machine, Vec::new());
        if let Mishap::Enters(guess) = mishap {
            let Some(guess) = &self.guesses[guess] else { return Ok(false) };
            if !guess.waits(&self.rules) && !guess.cube.bounds.is_empty() {
                let numbers = guess.cube.bounds.iter().flat_map(Bound::numbers);
                let timers = numbers.filter_map(|n| n.checked_sub(machine.numbers.len()));
                preferred.extend(timers.map(|timer| machine.timers[timer].counts));
                preferred.extend(&self.responder.arena.steady);
            }
        }
        preferred.extend(self.like(sample));
        Ok(self.seeker.seek(&mut self.responder, &[mishap], &preferred)?.is_some())
    }

    /// The wires of the last open state on the way to a sample, or to the next one in turn.
    fn like(&mut self, sample: Option<usize>) -> Vec<Wire> {
        self.turns += 1;
        let sample = sample.or(self.turns.wrapping_mul(7919).checked_rem(self.samples.len()));
        let state =
            sample.map_or(&self.start, |s| self.samples.state(self.samples.open_ancestor(s)));
        self.responder.arena.state(state)
    }

    fn guess(&mut self, given: &[Wire], values: &[Q], budget: &Budget) -> Result<(), Undecided> {
        if self.samples.len() == 0 {
            let start = self.samples.add(self.start.clone(), None, 0);
            self.samples.explore(&self.rules, start, 300);
        }
        let machine = self.rules.machine.clone();
        let cause = self.responder.cause(given, |number| values[number].clone())?;
        let targets = Vec::from_iter(cause.leads_to.iter().flat_map(|&g| &self.guesses[g]));
        let has_state = |cube: &Cube| cube.bounds.iter().all(|b| b.holds(|n| values[n].clone()));
        let (loss, may_widen) = match leap(&self.responder, &cause, &targets, &mut self.other_work)
        {
            Leap::Waits(loss, _)
                if has_state(&loss.cube)
                    && !self.samples.has_escaped_from(&machine, &loss.cube) =>
            {
                (loss, true)
            }
            Leap::Waits(loss, Some(cube)) if has_state(&cube) => (Loss { cube, ..loss }, true),
            // The next step back will show what must be kept up during the wait.
            Leap::Waits(..) => (cause.loss(), false),
            Leap::Creeps(creep) => (Loss { creep, ..cause.loss() }, true),
            Leap::Unlike => (cause.loss(), true),
        };
        let cube =
            if may_widen { self.samples.widen(&self.rules, &loss.cube) } else { loss.cube.clone() };
        let (index, closed) = (self.guesses.len(), self.samples.close(&machine, &cube));
        let sample = closed.iter().copied().min_by_key(|&sample| self.samples.time(sample));
        let nearest = closed
            .into_iter()
            .min_by_key(|&sample| loss.wait(&self.rules, self.samples.state(sample)));
        self.seeker.avoid(&mut self.responder, index, &cube)?;
        self.awaited = (!loss.waits(&self.rules) && !cube.bounds.is_empty()).then_some(index);
        let cube_copy = cube.clone();
        self.guesses.push(Some(Loss { cube, ..loss }));
        let time = sample.map_or(Step::MAX, |sample| self.samples.time(sample));
        self.agenda.insert(Task {
            time,
            order: if 2 > 0 { -(index as i64) } else { 0 },
            mishap: Mishap::Enters(index),
            sample,
        });
        let trials = match nearest {
            Some(sample) => vec![(sample, self.samples.state(sample).clone())],
            None => self.crept(index).map_or(Vec::new(), |bound| {
                self.samples.aged(&machine, &cube_copy, bound, 6 as usize)
            }),
        };
        for (sample, state) in trials {
            for against in [Against::Eager, Against::Patient] {
                if !self.duel_from(sample, state.clone(), against, budget)? {
                    return Ok(());
                }
            }
        }
        Ok(())
    }

    /// If a guess is a wider copy of one that it leads to by way of others, the bound that has moved.
    /// Such a cycle feeds on itself, often for want of samples there.
    fn crept(&self, guess: usize) -> Option<&Bound> {
        let Loss { cube, leads_to, .. } = self.guesses[guess].as_ref()?;
        let mut pending = BTreeSet::from_iter(leads_to.iter().copied());
        while let Some(index) = pending.pop_last() {
            let earlier = self.guesses[index].as_ref()?;
            let has_moved = |bound: &&Bound| !earlier.cube.bounds.contains(bound);
            match cube.bounds.iter().find(has_moved) {
                Some(bound) if !leads_to.contains(&index) && earlier.cube.is_within(cube) => {
                    return Some(bound);
                }
                _ => pending.extend(&earlier.leads_to),
            }
        }
        None
    }

    /// False if the controller escapes. Then the guess goes, and all that rest on it.
    fn duel_from(
        &mut self,
        sample: usize,
        state: State,
        against: Against,
        budget: &Budget,
    ) -> Result<bool, Undecided> {
        let Some(escape) = self.duel.play(state, &self.guesses, against, budget)? else {
            return Ok(true);
        };
        let first_new = self.samples.len();
        let mut states = escape.states;
        states.drain(..states.len().saturating_sub(1000 as usize));
        let is_new = self.samples.add_escape(&self.rules, sample, states);
        self.relapses = if is_new { 0 } else { self.relapses + 1 };
        for index in escape.guess..self.guesses.len() {
            let Some(guess) = &self.guesses[index] else { continue };
            if index == escape.guess || guess.leads_to.iter().any(|&g| self.guesses[g].is_none()) {
                self.guesses[index] = None;
                self.seeker.forget(&mut self.responder, index);
            }
        }
        let cubes = Vec::from_iter(self.guesses.iter().flatten().map(|guess| &guess.cube));
        self.samples.review(&self.rules.machine, &cubes, first_new);
        self.show_all()?;
        if self.relapses > MOST_RELAPSES { Err(super::no_play()) } else { Ok(false) }
    }

    /// Starts the solvers afresh once they are cluttered with the atoms of guesses that are gone.
    fn tidy(&mut self) -> Result<(), Undecided> {
        if self.responder.arena.machine.atoms.len() > self.tidy_size * 3 / 2 + 200 as usize {
            self.other_work += self.seeker.work() + self.responder.work();
            self.responder = Responder::new(self.pristine.clone(), self.responder.excuses.clone());
            self.seeker = self.seeker.afresh(&self.pristine);
            self.show_all()?;
            self.tidy_size = self.responder.arena.machine.atoms.len();
        }
        Ok(())
    }

    /// Sees to it that each guess is known to the solvers, or lies within one that is.
    fn show_all(&mut self) -> Result<(), Undecided> {
        let guesses =
            self.guesses.iter().enumerate().filter_map(|(i, g)| Some((i, &g.as_ref()?.cube)));
        let (shown, hidden): (Vec<_>, Vec<_>) =
            guesses.rev().partition(|g| self.seeker.avoids(g.0));
        let mut shown = Vec::from_iter(shown.into_iter().map(|(_, cube)| cube));
        for (index, cube) in hidden {
            if !shown.iter().any(|wider| cube.is_within(wider)) {
                self.seeker.avoid(&mut self.responder, index, cube)?;
                shown.push(cube);
            }
        }
        Ok(())
    }

    /// Makes sure of a start outside the guesses, or else gives the requirements that leave none.
    fn find_start(&mut self, budget: &Budget) -> Result<Option<Vec<usize>>, Undecided> {
        let (rules, mut culprits) = (self.rules.clone(), BTreeSet::new());
        while self.cubes().iter().any(|cube| cube.contains(&rules.machine, &self.start)) {
            if let Some(start) = rules.start_outside(&self.cubes())? {
                self.samples.add(start.clone(), None, 0);
                self.start = start;
                break;
            }
            let lost = Vec::from_iter(self.duel.losses.iter().map(|loss| &loss.cube));
            let Some(start) = rules.start_outside(&lost)? else {
                for loss in &self.duel.losses {
                    if rules.start_within(&loss.cube)?.is_some() {
                        culprits.extend(&loss.uses);
                    }
                }
                return Ok(Some(culprits.into_iter().collect()));
            };
            let sample = self.samples.add(start.clone(), None, 0);
            self.duel_from(sample, start, Against::All, budget)?;
        }
        Ok(None)
    }
}
