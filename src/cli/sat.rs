//! `stlr sat`: the verdict and nothing else.

use std::path::PathBuf;

use super::input::Reading;
use super::output::{Exit, Failure, print};
use super::solving::{Solving, undecided};
use crate::analysis::Constraints;
use crate::solver::Answer;

#[derive(clap::Args)]
pub struct Args {
    /// A file of requirements, or - for standard input
    file: PathBuf,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    solving: Solving,
}

pub fn run(Args { file, reading, solving }: Args) -> Result<Exit, Failure> {
    let outcome = solving.run(move |solver, budget| {
        // The process is about to end, so freeing a large file would only delay the answer.
        let spec = std::mem::ManuallyDrop::new(reading.valid_spec(&file)?);
        match solver.decide(&Constraints::of(&spec).formulas, budget) {
            Answer::Sat(_) => Ok(Exit::Success),
            Answer::Unsat(_) => Ok(Exit::Fault),
            Answer::Unknown(why) => Err(undecided(why)),
        }
    });
    match outcome {
        Ok(Exit::Success) => print("sat\n"),
        Ok(_) => print("unsat\n"),
        Err(Failure { exit: Exit::Undecided, .. }) => print("unknown\n"),
        Err(_) => {}
    }
    outcome
}
