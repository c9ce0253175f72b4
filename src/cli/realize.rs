//! `stlr realize`: whether a controller can exist, and nothing else.

use std::path::PathBuf;

use super::input::Reading;
use super::output::{Exit, Failure, print, remark};
use super::solving::{Solving, undecided};
use crate::analysis::{Realizable, realize};
use crate::solver::Realizability;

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
        let spec = reading.valid_spec(&file)?;
        if spec.inputs.is_empty() {
            remark("note: the file has no `input`, so the controller chooses every signal\n");
        }
        realize(&spec, solver, budget).map_err(undecided)
    });
    let (answer, exit) = match outcome {
        Ok(Realizability::Realizable) => (Realizable::Yes, Ok(Exit::Success)),
        Ok(Realizability::Excused) => {
            remark(
                "warning: the assumptions can be made impossible to keep, and then a controller \
                 owes nothing; `stlr check` says which\n",
            );
            (Realizable::Yes, Ok(Exit::Success))
        }
        Ok(Realizability::Unrealizable(_)) => (Realizable::No, Ok(Exit::Fault)),
        Err(failure @ Failure { exit: Exit::Undecided, .. }) => (Realizable::Unknown, Err(failure)),
        Err(failure) => return Err(failure),
    };
    print(format!("{answer}\n"));
    exit
}
