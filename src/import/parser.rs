//! Expressions of any dialect, by precedence climbing.

use super::lexer::{self, Comment, Kind, Token};
use super::{Result, refuse};
use crate::syntax::limits::{MAX_NESTING, deeper};
use crate::syntax::{Span, Unit};

pub struct Grammar {
    /// What starts a comment. A dialect with `//` also has `/* */`.
    pub comment: &'static str,
    /// What a name may hold besides letters and digits.
    pub in_names: &'static str,
    /// Loosest first. Spaces part the operators of a level, and `;` an operator's spellings, of
    /// which the tree has the first.
    pub levels: &'static [(Fixity, &'static str)],
}

impl Grammar {
    pub fn has_operator(&self, spelling: &str) -> bool {
        self.levels.iter().any(|(_, row)| row.split([' ', ';']).any(|word| word == spelling))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fixity {
    Prefix,
    Left,
    Right,
}

pub struct Tree<'a> {
    pub shape: Shape,
    /// The digits, the name or the operator.
    pub text: &'a str,
    pub span: Span,
    pub window: Option<Box<Window<'a>>>,
    pub parts: Vec<Tree<'a>>,
    height: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Number,
    Name,
    Prefix,
    /// Two parts; or more, grouped to the left, if there is no window.
    Infix,
    Call,
    /// `a[i]` or `a[i..j]`
    Index,
    /// `a.text`
    Member,
    /// `{a, b}`
    Set,
    /// `text(name: set, count)(body)`, where the count may be absent.
    Aggregate,
}

/// An operator's interval.
pub struct Window<'a> {
    /// Absent from `[n]`.
    pub lo: Option<(Tree<'a>, Option<Unit>)>,
    pub hi: (Tree<'a>, Option<Unit>),
}

pub struct Parser<'a> {
    pub comments: Vec<Comment<'a>>,
    tokens: Vec<Token<'a>>,
    at: usize,
    /// Each spelling, with its operator, fixity and level.
    operators: Vec<(&'static str, &'static str, Fixity, usize)>,
    depth: usize,
}

impl<'a> Parser<'a> {
    pub fn new(source: &'a str, grammar: &Grammar) -> Result<Self> {
        let (tokens, comments) = lexer::lex(source, grammar)?;
        let mut operators = Vec::new();
        for (level, (fixity, row)) in grammar.levels.iter().enumerate() {
            for spellings in row.split(' ') {
                let first = spellings.split(';').next().unwrap_or(spellings);
                operators.extend(spellings.split(';').map(|word| (word, first, *fixity, level)));
            }
        }
        Ok(Self { comments, tokens, at: 0, operators, depth: 0 })
    }

    /// The token this far after the next one.
    pub fn peek(&self, distance: usize) -> Token<'a> {
        self.tokens[(self.at + distance).min(self.tokens.len() - 1)]
    }

    pub fn at_end(&self) -> bool {
        self.peek(0).kind == Kind::End
    }

