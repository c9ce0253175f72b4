//! stlr expressions as text, with the parentheses that they need and those that help a reader.

use dashu_int::UBig;

use super::refusal::{Result, each, refuse, too_large};
use super::tree::{Shape, Tree};
use crate::logic::{Rational, number};
use crate::syntax::limits::{MAX_DIGITS, MAX_FILE_BYTES, has_too_many_digits};
use crate::syntax::{Span, Unit, number_value};

const GREATEST_POWER: u8 = 8;
/// In bytes. A power of a power would otherwise grow without limit.
const LONGEST_BASE: usize = 1_000;

#[derive(Clone)]
pub struct Code {
    pub text: String,
    pub is_condition: bool,
    /// Of a constant; in seconds if it is a duration.
    pub value: Option<Rational>,
    level: Level,
}

/// Loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Choice,
    Arrow,
    Or,
    And,
    Until,
    Timed,
    Not,
    Comparison,
    Sum,
    Product,
    Sign,
    Atom,
}

impl Code {
    fn condition(text: String, level: Level) -> Self {
        Self { text, is_condition: true, value: None, level }
    }

    pub fn proposition(name: &str) -> Self {
        Self::condition(name.to_owned(), Level::Atom)
    }

    pub fn truth(holds: bool) -> Self {
        Self::proposition(&holds.to_string())
    }

    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        parts.into_iter().reduce(|all, part| all.join("and", part)).unwrap_or(Self::truth(true))
    }

    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        parts.into_iter().reduce(|any, part| any.join("or", part)).unwrap_or(Self::truth(false))
    }

    pub fn quantity(name: &str, value: Option<Rational>) -> Self {
        Self { text: name.to_owned(), is_condition: false, value, level: Level::Atom }
    }

    pub fn constant(value: Rational) -> Self {
        let text = number::exact(&value);
        let level = if text.contains(['/', '-']) { Level::Product } else { Level::Atom };
        Self { text, is_condition: false, value: Some(value), level }
    }

    pub fn literal(tree: &Tree) -> Result<Self> {
        let digits = tree.text.replace('_', "").to_ascii_lowercase();
        let in_radix = |radix| UBig::from_str_radix(&digits[2..], radix).ok().map(Rational::from);
        let (value, has_exponent) = match digits.get(..2) {
            _ if digits.len() > MAX_DIGITS => (None, false),
            Some("0x") => (in_radix(16), false),
            Some("0b") => (in_radix(2), false),
            _ => (number_value(&digits), digits.contains('e')),
        };
        match value {
            Some(value) if has_exponent => Ok(Self::quantity(&digits, Some(value))),
            Some(value) => Ok(Self::constant(value)),
            None => too_many_digits(tree.span),
        }
    }

    /// A name that is defined as this.
    pub fn named(&self, name: &str) -> Self {
        Self { is_condition: self.is_condition, ..Self::quantity(name, self.value.clone()) }
    }

    /// This number as a count of a unit of time.
    pub fn in_unit(self, unit: Unit) -> Self {
        let value = self.value.as_ref().map(|count| count * unit.seconds());
        if self.level == Level::Atom
            && !self.text.starts_with(|c: char| c.is_alphabetic() || c == '_')
        {
            return Self::quantity(&(self.text + unit.name()), value);
        }
        let text = format!("{} * 1{}", self.within(Level::Product), unit.name());
        Self { text, is_condition: false, value, level: Level::Product }
    }

    fn within(self, level: Level) -> String {
        if self.level >= level { self.text } else { format!("({})", self.text) }
    }

    /// After `not` or a temporal operator.
    fn operand(self) -> String {
        let level = if matches!(self.level, Level::Timed | Level::Not) {
            Level::Timed
        } else {
            Level::Atom
        };
        self.within(level)
    }

    pub fn negated(self) -> Self {
        Self::condition(format!("not {}", self.operand()), Level::Not)
    }

    /// Its negation, without `not not`.
    pub fn complement(self) -> Self {
        let Some(operand) = self.text.strip_prefix("not ").filter(|_| self.level == Level::Not)
        else {
            return self.negated();
        };
        let is_atom = operand.starts_with('(') || !operand.contains(' ');
        Self::condition(operand.to_owned(), if is_atom { Level::Atom } else { Level::Timed })
    }

    /// Applies an operator such as `always[0, 5]`.
    pub fn under(self, operator: &str) -> Self {
        Self::condition(format!("{operator} {}", self.operand()), Level::Timed)
    }

    /// Applies `and`, `or`, `->`, `<->`, `xor` or an operator such as `until[0, 5]`.
    pub fn join(self, operator: &str, right: Self) -> Self {
        let level = match operator {
            "xor" => return self.join("<->", right).negated(),
            "->" | "<->" => Level::Arrow,
            "or" => Level::Or,
            "and" => Level::And,
            _ => Level::Until,
        };
        let side = |code: Self, is_right: bool| match (level, code.level) {
            (Level::And, Level::And) | (Level::Or, Level::Or) => code.text,
            (Level::Arrow, Level::Timed) if is_right => code.text,
            (Level::Arrow, Level::And | Level::Or) if !code.text.starts_with("always") => code.text,
            (Level::Until, _) => code.within(Level::Atom),
            _ => code.within(Level::Not),
        };
        let text = side(self, false) + " " + operator + " " + &side(right, true);
        Self::condition(text, level)
    }

    pub fn compare(self, relation: &str, right: Self) -> Self {
        let text = self.within(Level::Sum) + " " + relation + " " + &right.within(Level::Sum);
        Self::condition(text, Level::Comparison)
    }

    /// `if self then yes else no`.
    pub fn choose(self, yes: Self, no: Self) -> Self {
        let is_condition = yes.is_condition;
        let (condition, yes) = (self.within(Level::Or), yes.within(Level::Or));
        let no = if no.level == Level::Choice { no.text } else { no.within(Level::Not) };
        let text = format!("if {condition} then {yes} else {no}");
        Self { text, is_condition, value: None, level: Level::Choice }
    }

    pub fn opposite(self) -> Self {
        let value = self.value.as_ref().map(|value| -value);
        Self {
            text: format!("-{}", self.within(Level::Atom)),
            is_condition: false,
            value,
            level: Level::Sign,
        }
    }

    /// Applies `+`, `-`, `*`, `/` or `^`.
    pub fn calculate(self, operator: &str, right: Self, span: Span) -> Result<Self> {
        let value = match (operator, &self.value, &right.value) {
            ("^", Some(base), Some(exponent)) => return power(base, exponent, span),
            ("^", None, Some(exponent)) => return self.multiplied_out(exponent, span),
            ("^", _, None) => {
                return refuse(span, "an exponent must be constant; give this a signal of its own");
            }
            ("/", _, Some(divisor)) if divisor.is_zero() => {
                return refuse(span, "this divides by zero; change the divisor");
            }
            ("+", Some(left), Some(right)) => Some(left + right),
            ("-", Some(left), Some(right)) => Some(left - right),
            ("*", Some(left), Some(right)) => Some(left * right),
            ("/", Some(left), Some(right)) => Some(left / right),
            _ => None,
        };
        if value.as_ref().is_some_and(has_too_many_digits) {
            return too_many_digits(span);
        }
        let (level, tighter) = match operator {
            "+" | "-" => (Level::Sum, Level::Product),
            _ => (Level::Product, Level::Sign),
        };
        let text = self.within(level) + " " + operator + " " + &right.within(tighter);
        Ok(Self { text, is_condition: false, value, level })
    }

    /// A small whole power of a term that is not constant.
    fn multiplied_out(self, exponent: &Rational, span: Span) -> Result<Self> {
        let count = i8::try_from(exponent.numerator()).ok().filter(|_| exponent.is_int());
        let Some(count) = count.filter(|count| count.unsigned_abs() <= GREATEST_POWER) else {
            let message = format!(
                "a signal's exponent must be a whole number up to {GREATEST_POWER}; give this a signal of its own"
            );
            return refuse(span, message);
        };
        if self.text.len() > LONGEST_BASE {
            return refuse(span, "this is too long to multiply out; give its base a name");
        }
        let one = Self::constant(Rational::ONE);
        let mut factors = std::iter::repeat_n(self, count.unsigned_abs().into());
        let first = factors.next().unwrap_or(one.clone());
        let product = factors.try_fold(first, |all, factor| all.calculate("*", factor, span))?;
        if count < 0 { one.calculate("/", product, span) } else { Ok(product) }
    }

    pub fn call(function: &str, arguments: Vec<Self>) -> Self {
        let values: Option<Vec<&Rational>> = arguments.iter().map(|a| a.value.as_ref()).collect();
        let value = values.and_then(|values| match function {
            "abs" => Some(values[0].clone().max(-values[0])),
            "min" => values.into_iter().min().cloned(),
            "max" => values.into_iter().max().cloned(),
            _ => Some(values[0].clone()),
        });
        let is_condition = arguments[0].is_condition;
        let texts: Vec<String> = arguments.into_iter().map(|argument| argument.text).collect();
        let text = format!("{function}({})", texts.join(", "));
        Self { text, is_condition, value, level: Level::Atom }
    }

    /// Translates a number, a sign, arithmetic, `abs`, `min` or `max`; anything else is refused.
    pub fn arithmetic<'a>(
        tree: &Tree<'a>,
        mut term: impl FnMut(&Tree<'a>) -> Result<Self>,
    ) -> Result<Self> {
        match (tree.shape, tree.text, &tree.parts[..]) {
            _ if tree.window.is_some() => tree.unsupported(),
            (Shape::Number, ..) => Self::literal(tree),
            (Shape::Prefix, "-", [operand]) => Ok(term(operand)?.opposite()),
            (Shape::Prefix, "+", [operand]) => term(operand),
            (Shape::Infix, "+" | "-" | "*" | "/" | "^", _) => {
                fold(tree, term, |left, right| left.calculate(tree.text, right, tree.span))
            }
            (Shape::Call, "pow", [_, _]) => {
                fold(tree, term, |base, exponent| base.calculate("^", exponent, tree.span))
            }
            (Shape::Call, "abs", [_]) | (Shape::Call, "min" | "max", [_, _]) => {
                Ok(Self::call(tree.text, each(tree.parts.iter().map(term))?))
            }
            _ => tree.unsupported(),
        }
    }

    /// Refuses text that has grown, by repeating its parts, past the size of any file.
    pub fn bounded(self, span: Span) -> Result<Self> {
        if self.text.len() > MAX_FILE_BYTES {
            return too_large(span);
        }
        Ok(self)
    }
}

