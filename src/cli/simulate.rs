//! `stlr simulate`: the requirements as a controller, run on recorded inputs.

use std::path::{Path, PathBuf};

use super::input::{Reading, at_most_one_stdin};
use super::output::{Exit, Failure, print};
use super::path::name;
use super::recording::{Recording, read_trace, text_of};
use super::solving::{Solving, undecided};
use crate::analysis::{Constraints, Run, Stop, block_names, simulate};
use crate::logic::{MAX_HORIZON, Step, Var};
use crate::monitor::{Dialect, Outcome, Trace, monitor, monitor_range};
use crate::render;
use crate::spec::Spec;
use crate::syntax::BlockKind;

#[derive(clap::Args)]
pub struct Args {
    /// A file of requirements, or - for standard input
    file: PathBuf,
    /// A CSV file with a time column and a column for each input
    inputs: PathBuf,
    /// Take this many steps, while the last row holds or a loop repeats [default: to the last row]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(Step).range(1..=MAX_HORIZON))]
    steps: Option<Step>,
    #[command(flatten)]
    recording: Recording,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    solving: Solving,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    at_most_one_stdin([&args.file, &args.inputs])?;
    let spec = args.reading.valid_spec(&args.file)?;
    let trace = inputs(&spec, &args.inputs, &args.recording)?;
    let recorded = trace.cycle.map_or(0, |cycle| cycle.end()).max(trace.end + 1);
    let steps = args.steps.unwrap_or(recorded);
    let (table, failure) = args.solving.run(move |solver, budget| {
        // The rest of the time is for writing the rows and checking them.
        let budget = budget.clone().with_share(0.8);
        let mut run =
            simulate(&spec, &trace.signal(), steps, solver, &budget).map_err(undecided)?;
        Ok((checked_table(&spec, &mut run)?, failure(&spec, run)))
    })?;
    print(table);
    failure.map_or(Ok(Exit::Success), Err)
}

/// An input that no block reads needs no column.
fn inputs(spec: &Spec, path: &Path, recording: &Recording) -> Result<Trace, Failure> {
    let (text, dialect) = (text_of(path)?, recording.dialect(spec)?);
    let formulas = Constraints::of(spec).formulas;
    let is_read = |var: &&Var| formulas.iter().any(|formula| formula.vars().contains(var));
    let needed = Vec::from_iter(spec.inputs.iter().filter(is_read).cloned());
    let read = |vars: &[Var]| read_trace(path, &text, vars, spec, &dialect);
    let (trace, vars) = match read(&spec.inputs) {
        Ok(trace) => (trace, &spec.inputs),
        Err(_) => (read(&needed)?, &needed),
    };
    for var in vars {
        if let Some(Outcome::Violated(step)) = monitor_range(var, &trace).map(|it| it.outcome) {
            let (file, at) = (name(Some(path)), spec.clock().at(step));
            let message = format!("{file}: at {at}, `{}` is outside its declared range", var.name);
            return Err(Failure::bad_input(message));
        }
    }
    Ok(trace)
}

/// The run as CSV. The monitor reads it back, and the run is cut before whatever that refuses.
fn checked_table(spec: &Spec, run: &mut Run) -> Result<String, Failure> {
    loop {
        let table = render::recording(&run.signal, &spec.signals, run.steps);
        if run.steps == 0 {
            return Ok(table);
        }
        let mut dialect = Dialect::default();
        dialect.time_unit = Some("steps".to_owned());
        let trace = read_trace(Path::new("the outputs"), &table, &spec.signals, spec, &dialect)?;
        let blocks = spec.blocks.iter().enumerate();
        let requirements = blocks.filter(|(_, block)| block.kind == BlockKind::Requirement);
        let violations = requirements.filter_map(|(index, block)| {
            match monitor(block.formula()?, &trace, false).outcome {
                Outcome::Violated(step) => Some((step, index)),
                _ => None,
            }
        });
        let Some((step, block)) = violations.min() else { return Ok(table) };
        run.steps = step.min(run.steps - 1);
        run.stop = Some(Stop::Requirements(vec![block]));
    }
}

fn failure(spec: &Spec, Run { steps, stop, .. }: Run) -> Option<Failure> {
    let at = spec.clock().at(steps);
    let named = |blocks: &[usize], all: &str| match blocks {
        [] => all.to_owned(),
        _ => block_names(spec, blocks),
    };
    let message = match stop? {
        Stop::Undecided(why) => {
            let failure = undecided(why);
            return Some(Failure {
                text: format!("note: the run stops at {at}\n{}", failure.text),
                ..failure
            });
        }
        Stop::Assumptions(blocks) => format!(
            "the run stops at {at}, where the inputs break {}, so nothing more is required",
            named(&blocks, "the assumptions")
        ),
        Stop::Requirements(blocks) => format!(
            "dead end at {at}: no outputs meet {}; `stlr check` says whether any controller could \
             avoid this",
            named(&blocks, "the requirements")
        ),
    };
    Some(Failure::new(Exit::Fault, message))
}
