//! `stlr export`: the question of consistency, for another solver.

use std::path::PathBuf;

use super::input::Reading;
use super::output::{Exit, Failure, print};
use super::solving::{Solving, undecided};
use crate::analysis::Constraints;
use crate::solver::{Engine, export};

#[derive(clap::Args)]
pub struct Args {
    /// A file of requirements, or - for standard input
    file: PathBuf,
    /// Write SMT-LIB: the unrolling, or with --engine fol the first-order encoding
    #[arg(long, required = true)]
    smtlib: bool,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    solving: Solving,
}

pub fn run(Args { file, reading, solving, .. }: Args) -> Result<Exit, Failure> {
    let quantified = match solving.options().engine {
        Engine::Auto | Engine::Smt => false,
        Engine::Fol => true,
        Engine::Tableau => {
            return Err(Failure::bad_input("the tableau is no encoding; use --engine smt or fol"));
        }
    };
    print(solving.run(move |_, budget| {
        let formulas = Constraints::of(&reading.valid_spec(&file)?).formulas;
        export(&formulas, quantified, budget).map_err(undecided)
    })?);
    Ok(Exit::Success)
}
