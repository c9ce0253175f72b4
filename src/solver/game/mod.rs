//! Realizability: at each step the environment picks the inputs, and then the controller the
//! outputs. Can it always pick so that the requirements hold if the assumptions do?

mod arena;
mod board;
mod controller;
mod defeat;
mod duel;
mod excuses;
mod guesses;
mod leap;
mod loss;
mod parts;
mod player;
mod responder;
mod rules;
mod samples;
mod seeker;

pub use controller::{Controller, DeadEnd};
pub use defeat::{Defeat, defeat};
pub use guesses::Realizability;
pub use rules::Game;

use self::guesses::Guesses;
use self::parts::parts;
use self::rules::{Handicapped, Rules};
use super::groups::select;
use super::{Budget, Undecided};

/// The parts take turns of this much work, so that a hard one hides no other's fault.
const TURN: u64 = 200_000;

pub fn realize(game: Game, budget: &Budget) -> Result<Realizability, Undecided> {
    let members = match solve(game, Handicapped::Controller, budget)? {
        (Realizability::Unrealizable(members), false) => members,
        (answer, _) => return Ok(answer),
    };
    for members in [members, Vec::from_iter(0..game.requirements.len())] {
        let requirements = &select(game.requirements, &members);
        if let (Realizability::Unrealizable(core), _) =
            solve(Game { requirements, ..game }, Handicapped::Environment, budget)?
        {
            return Ok(Realizability::Unrealizable(select(&members, &core)));
        }
    }
    let why = "the answer depends on a wait with no deadline, on a long delay, or on a choice between long windows, which the search for a controller follows only loosely";
    Err(Undecided::Unsupported(why.to_owned()))
}

/// Also says whether the handicap made no difference.
fn solve(
    game: Game,
    handicapped: Handicapped,
    budget: &Budget,
) -> Result<(Realizability, bool), Undecided> {
    let (mut open, mut is_exact, mut failure) = (Vec::new(), true, None);
    for part in parts(game) {
        let guesses =
            Guesses::new(Rules::new(part.game(game.inputs), handicapped, budget)?, budget)?;
        is_exact &= guesses.rules.is_exact;
        if guesses.is_excused()? {
            return Ok((Realizability::Excused, is_exact));
        }
        open.push((part.members, guesses));
    }
    while !open.is_empty() {
        for (members, mut guesses) in std::mem::take(&mut open) {
            match guesses.advance(TURN, budget) {
                Ok(Some(Realizability::Unrealizable(core))) => {
                    return Ok((Realizability::Unrealizable(select(&members, &core)), is_exact));
                }
                Ok(Some(_)) => {}
                Ok(None) => open.push((members, guesses)),
                Err(why) => failure = Some(budget.check().map(|()| why)?),
            }
        }
    }
    failure.map_or(Ok((Realizability::Realizable, is_exact)), Err)
}

fn too_hard() -> Undecided {
    Undecided::Unsupported("one step's arithmetic is too hard".to_owned())
}

fn no_play() -> Undecided {
    Undecided::Unsupported("no play was found that settles it".to_owned())
}
