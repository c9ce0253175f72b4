//! States that plays do reach, which a guess at what is lost should leave alone.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::rules::Rules;
use crate::logic::Step;
use crate::solver::kernel::Bound;
use crate::solver::machine::{Machine, State};
use crate::solver::prove::Cube;
use crate::solver::walk::Walker;

const WORK_PER_GATE: u64 = 300;
const MOST_WORK: u64 = 1_500_000;

pub struct Sample {
    /// One that comes before it in a play, or itself.
    parent: usize,
    pub time: Step,
    /// A guess was wrong about it.
    has_escaped: bool,
    /// No guess has it.
    is_open: bool,
    /// No play is known to reach it.
    is_made_up: bool,
}

#[derive(Default)]
pub struct Samples {
    all: IndexMap<State, Sample, FxBuildHasher>,
    pub work: u64,
}

impl Samples {
    /// Adds what a walk finds, in which both sides keep their rules.
    pub fn explore(&mut self, rules: &Rules, start: usize, seed: u64) {
        let mut machine = rules.loose();
        machine.rules = [&rules.assumptions[..], &rules.requirements].concat();
        machine.counts_on = false;
        let work = MOST_WORK.min(WORK_PER_GATE * machine.circuit.size() as u64);
        let (mut walker, machine) = (Walker::new(machine.into(), seed), rules.loose());
        while let Some(left @ 1..) = work.checked_sub(walker.work()) {
            walker.advance(left);
        }
        self.work += work;
        let mut places = vec![start];
        for (parent, mut way) in walker.into_moves() {
            let (from, steps) = (places[parent], way.stretch.steps);
            let (mut last, mut done) = (from, 0);
            for taken in [1, steps / 2, steps - 1, steps] {
                if taken > done {
                    let state = way.repeat(&machine, self.state(from), taken);
                    (last, done) = (self.add(state, Some(last), taken - done), taken);
                }
            }
            places.push(last);
        }
    }

    pub fn len(&self) -> usize {
        self.all.len()
    }

    pub fn state(&self, sample: usize) -> &State {
        self.all.get_index(sample).expect("samples are never removed").0
    }

    pub fn reached(&self) -> Vec<&State> {
        self.all.iter().filter(|(_, sample)| !sample.is_made_up).map(|(state, _)| state).collect()
    }

    pub fn time(&self, sample: usize) -> Step {
        self.all[sample].time
    }

    pub fn add(&mut self, state: State, parent: Option<usize>, steps: Step) -> usize {
        let time = parent.map_or(0, |parent| self.all[parent].time.saturating_add(steps));
        let is_made_up = parent.is_some_and(|parent| self.all[parent].is_made_up);
        let entry = self.all.entry(state);
        let index = entry.index();
        let parent = parent.unwrap_or(index);
        entry.or_insert(Sample { parent, time, has_escaped: false, is_open: true, is_made_up });
        index
    }

    /// Adds a play that starts at a sample or at one like it, once only these cubes are left. False
    /// if its end had escaped before.
    pub fn add_escape(
        &mut self,
        machine: &Machine,
        from: usize,
        states: Vec<State>,
        cubes: &[&Cube],
    ) -> bool {
        let (known, mut last) = (self.len(), from);
        for (place, state) in states.into_iter().enumerate() {
            last = self.add(state, Some(last), 1);
            self.all[last].is_made_up |= place == 0 && last == known;
        }
        for (index, (state, sample)) in self.all.iter_mut().enumerate() {
            if !sample.is_open || index >= known {
                sample.is_open = !cubes.iter().any(|cube| cube.contains(machine, state));
                self.work += cubes.len() as u64 / 4;
            }
        }
        !std::mem::replace(&mut self.all[last].has_escaped, true)
    }

    pub fn has_escaped_from(&self, machine: &Machine, cube: &Cube) -> bool {
        self.open().any(|(state, sample)| sample.has_escaped && cube.contains(machine, state))
    }

    fn open(&self) -> impl Iterator<Item = (&State, &Sample)> {
        self.all.iter().filter(|(_, sample)| sample.is_open)
    }

    /// The last open one on the way to a sample, or the first of that way.
    pub fn open_ancestor(&self, mut sample: usize) -> usize {
        while !self.all[sample].is_open && self.all[sample].parent != sample {
            sample = self.all[sample].parent;
        }
        sample
    }