/// Translates a tree's parts, and combines them from left to right.
pub fn fold<'a, T>(
    tree: &Tree<'a>,
    translate: impl FnMut(&Tree<'a>) -> Result<T>,
    combine: impl FnMut(T, T) -> Result<T>,
) -> Result<T> {
    let mut parts = each(tree.parts.iter().map(translate))?.into_iter();
    parts.next().map_or_else(|| tree.unsupported(), |first| parts.try_fold(first, combine))
}

/// The relation that holds with the sides swapped.
pub fn mirrored(relation: &str) -> &str {
    match relation {
        "<" => ">",
        "<=" => ">=",
        ">" => "<",
        ">=" => "<=",
        same => same,
    }
}

fn power(base: &Rational, exponent: &Rational, span: Span) -> Result<Code> {
    let count = i16::try_from(exponent.numerator()).ok().filter(|_| exponent.is_int());
    let Some(count) = count.filter(|count| *count >= 0 || !base.is_zero()) else {
        return refuse(span, "this power is not an exact number; write its value");
    };
    let factor = if count < 0 { Rational::ONE / base } else { base.clone() };
    let mut value = Rational::ONE;
    for _ in 0..count.unsigned_abs() {
        value *= &factor;
        if has_too_many_digits(&value) {
            return too_many_digits(span);
        }
    }
    Ok(Code::constant(value))
}

fn too_many_digits<T>(span: Span) -> Result<T> {
    refuse(span, format!("this number has more digits than the limit of {MAX_DIGITS}; scale it"))
}
