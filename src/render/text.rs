//! A timing diagram in characters, with one column for each stretch between two events.

use unicode_width::UnicodeWidthStr;

use super::lane::Lane;
use super::spelling::{clipped, short_value};
use super::timeline::{Segment, Size, Timeline};
use crate::analysis::Example;
use crate::logic::{Rational, Sort};

const LINE_WIDTH: usize = 78;
const NAME_WIDTH: usize = 32;
const COLUMN_WIDTH: usize = 6;

pub fn text(example: &Example, size: Size) -> String {
    let timeline = match size {
        Size::Hover => Timeline::new(example, 16, 12),
        Size::Page => Timeline::new(example, usize::MAX, 240),
    };
    let axis = example.clock.axis_name();
    let names = timeline.lanes.iter().map(|lane| clipped(&lane.var.name, NAME_WIDTH));
    let names = Vec::from_iter([axis.to_owned(), String::new()].into_iter().chain(names));
    let margin = names.iter().map(|name| name.width()).max().unwrap_or(0) + 2;

    let mut blocks: Vec<Vec<String>> = Vec::new();
    for &segment in &timeline.segments {
        let mut cells = column(example, &timeline, segment, blocks.is_empty());
        let fits = |lines: &Vec<String>| lines[0].width() + cells[0].width() <= LINE_WIDTH;
        if !blocks.last().is_some_and(fits) {
            cells = column(example, &timeline, segment, true);
            let names = names.iter().map(String::as_str).chain(["", ""]);
            blocks.push(names.map(|name| padded(name, ' ', margin)).collect());
        }
        for (line, cell) in blocks.last_mut().into_iter().flatten().zip(cells) {
            line.push_str(&cell);
        }
    }
    if let Some((lines, last)) = blocks.last_mut().zip(timeline.segments.last()) {
        if last.start + 1 < last.end {
            lines[0].push_str(&example.clock.label(last.end - 1));
            lines[1].push('┐');
        }
        if timeline.cycle.is_some_and(|cycle| cycle.end() == last.end) {
            lines[timeline.lanes.len() + 2].push('╯');
        }
    }
    blocks.push(timeline.notes);
    let written = blocks.iter().filter(|lines| !lines.is_empty()).map(|lines| {
        let lines = lines.iter().map(|line| line.trim_end()).filter(|line| !line.is_empty());
        lines.flat_map(|line| [line, "\n"]).collect::<String>()
    });
    Vec::from_iter(written).join("\n")
}

/// One segment from top to bottom: its time, the axis, each lane, the loop and the marks.
fn column(
    example: &Example,
    timeline: &Timeline,
    segment: Segment,
    opens_line: bool,
) -> Vec<String> {
    let step = segment.start;
    let mut cells = vec![
        (example.clock.label(step), ' '),
        ("┬".to_owned(), if segment.is_gap { '╌' } else { '─' }),
    ];
    cells.extend(timeline.lanes.iter().map(|lane| match segment.is_gap {
        true => (" ...".to_owned(), ' '),
        false => cell(
            lane,
            segment,
            opens_line || timeline.segments.iter().any(|gap| gap.is_gap && gap.end == step),
        ),
    }));
    cells.push(match timeline.cycle {
        Some(cycle) if cycle.start == step => ("╰ loop ".to_owned(), '─'),
        _ => (String::new(), if timeline.is_in_loop(segment) { '─' } else { ' ' }),
    });
    let marks = example.marks.iter().filter(|mark| mark.step == step);
    let events = Vec::from_iter(marks.map(|mark| mark.event.to_string())).join(", ");
    cells.push((if events.is_empty() { events } else { format!("▲ {events}") }, ' '));

    let width = cells.iter().map(|(text, _)| text.width() + 2).fold(COLUMN_WIDTH, usize::max);
    cells.iter().map(|(text, fill)| padded(text, *fill, width)).collect()
}

fn cell(lane: &Lane, Segment { start, end, .. }: Segment, is_first: bool) -> (String, char) {
    let (value, (piece, piece_end)) = (lane.at(start), lane.piece_at(start));
    let shown = short_value(lane.var, &value);
    match lane.var.sort {
        Sort::Bool => (String::new(), if value.is_zero() { '▁' } else { '▇' }),
        _ if !piece.slope.is_zero() && end - start > 1 => {
            let slope = if piece.slope > Rational::ZERO { '↗' } else { '↘' };
            let breaks_off = end == piece_end && lane.towards(end) == lane.at(end - 1);
            match breaks_off {
                true => {
                    (format!("{shown} {slope} {}", short_value(lane.var, &lane.at(end - 1))), ' ')
                }
                false => (format!("{shown} {slope}"), ' '),
            }
        }
        _ if is_first
            || value != lane.at(start - 1)
            || !lane.piece_at(start - 1).0.slope.is_zero() =>
        {
            (shown + " ", '┈')
        }
        _ => (String::new(), '┈'),
    }
}

fn padded(text: &str, fill: char, width: usize) -> String {
    text.chars().chain(std::iter::repeat_n(fill, width - text.width())).collect()
}
