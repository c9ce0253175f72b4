//! `stlr range`: the values of one parameter that work.

use std::path::PathBuf;

use serde_json::json;

use super::input::Reading;
use super::output::{Exit, Failure, print, printable};
use super::solving::{Solving, undecided};
use crate::analysis::{Span, working_values};
use crate::logic::{Rational, Sort, Var, number};
use crate::spec::{Clock, Spec, nearest};

/// The search ends this early, to have the time to say what it found.
const SHARE_OF_THE_TIME: f64 = 0.95;

#[derive(clap::Args)]
pub struct Args {
    /// A file of requirements, or - for standard input
    file: PathBuf,
    /// The name of a `param` that has a range
    param: String,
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
    Json,
}

pub fn run(Args { file, param, format, reading, solving }: Args) -> Result<Exit, Failure> {
    let (values, outcomes) = solving.run(move |solver, budget| {
        let spec = reading.valid_spec(&file)?;
        let var = parameter(&spec, &param)?;
        let outcomes =
            working_values(&spec, &var, solver, &budget.clone().with_share(SHARE_OF_THE_TIME));
        Ok((Values { var, clock: spec.clock() }, outcomes))
    })?;
    let spans = |wanted: Option<&bool>| {
        Vec::from_iter(
            outcomes
                .iter()
                .filter(|(_, works)| works.as_ref().ok() == wanted)
                .map(|(span, _)| span),
        )
    };
    let (working, open) = (spans(Some(&true)), spans(None));
    print(match format {
        Format::Json => {
            let all = |spans: &[&Span]| Vec::from_iter(spans.iter().map(|span| values.json(span)));
            let object = json!({
                "param": values.var.name,
                "text": (!working.is_empty()).then(|| values.text(&working)),
                "ranges": all(&working),
                "undecided": all(&open),
                "complete": open.is_empty(),
            });
            format!("{object:#}\n")
        }
        Format::Text => {
            let known = match working.is_empty() {
                true => open.is_empty().then(|| format!("no value of {} works\n", values.var.name)),
                false => Some(values.text(&working) + "\n"),
            };
            let unknown =
                (!open.is_empty()).then(|| format!("unknown for {}\n", values.text(&open)));
            String::from_iter(known.into_iter().chain(unknown))
        }
    });
    match outcomes.iter().find_map(|(_, works)| works.clone().err()) {
        Some(why) => Err(undecided(why)),
        None => Ok(if working.is_empty() { Exit::Fault } else { Exit::Success }),
    }
}

fn parameter(spec: &Spec, name: &str) -> Result<Var, Failure> {
    let (params, shown) = (|| spec.signals.iter().filter(|var| var.fixed), printable(name));
    let why = match params().find(|var| var.name == name) {
        Some(var) if var.bounds().is_some() => return Ok(var.clone()),
        Some(_) => {
            format!("`{shown}` has no range to search; declare one, as in `real in [0, 10]`")
        }
        None => match nearest(name, params().map(|var| var.name.as_str())) {
            Some(likely) => format!("the file has no `param {shown}`; did you mean `{likely}`?"),
            None => format!("the file has no `param {shown}`; declare it, with its range"),
        },
    };
    Err(Failure::bad_input(why))
}

struct Values {
    var: Var,
    clock: Clock,
}

impl Values {
    /// A condition that could stand in the file.
    fn text(&self, spans: &[&Span]) -> String {
        let name = &self.var.name;
        if matches!(self.var.sort, Sort::Bool | Sort::Enum(_)) {
            let index = |end: &Rational| usize::try_from(end.numerator()).unwrap_or(0);
            let all = spans.iter().flat_map(|span| index(&span.ends[0])..=index(&span.ends[1]));
            return format!(
                "{name} in {{{}}}",
                Vec::from_iter(all.map(|value| self.value(&value.into()))).join(", ")
            );
        }
        let condition = |span: &&Span| {
            let [lo, hi] = span.ends.each_ref().map(|end| self.value(end));
            let [above, below] = span.includes.map(|includes| if includes { "<=" } else { "<" });
            match span.includes {
                [true, true] => format!("{name} in [{lo}, {hi}]"),
                _ => format!("{lo} {above} {name} {below} {hi}"),
            }
        };
        Vec::from_iter(spans.iter().map(condition)).join(" or ")
    }

    /// The ends are as a file would have them, and those of a duration are in steps too.
    fn json(&self, Span { ends: [lo, hi], includes }: &Span) -> serde_json::Value {
        let mut object = json!({"from": self.value(lo), "to": self.value(hi), "includes_from": includes[0], "includes_to": includes[1]});
        if self.clock.duration(&self.var, lo).is_some() {
            object["steps"] = json!([lo, hi].map(|end| i64::try_from(end.numerator()).ok()));
        }
        object
    }

    fn value(&self, value: &Rational) -> String {
        let named = match &self.var.sort {
            Sort::Bool => Some((!value.is_zero()).to_string()),
            Sort::Enum(names) => {
                usize::try_from(value.numerator()).ok().and_then(|index| names.get(index).cloned())
            }
            Sort::Int | Sort::Real => self.clock.duration(&self.var, value),
        };
        named.unwrap_or_else(|| number::exact(value))
    }
}
