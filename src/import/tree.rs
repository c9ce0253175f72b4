//! An expression of any dialect, and how a run of operands and operators is grouped into one.

use super::grammar::{Fixity, Operator};
use super::refusal::{Result, refuse, too_deep};
use crate::syntax::limits::MAX_NESTING;
use crate::syntax::{Span, Unit};

pub struct Tree<'a> {
    pub shape: Shape,
    /// The digits, the name or the operator.
    pub text: &'a str,
    pub span: Span,
    /// With any parentheses around it.
    pub extent: Span,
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
    /// Stands for what is past the limit of nesting, so that no tree is.
    TooDeep,
}

/// An operator's interval.
pub struct Window<'a> {
    /// Absent from `[n]`.
    pub lo: Option<(Tree<'a>, Option<Unit>)>,
    pub hi: (Tree<'a>, Option<Unit>),
}

/// An operator as it stands in the text.
pub struct Applied<'a> {
    pub operator: Operator,
    pub span: Span,
    pub window: Option<Box<Window<'a>>>,
}

/// An atom and the prefix operators before it.
pub type Operand<'a> = (Vec<Applied<'a>>, Tree<'a>);

impl<'a> Tree<'a> {
    pub fn new(shape: Shape, text: &'a str, span: Span, parts: Vec<Self>) -> Self {
        Self::timed(shape, text, span, None, parts)
    }

    fn timed(
        shape: Shape,
        text: &'a str,
        span: Span,
        window: Option<Box<Window<'a>>>,
        parts: Vec<Self>,
    ) -> Self {
        let bounds = window.iter().flat_map(|window| window.lo.iter().chain([&window.hi]));
        let below = parts.iter().chain(bounds.map(|(bound, _)| bound));
        let height = below.map(|tree| tree.height + 1).max().unwrap_or(0);
        let tree = Self { shape, text, span, extent: span, window, parts, height };
        match height > MAX_NESTING {
            true => {
                Self { shape: Shape::TooDeep, text: "", window: None, parts: Vec::new(), ..tree }
            }
            false => tree,
        }
    }

    /// Groups by the operators' levels. It does not recurse, so a long run costs no stack.
    pub fn group(first: Operand<'a>, rest: Vec<(Applied<'a>, Operand<'a>)>) -> Self {
        // Each operator that still lacks its right operand, with any left one.
        let mut waiting = Vec::from_iter(first.0.into_iter().map(|prefix| (None, prefix)));
        let mut tree = first.1;
        for (infix, (prefixes, atom)) in rest {
            let Operator { level, fixity, .. } = infix.operator;
            let lowest = level + usize::from(fixity == Fixity::Right);
            while let Some((left, applied)) = waiting.pop_if(|top| top.1.operator.level >= lowest) {
                tree = Self::apply(left, applied, tree);
            }
            waiting.push((Some(std::mem::replace(&mut tree, atom)), infix));
            waiting.extend(prefixes.into_iter().map(|prefix| (None, prefix)));
        }
        waiting.into_iter().rfold(tree, |right, (left, applied)| Self::apply(left, applied, right))
    }

    fn apply(
        left: Option<Self>,
        Applied { operator, span, window }: Applied<'a>,
        right: Self,
    ) -> Self {
        let Some(mut left) = left else {
            let span = span.to(right.extent);
            return Self::timed(Shape::Prefix, operator.name, span, window, vec![right]);
        };
        let span = left.extent.to(right.extent);
        let continues = operator.fixity == Fixity::Left
            && left.is(Shape::Infix, operator.name)
            && left.window.is_none()
            && window.is_none();
        if !continues || right.height >= MAX_NESTING {
            return Self::timed(Shape::Infix, operator.name, span, window, vec![left, right]);
        }
        (left.span, left.extent, left.height) = (span, span, left.height.max(right.height + 1));
        left.parts.push(right);
        left
    }

    pub fn is(&self, shape: Shape, text: &str) -> bool {
        self.shape == shape && self.text == text
    }

    /// Refuses it as something that has no counterpart.
    pub fn unsupported<T>(&self) -> Result<T> {
        let subject = match self.shape {
            Shape::TooDeep => return too_deep(self.span),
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
