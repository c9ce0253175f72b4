//! Runs requirements as a controller, one step at a time, keeping out of the states that are lost.

use std::sync::Arc;

use super::losses::Losses;
use super::parts::parts;
use super::rules::{Game, Handicapped, Rules};
use crate::logic::{Rational, Step, Var};
use crate::solver::kernel::{Bound, Lit, Q};
use crate::solver::machine::{Machine, Move, State, Stepper};
use crate::solver::prove::Cube;
use crate::solver::walk::Policy;
use crate::solver::{Budget, Undecided};

const TURN: u64 = 200_000;

/// Why there is no next step. The indices are of the formulas that cannot all be kept.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DeadEnd {
    Assumptions(Vec<usize>),
    Requirements(Vec<usize>),
    Undecided(Undecided),
}

pub struct Controller {
    parts: Vec<Running>,
    inputs: Vec<Var>,
}

struct Running {
    /// The places of its formulas in the whole game.
    assumptions: Vec<(usize, Lit)>,
    requirements: Vec<(usize, Lit)>,
    lost: Vec<Cube>,
    stepper: Stepper,
    calm: Policy,
    state: State,
    last: Move,
    /// What the inputs were at the last step, and how often that step can be taken again.
    pinned: Vec<Lit>,
    repeats: Step,
}

impl Controller {
    /// Spends up to the budget on learning which states to avoid, and then does with what it knows.
    pub fn new(game: Game, budget: &Budget) -> Result<Self, Undecided> {
        let (parts, mut running) = (parts(game), Vec::new());
        for (done, part) in parts.iter().enumerate() {
            let budget = budget.clone().with_share(1.0 / (parts.len() - done) as f64);
            let rules = || {
                Rules::new(part.game(game.inputs), Handicapped::Controller, &Budget::unlimited())
            };
            let (mut lost, mut memory) = (Vec::new(), None);
            if let Ok(mut losses) = Losses::new(rules()?, &budget) {
                while losses.advance(TURN, &budget) == Ok(None) {}
                memory = losses.start().ok().flatten();
                lost.extend(losses.losses.into_iter().map(|loss| loss.situation.cube));
            }
            let Rules { machine, assumptions, requirements, .. } = rules()?;
            let mut state = State::initial(&machine);
            let resting = || {
                machine.numbers.iter().map(|number| Q::from(&number.var.resting_value())).collect()
            };
            state.memory = memory.unwrap_or_else(resting).into();
            let (calm, mut stepper) = (Policy::calm(&machine), Stepper::new(machine));
            let place =
                |formula| game.assumptions.iter().position(|other| other == formula).unwrap_or(0);
            let assumptions = part
                .assumptions
                .iter()
                .zip(assumptions)
                .map(|(f, rule)| (place(f), stepper.literal(rule)))
                .collect();
            let requirements = part
                .members
                .iter()
                .zip(requirements)
                .map(|(&m, rule)| (m, stepper.literal(rule)))
                .collect();
            let (last, pinned) = Default::default();
            running.push(Running {
                assumptions,
                requirements,
                lost,
                stepper,
                calm,
                state,
                last,
                pinned,
                repeats: 0,
            });
        }
        Ok(Self { parts: running, inputs: game.inputs.to_vec() })
    }

    /// Takes a value for each of the game's inputs, and gives one for each of these outputs.
    pub fn step(&mut self, inputs: &[Rational], outputs: &[Var]) -> Result<Vec<Rational>, DeadEnd> {
        let results = self.parts.iter_mut().map(|part| part.step(&self.inputs, inputs));
        // Once an assumption has failed, the requirements are not to blame.
        let ends = Vec::from_iter(results.filter_map(Result::err));
        if let Some(end) =
            ends.into_iter().min_by_key(|end| !matches!(end, DeadEnd::Assumptions(_)))
        {
            return Err(end);
        }
        let value = |var: &Var| {
            self.parts.iter().find_map(|part| part.last.stretch.value(&part.stepper.machine, var))
        };
        Ok(outputs.iter().map(|var| value(var).unwrap_or_else(|| var.resting_value())).collect())
    }
}

