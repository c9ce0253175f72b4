//! Fits a picture into VS Code's hover, which is low and starts with the diagnostics at the pointer.

use super::markup::Part;
use crate::analysis::Report;
use crate::spec::{Diagnostic, FileId, Spec};

/// What the hover holds before it scrolls.
const HOVER_PIXELS: f64 = 242.0;
const LINE_PIXELS: f64 = 19.0;
const GAP_PIXELS: f64 = 8.0;
/// The row of links below a hover that has diagnostics.
const FOOT_PIXELS: f64 = 24.0;
/// No words are kept at the cost of a picture of this height.
const PICTURE_PIXELS: f64 = 145.0;
const LOWEST_PICTURE_PIXELS: f64 = 100.0;
const COLUMNS: usize = 94;
/// Diagnostics are set in the editor's font.
const MESSAGE_COLUMNS: usize = 84;

/// The pixels that the diagnostics at an offset leave.
pub fn room_at(spec: &Spec, report: Option<&Report>, offset: usize) -> f64 {
    let found = report.map(|report| report.diagnostics(spec)).unwrap_or_default();
    let is_here = |it: &&Diagnostic| it.place.file == FileId::ROOT && it.place.span.touches(offset);
    let pixels = |it: &Diagnostic| {
        let length = it.message.chars().count() + it.code.len() + "stlr()".len();
        height(length.div_ceil(MESSAGE_COLUMNS)) + height(it.related.len())
    };
    let taken: f64 = spec.diagnostics.iter().chain(&found).filter(is_here).map(pixels).sum();
    HOVER_PIXELS - if taken > 0.0 { taken + FOOT_PIXELS } else { 0.0 }
}

/// The words that go above a block's example, and what they leave of the room. The caption names
/// the block, so the heading goes. Where diagnostics leave little room, they are all the words.
pub fn above_a_picture(
    parts: Vec<Part>,
    answer: Option<String>,
    caption: String,
    links: Vec<(&'static str, String)>,
    room: f64,
) -> (Vec<Part>, f64) {
    let labels: usize = links.iter().map(|(label, _)| label.len() + 3).sum();
    let lead = height((caption.chars().count() + labels).div_ceil(COLUMNS));
    if room < HOVER_PIXELS && room - lead < LOWEST_PICTURE_PIXELS {
        return (Vec::new(), room);
    }
    let room = room - lead;
    let left_by = |words: &str| room - height(words.chars().count().div_ceil(COLUMNS));
    let (mut paragraphs, mut readings) = (Vec::new(), Vec::new());
    for part in parts {
        match part {
            Part::Paragraph(text) => paragraphs.push(text),
            Part::Bullet(text) => readings.push(text),
            _ => {}
        }
    }
    let mut words = answer.unwrap_or_default();
    // A reading of only some of the formulas would mislead.
    for text in paragraphs.into_iter().chain([readings.join(" ")]) {
        let more = format!("{words} {text}").trim().to_owned();
        // Only the first words may take a third line.
        let spare = if words.is_empty() { 0.0 } else { LINE_PIXELS };
        if left_by(&more) < PICTURE_PIXELS + spare {
            break;
        }
        words = more;
    }
    let room = left_by(&words);
    let words = (!words.is_empty()).then_some(Part::Paragraph(words));
    (words.into_iter().chain([Part::Linked(caption, links)]).collect(), room)
}

/// What these parts leave of the room.
pub fn below(parts: &[Part], room: f64) -> f64 {
    let lines = |part: &Part| match part {
        Part::Paragraph(text) | Part::Source(text) => text.chars().count().div_ceil(COLUMNS),
        _ => 0,
    };
    room - parts.iter().map(|part| height(lines(part))).sum::<f64>()
}

fn height(lines: usize) -> f64 {
    if lines == 0 { 0.0 } else { lines as f64 * LINE_PIXELS + GAP_PIXELS }
}
