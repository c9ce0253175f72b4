//! Guesses at the states that the controller must keep out of.
//!
//! The exact set is intricate, as any far-fetched rescue makes a hole in it. So each loss is widened
//! as far as the samples allow, which can only harm the controller. If a guess comes to cover a
//! sample, a duel shows whether one was too wide, and gives a sample against that.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::duel::{Against, Duel};
use super::leap::{Leap, leap};
use super::loss::Loss;
use super::responder::{Cause, Responder};
use super::rules::Rules;
use super::samples::Samples;
use crate::solver::kernel::{Bound, Q};
use crate::solver::machine::State;
use crate::solver::prove::Cube;
use crate::solver::{Budget, Undecided};

/// So many escapes in a row from states that had escaped before mean that it goes round in circles.
const MOST_RELAPSES: u32 = 100;
const MOST_AGED_SAMPLES: usize = 6;

pub struct Guesses {
    rules: Arc<Rules>,
    /// Each leads only to earlier ones.
    pub losses: BTreeMap<usize, Loss>,
    pub samples: Samples,
    /// A first state that no guess has, as long as there is one.
    pub start: State,
    pub duel: Duel,
    made: usize,
    relapses: u32,
    work: u64,
}

/// A new guess.
pub struct Guess {
    pub number: usize,
    /// The samples that no other had.
    pub covers: Vec<usize>,
}

impl Guesses {
    pub fn new(responder: Responder) -> Result<Self, Undecided> {
        let (rules, mut samples) = (responder.arena.rules.clone(), Samples::default());
        let start = rules.start_outside(&[])?.ok_or_else(super::no_play)?;
        samples.add(start.clone(), None, 0);
        let (losses, duel) = (BTreeMap::new(), Duel::new(responder));
        Ok(Self { rules, losses, samples, start, duel, made: 0, relapses: 0, work: 0 })
    }

    pub fn work(&self) -> u64 {
        self.work + self.samples.work + self.duel.work()
    }

    pub fn bytes(&self) -> usize {
        self.duel.bytes() + self.samples.len() * self.start.bytes() + 2000 * self.losses.len()
    }

    pub fn cubes(&self) -> BTreeMap<usize, &Cube> {
        self.losses.iter().map(|(&number, loss)| (number, &loss.cube)).collect()
    }

    /// Keeps only what duels have proved. With a seed, the new samples come from a walk.
    pub fn start_over(&mut self, seed: Option<u64>) {
        self.work += std::mem::take(&mut self.samples).work;
        self.losses.clear();
        let start = self.samples.add(self.start.clone(), None, 0);
        seed.into_iter().for_each(|seed| self.samples.explore(&self.rules, start, seed));
    }

    /// `values` are those of a state that the cause applies to.
    pub fn add(&mut self, responder: &Responder, cause: &Cause, values: &[Q]) -> Guess {
        let machine = &self.rules.machine;
        let targets = Vec::from_iter(cause.leads_to.iter().map(|target| &self.losses[target]));
        let has_state = |cube: &Cube| cube.bounds.iter().all(|b| b.holds(|n| values[n].clone()));
        let is_likely =
            |cube: &Cube| has_state(cube) && !self.samples.has_escaped_from(machine, cube);
        let (mut loss, may_widen) = match leap(responder, cause, &targets, &mut self.work) {
            Leap::Waits(loss, _) if is_likely(&loss.cube) => (*loss, true),
            Leap::Waits(loss, Some(cube)) if has_state(&cube) => (Loss { cube, ..*loss }, true),
            // The next step back will show what must be kept up during the wait.
            Leap::Waits(..) => (Loss { creep: 1, ..cause.loss() }, false),
            Leap::Creeps(creep) => (Loss { creep, ..cause.loss() }, true),
            Leap::Unlike => (cause.loss(), true),
        };
        if may_widen {
            loss.cube = self.samples.widen(&self.rules, &loss.cube);
        }
        let (number, covers) = (self.made, self.samples.close(machine, &loss.cube));
        let waits = loss.waits(&self.rules);
        tracing::trace!(number, ?loss.cube, ?loss.leads_to, waits, may_widen, covers = covers.len());
        self.losses.insert(number, loss);
        self.made += 1;
        Guess { number, covers }
    }

    /// Plays it out if there is reason to doubt it. `state` is one that its cause applies to.
    pub fn test(&mut self, guess: &Guess, state: State, budget: &Budget) -> Result<(), Undecided> {
        let (rules, samples, loss) = (&self.rules, &self.samples, &self.losses[&guess.number]);
        let nearest = guess.covers.iter().min_by_key(|&&s| loss.wait(rules, samples.state(s)));
        let is_dear = loss.cube.bounds.iter().flat_map(Bound::numbers).any(|n| rules.was_output(n));
        let trials = match (nearest, self.crept(loss)) {
            (Some(&sample), _) => vec![(sample, samples.state(sample).clone())],
            _ if is_dear && loss.cube.contains(&rules.machine, &state) => vec![(0, state)],
            (_, Some(bound)) => samples.aged(&rules.machine, &loss.cube, bound, MOST_AGED_SAMPLES),
            _ => Vec::new(),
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
    fn crept<'a>(&self, Loss { cube, leads_to, .. }: &'a Loss) -> Option<&'a Bound> {
        let mut pending = BTreeSet::from_iter(leads_to);
        while let Some(number) = pending.pop_last() {
            let earlier = &self.losses[number];
            match cube.bounds.iter().find(|bound| !earlier.cube.bounds.contains(bound)) {
                Some(moved) if !leads_to.contains(number) && earlier.cube.is_within(cube) => {
                    return Some(moved);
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
        let Some(escape) = self.duel.play(state, &self.losses, against, budget)? else {
            return Ok(true);
        };
        let mut gone = BTreeSet::new();
        self.losses.retain(|&number, loss| {
            let goes = number == escape.guess || loss.leads_to.iter().any(|l| gone.contains(l));
            gone.extend(goes.then_some(number));
            !goes
        });
        let cubes = Vec::from_iter(self.losses.values().map(|loss| &loss.cube));
        let is_new = self.samples.add_escape(&self.rules.machine, sample, escape.states, &cubes);
        self.relapses = if is_new { 0 } else { self.relapses + 1 };
        if self.relapses > MOST_RELAPSES { Err(super::no_play()) } else { Ok(false) }
    }

    /// Makes sure of a start outside the guesses, or else gives the requirements that leave none.
    pub fn find_start(&mut self, budget: &Budget) -> Result<Option<Vec<usize>>, Undecided> {
        let rules = self.rules.clone();
        while self.losses.values().any(|loss| loss.cube.contains(&rules.machine, &self.start)) {
            if let Some(start) = rules.start_outside(&Vec::from_iter(self.cubes().into_values()))? {
                self.samples.add(start.clone(), None, 0);
                self.start = start;
                break;
            }
            let lost = Vec::from_iter(self.duel.losses.iter().map(|loss| &loss.cube));
            let Some(start) = rules.start_outside(&lost)? else {
                return self.duel.culprits().map(Some);
            };
            let sample = self.samples.add(start.clone(), None, 0);
            self.duel_from(sample, start, Against::All, budget)?;
        }
        Ok(None)
    }
}
