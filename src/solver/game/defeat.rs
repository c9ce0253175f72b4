//! One play in which the environment defeats a controller that holds out as long as it can.

use super::duel::Duel;
use super::guesses::Guesses;
use super::no_play;
use super::player::{Player, Position};
use super::rules::{Game, Handicapped, Rules, Version};
use super::search::{Realizability, Search};
use crate::logic::Step;
use crate::signal::{Evaluator, Signal};
use crate::solver::machine::{Machine, Stretch};
use crate::solver::walk::Walker;
use crate::solver::{Budget, Undecided};

const TURN: u64 = 100_000;

pub struct Defeat {
    /// Inputs and outputs, on which the evaluator has checked the assumptions.
    pub signal: Signal,
    /// The moment with no way out. Every step before it obeys the requirements.
    pub step: Step,
    /// A minimal set of requirements that cannot all be obeyed at that step.
    pub clash: Vec<usize>,
}

pub fn defeat(game: Game, budget: &Budget) -> Result<Defeat, Undecided> {
    let Search { rules, guesses: Guesses { start, mut duel, .. }, .. } = lost(game, budget)?;
    let (mut at, mut stretches) = (Position::new(rules.with_queues(start)), Vec::new());
    let clash = play(&mut duel, &mut at, &mut stretches, budget)?;
    let step = stretches.iter().map(|stretch| stretch.steps).sum::<Step>() - 1;
    let mut keeping = Machine::clone(&rules.machine);
    (keeping.rules, keeping.promises, keeping.counts_on) =
        (rules.assumptions.clone(), Vec::new(), false);
    let mut walker = Walker::after(keeping.into(), stretches, at.state);
    loop {
        budget.check_holding(walker.bytes())?;
        if let Some(signal) = walker.advance(TURN) {
            let mut evaluator = Evaluator::new(&signal);
            let is_fair =
                signal.is_well_formed() && game.assumptions.iter().all(|f| evaluator.holds(f));
            return if is_fair { Ok(Defeat { signal, step, clash }) } else { Err(no_play()) };
        }
    }
}

fn lost(game: Game, budget: &Budget) -> Result<Search, Undecided> {
    for version in Version::all(Handicapped::Environment) {
        let mut search = Search::new(Rules::new(game, version, budget)?, budget)?;
        if let Some(Realizability::Unrealizable(_)) = search.advance(u64::MAX, budget)? {
            return Ok(search);
        }
    }
    Err(no_play())
}

/// Plays up to and through the dead end, and gives the requirements that clash there.
fn play(
    Duel { responder, losses, .. }: &mut Duel,
    at: &mut Position,
    stretches: &mut Vec<Stretch>,
    budget: &Budget,
) -> Result<Vec<usize>, Undecided> {
    let rules = responder.arena.rules.clone();
    let mut player = Player::new(&rules, rules.machine.clone());
    loop {
        budget.check_holding(stretches.len() * 1000)?;
        let rank =
            losses.iter().position(|loss| loss.contains(&rules, &at.state)).ok_or_else(no_play)?;
        let attack = player.attack(responder, at, &losses[rank])?.ok_or_else(no_play)?;
        let wait = losses[rank].wait(&rules, &at.state);
        let nearer = losses[rank].nearer(&rules, &wait);
        let earlier = Vec::from_iter(losses[..rank].iter().map(|loss| &loss.cube));
        let (mut way, clash) = match player.reply(at, &attack.pins, &earlier)? {
            Some(reply) => (reply.way, None),
            None => {
                let clash = player.clash(at, &attack.pins)?;
                let wished = player.requirements.clone();
                player.solve(at, &attack.pins, &wished)?.then_some(()).ok_or_else(no_play)?;
                (player.stepper.found(), Some(clash))
            }
        };
        let steps = player.duration(at, &mut way, &wait, &nearer, &earlier);
        *at = at.after(&rules.machine, &mut way, if clash.is_some() { 1 } else { steps });
        stretches.push(way.stretch);
        if let Some(clash) = clash {
            return Ok(clash);
        }
    }
}
