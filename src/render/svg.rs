//! A timing diagram as a picture. A long one has several strips, like the lines of a score.

use unicode_width::UnicodeWidthStr;

use super::canvas::{CHARACTER, Canvas, LINE, PADDING, Theme, extent};
use super::lane::Lane;
use super::spelling::{clipped, short_value};
use super::timeline::{Segment, Size, Timeline};
use crate::analysis::{Event, Example};
use crate::logic::{Rational, Sort, Step};

const LANE: f64 = 28.0;
const LOW_LANE: f64 = 18.0;
const FEWEST_LANES: usize = 3;
const MOST_LANES_IN_A_HOVER: usize = 12;
const NAME_COLUMNS: usize = 26;
const LIMIT_COLUMNS: f64 = 7.0;
const NARROWEST_SEGMENT: f64 = 14.0;
const ROOMY_SEGMENT: f64 = 80.0;
const NARROWEST_PICTURE: f64 = 440.0;
const SEGMENTS_IN_A_STRIP: usize = 28;

pub fn svg(example: &Example, size: Size) -> String {
    let timeline = match size {
        Size::Hover => Timeline::new(example, MOST_LANES_IN_A_HOVER, 16),
        Size::Page => Timeline::new(example, usize::MAX, 6 * SEGMENTS_IN_A_STRIP),
    };
    drawn(example, &timeline, size, Theme::System).0
}

/// It leaves out the least telling signals, until it is no higher than this many pixels.
pub fn hover_svg(example: &Example, theme: Theme, height: f64) -> String {
    let with = |lanes| drawn(example, &Timeline::new(example, lanes, 16), Size::Hover, theme);
    let counts = FEWEST_LANES + 1..=MOST_LANES_IN_A_HOVER.min(example.vars.len());
    counts
        .rev()
        .map(with)
        .find(|(_, needed)| *needed <= height)
        .unwrap_or_else(|| with(FEWEST_LANES))
        .0
}

/// The picture and its height.
fn drawn(example: &Example, timeline: &Timeline, size: Size, theme: Theme) -> (String, f64) {
    // An editor's hover is 750 pixels wide and holds 100,000 characters.
    let is_low = size == Size::Hover;
    let (narrowest, widest, margin) =
        if is_low { (720.0, 720.0, 2.0) } else { (NARROWEST_PICTURE, 1200.0, PADDING) };
    let names = timeline.lanes.iter().map(|lane| lane.var.name.width().min(NAME_COLUMNS));
    let left = 2.0 * PADDING + CHARACTER * names.fold(4, usize::max) as f64;
    // A simple signal gets a narrow picture, which fits beside the text without shrinking.
    let count = timeline.segments.len();
    let needed = left + ROOMY_SEGMENT * (count + 1) as f64;
    let notes = timeline.notes.iter().map(|note| extent(note) + 2.0 * PADDING);
    let width = notes.fold(needed, f64::max).ceil().clamp(narrowest, widest);
    let right = width - PADDING - CHARACTER * LIMIT_COLUMNS;

    let (mut canvas, mut top, mut has_folds) = (Canvas::default(), margin, false);
    for segments in timeline.segments.chunks(count.div_ceil(count.div_ceil(SEGMENTS_IN_A_STRIP))) {
        let columns = columns(segments, left, right);
        has_folds |= columns.iter().any(|column| column.is_folded);
        let strip = Strip {
            example,
            timeline,
            is_low,
            columns,
            left,
            right,
            top,
            canvas: Canvas::default(),
        };
        top = strip.draw(&mut canvas) + LINE;
    }
    top -= LINE;
    let folded = match size {
        Size::Hover => "// shortens time.",
        Size::Page => "Time is not to scale: each // shortens a long stretch.",
    };
    let mut notes = timeline.notes.clone();
    notes.extend(has_folds.then(|| folded.to_owned()));
    notes.dedup_by(|next, line| {
        let fits = is_low && extent(line) + extent(next) + CHARACTER + 2.0 * PADDING <= width;
        fits.then(|| *line += &format!(" {next}")).is_some()
    });
    for note in notes {
        top += LINE;
        canvas.label("faint", PADDING, top, &note);
    }
    let height = top + margin + if is_low { 2.0 } else { 0.0 };
    (canvas.document("An example signal", [width, height], theme), height)
}

/// A segment at its place.
#[derive(Clone, Copy)]
struct Column {
    segment: Segment,
    from: f64,
    to: f64,
    is_folded: bool,
}

