//! `stlr compare`: does one file imply another?

use std::path::PathBuf;

use super::input::{Reading, at_most_one_stdin};
use super::output::{Exit, Failure, print, printable};
use super::path::name;
use super::solving::{Solving, undecided};
use crate::analysis::{NoComparison, compare};
use crate::render::{self, Size};

#[derive(clap::Args)]
pub struct Args {
    /// The file that the first line describes: `stronger` means that it implies B
    a: PathBuf,
    /// The file to compare it with
    b: PathBuf,
    /// How to write the signals that tell the files apart
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    solving: Solving,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Format {
    #[default]
    Text,
    Csv,
}

pub fn run(Args { a, b, format, reading, solving }: Args) -> Result<Exit, Failure> {
    at_most_one_stdin([&a, &b])?;
    let names = [name(Some(&a)), name(Some(&b))];
    let outcome = solving.run(move |solver, budget| {
        let specs = [&reading.valid_spec(&a)?, &reading.valid_spec(&b)?];
        compare(specs, solver, budget).map_err(|why| match why {
            NoComparison::Mismatch(why) => Failure::bad_input(why),
            NoComparison::Undecided(why) => undecided(why),
        })
    });
    if let Err(Failure { exit: Exit::Undecided, .. }) = outcome {
        print("unknown\n");
    }
    let comparison = outcome?;
    print(format!("{}\n", comparison.relation()));
    for (side, difference) in comparison.only_in.iter().enumerate() {
        let Some((example, violated)) = difference else { continue };
        let (allows, forbids) = (&names[side], &names[1 - side]);
        print(printable(&format!(
            "\n{allows} allows this signal, which violates {violated} in {forbids}:\n\n"
        )));
        print(match format {
            Format::Text => render::text(example, Size::Page),
            Format::Csv => render::csv(example),
        });
    }
    Ok(Exit::Success)
}
