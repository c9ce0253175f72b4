//! Values and names as they are shown.

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::logic::{Rational, Sort, Var};

/// Like `Var::spell`, but a long number is rounded, and marked as such.
pub fn short_value(var: &Var, number: &Rational) -> String {
    let exact = var.spell(number);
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
pub fn clipped(text: &str, columns: usize) -> String {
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

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
