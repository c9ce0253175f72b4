//! Draws a diagnostic with the lines that it points at.

use ariadne::{Color, Config, Fmt, IndexType, Label, Report, ReportKind, Source};

use super::output::printable;
use super::path::name;
use crate::api::Location;
use crate::spec::{Diagnostic, FileId, Place, Severity, Spec};

/// Generated files have lines too long to draw, so their diagnostics get short excerpts.
const LONGEST_LINE: usize = 240;
const LONGEST_EXCERPT: usize = 100;

pub struct Drawer<'a> {
    spec: &'a Spec,
    coloured: bool,
    sources: Sources,
}

struct Sources(Vec<(String, Source)>);

impl<'a> Drawer<'a> {
    pub fn new(spec: &'a Spec, coloured: bool) -> Self {
        let sources = spec.files.iter().map(|file| {
            let text = printable(&file.document.rope().to_string());
            (printable(&name(file.path.as_deref())), Source::from(text))
        });
        Self { spec, coloured, sources: Sources(sources.collect()) }
    }

    pub fn draw(&mut self, diagnostic: &Diagnostic) -> String {
        let colour = match diagnostic.severity {
            Severity::Error => Color::Red,
            Severity::Warning => Color::Yellow,
            Severity::Information => Color::Blue,
        };
        let kind = format!("{}[{}]", severity_name(diagnostic.severity), diagnostic.code);
        let kind = kind.fg(self.coloured.then_some(colour));
        let heading = format!("{kind}: {}\n", printable(&diagnostic.message));
        let own =
            diagnostic.block.as_ref().map_or("here".to_owned(), |block| format!("in `{block}`"));
        let related = diagnostic.related.iter().map(|link| (link.place, link.message.as_str()));
        let labels = Vec::from_iter([(diagnostic.place, own.as_str())].into_iter().chain(related));
        let fixes = diagnostic.fixes.iter().map(|fix| printable(&fix.title));

        if labels.iter().all(|(place, _)| self.can_draw(*place)) {
            let span = |place: Place| (place.file, place.span.range());
            let config = Config::new().with_color(self.coloured).with_index_type(IndexType::Byte);
            let mut report =
                Report::build(ReportKind::Error, span(diagnostic.place)).with_config(config);
            let mut sorted = labels.clone();
            sorted.sort_by_key(|(place, _)| *place);
            for (place, text) in sorted {
                report.add_label(
                    Label::new(span(place)).with_message(printable(text)).with_color(colour),
                );
            }
            report.with_helps(fixes.clone());
            let mut drawn = Vec::new();
            if report.finish().write(&mut self.sources, &mut drawn).is_ok() {
                // Its own heading cannot have both a kind of ours and no colour.
                let drawn = String::from_utf8_lossy(&drawn);
                return heading
                    + &String::from_iter(
                        drawn.lines().skip(1).flat_map(|line| [line.trim_end(), "\n"]),
                    );
            }
        }
        let excerpts = labels.iter().map(|(place, text)| self.excerpt(*place, text));
        let lines = excerpts.chain(fixes.map(|fix| format!("  Help: {fix}\n")));
        heading + &printable(&String::from_iter(lines))
    }

    fn can_draw(&self, place: Place) -> bool {
        let (rope, at) = (self.spec.document(place.file).rope(), Location::of(self.spec, place));
        let short = |line: usize| rope.line(line - 1).len_chars() <= LONGEST_LINE;
        place.span.start < rope.len_bytes() && (at.line..=at.end_line).all(short)
    }

    fn excerpt(&self, place: Place, label: &str) -> String {
        let Location { line, column, .. } = Location::of(self.spec, place);
        let text = self.spec.document(place.file).rope().byte_slice(place.span.range());
        let shown =
            text.chars().take(LONGEST_EXCERPT).map(|c| if c.is_whitespace() { ' ' } else { c });
        let rest = if text.len_chars() > LONGEST_EXCERPT { "…" } else { "" };
        let file = &self.sources.0[place.file.0].0;
        format!("  {file}:{line}:{column}: {label}: {}{rest}", String::from_iter(shown))
            .trim_end_matches([' ', ':'])
            .to_owned()
            + "\n"
    }
}

/// These are also the levels of SARIF.
pub fn severity_name(severity: Severity) -> &'static str {
    match severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Information => "note",
    }
}

impl ariadne::Cache<FileId> for Sources {
    type Storage = String;

    fn fetch(&mut self, file: &FileId) -> Result<&Source, impl std::fmt::Debug> {
        Ok::<_, std::convert::Infallible>(&self.0[file.0].1)
    }

    fn display<'a>(&self, file: &'a FileId) -> Option<impl std::fmt::Display + 'a> {
        Some(self.0[file.0].0.clone())
    }
}
