//! Makes the moves of either side from a concrete state.

use std::sync::Arc;

use super::arena::Role;
use super::loss::Loss;
use super::responder::Responder;
use super::rules::Rules;
use crate::logic::{FOREVER, Step};
use crate::solver::Undecided;
use crate::solver::circuit::Wire;
use crate::solver::groups::select;
use crate::solver::kernel::{Bound, Lit, Q};
use crate::solver::machine::{Machine, Move, Source, State, Stepper, Stretch};
use crate::solver::prove::Cube;
use crate::solver::walk::Policy;

const MOST_UNFAIR_INPUTS: usize = 200;

#[derive(Clone)]
pub struct Position {
    pub state: State,
    /// What led to it.
    pub before: Stretch,
}

/// The inputs of one step.
pub struct Attack {
    pub pins: Vec<Lit>,
    /// The inputs and the state, as wires of an arena.
    pub given: Vec<Wire>,
    pub values: Vec<Q>,
}

pub struct Reply {
    pub way: Move,
    /// The first of the cubes to avoid that it enters.
    pub enters: Option<usize>,
}

pub struct Player {
    pub stepper: Stepper,
    pub assumptions: Vec<Lit>,
    pub requirements: Vec<Lit>,
    calm: Policy,
}

impl Position {
    pub fn new(state: State) -> Self {
        Self { state, before: Stretch::default() }
    }

    pub fn after(&self, machine: &Machine, way: &mut Move, steps: Step) -> Self {
        Self { state: way.repeat(machine, &self.state, steps), before: way.stretch.clone() }
    }

    /// The first and the last number of steps of a move, up to its longest, that end in a cube.
    pub fn spans<'a>(
        &self,
        machine: &'a Machine,
        way: &Move,
        longest: Step,
    ) -> impl Fn(&Cube) -> Option<[Step; 2]> + use<'a> {
        let mut way = way.clone();
        let [first, second] = [1, longest.min(2)].map(|k| way.repeat(machine, &self.state, k));
        move |cube| cube.span(machine, &first, &second, longest)
    }
}

impl Player {
    /// The machine is that of the rules, with real queues or without.
    pub fn new(rules: &Rules, machine: Arc<Machine>) -> Self {
        let (calm, mut stepper) = (Policy::calm(&machine), Stepper::new(machine));
        let [assumptions, requirements] = [&rules.assumptions, &rules.requirements]
            .map(|rules| rules.iter().map(|&rule| stepper.literal(rule)).collect());
        Self { stepper, assumptions, requirements, calm }
    }

    /// Whether there is such a step. It keeps what it can of `wished`, and is otherwise calm.
    pub fn solve(
        &mut self,
        at: &Position,
        required: &[Lit],
        wished: &[Lit],
    ) -> Result<bool, Undecided> {
        let mut preferred = wished.to_vec();
        self.calm.prefer(&mut self.stepper, &at.before, &mut preferred);
        self.stepper.solve(&at.state, required, &preferred).ok_or_else(super::too_hard)
    }

    /// Inputs as a loss asks for them, which keep the assumptions whatever the outputs.
    pub fn attack(
        &mut self,
        responder: &mut Responder,
        at: &Position,
        loss: &Loss,
    ) -> Result<Option<Attack>, Undecided> {
        let (rules, switch) = (responder.arena.rules.clone(), self.stepper.kernel.variable());
        let mut required = [&[switch], &self.assumptions[..]].concat();
        required.extend(loss.bits.iter().map(|&bit| self.stepper.literal(bit)));
        let wait = loss.wait(&rules, &at.state);
        required.extend(loss.inputs(&rules, &wait).map(|bound| self.bound(&at.state, &bound)));
        let mut attack = None;
        for _ in 0..MOST_UNFAIR_INPUTS {
            if !self.solve(at, &required, &[])? {
                break;
            }
            let values = self.stepper.kernel.values(0..rules.machine.numbers.len());
            let given = responder.arena.given(&at.state, &values, |bit| self.stepper.holds(bit));
            let (unfair, arena) = (responder.unfairness(&given)?, &responder.arena);
            let Some(unfair) = unfair else {
                let is_bit = |wire: &&Wire| {
                    matches!(arena.machine.source(**wire), Some(Source::Free | Source::Queue(_)))
                };
                let bits = given.iter().filter(is_bit);
                let mut pins = Vec::from_iter(bits.map(|&bit| self.stepper.literal(bit)));
                for number in
                    (0..values.len()).filter(|&n| !rules.is_state(n) && !rules.is_output[n])
                {
                    pins.extend(self.pins(number, &values[number]));
                }
                attack = Some(Attack { pins, given, values });
                break;
            };
            let inputs = unfair.into_iter().filter(|&wire| arena.role(wire) == Role::Input);
            let clause = inputs.map(|wire| match arena.machine.source(wire) {
                Some(Source::Atom(atom)) => {
                    self.bound(&at.state, &arena.machine.atoms[atom].1).being(wire.is_inverted())
                }
                _ => !self.stepper.literal(wire),
            });
            let clause = Vec::from_iter(clause.chain([!switch]));
            self.stepper.kernel.add(&clause);
        }
        self.stepper.kernel.add(&[!switch]);
        Ok(attack)
    }

    pub fn pins(&mut self, number: usize, value: &Q) -> [Lit; 2] {
        let sides = [Bound::at_least(number, value), Bound::at_most(number, value.clone())];
        sides.map(|side| self.stepper.kernel.bound(&side))
    }

