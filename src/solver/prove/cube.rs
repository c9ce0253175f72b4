//! Sets of states, and the states from which one step, or many alike, lead into such a set.

use std::collections::BTreeMap;

use super::project::project;
use crate::logic::Step;
use crate::solver::circuit::Wire;
use crate::solver::kernel::{Bound, Kind, Q};
use crate::solver::machine::{Machine, Source, State};

/// The states in which all of this holds. Timers are numbered after the machine's numbers.
#[derive(Clone, Debug, Default)]
pub struct Cube {
    pub latches: BTreeMap<usize, bool>,
    pub bounds: Vec<Bound>,
}

impl Cube {
    pub fn contains(&self, machine: &Machine, state: &State) -> bool {
        self.latches.iter().all(|(&latch, &value)| state.latches[latch] == value)
            && self.bounds.iter().all(|bound| bound.holds(|number| state.value(machine, number)))
    }

    /// Whether each of its states is plainly one of the other's.
    pub fn is_within(&self, other: &Self) -> bool {
        let implies = |tight: &Bound, loose: &Bound| {
            tight == loose || tight.sum == loose.sum && tight.limit < loose.limit
        };
        other.latches.iter().all(|(latch, value)| self.latches.get(latch) == Some(value))
            && other
                .bounds
                .iter()
                .all(|loose| self.bounds.iter().any(|tight| implies(tight, loose)))
    }

    /// Of so many states in a straight line, the first and the last that it has, counted from 1.
    pub fn span(
        &self,
        machine: &Machine,
        first: &State,
        second: &State,
        count: Step,
    ) -> Option<[Step; 2]> {
        let [mut from, mut to] = [1, count];
        self.latches.iter().all(|(&latch, &value)| first.latches[latch] == value).then_some(())?;
        for bound in &self.bounds {
            let [start, then] =
                [first, second].map(|s| bound.total(|number| s.value(machine, number)));
            let (rate, room) = (&then - &start, &bound.limit - &start);
            if rate.is_zero() {
                (room.is_positive() || room.is_zero() && !bound.is_strict).then_some(())?;
                continue;
            }
            let meets = &(&room / &rate) + &Q::ONE;
            match (rate.is_positive(), bound.is_strict) {
                (true, false) => to = to.min(meets.floor().to_steps()),
                (true, true) => to = to.min((&meets.ceil() - &Q::ONE).to_steps()),
                (false, false) => from = from.max(meets.ceil().to_steps()),
                (false, true) => from = from.max((&meets.floor() + &Q::ONE).to_steps()),
            }
        }
        (from <= to).then_some([from, to])
    }
}

/// What one step rests on: the least of the state and of the atoms that makes some wires true.
pub struct Grounds<'a> {
    machine: &'a Machine,
    /// For each gate, its value in the step.
    values: Vec<bool>,
    /// For each gate, about how much of the state its value takes.
    costs: Vec<u32>,
    is_grounded: Vec<bool>,
    latches: BTreeMap<usize, bool>,
    marks: Vec<(usize, i64, bool)>,
    atoms: Vec<Bound>,
}

impl<'a> Grounds<'a> {
    pub fn new(machine: &'a Machine, input: impl Fn(Wire) -> bool) -> Self {
        let size = machine.circuit.size();
        let (mut values, mut costs) = (vec![true; size], vec![0u32; size]);
        for &(wire, source) in &machine.inputs {
            values[wire.gate()] = input(wire);
            costs[wire.gate()] = match source {
                Source::Free => 0,
                Source::Atom(atom) => {
                    machine.atoms[atom]
                        .1
                        .numbers()
                        .filter(|&n| machine.numbers[n].source.is_some())
                        .count() as u32
                        * 4
                        + 1
                }
                Source::Latch(_) | Source::Queue(_) => 3,
                Source::Mark(..) => 4,
            };
        }
        for gate in 1..size {
            if let Some(operands) = machine.circuit.operands(gate) {
                let [a, b] =
                    operands.map(|w| (values[w.gate()] != w.is_inverted(), costs[w.gate()]));
                let both = a.0 && b.0;
                (values[gate], costs[gate]) =
                    if both { (true, a.1.saturating_add(b.1)) } else { a.min(b) };
            }
        }
        let (latches, marks, atoms) = Default::default();
        Self { machine, values, costs, is_grounded: vec![false; size], latches, marks, atoms }
    }

