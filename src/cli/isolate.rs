//! `stlr isolate`: a file that holds one minimal conflict, or else one unrealizable set.

use std::path::PathBuf;

use super::input::Reading;
use super::output::{Exit, Failure, print, remark};
use super::solving::{Solving, undecided};
use crate::analysis::{Constraints, first_unrealizable, isolate};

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
    let found = solving.run(move |solver, budget| {
        let spec = reading.valid_spec(&file)?;
        let culprits = Constraints::of(&spec).against(&[], solver, budget).map_err(undecided)?;
        Ok(match culprits {
            Some(culprits) => Ok((isolate(&spec, &culprits.blocks), culprits.minimal)),
            None if spec.inputs.is_empty() => Err("consistent"),
            None => (first_unrealizable(&spec, solver, budget).map_err(undecided)?)
                .map(|set| (isolate(&spec, &set.with_assumptions), set.minimal))
                .ok_or("consistent and realizable"),
        })
    })?;
    let (text, minimal) = match found {
        Ok(found) => found,
        Err(sound) => {
            remark(&format!(
                "note: the requirements are {sound}, so there is nothing to isolate\n"
            ));
            return Ok(Exit::Success);
        }
    };
    print(text);
    if !minimal {
        remark("note: a limit was reached, so this set may not be minimal\n");
    }
    Ok(Exit::Fault)
}