    /// So many samples that get into a cube once a timer of one of its bounds has run for longer.
    pub fn aged(
        &self,
        machine: &Machine,
        cube: &Cube,
        bound: &Bound,
        count: usize,
    ) -> Vec<(usize, State)> {
        let timers = bound.sum.iter().filter(|(_, factor)| !factor.is_positive());
        let mut timers =
            timers.filter_map(|(n, factor)| Some((n.checked_sub(machine.numbers.len())?, -factor)));
        let Some((timer, rate)) = timers.next_back() else { return Vec::new() };
        let open = self.all.iter().enumerate().filter(|(_, (_, sample))| sample.is_open);
        let mut aged = Vec::from_iter(open.filter_map(|(index, (state, _))| {
            let excess = &bound.total(|number| state.value(machine, number)) - &bound.limit;
            let (is_running, mut state) = (state.timers[timer] > 0, state.clone());
            state.timers[timer] =
                state.timers[timer].checked_add((&excess / &rate).ceil().to_steps().max(0))?;
            cube.contains(machine, &state).then_some((is_running, index, state))
        }));
        if aged.iter().any(|(is_running, ..)| *is_running) {
            aged.retain(|(is_running, ..)| *is_running);
        }
        let stride = aged.len().div_ceil(count).max(1);
        aged.into_iter().rev().step_by(stride).map(|(_, index, state)| (index, state)).collect()
    }

    /// Closes the open ones in a cube, and gives them.
    pub fn close(&mut self, machine: &Machine, cube: &Cube) -> Vec<usize> {
        let closed = self.all.iter_mut().enumerate().filter_map(|(index, (state, sample))| {
            let is_hit = sample.is_open && cube.contains(machine, state);
            sample.is_open &= !is_hit;
            is_hit.then_some(index)
        });
        closed.collect()
    }

    /// As few of a cube's conditions as keep out all the open samples that it has not.
    pub fn widen(&mut self, rules: &Rules, cube: &Cube) -> Cube {
        let machine = &rules.machine;
        let latches = Vec::from_iter(cube.latches.iter().map(|(&latch, &value)| (latch, value)));
        let count = latches.len() + cube.bounds.len();
        let keepers = |state: &State| {
            let by_latch = latches.iter().map(|&(latch, value)| state.latches[latch] != value);
            let by_bound = cube.bounds.iter().map(|b| !b.holds(|n| state.value(machine, n)));
            Vec::from_iter(by_latch.chain(by_bound).zip(0..count).filter(|c| c.0).map(|c| c.1))
        };
        let outside = self.open().map(|(state, _)| keepers(state));
        let outside = Vec::from_iter(outside.filter(|keepers| !keepers.is_empty()));
        self.work += (outside.len() * count) as u64 / 2;
        // A bound on a number is dear, above all on one that the controller's choices go into.
        let worth = |bound: &Bound| {
            let numbers = bound.numbers().filter(|&number| number < machine.numbers.len());
            let worth = numbers.map(|n| if rules.was_output(n) { 0.01 } else { 0.5 });
            worth.fold(1.0, f64::min)
        };
        let worths = latches.iter().map(|_| 1.0).chain(cube.bounds.iter().map(worth));
        let kept = hitting_set(&outside, &Vec::from_iter(worths));
        let bounds = kept.iter().filter_map(|index| index.checked_sub(latches.len()));
        Cube {
            latches: kept.iter().filter_map(|&index| latches.get(index).copied()).collect(),
            bounds: bounds.map(|index| cube.bounds[index].clone()).collect(),
        }
    }
}

/// A few indices of `worths`, the worthier the better, with one of each set among them.
fn hitting_set(sets: &[Vec<usize>], worths: &[f64]) -> Vec<usize> {
    let count = worths.len();
    let (mut left, mut chosen) = (Vec::from_iter(sets), Vec::new());
    while !left.is_empty() {
        // A set with few members leaves little choice, and so has more say.
        let mut votes = vec![0.0; count];
        for set in &left {
            set.iter().for_each(|&member| votes[member] += worths[member] / set.len() as f64);
        }
        let best = (0..count).max_by(|&a, &b| votes[a].total_cmp(&votes[b])).unwrap_or(0);
        left.retain(|set| !set.contains(&best));
        chosen.push(best);
    }
    for member in chosen.clone() {
        let is_hit = |set: &Vec<usize>| set.iter().any(|m| *m != member && chosen.contains(m));
        if sets.iter().all(is_hit) {
            chosen.retain(|&other| other != member);
        }
    }
    chosen
}
