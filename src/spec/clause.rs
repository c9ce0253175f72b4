//! Formulas tied to their text.

use std::sync::Arc;

use super::{Place, SymbolId};
use crate::logic::{Formula, Node, Rational, Step};
use crate::syntax::limits::deeper;
use crate::syntax::{Span, Unit};

/// A sub-formula as it was written. A tree is at most `MAX_NESTING` deep.
#[derive(Clone, Debug)]
pub struct Clause {
    /// Without the parentheses around it. What a definition with arguments writes out has the
    /// place of that use, so several clauses may have one place.
    pub place: Place,
    pub formula: Formula,
    /// Either one for each of `formula.node().operands()`, in order, or none: a name, `rise`,
    /// `fall` and a comparison have none.
    pub children: Vec<Clause>,
    pub detail: Detail,
    /// Which instance of a quantifier it is, as `i = 2`.
    pub instance: Option<Arc<str>>,
}

#[derive(Clone, Debug)]
pub enum Detail {
    None,
    /// The lower and the upper bound of an operator whose interval is written and has an end.
    Bounds(Box<[Bound; 2]>),
    /// A comparison of numbers in which one side is constant.
    Threshold(Box<Threshold>),
    /// The name of a `let`, whose symbol has the clause that it stands for.
    Definition(SymbolId),
}

/// Its span is in the file of its clause, and may be a whole expression such as `2 * T`. It is
/// empty if no text there stands for the bound alone.
#[derive(Clone, Debug)]
pub struct Bound {
    pub span: Span,
    pub steps: Step,
    /// The unit that it is written in; none if it counts steps.
    pub unit: Option<Unit>,
}

/// Its span is in the file of its clause, and covers one whole side of the comparison.
#[derive(Clone, Debug)]
pub struct Threshold {
    pub span: Span,
    pub value: Rational,
    pub on_right: bool,
}

impl Clause {
    /// This clause and all below it, each before its children. It does not recurse.
    pub fn descendants(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let clause = pending.pop()?;
            pending.extend(clause.children.iter().rev());
            Some(clause)
        })
    }

    /// The same clause, this many bytes further on in its file.
    pub(super) fn moved_by(&self, distance: isize) -> Self {
        let mut detail = self.detail.clone();
        match &mut detail {
            Detail::Bounds(bounds) => {
                bounds.iter_mut().for_each(|b| b.span = b.span.moved_by(distance))
            }
            Detail::Threshold(threshold) => threshold.span = threshold.span.moved_by(distance),
            Detail::None | Detail::Definition(_) => {}
        }
        Self {
            place: Place { span: self.place.span.moved_by(distance), ..self.place },
            formula: self.formula.clone(),
            children: deeper(|| self.children.iter().map(|c| c.moved_by(distance)).collect()),
            detail,
            instance: self.instance.clone(),
        }
    }

    /// What this comparison would be with another threshold.
    pub fn with_threshold(&self, value: &Rational) -> Option<Formula> {
        let (Detail::Threshold(old), Node::Compare(term, relation)) =
            (&self.detail, self.formula.node())
        else {
            return None;
        };
        let (mut term, rise) = (term.clone(), value - &old.value);
        term.constant += if old.on_right { -rise } else { rise };
        Some(Formula::new(Node::Compare(term, *relation)))
    }
}
