//! One play in which the environment defeats a controller that holds out as long as it can.

use std::sync::Arc;

use super::leap::Loss;
use super::losses::{Losses, Realizability};
use super::rules::{Game, Handicapped, Rules};
use crate::logic::{FOREVER, Step};
use crate::signal::{Evaluator, Signal};
use crate::solver::kernel::{Bound, Lit, Q};
use crate::solver::machine::{Machine, State, Stepper, Stretch};
use crate::solver::walk::{Policy, Walker};
use crate::solver::{Budget, Undecided};

const TURN: u64 = 100_000;

pub struct Defeat {
    /// Inputs and outputs, on which the evaluator has checked the assumptions.
    pub signal: Signal,
    /// The moment with no way out. Every step before it obeys the requirements.
    pub step: Step,
    /// The requirements that cannot all be obeyed at that step.
    pub clash: Vec<usize>,
}

pub fn defeat(game: Game, budget: &Budget) -> Result<Defeat, Undecided> {
    let lost = || Undecided::Unsupported("no play was found that shows it".to_owned());
    let mut losses = Losses::new(Rules::new(game, Handicapped::Environment, budget)?, budget)?;
    if !matches!(losses.advance(u64::MAX / 2, budget)?, Some(Realizability::Unrealizable(_))) {
        return Err(lost());
    }
    let rules = &losses.rules;
    let mut keeping = Machine::clone(&rules.machine);
    (keeping.rules, keeping.promises) = (rules.assumptions.clone(), Vec::new());
    let mut play = Play::new(&losses, keeping.clone().into());
    let clash = loop {
        budget.check_holding(play.stretches.len() * 1000)?;
        if let Some(clash) = play.step().ok_or_else(lost)? {
            break clash;
        }
    };
    let step = play.stretches.iter().map(|stretch| stretch.steps).sum::<Step>() - 1;
    keeping.counts_on = false;
    let mut walker = Walker::after(keeping.into(), play.stretches, play.state);
    loop {
        budget.check_holding(walker.bytes())?;
        if let Some(signal) = walker.advance(TURN) {
            let mut evaluator = Evaluator::new(&signal);
            let is_fair =
                signal.is_well_formed() && game.assumptions.iter().all(|f| evaluator.holds(f));
            return if is_fair { Ok(Defeat { signal, step, clash }) } else { Err(lost()) };
        }
    }
}

struct Play<'a> {
    losses: &'a [Loss],
    stepper: Stepper,
    requirements: Vec<Lit>,
    calm: Policy,
    state: State,
    stretches: Vec<Stretch>,
}

impl<'a> Play<'a> {
    fn new(losses: &'a Losses, machine: Arc<Machine>) -> Self {
        let (mut state, calm) = (State::initial(&machine), Policy::calm(&machine));
        state.memory =
            machine.numbers.iter().map(|number| Q::from(&number.var.resting_value())).collect();
        let mut stepper = Stepper::new(machine);
        let requirements =
            losses.rules.requirements.iter().map(|&rule| stepper.literal(rule)).collect();
        Self { losses: &losses.losses, stepper, requirements, calm, state, stretches: Vec::new() }
    }

    /// The earliest loss that holds the state, which is the nearest to the end.
    fn rank(&self, state: &State) -> Option<usize> {
        self.losses
            .iter()
            .position(|loss| loss.situation.cube.contains(&self.stepper.machine, state))
    }

    /// What a loss asks of the inputs in a state.
    fn bounds(&self, loss: &Loss, state: &State) -> Vec<Bound> {
        let machine = &self.stepper.machine;
        let with_timers = |bound: &Bound| {
            let timers = bound.numbers().filter(|&number| number >= machine.numbers.len());
            timers.fold(bound.clone(), |bound, timer| {
                bound.with_value(timer, &state.value(machine, timer))
            })
        };
        loss.situation.bounds.iter().map(with_timers).collect()
    }

    /// Plays one stretch. Gives the clash if it was the last.
    fn step(&mut self) -> Option<Option<Vec<usize>>> {
        let (machine, rank) = (self.stepper.machine.clone(), self.rank(&self.state)?);
        let (loss, before) =
            (&self.losses[rank], self.stretches.last().cloned().unwrap_or_default());
        let bounds = self.bounds(loss, &self.state);
        let mut inputs =
            Vec::from_iter(loss.situation.bits.iter().map(|&bit| self.stepper.literal(bit)));
        inputs.extend(bounds.iter().map(|bound| self.stepper.kernel.bound(bound)));
        let mut preferred = self.requirements.clone();
        self.calm.prefer(&mut self.stepper, &before, &mut preferred);
        let mut clash = None;
        if !self.stepper.solve(
            &self.state,
            &[&inputs[..], &self.requirements].concat(),
            &preferred,
        )? {
            let core = self.stepper.kernel.core();
            clash = Some(Vec::from_iter(
                (0..self.requirements.len()).filter(|&r| core.contains(&self.requirements[r])),
            ));
            self.stepper.solve(&self.state, &inputs, &preferred)?.then_some(())?;
        }
        let mut found = self.stepper.found();
        let longest = found.longest(&machine, &self.state, &before);
        let (mut steps, mut most) =
            (1, if clash.is_some() || longest >= FOREVER - 1 { 1 } else { longest });
        while steps < most {
            // The same inputs serve for as long as the same loss is the earliest.
            let tried = steps + (most - steps + 1) / 2;
            let state = found.repeat(&machine, &self.state, tried - 1);
            found.stretch.steps = tried;
            let is_met = |bound: &Bound| bound.holds(|number| found.stretch.last_value(number));
            match self.rank(&state) == Some(rank) && self.bounds(loss, &state).iter().all(is_met) {
                true => steps = tried,
                false => most = tried - 1,
            }
        }
        self.state = found.repeat(&machine, &self.state, steps);
        self.stretches.push(found.stretch);
        Some(clash)
    }
}
