//! `stlr witness`: an example signal.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use super::input::Reading;
use super::output::{Exit, Failure, print, printable, remark};
use super::solving::{Solving, undecided};
use crate::analysis::{
    Example, NoDefeat, NoExample, Scope, Shown, Wanted, defeating_inputs, example,
};
use crate::render::{self, Size};
use crate::spec::Spec;

#[derive(clap::Args)]
pub struct Args {
    /// A file of requirements, or - for standard input
    file: PathBuf,
    /// How to write the signal
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Exercise this block: its trigger fires and its response follows
    #[arg(long = "for", value_name = "NAME")]
    block: Option<String>,
    /// Show a signal that violates the block instead
    #[arg(long, requires = "block")]
    violating: bool,
    /// Show inputs that leave a controller no way out
    #[arg(long, conflicts_with_all = ["block", "example"])]
    defeat: bool,
    /// Show the Nth example; each differs from those before it
    #[arg(long, value_name = "N", default_value = "1")]
    example: NonZeroUsize,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    solving: Solving,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    #[default]
    Text,
    Csv,
    Json,
    Svg,
    Vcd,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    let Args { file, format, block, violating, defeat, example: nth, reading, solving } = args;
    let (shown, text) = solving.run(move |solver, budget| {
        let spec = reading.valid_spec(&file)?;
        let block = block.map(|name| named(&spec, &name)).transpose()?;
        let wanted = Wanted { violating, variation: nth.get() - 1 };
        let shown = match defeat {
            true => defeating_inputs(&spec, solver, budget).map_err(no_defeat)?,
            false => example(&spec, solver, budget, block, wanted).map_err(no_example)?,
        };
        let text = written(&spec, &shown, format);
        Ok((shown, text))
    })?;
    print(text);
    let exit = match shown.scope {
        Scope::Undecided => Exit::Undecided,
        Scope::All if shown.unfired.is_some() => Exit::Undecided,
        _ if violating => Exit::Success,
        Scope::All if !shown.example.is_violating() => Exit::Success,
        Scope::All | Scope::Alone => Exit::Fault,
    };
    if format != Format::Text && (defeat || exit != Exit::Success || shown.scope != Scope::All) {
        remark(&format!("note: {}\n", printable(&shown.caption)));
    }
    Ok(exit)
}

fn no_example(why: NoExample) -> Failure {
    match why {
        NoExample::Undecided(why) => undecided(why),
        NoExample::Impossible => {
            Failure::new(Exit::Fault, format!("{why}; `stlr check` says which"))
        }
        why => Failure::new(Exit::Fault, why),
    }
}

fn no_defeat(why: NoDefeat) -> Failure {
    match why {
        NoDefeat::Undecided(why) => undecided(why),
        NoDefeat::Realizable => {
            Failure::new(Exit::Fault, "no inputs defeat the controller: the file is realizable")
        }
    }
}

/// Pictures have the signals that matter, and tables have them all.
fn written(spec: &Spec, Shown { example, caption, .. }: &Shown, format: Format) -> String {
    let whole = || Example { vars: spec.signals.clone(), ..example.clone() };
    match format {
        Format::Text => format!("{}\n\n{}", printable(caption), render::text(example, Size::Page)),
        Format::Svg => render::svg(example, Size::Page),
        Format::Csv => render::csv(&whole()),
        Format::Json => format!("{}\n", render::json(&whole())),
        Format::Vcd => render::vcd(&whole()),
    }
}

fn named(spec: &Spec, name: &str) -> Result<usize, Failure> {
    spec.blocks.iter().position(|block| block.name == name).ok_or_else(|| {
        let nearest = spec.blocks.iter().min_by_key(|block| strsim::levenshtein(&block.name, name));
        let hint = nearest
            .map_or(String::new(), |block| format!("; the nearest name is `{}`", block.name));
        Failure::bad_input(format!("no block is named `{name}`{hint}"))
    })
}
