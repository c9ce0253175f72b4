//! `stlr isolate`: a file that holds one minimal conflict.

use std::path::PathBuf;

use super::input::Reading;
use super::output::{Exit, Failure, print, remark};
use super::solving::{Solving, undecided};
use crate::analysis::{Constraints, isolate};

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
        Ok(culprits.map(|culprits| (isolate(&spec, &culprits.blocks), culprits.minimal)))
    })?;
    let Some((text, minimal)) = found else {
        remark("note: the requirements are consistent, so there is nothing to isolate\n");
        return Ok(Exit::Success);
    };
    print(text);
    if !minimal {
        remark("note: a limit was reached, so this conflict may not be minimal\n");
    }
    Ok(Exit::Fault)
}
