//! Exact numbers that cost a few instructions while they are small.

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Sub};

use dashu_base::BitTest;

use crate::logic::Rational;

/// A fraction in lowest terms, which is `Small` whenever it can be.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Q {
    Small(i64, i64),
    Big(Box<Rational>),
}

impl Q {
    pub const ZERO: Self = Self::Small(0, 1);
    pub const ONE: Self = Self::Small(1, 1);

    fn ratio(above: i128, below: i128) -> Self {
        match (i64::try_from(above), i64::try_from(below)) {
            (Ok(above), Ok(1)) if above != i64::MIN => Self::Small(above, 1),
            (Ok(above), Ok(below)) if above != i64::MIN => {
                let (mut divisor, mut rest) = (below, above.abs());
                while rest != 0 {
                    (divisor, rest) = (rest, divisor % rest);
                }
                Self::Small(above / divisor, below / divisor)
            }
            _ => (&Rational::from_parts(above.into(), below.unsigned_abs().into())).into(),
        }
    }

    pub fn exact(&self) -> Rational {
        match self {
            Self::Small(above, below) => {
                Rational::from_parts((*above).into(), below.unsigned_abs().into())
            }
            Self::Big(number) => (**number).clone(),
        }
    }

    pub fn is_zero(&self) -> bool {
        matches!(self, Self::Small(0, _))
    }

    pub fn is_positive(&self) -> bool {
        *self > Self::ZERO
    }

    /// Whether it has more digits than anyone writes, as a value that creeps up on a limit does.
    pub fn is_unwieldy(&self) -> bool {
        matches!(self, Self::Big(n) if n.numerator().bit_len() + n.denominator().bit_len() > 400)
    }

    pub fn is_whole(&self) -> bool {
        self.denominator() == Self::ONE
    }

    pub fn denominator(&self) -> Self {
        match self {
            Self::Small(_, below) => (*below).into(),
            Self::Big(number) => (&Rational::from(number.denominator().clone())).into(),
        }
    }

    pub fn abs(&self) -> Self {
        if self.is_positive() { self.clone() } else { -self }
    }

    pub fn floor(&self) -> Self {
        match self {
            Self::Small(above, below) => above.div_euclid(*below).into(),
            Self::Big(number) => (&Rational::from(number.floor())).into(),
        }
    }

    pub fn ceil(&self) -> Self {
        -&(-self).floor()
    }

    /// Rounds down, and saturates.
    pub fn to_steps(&self) -> i64 {
        match self.floor() {
            Self::Small(whole, _) => whole,
            big if big.is_positive() => i64::MAX,
            _ => i64::MIN,
        }
    }

    #[cold]
    fn cmp_big(&self, other: &Self) -> Ordering {
        self.exact().cmp(&other.exact())
    }

    /// Most numbers are whole, and the kernel spends much of its time on them.
    #[inline]
    fn whole(&self, other: &Self, operation: impl Fn(i64, i64) -> Option<i64>) -> Option<Self> {
        let (&Self::Small(a, 1), &Self::Small(b, 1)) = (self, other) else { return None };
        operation(a, b).filter(|&result| result != i64::MIN).map(|result| Self::Small(result, 1))
    }

    #[inline(never)]
    fn apply(
        &self,
        other: &Self,
        small: impl Fn([i128; 4]) -> (i128, i128),
        big: fn(Rational, Rational) -> Rational,
    ) -> Self {
        if let (&Self::Small(a, b), &Self::Small(c, d)) = (self, other) {
            let (above, below) = small([a, b, c, d].map(i128::from));
            return Self::ratio(above, below);
        }
        (&big(self.exact(), other.exact())).into()
    }
}

impl From<i64> for Q {
    fn from(whole: i64) -> Self {
        Self::ratio(whole.into(), 1)
    }
}

impl From<&Rational> for Q {
    fn from(number: &Rational) -> Self {
        match (i64::try_from(number.numerator()), i64::try_from(number.denominator())) {
            (Ok(above), Ok(below)) if above != i64::MIN => Self::Small(above, below),
            _ => Self::Big(Box::new(number.clone())),
        }
    }
}

impl Add for &Q {
    type Output = Q;

    #[inline]
    fn add(self, other: Self) -> Q {
        self.whole(other, i64::checked_add).unwrap_or_else(|| match (self, other) {
            (Q::Small(0, _), sum) | (sum, Q::Small(0, _)) => sum.clone(),
            _ => self.apply(other, |[a, b, c, d]| (a * d + c * b, b * d), Add::add),
        })
    }
}

impl Sub for &Q {
    type Output = Q;

    #[inline]
    fn sub(self, other: Self) -> Q {
        self.whole(other, i64::checked_sub).unwrap_or_else(|| self + &-other)
    }
}

impl Mul for &Q {
    type Output = Q;

    #[inline]
    fn mul(self, other: Self) -> Q {
        self.whole(other, i64::checked_mul).unwrap_or_else(|| match (self, other) {
            (Q::Small(0, _), _) | (_, Q::Small(0, _)) => Q::ZERO,
            (Q::Small(1, 1), factor) | (factor, Q::Small(1, 1)) => factor.clone(),
            (Q::Small(-1, 1), factor) | (factor, Q::Small(-1, 1)) => -factor,
            _ => self.apply(other, |[a, b, c, d]| (a * c, b * d), Mul::mul),
        })
    }
}

impl Div for &Q {
    type Output = Q;

    fn div(self, other: Self) -> Q {
        self.apply(other, |[a, b, c, d]| (a * d * c.signum(), b * c.abs()), Div::div)
    }
}

impl Neg for &Q {
    type Output = Q;

    fn neg(self) -> Q {
        match self {
            Q::Small(above, below) => Q::Small(-above, *below),
            Q::Big(number) => Q::Big(Box::new(-&**number)),
        }
    }
}

impl Ord for Q {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (self, other) {
            (&Self::Small(a, b), &Self::Small(c, d)) => {
                (i128::from(a) * i128::from(d)).cmp(&(i128::from(c) * i128::from(b)))
            }
            _ => self.cmp_big(other),
        }
    }
}

impl PartialOrd for Q {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_big_numbers_across_overflow() {
        let texts = [
            "0",
            "1",
            "-1",
            "-9223372036854775808",
            "7/3",
            "-9223372036854775807",
            "1/9223372036854775807",
            "18446744073709551616",
        ];
        let numbers = texts.map(|text| text.parse::<Rational>().unwrap());
        for (a, b) in numbers.iter().flat_map(|a| numbers.iter().map(move |b| (a, b))) {
            let (p, q) = (&Q::from(a), &Q::from(b));
            assert_eq!([p + q, p - q, p * q], [a + b, a - b, a * b].each_ref().map(Q::from));
            assert_eq!((p.cmp(q), p.floor().exact()), (a.cmp(b), a.floor().into()));
            assert_eq!(-p, Q::from(&-a));
            assert!(b.is_zero() || p / q == Q::from(&(a / b)));
        }
    }
}
