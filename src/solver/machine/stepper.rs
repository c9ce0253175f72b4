//! Runs a machine: finds a step from a given state, and repeats it for as long as nothing changes.

use std::sync::Arc;

use super::load::Loaded;
use super::parts::{Machine, Source};
use super::path::Stretch;
use super::state::State;
use crate::logic::{FOREVER, Step};
use crate::solver::circuit::Wire;
use crate::solver::kernel::{Bound, Kernel, Lit, Q, Query};

/// The most work for one step.
const EFFORT: u64 = 2_000_000;

pub struct Stepper {
    pub machine: Arc<Machine>,
    pub kernel: Kernel,
    loaded: Loaded,
    /// What the last query assumed of the state, and why.
    assumed: Vec<Lit>,
    obstacles: Vec<Obstacle>,
}

/// A part of the state that stands in the way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    /// That an input of the machine has this value.
    Input(Source, bool),
    /// That a remembered number is no greater, or else no less, than it is.
    Memory(usize, bool),
}

/// One step that the rules allow.
#[derive(Clone, Default)]
pub struct Move {
    pub stretch: Stretch,
    latches: Box<[bool]>,
    counts: Box<[bool]>,
    queued: Box<[bool]>,
}

impl Stepper {
    pub fn new(machine: Arc<Machine>) -> Self {
        let mut kernel = Kernel::new();
        (0..machine.numbers.len()).for_each(|number| _ = kernel.number(machine.kind(number)));
        let inputs = Vec::from_iter(machine.inputs.iter().map(|&(_, source)| match source {
            Source::Atom(atom) => kernel.bound(&machine.atoms[atom].1),
            _ => kernel.variable(),
        }));
        let loaded = Loaded::new(&machine, inputs.iter().copied());
        let mut stepper =
            Self { machine, kernel, loaded, assumed: Vec::new(), obstacles: Vec::new() };
        let machine = stepper.machine.clone();
        let opens = machine.promises.iter().map(|promise| promise.open);
        stepper.effects().chain(opens).for_each(|wire| _ = stepper.literal(wire));
        for &rule in machine.laws.iter().chain(&machine.rules) {
            stepper.loaded.require(&machine, &mut stepper.kernel, rule);
        }
        inputs.into_iter().for_each(|input| stepper.kernel.want(input));
        stepper
    }

    /// The wires that decide the next state, but for its numbers.
    pub fn effects(&self) -> impl Iterator<Item = Wire> + use<> {
        let Machine { latches, timers, queues, .. } = &*self.machine;
        let wires = latches.iter().map(|latch| latch.next).chain(timers.iter().map(|t| t.counts));
        Vec::from_iter(wires.chain(queues.iter().map(|queue| queue.input))).into_iter()
    }

    pub fn literal(&mut self, wire: Wire) -> Lit {
        self.loaded.literal(&self.machine, &mut self.kernel, wire)
    }

    pub fn literals(&mut self, wires: impl IntoIterator<Item = Wire>) -> Vec<Lit> {
        wires.into_iter().map(|wire| self.literal(wire)).collect()
    }

    /// What makes a step like that of a move, but for its numbers.
    pub fn like(&mut self, way: &Move) -> Vec<Lit> {
        let machine = self.machine.clone();
        let bits = machine.coded.iter().zip(&way.stretch.codes).flat_map(|(coded, &code)| {
            coded.bits.iter().zip(0..).map(move |(bit, place)| bit.being(place < code))
        });
        self.literals(self.effects_in(way).chain(bits))
    }

    /// Whether one of the effects, or its opposite, is true in a move.
    pub fn had(&self, way: &Move, wire: Wire) -> bool {
        self.effects_in(way).any(|effect| effect == wire)
    }