    pub fn take(&mut self) -> Token<'a> {
        let token = self.peek(0);
        self.at += usize::from(token.kind != Kind::End);
        token
    }

    pub fn eat(&mut self, text: &str) -> bool {
        self.peek(0).text == text && self.take().kind != Kind::End
    }

    pub fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) { Ok(()) } else { self.unexpected(&format!("`{text}`")) }
    }

    pub fn name(&mut self) -> Result<Token<'a>> {
        if self.peek(0).kind == Kind::Word { Ok(self.take()) } else { self.unexpected("a name") }
    }

    pub fn unexpected<T>(&self, wanted: &str) -> Result<T> {
        let found = self.peek(0);
        if found.kind == Kind::End {
            let last = self.tokens[self.at.saturating_sub(1)].span;
            return refuse(last, format!("the file ends here, where {wanted} should follow"));
        }
        let message = format!(
            "{wanted} should stand here, not `{}`; correct it, or check that `--from` names the \
             right tool",
            found.text.escape_debug()
        );
        refuse(found.span, message)
    }

    /// From a span to the last token taken.
    pub fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.at.saturating_sub(1)].span)
    }

    /// One or more, with commas between.
    pub fn list<T>(&mut self, mut element: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut elements = vec![element(self)?];
        while self.eat(",") {
            elements.push(element(self)?);
        }
        Ok(elements)
    }

    pub fn expression(&mut self) -> Result<Tree<'a>> {
        self.tighter_than(0)
    }

    fn operator(&self, prefix: bool) -> Option<(&'static str, Fixity, usize)> {
        let text = self.peek(0).text;
        let found =
            self.operators.iter().find(|o| o.0 == text && (o.2 == Fixity::Prefix) == prefix);
        found.map(|&(_, operator, fixity, level)| (operator, fixity, level))
    }

    /// An expression whose infix operators are at this level or above.
    fn tighter_than(&mut self, lowest: usize) -> Result<Tree<'a>> {
        if self.depth > MAX_NESTING {
            return too_deep(self.peek(0).span);
        }
        self.depth += 1;
        let start = self.peek(0).span;
        let mut left = deeper(|| self.operand())?;
        while let Some((operator, fixity, level)) = self.operator(false).filter(|o| o.2 >= lowest) {
            self.take();
            let window = self.window()?;
            let right = deeper(|| self.tighter_than(level + usize::from(fixity == Fixity::Left)))?;
            let continues = fixity == Fixity::Left
                && (left.shape, left.text) == (Shape::Infix, operator)
                && left.window.is_none()
                && window.is_none();
            if continues && right.height < MAX_NESTING {
                (left.span, left.height) = (self.since(start), left.height.max(right.height + 1));
                left.parts.push(right);
            } else {
                left = self.tree(Shape::Infix, operator, start, window, vec![left, right])?;
            }
        }
        self.depth -= 1;
        Ok(left)
    }

    fn tree(
        &self,
        shape: Shape,
        text: &'a str,
        start: Span,
        window: Option<Box<Window<'a>>>,
        parts: Vec<Tree<'a>>,
    ) -> Result<Tree<'a>> {
        let bounds = window.iter().flat_map(|window| window.lo.iter().chain([&window.hi]));
        let below = parts.iter().chain(bounds.map(|(bound, _)| bound));
        let (span, height) = (self.since(start), below.map(|t| t.height + 1).max().unwrap_or(0));
        if height > MAX_NESTING {
            return too_deep(span);
        }
        Ok(Tree { shape, text, span, window, parts, height })
    }

    fn window(&mut self) -> Result<Option<Box<Window<'a>>>> {
        if !self.eat("[") {
            return Ok(None);
        }
        let (mut lo, mut hi) = (None, self.bound()?);
        if self.peek(0).text != "]" {
            _ = self.eat(",") || self.eat(":");
            lo = Some(std::mem::replace(&mut hi, self.bound()?));
        }
        self.expect("]")?;
        Ok(Some(Box::new(Window { lo, hi })))
    }

    fn bound(&mut self) -> Result<(Tree<'a>, Option<Unit>)> {
        let bound = self.expression()?;
        Ok((bound, Unit::named(self.peek(0).text).inspect(|_| _ = self.take())))
    }

    fn operand(&mut self) -> Result<Tree<'a>> {
        let start = self.peek(0).span;
        if let Some((operator, _, level)) = self.operator(true) {
            self.take();
            let (window, operand) = (self.window()?, self.tighter_than(level)?);
            return self.tree(Shape::Prefix, operator, start, window, vec![operand]);
        }
        let mut tree = self.atom()?;
        loop {
            tree = if self.eat("[") {
                let mut parts = vec![tree, self.expression()?];
                if self.eat("..") {
                    parts.push(self.expression()?);
                }
                self.expect("]")?;
                self.tree(Shape::Index, "", start, None, parts)?
            } else if self.eat(".") {
                let member = self.name()?.text;
                self.tree(Shape::Member, member, start, None, vec![tree])?
            } else {
                return Ok(tree);
            };
        }
    }

    fn atom(&mut self) -> Result<Tree<'a>> {
        let (first, second) = (self.peek(0), self.peek(1));
        let (shape, parts) = match (first.kind, first.text) {
            (Kind::Word, _) if second.text == "(" && !second.starts_line => return self.call(),
            (Kind::Word, _) if self.operator(false).is_none() => (Shape::Name, Vec::new()),
            (Kind::Number, _) => (Shape::Number, Vec::new()),
            (_, "(") => {
                self.take();
                let inner = self.expression()?;
                return self.expect(")").map(|()| inner);
            }
            (_, "{") => {
                self.take();
                let parts =
                    if second.text == "}" { Vec::new() } else { self.list(Self::expression)? };
                self.expect("}")?;
                return self.tree(Shape::Set, "", first.span, None, parts);
            }
            _ => return self.unexpected("a formula or a value"),
        };
        self.take();
        self.tree(shape, first.text, first.span, None, parts)
    }

    fn call(&mut self) -> Result<Tree<'a>> {
        let (function, _) = (self.take(), self.take());
        let mut parts = self.list(Self::expression)?;
        let is_aggregate = parts.len() == 1 && self.eat(":");
        if is_aggregate {
            parts.extend(self.list(Self::expression)?);
            self.expect(")")?;
            self.expect("(")?;
            parts.push(self.expression()?);
        }
        self.expect(")")?;
        let shape = if is_aggregate { Shape::Aggregate } else { Shape::Call };
        self.tree(shape, function.text, function.span, None, parts)
    }
}

impl Tree<'_> {
    pub fn is(&self, shape: Shape, text: &str) -> bool {
        self.shape == shape && self.text == text
    }

    /// Refuses it as something that has no counterpart.
    pub fn unsupported<T>(&self) -> Result<T> {
        let subject = match self.shape {
            Shape::Prefix | Shape::Infix if self.window.is_some() => {
                format!("`{}` with this interval", self.text)
            }
            Shape::Prefix | Shape::Infix | Shape::Call | Shape::Aggregate => {
                format!("this use of `{}`", self.text)
            }
            _ => "this".to_owned(),
        };
        refuse(
            self.span,
            format!("{subject} cannot be translated; put a signal of its own in its place"),
        )
    }
}

fn too_deep<T>(span: Span) -> Result<T> {
    refuse(span, format!("this nests deeper than the limit of {MAX_NESTING}; simplify it"))
}