/// To scale, unless a short segment would vanish. Then widths grow with the logarithm of the length.
fn columns(segments: &[Segment], left: f64, right: f64) -> Vec<Column> {
    let lengths =
        Vec::from_iter(segments.iter().map(|segment| (segment.end - segment.start) as f64));
    let scale = |weights: &[f64]| (right - left) / weights.iter().sum::<f64>();
    let shortest = lengths.iter().copied().fold(f64::INFINITY, f64::min);
    let is_even = lengths.iter().all(|length| *length <= 2.0 * shortest);
    let to_scale = is_even || shortest * scale(&lengths) >= NARROWEST_SEGMENT;
    let squeezed =
        |length: &f64| (length / shortest).min(1.0 + 0.35 * (length / shortest).ln().min(9.0));
    let weights = if to_scale { lengths.clone() } else { lengths.iter().map(squeezed).collect() };
    let (scale, mut to) = (scale(&weights), left);
    let column = |(index, &segment): (usize, &Segment)| {
        let from = to;
        to += weights[index] * scale;
        let is_folded =
            !to_scale && !segment.is_gap && lengths[index] > 1.5 * shortest * weights[index];
        Column { segment, from, to, is_folded }
    };
    segments.iter().enumerate().map(column).collect()
}

struct Strip<'a> {
    example: &'a Example,
    timeline: &'a Timeline<'a>,
    /// Whether it has little height to spare.
    is_low: bool,
    columns: Vec<Column>,
    left: f64,
    right: f64,
    /// Where the next row goes.
    top: f64,
    canvas: Canvas,
}

