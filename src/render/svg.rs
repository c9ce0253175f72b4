//! A timing diagram as a picture.
//!
//! It paints its own background, so it is readable whichever palette the viewer picks.

use unicode_width::UnicodeWidthStr;

use super::thresholds::thresholds;
use super::timeline::Timeline;
use super::{Size, clipped, short_value};
use crate::analysis::{Event, Example};
use crate::logic::{Rational, Sort, Step, Var};

const STYLE: &str = "\
text{font:12px ui-monospace,Menlo,Consolas,'DejaVu Sans Mono',monospace;fill:var(--ink)}\
svg{--paper:#fff;--ink:#1f2328;--faint:#59636e;--grid:#d8dee4;--wave:#0b62c4;--limit:#9a5b00;\
--trigger:#8250df;--response:#1a7f37;--violation:#cf222e}\
path{fill:none}.paper{fill:var(--paper)}.grid{stroke:var(--grid)}.axis{stroke:var(--faint)}\
.faint{fill:var(--faint)}.wave{stroke:var(--wave);stroke-width:2;stroke-linejoin:round}\
.high,.band{fill:var(--wave);fill-opacity:.16}.band{stroke:var(--wave)}\
.value{stroke:var(--paper);stroke-width:3;paint-order:stroke}\
path.limit{stroke:var(--limit);stroke-dasharray:4 3}text.limit{fill:var(--limit)}\
path.mark{stroke:var(--event);stroke-width:1.5;stroke-dasharray:2 2}text.mark{fill:var(--event)}\
.trigger{--event:var(--trigger)}.response{--event:var(--response)}\
.violation{--event:var(--violation)}";

const DARK: &str = "\
svg{--paper:#1f1f1f;--ink:#e6edf3;--faint:#a5adb7;--grid:#3d444d;--wave:#62b0ff;--limit:#e3b341;\
--trigger:#d2a8ff;--response:#56d364;--violation:#ff7b72}";

/// The advance of one character of the font, and the height of one line.
const CHARACTER: f64 = 7.3;
const LINE: f64 = 16.0;
const LANE: f64 = 28.0;
const PADDING: f64 = 8.0;
const NAME_COLUMNS: usize = 26;
const LIMIT_COLUMNS: f64 = 7.0;
const NARROWEST_SEGMENT: f64 = 14.0;
const ROOMY_SEGMENT: f64 = 80.0;
const NARROWEST_PICTURE: f64 = 440.0;
const MOST_THRESHOLDS: usize = 6;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Theme {
    /// Whichever the viewer's system prefers.
    #[default]
    System,
    Light,
    Dark,
}

pub fn svg(example: &Example, size: Size) -> String {
    themed_svg(example, size, Theme::System)
}

pub fn themed_svg(example: &Example, size: Size, theme: Theme) -> String {
    // An editor's hover is 750 pixels wide and holds 100,000 characters.
    let (timeline, widest) = match size {
        Size::Hover => (Timeline::new(example, 12, 16), 680.0),
        Size::Page => (Timeline::new(example, usize::MAX, 48), 1200.0),
    };
    let names = timeline.lanes.iter().map(|var| var.name.width().min(NAME_COLUMNS));
    let left = 2.0 * PADDING + CHARACTER * names.fold(4, usize::max) as f64;
    // A simple signal gets a narrow picture, which fits beside the text without shrinking.
    let needed = left + ROOMY_SEGMENT * (timeline.starts.len() + 1) as f64;
    let notes = timeline.notes.iter().map(|note| extent(note) + 2.0 * PADDING);
    let width = notes.fold(needed, f64::max).ceil().clamp(NARROWEST_PICTURE, widest);
    let right = width - PADDING - CHARACTER * LIMIT_COLUMNS;
    let (borders, to_scale) = borders(&timeline.lengths(), left, right);
    let steps = timeline.starts.iter().copied().chain([timeline.end]);
    let mut canvas = Canvas {
        example,
        borders: steps.zip(borders).collect(),
        left,
        right,
        top: PADDING,
        body: String::new(),
    };

    let marks = canvas.mark_labels();
    let lanes_top = canvas.top;
    for var in &timeline.lanes {
        canvas.lane(var);
    }
    let mut behind = String::new();
    for (_, x) in &canvas.borders {
        behind += &path("grid", &format!("M{x:.1} {lanes_top}V{}", canvas.top));
    }
    for (class, x, y) in marks {
        behind += &path(&class, &format!("M{x:.1} {y}V{}", canvas.top));
    }
    canvas.axis();
    let shortened = "Long stretches with no change are shortened.".to_owned();
    for note in timeline.notes.iter().chain((!to_scale).then_some(&shortened)) {
        canvas.top += LINE;
        canvas.label("faint", PADDING, canvas.top, note);
    }

    let palette = match theme {
        Theme::System => format!("@media(prefers-color-scheme:dark){{{DARK}}}"),
        Theme::Light => String::new(),
        Theme::Dark => DARK.to_owned(),
    };
    let (height, body) = (canvas.top + PADDING, canvas.body);
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {width} {height}\" role=\"img\"><title>An example signal</title>\
         <style>{STYLE}{palette}</style>\n<rect class=\"paper\" fill=\"#fff\" width=\"100%\" \
         height=\"100%\" rx=\"4\"/>\n{behind}{body}</svg>\n"
    )
}

