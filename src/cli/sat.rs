//! `stlr sat`: the verdict and nothing else.

use std::path::PathBuf;

use super::input::Reading;
use super::output::{Exit, Failure, print, remark};
use super::solving::{Solving, undecided};
use crate::analysis::Constraints;
use crate::solver::{Answer, Engine, inspect};

#[derive(clap::Args)]
pub struct Args {
    /// A file of requirements, or - for standard input
    file: PathBuf,
    /// Print the tableau in Graphviz's language, with the verdict as a comment on the first line
    #[arg(long)]
    dot: bool,
    /// Count the tableau's nodes, on standard error
    #[arg(long)]
    stats: bool,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    solving: Solving,
}

pub fn run(Args { file, dot, stats, reading, solving }: Args) -> Result<Exit, Failure> {
    let options = solving.options();
    let inspects = dot || stats;
    if inspects && matches!(options.engine, Engine::Smt | Engine::Fol) {
        let why = "--dot and --stats describe the tableau; leave --engine out";
        return Err(Failure::bad_input(why));
    }
    let outcome = solving.run(move |solver, budget| {
        // The process is about to end, so freeing a large file would only delay the answer.
        let spec = std::mem::ManuallyDrop::new(reading.valid_spec(&file)?);
        let formulas = &Constraints::of(&spec).formulas;
        if !inspects {
            return Ok((solver.decide(formulas, budget), None));
        }
        let inspection = inspect(formulas, &options, dot, budget).map_err(undecided)?;
        if stats {
            remark(&inspection.statistics.to_string());
        }
        Ok((inspection.answer, inspection.dot))
    });
    let (verdict, exit, drawing) = match outcome {
        Ok((Answer::Sat(_), drawing)) => ("sat", Ok(Exit::Success), drawing),
        Ok((Answer::Unsat(_), drawing)) => ("unsat", Ok(Exit::Fault), drawing),
        Ok((Answer::Unknown(why), drawing)) => ("unknown", Err(undecided(why)), drawing),
        Err(failure @ Failure { exit: Exit::Undecided, .. }) => ("unknown", Err(failure), None),
        Err(failure) => return Err(failure),
    };
    print(drawing.map_or(format!("{verdict}\n"), |drawing| format!("// {verdict}\n{drawing}")));
    exit
}
