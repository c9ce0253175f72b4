//! Exact numbers, and how to write them.

use dashu_base::{Signed, UnsignedAbs};
use dashu_int::UBig;

pub type Rational = dashu_ratio::RBig;

/// Writes an exact decimal where there is one, and `p/q` otherwise.
pub fn exact(number: &Rational) -> String {
    let Some(places) = decimal_places(number.denominator()) else {
        return format!("{}/{}", number.numerator(), number.denominator());
    };
    let scaled = number.numerator().unsigned_abs() * UBig::from(10u8).pow(places);
    let digits = (scaled / number.denominator()).to_string();
    let digits = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
    let (whole, fraction) = digits.split_at(digits.len() - places);
    let sign = if number.is_negative() { "-" } else { "" };
    let point = if places == 0 { "" } else { "." };
    format!("{sign}{whole}{point}{fraction}")
}

fn decimal_places(denominator: &UBig) -> Option<usize> {
    let twos = denominator.trailing_zeros().unwrap_or(0);
    let mut rest = denominator >> twos;
    let fives = rest.remove(&UBig::from(5u8)).unwrap_or(0);
    rest.is_one().then_some(twos.max(fives))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_written_exactly() {
        for (number, text) in
            [("0", "0"), ("1/20", "0.05"), ("-3/2", "-1.5"), ("-1/3", "-1/3"), ("1200", "1200")]
        {
            assert_eq!(exact(&number.parse().unwrap()), text);
        }
    }
}
