//! The file that an import writes: its statements, comments and notes, and what it leaves out.

use std::collections::VecDeque;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::code::Code;
use super::lexer::Comment;
use super::names::{Names, legal};
use super::options::Options;
use super::refusal::{Refusal, Result, refuse, too_large};
use super::timing::Timing;
use crate::logic::Rational;
use crate::syntax::limits::MAX_FILE_BYTES;
use crate::syntax::{Span, Tool, line_ends, quote_name};

const NOTE_WIDTH: usize = 100;

/// Why stlr refused the translation of a statement in an earlier try, by the statement's start.
pub type Rejected = FxHashMap<usize, Refusal>;

pub struct Output<'a> {
    pub options: &'a Options,
    pub timing: Timing,
    source: &'a str,
    rejected: Rejected,
    comments: VecDeque<Comment<'a>>,
    /// How much of the source has been written out.
    position: usize,
    /// Declarations that the source does not have.
    additions: String,
    notes: IndexSet<String>,
    symbols: Names,
    blocks: Names,
    first_step: Option<Code>,
    work: usize,
    draft: Draft,
}

#[derive(Default)]
pub struct Draft {
    pub text: String,
    /// Where each statement starts in the text, and its place in the source.
    pub origins: Vec<(usize, Span)>,
    pub warnings: Vec<(Span, String)>,
    pub refusals: Vec<(Span, String)>,
}

impl Draft {
    /// The place in the source of the statement that has this offset in the text.
    pub fn origin(&self, offset: usize) -> Span {
        let after = self.origins.partition_point(|(start, _)| *start <= offset);
        self.origins[..after].last().map_or(Span::at(0), |(_, origin)| *origin)
    }

    /// Warns of the statement at an offset of the finished text, and adds that to its notes.
    pub fn warn(&mut self, offset: usize, message: &str) {
        self.warnings.push((self.origin(offset), message.to_owned()));
        let end_of_notes = self.text.find("\n\n").map_or(0, |gap| gap + 1);
        self.text.insert_str(end_of_notes, &wrapped("// -", &sentence(message)));
    }
}