/// Where each segment starts and the last one ends, and whether that is to scale. If a short
/// segment would vanish, widths grow with the logarithm of the length instead.
fn borders(lengths: &[Step], left: f64, right: f64) -> (Vec<f64>, bool) {
    let mut weights = Vec::from_iter(lengths.iter().map(|length| *length as f64));
    let scale = |weights: &[f64]| (right - left) / weights.iter().sum::<f64>();
    let shortest = weights.iter().copied().fold(f64::INFINITY, f64::min);
    let even = weights.iter().all(|weight| *weight <= 2.0 * shortest);
    let to_scale = even || shortest * scale(&weights) >= NARROWEST_SEGMENT;
    if !to_scale {
        weights.iter_mut().for_each(|weight| *weight = 2.0 + (*weight / shortest).ln().min(4.0));
    }
    let (scale, mut x) = (scale(&weights), left);
    let ends = weights.iter().map(|weight| {
        x += weight * scale;
        x
    });
    ([left].into_iter().chain(ends).collect(), to_scale)
}

/// A stretch of one lane with one value.
struct Run {
    from: f64,
    to: f64,
    value: Rational,
}

struct Canvas<'a> {
    example: &'a Example,
    /// The step and the position at which each segment starts, and at which the last one ends.
    borders: Vec<(Step, f64)>,
    left: f64,
    right: f64,
    /// Where the next row goes.
    top: f64,
    body: String,
}

