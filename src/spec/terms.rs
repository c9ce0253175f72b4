//! Numbers, durations and arithmetic.

use super::code;
use super::lower::Lowering;
use super::value::{Value, Want};
use crate::logic::{Part, Rational, Term};
use crate::syntax::ast::{Arithmetic, Expr, ExprKind};
use crate::syntax::limits::{MAX_CASES, MAX_DIGITS, MAX_TERM_WORK, bits, has_too_many_digits};
use crate::syntax::{Function, Span, TokenKind, Unit, number_value};

/// A term, which is a number of seconds if it has a unit.
type Quantity = (Term, Option<Unit>);

pub fn quantity(value: Value) -> Option<Quantity> {
    match value {
        Value::Duration(seconds, unit) => Some((seconds, Some(unit))),
        Value::Number(term) => Some((term, None)),
        _ => None,
    }
}

fn value_of((term, unit): Quantity) -> Value {
    match unit {
        Some(unit) => Value::Duration(term, unit),
        None => Value::Number(term),
    }
}

impl<'a> Lowering<'a> {
    pub fn literal(&mut self, digits: &str, unit: Option<Unit>, span: Span) -> Option<Value> {
        let Some(number) = number_value(digits) else { return self.too_many_digits(span) };
        Some(match unit {
            Some(unit) => Value::Duration(Term::constant(number * unit.seconds()), unit),
            None => Value::Number(Term::constant(number)),
        })
    }

    pub fn negation(&mut self, operand: &'a Expr, want: Want) -> Option<Value> {
        let value = self.numeric(operand, want)?;
        self.map_cases(value, 0, operand.span, &mut |_, case| {
            quantity(case).map(|(term, unit)| value_of((-term, unit)))
        })
    }

    pub fn arithmetic(
        &mut self,
        first: &'a Expr,
        rest: &'a [(Arithmetic, Expr)],
        want: Want,
    ) -> Option<Value> {
        self.spend(rest.len(), first.span)?;
        let (mut result, mut previous) = (self.numeric(first, want), first);
        for (operator, operand) in rest {
            let (right, span) = (self.numeric(operand, want), first.span.to(operand.span));
            let is_fraction =
                [previous, operand].iter().all(|e| matches!(unsigned(e), ExprKind::Number(..)));
            let may_be_zero = matches!(right, Some(Value::Choice(_)));
            let mut join = |this: &mut Self, left, right| {
                let (left, right) = (quantity(left)?, quantity(right)?);
                Some(value_of(match operator {
                    Arithmetic::Add => this.sum(left, right, span)?,
                    Arithmetic::Subtract => this.sum(left, (-right.0, right.1), span)?,
                    Arithmetic::Multiply => this.product(left, right, span)?,
                    Arithmetic::Divide if may_be_zero && right.0 == Term::default() => {
                        (right.0, None)
                    }
                    Arithmetic::Divide => this.quotient(left, right, is_fraction, span)?,
                }))
            };
            result = result
                .zip(right)
                .and_then(|(left, right)| self.zip_cases(left, right, span, &mut join));
            previous = operand;
        }
        result
    }

    fn sum(&mut self, left: Quantity, right: Quantity, span: Span) -> Option<Quantity> {
        let unit = left.1.or(right.1);
        let (left, right) = (self.in_unit(left, unit, span)?, self.in_unit(right, unit, span)?);
        // Only what changed is weighed, so a long sum costs no more than its length.
        let changed: Vec<Part> =
            right.parts.keys().filter(|part| left.parts.contains_key(part)).cloned().collect();
        let sum = left + right;
        let coefficients = changed.iter().filter_map(|part| sum.parts.get(part));
        coefficients.chain([&sum.constant]).try_for_each(|n| self.weigh_number(n, span))?;
        Some((sum, unit))
    }

    /// A bare number beside a duration counts steps.
    pub fn in_unit(
        &mut self,
        (term, own): Quantity,
        unit: Option<Unit>,
        span: Span,
    ) -> Option<Term> {
        if own.is_some() || unit.is_none() {
            Some(term)
        } else if term.as_constant().is_some() {
            Some(term.scaled(&self.step(span)?))
        } else {
            self.mixes_time(span)
        }
    }

