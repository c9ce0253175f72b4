//! Names, with where each is defined and used.

use std::sync::Arc;

use super::{Clause, Place};
use crate::logic::{Rational, Term, Var};

/// An index into `Spec::symbols`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SymbolId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolKind {
    Signal,
    Param,
    Const,
    Let,
    /// A value of an enumeration. Enumerations that share a value share its symbol.
    Value,
    /// An argument of a definition, or the variable of a quantifier.
    Local,
}

#[derive(Clone, Debug)]
pub struct Symbol {
    pub name: String,
    pub kind: SymbolKind,
    /// Its name where it is declared: none for an inferred signal, several for a shared value.
    pub definitions: Vec<Place>,
    /// Every other place of its name, in order, in items with errors too.
    pub references: Vec<Place>,
    /// The item that declares it, with its comments.
    pub extent: Option<Place>,
    pub doc: Option<Arc<str>>,
    pub meaning: Meaning,
    /// The symbols that its declaration names.
    pub uses: Arc<[SymbolId]>,
}

#[derive(Clone, Debug)]
pub enum Meaning {
    /// Its declaration has an error.
    Unknown,
    Var(Var),
    Array(Arc<[Var]>),
    /// A definition that takes these arguments.
    Template(Vec<String>),
    /// A term that depends on a condition, or a duration that depends on a parameter.
    Conditional,
    /// A number, if the term is constant.
    Term(Term),
    /// In seconds.
    Duration(Rational),
    Formula(Clause),
    /// A value of an enumeration, or a name for one or for a signal that has such values.
    Enumerated,
}

impl Symbol {
    pub(super) fn new(name: &str, kind: SymbolKind) -> Self {
        Self {
            name: name.to_owned(),
            kind,
            definitions: Vec::new(),
            references: Vec::new(),
            extent: None,
            doc: None,
            meaning: Meaning::Unknown,
            uses: Arc::default(),
        }
    }

    /// The signals or parameters that it declares.
    pub fn vars(&self) -> &[Var] {
        match &self.meaning {
            Meaning::Var(var) => std::slice::from_ref(var),
            Meaning::Array(elements) => elements,
            _ => &[],
        }
    }

    pub fn places(&self) -> impl Iterator<Item = Place> + '_ {
        self.definitions.iter().chain(&self.references).copied()
    }
}
