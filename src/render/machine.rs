//! The states and the transitions of a table.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use unicode_width::UnicodeWidthStr;

use super::canvas::{Canvas, LINE, PADDING, Theme, extent};
use super::spelling::{clipped, counted};
use crate::spec::{Spec, Table};

const NAME_COLUMNS: usize = 18;
const CONDITION_COLUMNS: usize = 48;
/// A hover has room for no more.
const MOST_LINES: usize = 40;
const MOST_DRAWN_STATES: usize = 60;
const MOST_DRAWN_ARROWS: usize = 300;
const MOST_NUMBERED_ROWS: usize = 24;
const HOVER_WIDTH: f64 = 730.0;
/// Of a legend beside the ring.
const FEWEST_COLUMNS: usize = 32;
const BOX_HEIGHT: f64 = 24.0;

type Point = [f64; 2];

pub struct Machine<'a> {
    pub spec: &'a Spec,
    pub table: &'a Table,
    /// For each state.
    pub unreachable: &'a [bool],
}

impl Machine<'_> {
    /// Each state with the rows that leave it.
    pub fn text(&self) -> String {
        let mut exits = vec![Vec::new(); self.table.states.len()];
        for (index, row) in self.table.rows.iter().enumerate() {
            row.sources.iter().for_each(|&source| exits[source].push(index));
        }
        let width = (0..exits.len()).map(|state| self.name(state).width()).max().unwrap_or(0);
        let padded = |name: String| name.clone() + &" ".repeat(width - name.width());
        let mut lines = Vec::new();
        for (state, exits) in exits.iter().enumerate() {
            let sign = if self.table.initial.contains(&state) {
                '▶'
            } else if self.unreachable[state] {
                '✗'
            } else {
                ' '
            };
            lines.extend(exits.is_empty().then(|| format!("{sign} {}", self.name(state))));
            for (nth, &row) in exits.iter().enumerate() {
                let head = if nth == 0 {
                    format!("{sign} {}", padded(self.name(state)))
                } else {
                    " ".repeat(width + 2)
                };
                let fork = [["├", "└"], ["┬", "─"]][usize::from(nth == 0)]
                    [usize::from(nth + 1 == exits.len())];
                lines.push(format!(
                    "{head} {fork}─▶ {}  {}",
                    padded(self.name(self.table.rows[row].target)),
                    self.condition(row)
                ));
            }
        }
        if lines.len() > MOST_LINES {
            let hidden = lines.drain(MOST_LINES - 1..).len();
            lines.push(format!("  Not shown: {}.", counted(hidden, "more line")));
        }
        let never =
            (0..exits.len()).filter(|&state| self.unreachable[state]).map(|state| self.name(state));
        let never = clipped(&Vec::from_iter(never).join(", "), CONDITION_COLUMNS);
        lines.extend((!never.is_empty()).then(|| format!("✗ is never reached: {never}")));
        lines.iter().flat_map(|line| [line.trim_end(), "\n"]).collect()
    }

    /// The states around a ring, and the rows by number. None if it would be a tangle.
    pub fn svg(&self, theme: Theme) -> Option<String> {
        let mut arrows = BTreeMap::<(usize, usize), Vec<String>>::new();
        for (index, row) in self.table.rows.iter().enumerate() {
            row.sources.iter().for_each(|&source| {
                arrows.entry((source, row.target)).or_default().push((index + 1).to_string())
            });
        }
        let count = self.table.states.len();
        if count > MOST_DRAWN_STATES || arrows.len() > MOST_DRAWN_ARROWS {
            return None;
        }
        let widths =
            Vec::from_iter((0..count).map(|state| extent(&self.name(state)) + 2.0 * PADDING));
        let widest = widths.iter().copied().fold(0.0, f64::max);
        let radius = [
            (110.0 + widest / 2.0).max(count as f64 * (widest + 12.0) / 5.0),
            if count > 2 { 35.0 + 9.0 * count as f64 } else { 0.0 },
        ];
        // A hover is low, so there is room above the ring only for an arrow that needs it.
        let is_flat = count > 2 && arrows.keys().all(|(source, target)| source != target);
        let middle =
            [radius[0] + widest / 2.0 + 30.0, radius[1] + if is_flat { 20.0 } else { 50.0 }];
        let centre = |state: usize| {
            let (sin, cos) = (TAU * state as f64 / count as f64).sin_cos();
            [middle[0] - radius[0] * cos, middle[1] - radius[1] * sin]
        };

        let (mut canvas, mut labels) = (Canvas::default(), Canvas::default());
        let is_numbered = self.table.rows.len() <= MOST_NUMBERED_ROWS;
        for (&(source, target), rows) in &arrows {
            let idle =
                if self.unreachable[source] || self.unreachable[target] { " idle" } else { "" };
            let (data, [x, y]) = match source == target {
                true => circuit(
                    centre(source),
                    if centre(source)[1] > middle[1] + 1.0 { 1.0 } else { -1.0 },
                ),
                false => arrow(
                    [centre(source), centre(target)],
                    [widths[source], widths[target]],
                    arrows.contains_key(&(target, source)),
                ),
            };
            canvas.path(&format!("arrow{idle}"), &data);
            if is_numbered {
                labels.label(
                    &format!("value{idle}"),
                    x - extent(&rows.join(",")) / 2.0,
                    y + 4.0,
                    &rows.join(","),
                );
            }
        }
        for (state, width) in widths.iter().enumerate() {
            let ([x, y], idle) =
                (centre(state), if self.unreachable[state] { " idle" } else { "" });
            let (corner, size) = ([x - width / 2.0, y - BOX_HEIGHT / 2.0], [*width, BOX_HEIGHT]);
            canvas.rectangle("paper", corner, size);
            canvas.rectangle(
                if self.unreachable[state] { "unreached" } else { "band" },
                corner,
                size,
            );
            canvas.label(&format!("name{idle}"), corner[0] + PADDING, y + 4.0, &self.name(state));
            if self.table.initial.contains(&state) {
                canvas.path("loop", &format!("M{:.1} {y:.1}h-18m12 -4l6 4l-6 4", corner[0]));
            }
        }
        canvas.cover_with(labels);

        let size = self.legend(&mut canvas, [2.0 * middle[0], 2.0 * middle[1] - 8.0], is_numbered);
        Some(canvas.document("States and transitions", size, theme))
    }

    /// Beside the ring if that leaves room, since a hover is low. Gives the size of the whole.
    fn legend(&self, canvas: &mut Canvas, ring: Point, is_numbered: bool) -> Point {
        let room = ((HOVER_WIDTH - ring[0] - PADDING) / extent("0")) as usize;
        let ([left, mut bottom], columns) = match room >= FEWEST_COLUMNS {
            true => ([ring[0], 0.0], room),
            false => ([PADDING, ring[1]], usize::MAX),
        };
        let rows = (0..self.table.rows.len()).filter(|_| is_numbered);
        let rows =
            rows.map(|row| clipped(&format!("{:2} {}", row + 1, self.condition(row)), columns));
        let never =
            self.unreachable.contains(&true).then(|| "A grey state is never reached.".to_owned());
        let mut width = ring[0];
        for line in rows.map(|row| row.replace(' ', "\u{A0}")).chain(never) {
            (width, bottom) = (width.max(left + extent(&line) + PADDING), bottom + LINE);
            canvas.label("faint", left, bottom, &line);
        }
        [width, bottom.max(ring[1]) + PADDING]
    }

    fn name(&self, state: usize) -> String {
        clipped(&self.table.states[state].name, NAME_COLUMNS)
    }

    fn condition(&self, row: usize) -> String {
        let Some(place) = self.table.rows[row].condition_place else { return "at once".to_owned() };
        let words = Vec::from_iter(self.spec.text(place).split_whitespace().map(str::to_owned));
        clipped(&format!("when {}", words.join(" ")), CONDITION_COLUMNS)
    }
}

