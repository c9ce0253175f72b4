//! A value change dump (IEEE 1364), for waveform viewers.

use std::collections::BTreeMap;

use dashu_int::IBig;

use super::value;
use crate::analysis::Example;
use crate::logic::{Rational, Sort, Step, Var};

pub fn vcd(example: &Example) -> String {
    let (timescale, ticks) = timescale(example.clock.step_seconds());
    let mut lines = vec![
        format!("$version stlr {} $end", env!("CARGO_PKG_VERSION")),
        format!("$comment one step is {ticks} of the time scale $end"),
        format!("$timescale {timescale} $end"),
        "$scope module signals $end".to_owned(),
    ];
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
        for (step, value) in example.signal.track(var).changes() {
            changes.entry(*step).or_default().push(change(var, value) + &code);
        }
    }
    lines.push("$upscope $end".to_owned());
    if !example.marks.is_empty() {
        lines.push("$scope module marks $end".to_owned());
        for (index, mark) in example.marks.iter().enumerate() {
            let code = code(example.vars.len() + index);
            lines.push(format!("$var wire 1 {code} {} $end", mark.event));
            let pulse = BTreeMap::from([(0, 0), (mark.step, 1), (mark.step + 1, 0)]);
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
    let last = changes.keys().fold(example.horizon, |last, step| last.max(*step));
    changes.insert(last + 1, Vec::new());
    for (step, values) in changes {
        lines.push(format!("#{}", &ticks * step));
        lines.extend(values);
    }
    lines.join("\n") + "\n"
}

fn change(var: &Var, number: &Rational) -> String {
    match var.sort {
        Sort::Bool => u8::from(!number.is_zero()).to_string(),
        Sort::Enum(_) => format!("s{} ", value(var, number)),
        Sort::Int | Sort::Real => format!("r{} ", number.to_f64().value()),
    }
}

/// The coarsest scale in which a step is a whole number of ticks, and that number. A step that
/// has no duration, or none that a scale fits, is one second.
fn timescale(step: Option<&Rational>) -> (String, IBig) {
    let units = ["s", "ms", "us", "ns", "ps", "fs"];
    let scales = units.iter().flat_map(|unit| [100, 10, 1].map(|size| format!("{size} {unit}")));
    let mut ticks = step.map_or(Rational::ONE, Rational::clone) / Rational::from(100);
    for scale in scales {
        if ticks.is_int() {
            return (scale, ticks.trunc());
        }
        ticks *= Rational::from(10);
    }
    ("1 s".to_owned(), IBig::ONE)
}

/// A short identifier. It has letters only, so no reader takes it for a keyword or a time.
fn code(index: usize) -> String {
    let digits = std::iter::successors(Some(index), |rest| (*rest >= 26).then(|| rest / 26));
    digits.map(|rest| char::from(b'A' + (rest % 26) as u8)).collect()
}