    pub fn holds(&self, wire: Wire) -> bool {
        self.values[wire.gate()] != wire.is_inverted()
    }

    /// Takes in what it needs for the wire to keep its value.
    pub fn ground(&mut self, wire: Wire) {
        let mut pending = vec![wire];
        while let Some(wire) = pending.pop() {
            let (gate, machine) = (wire.gate(), self.machine);
            if std::mem::replace(&mut self.is_grounded[gate], true) {
                continue;
            }
            let value = self.values[gate];
            match machine.circuit.operands(gate) {
                Some(operands) if value => pending.extend(operands),
                Some(operands) => {
                    let cost = |w: &Wire| {
                        if self.is_grounded[w.gate()] { 0 } else { self.costs[w.gate()] }
                    };
                    pending
                        .extend(operands.into_iter().filter(|&w| !self.holds(w)).min_by_key(cost));
                }
                None => match machine.source(wire) {
                    Some(Source::Latch(latch)) => _ = self.latches.insert(latch, value),
                    Some(Source::Mark(timer, count)) => self.marks.push((timer, count, value)),
                    Some(Source::Atom(atom)) => {
                        let bound = &machine.atoms[atom].1;
                        self.atoms.push(if value { bound.clone() } else { bound.negated() });
                    }
                    Some(Source::Free | Source::Queue(_)) | None => {}
                },
            }
        }
    }

    /// States from which a step on these grounds leads into the target. If it `leaps`, they are
    /// also those from which the step, taken again and again, does.
    pub fn predecessors(mut self, target: &Cube, leaps: bool) -> Option<Cube> {
        let machine = self.machine;
        target.latches.keys().for_each(|&latch| self.ground(machine.latches[latch].next));
        let numbers = target.bounds.iter().flat_map(Bound::numbers);
        let timers = numbers.filter_map(|number| number.checked_sub(machine.numbers.len()));
        timers.for_each(|timer| self.ground(machine.timers[timer].counts));
        let single = (self.latches.clone(), self.marks.clone(), self.atoms.clone());
        if leaps && !target.bounds.is_empty() && self.ground_repetition() {
            let bounds = self.drift().and_then(|drift| self.bounds(target, Some(drift)));
            if let Some(bounds) = bounds {
                return Some(Cube { latches: self.latches, bounds });
            }
        }
        (self.latches, self.marks, self.atoms) = single;
        Some(Cube { bounds: self.bounds(target, None)?, latches: self.latches })
    }

    /// Takes in what keeps the grounds true after the step, and says whether anything does.
    fn ground_repetition(&mut self) -> bool {
        let machine = self.machine;
        loop {
            let known = (self.latches.len(), self.marks.len());
            for (latch, value) in self.latches.clone() {
                if self.holds(machine.latches[latch].next) != value {
                    return false;
                }
                self.ground(machine.latches[latch].next);
            }
            for (timer, _, is_reached) in self.marks.clone() {
                if is_reached && !self.holds(machine.timers[timer].counts) {
                    return false;
                }
                self.ground(machine.timers[timer].counts);
            }
            if known == (self.latches.len(), self.marks.len()) {
                return true;
            }
        }
    }

    /// Variables of a copy of the state, which does not clash with it or with other copies.
    fn copy(&self, copy: usize, number: usize) -> usize {
        copy * (self.machine.numbers.len() + self.machine.timers.len()) + number
    }

    fn is_whole(&self, variable: usize) -> bool {
        // What follows the last copy is the number of repeats.
        variable == self.copy(REPEATS, 0)
            || self.machine.kind(variable % self.copy(1, 0)) != Kind::Real
    }

