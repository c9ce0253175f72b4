//! The formatter. It changes only the space between tokens, and keeps the author's line breaks.

use unicode_width::UnicodeWidthStr;

use super::ast::Statement;
use super::item::line_ends;
use super::{Document, Item, Particle, Prefix, Token, TokenKind as Kind};

const WIDTH: usize = 100;
const INDENT: usize = 4;

/// Lines that are broken deeper in brackets than this would be mostly indentation.
const DEEPEST_BREAK: usize = 8;

/// The document's text, formatted; none if it has a syntax error.
pub fn format(document: &Document) -> Option<String> {
    if document.errors().next().is_some() {
        return None;
    }
    let text = lay_out(document);
    // Space can decide what a word is, so the result is read again before it is trusted.
    let is_same = says(document).eq(says(&Document::new(&text, document.dialect())));
    Some(if is_same { text } else { document.rope().to_string() })
}

/// Every token, and whether it starts an item.
fn says(document: &Document) -> impl Iterator<Item = (bool, Kind, &str)> {
    document.items().iter().flat_map(|item| {
        let tokens = item.tokens.iter().enumerate();
        tokens.map(|(index, token)| (index == 0, token.kind, spelling(item, token)))
    })
}

fn spelling<'a>(item: &'a Item, token: &Token) -> &'a str {
    item.text[token.span.range()].trim_end()
}

pub(super) fn lay_out(document: &Document) -> String {
    let (mut text, ending) = (String::new(), document.line_ending());
    for item in document.items() {
        // Other tools read a plain file one line at a time.
        let wraps = !document.dialect().is_plain();
        for (after_blank, line) in Layout::new(item).lines(wraps) {
            if after_blank && !text.is_empty() {
                text += ending;
            }
            text += &line;
            text += ending;
        }
    }
    text
}

struct Layout<'a> {
    item: &'a Item,
    words: Vec<Word<'a>>,
    /// The indices of a block's braces.
    body: Option<(usize, usize)>,
}

struct Word<'a> {
    text: &'a str,
    kind: Kind,
    starts_line: bool,
    after_blank: bool,
    after_space: bool,
    /// How many brackets are open before it.
    depth: usize,
}

impl<'a> Layout<'a> {
    fn new(item: &'a Item) -> Self {
        let position = |kind| item.tokens.iter().position(|token| token.kind == kind);
        let is_block = matches!(item.statement, Some(Statement::Block { .. }));
        let body = position(Kind::OpenBrace).zip(position(Kind::CloseBrace)).filter(|_| is_block);
        let mut layout = Self { item, words: Vec::with_capacity(item.tokens.len()), body };
        layout.read_words();
        if let Some((open, close)) = body {
            layout.words[open].starts_line &= layout.words[open - 1].kind.is_comment();
            if layout.words[open + 1..=close].iter().any(|word| word.starts_line) {
                layout.open_body();
            }
        }
        layout
    }

    fn read_words(&mut self) {
        let tokens = &self.item.tokens;
        let keyword = tokens.iter().position(|token| matches!(token.kind, Kind::Keyword(_)));
        let (mut depth, mut end, mut last_code, mut glued) = (0, 0, None::<Kind>, false);
        for (index, token) in tokens.iter().enumerate() {
            let (kind, text) = (token.kind, spelling(self.item, token));
            let last = self.words.last().map(|word| word.kind);
            let in_attribute = keyword.is_some_and(|keyword| index < keyword);
            let gap = &self.item.text[end..token.span.start];
            let is_fraction_bar = kind == Kind::Slash
                && (last, gap) == (Some(Kind::Number), "")
                && tokens[index + 1].kind == Kind::Number
                && tokens[index + 1].span.start == token.span.end;
            let is_hyphen = in_attribute && kind == Kind::Minus;
            let clings = is_fraction_bar || is_hyphen || self.clings(index, last);
            let beside_comment = kind.is_comment() || last.is_some_and(Kind::is_comment);
            let ends_attribute = last_code == Some(Kind::CloseParen)
                && !kind.is_comment()
                && keyword.is_some_and(|keyword| index <= keyword);
            self.words.push(Word {
                text,
                kind,
                starts_line: index == 0 || token.starts_line || ends_attribute,
                after_blank: token.starts_line && line_ends(gap) > 1,
                after_space: beside_comment || !(glued || clings),
                depth,
            });
            glued = match kind {
                Kind::Plus | Kind::Minus => is_hyphen || !last_code.is_some_and(Kind::ends_operand),
                Kind::Prefix(Prefix::Not) => text != "not",
                Kind::OpenBrace => self.body.is_none(),
                _ => kind.opens() || matches!(kind, Kind::At | Kind::Dots) || is_fraction_bar,
            };
            depth = depth + usize::from(kind.opens()) - usize::from(kind.closes());
            end = token.span.end;
            last_code = Some(kind).filter(|kind| !kind.is_comment()).or(last_code);
        }
    }

