//! One step of a game, with every choice of the controller as a bit.
//!
//! An atom that reads an output is a bit of its own. Bounds on one number can hold together if each
//! two of them can, so laws about pairs say exactly which bits the controller can have at once.

use std::cmp::Reverse;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::rules::Rules;
use crate::logic::FOREVER;
use crate::solver::Undecided;
use crate::solver::circuit::Wire;
use crate::solver::kernel::{Bound, Kind, Q};
use crate::solver::machine::{Machine, Source, State};
use crate::solver::prove::{Cube, combined};

const MOST_ATOMS: usize = 20_000;
/// A whole output that is compared with a real is written out, if it has at most this many values.
const MOST_VALUES: i64 = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    State,
    Input,
    Output,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Choice {
    Bit(usize),
    Number(usize),
}

/// States, and inputs for them.
#[derive(Clone, Default)]
pub struct Situation {
    pub cube: Cube,
    pub bits: Vec<Wire>,
    /// Some inputs meet these in each state of the cube. The guards come from the rules, and the
    /// aims from where the step must lead.
    pub guards: Vec<Bound>,
    pub aims: Vec<Bound>,
}

#[derive(Clone)]
pub struct Arena {
    pub rules: Arc<Rules>,
    /// The rules' machine, with the atoms and gates that have been needed since.
    pub machine: Machine,
    /// For each input of the machine.
    pub roles: Vec<Role>,
    /// The controller's bits. Those that others tend to follow from come first.
    pub outputs: Vec<Wire>,
    /// What holds of every state, and what the controller cannot get round.
    pub state_laws: Vec<Wire>,
    pub output_laws: Vec<Wire>,
    /// What the assumptions ask of a step, in small parts.
    pub assumed: Vec<Wire>,
    /// What makes a step one that can be repeated: no latch changes, and no mark is lost.
    pub steady: Vec<Wire>,
    /// For each output number, the atoms in which it is the last such number.
    atoms_of: FxHashMap<usize, Vec<(Wire, Bound)>>,
    /// The gates from here on come from losses.
    settled: usize,
}

impl Arena {
    pub fn new(rules: Arc<Rules>) -> Result<Self, Undecided> {
        let (machine, (roles, outputs, output_laws, atoms_of)) =
            (Machine::clone(&rules.machine), Default::default());
        let state_laws = machine.invariants.clone();
        let mut arena = Self {
            rules,
            machine,
            roles,
            outputs,
            state_laws,
            output_laws,
            assumed: Vec::new(),
            steady: Vec::new(),
            atoms_of,
            settled: 0,
        };
        arena.sort_out()?;
        let mut assumed = arena.rules.assumptions.clone();
        for law in arena.machine.laws.clone() {
            let roles = Vec::from_iter(
                arena.machine.circuit.support(law).into_iter().map(|input| arena.role(input)),
            );
            match (roles.contains(&Role::Output), roles.contains(&Role::Input)) {
                (true, _) => arena.output_laws.push(law),
                (_, true) => assumed.push(law),
                _ => arena.state_laws.push(law),
            }
        }
        arena.assumed = assumed
            .into_iter()
            .flat_map(|wire| arena.machine.circuit.conjuncts(wire, usize::MAX))
            .collect();
        let Machine { circuit, latches, timers, .. } = &mut arena.machine;
        arena.steady.extend(latches.iter().map(|latch| circuit.same(latch.now, latch.next)));
        let marks = timers.iter().filter_map(|timer| Some((timer.marks.first()?.1, timer.counts)));
        arena.steady.extend(marks.map(|(mark, counts)| circuit.or(!mark, counts)));
        let mut readers = FxHashMap::<usize, usize>::default();
        for input in
            arena.rules.requirements.iter().flat_map(|&rule| arena.machine.circuit.support(rule))
        {
            *readers.entry(input.gate()).or_default() += 1;
        }
        arena.outputs.sort_by_key(|bit| Reverse(readers.get(&bit.gate()).copied()));
        Ok(arena)
    }

    /// Notes that it has all that the rules need.
    pub fn settle(&mut self) {
        self.settled = self.machine.circuit.size();
    }

    /// Each wire of the state, as it is in this one.
    pub fn state(&self, state: &State) -> Vec<Wire> {
        self.wires(Role::State, state, &[], |_| false).collect()
    }

    /// The state with these wires, and these values of the numbers and the timers.
    pub fn concrete(&self, wires: &[Wire], values: &[Q]) -> State {
        let (memory, timers) = values.split_at(self.machine.numbers.len());
        State {
            latches: self.machine.latches.iter().map(|latch| wires.contains(&latch.now)).collect(),
            timers: timers.iter().map(|count| count.to_steps().min(FOREVER / 4)).collect(),
            queues: [].into(),
            memory: memory.into(),
        }
    }

