//! Formulas in; a witness, a core or "unknown" out.
//!
//! Every witness has passed the evaluator, and every core comes from a complete search.

mod budget;
mod cells;
mod circuit;
mod conflict;
mod encode;
mod engine;
mod game;
mod groups;
mod kernel;
mod machine;
mod normal;
mod options;
mod prove;
mod reduce;
mod reuse;
mod runs;
mod schedule;
mod search;
mod slices;
mod smt;
mod tableau;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
mod theory;
mod unroll;
mod walk;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use budget::{Budget, Undecided};
pub use engine::{export, inspect};
pub use game::{Controller, DeadEnd, Defeat, Game, Realizability};
pub use groups::split;
pub use options::{Engine, Optimisation, Options};
pub use reduce::{Delays, Playable, Player, Variant, bracket_delays};
pub use reuse::{Base, Query};

use self::reuse::Memory;
use self::search::Verdict;
use crate::logic::Formula;
use crate::signal::Signal;

/// Whether some formulas can all hold at step 0.
#[derive(Clone, Debug)]
pub enum Answer {
    /// They hold on this signal, which the evaluator has checked.
    Sat(Signal),
    /// The formulas at these sorted indices cannot hold together. It may not be a minimal set.
    Unsat(Vec<usize>),
    Unknown(Undecided),
}

impl From<Result<Verdict, Undecided>> for Answer {
    fn from(result: Result<Verdict, Undecided>) -> Self {
        match result {
            Ok(Verdict::Sat(signal)) => Self::Sat(signal),
            Ok(Verdict::Unsat(core)) => Self::Unsat(core),
            Err(why) => Self::Unknown(why),
        }
    }
}

/// Answers questions and remembers a bounded number of answers. Threads can share one.
#[derive(Default)]
pub struct Solver {
    options: Options,
    memory: Mutex<Memory>,
}

impl Solver {
    pub fn new(options: Options) -> Self {
        Self { options, memory: Mutex::default() }
    }

    /// Whether its engine decides only formulas that end.
    pub fn needs_an_end(&self) -> bool {
        matches!(self.options.engine, Engine::Smt | Engine::Fol)
    }

    /// The quickest answer. Which witness or core comes back depends on earlier questions.
    pub fn decide(&self, formulas: &[Formula], budget: &Budget) -> Answer {
        self.quickest(formulas, budget).into()
    }

    /// Like `decide`, but the witness depends on the formulas alone, so it is fit to show.
    pub fn example(&self, formulas: &[Formula], budget: &Budget) -> Answer {
        match self.quickest(formulas, budget) {
            // Where only the race finds one in time, any witness is better than none.
            Ok(found @ Verdict::Sat(_)) => self.reproducible(formulas, budget).or(Ok(found)).into(),
            other => other.into(),
        }
    }

    /// Whether a controller exists.
    pub fn realize(&self, game: Game, budget: &Budget) -> Result<Realizability, Undecided> {
        let key = (game.assumptions.to_vec(), game.requirements.to_vec(), game.inputs.to_vec());
        if let Some(known) = self.memory().game(&key) {
            return Ok(known);
        }
        if game.has_one_player() {
            return self.quickest(game.requirements, budget).map(|verdict| match verdict {
                Verdict::Sat(_) => Realizability::Realizable,
                Verdict::Unsat(core) => Realizability::Unrealizable(core),
            });
        }
        let answer = match reduce::is_plain(game) {
            true => game::realize(game, budget),
            false => reduce::realize(game, &|game, budget| self.realize(game, budget), budget),
        };
        answer.inspect(|answer| self.memory().add_game(key, answer.clone()))
    }

    /// A play that shows why there is no controller. It is plainest for a minimal set.
    pub fn defeat(&self, game: Game, budget: &Budget) -> Result<Defeat, Undecided> {
        let play = |game: Game| game::defeat(game, budget);
        reduce::defeat(game, &|game, budget| self.realize(game, budget), play, budget)
    }

    /// The game that a `Controller` plays in this one's place, to answer these inputs.
    pub fn playable(
        &self,
        game: Game,
        inputs: &Signal,
        budget: &Budget,
    ) -> Result<Playable, Undecided> {
        reduce::playable(game, inputs, &|game, budget| self.realize(game, budget), budget)
    }

    fn memory(&self) -> MutexGuard<'_, Memory> {
        // Whatever is in it is true, even if a thread panicked while adding to it.
        self.memory.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
