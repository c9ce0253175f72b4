//! Puts guessed losses to the test, by playing them out against a controller.
//!
//! Where the controller has no way out, that state is surely lost. It then takes back its moves and
//! tries others, until it escapes or the first state is surely lost too.

use std::collections::{BTreeMap, BTreeSet};

use super::leap::{Leap, leap};
use super::loss::Loss;
use super::player::{Attack, Player, Position};
use super::responder::Responder;
use crate::solver::machine::{Move, State};
use crate::solver::prove::Cube;
use crate::solver::{Budget, Undecided};

pub struct Duel {
    pub responder: Responder,
    /// Proved. Each has the requirements that all the way to the end rests on.
    pub losses: Vec<Loss>,
    player: Player,
    other_work: u64,
}

/// A guess does not hold in the last of these states, to which the others lead.
pub struct Escape {
    pub guess: usize,
    pub states: Vec<State>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Against {
    /// A controller that keeps its promises as soon as it can.
    Eager,
    /// One that holds out for as long as it can.
    Patient,
    All,
}

impl Duel {
    pub fn new(responder: Responder) -> Self {
        let rules = &responder.arena.rules;
        let player = Player::new(rules, rules.loose().into());
        Self { responder, losses: Vec::new(), player, other_work: 0 }
    }

    pub fn work(&self) -> u64 {
        self.responder.work() + self.player.stepper.kernel.work() + self.other_work
    }

    pub fn bytes(&self) -> usize {
        self.responder.bytes() + self.player.stepper.kernel.bytes()
    }

    /// The requirements behind the losses that have a first state.
    pub fn culprits(&self) -> Result<Vec<usize>, Undecided> {
        let mut culprits = BTreeSet::new();
        for loss in &self.losses {
            if self.responder.arena.rules.start_within(&loss.cube)?.is_some() {
                culprits.extend(&loss.uses);
            }
        }
        Ok(culprits.into_iter().collect())
    }

    /// The state is in one of the guesses. None if the environment wins.
    pub fn play(
        &mut self,
        start: State,
        guesses: &BTreeMap<usize, Loss>,
        against: Against,
        budget: &Budget,
    ) -> Result<Option<Escape>, Undecided> {
        let rules = self.responder.arena.rules.clone();
        let (mut at, mut legs) = (Position::new(start), Vec::<(Position, Move)>::new());
        loop {
            budget.check_holding(3 * self.bytes() + legs.len() * 4 * at.state.bytes())?;
            if self.losses.iter().any(|loss| loss.cube.contains(&rules.machine, &at.state)) {
                let Some(leg) = legs.pop().filter(|_| against == Against::All) else {
                    return Ok(None);
                };
                at = self.take_back(leg, &mut legs);
                continue;
            }
            let guess = guesses.iter().find(|(_, guess)| guess.contains(&rules, &at.state));
            let (&rank, guess) = guess.ok_or_else(super::no_play)?;
            let escape = |at: Position, legs: Vec<(Position, Move)>| {
                let states = legs.into_iter().map(|leg| leg.0.state).chain([at.state]).collect();
                Ok(Some(Escape { guess: rank, states }))
            };
            let Some(attack) = self.player.attack(&mut self.responder, &at, guess)? else {
                return escape(at, legs);
            };
            let wait = guess.wait(&rules, &at.state);
            let earlier = self.losses.iter().chain(guesses.range(..rank).map(|(_, guess)| guess));
            let (earlier, nearer) =
                (Vec::from_iter(earlier.map(|l| &l.cube)), guess.nearer(&rules, &wait));
            let avoided = Vec::from_iter(earlier.iter().copied().chain(&nearer));
            match self.player.reply(&at, &attack.pins, &avoided)? {
                Some(reply) if reply.enters.is_none() => return escape(at, legs),
                Some(mut reply) if reply.enters >= Some(self.losses.len()) => {
                    if against != Against::Patient {
                        let sure = &avoided[..self.losses.len()];
                        reply.way =
                            self.player.eager_reply(&at, &attack.pins, sure)?.unwrap_or(reply.way);
                    }
                    let steps = self.player.duration(&at, &mut reply.way, &wait, &nearer, &earlier);
                    let next = at.after(&rules.machine, &mut reply.way, steps);
                    legs.push((std::mem::replace(&mut at, next), reply.way));
                }
                _ if against != Against::All => return Ok(None),
                _ => self.learn(&at.state, &attack)?,
            }
        }
    }

    /// Goes back to the last position of a leg before it first enters a loss, or to its start.
    fn take_back(
        &self,
        (start, mut way): (Position, Move),
        legs: &mut Vec<(Position, Move)>,
    ) -> Position {
        let machine = &self.responder.arena.rules.machine;
        let span = start.spans(machine, &way, way.stretch.steps);
        let entry = self.losses.iter().filter_map(|loss| Some(span(&loss.cube)?[0])).min();
        let Some(steps @ 1..) = entry.map(|entry| entry - 1) else { return start };
        let end = start.after(machine, &mut way, steps);
        legs.push((start, way));
        end
    }

    fn learn(&mut self, state: &State, attack: &Attack) -> Result<(), Undecided> {
        let is_used =
            |requirement: &usize| self.losses.iter().any(|loss| loss.uses.contains(requirement));
        let unused = Vec::from_iter((0..self.player.requirements.len()).filter(|r| !is_used(r)));
        let cause = self.responder.cause(
            &attack.given,
            |number| attack.values[number].clone(),
            &unused,
            true,
        )?;
        let targets = Vec::from_iter(cause.leads_to.iter().map(|&loss| &self.losses[loss]));
        let uses = targets.iter().flat_map(|target| &target.uses).chain(&cause.uses).copied();
        let uses = Vec::from_iter(BTreeSet::from_iter(uses));
        let wider = match leap(&self.responder, &cause, &targets, &mut self.other_work) {
            Leap::Waits(loss, Some(cube)) => Some(Loss { cube, ..*loss }),
            _ => None,
        };
        let machine = self.responder.arena.rules.machine.clone();
        let has_state = |cube: &Cube| cube.contains(&machine, state);
        let narrow =
            Some(cause.loss()).filter(|_| !wider.as_ref().is_some_and(|w| has_state(&w.cube)));
        for loss in narrow.into_iter().chain(wider) {
            self.responder.avoid(self.losses.len(), &loss.cube)?;
            self.losses.push(Loss { uses: uses.clone(), ..loss });
        }
        Ok(())
    }
}
