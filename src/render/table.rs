//! Every change of every signal, exactly.

use std::collections::BTreeSet;

use serde_json::{Map, Value, json};

use super::extent::Extent;
use crate::analysis::{Event, Example};
use crate::logic::{FOREVER, Rational, Sort, Step, Var, number};
use crate::signal::Signal;

/// The header `time,<signal>,…`, and a row for each step at which something changes. A last
/// line tells of a loop.
pub fn csv(example: &Example) -> String {
    let extent = Extent::of(example);
    // A controller that is run on these rows must get as far as the dead end.
    let dead_ends = example.marks.iter().filter(|mark| mark.event == Event::DeadEnd);
    let dead_ends = dead_ends.map(|mark| mark.step);
    let dead_ends = dead_ends.filter(|step| *step < extent.end || extent.sequel().is_none());
    let also = dead_ends.chain([0]).chain(extent.cycle.map(|cycle| cycle.start));
    rows(&example.signal, &example.vars, extent.end, also)
        + &extent.sequel().map_or(String::new(), |sequel| format!("# {sequel}\n"))
}

/// The steps before `end`, as `csv` has them. The last has a row even if nothing changes.
pub fn recording(signal: &Signal, vars: &[Var], end: Step) -> String {
    rows(signal, vars, end, [0, end - 1].into_iter().filter(|_| end > 0))
}

fn rows(signal: &Signal, vars: &[Var], end: Step, also: impl Iterator<Item = Step>) -> String {
    // Names are identifiers, perhaps with an index, and values are numbers or identifiers, so no cell needs quotes.
    let tracks = Vec::from_iter(vars.iter().map(|var| signal.track(var)));
    let mut table = vars.iter().fold("time".to_owned(), |row, var| row + "," + &var.name) + "\n";
    let changes = tracks.iter().flat_map(|track| track.changes(end)).map(|(step, _)| step);
    for step in BTreeSet::from_iter(changes.chain(also)) {
        let cells = vars.iter().zip(&tracks).map(|(var, track)| var.spell(&track.at(step)));
        table += &cells.fold(step.to_string(), |row, cell| row + "," + &cell);
        table.push('\n');
    }
    table
}

/// Numbers are strings, since JSON readers round theirs.
pub fn json(example: &Example) -> Value {
    let extent = Extent::of(example);
    let (mut signals, mut params) = (Map::new(), Map::new());
    for var in &example.vars {
        let track = example.signal.track(var);
        if var.fixed {
            params.insert(var.name.clone(), json_value(var, &track.at(0)));
        } else {
            let change = |(step, value): &_| json!({"time": step, "value": json_value(var, value)});
            signals
                .insert(var.name.clone(), track.changes(extent.end).iter().map(change).collect());
        }
    }
    let marks = example.marks.iter();
    let marks = marks.map(|mark| json!({"event": mark.event.to_string(), "time": mark.step}));
    let mut object = json!({
        "step_seconds": example.clock.step_seconds().map(number::exact),
        "horizon": if example.horizon == FOREVER { extent.end - 1 } else { example.horizon },
        "signals": signals,
        "params": params,
        "marks": Vec::from_iter(marks),
    });
    if let Some(cycle) = extent.cycle {
        object["loop"] = json!({"start": cycle.start, "period": cycle.period});
    } else if extent.is_cut {
        object["cut_before"] = extent.end.into();
    }
    object
}

fn json_value(var: &Var, number: &Rational) -> Value {
    if var.sort == Sort::Bool { (!number.is_zero()).into() } else { var.spell(number).into() }
}
