//! Signals and parameters.

use std::ops::Deref;

use internment::ArcIntern;

use super::Rational;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Sort {
    Bool,
    Int,
    Real,
    /// An integer that indexes these names.
    Enum(Vec<String>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Declaration {
    pub name: String,
    pub sort: Sort,
    /// Inclusive bounds that hold at every step. They admit at least one value of the sort.
    pub range: Option<(Rational, Rational)>,
    /// A parameter: unknown, but the same at every step.
    pub fixed: bool,
}

/// An interned declaration. Equality is by content and costs nothing; the order is by name.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(ArcIntern<Declaration>);

impl Var {
    pub fn new(declaration: Declaration) -> Self {
        Self(ArcIntern::new(declaration))
    }

    /// A signal with no range.
    pub fn signal(name: &str, sort: Sort) -> Self {
        Self::new(Declaration { name: name.to_owned(), sort, range: None, fixed: false })
    }

    /// The inclusive bounds that the sort or the declared range sets. A Boolean is 0 or 1.
    pub fn bounds(&self) -> Option<(Rational, Rational)> {
        match &self.sort {
            Sort::Bool => Some((Rational::ZERO, Rational::ONE)),
            Sort::Enum(names) => Some((Rational::ZERO, names.len().saturating_sub(1).into())),
            Sort::Int => self.range.as_ref().map(|(lo, hi)| (lo.ceil().into(), hi.floor().into())),
            Sort::Real => self.range.clone(),
        }
    }

    pub fn is_integral(&self) -> bool {
        self.sort != Sort::Real
    }

    /// The value of a signal that nothing constrains: the one nearest to zero.
    pub fn resting_value(&self) -> Rational {
        self.bounds().map_or(Rational::ZERO, |(lo, hi)| Rational::ZERO.max(lo).min(hi))
    }

    /// A value as it is written in a requirement.
    pub fn spell(&self, value: &Rational) -> String {
        let name = match &self.sort {
            Sort::Bool => return (!value.is_zero()).to_string(),
            Sort::Enum(names) => usize::try_from(value.numerator()).ok().and_then(|i| names.get(i)),
            Sort::Int | Sort::Real => None,
        };
        name.cloned().unwrap_or_else(|| super::number::exact(value))
    }

    pub fn admits(&self, value: &Rational) -> bool {
        (!self.is_integral() || value.is_int())
            && self.bounds().is_none_or(|(lo, hi)| &lo <= value && value <= &hi)
    }
}

impl Deref for Var {
    type Target = Declaration;

    fn deref(&self) -> &Declaration {
        &self.0
    }
}