impl<'a> Output<'a> {
    pub fn new(
        source: &'a str,
        comments: &[Comment<'a>],
        options: &'a Options,
        rejected: &Rejected,
    ) -> Self {
        Self {
            options,
            timing: Timing::default(),
            source,
            rejected: rejected.clone(),
            comments: comments.iter().copied().collect(),
            position: 0,
            additions: String::new(),
            notes: IndexSet::new(),
            symbols: Names::default(),
            blocks: Names::default(),
            first_step: None,
            work: 0,
            draft: Draft::default(),
        }
    }

    /// Records, at the head of the file, something that the translation assumed.
    pub fn note(&mut self, note: &str) {
        if !self.notes.contains(note) {
            self.notes.insert(note.to_owned());
        }
    }

    pub fn warn(&mut self, span: Span, message: String) {
        if self.notes.insert(sentence(&message)) {
            self.draft.warnings.push((span, message));
        }
    }

    /// Counts text that was made by repetition, so that no source takes long.
    pub fn spend(&mut self, bytes: usize, span: Span) -> Result<()> {
        self.work = self.work.saturating_add(bytes);
        if self.work > 4 * MAX_FILE_BYTES { too_large(span) } else { Ok(()) }
    }

    /// A new name for a signal or a definition, as like the source's as can be.
    pub fn symbol(&mut self, wanted: &str) -> String {
        let legal = legal(wanted);
        let is_renamed = legal != wanted;
        let name = self.symbols.unique(legal);
        if is_renamed {
            self.note(&format!("`{wanted}` is named `{name}` here."));
        }
        name
    }

    /// A new name for a block, as it is written.
    pub fn block_name(&mut self, wanted: &str) -> String {
        quote_name(&self.blocks.unique(wanted.to_owned()))
    }

    /// Declares something that the source does not.
    pub fn add(&mut self, declaration: &str) {
        self.additions += declaration;
        self.additions.push('\n');
    }

    pub fn include_patterns(&mut self) {
        self.additions.insert_str(0, "include \"std\"\n\n");
    }

    /// The name of a formula that holds at step 0 alone.
    pub fn first_step(&mut self) -> Code {
        if let Some(name) = &self.first_step {
            return name.clone();
        }
        let name = self.symbol("first_step");
        self.add(&format!("let {name} = not prev true"));
        self.first_step.insert(Code::proposition(&name)).clone()
    }

    /// The time, compared with a bound that is not negative, as a condition on the step.
    pub fn time_is(&mut self, relation: &str, bound: &Code) -> Code {
        let is_zero = bound.value.as_ref().is_some_and(Rational::is_zero);
        let ago = |code: Code, time: &str| code.under(&format!("once[{time}, {time}]"));
        match relation {
            "<" => self.time_is(">=", bound).negated(),
            "<=" if is_zero => self.first_step(),
            "<=" => self.time_is(">", bound).negated(),
            "!=" => self.time_is("==", bound).negated(),
            "==" if is_zero => self.first_step(),
            "==" => ago(self.first_step(), &bound.text),
            ">" if is_zero => self.first_step().negated(),
            ">" => ago(self.first_step().negated(), &bound.text),
            _ => ago(Code::truth(true), &bound.text),
        }
    }

    /// Registers a bound that is a time, which the step must fit, and returns its text.
    pub fn duration(&mut self, bound: Code, span: Span) -> Result<String> {
        match bound.value {
            Some(seconds) if seconds >= Rational::ZERO => {
                self.timing.durations.push((seconds, span))
            }
            Some(_) => return refuse(span, "a bound cannot be negative; make it zero or more"),
            None => return refuse(span, "a bound must be constant; write a number"),
        }
        Ok(bound.text)
    }

    /// Registers something that has no bound, and returns the bound that stands for that.
    pub fn unbounded(&mut self, span: Span) -> &'static str {
        self.timing.endless.get_or_insert(span);
        if self.options.horizon.is_some() { "horizon" } else { "inf" }
    }

    /// Writes the definition of a new name, and returns the name.
    pub fn define(&mut self, wanted: &str, code: &Code, origin: Span) -> Result<Code> {
        let (name, keyword) =
            (self.symbol(wanted), if code.value.is_some() { "const" } else { "let" });
        self.statement(origin, &format!("{keyword} {name} = {}", code.text))?;
        Ok(code.named(&name))
    }

    pub fn requirement(&mut self, wanted: &str, code: &Code, origin: Span) -> Result<()> {
        let name = self.block_name(wanted);
        self.statement(origin, &format!("requirement {name} {{ {} }}", code.text))
    }

    /// Keeps, as a comment, a line of the source that constrains nothing.
    pub fn remark(&mut self, origin: Span) -> Result<()> {
        let words: Vec<&str> = self.source[origin.range()].split_whitespace().collect();
        self.statement(origin, &format!("// {}", words.join(" ")))
    }

    /// Writes a line, after the comments that come before its end in the source.
    pub fn statement(&mut self, origin: Span, text: &str) -> Result<()> {
        self.admit(origin, text)?;
        self.comments_before(origin.end);
        self.start_line(origin);
        self.append(origin, text);
        Ok(())
    }

    /// Refuses a statement that is not to be written.
    pub fn admit(&self, origin: Span, text: &str) -> Result<()> {
        match self.rejected.get(&origin.start) {
            Some(refusal) => Err(refusal.clone()),
            None if self.draft.text.len() + text.len() > MAX_FILE_BYTES => too_large(origin),
            None => Ok(()),
        }
    }

    /// Writes text just as it is given.
    pub fn append(&mut self, origin: Span, text: &str) {
        self.draft.origins.push((self.draft.text.len(), origin));
        self.draft.text += text;
    }

