//! A machine's step as a relation between two states, for the kernel.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::cube::{Cube, Grounds};
use crate::solver::circuit::Wire;
use crate::solver::kernel::{Bound, Kernel, Kind, Lit, Q};
use crate::solver::machine::{Loaded, Machine, Source};

/// A numbered statement about a state: a latch's value, or a bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Fact(usize);

/// A fact's literal before the step and after it, and whether it rules the first state out.
#[derive(Clone, Copy)]
pub struct Sides {
    pub now: Lit,
    pub next: Lit,
    pub is_late: bool,
}

pub struct Relation {
    pub machine: Arc<Machine>,
    pub kernel: Kernel,
    loaded: Loaded,
    latches: Vec<Sides>,
    bounds: IndexMap<Bound, Sides, FxBuildHasher>,
    /// What holds of the first state.
    pub initial: Vec<Lit>,
    /// For each latch, that it keeps its value.
    pub steady: Vec<Lit>,
}

impl Relation {
    /// It has the machine's laws, but none of its rules yet.
    pub fn new(machine: Arc<Machine>) -> Self {
        let (mut kernel, numbers, timers) =
            (Kernel::new(), machine.numbers.len(), machine.timers.len());
        (0..numbers).for_each(|number| _ = kernel.number(machine.kind(number)));
        // Each timer now and next, and one more for a caller to count steps with.
        (0..=2 * timers).for_each(|_| _ = kernel.number(Kind::Counter));
        let inputs = Vec::from_iter(machine.inputs.iter().map(|&(_, source)| match source {
            Source::Atom(atom) => kernel.bound(&machine.atoms[atom].1),
            Source::Mark(timer, count) => {
                kernel.bound(&Bound::at_least(numbers + timer, &count.into()))
            }
            Source::Free | Source::Latch(_) | Source::Queue(_) => kernel.variable(),
        }));
        let loaded = Loaded::new(&machine, inputs.iter().copied());
        let (latches, bounds, initial, steady) = Default::default();
        let mut this =
            Self { machine: machine.clone(), kernel, loaded, latches, bounds, initial, steady };
        for latch in &machine.latches {
            let [now, next] = [latch.now, latch.next].map(|wire| this.literal(wire));
            this.latches.push(Sides { now, next, is_late: true });
            this.initial.push(!now);
            if numbers + timers > 0 {
                let steady = this.kernel.variable();
                this.kernel.add(&[!steady, !now, next]);
                this.kernel.add(&[!steady, now, !next]);
                this.steady.push(steady);
            }
        }
        for (index, timer) in machine.timers.iter().enumerate() {
            let (now, next, counts) =
                (numbers + index, numbers + timers + index, this.literal(timer.counts));
            let start = this.start(now).unwrap_or(Q::ZERO);
            let starts = [Bound::at_least(now, &start), Bound::at_most(now, start)];
            this.initial.extend(starts.map(|bound| this.kernel.bound(&bound)));
            for (condition, bound) in [
                (Lit::TRUE, Bound::at_least(now, &Q::ZERO)),
                (Lit::TRUE, Bound::at_least(next, &Q::ZERO)),
                (Lit::TRUE, Bound::difference(next, now, 1)),
                (counts, Bound::difference(now, next, -1)),
                (!counts, Bound::at_most(next, Q::ZERO)),
            ] {
                let bound = this.kernel.bound(&bound);
                this.kernel.add(&[!condition, bound]);
            }
        }
        machine.laws.iter().chain(&machine.invariants).for_each(|&law| this.require(law));
        inputs.into_iter().for_each(|input| this.kernel.want(input));
        this
    }

    pub fn require(&mut self, wire: Wire) {
        self.loaded.require(&self.machine, &mut self.kernel, wire);
    }

    pub fn literal(&mut self, wire: Wire) -> Lit {
        self.loaded.literal(&self.machine, &mut self.kernel, wire)
    }

    /// The first value of a timer. Memory has none of its own.
    fn start(&self, number: usize) -> Option<Q> {
        let timer = &self.machine.timers[number.checked_sub(self.machine.numbers.len())?];
        Some(if timer.starts_full { self.machine.full_count() } else { 0 }.into())
    }

    /// The same of the next state.
    pub fn primed(&self, bound: &Bound) -> Bound {
        bound.renamed(|number| match self.machine.numbers.get(number) {
            Some(remembered) => remembered.source.unwrap_or(number),
            None => number + self.machine.timers.len(),
        })
    }

    /// Sorted.
    pub fn facts(&mut self, cube: Cube) -> Vec<Fact> {
        let mut facts = Vec::from_iter(
            cube.latches.iter().map(|(latch, &v)| Fact(2 * latch + usize::from(!v))),
        );
        for bound in cube.bounds {
            let index = self.bounds.get_index_of(&bound).unwrap_or_else(|| {
                let next = self.primed(&bound);
                let is_late = bound.numbers().all(|number| self.start(number).is_some())
                    && !bound.holds(|number| self.start(number).unwrap_or(Q::ZERO));
                let [now, next] = [&bound, &next].map(|bound| self.kernel.bound(bound));
                self.bounds.insert_full(bound, Sides { now, next, is_late }).0
            });
            facts.push(Fact(2 * self.latches.len() + index));
        }
        facts.sort_unstable();
        facts
    }

    pub fn cube(&self, facts: &[Fact]) -> Cube {
        let mut cube = Cube::default();
        for &fact in facts {
            match self.bound(fact) {
                Some(bound) => cube.bounds.push(bound.clone()),
                None => _ = cube.latches.insert(fact.0 / 2, fact.0 % 2 == 0),
            }
        }
        cube
    }

    pub fn bound(&self, Fact(fact): Fact) -> Option<&Bound> {
        Some(self.bounds.get_index(fact.checked_sub(2 * self.latches.len())?)?.0)
    }

    pub fn sides(&self, Fact(fact): Fact) -> Sides {
        match self.latches.get(fact / 2) {
            Some(&sides) if fact % 2 == 0 => sides,
            Some(sides) => Sides { now: !sides.now, next: !sides.next, is_late: false },
            None => self.bounds[fact - 2 * self.latches.len()],
        }
    }

    /// Whether every state of `narrow` is plainly one of `wide`.
    pub fn is_within(&self, narrow: &[Fact], wide: &[Fact]) -> bool {
        wide.iter().all(|&fact| {
            narrow.binary_search(&fact).is_ok()
                || self.bound(fact).is_some_and(|loose| {
                    let mut bounds = narrow.iter().rev().map_while(|&other| self.bound(other));
                    bounds.any(|tight| tight.sum == loose.sum && tight.limit < loose.limit)
                })
        })
    }

    /// The step of the kernel's last model.
    pub fn grounds(&self) -> Grounds<'_> {
        let holds =
            |wire| self.loaded.known(wire).is_some_and(|literal| self.kernel.holds(literal));
        Grounds::new(&self.machine, holds)
    }
}