    /// Whether a token has no space before it.
    fn clings(&self, index: usize, last: Option<Kind>) -> bool {
        match self.item.tokens[index].kind {
            Kind::OpenParen if last == Some(Kind::CloseSquare) => self.follows_window(index),
            Kind::OpenParen => matches!(last, Some(Kind::Function(_) | Kind::Name)),
            Kind::OpenSquare => {
                matches!(last, Some(Kind::Prefix(_) | Kind::Temporal(_) | Kind::Function(_)))
            }
            Kind::OpenIndex => last == Some(Kind::Name),
            Kind::CloseBrace => self.body.is_none(),
            Kind::Dots | Kind::Comma | Kind::Colon | Kind::Semicolon | Kind::Unit(_) => true,
            kind => kind.closes(),
        }
    }

    /// Whether the interval that ends before this token is that of a `count` or a `sum`.
    fn follows_window(&self, index: usize) -> bool {
        let depth = self.words[index - 1].depth;
        let outside = self.words[..index]
            .iter()
            .rev()
            .filter(|word| word.depth < depth && !word.kind.is_comment());
        outside.map(|word| word.kind).nth(1).is_some_and(|kind| matches!(kind, Kind::Function(_)))
    }

    /// Gives a block's braces and each of its formulas a line of their own.
    fn open_body(&mut self) {
        let Some((open, close)) = self.body else { return };
        let mut is_due = true;
        for word in &mut self.words[open + 1..close] {
            if !word.kind.is_comment() {
                word.starts_line |= is_due;
                is_due = word.kind == Kind::Semicolon;
            }
        }
        self.words[open + 1].after_blank = false;
        (self.words[close].starts_line, self.words[close].after_blank) = (true, false);
    }

    /// Each line, and whether a blank one comes before it.
    fn lines(mut self, wraps: bool) -> Vec<(bool, String)> {
        let (mut lines, mut start) = (Vec::new(), 0);
        // For each open bracket, the indentation of the line that opened it.
        let (mut open, mut continues) = (Vec::<usize>::new(), false);
        while let Some(first) = self.words.get(start) {
            let in_body = self.body.is_some() && open.len() == 1;
            let indent = match open.last() {
                Some(&outer) if first.kind.closes() => outer,
                Some(&outer) if in_body && continues => outer + 2 * INDENT,
                Some(&outer) => outer + INDENT,
                None => INDENT * usize::from(continues && first.kind != Kind::OpenBrace),
            };
            while wraps && self.wrap(start, indent) {}
            let end = self.line_end(start);
            let mut line = " ".repeat(indent);
            for (index, word) in self.words[start..end].iter().enumerate() {
                line += if index > 0 && word.after_space { " " } else { "" };
                line += word.text;
                if word.kind.opens() {
                    // A body is indented from its item, wherever the brace stands.
                    open.push(if word.kind == Kind::OpenBrace { 0 } else { indent });
                } else if word.kind.closes() {
                    open.pop();
                }
                continues = match word.kind {
                    Kind::Semicolon | Kind::OpenBrace => false,
                    Kind::Keyword(_) => true,
                    kind => continues || !kind.is_comment() && self.item.attributes.is_empty(),
                };
            }
            lines.push((self.words[start].after_blank, line));
            start = end;
        }
        lines
    }

    fn line_end(&self, start: usize) -> usize {
        start + 1 + self.words[start + 1..].iter().take_while(|word| !word.starts_line).count()
    }

    /// Breaks a line that is too long at its loosest joints. Returns whether it did.
    fn wrap(&mut self, start: usize, indent: usize) -> bool {
        let mut column = indent;
        let is_in_line = |&index: &usize| index == start || !self.words[index].starts_line;
        let Some(overflow) = (start..self.words.len()).take_while(is_in_line).find(|&index| {
            let word = &self.words[index];
            column += word.text.width() + usize::from(index > start && word.after_space);
            column > WIDTH && !word.kind.is_comment()
        }) else {
            return false;
        };
        if let Some(Statement::Variables { .. }) = self.item.statement {
            return self.fill(start, overflow);
        }
        let end = self.line_end(start);
        if self.body.is_some_and(|(open, close)| start <= open && open < end && close < end) {
            self.open_body();
            return true;
        }
        let looseness = |word: &Word| {
            let level = match word.kind {
                Kind::Particle(Particle::When) => 0,
                Kind::Particle(Particle::Else) => 1,
                Kind::Particle(Particle::Then) => 2,
                Kind::Implies | Kind::Iff => 3,
                Kind::Or => 4,
                Kind::And => 5,
                Kind::Temporal(_) => 6,
                _ => return None,
            };
            (word.depth <= DEEPEST_BREAK).then_some((word.depth, level))
        };
        let words = &mut self.words[start + 1..end];
        let Some(loosest) = words.iter().filter_map(looseness).min() else { return false };
        words.iter_mut().for_each(|word| word.starts_line |= looseness(word) == Some(loosest));
        true
    }

    /// Breaks a list of names before the last one that starts in time.
    fn fill(&mut self, start: usize, overflow: usize) -> bool {
        let starts_name = |&index: &usize| {
            (self.words[index - 1].kind, self.words[index].kind) == (Kind::Comma, Kind::Name)
        };
        let Some(index) = (start + 1..=overflow).rev().find(starts_name) else { return false };
        self.words[index].starts_line = true;
        true
    }
}