    fn product(&mut self, left: Quantity, right: Quantity, span: Span) -> Option<Quantity> {
        let unit = left.1.or(right.1);
        if left.1.is_some() && right.1.is_some() {
            return self.fail(
                code::UNIT,
                span,
                "two durations cannot be multiplied; remove one of the units",
            );
        }
        let factor = if left.1.is_some() { &right.0 } else { &left.0 };
        if unit.is_some() && factor.as_constant().is_none() {
            return self.mixes_time(span);
        }
        let product = left.0.times(right.0);
        self.weigh(&product, span)?;
        Some((product, unit))
    }

    fn quotient(
        &mut self,
        left: Quantity,
        right: Quantity,
        is_fraction: bool,
        span: Span,
    ) -> Option<Quantity> {
        let Some(divisor) = right.0.as_constant() else {
            return match left.1.or(right.1) {
                Some(_) => self.mixes_time(span),
                None => Some((left.0.over(right.0), None)),
            };
        };
        if divisor.is_zero() {
            return self.fail(code::TYPE, span, "this divides by zero; change the divisor");
        }
        if let (Some(dividend), None) = (left.0.as_constant(), right.1) {
            let quotient = dividend / divisor;
            self.weigh_number(&quotient, span)?;
            return Some((Term::constant(quotient), left.1));
        }
        let inverse = Rational::ONE / divisor;
        match (left.1, right.1) {
            (_, None) => self.product(left, (Term::constant(inverse), None), span),
            (Some(_), Some(_)) => Some((left.0.scaled(&inverse), None)),
            // `1/3s` is a third of a second.
            (None, Some(unit)) if is_fraction => {
                let seconds = inverse * unit.seconds() * unit.seconds();
                self.product(left, (Term::constant(seconds), Some(unit)), span)
            }
            (None, Some(_)) => {
                let message = "a number cannot be divided by a duration; remove the unit";
                self.fail(code::UNIT, span, message)
            }
        }
    }

    /// `abs`, `min` and `max`.
    pub fn extreme(
        &mut self,
        function: Function,
        arguments: &'a [Expr],
        span: Span,
        want: Want,
    ) -> Option<Value> {
        if arguments.len() > MAX_CASES + 1 {
            return self.too_many_cases(span);
        }
        let values = self.each(arguments, |this, argument| this.numeric(argument, want))?;
        self.refuse_decimal_comma(arguments)?;
        match (function, &values[..]) {
            (Function::Abs, [value]) => self.map_cases(value.clone(), 0, span, &mut |_, case| {
                quantity(case).map(|(term, unit)| value_of((term.abs(), unit)))
            }),
            (Function::Abs, _) => {
                self.fail(code::TYPE, span, "`abs` takes one term, as in `abs(x - y)`")
            }
            (_, [_]) => {
                let message = "`min` and `max` take two terms or more, as in `max(x, y)`";
                self.fail(code::TYPE, span, message)
            }
            (Function::Min, _) => self.balanced(values, Term::lesser_of, span),
            _ => self.balanced(values, Term::greater_of, span),
        }
    }

    /// A balanced tree, so that many terms do not make a deep one.
    fn balanced(
        &mut self,
        mut values: Vec<Value>,
        join: fn(Term, Term) -> Term,
        span: Span,
    ) -> Option<Value> {
        if values.len() <= 1 {
            return values.pop();
        }
        let right = values.split_off(values.len() / 2);
        let (left, right) = (self.balanced(values, join, span)?, self.balanced(right, join, span)?);
        self.zip_cases(left, right, span, &mut |this, left, right| {
            let (left, right) = (quantity(left)?, quantity(right)?);
            let unit = left.1.or(right.1);
            Some(value_of((
                join(this.in_unit(left, unit, span)?, this.in_unit(right, unit, span)?),
                unit,
            )))
        })
    }