/// A curve between two boxes, bent if there is one back, and a place for its label.
fn arrow([from, to]: [Point; 2], widths: [f64; 2], is_mutual: bool) -> (String, Point) {
    let along = [to[0] - from[0], to[1] - from[1]];
    let aside = if is_mutual { 20.0 } else { 0.0 } / along[0].hypot(along[1]);
    let bend =
        [(from[0] + to[0]) / 2.0 + along[1] * aside, (from[1] + to[1]) / 2.0 - along[0] * aside];
    let leaving = |[x, y]: Point, width: f64| {
        let (dx, dy) = (bend[0] - x, bend[1] - y);
        let share = ((width / 2.0 + 2.0) / dx.abs()).min((BOX_HEIGHT / 2.0 + 2.0) / dy.abs());
        [x + dx * share, y + dy * share]
    };
    let (start, end) = (leaving(from, widths[0]), leaving(to, widths[1]));
    let data = format!(
        "M{:.1} {:.1}Q{:.1} {:.1} {:.1} {:.1}",
        start[0], start[1], bend[0], bend[1], end[0], end[1]
    );
    // Off the middle, where arrows across the ring would meet.
    (
        data + &head(bend, end),
        [0, 1].map(|axis| 0.42 * start[axis] + 0.46 * bend[axis] + 0.12 * end[axis]),
    )
}

/// An arrow from a state to itself: below it if `side` is 1, and above if it is -1.
fn circuit([x, y]: Point, side: f64) -> (String, Point) {
    let (edge, out) = (y + side * BOX_HEIGHT / 2.0, side * 26.0);
    let data = format!("M{:.1} {edge:.1}c-12 {out} 28 {out} 16 0", x - 8.0);
    (data + &head([x + 20.0, edge + out], [x + 8.0, edge]), [x, edge + out + side])
}

fn head(from: Point, [x, y]: Point) -> String {
    let angle = (y - from[1]).atan2(x - from[0]);
    let barb = |turn: f64| {
        format!(
            "M{:.1} {:.1}L{x:.1} {y:.1}",
            x - 8.0 * (angle + turn).cos(),
            y - 8.0 * (angle + turn).sin()
        )
    };
    barb(0.4) + &barb(-0.4)
}