impl Strip<'_> {
    /// Returns where it ends.
    fn draw(mut self, behind: &mut Canvas) -> f64 {
        let marks = self.mark_labels();
        let lanes_top = self.top;
        for lane in &self.timeline.lanes {
            let height = match lane.var.sort {
                Sort::Bool => self.digital(lane),
                Sort::Enum(_) => self.bands(lane),
                Sort::Int | Sort::Real => self.plot(lane),
            };
            let middle = self.top + height / 2.0;
            self.canvas.label(
                "name",
                PADDING,
                middle + 4.0,
                &clipped(&lane.var.name, NAME_COLUMNS),
            );
            for gap in self.columns.iter().filter(|column| column.segment.is_gap) {
                self.canvas.path(
                    "gap",
                    &format!("M{:.1} {middle:.1}H{:.1}", gap.from + 4.0, gap.to - 4.0),
                );
            }
            self.top += height;
        }
        let looped =
            self.columns.iter().copied().find(|column| self.timeline.is_in_loop(column.segment));
        if let Some(first) = looped {
            behind.rectangle(
                "loop",
                [first.from, lanes_top],
                [self.right - first.from, self.top - lanes_top],
            );
        }
        let borders = self.columns.iter().map(|column| column.from).chain([self.right]);
        behind.path(
            "grid",
            &String::from_iter(borders.map(|x| format!("M{x:.1} {lanes_top:.1}V{:.1}", self.top))),
        );
        for (class, x, y) in marks {
            behind.path(class, &format!("M{x:.1} {y:.1}V{:.1}", self.top));
        }
        self.axis();
        if let Some(first) = looped.filter(|_| !self.is_low) {
            self.loop_arrow(first);
        }
        behind.cover_with(self.canvas);
        self.top
    }

    /// Writes the marks on as few lines as they fit. Returns each pointer's style and start.
    fn mark_labels(&mut self) -> Vec<(&'static str, f64, f64)> {
        let (mut pointers, mut free) = (Vec::new(), f64::INFINITY);
        for together in self.example.marks.chunk_by(|a, b| a.step == b.step) {
            let mark = &together[0];
            let Some(&Column { from: x, .. }) =
                self.columns.iter().find(|column| column.segment.start == mark.step)
            else {
                continue;
            };
            let class = match mark.event {
                Event::Trigger => "mark trigger",
                Event::Response | Event::Goal => "mark response",
                Event::Violation | Event::DeadEnd | Event::Choice => "mark violation",
            };
            let events = Vec::from_iter(together.iter().map(|mark| mark.event.to_string()));
            let text = format!("{} at {}", events.join(" and "), self.example.clock.at(mark.step));
            let start =
                if x + extent(&text) < self.right { x + 5.0 } else { x - 5.0 - extent(&text) };
            if start.min(x) < free {
                self.top += LINE;
            }
            free = x.max(start + extent(&text)) + CHARACTER;
            self.canvas.label(&format!("{class} value"), start, self.top - 5.0, &text);
            pointers.push((class, x, self.top - LINE));
        }
        pointers
    }

    /// The columns, joined where the lane stays on one line, and without the gaps.
    fn runs(&self, lane: &Lane) -> Vec<Column> {
        let mut runs =
            Vec::from_iter(self.columns.iter().copied().filter(|column| !column.segment.is_gap));
        runs.dedup_by(|later, run| {
            let goes_on = run.segment.end == later.segment.start
                && lane.piece_at(later.segment.start).0.start < later.segment.start;
            if goes_on {
                (run.to, run.segment.end) = (later.to, later.segment.end);
            }
            goes_on
        });
        runs
    }

    fn digital(&mut self, lane: &Lane) -> f64 {
        let (height, inset) = if self.is_low { (LOW_LANE, 3.0) } else { (LANE, 6.0) };
        let (high, low, runs) = (self.top + inset, self.top + height - inset, self.runs(lane));
        let is_high = |run: &Column| !lane.at(run.segment.start).is_zero();
        for run in runs.iter().filter(|run| is_high(run)) {
            self.canvas.rectangle("high", [run.from, high], [run.to - run.from, low - high]);
        }
        self.wave(lane, &runs, |value| if value.is_zero() { low } else { high });
        if let Some(last) = runs.last() {
            self.canvas.label(
                "faint",
                self.right + 5.0,
                self.top + height / 2.0 + 4.0,
                &is_high(last).to_string(),
            );
        }
        height
    }

    fn bands(&mut self, lane: &Lane) -> f64 {
        let (height, inset) = if self.is_low { (LOW_LANE, 1.5) } else { (LANE, 5.0) };
        for run in self.runs(lane) {
            let size = [run.to - run.from, height - 2.0 * inset];
            self.canvas.rectangle("band", [run.from, self.top + inset], size);
            let room = ((run.to - run.from - 3.0) / CHARACTER).max(1.0) as usize;
            let text = clipped(&short_value(lane.var, &lane.at(run.segment.start)), room);
            self.canvas.label("name", run.from + 3.0, self.top + height / 2.0 + 4.0, &text);
        }
        height
    }

    fn plot(&mut self, lane: &Lane) -> f64 {
        let runs = self.runs(lane);
        let ends =
            runs.iter().flat_map(|run| [lane.at(run.segment.start), lane.towards(run.segment.end)]);
        let scale = Scale::new(
            ends.chain(lane.limits.iter().cloned()).collect(),
            &lane.limits,
            if self.is_low { 2 } else { 5 },
        );
        let (above, below) = if self.is_low { (LINE - 2.0, 4.0) } else { (LINE + 4.0, 6.0) };
        let bottom = self.top + above + scale.height;
        let y = |value: &Rational| bottom - scale.rise(value);

        for limit in &lane.limits {
            self.canvas
                .path("limit", &format!("M{:.1} {:.1}H{:.1}", self.left, y(limit), self.right));
            let text = short_value(lane.var, limit);
            let overhang = (extent(&text) - LIMIT_COLUMNS * CHARACTER).max(0.0);
            self.canvas.label("limit value", self.right + 5.0 - overhang, y(limit) + 4.0, &text);
        }
        let shown =
            Vec::from_iter(self.columns.iter().copied().filter(|column| !column.segment.is_gap));
        self.wave(lane, &shown, y);
        // A number that is cut short misleads, so it runs over, and what it would cover is skipped.
        let mut taken: Vec<(f64, f64)> = Vec::new();
        for (index, run) in runs.iter().enumerate() {
            let (first, last) = (lane.at(run.segment.start), lane.towards(run.segment.end));
            let is_told = last == first
                || runs.get(index + 1).is_some_and(|next| lane.at(next.segment.start) == last);
            let is_repeat = index > 0
                && lane.at(runs[index - 1].segment.start) == first
                && runs[index - 1].segment.end == run.segment.start;
            let before_end = run.to - extent(&short_value(lane.var, &last)) - 3.0;
            let labels = [
                (!is_repeat).then_some((run.from + 3.0, first)),
                (!is_told).then_some((before_end, last)),
            ];
            for (x, value) in labels.into_iter().flatten() {
                let (text, height) = (short_value(lane.var, &value), y(&value) - 4.0);
                if taken.iter().all(|(end, other)| *end <= x || (other - height).abs() > 11.0) {
                    self.canvas.label("value", x, height, &text);
                    taken.push((x + extent(&text) + 3.0, height));
                }
            }
        }
        above + scale.height + below
    }

    fn wave(&mut self, lane: &Lane, columns: &[Column], y: impl Fn(&Rational) -> f64) {
        let (mut data, mut reached) = (String::new(), None::<Step>);
        for Column { segment, from, to, .. } in columns {
            let pen = if reached.replace(segment.end) == Some(segment.start) { 'L' } else { 'M' };
            let (first, last) = (y(&lane.at(segment.start)), y(&lane.towards(segment.end)));
            data += &format!("{pen}{from:.1} {first:.1}L{to:.1} {last:.1}");
        }
        self.canvas.path("wave", &data);
    }

    /// Labels the borders of the segments, on a second line where the first has no room.
    fn axis(&mut self) {
        let (clock, top) = (&self.example.clock, self.top);
        let mut ticks = format!("M{:.1} {top:.1}H{:.1}", self.left, self.right);
        self.canvas.label("faint", PADDING, top + 17.0, clock.axis_name());
        let mut labels =
            Vec::from_iter(self.columns.iter().map(|column| (column.segment.start, column.from)));
        // The strip ends with its last step, which reads better than the one after it.
        let last = self
            .columns
            .last()
            .map(|column| column.segment)
            .filter(|last| last.start + 1 < last.end);
        labels.extend(last.map(|last| (last.end - 1, self.right)));
        let after_name = PADDING + extent(clock.axis_name()) + CHARACTER;
        let mut free = [0.0; 2];
        for (step, x) in labels {
            let text = clock.label(step);
            let start = (x - extent(&text) / 2.0).max(after_name);
            if let Some(line) = free.iter().position(|free| start >= *free) {
                let below = 14.0 * line as f64;
                ticks += &format!("M{x:.1} {top:.1}v4");
                self.canvas.label("name", start, top + 17.0 + below, &text);
                free[line] = start + extent(&text) + CHARACTER;
                self.top = self.top.max(top + 20.0 + below);
            }
        }
        self.canvas.path("axis", &ticks);
        for column in self.columns.iter().filter(|column| column.is_folded) {
            let x = (column.from + column.to) / 2.0;
            self.canvas.path("bare", &format!("M{:.1} {top:.1}h4", x - 2.0));
            self.canvas.path("fold", &format!("M{:.1} {:.1}l4 -8m0 8l4 -8", x - 4.0, top + 4.0));
        }
    }

    /// An arrow from the end of the loop back to its start, or the part that is in this strip.
    fn loop_arrow(&mut self, first: Column) {
        let Some(cycle) = self.timeline.cycle else { return };
        let (x, y) = (first.from, self.top + 12.0);
        let mut data = format!("M{x:.1} {y:.1}H{:.1}", self.right);
        if self.columns.last().is_some_and(|last| last.segment.end == cycle.end()) {
            data += "v-9";
        }
        if first.segment.start == cycle.start {
            data += &format!("M{x:.1} {y:.1}v-10m-4 5l4 -5l4 5");
        }
        self.canvas.path("loop", &data);
        let clock = &self.example.clock;
        let unit = if clock.step_seconds().is_some() { "" } else { " steps" };
        let text = format!("loop of {}{unit}", clock.label(cycle.period));
        let start = ((x + self.right - extent(&text)) / 2.0).min(self.right - extent(&text));
        self.canvas.label("name", start, y + 14.0, &text);
        self.top += 28.0;
    }
}

