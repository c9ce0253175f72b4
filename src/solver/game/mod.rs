//! Realizability: at each step the environment picks the inputs, and then the controller the
//! outputs. Can it always pick so that the requirements hold if the assumptions do?

mod arena;
mod board;
mod controller;
mod defeat;
mod duel;
mod excuses;
mod guesses;
mod habits;
mod invariants;
mod leap;
mod loss;
mod parts;
mod player;
mod responder;
mod rules;
mod samples;
mod search;
mod seeker;
mod verdict;

pub use controller::{Controller, DeadEnd};
pub use defeat::{Defeat, defeat};
pub use rules::Game;
pub use search::Realizability;
pub use verdict::realize;

use super::Undecided;

fn too_hard() -> Undecided {
    Undecided::Unsupported("one step's arithmetic is too hard".to_owned())
}

fn no_play() -> Undecided {
    Undecided::Unsupported("no play was found that settles it".to_owned())
}
