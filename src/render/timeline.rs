//! Chooses what a picture shows: which signals, and which stretches of time.
//!
//! Time is cut into segments in which every signal is a straight line, so a picture's size follows
//! the number of events and not the number of steps.

use super::extent::{common_cycle, reaching};
use super::lane::Lane;
use super::spelling::{counted, short_value};
use crate::analysis::{Event, Example};
use crate::logic::{FOREVER, Step, Var};
use crate::signal::Cycle;

/// A loop is unrolled no further than this many lines of one signal.
const MOST_PIECES: usize = 100_000;

/// How much room a picture has. What does not fit is left out, and the picture says so.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Size {
    Hover,
    Page,
}

pub struct Timeline<'a> {
    pub lanes: Vec<Lane<'a>>,
    /// They follow one another, and there is at least one.
    pub segments: Vec<Segment>,
    /// The round of the loop with which the signal's telling ends.
    pub cycle: Option<Cycle>,
    /// Sentences on the loop, on the parameters, and on what is left out.
    pub notes: Vec<String>,
}

#[derive(Clone, Copy)]
pub struct Segment {
    pub start: Step,
    /// The step after its last.
    pub end: Step,
    /// Whether it stands for events that there is no room for.
    pub is_gap: bool,
}

impl<'a> Timeline<'a> {
    pub fn new(example: &'a Example, most_lanes: usize, most_segments: usize) -> Self {
        let (params, signals): (Vec<_>, Vec<_>) = example.vars.iter().partition(|var| var.fixed);
        let shown = busiest(example, &signals, most_lanes);
        // Nothing follows a dead end.
        let dead_end = example.marks.iter().find(|mark| mark.event == Event::DeadEnd);
        let (end, sequel) =
            dead_end.map_or_else(|| ending(example, &shown), |it| (it.step + 1, None));
        let cycle = sequel.filter(|cycle| cycle.period > 1);
        let lanes = Vec::from_iter(shown.into_iter().map(|var| Lane::new(example, var, end)));

        let marks =
            Vec::from_iter(example.marks.iter().map(|mark| mark.step).filter(|step| *step < end));
        let mut starts = Vec::from_iter(lanes.iter().flat_map(Lane::events).chain([0]));
        starts.extend(marks.iter().copied().chain(cycle.map(|cycle| cycle.start)));
        starts.sort_unstable();
        starts.dedup();
        let kept = nearest(&starts, &marks, cycle, most_segments);
        let start_of = |index: usize| starts.get(index).copied().unwrap_or(end);

        let (clock, mut segments, mut left_out) = (&example.clock, Vec::new(), Vec::new());
        if kept[0] > 0 {
            left_out.push(format!(
                "{} up to {}",
                counted(kept[0], "change"),
                clock.at(starts[kept[0]])
            ));
        }
        for (&index, next) in kept.iter().zip(kept[1..].iter().copied().chain([starts.len()])) {
            segments.push(Segment {
                start: starts[index],
                end: start_of(index + 1),
                is_gap: false,
            });
            if next > index + 1 {
                let gap = Segment { start: starts[index + 1], end: start_of(next), is_gap: true };
                left_out.push(format!(
                    "{} {}",
                    counted(next - index - 1, "more change"),
                    clock.during(gap.start, gap.end - 1)
                ));
                segments.extend(Some(gap).filter(|_| next < starts.len()));
            }
        }

        let mut notes = Vec::from_iter(match sequel {
            Some(cycle) if cycle.period > 1 => Some(format!(
                "What happens {} repeats for ever.",
                clock.during(cycle.start, cycle.end() - 1)
            )),
            Some(_) => example.is_endless().then(|| "The last values hold for ever.".to_owned()),
            None => (example.is_endless() && dead_end.is_none())
                .then(|| "It goes on, in a loop that is too long to show.".to_owned()),
        });
        notes.extend(params.iter().take(most_lanes).map(|var| {
            let value = example.signal.track(var).at(0);
            format!(
                "param {} = {}",
                var.name,
                clock.duration(var, &value).unwrap_or_else(|| short_value(var, &value))
            )
        }));
        let hidden = signals.len() - lanes.len() + params.len().saturating_sub(most_lanes);
        let left_out =
            (hidden > 0).then(|| counted(hidden, "more signal")).into_iter().chain(left_out);
        notes.extend(left_out.map(|what| format!("Not shown: {what}.")));
        for mark in example.marks.iter().filter(|mark| mark.step >= end) {
            notes.push(format!("The {} comes at {}.", mark.event, clock.at(mark.step)));
        }
        Self { lanes, segments, cycle, notes }
    }

