//! An example signal as a picture or as a file for another tool.

mod svg;
mod table;
mod text;
mod thresholds;
mod timeline;
mod vcd;

#[cfg(test)]
mod tests;

pub use svg::{Theme, svg, themed_svg};
pub use table::{csv, json};
pub use text::text;
pub use vcd::vcd;

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::analysis::Example;
use crate::logic::{Rational, Sort, Step, Var, number};

/// How much room a picture has. What does not fit is left out, and the picture says so.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Size {
    Hover,
    Page,
}

/// A value as it is written in a requirement.
fn value(var: &Var, value: &Rational) -> String {
    let name = match &var.sort {
        Sort::Bool => return (!value.is_zero()).to_string(),
        Sort::Enum(names) => usize::try_from(value.numerator()).ok().and_then(|i| names.get(i)),
        Sort::Int | Sort::Real => None,
    };
    name.cloned().unwrap_or_else(|| number::exact(value))
}

/// Like `value`, but a long number is rounded, and marked as such.
fn short_value(var: &Var, number: &Rational) -> String {
    let exact = value(var, number);
    if exact.len() <= 12 || matches!(var.sort, Sort::Enum(_)) {
        return clipped(&exact, 24);
    }
    let rounded = number.to_f64().value();
    if (1e-3..1e7).contains(&rounded.abs()) {
        format!("≈{rounded:.4}")
    } else {
        format!("≈{rounded:.3e}")
    }
}

/// At most `columns` wide, ending in an ellipsis if it was cut.
fn clipped(text: &str, columns: usize) -> String {
    if text.width() <= columns {
        return text.to_owned();
    }
    let mut used = 0;
    let fitting = text.chars().take_while(|c| {
        used += c.width().unwrap_or(0);
        used < columns
    });
    fitting.chain(['…']).collect()
}

/// Step 0 and each later step at which one of the signals changes.
fn changes(example: &Example, vars: &[&Var]) -> Vec<Step> {
    let mut steps = vec![0];
    for var in vars {
        let track = example.signal.track(var);
        steps.extend(track.changes(track.settling().end()).iter().map(|(step, _)| step));
    }
    steps.sort_unstable();
    steps.dedup();
    steps
}
