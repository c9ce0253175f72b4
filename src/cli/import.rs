//! `stlr import`: prints another tool's file as a `.stlr` file.

use std::path::PathBuf;

use clap::builder::PossibleValue;

use super::input::{drawn, open, unreadable};
use super::output::{Exit, Failure, print, remark};
use crate::import::{Horizon, Options, import};
use crate::logic::{MAX_HORIZON, Rational, Step};
use crate::spec::Spec;
use crate::syntax::{Dialect, Document, Tool, Unit, number_value, read_source};

#[derive(clap::Args)]
pub struct Args {
    /// The file, or - for standard input
    file: PathBuf,
    /// The tool that it was written for
    #[arg(long, value_name = "TOOL", ignore_case = true)]
    from: Tool,
    /// The duration of a step, such as 100ms; by default, a guess that fits every bound
    #[arg(long, value_name = "TIME", value_parser = step)]
    step: Option<Rational>,
    /// How far an operator with no bound reaches: a number of steps, or a time such as 60s; by
    /// default, it has no end
    #[arg(long, value_parser = horizon)]
    horizon: Option<Horizon>,
    /// Keep what cannot be translated as comments, list it, and succeed
    #[arg(long)]
    partial: bool,
    /// The component to translate, where a FRET project has several
    #[arg(long, value_name = "NAME")]
    component: Option<String>,
}

impl clap::ValueEnum for Tool {
    fn value_variants<'a>() -> &'a [Self] {
        &Self::ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.flag()))
    }
}

pub fn run(args: &Args) -> Result<Exit, Failure> {
    if args.component.is_some() && args.from != Tool::Fret {
        return Err(Failure::bad_input("only FRET projects have components; remove --component"));
    }
    let path = &args.file;
    let source = open(path).and_then(read_source).map_err(|error| unreadable(path, &error))?.text;
    let options = Options {
        step: args.step.clone(),
        horizon: args.horizon.clone(),
        partial: args.partial,
        component: args.component.clone(),
    };
    let as_read = || Spec::of_text(path, Document::new(&source, Dialect::Stl));
    let imported = import(args.from, &source, &options).map_err(|errors| {
        let advice = match import(args.from, &source, &Options { partial: true, ..options.clone() })
        {
            Ok(_) => "note: --partial translates the rest, and keeps this as comments\n",
            Err(_) => "",
        };
        Failure { exit: Exit::BadInput, text: drawn(&as_read(), &errors) + advice }
    })?;
    if !imported.warnings.is_empty() {
        remark(&drawn(&as_read(), &imported.warnings));
    }
    print(imported.text);
    Ok(Exit::Success)
}

/// A number or a fraction, with any unit of time after it.
fn quantity(text: &str) -> Option<(Rational, Option<Unit>)> {
    let digits = text.trim().trim_end_matches(char::is_alphabetic);
    let unit = match &text.trim()[digits.len()..] {
        "" => None,
        name => Some(Unit::named(name)?),
    };
    let number = |text: &str| number_value(text.trim()).filter(|value| *value >= Rational::ZERO);
    let (above, below) = digits.split_once('/').unwrap_or((digits, "1"));
    Some((number(above)? / number(below).filter(|below| !below.is_zero())?, unit))
}

fn step(text: &str) -> Result<Rational, &'static str> {
    match quantity(text) {
        Some((count, unit)) if !count.is_zero() => {
            Ok(count * unit.unwrap_or(Unit::Second).seconds())
        }
        _ => Err("give a duration above zero, such as 100ms"),
    }
}

fn horizon(text: &str) -> Result<Horizon, &'static str> {
    let horizon = quantity(text).and_then(|(count, unit)| match unit {
        Some(unit) => Some(Horizon::Seconds(count * unit.seconds())),
        None => {
            let steps = Step::try_from(count.numerator()).ok();
            steps.filter(|steps| count.is_int() && *steps <= MAX_HORIZON).map(Horizon::Steps)
        }
    });
    horizon.ok_or("give a whole number of steps up to 10^15, or a time such as 60s")
}