    /// `max(x, 1,5)` would otherwise pass for three terms.
    fn refuse_decimal_comma(&mut self, arguments: &[Expr]) -> Option<()> {
        let is_tight = |pair: &[Expr]| pair[0].span.end + 1 == pair[1].span.start;
        let ends_in_number = |expr: &Expr| {
            let tokens = &self.site.item.tokens;
            tokens[tokens.partition_point(|token| token.span.end < expr.span.end)].kind
                == TokenKind::Number
        };
        let is_number = |pair: &&[Expr]| {
            is_tight(pair)
                && ends_in_number(&pair[0])
                && self.text(pair[1].span).starts_with(|c: char| c.is_ascii_digit())
        };
        match arguments.windows(2).find(is_number) {
            Some(pair) if !arguments.windows(2).all(is_tight) => self.fail(
                code::SYNTAX,
                pair[0].span.to(pair[1].span),
                "this looks like a decimal comma; write a point, or put a space after the comma",
            ),
            _ => Some(()),
        }
    }

    /// A value whose every case is a number or a duration.
    pub fn numeric(&mut self, expr: &'a Expr, want: Want) -> Option<Value> {
        let want = if want == Want::Constant { want } else { Want::Number };
        let value = self.value(expr, want)?;
        match value.first_case() {
            Value::Number(_) | Value::Duration(..) => Some(value),
            _ => self.expect_number(value, expr).map(Value::Number),
        }
    }

    pub fn constant_number(&mut self, expr: &'a Expr) -> Option<Rational> {
        match self.value(expr, Want::Constant)? {
            Value::Choice(_) => self.not_constant(expr),
            value => self
                .expect_number(value, expr)?
                .as_constant()
                .cloned()
                .or_else(|| self.not_constant(expr)),
        }
    }

    pub fn expect_number(&mut self, value: Value, expr: &Expr) -> Option<Term> {
        match value {
            Value::Number(term) => Some(term),
            Value::Duration(..) => self.mixes_time(expr.span),
            value => self.mismatch(&value, expr, "a number", "use a numeric signal or a constant"),
        }
    }

    fn mixes_time<T>(&mut self, span: Span) -> Option<T> {
        let message = "a duration can be a bound, but not part of a value; remove the unit";
        self.fail(code::UNIT, span, message)
    }

    /// Checks a term against the limits, and counts the work of making it.
    pub fn weigh(&mut self, term: &Term, span: Span) -> Option<()> {
        let (mut next, mut pending, mut cases) = (Some(term), Vec::new(), 0);
        while let Some(term) = next {
            self.weigh_number(&term.constant, span)?;
            for (part, coefficient) in &term.parts {
                self.weigh_number(coefficient, span)?;
                cases += usize::from(!part.terms().is_empty());
                pending.extend(part.terms());
            }
            if cases > MAX_CASES {
                return self.too_many_cases(span);
            }
            next = pending.pop();
        }
        Some(())
    }

    pub fn weigh_number(&mut self, number: &Rational, span: Span) -> Option<()> {
        if has_too_many_digits(number) {
            return self.too_many_digits(span);
        }
        self.spend(1 + (bits(number) / 512).pow(2), span)
    }

    pub fn spend(&mut self, work: usize, span: Span) -> Option<()> {
        if self.is_exhausted() {
            return None;
        }
        self.work += work;
        if self.is_exhausted() {
            let message = format!(
                "with their definitions written out, the terms up to here pass the limit of \
                 {MAX_TERM_WORK} parts; give a large term a signal of its own"
            );
            return self.fail(code::LIMIT, span, message);
        }
        Some(())
    }

    pub fn is_exhausted(&self) -> bool {
        self.work > MAX_TERM_WORK
    }

    fn too_many_cases<T>(&mut self, span: Span) -> Option<T> {
        let message = format!(
            "written out, this has more `abs`, `min`, `max` and products than the limit of {MAX_CASES}; give \
             a part of it a signal of its own"
        );
        self.fail(code::LIMIT, span, message)
    }

    fn too_many_digits<T>(&mut self, span: Span) -> Option<T> {
        let message =
            format!("this number has more digits than the limit of {MAX_DIGITS}; scale it");
        self.fail(code::LIMIT, span, message)
    }
}

fn unsigned(expr: &Expr) -> &ExprKind {
    match &expr.kind {
        ExprKind::Negate(operand) => &operand.kind,
        kind => kind,
    }
}
