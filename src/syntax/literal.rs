//! The values of numbers and strings, and how to write a name.

use dashu_int::{IBig, UBig};

use super::is_name;
use super::limits::MAX_DIGITS;
use crate::logic::Rational;

/// The value of a number token; none if it has more digits than the limit.
pub fn number_value(token: &str) -> Option<Rational> {
    if let Ok(small) = token.parse::<u64>() {
        return Some(small.into());
    }
    if let Some((whole, fraction)) = token.split_once('.')
        && let (Ok(whole), Ok(part), 1..=9) =
            (whole.parse::<u32>(), fraction.parse::<u32>(), fraction.len())
    {
        let scale = 10u64.pow(fraction.len() as u32);
        return Some(Rational::from_parts(
            (u64::from(whole) * scale + u64::from(part)).into(),
            scale.into(),
        ));
    }
    let (mantissa, exponent) = token.split_once(['e', 'E']).unwrap_or((token, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let size = exponent.trim_start_matches(|c: char| !c.is_ascii_digit());
    let is_negative = size.len() < exponent.len() && !exponent.starts_with('+');
    let size = usize::from(size.parse::<u16>().ok()?);
    let (up, down) = if is_negative { (0, fraction.len() + size) } else { (size, fraction.len()) };
    if whole.len() + fraction.len() + up.saturating_sub(down) > MAX_DIGITS || down > MAX_DIGITS {
        return None;
    }
    let digits: IBig = format!("{whole}{fraction}").parse().ok()?;
    let ten = UBig::from(10u8);
    Some(Rational::from_parts(digits * ten.pow(up), ten.pow(down)))
}

/// What a string token stands for. A backslash escapes only a quote or a backslash.
pub fn unquote(token: &str) -> String {
    let mut chars = token.chars();
    chars.next();
    chars.next_back();
    let (mut chars, mut text) = (chars.peekable(), String::new());
    while let Some(c) = chars.next() {
        text.push(chars.next_if(|next| c == '\\' && matches!(next, '"' | '\\')).unwrap_or(c));
    }
    text
}

/// A block's name as it must be written: in quotes unless it is one word.
pub fn quote_name(name: &str) -> String {
    if is_name(name) {
        return name.to_owned();
    }
    format!("\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\""))
}
