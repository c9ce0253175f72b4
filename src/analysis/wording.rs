//! The phrases that several analyses share.

use super::constraints::Culprits;
use crate::logic::{Var, number};
use crate::spec::{Diagnostic, Spec};

const MOST_NAMES: usize = 10;
/// Each member of a conflict links to the others, so this bounds what would be quadratic.
pub const MOST_LINKS: usize = 100;

pub const NOT_MINIMAL: &str = "this set may not be minimal";

/// "`a`, `b` and `c`".
pub fn listed<'a>(names: impl ExactSizeIterator<Item = &'a str>) -> String {
    let hidden = names.len().saturating_sub(MOST_NAMES);
    let mut words = Vec::from_iter(names.take(MOST_NAMES).map(|name| format!("`{name}`")));
    let last = if hidden > 0 { Some(format!("{hidden} more")) } else { words.pop() };
    match last {
        Some(last) if !words.is_empty() => format!("{} and {last}", words.join(", ")),
        only => only.unwrap_or_default(),
    }
}

pub fn block_names(spec: &Spec, blocks: &[usize]) -> String {
    listed(blocks.iter().map(|&block| spec.blocks[block].name.as_str()))
}

pub fn var_names(vars: &[Var]) -> String {
    listed(vars.iter().map(|var| var.name.as_str()))
}

/// ", given that `x` is declared in [0, 9]", or nothing if no range is needed.
pub fn given_ranges(vars: &[Var]) -> String {
    match (vars, vars.first().and_then(|var| var.range.as_ref())) {
        ([var], Some((lo, hi))) => {
            let (lo, hi) = (number::exact(lo), number::exact(hi));
            format!(", given that `{}` is declared with the range [{lo}, {hi}]", var.name)
        }
        ([], _) => String::new(),
        _ => format!(", given the declared ranges of {}", var_names(vars)),
    }
}

/// Links to the culprits, and says if there may be too many.
pub fn blaming(
    mut diagnostic: Diagnostic,
    spec: &Spec,
    culprits: &Culprits,
    role: &str,
) -> Diagnostic {
    if !culprits.minimal {
        diagnostic.message += &format!(" ({NOT_MINIMAL})");
    }
    let blocks = culprits.blocks.iter().take(MOST_LINKS).map(|&block| &spec.blocks[block]);
    for block in blocks {
        if diagnostic.block.as_ref() != Some(&block.name) {
            diagnostic = diagnostic.with_related(block.place, format!("`{}` {role}", block.name));
        }
    }
    diagnostic
}

/// Source text that is short enough to quote in a message.
pub fn quotable(text: &str) -> Option<String> {
    quotable_within(text, 60)
}

pub fn quotable_within(text: &str, longest: usize) -> Option<String> {
    let text = Vec::from_iter(text.split_whitespace()).join(" ");
    (text.chars().count() <= longest && !text.contains('`')).then(|| format!("`{text}`"))
}