    /// The wires of the inputs, and then those of the state.
    pub fn given(&self, state: &State, values: &[Q], bit: impl Fn(Wire) -> bool) -> Vec<Wire> {
        self.wires(Role::Input, state, values, bit).chain(self.state(state)).collect()
    }

    fn wires(
        &self,
        role: Role,
        state: &State,
        values: &[Q],
        bit: impl Fn(Wire) -> bool,
    ) -> impl Iterator<Item = Wire> {
        let value = |number| match self.rules.is_state(number) {
            true => state.value(&self.machine, number),
            false => values[number].clone(),
        };
        let inputs =
            self.machine.inputs.iter().zip(&self.roles).filter(move |input| *input.1 == role);
        inputs.map(move |(&(wire, source), _)| {
            wire.being(match source {
                Source::Atom(atom) => self.machine.atoms[atom].1.holds(value),
                Source::Free | Source::Queue(_) => bit(wire),
                Source::Latch(_) | Source::Mark(..) => state.decides(source) == Some(true),
            })
        })
    }

    pub fn role(&self, wire: Wire) -> Role {
        self.roles[self.machine.inputs.partition_point(|input| input.0.gate() < wire.gate())]
    }

    /// The choices of either player that an input of the machine depends on.
    pub fn choices(&self, input: Wire) -> Vec<Choice> {
        match self.machine.source(input) {
            Some(Source::Atom(atom)) => self.machine.atoms[atom]
                .1
                .numbers()
                .filter(|&n| !self.rules.is_state(n))
                .map(Choice::Number)
                .collect(),
            _ => Vec::from_iter(
                (self.role(input) == Role::Input).then_some(Choice::Bit(input.gate())),
            ),
        }
    }

    /// Whether it is a bit of the controller's that the state or the inputs can restrict.
    pub fn is_tied(&self, input: Wire) -> bool {
        self.role(input) == Role::Output
            && matches!(self.machine.source(input), Some(Source::Atom(_)))
    }

    /// Gives each new input of the machine its role.
    fn sort_out(&mut self) -> Result<(), Undecided> {
        while let Some(&(wire, source)) = self.machine.inputs.get(self.roles.len()) {
            let role = match source {
                Source::Latch(_) | Source::Mark(..) => Role::State,
                Source::Free | Source::Queue(_) if self.rules.controlled.contains(&wire.gate()) => {
                    Role::Output
                }
                Source::Free | Source::Queue(_) => Role::Input,
                Source::Atom(atom) => {
                    let bound = self.machine.atoms[atom].1.clone();
                    match bound
                        .numbers()
                        .filter(|&n| self.rules.is_output.get(n) == Some(&true))
                        .last()
                    {
                        Some(output) => self.relate(output, wire, bound).map(|()| Role::Output)?,
                        None if bound.numbers().all(|number| self.rules.is_state(number)) => {
                            Role::State
                        }
                        None => Role::Input,
                    }
                }
            };
            self.roles.push(role);
            self.outputs.extend((role == Role::Output).then_some(wire));
        }
        Ok(())
    }

    /// Whether the bound leaves a whole number to the variable wherever it leaves a real one.
    fn is_exact(&self, bound: &Bound, number: usize) -> bool {
        self.machine.kind(number) == Kind::Real
            || bound.factor(number).is_none_or(|factor| factor.abs() == Q::ONE)
                && bound.numbers().all(|other| self.machine.kind(other) != Kind::Real)
    }

    fn relate(&mut self, output: usize, wire: Wire, bound: Bound) -> Result<(), Undecided> {
        let var = self.machine.numbers[output].var.clone();
        let too_hard = || {
            Undecided::Unsupported(format!(
                "the arithmetic on the output `{}` is too hard",
                var.name
            ))
        };
        if !self.is_exact(&bound, output) {
            let ends = var.bounds().map(|(lo, hi)| [lo, hi].map(|end| Q::from(&end).to_steps()));
            let [lo, hi] = ends
                .filter(|[lo, hi]| hi.saturating_sub(*lo) <= MOST_VALUES)
                .ok_or_else(too_hard)?;
            (lo..hi).for_each(|value| _ = self.machine.atom(Bound::at_most(output, value.into())));
        }
        let machine = &mut self.machine;
        let is_upper = bound.factor(output).is_some_and(Q::is_positive);
        let negated = |bound: &Bound, machine: &Machine| {
            bound.negated().normalised(|n| machine.kind(n) != Kind::Real)
        };
        let own = if is_upper { (wire, bound) } else { (!wire, negated(&bound, machine)) };
        let others = self.atoms_of.entry(output).or_default();
        for other in others.iter() {
            for (upper, lower) in [(&own, other), (other, &own)] {
                let leaves_room =
                    machine.atom(combined(&upper.1, &negated(&lower.1, machine), output));
                let law = machine.circuit.any([!upper.0, lower.0, leaves_room]);
                self.output_laws.extend((law != Wire::TRUE).then_some(law));
            }
        }
        others.push(own);
        if machine.atoms.len() > MOST_ATOMS { Err(too_hard()) } else { Ok(()) }
    }

