//! What lowering keeps track of: where it is, what names stand for, and the clock.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::value::Value;
use super::{Bound, FileId, Place};
use crate::logic::{Rational, Step};
use crate::syntax::ast::{Expr, Name, Type};
use crate::syntax::{Item, Keyword, Span, TokenKind, Unit};

/// An item in its file.
#[derive(Clone, Copy)]
pub struct Site<'a> {
    pub file: FileId,
    pub item: &'a Item,
}

impl<'a> Site<'a> {
    pub fn place(self, span: Span) -> Place {
        Place { file: self.file, span: self.item.locate(span) }
    }

    pub fn extent(self) -> Place {
        Place { file: self.file, span: self.item.extent() }
    }

    pub fn keyword(self) -> Option<Keyword> {
        self.item.tokens.iter().find_map(|token| match token.kind {
            TokenKind::Keyword(keyword) => Some(keyword),
            _ => None,
        })
    }
}

pub enum Slot<'a> {
    /// With its size, if it is an array.
    Variable(Site<'a>, &'a Type, Option<&'a Expr>),
    Definition(Site<'a>, &'a Expr),
    Unchecked(Template<'a>),
    Template(Template<'a>),
    /// It is being lowered, so to meet its name now is a cycle.
    Open,
    Failed,
    Done(Value),
}

#[derive(Clone, Copy)]
pub struct Template<'a> {
    pub site: Site<'a>,
    pub parameters: &'a [Name],
    pub body: &'a Expr,
}

/// The innermost name first.
pub type Scope<'a> = Option<Rc<Binding<'a>>>;

pub struct Binding<'a> {
    pub name: &'a str,
    pub local: Local<'a>,
    pub outer: Scope<'a>,
}

#[derive(Clone)]
pub enum Local<'a> {
    /// It is lowered at each use, which tells whether it is a formula, a term or a bound.
    Argument(Frame<'a>, &'a Expr),
    Value(Value),
}

/// All that the meaning and the place of an expression depend on.
#[derive(Clone)]
pub struct Frame<'a> {
    pub site: Site<'a>,
    pub scope: Scope<'a>,
    /// The outermost use of the definition whose text this is.
    pub call: Option<Place>,
}

#[derive(Default)]
pub struct Time<'a> {
    pub step: Setting<'a, Rational>,
    pub horizon: Setting<'a, Step>,
    /// Whether an operator with no interval ignores the horizon.
    pub is_endless: bool,
    /// By their text, since a file uses a few bounds many times.
    pub bounds: FxHashMap<&'a str, Bound>,
    /// Durations that fall between two steps. One new step is proposed for them all.
    pub misfits: Vec<(Place, Option<String>, Rational, Unit)>,
}

/// Lowered on first use, since it may use constants that use the other setting.
#[derive(Default)]
pub struct Setting<'a, T> {
    pub source: Option<(Site<'a>, &'a Expr)>,
    pub is_open: bool,
    pub value: Option<Option<T>>,
}

impl Time<'_> {
    pub fn endless() -> Self {
        Self { is_endless: true, ..Self::default() }
    }

    pub fn is_set_by(&self, site: Site) -> bool {
        let sources = [self.step.source, self.horizon.source];
        sources.iter().flatten().any(|(source, _)| std::ptr::eq(source.item, site.item))
    }
}
