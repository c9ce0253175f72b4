//! One cell of a trace as an exact number that is cheap to read and to round.

use dashu_int::IBig;

use crate::logic::{Rational, Sort, Var};

/// No cell may need more digits than this, counting those that its exponent stands for.
const MOST_DIGITS: usize = 1000;

#[derive(Clone, Debug, PartialEq)]
pub enum Cell {
    /// `digits` times ten to the power of `exponent`.
    Decimal {
        digits: i64,
        exponent: i8,
    },
    Other(Box<Rational>),
}

impl Cell {
    pub fn integer(digits: i64) -> Self {
        Self::Decimal { digits, exponent: 0 }
    }

    /// Reads a value of `var`, or says what was expected.
    pub fn read(text: &str, var: &Var, decimal_comma: bool) -> Result<Self, String> {
        let among = |names: &[&str]| names.iter().any(|name| name.eq_ignore_ascii_case(text));
        match &var.sort {
            Sort::Bool if among(&["1", "true", "t", "yes", "on", "1.0", "1,0"]) => {
                Ok(Self::integer(1))
            }
            Sort::Bool if among(&["0", "false", "f", "no", "off", "0.0", "0,0"]) => {
                Ok(Self::integer(0))
            }
            Sort::Bool => Err("write true or false, or 1 or 0".to_owned()),
            Sort::Enum(names) => {
                let index = names.iter().position(|name| name == text);
                let index = index.or_else(|| names.iter().position(|name| among(&[name])));
                let expected = || format!("write one of {}", names.join(", "));
                index.map(|index| Self::integer(index as i64)).ok_or_else(expected)
            }
            Sort::Int => match Self::number(text, decimal_comma)? {
                whole @ Self::Decimal { exponent: 0.., .. } => Ok(whole),
                cell if cell.exact().is_int() => Ok(cell),
                _ => Err("write a whole number".to_owned()),
            },
            Sort::Real => Self::number(text, decimal_comma),
        }
    }

    pub fn number(text: &str, decimal_comma: bool) -> Result<Self, String> {
        let point = if decimal_comma { b',' } else { b'.' };
        let other = || Some(Self::Other(long(&text.replace('−', "-"), point.into())?.into()));
        let grouped = || Self::short(ungrouped(text, point.into())?.as_bytes(), point);
        let read = Self::short(text.as_bytes(), point).or_else(other).or_else(grouped);
        read.ok_or_else(|| Self::advice(text, decimal_comma).to_owned())
    }

    /// Whether this is a number whose comma cannot mark thousands, as that of `1,500` can.
    pub fn has_decimal_comma(text: &str) -> bool {
        let number = text.trim_end_matches(char::is_alphabetic).trim_end();
        let Some((whole, fraction)) = number.split_once(',') else { return false };
        let whole = whole.trim_start_matches(['-', '+', '−']);
        let is_grouped =
            (1..=3).contains(&whole.len()) && !whole.starts_with('0') && fraction.len() == 3;
        !is_grouped && Self::number(number, true).is_ok()
    }

    /// What to do about text that is not a number.
    fn advice(text: &str, decimal_comma: bool) -> &'static str {
        let digits = text.replace([',', '.', ' ', '\u{a0}', '\u{202f}', '\''], "");
        if Self::short(digits.as_bytes(), b'.').is_none() {
            "write a number of at most 1000 digits, such as 1.5, 2e-3 or 1/3, with no unit"
        } else if decimal_comma && text.contains('.') {
            "commas mark this trace's decimals, so a number cannot hold a point"
        } else if !decimal_comma && text.contains(',') {
            "its comma may mark decimals or thousands; pass --decimal-comma, or save the numbers \
             with a decimal point and no thousands separator"
        } else {
            "write the number with no thousands separator"
        }
    }

    /// The numbers that loggers write, with no allocation.
    fn short(text: &[u8], point: u8) -> Option<Self> {
        let unsigned = text.strip_prefix(b"-").or_else(|| text.strip_prefix(b"+")).unwrap_or(text);
        let (mut digits, mut exponent, mut any, mut fraction) = (0i64, 0i8, false, false);
        for (index, &byte) in unsigned.iter().enumerate() {
            match byte {
                b'0'..=b'9' => {
                    digits = digits.checked_mul(10)?.checked_add((byte - b'0').into())?;
                    exponent = exponent.checked_sub(fraction.into())?;
                    any = true;
                }
                b'e' | b'E' => {
                    let power = str::from_utf8(&unsigned[index + 1..]).ok()?.parse().ok()?;
                    exponent = exponent.checked_add(power)?;
                    break;
                }
                _ if byte == point && !fraction => fraction = true,
                _ => return None,
            }
        }
        any.then(|| Self::Decimal {
            digits: if text[0] == b'-' { -digits } else { digits },
            exponent,
        })
    }

    /// Whether they are one number, however each is written.
    pub fn equals(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Decimal { exponent: ours, .. }, Self::Decimal { exponent: theirs, .. })
                if ours == theirs =>
            {
                self == other
            }
            _ => self.exact() == other.exact(),
        }
    }

    pub fn exact(&self) -> Rational {
        match self {
            Self::Decimal { digits, exponent } => scaled((*digits).into(), (*exponent).into()),
            Self::Other(number) => (**number).clone(),
        }
    }

    /// Within a few units of the last place.
    pub fn rounded(&self) -> f64 {
        match *self {
            Self::Decimal { digits, exponent: exponent @ 0.. } => {
                digits as f64 * 10f64.powi(exponent.into())
            }
            Self::Decimal { digits, exponent } => digits as f64 / 10f64.powi(-i32::from(exponent)),
            Self::Other(ref number) => number.to_f64().value(),
        }
    }
}

/// A number without its thousands separators, if they cannot mark decimals.
fn ungrouped(text: &str, point: char) -> Option<String> {
    let (whole, fraction) =
        text.split_once(point).map_or((text, None), |(whole, rest)| (whole, Some(rest)));
    let separator = whole.chars().find(|c| ",.' \u{a0}\u{202f}".contains(*c))?;
    let groups = Vec::from_iter(whole.trim_start_matches(['-', '+']).split(separator));
    let is_clear = fraction.is_some() || groups.len() > 2 || !matches!(separator, ',' | '.');
    let is_regular =
        (1..=3).contains(&groups[0].len()) && groups[1..].iter().all(|group| group.len() == 3);
    (is_clear && is_regular).then(|| whole.replace(separator, "") + &text[whole.len()..])
}

/// Any decimal or fraction within the limit.
fn long(text: &str, point: char) -> Option<Rational> {
    if let Some((above, below)) = text.split_once('/').filter(|(_, below)| !below.contains('/')) {
        let below = long(below, point).filter(|below| !below.is_zero())?;
        return Some(long(above, point)? / below);
    }
    let (mantissa, power) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let power: i32 = power.parse().ok()?;
    let (whole, fraction) = mantissa.split_once(point).unwrap_or((mantissa, ""));
    let unsigned = whole.strip_prefix(['-', '+']).unwrap_or(whole);
    let plain = unsigned.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit());
    if !plain || mantissa.len() + power.unsigned_abs() as usize > MOST_DIGITS {
        return None;
    }
    Some(scaled(format!("{whole}{fraction}").parse().ok()?, power - fraction.len() as i32))
}

fn scaled(digits: IBig, exponent: i32) -> Rational {
    let power = dashu_int::UBig::from(10u8).pow(exponent.unsigned_abs() as usize);
    if exponent < 0 { Rational::from_parts(digits, power) } else { (digits * power).into() }
}