impl Canvas<'_> {
    /// Writes the marks on as few lines as they fit. Returns each pointer's style and start.
    fn mark_labels(&mut self) -> Vec<(String, f64, f64)> {
        let (mut pointers, mut free) = (Vec::new(), f64::INFINITY);
        for mark in &self.example.marks {
            let segments = &self.borders[..self.borders.len() - 1];
            let Some(&(_, x)) = segments.iter().find(|(step, _)| *step == mark.step) else {
                continue;
            };
            let class = match mark.event {
                Event::Trigger => "mark trigger",
                Event::Response | Event::Goal => "mark response",
                Event::Violation => "mark violation",
            };
            let text = format!("{} at {}", mark.event, self.example.clock.at(mark.step));
            let start =
                if x + extent(&text) < self.right { x + 5.0 } else { x - 5.0 - extent(&text) };
            if start.min(x) < free {
                self.top += LINE;
            }
            free = x.max(start + extent(&text)) + CHARACTER;
            self.label(&format!("{class} value"), start, self.top - 5.0, &text);
            pointers.push((class.to_owned(), x, self.top - LINE));
        }
        pointers
    }

    fn lane(&mut self, var: &Var) {
        let track = self.example.signal.track(var);
        let mut runs: Vec<Run> = Vec::new();
        for pair in self.borders.windows(2) {
            let ((step, from), (_, to)) = (pair[0], pair[1]);
            match runs.last_mut() {
                Some(last) if last.value == track.at(step) => last.to = to,
                _ => runs.push(Run { from, to, value: track.at(step) }),
            }
        }
        let height = match var.sort {
            Sort::Bool => self.digital(&runs),
            Sort::Enum(_) => self.bands(var, &runs),
            Sort::Int | Sort::Real => self.plot(var, &runs),
        };
        let name = clipped(&var.name, NAME_COLUMNS);
        self.label("name", PADDING, self.top + height / 2.0 + 4.0, &name);
        self.top += height;
    }

    fn digital(&mut self, runs: &[Run]) -> f64 {
        let (high, low) = (self.top + 6.0, self.top + 22.0);
        for run in runs.iter().filter(|run| !run.value.is_zero()) {
            self.rectangle("high", run, high, low - high);
        }
        self.wave(runs, |value| if value.is_zero() { low } else { high });
        if let Some(last) = runs.last() {
            let level = (!last.value.is_zero()).to_string();
            self.label("faint", self.right + 5.0, self.top + 18.0, &level);
        }
        LANE
    }

    fn bands(&mut self, var: &Var, runs: &[Run]) -> f64 {
        for run in runs {
            self.rectangle("band", run, self.top + 5.0, 18.0);
            let room = ((run.to - run.from - 3.0) / CHARACTER).max(1.0) as usize;
            let text = clipped(&short_value(var, &run.value), room);
            self.label("name", run.from + 3.0, self.top + 18.0, &text);
        }
        LANE
    }

    /// Values are spaced by rank and not by size, so each is clearly on one side of a threshold.
    fn plot(&mut self, var: &Var, runs: &[Run]) -> f64 {
        let limits = self.example.subject.iter().flat_map(|formula| thresholds(formula, var));
        let limits = Vec::from_iter(limits.take(MOST_THRESHOLDS));
        let mut levels = Vec::from_iter(runs.iter().map(|run| &run.value).chain(&limits));
        levels.sort_unstable();
        levels.dedup();
        let gaps = (levels.len() - 1) as f64;
        let range = (gaps * LINE).min(5.0 * LINE);
        let bottom = self.top + LINE + 4.0 + range;
        let y = |value: &Rational| {
            bottom - levels.partition_point(|level| *level < value) as f64 * range / gaps.max(1.0)
        };

        for limit in &limits {
            self.body +=
                &path("limit", &format!("M{:.1} {:.1}H{:.1}", self.left, y(limit), self.right));
            let text = short_value(var, limit);
            let overhang = (extent(&text) - LIMIT_COLUMNS * CHARACTER).max(0.0);
            self.label("limit value", self.right + 5.0 - overhang, y(limit) + 4.0, &text);
        }
        self.wave(runs, y);
        // A number that is cut short misleads, so it runs over, and what it would cover is skipped.
        let mut taken: Vec<(f64, f64)> = Vec::new();
        for run in runs {
            let (text, height) = (short_value(var, &run.value), y(&run.value) - 4.0);
            if taken.iter().all(|(end, other)| *end <= run.from || (other - height).abs() > 11.0) {
                self.label("value", run.from + 3.0, height, &text);
                taken.push((run.from + extent(&text) + 3.0, height));
            }
        }
        range + LINE + 10.0
    }

    fn wave(&mut self, runs: &[Run], y: impl Fn(&Rational) -> f64) {
        let mut data = format!("M{:.1} {:.1}", self.left, y(&runs[0].value));
        for run in runs {
            data += &format!("V{:.1}H{:.1}", y(&run.value), run.to);
        }
        self.body += &path("wave", &data);
    }

    /// Labels the borders of the segments, as many as have room.
    fn axis(&mut self) {
        let clock = &self.example.clock;
        let mut ticks = format!("M{:.1} {}H{:.1}", self.left, self.top, self.right);
        self.label("faint", PADDING, self.top + 17.0, clock.axis_name());
        let mut labels = self.borders.clone();
        // The picture ends with its last step, which reads better than the one after it.
        if let Some((end, _)) = labels.pop()
            && labels.last().is_some_and(|(last, _)| *last < end - 1)
        {
            labels.push((end - 1, self.right));
        }
        let after_name = PADDING + extent(clock.axis_name()) + CHARACTER;
        let mut free = 0.0;
        for (step, x) in labels {
            let text = clock.label(step);
            let start = (x - extent(&text) / 2.0).max(after_name);
            if start >= free {
                ticks += &format!("M{x:.1} {}v4", self.top);
                self.label("name", start, self.top + 17.0, &text);
                free = start + extent(&text) + CHARACTER;
            }
        }
        self.body += &path("axis", &ticks);
        self.top += 20.0;
    }

    fn rectangle(&mut self, class: &str, run: &Run, y: f64, height: f64) {
        let (x, width) = (run.from, run.to - run.from);
        self.body += &format!(
            "<rect class=\"{class}\" x=\"{x:.1}\" y=\"{y}\" width=\"{width:.1}\" height=\"{height}\"/>\n"
        );
    }

    fn label(&mut self, class: &str, x: f64, y: f64, text: &str) {
        let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        self.body += &format!("<text class=\"{class}\" x=\"{x:.1}\" y=\"{y:.1}\">{text}</text>\n");
    }
}

fn path(class: &str, data: &str) -> String {
    format!("<path class=\"{class}\" d=\"{data}\"/>\n")
}

fn extent(text: &str) -> f64 {
    text.width() as f64 * CHARACTER
}