    pub fn is_in_loop(&self, segment: Segment) -> bool {
        self.cycle.is_some_and(|cycle| cycle.start <= segment.start)
    }
}

/// The step after the last that is worth showing, and how the signals go on if that is all of them.
fn ending(example: &Example, vars: &[&Var]) -> (Step, Option<Cycle>) {
    let tracks = Vec::from_iter(vars.iter().map(|var| example.signal.track(var)));
    let last_mark = example.marks.iter().map(|mark| mark.step).max().unwrap_or(0);
    let cycle = common_cycle(&tracks).map(|cycle| reaching(cycle, last_mark));
    let asked = example.horizon.max(last_mark).saturating_add(1);
    let wanted = match cycle {
        Some(cycle) if cycle.period > 1 && example.is_endless() => cycle.end(),
        Some(cycle) if cycle.period > 1 => cycle.end().min(asked),
        // The last values need some room of their own, and no more.
        Some(cycle) if example.is_endless() => {
            let settled = cycle.end().max(last_mark + 1);
            asked.clamp(settled, 2 * settled)
        }
        None if example.is_endless() => FOREVER,
        _ => asked,
    };
    let too_far = tracks.iter().filter_map(|track| {
        let pieces = track.unrolled().take_while(|piece| piece.start < wanted);
        pieces.map(|piece| piece.start).nth(track.pieces().len().max(MOST_PIECES))
    });
    let end = too_far.fold(wanted, Step::min);
    (end, cycle.filter(|cycle| cycle.end() <= end))
}

/// The sorted indices of the segments around the marks, and with less claim, at the loop's start.
fn nearest(starts: &[Step], marks: &[Step], cycle: Option<Cycle>, most: usize) -> Vec<usize> {
    let index_of = |step: Step| starts.partition_point(|start| *start < step);
    let mut anchors = Vec::from_iter(marks.iter().map(|mark| (index_of(*mark), 0)));
    anchors.extend(marks.is_empty().then_some((0, 0)));
    anchors.extend(cycle.map(|cycle| (index_of(cycle.start), most / 4)));
    // What follows an event tells more than what led to it.
    let distance = |index: usize, anchor: usize| {
        if index < anchor { 2 * (anchor - index) } else { index - anchor }
    };
    let around = anchors
        .iter()
        .flat_map(|(anchor, _)| anchor.saturating_sub(most)..starts.len().min(anchor + most));
    let mut kept = Vec::from_iter(std::collections::BTreeSet::from_iter(around));
    kept.sort_by_key(|&index| {
        anchors.iter().map(|&(anchor, rank)| rank + distance(index, anchor)).min()
    });
    kept.truncate(most);
    kept.sort_unstable();
    // A gap for one segment would save nothing.
    let lone = Vec::from_iter(
        kept.windows(2).filter(|pair| pair[0] + 2 == pair[1]).map(|pair| pair[0] + 1),
    );
    kept.extend(lone);
    kept.sort_unstable();
    kept
}

/// Keeps the order, and drops first what the subject does not read, then what never changes.
fn busiest<'a>(example: &Example, signals: &[&'a Var], most: usize) -> Vec<&'a Var> {
    let is_aside = |var| {
        example.subject.as_ref().is_some_and(|subject| subject.vars().binary_search(var).is_err())
    };
    let mut order = Vec::from_iter(0..signals.len());
    order.sort_by_cached_key(|&i| {
        (is_aside(signals[i]), example.signal.track(signals[i]).is_constant())
    });
    order.truncate(most);
    order.sort_unstable();
    order.into_iter().map(|i| signals[i]).collect()
}
