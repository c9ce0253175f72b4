//! What an expression stands for while it is lowered.

use std::rc::Rc;
use std::sync::Arc;

use super::{Clause, Detail, Place, SymbolId};
use crate::logic::{Formula, Rational, Sort, Step, Term, Var};
use crate::syntax::Unit;

#[derive(Clone)]
pub enum Value {
    Condition(Condition),
    Number(Term),
    /// In seconds, with the unit that it was written in. It reads only parameters.
    Duration(Term, Unit),
    /// The index of the value of this enumerated signal, now or at another step.
    State(Term, Var),
    /// A value of one enumeration or of several.
    Member(SymbolId),
    Array(Arc<[Var]>),
    Choice(Rc<Choice>),
}

/// A term that depends on a condition. A comparison of it becomes one for each case.
pub struct Choice {
    pub guard: Condition,
    /// How many steps from now the guard is read.
    pub offset: Step,
    /// Where the guard holds, and where it does not.
    pub branches: [Value; 2],
    pub cases: usize,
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
        Self {
            clause: Clause { place, formula, children: Vec::new(), detail, instance: None },
            measure,
        }
    }

    pub fn threshold(&self) -> Option<&Rational> {
        if let Detail::Threshold(threshold) = &self.clause.detail {
            Some(&threshold.value)
        } else {
            None
        }
    }

    /// Without its parts.
    pub fn sealed(&self) -> Self {
        Self::leaf(self.clause.place, self.clause.formula.clone(), Detail::None, self.measure)
    }

    pub fn atom(place: Place, formula: Formula) -> Self {
        Self::leaf(place, formula, Detail::None, Measure { size: 1, ..Measure::default() })
    }
}

impl Value {
    pub fn of(var: &Var, place: Place) -> Self {
        match var.sort {
            Sort::Bool => Self::Condition(Condition::atom(place, Formula::bool(var.clone()))),
            Sort::Int | Sort::Real => Self::Number(Term::var(var.clone())),
            Sort::Enum(_) => Self::State(Term::var(var.clone()), var.clone()),
        }
    }

    pub fn cases(&self) -> usize {
        if let Self::Choice(choice) = self { choice.cases } else { 1 }
    }

    pub fn first_case(&self) -> &Self {
        let mut value = self;
        while let Self::Choice(choice) = value {
            value = &choice.branches[0];
        }
        value
    }

    /// The same value where a name stands for it.
    pub fn named(&self, place: Place, definition: Option<SymbolId>) -> Self {
        match self {
            Self::Condition(Condition { clause, measure }) => {
                let detail = definition.map_or(Detail::None, Detail::Definition);
                Self::Condition(Condition::leaf(place, clause.formula.clone(), detail, *measure))
            }
            other => other.clone(),
        }
    }

    pub fn is_constant(&self) -> bool {
        match self {
            Self::Condition(condition) => condition.clause.formula.vars().is_empty(),
            Self::Number(term) | Self::Duration(term, _) => term.as_constant().is_some(),
            Self::State(..) | Self::Array(_) | Self::Choice(_) => false,
            Self::Member(_) => true,
        }
    }

    pub fn description(&self) -> &'static str {
        match self {
            Self::Condition(_) => "true or false",
            Self::Number(_) => "a number",
            Self::Duration(..) => "a duration",
            Self::State(..) => "an enumeration",
            Self::Member(_) => "a value of an enumeration",
            Self::Array(_) => "an array",
            Self::Choice(_) => self.first_case().description(),
        }
    }
}
