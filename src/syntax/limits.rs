//! How much a file may hold. `docs/limits.md` states these to users.

use dashu_int::Word;

use crate::logic::Rational;

pub const MAX_FILE_BYTES: usize = 8 << 20;

/// In one file. Each takes hundreds of bytes by the time that it is lowered.
pub const MAX_TOKENS: usize = 2_500_000;

/// In one file; each conjunct of a plain file counts.
pub const MAX_ITEMS: usize = 200_000;

/// A file and all that it includes, in number and in size.
pub const MAX_FILES: usize = 1_000;
pub const MAX_TOTAL_BYTES: usize = 16 << 20;

/// Of brackets, and of operators inside operators, with definitions written out.
pub const MAX_NESTING: usize = 1_000;

/// Of a number's numerator or denominator, as written or as computed.
pub const MAX_DIGITS: usize = 10_000;

/// The operators and signals in one formula, with its definitions written out.
pub const MAX_EXPANSION: usize = 1_000_000;

/// The parts that the quantifiers and the definitions with arguments of one file write out.
pub const MAX_INSTANCES: usize = 500_000;

/// The steps of one `count` or `sum`.
pub const MAX_WINDOW: i64 = 10_000_000;

/// The signals in all the arrays of one file.
pub const MAX_ELEMENTS: usize = 100_000;

/// The `if`, `abs`, `min` and `max` in one comparison, written out; `abs(e)` holds `e` twice.
pub const MAX_CASES: usize = 1_000;

/// The parts of all the terms that lowering makes. A long number counts as many.
pub const MAX_TERM_WORK: usize = 10_000_000;

/// The bits of the longer of its numerator and denominator.
pub fn bits(number: &Rational) -> usize {
    let (numerator, denominator) =
        (number.numerator().as_sign_words().1, number.denominator().as_words());
    let bits = |words: &[Word]| {
        let top = words.last().map_or(0, |top| top.leading_zeros() as usize);
        words.len() * Word::BITS as usize - top
    };
    bits(numerator).max(bits(denominator))
}

pub fn has_too_many_digits(number: &Rational) -> bool {
    // A decimal digit takes just under 10/3 bits.
    3 * bits(number) > 10 * MAX_DIGITS
}

/// Runs one level of a recursion whose depth the input decides, on a new stack if need be.
pub fn deeper<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 2 << 20, level)
}
