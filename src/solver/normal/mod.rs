//! Strict normal form: negation only on atoms, and only the strict binary operators.
//!
//! Every engine starts from here. Nodes are shared, come after their operands, and exist in both
//! polarities, so that negation costs nothing.

mod atoms;
mod build;
mod display;
mod rewrite;

use std::ops::{Index, Not};

pub use atoms::{Atoms, Collector, Cut, Literal};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::logic::Step;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Id(u32);

impl Id {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);

    pub fn index(self) -> usize {
        self.0 as usize
    }

    fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }
}

impl Not for Id {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// Intervals are inclusive and relative to now. A negative bound looks at the past, where steps
/// before 0 do not count. An end may be `FOREVER`. `true` is the empty `And`, and `false` the empty `Or`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Atom(Literal),
    And(Box<[Id]>),
    Or(Box<[Id]>),
    Always(Step, Step, Id),
    Eventually(Step, Step, Id),
    Until(Step, Step, [Id; 2]),
    Release(Step, Step, [Id; 2]),
    /// Over this many steps back from now.
    Since(Step, [Id; 2]),
    /// The dual of `Since`.
    Trigger(Step, [Id; 2]),
}

impl Shape {
    pub fn operands(&self) -> &[Id] {
        match self {
            Self::Atom(_) => &[],
            Self::And(parts) | Self::Or(parts) => parts,
            Self::Always(.., body) | Self::Eventually(.., body) => std::slice::from_ref(body),
            Self::Until(.., pair) | Self::Release(.., pair) => pair,
            Self::Since(_, pair) | Self::Trigger(_, pair) => pair,
        }
    }

    /// The steps, relative to now, at which the operands are read.
    pub fn window(&self) -> (Step, Step) {
        match *self {
            Self::Atom(_) | Self::And(_) | Self::Or(_) => (0, 0),
            Self::Always(lo, hi, _) | Self::Eventually(lo, hi, _) => (lo, hi),
            Self::Until(lo, hi, _) | Self::Release(lo, hi, _) => (lo, hi),
            Self::Since(width, _) | Self::Trigger(width, _) => (-width, 0),
        }
    }
}

pub struct Normal {
    shapes: Vec<Shape>,
    /// How deeply temporal operators nest in each node.
    depths: Vec<u32>,
    /// One for each formula that was given.
    pub roots: Vec<Id>,
    pub atoms: Atoms,
    /// For an eventually directly under an always: that it holds both now and one step later.
    pub unrolled: FxHashMap<Id, Id>,
    pub looks_back: bool,
    /// Whether an interval, of the future or the past, has no end.
    pub is_endless: bool,
}

impl Normal {
    pub fn size(&self) -> usize {
        self.shapes.len()
    }

    /// Operands come before the nodes that use them.
    pub fn ids(&self) -> impl DoubleEndedIterator<Item = Id> + use<> {
        (0..self.shapes.len() as u32).map(Id)
    }

    pub fn is_temporal(&self, id: Id) -> bool {
        self.depths[id.index()] > 0
    }

    pub fn literal(&self, id: Id) -> Option<Literal> {
        match self[id] {
            Shape::Atom(literal) => Some(literal),
            _ => None,
        }
    }

    /// Like `used_by` for one node, in no order, at a cost that follows its own size.
    pub fn below(&self, root: Id) -> Vec<Id> {
        let (mut found, mut next) = (IndexSet::<_, FxBuildHasher>::from_iter([root]), 0);
        while let Some(&id) = found.get_index(next) {
            found.extend(self[id].operands());
            next += 1;
        }
        found.into_iter().collect()
    }

    /// The nodes that `roots` use, themselves included, with operands first.
    pub fn used_by(&self, roots: impl IntoIterator<Item = Id>) -> Vec<Id> {
        let mut used = vec![false; self.size()];
        roots.into_iter().for_each(|root| used[root.index()] = true);
        for id in self.ids().rev() {
            if used[id.index()] {
                self[id].operands().iter().for_each(|operand| used[operand.index()] = true);
            }
        }
        self.ids().filter(|id| used[id.index()]).collect()
    }
}

impl Index<Id> for Normal {
    type Output = Shape;

    fn index(&self, id: Id) -> &Shape {
        &self.shapes[id.index()]
    }
}