/// Heights for the values of a lane. Where their sizes would put a value too near a limit or hide a
/// change, they are spaced by rank.
struct Scale {
    /// Sorted, each with its share of the height.
    levels: Vec<(Rational, f64)>,
    height: f64,
}

impl Scale {
    fn new(mut values: Vec<Rational>, limits: &[Rational], most_lines: usize) -> Self {
        values.sort_unstable();
        values.dedup();
        let gaps = values.len().saturating_sub(1).max(1) as f64;
        let height = LINE * values.len().saturating_sub(1).min(most_lines) as f64;
        let by_size = Vec::from_iter(
            values.iter().map(|value| share(&values[0], value, &values[values.len() - 1])),
        );
        let is_clear = (1..values.len()).all(|at| {
            let is_limit = |at: usize| limits.contains(&values[at]);
            let room = if is_limit(at - 1) && is_limit(at) { 12.0 } else { 5.0 };
            (by_size[at] - by_size[at - 1]) * height >= room
        });
        let level =
            |(rank, value)| (value, if is_clear { by_size[rank] } else { rank as f64 / gaps });
        Self { levels: values.into_iter().enumerate().map(level).collect(), height }
    }

    fn rise(&self, value: &Rational) -> f64 {
        let above =
            self.levels.partition_point(|(level, _)| level < value).min(self.levels.len() - 1);
        let ((low, from), (high, to)) =
            (&self.levels[above.saturating_sub(1)], &self.levels[above]);
        self.height * (from + (to - from) * share(low, value, high))
    }
}

/// How far a value is on the way between two others.
fn share(low: &Rational, value: &Rational, high: &Rational) -> f64 {
    if low == high { 0.0 } else { ((value - low) / (high - low)).to_f64().value() }
}
