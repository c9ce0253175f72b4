//! What an expression stands for while it is lowered.

use super::{Clause, Detail, Place, SymbolId};
use crate::logic::{Formula, Rational, Step, Term, Var};
use crate::syntax::Unit;

pub enum Value {
    Condition(Condition),
    Number(Term),
    /// In seconds, with the unit that it was written in.
    Duration(Rational, Unit),
    /// The index of the value of this enumerated signal, now or at another step.
    State(Term, Var),
    /// A value of one enumeration or of several.
    Member(SymbolId),
}

#[derive(Clone)]
pub struct Condition {
    pub clause: Clause,
    pub measure: Measure,
}

/// A formula's extent with its definitions written out.
#[derive(Clone, Copy, Default)]
pub struct Measure {
    pub size: usize,
    pub depth: usize,
    /// How far its bounds reach. An interval with no end counts as far as its start.
    pub look_back: Step,
    pub look_ahead: Step,
}

/// What the place of an expression calls for. It types a signal that has no declaration.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Want {
    Condition,
    Number,
    Constant,
    Member,
}

impl Condition {
    pub fn leaf(place: Place, formula: Formula, detail: Detail, measure: Measure) -> Self {
        Self { clause: Clause { place, formula, children: Vec::new(), detail }, measure }
    }

    /// Without its parts, for text that stands in a formula twice: no repair may change one copy.
    pub fn sealed(&self) -> Self {
        Self::leaf(self.clause.place, self.clause.formula.clone(), Detail::None, self.measure)
    }

    pub fn atom(place: Place, formula: Formula) -> Self {
        Self::leaf(place, formula, Detail::None, Measure { size: 1, ..Measure::default() })
    }
}

impl Value {
    /// The same value where a name stands for it.
    pub fn named(&self, place: Place, definition: Option<SymbolId>) -> Self {
        match self {
            Self::Condition(Condition { clause, measure }) => {
                let detail = definition.map_or(Detail::None, Detail::Definition);
                Self::Condition(Condition::leaf(place, clause.formula.clone(), detail, *measure))
            }
            Self::Number(term) => Self::Number(term.clone()),
            Self::Duration(seconds, unit) => Self::Duration(seconds.clone(), *unit),
            Self::State(term, var) => Self::State(term.clone(), var.clone()),
            Self::Member(id) => Self::Member(*id),
        }
    }

    pub fn is_constant(&self) -> bool {
        match self {
            Self::Condition(condition) => condition.clause.formula.vars().is_empty(),
            Self::Number(term) => term.as_constant().is_some(),
            Self::State(..) => false,
            Self::Duration(..) | Self::Member(_) => true,
        }
    }

    pub fn description(&self) -> &'static str {
        match self {
            Self::Condition(_) => "true or false",
            Self::Number(_) => "a number",
            Self::Duration(..) => "a duration",
            Self::State(..) => "an enumeration",
            Self::Member(_) => "a value of an enumeration",
        }
    }
}