    fn bound(&mut self, state: &State, bound: &Bound) -> Lit {
        let machine = &self.stepper.machine;
        let timers = bound.numbers().filter(|&number| number >= machine.numbers.len());
        let bound = timers.fold(bound.clone(), |b, t| b.with_value(t, &state.value(machine, t)));
        self.stepper.kernel.bound(&bound)
    }

    /// A step that meets the requirements, and stays out of these cubes or else of the first ones.
    pub fn reply(
        &mut self,
        at: &Position,
        pins: &[Lit],
        avoided: &[&Cube],
    ) -> Result<Option<Reply>, Undecided> {
        self.reply_wishing(at, pins, avoided, &[])
    }

    fn reply_wishing(
        &mut self,
        at: &Position,
        pins: &[Lit],
        avoided: &[&Cube],
        wished: &[Lit],
    ) -> Result<Option<Reply>, Undecided> {
        let (machine, switch) = (self.stepper.machine.clone(), self.stepper.kernel.variable());
        let (required, mut best) = ([pins, &self.requirements, &[switch]].concat(), None::<Reply>);
        while self.solve(at, &required, wished)? {
            let mut way = self.stepper.found();
            let next = way.repeat(&machine, &at.state, 1);
            let enters = avoided.iter().position(|cube| cube.contains(&machine, &next));
            if enters.is_none() || best.as_ref().is_none_or(|best| best.enters < enters) {
                best = Some(Reply { way, enters });
            }
            let Some(entered) = enters else { break };
            let clause = self.way_round(&at.state, avoided[entered]).into_iter().chain([!switch]);
            self.stepper.kernel.add(&Vec::from_iter(clause));
        }
        self.stepper.kernel.add(&[!switch]);
        Ok(best)
    }

    /// A step that meets the requirements, and keeps what promises it can.
    pub fn eager_reply(
        &mut self,
        at: &Position,
        pins: &[Lit],
        avoided: &[&Cube],
    ) -> Result<Option<Move>, Undecided> {
        let machine = self.stepper.machine.clone();
        let promises = machine.promises.iter().filter(|promise| promise.kept.is_some());
        let wished = Vec::from_iter(promises.map(|promise| self.stepper.literal(!promise.open)));
        let reply = self.reply_wishing(at, pins, avoided, &wished)?;
        Ok(reply.filter(|reply| reply.enters.is_none()).map(|reply| reply.way))
    }

    /// The assumptions that these inputs break, if any.
    pub fn unkept(&mut self, at: &Position, pins: &[Lit]) -> Result<Option<Vec<usize>>, Undecided> {
        let is_kept = self.solve(at, &[pins, &self.assumptions].concat(), &[])?;
        Ok((!is_kept).then(|| self.used(&self.assumptions)))
    }

    /// A minimal set of requirements that leave no reply.
    pub fn clash(&mut self, at: &Position, pins: &[Lit]) -> Result<Vec<usize>, Undecided> {
        self.solve(at, &[pins, &self.requirements].concat(), &[])?;
        let mut clash = self.used(&self.requirements);
        for place in (0..clash.len()).rev() {
            let tried = clash.remove(place);
            if self.solve(at, &[pins, &select(&self.requirements, &clash)].concat(), &[])? {
                clash.insert(place, tried);
            }
        }
        Ok(clash)
    }

    fn used(&self, rules: &[Lit]) -> Vec<usize> {
        (0..rules.len()).filter(|&rule| self.stepper.kernel.core().contains(&rules[rule])).collect()
    }

    /// Literals of which one must hold, for a step not to enter a cube as the last found does.
    fn way_round(&mut self, state: &State, Cube { latches, bounds }: &Cube) -> Vec<Lit> {
        let (machine, stepper) = (self.stepper.machine.clone(), &mut self.stepper);
        let latches = latches.iter().map(|(&latch, &v)| machine.latches[latch].next.being(v));
        let (mut wires, mut literals) = (Vec::from_iter(latches), Vec::new());
        for bound in bounds {
            let mut next = bound.renamed(|number| machine.successor(number));
            for timer in bound.numbers().filter(|&number| number >= machine.numbers.len()) {
                let wire = machine.timers[timer - machine.numbers.len()].counts;
                let counts = stepper.holds(wire);
                wires.push(wire.being(counts));
                next = next.with_value(timer, &state.value_after(&machine, timer, counts));
            }
            literals.push(!stepper.kernel.bound(&next));
        }
        literals.extend(wires.into_iter().map(|wire| !stepper.literal(wire)));
        literals
    }

    /// For how many steps a move goes on: while it stays `within`, and until it enters another.
    pub fn duration(
        &self,
        at: &Position,
        way: &mut Move,
        wait: &Q,
        within: &[Cube],
        others: &[&Cube],
    ) -> Step {
        let machine = &self.stepper.machine;
        let most = wait.to_steps().clamp(1, FOREVER / 1024);
        let longest = way.longest(machine, &at.state, &at.before).min(most);
        let span = at.spans(machine, way, longest);
        let stays = within.iter().filter_map(&span).filter(|span| span[0] == 1).map(|span| span[1]);
        let entries = others.iter().filter_map(|cube| Some(span(cube)?[0]));
        entries.fold(stays.max().unwrap_or(1), Step::min)
    }
}