    /// Wires that all hold just if the state is in the cube.
    pub fn now(&mut self, cube: &Cube) -> Result<Vec<Wire>, Undecided> {
        let latches = cube
            .latches
            .iter()
            .map(|(&latch, &value)| self.machine.latches[latch].now.being(value));
        let mut wires = Vec::from_iter(latches);
        wires.extend(cube.bounds.iter().map(|bound| self.machine.atom(bound.clone())));
        self.sort_out().map(|()| wires)
    }

    /// That the next state is in the cube.
    pub fn next(&mut self, cube: &Cube) -> Result<Wire, Undecided> {
        let latches = cube
            .latches
            .iter()
            .map(|(&latch, &value)| self.machine.latches[latch].next.being(value));
        let mut wires = Vec::from_iter(latches);
        for bound in &cube.bounds {
            let numbers = &self.machine.numbers;
            let bound = bound.renamed(|number| self.machine.successor(number));
            let timers = Vec::from_iter(bound.numbers().filter(|&number| number >= numbers.len()));
            wires.push(self.after_counting(bound, &timers));
        }
        self.sort_out().map(|()| self.machine.circuit.all(wires))
    }

    fn after_counting(&mut self, bound: Bound, timers: &[usize]) -> Wire {
        let Some((&timer, rest)) = timers.split_first() else { return self.machine.atom(bound) };
        let counted = Bound {
            limit: &bound.limit - bound.factor(timer).unwrap_or(&Q::ZERO),
            ..bound.clone()
        };
        let [counted, reset] =
            [counted, bound.with_value(timer, &Q::ZERO)].map(|b| self.after_counting(b, rest));
        let counts = self.machine.timers[timer - self.machine.numbers.len()].counts;
        let machine = &mut self.machine;
        // Spelt so that either case alone can settle it.
        let cases =
            [machine.circuit.select(counts, counted, reset), machine.circuit.and(counted, reset)];
        machine.circuit.any(cases)
    }

    /// The states in which the environment can make these wires true. `value` gives a way to do so.
    pub fn situation(
        &self,
        wires: &[Wire],
        value: impl Fn(usize) -> Q,
    ) -> Result<Situation, Undecided> {
        let (mut situation, numbers) = (Situation::default(), self.machine.numbers.len());
        for &wire in wires {
            let holds = !wire.is_inverted();
            let bound = match self.machine.source(wire) {
                Some(Source::Mark(timer, count)) => Bound::at_least(numbers + timer, &count.into()),
                Some(Source::Atom(atom)) => self.machine.atoms[atom].1.clone(),
                Some(Source::Latch(latch)) => {
                    situation.cube.latches.insert(latch, holds);
                    continue;
                }
                _ => {
                    situation.bits.push(wire);
                    continue;
                }
            };
            let list = if wire.gate() < self.settled {
                &mut situation.guards
            } else {
                &mut situation.aims
            };
            let bound = if holds { bound } else { bound.negated() };
            list.push(bound.normalised(|number| self.machine.kind(number) != Kind::Real));
        }
        let mut bounds = [&situation.guards[..], &situation.aims].concat();
        let is_input = |number: usize| !self.rules.is_state(number);
        for number in (0..numbers).filter(|&n| is_input(n) && self.machine.kind(n) == Kind::Whole) {
            let is_plain = |b: &Bound| {
                b.factor(number).is_none()
                    || b.sum.len() <= 2
                        && self.is_exact(b, number)
                        && b.sum.iter().all(|t| t.1.abs() == Q::ONE)
            };
            if !bounds.iter().all(is_plain) {
                bounds =
                    bounds.iter().map(|bound| bound.with_value(number, &value(number))).collect();
                situation.guards.extend([
                    Bound::at_least(number, &value(number)),
                    Bound::at_most(number, value(number)),
                ]);
            }
        }
        situation.cube.bounds =
            self.rules.eliminated(bounds, is_input).ok_or_else(super::too_hard)?;
        Ok(situation)
    }
}
