//! SVG elements, and the document around them.
//!
//! A picture paints its own background, so it is readable whichever palette the viewer picks.

use unicode_width::UnicodeWidthStr;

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
.violation{--event:var(--violation)}\
rect.loop{fill:var(--faint);fill-opacity:.1}path.loop{stroke:var(--ink);stroke-width:1.5}\
path.gap{stroke:var(--faint);stroke-width:2;stroke-dasharray:2 4}\
path.fold{stroke:var(--ink)}path.bare{stroke:var(--paper);stroke-width:3}\
path.arrow{stroke:var(--wave)}.unreached{fill:none;stroke:var(--faint);stroke-dasharray:3 3}.idle{opacity:.4}";

const DARK: &str = "\
svg{--paper:#1f1f1f;--ink:#e6edf3;--faint:#a5adb7;--grid:#3d444d;--wave:#62b0ff;--limit:#e3b341;\
--trigger:#d2a8ff;--response:#56d364;--violation:#ff7b72}";

/// The advance of one character of the font, and the height of one line.
pub const CHARACTER: f64 = 7.3;
pub const LINE: f64 = 16.0;
pub const PADDING: f64 = 8.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Theme {
    /// Whichever the viewer's system prefers.
    #[default]
    System,
    Light,
    Dark,
}

/// What is drawn later covers what was drawn before.
#[derive(Default)]
pub struct Canvas(String);

impl Canvas {
    pub fn path(&mut self, class: &str, data: &str) {
        self.0 += &format!("<path class=\"{class}\" d=\"{data}\"/>\n");
    }

    pub fn rectangle(&mut self, class: &str, [x, y]: [f64; 2], [width, height]: [f64; 2]) {
        self.0 += &format!(
            "<rect class=\"{class}\" x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" height=\"{height:.1}\"/>\n"
        );
    }

    pub fn label(&mut self, class: &str, x: f64, y: f64, text: &str) {
        let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        self.0 += &format!("<text class=\"{class}\" x=\"{x:.1}\" y=\"{y:.1}\">{text}</text>\n");
    }

    pub fn cover_with(&mut self, other: Self) {
        self.0 += &other.0;
    }

    pub fn document(self, title: &'static str, [width, height]: [f64; 2], theme: Theme) -> String {
        let palette = match theme {
            Theme::System => format!("@media(prefers-color-scheme:dark){{{DARK}}}"),
            Theme::Light => String::new(),
            Theme::Dark => DARK.to_owned(),
        };
        let (width, height) = (width.ceil(), height.ceil());
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" role=\"img\"><title>{title}</title>\
             <style>{STYLE}{palette}</style>\n<rect class=\"paper\" fill=\"#fff\" width=\"100%\" \
             height=\"100%\" rx=\"4\"/>\n{}</svg>\n",
            self.0
        )
    }
}

pub fn extent(text: &str) -> f64 {
    text.width() as f64 * CHARACTER
}
