//! The file that an import writes: its names, comments, notes, step and horizon.

use std::collections::VecDeque;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::code::{Code, too_large};
use super::lexer::Comment;
use super::{CODE, Horizon, Imported, Result, Timing, place, refuse};
use crate::logic::Rational;
use crate::spec::{Diagnostic, Disk, Spec};
use crate::syntax::limits::{MAX_FILE_BYTES, has_too_many_digits};
use crate::syntax::{
    Dialect, Document, Span, Tool, Unit, common_step, format, is_name, line_ends, quote_name,
};

const NOTE_WIDTH: usize = 100;

pub struct Output<'a> {
    source: &'a str,
    comments: VecDeque<Comment<'a>>,
    /// How much of the source has been written out.
    position: usize,
    body: String,
    /// Where each statement starts in the body, and its place in the source.
    origins: Vec<(usize, Span)>,
    /// Declarations that the source does not have.
    additions: String,
    notes: IndexSet<String>,
    warnings: Vec<Diagnostic>,
    /// For names of symbols and of blocks, how many times each was wanted.
    taken: [FxHashMap<String, usize>; 2],
    /// Every bound that is a time, in seconds.
    durations: Vec<(Rational, Span)>,
    needs_horizon: Option<Span>,
    work: usize,
}

impl<'a> Output<'a> {
    pub fn new(source: &'a str, comments: &[Comment<'a>]) -> Self {
        Self {
            source,
            comments: comments.iter().copied().collect(),
            position: 0,
            body: String::new(),
            origins: Vec::new(),
            additions: String::new(),
            notes: IndexSet::new(),
            warnings: Vec::new(),
            taken: Default::default(),
            durations: Vec::new(),
            needs_horizon: None,
            work: 0,
        }
    }

    /// Records, at the head of the file, something that the translation assumed.
    pub fn note(&mut self, note: &str) {
        if !self.notes.contains(note) {
            self.notes.insert(note.to_owned());
        }
    }

    pub fn warn(&mut self, span: Span, message: String) {
        self.note(&format!("{message}."));
        self.warnings.push(Diagnostic::warning(CODE, place(span), message));
    }

    /// Counts text that was made by repetition, so that no source takes long.
    pub fn spend(&mut self, bytes: usize, span: Span) -> Result<()> {
        self.work = self.work.saturating_add(bytes);
        if self.work > 4 * MAX_FILE_BYTES { too_large(span) } else { Ok(()) }
    }

    /// A new name for a signal or a definition, as like the source's as can be.
    pub fn symbol(&mut self, wanted: &str) -> String {
        let is_legal = |c: &char| is_name(&format!("_{c}"));
        let mut name: String =
            wanted.chars().map(|c| Some(c).filter(is_legal).unwrap_or('_')).collect();
        if !is_name(&name) || name == "horizon" {
            name = if is_name(&format!("{name}_")) { name + "_" } else { format!("_{name}") };
        }
        let name = unique(&mut self.taken[0], name);
        if !is_name(wanted) || wanted == "horizon" {
            self.note(&format!("`{wanted}` is named `{name}` here."));
        }
        name
    }

    /// Declares something that the source does not.
    pub fn add(&mut self, declaration: &str) {
        self.additions += declaration;
        self.additions.push('\n');
    }

    /// Registers a bound that is a time, which the step must fit, and returns its text.
    pub fn duration(&mut self, bound: Code, span: Span) -> Result<String> {
        match bound.value {
            Some(seconds) if seconds >= Rational::ZERO => self.durations.push((seconds, span)),
            Some(_) => return refuse(span, "a bound cannot be negative; make it zero or more"),
            None => return refuse(span, "a bound must be constant; write a number"),
        }
        Ok(bound.text)
    }

    /// Registers something that reaches to the horizon.
    pub fn unbounded(&mut self, span: Span) {
        self.needs_horizon.get_or_insert(span);
    }

    /// Writes the definition of a new name, and returns the name.
    pub fn define(&mut self, wanted: &str, code: &Code, origin: Span) -> Result<Code> {
        let (name, keyword) =
            (self.symbol(wanted), if code.value.is_some() { "const" } else { "let" });
        self.statement(origin, &format!("{keyword} {name} = {}", code.text))?;
        Ok(code.named(&name))
    }

    pub fn requirement(&mut self, wanted: &str, code: &Code, origin: Span) -> Result<()> {
        let name = quote_name(&unique(&mut self.taken[1], wanted.to_owned()));
        self.statement(origin, &format!("requirement {name} {{ {} }}", code.text))
    }

    /// Keeps, as a comment, a line of the source that constrains nothing.
    pub fn remark(&mut self, origin: Span) -> Result<()> {
        let words: Vec<&str> = self.source[origin.range()].split_whitespace().collect();
        self.statement(origin, &format!("// {}", words.join(" ")))
    }

    /// Writes a line, after the comments that come before its end in the source.
    pub fn statement(&mut self, origin: Span, text: &str) -> Result<()> {
        self.comments_before(origin.end);
        self.start_line(origin);
        self.origins.push((self.body.len(), origin));
        self.body += text;
        if self.body.len() > MAX_FILE_BYTES { too_large(origin) } else { Ok(()) }
    }

    fn comments_before(&mut self, end: usize) {
        while let Some(comment) = self.comments.front().copied().filter(|c| c.span.start < end) {
            self.comments.pop_front();
            let gap = self.source.get(self.position..comment.span.start);
            let trails = self.position > 0 && gap.is_some_and(|gap| line_ends(gap) == 0);
            let is_block = self.source[comment.span.range()].starts_with("/*");
            let lines = comment.text.split(['\n', '\r']).map(|line| match is_block {
                true => line.trim().trim_start_matches('*').trim(),
                false => line.strip_prefix(' ').unwrap_or(line).trim_end(),
            });
            for (index, line) in lines.filter(|line| !(is_block && line.is_empty())).enumerate() {
                if !(trails && index == 0) {
                    self.start_line(comment.span);
                }
                self.body += &format!(" // {line}");
            }
            self.position = self.position.max(comment.span.end);
        }
    }

    /// Keeps a blank line that the source has before this span.
    fn start_line(&mut self, next: Span) {
        let gap = self.source.get(self.position..next.start).unwrap_or_default();
        self.body += if line_ends(gap) > 1 { "\n\n" } else { "\n" };
        self.position = self.position.max(next.end);
    }

    pub fn finish(mut self, tool: Tool, timing: &Timing) -> Result<Imported> {
        self.comments_before(usize::MAX);
        let step = self.step(tool, timing)?;
        let settings = step.iter().map(|step| format!("step {}\n", Unit::describe(step)));
        let settings = settings.collect::<String>() + &self.horizon(tool, timing, step)?;
        let mut head = format!("// Imported from {}.\n", tool.name());
        self.notes.iter().for_each(|note| head += &wrapped(note));
        head += &format!("\n{settings}\n{}\n", self.additions);

        let document = Document::new(&(head.clone() + &self.body), Dialect::Stlr);
        let spec = Spec::new(None, document.clone(), &Disk);
        if let Some(error) = spec.diagnostics.into_iter().find(Diagnostic::is_error) {
            let offset = error.place.span.start;
            let origin = self.origins.iter().rfind(|(start, _)| head.len() + start <= offset);
            return refuse(origin.map_or(Span::at(0), |(_, origin)| *origin), error.message);
        }
        if spec.blocks.is_empty() {
            return refuse(Span::at(0), format!("this has no {} formula; add one", tool.name()));
        }
        Ok(Imported { text: format(&document).unwrap_or_default(), warnings: self.warnings })
    }

    fn step(&mut self, tool: Tool, timing: &Timing) -> Result<Option<Rational>> {
        if let Some(Horizon::Seconds(seconds)) = &timing.horizon {
            self.durations.push((seconds.clone(), self.needs_horizon.unwrap_or_default()));
        }
        // RTAMT samples every second unless it is told otherwise; Breach has no step of its own.
        let longest = match (&timing.step, tool) {
            (Some(step), _) => step.clone(),
            (None, Tool::C2po) if self.durations.is_empty() => return Ok(None),
            (None, Tool::C2po) => {
                let message = "C2PO counts steps; give `--horizon` in steps, or add `--step`";
                return refuse(self.durations[0].1, message);
            }
            (None, Tool::Rtamt) => Rational::ONE,
            (None, Tool::Breach) => {
                let mut durations = self.durations.iter().map(|(seconds, _)| seconds);
                durations.find(|seconds| !seconds.is_zero()).cloned().unwrap_or(Rational::ONE)
            }
        };
        let mut fitting = longest.clone();
        for (seconds, span) in &self.durations {
            fitting = common_step(&fitting, seconds);
            if has_too_many_digits(&fitting) {
                return refuse(*span, "no step fits this bound and the others; round them");
            }
        }
        let step = Unit::describe(&fitting);
        let misfit = self.durations.iter().find(|(seconds, _)| !(seconds / &longest).is_int());
        match (&timing.step, misfit, tool) {
            (Some(given), Some((seconds, span)), _) => {
                let (seconds, given) = (Unit::describe(seconds), Unit::describe(given));
                let message = format!(
                    "{seconds} falls between two steps of {given}; `--step {step}` would fit"
                );
                return refuse(*span, message);
            }
            (Some(_), ..) => {}
            (None, None, Tool::Rtamt) => {
                self.note("The step is RTAMT's default period; `--step` sets another.");
            }
            (None, ..) => self.note(&format!(
                "A step of {step} is assumed, since it fits every bound; `--step` sets another."
            )),
        }
        Ok(Some(fitting))
    }

    fn horizon(&mut self, tool: Tool, timing: &Timing, step: Option<Rational>) -> Result<String> {
        let (meaning, lack) = match tool {
            Tool::C2po => (
                "The horizon stands for the mission time `M`, and each specification is checked \
                 at every step up to it.",
                "this is checked at every step of a mission whose length the file does not give",
            ),
            _ => (
                "An operator with no bound reaches as far as the horizon, and no further.",
                "this operator has no bound, and stlr's operators are bounded",
            ),
        };
        let horizon = match (&timing.horizon, self.needs_horizon) {
            (Some(Horizon::Steps(steps)), _) => match step {
                Some(step) => format!(
                    "{steps} // steps, which is {}",
                    Unit::describe(&(step * Rational::from(*steps)))
                ),
                None => steps.to_string(),
            },
            (Some(Horizon::Seconds(seconds)), _) => Unit::describe(seconds),
            (None, None) => return Ok(String::new()),
            (None, Some(span)) => {
                return refuse(
                    span,
                    format!("{lack}; give a horizon, such as `--horizon 100` steps"),
                );
            }
        };
        if self.needs_horizon.is_some() {
            self.note(meaning);
        }
        Ok(format!("horizon {horizon}\n"))
    }
}

/// The name, with a number after it if it is taken.
fn unique(taken: &mut FxHashMap<String, usize>, name: String) -> String {
    loop {
        let count = taken.entry(name.clone()).or_default();
        *count += 1;
        if *count == 1 {
            return name;
        }
        let numbered = format!("{name}_{count}");
        if !taken.contains_key(&numbered) {
            taken.insert(numbered.clone(), 1);
            return numbered;
        }
    }
}

/// A note as an entry of a list, in comment lines.
fn wrapped(note: &str) -> String {
    let (mut text, mut line) = (String::new(), "// -".to_owned());
    for word in note.split_whitespace() {
        if line.len() + word.len() >= NOTE_WIDTH {
            text += &std::mem::replace(&mut line, "\n//  ".to_owned());
        }
        line = line + " " + word;
    }
    text + &line + "\n"
}
