//! What an expression of C2PO stands for: a scalar, an array or a structure.

use std::rc::Rc;

use crate::import::code::Code;
use crate::import::refusal::{Result, refuse};
use crate::syntax::Span;

/// How deeply arrays and structures may nest, and how many elements may be counted.
pub const MOST: usize = 64;

#[derive(Clone)]
pub enum Object<'a> {
    Scalar(Scalar),
    Array(Parts<'a>),
    /// With the name of its type.
    Struct(&'a str, Parts<'a>),
}

#[derive(Clone)]
pub struct Parts<'a> {
    objects: Rc<[Object<'a>]>,
    depth: usize,
}

impl<'a> Parts<'a> {
    pub fn new(objects: Vec<Object<'a>>, span: Span) -> Result<Self> {
        let depths = objects.iter().map(|object| match object {
            Object::Scalar(_) => 0,
            Object::Array(parts) | Object::Struct(_, parts) => parts.depth,
        });
        match depths.max().unwrap_or(0) {
            MOST.. => refuse(span, format!("arrays nest deeper than the limit of {MOST} here")),
            below => Ok(Self { objects: objects.into(), depth: below + 1 }),
        }
    }
}

impl<'a> std::ops::Deref for Parts<'a> {
    type Target = [Object<'a>];

    fn deref(&self) -> &Self::Target {
        &self.objects
    }
}

impl Object<'_> {
    pub fn scalar(self, span: Span) -> Result<Scalar> {
        match self {
            Self::Scalar(scalar) => Ok(scalar),
            _ => refuse(span, "an array or a structure cannot stand here; pick one of its parts"),
        }
    }

    pub fn size(&self) -> usize {
        if let Self::Scalar(scalar) = self { scalar.size() } else { 1 }
    }
}

#[derive(Clone)]
pub struct Scalar {
    pub code: Code,
    pub is_int: bool,
    /// The index of its type, if that is an enumeration.
    pub enumeration: Option<usize>,
    /// What a term is at step 0, step 1 and so on, while a `prev` in it gives its initial value.
    pub early: Vec<Code>,
}

impl Scalar {
    pub fn new(code: Code, is_int: bool) -> Self {
        Self { code, is_int, enumeration: None, early: Vec::new() }
    }

    pub fn size(&self) -> usize {
        self.early.iter().chain([&self.code]).map(|code| 1 + code.text.len()).sum()
    }

    fn at(&self, step: usize) -> Code {
        self.early.get(step).unwrap_or(&self.code).clone()
    }

    pub fn map(self, change: impl Fn(Code) -> Code) -> Self {
        let early = self.early.into_iter().map(&change).collect();
        Self { code: change(self.code), early, ..self }
    }

    pub fn zip(self, right: Self, combine: impl Fn(Code, Code) -> Result<Code>) -> Result<Self> {
        let steps = 0..self.early.len().max(right.early.len());
        let early =
            steps.map(|step| combine(self.at(step), right.at(step))).collect::<Result<_>>()?;
        Ok(Self {
            code: combine(self.code, right.code)?,
            is_int: self.is_int && right.is_int,
            enumeration: None,
            early,
        })
    }
}