impl Running {
    fn step(&mut self, inputs: &[Var], values: &[Rational]) -> Result<(), DeadEnd> {
        let machine = self.stepper.machine.clone();
        let pinned = self.pins(&machine, inputs, values);
        if self.repeats > 0 && pinned == self.pinned {
            let mut again = self.last.clone();
            let next = again.repeat_again(&machine, &self.state);
            if self.loss(&next).is_none() {
                (self.state, self.last, self.repeats) = (next, again, self.repeats - 1);
                return Ok(());
            }
        }
        let rules =
            Vec::from_iter(self.assumptions.iter().chain(&self.requirements).map(|rule| rule.1));
        let (mut preferred, switch) = (Vec::new(), self.stepper.kernel.variable());
        self.calm.prefer(&mut self.stepper, &self.last.stretch, &mut preferred);
        let required = [&pinned[..], &rules, &[switch]].concat();
        let mut best = None;
        while self.solve(&required, &preferred)? {
            let mut found = self.stepper.found();
            let longest = found.longest(&machine, &self.state, &self.last.stretch);
            let next = found.repeat(&machine, &self.state, 1);
            let loss = self.loss(&next);
            best = Some((found, next, longest));
            let Some(loss) = loss else { break };
            let clause = self.way_round(&machine, loss).into_iter().chain([!switch]);
            self.stepper.kernel.add(&Vec::from_iter(clause));
        }
        self.stepper.kernel.add(&[!switch]);
        let Some((found, next, longest)) = best else { return Err(self.dead_end(&pinned)?) };
        let is_still = inputs.iter().all(|var| found.stretch.is_still(&machine, var));
        (self.last, self.state, self.pinned) = (found, next, pinned);
        self.repeats = if is_still { longest - 1 } else { 0 };
        Ok(())
    }

    fn solve(&mut self, required: &[Lit], preferred: &[Lit]) -> Result<bool, DeadEnd> {
        let too_hard = || Undecided::Unsupported("one step's arithmetic is too hard".to_owned());
        self.stepper
            .solve(&self.state, required, preferred)
            .ok_or_else(|| DeadEnd::Undecided(too_hard()))
    }

    fn pins(&mut self, machine: &Arc<Machine>, inputs: &[Var], values: &[Rational]) -> Vec<Lit> {
        let mut pins = Vec::new();
        for (var, value) in inputs.iter().zip(values) {
            for coded in machine.coded.iter().filter(|coded| coded.var == *var) {
                let code = Q::from(&(value - var.bounds().unwrap_or_default().0)).to_steps();
                pins.extend(
                    coded
                        .bits
                        .iter()
                        .zip(0..)
                        .map(|(bit, place)| self.stepper.literal(bit.being(place < code))),
                );
            }
            if let Some(number) = machine.number(var) {
                let sides =
                    [Bound::at_least(number, &value.into()), Bound::at_most(number, value.into())];
                pins.extend(sides.map(|side| self.stepper.kernel.bound(&side)));
            }
        }
        pins
    }

    fn loss(&self, state: &State) -> Option<usize> {
        self.lost.iter().rposition(|cube| cube.contains(&self.stepper.machine, state))
    }

    /// Literals of which one must hold, for a step not to enter a lost cube as the last found does.
    fn way_round(&mut self, machine: &Machine, loss: usize) -> Vec<Lit> {
        let (Cube { latches, bounds }, stepper) = (&self.lost[loss], &mut self.stepper);
        let mut wires = Vec::from_iter(
            latches.iter().map(|(&latch, &value)| machine.latches[latch].next.being(value)),
        );
        let mut literals = Vec::new();
        for bound in bounds {
            let mut next = bound
                .renamed(|n| machine.numbers.get(n).and_then(|number| number.source).unwrap_or(n));
            for timer in bound.numbers().filter(|&number| number >= machine.numbers.len()) {
                let counts = machine.timers[timer - machine.numbers.len()].counts;
                wires.push(counts.being(stepper.holds(counts)));
                next = next.with_value(
                    timer,
                    &self.state.value_after(machine, timer, stepper.holds(counts)),
                );
            }
            literals.push(!stepper.kernel.bound(&next));
        }
        literals.extend(wires.into_iter().map(|wire| !stepper.literal(wire)));
        literals
    }

    fn dead_end(&mut self, pinned: &[Lit]) -> Result<DeadEnd, DeadEnd> {
        let assumed = Vec::from_iter(
            pinned.iter().copied().chain(self.assumptions.iter().map(|rule| rule.1)),
        );
        let used = |this: &Self, rules: &[(usize, Lit)]| {
            Vec::from_iter(
                rules
                    .iter()
                    .filter(|rule| this.stepper.kernel.core().contains(&rule.1))
                    .map(|rule| rule.0),
            )
        };
        if !self.solve(&assumed, &[])? {
            return Ok(DeadEnd::Assumptions(used(self, &self.assumptions)));
        }
        self.solve(
            &Vec::from_iter(assumed.into_iter().chain(self.requirements.iter().map(|rule| rule.1))),
            &[],
        )?;
        Ok(DeadEnd::Requirements(used(self, &self.requirements)))
    }
}
