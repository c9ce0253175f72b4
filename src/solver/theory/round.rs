//! The roundest number in a range.

use dashu_base::{Abs, Signed};

use crate::logic::{Rational, Var};

#[derive(Clone, Debug)]
pub struct End {
    pub value: Rational,
    pub included: bool,
}

#[derive(Clone, Debug)]
pub struct Range {
    lo: Option<End>,
    hi: Option<End>,
    integral: bool,
}

impl Range {
    pub fn of(var: &Var) -> Self {
        let end = |value| Some(End { value, included: true });
        let (lo, hi) = var.bounds().map_or((None, None), |(lo, hi)| (end(lo), end(hi)));
        Self { lo, hi, integral: var.is_integral() }
    }

    pub fn raise(&mut self, lo: End) {
        if self
            .lo
            .as_ref()
            .is_none_or(|old| (&old.value, !old.included) < (&lo.value, !lo.included))
        {
            self.lo = Some(lo);
        }
    }

    pub fn lower(&mut self, hi: End) {
        if self.hi.as_ref().is_none_or(|old| (&hi.value, hi.included) < (&old.value, old.included))
        {
            self.hi = Some(hi);
        }
    }

    /// Grows as the range leaves less choice.
    pub fn tightness(&self) -> u8 {
        match (&self.lo, &self.hi) {
            (Some(lo), Some(hi)) if lo.value == hi.value => 3,
            (lo, hi) => u8::from(lo.is_some()) + u8::from(hi.is_some()),
        }
    }

    pub fn contains(&self, value: &Rational) -> bool {
        let reaches = |end: &End, inside: bool| inside || end.included && end.value == *value;
        self.lo.as_ref().is_none_or(|lo| reaches(lo, lo.value < *value))
            && self.hi.as_ref().is_none_or(|hi| reaches(hi, *value < hi.value))
            && (!self.integral || value.is_int())
    }

    /// A value with few digits, not far from the end that is nearer to zero.
    pub fn roundest(&self) -> Option<Rational> {
        if self.contains(&Rational::ZERO) {
            return Some(Rational::ZERO);
        }
        let Some(lo) = self.lo.as_ref().filter(|lo| !lo.value.is_negative()) else {
            let mirror = |end: &End| End { value: -&end.value, included: end.included };
            let lo = self.hi.as_ref().map(mirror).filter(|lo| !lo.value.is_negative())?;
            let mirrored = Self { lo: Some(lo), hi: self.lo.as_ref().map(mirror), ..*self };
            return mirrored.roundest().map(|value| -value);
        };
        if self.hi.as_ref().is_some_and(|hi| hi.value <= lo.value) {
            return Some(lo.value.clone()).filter(|value| self.contains(value));
        }
        let ten = Rational::from(10);
        let mut unit = leading_unit(&lo.value);
        loop {
            for fraction in [unit.clone(), &unit / Rational::from(2)] {
                let first = Rational::from((&lo.value / &fraction).floor()) * &fraction;
                let mut candidates = [first.clone(), first + fraction].into_iter();
                if let Some(value) = candidates.find(|value| self.contains(value)) {
                    return Some(value);
                }
            }
            if self.integral && unit <= Rational::ONE {
                return Some(lo.value.ceil().into()).filter(|value| self.contains(value));
            }
            unit /= &ten;
        }
    }
}

/// The power of ten of a number's first digit, or 1 for zero. It stops at a thousand, or values
/// would grow exponentially along a chain such as `a < b < c`.
fn leading_unit(value: &Rational) -> Rational {
    let (value, ten) = (value.clone().abs(), Rational::from(10));
    let mut unit = Rational::ONE;
    while &unit * &ten <= value && unit < Rational::from(1000) {
        unit *= &ten;
    }
    while unit > value && !value.is_zero() {
        unit /= &ten;
    }
    unit
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::Sort;
    use crate::logic::number::exact;

    fn roundest(sort: Sort, range: &str) -> String {
        let (lo, hi) = range[1..range.len() - 1].split_once(',').unwrap();
        let mut bounded = Range::of(&Var::signal("x", sort));
        if let Ok(value) = lo.parse() {
            bounded.raise(End { value, included: range.starts_with('[') });
        }
        if let Ok(value) = hi.parse() {
            bounded.lower(End { value, included: range.ends_with(']') });
        }
        bounded.roundest().map_or("none".to_owned(), |value| exact(&value))
    }

    #[test]
    fn reals_get_few_digits() {
        for (range, value) in [
            ("(-3,5)", "0"),
            ("[80,)", "80"),
            ("(80,)", "90"),
            ("(80,90)", "85"),
            ("(0,)", "1"),
            ("(,-3/2)", "-2"),
            ("(1/20,1/10)", "0.06"),
            ("[1/3,1/3]", "1/3"),
            ("(1,1]", "none"),
            ("[2,-1]", "none"),
            ("[-1,-2]", "none"),
        ] {
            assert_eq!(roundest(Sort::Real, range), value, "{range}");
        }
    }

    #[test]
    fn integers_stay_whole() {
        for (range, value) in [("(1,2)", "none"), ("(1/20,)", "1"), ("[13,14)", "13")] {
            assert_eq!(roundest(Sort::Int, range), value, "{range}");
        }
    }
}
