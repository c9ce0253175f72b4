//! Terms with exact coefficients.

use std::cmp::Ordering;
use std::collections::btree_map::{BTreeMap, Entry};
use std::ops::{Add, Neg, Sub};
use std::sync::Arc;

use super::{Formula, Interval, Rational, Step, Var};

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
    Product(Arc<[Term; 2]>),
    /// It is 0 where the divisor is.
    Quotient(Arc<[Term; 2]>),
    /// Its value so many steps from now. A step before 0 reads step 0.
    Window(Arc<Window>, Step),
}

/// At step t, the sum of `term` over the steps of `[t - hi, t - lo]`, from step 0 on, at which
/// `guard` holds. The interval and the guard's horizon have an end.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Window {
    pub interval: Interval,
    pub guard: Formula,
    pub term: Term,
}

impl Part {
    /// The terms that it is made of.
    pub fn terms(&self) -> &[Term] {
        match self {
            Self::Read(_) => &[],
            Self::Max(pair) | Self::Product(pair) | Self::Quotient(pair) => &pair[..],
            Self::Window(window, _) => std::slice::from_ref(&window.term),
        }
    }
}

/// A constant plus multiples of parts. No coefficient is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term {
    pub constant: Rational,
    pub parts: BTreeMap<Part, Rational>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Relation {
    Less,
    AtMost,
    Equal,
    Unequal,
    AtLeast,
    Greater,
}

impl Relation {
    pub fn negated(self) -> Self {
        [Self::AtLeast, Self::Greater, Self::Unequal, Self::Equal, Self::Less, Self::AtMost]
            [self as usize]
    }

    /// With its two sides swapped.
    pub fn mirrored(self) -> Self {
        [Self::Greater, Self::AtLeast, Self::Equal, Self::Unequal, Self::AtMost, Self::Less]
            [self as usize]
    }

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

    pub fn part(part: Part) -> Self {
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

    pub fn times(self, other: Self) -> Self {
        match (self.as_constant(), other.as_constant()) {
            (Some(factor), _) => other.scaled(factor),
            (_, Some(factor)) => self.scaled(factor),
            _ if self <= other => Self::part(Part::Product(Arc::new([self, other]))),
            _ => Self::part(Part::Product(Arc::new([other, self]))),
        }
    }

    pub fn over(self, divisor: Self) -> Self {
        match divisor.as_constant() {
            Some(zero) if zero.is_zero() => divisor,
            Some(constant) => self.scaled(&(Rational::ONE / constant)),
            None => Self::part(Part::Quotient(Arc::new([self, divisor]))),
        }
    }

    pub fn abs(self) -> Self {
        Self::greater_of(self.clone(), -self)
    }

    /// This term `distance` steps later, or earlier if negative. Distances add up.
    pub fn shifted(&self, distance: Step) -> Self {
        self.replacing(&mut |part| match part {
            Part::Read(read) if !read.var.fixed => {
                let offset = read.offset.saturating_add(distance);
                Some(Self::part(Part::Read(Read { offset, ..read.clone() })))
            }
            Part::Window(window, offset) => {
                Some(Self::part(Part::Window(window.clone(), offset.saturating_add(distance))))
            }
            _ => None,
        })
    }

    /// Puts terms in the place of some parts. It does not look inside a window.
    pub fn replacing(&self, change: &mut dyn FnMut(&Part) -> Option<Self>) -> Self {
        let changed = self.parts.iter().map(|(part, coefficient)| {
            let replacement = change(part);
            let mut joined = |pair: &[Self; 2], join: fn(Self, Self) -> Self| {
                join(pair[0].replacing(change), pair[1].replacing(change))
            };
            let term = replacement.unwrap_or_else(|| match part {
                Part::Read(_) | Part::Window(..) => Self::part(part.clone()),
                Part::Max(pair) => joined(pair, Self::greater_of),
                Part::Product(pair) => joined(pair, Self::times),
                Part::Quotient(pair) => joined(pair, Self::over),
            });
            term.scaled(coefficient)
        });
        changed.fold(Self::constant(self.constant.clone()), Add::add)
    }

    pub fn map_vars(&self, change: &dyn Fn(&Var) -> Var) -> Self {
        self.replacing(&mut |part| match part {
            Part::Read(read) => {
                Some(Self::part(Part::Read(Read { var: change(&read.var), ..*read })))
            }
            Part::Window(window, offset) => {
                let (guard, term) = (window.guard.map_vars(change), window.term.map_vars(change));
                Some(Self::part(Part::Window(
                    Arc::new(Window { guard, term, ..**window }),
                    *offset,
                )))
            }
            _ => None,
        })
    }

    pub fn with_value(&self, parameter: &Var, value: &Rational) -> Self {
        self.replacing(&mut |part| match part {
            Part::Read(read) if read.var == *parameter => Some(Self::constant(value.clone())),
            Part::Window(window, offset) => {
                let (guard, term) = (
                    window.guard.with_value(parameter, value),
                    window.term.with_value(parameter, value),
                );
                Some(Self::part(Part::Window(
                    Arc::new(Window { guard, term, ..**window }),
                    *offset,
                )))
            }
            _ => None,
        })
    }

    /// Every part at any depth but inside a window, with repeats.
    pub fn all_parts(&self) -> impl Iterator<Item = &Part> {
        let (mut pending, mut parts) = (Vec::new(), self.parts.keys());
        std::iter::from_fn(move || {
            loop {
                match parts.next() {
                    Some(part @ Part::Window(..)) => return Some(part),
                    Some(part) => {
                        pending.extend(part.terms());
                        return Some(part);
                    }
                    None => parts = pending.pop()?.parts.keys(),
                }
            }
        })
    }

    /// Every read in the term, with repeats. A window has those at its two ends.
    pub fn reads(&self) -> Vec<Read> {
        let mut reads = Vec::new();
        for part in self.all_parts() {
            match part {
                Part::Read(read) => reads.push(read.clone()),
                Part::Window(window, offset) => {
                    let Window { interval, guard, term } = &**window;
                    let ahead = |var: &Var| Read { var: var.clone(), offset: guard.horizon() };
                    for Read { var, offset: own } in
                        term.reads().into_iter().chain(guard.vars().iter().map(ahead))
                    {
                        let ends = [own.min(0) - interval.hi, own.max(0)];
                        reads.extend(ends.map(|end| Read {
                            var: var.clone(),
                            offset: offset.saturating_add(end),
                        }));
                    }
                }
                _ => {}
            }
        }
        reads
    }

    /// The least and the greatest value of a sum of reads, given those of its variables.
    pub fn extremes(
        &self,
        of: impl Fn(&Var) -> Option<(Rational, Rational)>,
    ) -> Option<(Rational, Rational)> {
        let constant = (self.constant.clone(), self.constant.clone());
        self.parts.iter().try_fold(constant, |(lo, hi), (part, factor)| {
            let Part::Read(read) = part else { return None };
            let (least, most) = of(&read.var)?;
            let ends = [least * factor, most * factor];
            Some((lo + ends.iter().min()?, hi + ends.iter().max()?))
        })
    }

    /// Whether it is a whole number whatever its variables are.
    pub fn is_integral(&self) -> bool {
        let is_whole = |part: &Part| match part {
            Part::Read(read) => read.var.is_integral(),
            Part::Quotient(_) => false,
            _ => part.terms().iter().all(Self::is_integral),
        };
        self.constant.is_int()
            && self.parts.iter().all(|(part, factor)| factor.is_int() && is_whole(part))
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
