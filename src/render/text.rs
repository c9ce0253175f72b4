//! A timing diagram in characters, with one column for each stretch in which nothing changes.

use unicode_width::UnicodeWidthStr;

use super::timeline::Timeline;
use super::{Size, clipped, short_value};
use crate::analysis::Example;
use crate::logic::{Sort, Step, Var};

const LINE_WIDTH: usize = 78;
const NAME_WIDTH: usize = 32;
const COLUMN_WIDTH: usize = 6;

pub fn text(example: &Example, size: Size) -> String {
    let timeline = match size {
        Size::Hover => Timeline::new(example, 16, 12),
        Size::Page => Timeline::new(example, usize::MAX, 120),
    };
    let axis = example.clock.axis_name();
    let names = timeline.lanes.iter().map(|var| clipped(&var.name, NAME_WIDTH));
    let names = Vec::from_iter([axis.to_owned(), String::new()].into_iter().chain(names));
    let margin = names.iter().map(|name| name.width()).max().unwrap_or(0) + 2;

    let mut blocks: Vec<Vec<String>> = Vec::new();
    for &step in &timeline.starts {
        let mut cells = column(example, &timeline.lanes, step, blocks.is_empty());
        let fits = |lines: &Vec<String>| lines[0].width() + cells[0].width() <= LINE_WIDTH;
        if !blocks.last().is_some_and(fits) {
            cells = column(example, &timeline.lanes, step, true);
            let names = names.iter().map(String::as_str).chain([""]);
            blocks.push(names.map(|name| padded(name, ' ', margin)).collect());
        }
        for (line, cell) in blocks.last_mut().into_iter().flatten().zip(cells) {
            line.push_str(&cell);
        }
    }
    let last_step = timeline.end - 1;
    if let Some(lines) = blocks.last_mut().filter(|_| timeline.starts.last() != Some(&last_step)) {
        lines[0].push_str(&example.clock.label(last_step));
        lines[1].push('┐');
    }
    blocks.push(timeline.notes);
    let written = blocks.iter().filter(|lines| !lines.is_empty()).map(|lines| {
        let lines = lines.iter().map(|line| line.trim_end()).filter(|line| !line.is_empty());
        lines.flat_map(|line| [line, "\n"]).collect::<String>()
    });
    Vec::from_iter(written).join("\n")
}

/// One segment from top to bottom: its time, the axis, each lane, and the marks.
fn column(example: &Example, lanes: &[&Var], step: Step, opens_line: bool) -> Vec<String> {
    let mut cells = vec![(example.clock.label(step), ' '), ("┬".to_owned(), '─')];
    for var in lanes {
        let track = example.signal.track(var);
        let value = &track.at(step);
        cells.push(match var.sort {
            Sort::Bool => (String::new(), if value.is_zero() { '▁' } else { '▇' }),
            _ if opens_line || *value != track.at(step - 1) => {
                (format!("{} ", short_value(var, value)), '┈')
            }
            _ => (String::new(), '┈'),
        });
    }
    let marks = example.marks.iter().filter(|mark| mark.step == step);
    let events = Vec::from_iter(marks.map(|mark| mark.event.to_string())).join(", ");
    cells.push((if events.is_empty() { events } else { format!("▲ {events}") }, ' '));

    let width = cells.iter().map(|(text, _)| text.width() + 2).fold(COLUMN_WIDTH, usize::max);
    cells.iter().map(|(text, fill)| padded(text, *fill, width)).collect()
}

fn padded(text: &str, fill: char, width: usize) -> String {
    text.chars().chain(std::iter::repeat_n(fill, width - text.width())).collect()
}
