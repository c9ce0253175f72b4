//! Every change of every signal, exactly.

use serde_json::{Map, Value, json};

use super::{changes, value};
use crate::analysis::Example;
use crate::logic::{Rational, Sort, Var, number};

/// The header `time,<signal>,…`, and a row for each step at which something changes.
pub fn csv(example: &Example) -> String {
    // Names are identifiers and values are numbers or identifiers, so no cell needs quotes.
    let vars = Vec::from_iter(&example.vars);
    let tracks = Vec::from_iter(vars.iter().map(|var| example.signal.track(var)));
    let mut table = vars.iter().fold("time".to_owned(), |row, var| row + "," + &var.name) + "\n";
    for step in changes(example, &vars) {
        let cells = vars.iter().zip(&tracks).map(|(var, track)| value(var, &track.at(step)));
        table += &cells.fold(step.to_string(), |row, cell| row + "," + &cell);
        table.push('\n');
    }
    table
}

/// Numbers are strings, since JSON readers round theirs.
pub fn json(example: &Example) -> Value {
    let (mut signals, mut params) = (Map::new(), Map::new());
    for var in &example.vars {
        let track = example.signal.track(var);
        if var.fixed {
            params.insert(var.name.clone(), json_value(var, &track.at(0)));
        } else {
            let change = |(step, value): &_| json!({"time": step, "value": json_value(var, value)});
            signals.insert(
                var.name.clone(),
                track.changes(track.settling().end()).iter().map(change).collect(),
            );
        }
    }
    let marks = example.marks.iter();
    let marks = marks.map(|mark| json!({"event": mark.event.to_string(), "time": mark.step}));
    json!({
        "step_seconds": example.clock.step_seconds().map(number::exact),
        "horizon": example.horizon,
        "signals": signals,
        "params": params,
        "marks": Vec::from_iter(marks),
    })
}

fn json_value(var: &Var, number: &Rational) -> Value {
    if var.sort == Sort::Bool { (!number.is_zero()).into() } else { value(var, number).into() }
}
