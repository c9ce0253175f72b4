//! Chooses what a picture shows: which signals, and which stretch of time.
//!
//! Time is cut into segments in which nothing changes, so a picture's size follows the number of
//! changes and not the horizon.

use super::{changes, short_value};
use crate::analysis::Example;
use crate::logic::{Step, Var};

pub struct Timeline<'a> {
    pub lanes: Vec<&'a Var>,
    /// The first step of each segment.
    pub starts: Vec<Step>,
    /// The step after the last segment.
    pub end: Step,
    /// Sentences on the parameters, and on what is left out.
    pub notes: Vec<String>,
}

impl<'a> Timeline<'a> {
    /// The segments that lead up to the first mark.
    const LEAD_IN: usize = 2;

    pub fn new(example: &'a Example, most_lanes: usize, most_segments: usize) -> Self {
        let (params, signals): (Vec<_>, Vec<_>) = example.vars.iter().partition(|var| var.fixed);
        let lanes = busiest(example, &signals, most_lanes);
        let mut notes = Vec::from_iter(params.iter().take(most_lanes).map(|var| {
            format!("param {} = {}", var.name, short_value(var, &example.signal.track(var).at(0)))
        }));
        let hidden = signals.len() - lanes.len() + params.len() - notes.len();
        if hidden > 0 {
            notes.push(format!("Not shown: {}.", counted(hidden, "more signal")));
        }

        let mut starts = changes(example, &lanes);
        starts.retain(|step| *step <= example.horizon);
        starts.extend(example.marks.iter().map(|mark| mark.step));
        starts.sort_unstable();
        starts.dedup();
        let horizon = starts.last().map_or(0, |last| example.horizon.max(*last));

        let first_mark = example.marks.iter().map(|mark| mark.step).min().unwrap_or(0);
        let lead_in = starts.partition_point(|step| *step < first_mark);
        let from = lead_in.saturating_sub(Self::LEAD_IN);
        let from = from.min(starts.len().saturating_sub(most_segments));
        let to = starts.len().min(from + most_segments);
        let end = starts.get(to).copied().unwrap_or(horizon + 1);

        let clock = &example.clock;
        if from > 0 {
            let skipped = counted(from, "change");
            notes.push(format!("Not shown: {skipped} up to {}.", clock.at(starts[from])));
        }
        if to < starts.len() {
            let skipped = counted(starts.len() - to, "more change");
            notes.push(format!("Not shown: {skipped} {}.", clock.during(end, horizon)));
        }
        for mark in example.marks.iter().filter(|mark| mark.step >= end) {
            notes.push(format!("The {} comes at {}.", mark.event, clock.at(mark.step)));
        }
        Self { lanes, starts: starts[from..to].to_vec(), end, notes }
    }

    /// How many steps each segment lasts.
    pub fn lengths(&self) -> Vec<Step> {
        let ends = self.starts.iter().skip(1).chain([&self.end]);
        self.starts.iter().zip(ends).map(|(start, end)| end - start).collect()
    }
}

/// Keeps the order, and drops the signals that never change first.
fn busiest<'a>(example: &Example, signals: &[&'a Var], most: usize) -> Vec<&'a Var> {
    let mut order = Vec::from_iter(0..signals.len());
    order.sort_by_cached_key(|&i| example.signal.track(signals[i]).is_constant());
    order.truncate(most);
    order.sort_unstable();
    order.into_iter().map(|i| signals[i]).collect()
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
