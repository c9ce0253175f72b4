//! Piecewise linear terms with exact coefficients.

use std::cmp::Ordering;
use std::collections::btree_map::{BTreeMap, Entry};
use std::ops::{Add, Neg, Sub};
use std::sync::Arc;

use super::{Rational, Step, Var};

/// A signal's value `offset` steps from now. A step before 0 reads step 0.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Read {
    pub var: Var,
    pub offset: Step,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Part {
    Read(Read),
    Max(Arc<[Term; 2]>),
}

/// A constant plus multiples of parts. No coefficient is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term {
    pub constant: Rational,
    pub parts: BTreeMap<Part, Rational>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    Less,
    AtMost,
    Equal,
    Unequal,
    AtLeast,
    Greater,
}

impl Relation {
    /// Whether the relation holds between two values that compare like this.
    pub fn accepts(self, order: Ordering) -> bool {
        match self {
            Self::Less => order.is_lt(),
            Self::AtMost => order.is_le(),
            Self::Equal => order.is_eq(),
            Self::Unequal => order.is_ne(),
            Self::AtLeast => order.is_ge(),
            Self::Greater => order.is_gt(),
        }
    }
}

impl Term {
    pub fn constant(constant: Rational) -> Self {
        Self { constant, parts: BTreeMap::new() }
    }

    pub fn var(var: Var) -> Self {
        Self::part(Part::Read(Read { var, offset: 0 }))
    }

    fn part(part: Part) -> Self {
        Self { constant: Rational::ZERO, parts: BTreeMap::from([(part, Rational::ONE)]) }
    }

    pub fn as_constant(&self) -> Option<&Rational> {
        self.parts.is_empty().then_some(&self.constant)
    }

    pub fn scaled(mut self, factor: &Rational) -> Self {
        if factor.is_zero() {
            return Self::default();
        }
        self.constant *= factor;
        self.parts.values_mut().for_each(|coefficient| *coefficient *= factor);
        self
    }

    pub fn greater_of(left: Self, right: Self) -> Self {
        match (left.as_constant(), right.as_constant()) {
            (Some(left), Some(right)) => Self::constant(left.max(right).clone()),
            _ => Self::part(Part::Max(Arc::new([left, right]))),
        }
    }

    pub fn lesser_of(left: Self, right: Self) -> Self {
        -Self::greater_of(-left, -right)
    }

    pub fn abs(self) -> Self {
        Self::greater_of(self.clone(), -self)
    }

    /// This term `distance` steps later, or earlier if negative. Distances add up.
    pub fn shifted(&self, distance: Step) -> Self {
        self.map_reads(&|read| Read {
            var: read.var.clone(),
            offset: if read.var.fixed { 0 } else { read.offset.saturating_add(distance) },
        })
    }

    pub fn map_reads(&self, change: &impl Fn(&Read) -> Read) -> Self {
        let changed = self.parts.iter().map(|(part, coefficient)| {
            let part = match part {
                Part::Read(read) => Part::Read(change(read)),
                Part::Max(pair) => Part::Max(Arc::new([0, 1].map(|i| pair[i].map_reads(change)))),
            };
            Self::part(part).scaled(coefficient)
        });
        changed.fold(Self::constant(self.constant.clone()), Add::add)
    }

    /// Every read in the term, with repeats.
    pub fn reads(&self) -> Vec<&Read> {
        let (mut reads, mut terms) = (Vec::new(), vec![self]);
        while let Some(term) = terms.pop() {
            for part in term.parts.keys() {
                match part {
                    Part::Read(read) => reads.push(read),
                    Part::Max(pair) => terms.extend(pair.iter()),
                }
            }
        }
        reads
    }
}

impl Add for Term {
    type Output = Self;

    fn add(mut self, other: Self) -> Self {
        if !other.constant.is_zero() {
            self.constant += other.constant;
        }
        for (part, coefficient) in other.parts {
            match self.parts.entry(part) {
                Entry::Vacant(entry) => _ = entry.insert(coefficient),
                Entry::Occupied(mut entry) => {
                    *entry.get_mut() += coefficient;
                    if entry.get().is_zero() {
                        entry.remove();
                    }
                }
            }
        }
        self
    }
}

impl Neg for Term {
    type Output = Self;

    fn neg(mut self) -> Self {
        for number in self.parts.values_mut().chain([&mut self.constant]) {
            *number = -std::mem::take(number);
        }
        self
    }
}

impl Sub for Term {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}
