//! Linear inequalities over numbered variables.

use super::Q;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Real,
    Whole,
    /// Whole, but a model may give it a fraction. Refuting needs no more, and saves branching.
    Counter,
}

/// That the sum is at most the limit, or below it if strict. The sum is sorted, with no zero in it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Bound {
    pub sum: Vec<(usize, Q)>,
    pub limit: Q,
    pub is_strict: bool,
}

impl Bound {
    pub fn new(terms: impl IntoIterator<Item = (usize, Q)>, limit: Q, is_strict: bool) -> Self {
        let mut sum = Vec::from_iter(terms);
        sum.sort_by_key(|term| term.0);
        sum.dedup_by(|later, kept| {
            if later.0 == kept.0 {
                kept.1 = &kept.1 + &later.1;
            }
            later.0 == kept.0
        });
        sum.retain(|term| !term.1.is_zero());
        Self { sum, limit, is_strict }
    }

    pub fn at_most(number: usize, limit: Q) -> Self {
        Self { sum: vec![(number, Q::ONE)], limit, is_strict: false }
    }

    pub fn at_least(number: usize, limit: &Q) -> Self {
        Self { sum: vec![(number, (-1).into())], limit: -limit, is_strict: false }
    }

    /// That `left - right` is at most the limit.
    pub fn difference(left: usize, right: usize, limit: i64) -> Self {
        Self::new([(left, Q::ONE), (right, (-1).into())], limit.into(), false)
    }

    pub fn negated(&self) -> Self {
        let sum = self.sum.iter().map(|(number, factor)| (*number, -factor)).collect();
        Self { sum, limit: -&self.limit, is_strict: !self.is_strict }
    }

    pub fn factor(&self, number: usize) -> Option<&Q> {
        self.sum.iter().find(|term| term.0 == number).map(|term| &term.1)
    }

    pub fn numbers(&self) -> impl Iterator<Item = usize> + '_ {
        self.sum.iter().map(|term| term.0)
    }

    pub fn plus(&self, number: usize, factor: Q) -> Self {
        Self::new(
            self.sum.iter().cloned().chain([(number, factor)]),
            self.limit.clone(),
            self.is_strict,
        )
    }

    pub fn with_value(&self, number: usize, value: &Q) -> Self {
        let limit = &self.limit - &(self.factor(number).unwrap_or(&Q::ZERO) * value);
        Self::new(self.sum.iter().filter(|term| term.0 != number).cloned(), limit, self.is_strict)
    }

    pub fn renamed(&self, name: impl Fn(usize) -> usize) -> Self {
        let terms = self.sum.iter().map(|(number, factor)| (name(*number), factor.clone()));
        Self::new(terms, self.limit.clone(), self.is_strict)
    }

    pub fn total(&self, value: impl Fn(usize) -> Q) -> Q {
        self.sum.iter().fold(Q::ZERO, |total, (number, k)| &total + &(k * &value(*number)))
    }

    pub fn holds(&self, value: impl Fn(usize) -> Q) -> bool {
        let total = self.total(value);
        total < self.limit || total == self.limit && !self.is_strict
    }

    /// The one way to write it. A sum of whole numbers gets whole factors and a tight limit.
    pub fn normalised(mut self, is_whole: impl Fn(usize) -> bool) -> Self {
        let Some((_, first)) = self.sum.first() else { return self };
        let (mut scale, is_whole) = (&Q::ONE / &first.abs(), self.numbers().all(is_whole));
        for (_, factor) in self.sum.iter().filter(|_| is_whole) {
            scale = &scale * &(factor * &scale).denominator();
        }
        if scale != Q::ONE {
            self.sum.iter_mut().for_each(|(_, factor)| *factor = &*factor * &scale);
            self.limit = &self.limit * &scale;
        }
        if is_whole {
            self.limit =
                if self.is_strict { &self.limit.ceil() - &Q::ONE } else { self.limit.floor() };
            self.is_strict = false;
        }
        self
    }
}
