//! A value change dump (IEEE 1364), for waveform viewers.

use std::collections::BTreeMap;

use super::extent::{Extent, reaching};
use crate::analysis::Example;
use crate::logic::{FOREVER, Rational, Sort, Step, Var};

pub fn vcd(example: &Example) -> String {
    let (timescale, ticks) = timescale(example.clock.step_seconds());
    let mut lines = vec![
        format!("$version stlr {} $end", env!("CARGO_PKG_VERSION")),
        format!("$comment one step is {ticks} of the time scale $end"),
        format!("$timescale {timescale} $end"),
        "$scope module signals $end".to_owned(),
    ];
    let mut extent = Extent::of(example);
    if let Some(cycle) = &mut extent.cycle {
        *cycle = reaching(*cycle, example.marks.iter().map(|mark| mark.step).max().unwrap_or(0));
        extent.end = cycle.end();
    }
    lines.splice(2..2, extent.sequel().map(|sequel| format!("$comment {sequel} $end")));
    let mut changes = BTreeMap::<Step, Vec<String>>::new();
    for (index, var) in example.vars.iter().enumerate() {
        let code = code(index);
        let kind = match var.sort {
            Sort::Bool => "wire 1",
            // Strings are an extension of the standard that viewers share.
            Sort::Enum(_) => "string 1",
            Sort::Int | Sort::Real => "real 64",
        };
        lines.push(format!("$var {kind} {code} {} $end", var.name));
        let track = example.signal.track(var);
        for (step, value) in &track.changes(extent.end) {
            changes.entry(*step).or_default().push(change(var, value) + &code);
        }
    }
    lines.push("$upscope $end".to_owned());
    let marks = example.marks.iter().map(|mark| (mark.event.to_string(), mark.step, mark.step + 1));
    let round = extent.cycle.map(|cycle| ("loop".to_owned(), cycle.start, cycle.end()));
    let marks = Vec::from_iter(marks.chain(round));
    if !marks.is_empty() {
        lines.push("$scope module marks $end".to_owned());
        for (index, (name, start, end)) in marks.into_iter().enumerate() {
            let code = code(example.vars.len() + index);
            lines.push(format!("$var wire 1 {code} {name} $end"));
            let pulse = BTreeMap::from([(0, 0), (start, 1), (end, 0)]);
            for (step, level) in pulse {
                changes.entry(step).or_default().push(format!("{level}{code}"));
            }
        }
        lines.push("$upscope $end".to_owned());
    }
    lines.extend(["$enddefinitions $end", "#0", "$dumpvars"].map(String::from));
    lines.extend(changes.remove(&0).into_iter().flatten());
    lines.push("$end".to_owned());

    // A viewer draws up to the last time, so the last values need a time after them.
    let is_over = extent.cycle.is_some() || extent.is_cut;
    let last = changes.keys().fold(extent.end - 1, |last, step| last.max(*step));
    let horizon = if example.horizon == FOREVER { 0 } else { example.horizon };
    changes.entry(if is_over { extent.end } else { last.max(horizon) + 1 }).or_default();
    for (step, values) in changes {
        lines.push(format!("#{}", (&ticks * Rational::from(step)).round()));
        lines.extend(values);
    }
    lines.join("\n") + "\n"
}

fn change(var: &Var, number: &Rational) -> String {
    match var.sort {
        Sort::Bool => u8::from(!number.is_zero()).to_string(),
        Sort::Enum(_) => format!("s{} ", var.spell(number)),
        Sort::Int | Sort::Real => format!("r{} ", number.to_f64().value()),
    }
}

/// The coarsest scale in which a step is a whole number of ticks, and that number. A step such as
/// 1/3 s fits none, so it gets a million ticks or more, and each time is rounded by itself. A step
/// that has no duration is one second, and none is shorter than a tick.
fn timescale(step: Option<&Rational>) -> (String, Rational) {
    let units = ["s", "ms", "us", "ns", "ps", "fs"];
    let names = units.iter().flat_map(|unit| [100, 10, 1].map(|size| format!("{size} {unit}")));
    let coarsest = step.map_or(Rational::ONE, Rational::clone) / Rational::from(100);
    let ticks = std::iter::successors(Some(coarsest), |ticks| Some(ticks * Rational::from(10)));
    let scales = Vec::from_iter(names.zip(ticks));
    let exact = scales.iter().find(|(_, ticks)| ticks.is_int());
    let fine = || scales.iter().find(|(_, ticks)| *ticks >= Rational::from(1_000_000));
    let (name, ticks) = exact.or_else(fine).unwrap_or(&scales[scales.len() - 1]);
    (name.clone(), ticks.clone().max(Rational::ONE))
}

/// A short identifier. It has letters only, so no reader takes it for a keyword or a time.
fn code(index: usize) -> String {
    let digits = std::iter::successors(Some(index), |rest| (*rest >= 26).then(|| rest / 26));
    digits.map(|rest| char::from(b'A' + (rest % 26) as u8)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_that_fits_no_scale_keeps_its_length() {
        let (scale, ticks) = timescale("1/3".parse().ok().as_ref());
        assert_eq!((&*scale, ticks * Rational::from(3)), ("100 ns", Rational::from(10_000_000)));
    }
}