    fn effects_in<'a>(&self, way: &'a Move) -> impl Iterator<Item = Wire> + use<'a> {
        let values = way.latches.iter().chain(&way.counts).chain(&way.queued);
        self.effects().zip(values).map(|(wire, &value)| wire.being(value))
    }

    /// Whether a wire that has a literal is true in the last step.
    pub fn holds(&self, wire: Wire) -> bool {
        self.loaded.known(wire).is_some_and(|literal| self.kernel.holds(literal))
    }

    /// Whether the rules allow a step that meets `required`. None if that is too hard to tell.
    pub fn solve(&mut self, state: &State, required: &[Lit], preferred: &[Lit]) -> Option<bool> {
        self.assumed.clear();
        self.obstacles.clear();
        for &(wire, source) in &self.machine.inputs {
            if let Some((value, literal)) = state.decides(source).zip(self.loaded.known(wire)) {
                self.assumed.push(literal.being(value));
                self.obstacles.push(Obstacle::Input(source, value));
            }
        }
        for (number, value) in state.memory.iter().enumerate() {
            if self.machine.numbers[number].source.is_some() {
                let pins = [Bound::at_least(number, value), Bound::at_most(number, value.clone())];
                self.assumed.extend(pins.map(|pin| self.kernel.bound(&pin)));
                self.obstacles.extend([false, true].map(|is_up| Obstacle::Memory(number, is_up)));
            }
        }
        self.assumed.extend(required);
        self.kernel.solve(Query { assumed: &self.assumed, one_of: None, preferred, effort: EFFORT })
    }

    /// Why the last query had no step or, if it had one, why a preference is false in it.
    pub fn obstacles(&mut self, preference: Option<Lit>) -> Vec<Obstacle> {
        let roots = match preference {
            Some(literal) => self.kernel.roots(&[literal]),
            None => self.kernel.core().to_vec(),
        };
        let pairs = self.assumed.iter().zip(&self.obstacles);
        pairs
            .filter(|(literal, _)| roots.contains(literal))
            .map(|(_, obstacle)| *obstacle)
            .collect()
    }

    /// The step that the last query found.
    pub fn found(&self) -> Move {
        let machine = &self.machine;
        let code = |bits: &[Wire]| bits.iter().filter(|&&bit| self.holds(bit)).count() as u16;
        let stretch = Stretch {
            steps: 1,
            codes: machine.coded.iter().map(|coded| code(&coded.bits)).collect(),
            values: self.kernel.values(0..machine.numbers.len()).into(),
            slopes: vec![Q::ZERO; machine.numbers.len()].into(),
        };
        Move {
            stretch,
            latches: machine.latches.iter().map(|latch| self.holds(latch.next)).collect(),
            counts: machine.timers.iter().map(|timer| self.holds(timer.counts)).collect(),
            queued: machine.queues.iter().map(|queue| self.holds(queue.input)).collect(),
        }
    }
}

impl Move {
    /// For how many steps it can be repeated. A number keeps its slope if it had the same one
    /// coming into the last step of `before`.
    pub fn longest(&mut self, machine: &Machine, state: &State, before: &Stretch) -> Step {
        let Stretch { values, slopes, .. } = &mut self.stretch;
        let mut steps = state.quiet_steps(machine, &self.counts, &self.queued);
        steps = if self.latches == state.latches { steps } else { 1 };
        for (index, number) in machine.numbers.iter().enumerate().filter(|_| before.steps > 0) {
            // A single step records how it came, for the next to compare with.
            let change = &values[index] - &before.last_value(index);
            let is_steady = change == before.slopes[index] || change.is_zero();
            slopes[index] = change;
            match number.source {
                Some(source) => {
                    slopes[index] = slopes[source].clone();
                    if &values[index] + &slopes[index] != values[source] {
                        steps = 1;
                    }
                }
                None if is_steady => {}
                None => steps = 1,
            }
        }
        for (_, bound) in machine.atoms.iter().filter(|_| slopes.iter().any(|s| !s.is_zero())) {
            let holds = bound.holds(|number| values[number].clone());
            let rate = bound.total(|number| slopes[number].clone());
            if !rate.is_zero() && rate.is_positive() == holds {
                let distance =
                    &(&bound.limit - &bound.total(|number| values[number].clone())) / &rate;
                let may_touch = holds != bound.is_strict;
                let last =
                    if may_touch { distance.to_steps() } else { distance.ceil().to_steps() - 1 };
                steps = steps.min(last.saturating_add(1).min(FOREVER - 1));
            }
        }
        steps
    }

    /// Turns one step into the next of its kind, and gives the state after that.
    pub fn repeat_again(&mut self, machine: &Machine, state: &State) -> State {
        self.stretch.steps = 2;
        self.stretch.values =
            (0..machine.numbers.len()).map(|number| self.stretch.last_value(number)).collect();
        self.repeat(machine, state, 1)
    }

    /// The state after so many of it, which is at most `longest`.
    pub fn repeat(&mut self, machine: &Machine, state: &State, steps: Step) -> State {
        self.stretch.steps = steps;
        let remembered = machine
            .numbers
            .iter()
            .map(|number| number.source.map_or(Q::ZERO, |source| self.stretch.last_value(source)));
        let (latches, memory) = (self.latches.clone(), remembered.collect());
        let mut next =
            State { latches, memory, timers: state.timers.clone(), queues: state.queues.clone() };
        next.pass(machine, &self.counts, &self.queued, steps);
        next
    }
}