    /// The atoms, and that a copy of the memory is what they leave in it.
    fn step(&self, into: usize) -> Vec<Bound> {
        let mut bounds = self.atoms.clone();
        for (number, source) in self.remembered() {
            let next = self.copy(into, number);
            bounds.extend([Bound::difference(next, source, 0), Bound::difference(source, next, 0)]);
        }
        bounds
    }

    fn remembered(&self) -> impl Iterator<Item = (usize, usize)> + use<'a> {
        self.machine.numbers.iter().enumerate().filter_map(|(index, n)| Some((index, n.source?)))
    }

    /// How the memory after the last of some more steps relates to that after the first. Each of
    /// them starts where such a step can end, and so changes it in one of the same ways.
    fn drift(&self) -> Option<Vec<Bound>> {
        let (size, is_whole) = (self.copy(1, 0), |variable| self.is_whole(variable));
        let ends = project(self.step(FIRST), |variable| variable / size == FIRST, is_whole)?;
        let mut step = self.step(FIRST);
        step.extend(ends.iter().map(|bound| bound.renamed(|variable| variable % size)));
        for (number, _) in self.remembered() {
            let terms =
                [(self.copy(FIRST, number), 1), (number, -1), (self.copy(LAST, number), -1)];
            let sides =
                [1, -1].map(|sign| terms.map(|(variable, k)| (variable, Q::from(sign * k))));
            step.extend(sides.map(|terms| Bound::new(terms, Q::ZERO, false)));
        }
        let changes = project(step, |variable| variable / size == LAST, is_whole)?;
        let sums = changes.into_iter().map(|Bound { sum, limit, .. }| {
            let terms = sum
                .into_iter()
                .flat_map(|(last, k)| [(self.copy(FIRST, last % size), -&k), (last, k)]);
            Bound::new(terms.chain([(self.copy(REPEATS, 0), -&limit)]), Q::ZERO, false)
        });
        let ends =
            ends.iter().map(|bound| bound.renamed(|variable| self.copy(LAST, variable % size)));
        Some(ends.chain(sums).collect())
    }

    fn bounds(&self, target: &Cube, drift: Option<Vec<Bound>>) -> Option<Vec<Bound>> {
        let (machine, repeats) = (self.machine, self.copy(REPEATS, 0));
        let (numbers, end) = (machine.numbers.len(), if drift.is_some() { LAST } else { FIRST });
        let mut bounds = self.step(FIRST);
        bounds.push(Bound::at_least(repeats, &Q::ZERO));
        bounds.extend(drift.unwrap_or_else(|| vec![Bound::at_most(repeats, Q::ZERO)]));
        for &(timer, count, is_reached) in &self.marks {
            let last = self.holds(machine.timers[timer].counts).then_some((repeats, Q::ONE));
            bounds.push(match is_reached {
                true => Bound::at_least(numbers + timer, &count.into()),
                false => Bound::new(
                    last.into_iter().chain([(numbers + timer, Q::ONE)]),
                    (count - 1).into(),
                    false,
                ),
            });
        }
        for Bound { sum, limit, is_strict } in &target.bounds {
            let (mut terms, mut limit) = (Vec::new(), limit.clone());
            for (number, factor) in sum {
                match number.checked_sub(numbers) {
                    None => terms.push((self.copy(end, *number), factor.clone())),
                    Some(timer) if self.holds(machine.timers[timer].counts) => {
                        terms.extend([(*number, factor.clone()), (repeats, factor.clone())]);
                        limit = &limit - factor;
                    }
                    Some(_) => {}
                }
            }
            bounds.push(Bound::new(terms, limit, *is_strict));
        }
        let timers = numbers..self.copy(1, 0);
        bounds.extend(timers.clone().map(|timer| Bound::at_least(timer, &Q::ZERO)));
        let is_state =
            |n| timers.contains(&n) || n < numbers && machine.numbers[n].source.is_some();
        let mut bounds = project(bounds, is_state, |variable| self.is_whole(variable))?;
        bounds.retain(|bound| !machine.is_law(bound));
        Some(bounds)
    }
}

/// The copies of the state: after the first step and after the last.
const FIRST: usize = 1;
const LAST: usize = 2;
const REPEATS: usize = 3;