    /// Keeps a statement that cannot be translated as a comment.
    pub fn leave_out(&mut self, origin: Span, refusal: Refusal) {
        self.comments_before(origin.start);
        while self.comments.front().is_some_and(|comment| comment.span.start < origin.end) {
            self.comments.pop_front();
        }
        self.start_line(origin);
        let lines =
            self.source[origin.range()].split(['\n', '\r']).filter(|line| !line.trim().is_empty());
        let comment = String::from_iter(lines.map(|line| format!("// {}\n", line.trim_end())));
        self.keep_as_comment(origin, &comment, refusal);
    }

    /// Writes why something is refused, and then the comment that stands for it.
    pub fn keep_as_comment(&mut self, origin: Span, comment: &str, refusal: Refusal) {
        let reasons = IndexSet::<&str>::from_iter(refusal.0.iter().map(|(_, why)| &**why));
        let reasons = reasons.iter().map(|why| wrapped("//", &format!("Left out: {why}.")));
        self.append(origin, (String::from_iter(reasons) + comment).trim_end());
        self.draft.refusals.extend(refusal.0);
    }

    fn comments_before(&mut self, end: usize) {
        while let Some(comment) = self.comments.front().copied().filter(|c| c.span.start < end) {
            self.comments.pop_front();
            let gap = self.source.get(self.position..comment.span.start);
            let trails = self.position > 0 && gap.is_some_and(|gap| line_ends(gap) == 0);
            let is_block = comment.is_block;
            let lines = comment.text.split(['\n', '\r']).map(|line| match is_block {
                true => line.trim().trim_start_matches('*').trim(),
                false => line.strip_prefix(' ').unwrap_or(line).trim_end(),
            });
            for (index, line) in lines.filter(|line| !(is_block && line.is_empty())).enumerate() {
                if !(trails && index == 0) {
                    self.start_line(comment.span);
                }
                self.draft.text += &format!(" // {line}");
            }
            self.position = self.position.max(comment.span.end);
        }
    }

    /// Keeps a blank line that the source has before this span.
    fn start_line(&mut self, next: Span) {
        let gap = self.source.get(self.position..next.start).unwrap_or_default();
        self.draft.text += if line_ends(gap) > 1 { "\n\n" } else { "\n" };
        self.position = self.position.max(next.end);
    }

    /// Puts the notes, the settings and the added declarations above the statements.
    pub fn finish(mut self, tool: Tool) -> Result<Draft> {
        self.comments_before(usize::MAX);
        let settings = match std::mem::take(&mut self.timing).settle(tool, self.options) {
            Ok(settings) => settings,
            Err(Refusal(places)) => return Err(Refusal([self.draft.refusals, places].concat())),
        };
        if let Some((span, guess)) = settings.warning {
            self.warn(span, guess);
        }
        self.notes.extend(settings.notes);
        if !self.draft.refusals.is_empty() {
            self.note(
                "What could not be translated is kept below in comments, and no verdict takes it \
                 into account.",
            );
        }
        let mut head = format!("// Imported from {}.\n", tool.name());
        self.notes.iter().for_each(|note| head += &wrapped("// -", note));
        head += &format!("\n{}\n{}\n", settings.text, self.additions);
        self.draft.origins.iter_mut().for_each(|(start, _)| *start += head.len());
        Ok(Draft { text: head + &self.draft.text, ..self.draft })
    }
}

fn sentence(message: &str) -> String {
    let (first, rest) = message.split_at(message.chars().next().map_or(0, char::len_utf8));
    format!("{}{rest}.", first.to_uppercase())
}

/// A paragraph in comment lines. The first starts with `mark`, and the others line up with it.
pub fn wrapped(mark: &str, paragraph: &str) -> String {
    let (mut text, mut line) = (String::new(), mark.to_owned());
    for word in paragraph.split_whitespace() {
        if line.len() > mark.len() && line.chars().count() + word.chars().count() >= NOTE_WIDTH {
            text += &(std::mem::replace(&mut line, mark.replace('-', " ")) + "\n");
        }
        line = line + " " + word;
    }
    text + &line + "\n"
}
