//! Connectives and temporal operators.

use super::lower::Lowering;
use super::value::{Condition, Measure, Value, Want};
use super::{Clause, Detail, code};
use crate::logic::{Binary, FOREVER, Formula, Interval, MAX_HORIZON, Node, Sort, Unary};
use crate::syntax::ast::{Expr, ExprKind, Operator};
use crate::syntax::limits::{MAX_EXPANSION, MAX_NESTING};
use crate::syntax::{Function, Prefix, Span, Temporal};

const ONE_STEP: Interval = Interval { lo: 1, hi: 1 };

impl<'a> Lowering<'a> {
    pub fn condition(&mut self, expr: &'a Expr) -> Option<Condition> {
        let value = self.value(expr, Want::Condition)?;
        let advice = match value {
            Value::Condition(condition) => return Some(condition),
            Value::State(_, ref var) => match &var.sort {
                Sort::Enum(values) => format!("compare it, as in `{} == {}`", var.name, values[0]),
                _ => String::new(),
            },
            Value::Member(_) => "compare a signal with it, using `==`".to_owned(),
            _ => "compare it with something, as in `x > 0`".to_owned(),
        };
        self.mismatch(&value, expr, "a condition", &advice)
    }

    pub fn mismatch<T>(
        &mut self,
        found: &Value,
        expr: &Expr,
        wanted: &str,
        advice: &str,
    ) -> Option<T> {
        let expr = expr.without_parens();
        let (subject, found) = (self.quote(expr.span), found.description());
        let symbol = match &expr.kind {
            ExprKind::Name(name) => self.by_name.get(&**name).map(|id| &self.symbols[id.0]),
            _ => None,
        };
        let first_use = symbol.filter(|s| s.definitions.is_empty()).map(|s| s.references[0]);
        let error = match first_use {
            Some(first_use) => {
                let message = format!(
                    "{subject} is used here as {wanted}, but elsewhere it is {found}; use it in \
                     one way, or rename one of the two"
                );
                let error = self.error(code::TYPE, expr.span, message);
                error.with_related(first_use, format!("here it is {found}"))
            }
            None => {
                let message = format!("{subject} is {found}, where {wanted} is needed; {advice}");
                self.error(code::TYPE, expr.span, message)
            }
        };
        self.refuse(error)
    }

    pub fn connect(
        &mut self,
        operands: &'a [Expr],
        span: Span,
        build: impl FnOnce(Vec<Formula>) -> Formula,
    ) -> Option<Condition> {
        let operands = self.each(operands, Self::condition)?;
        self.compose(operands, span, build)
    }

    /// A formula whose operands are exactly these.
    pub fn compose(
        &mut self,
        operands: Vec<Condition>,
        span: Span,
        build: impl FnOnce(Vec<Formula>) -> Formula,
    ) -> Option<Condition> {
        let formula = build(operands.iter().map(|o| o.clause.formula.clone()).collect());
        let mut measure = Measure { size: 1, ..Measure::default() };
        for operand in operands.iter().map(|operand| operand.measure) {
            measure.size += operand.size;
            measure.depth = measure.depth.max(operand.depth + 1);
            measure.look_back = measure.look_back.max(operand.look_back);
            measure.look_ahead = measure.look_ahead.max(operand.look_ahead);
        }
        let reach = |Interval { lo, hi }: &Interval| if *hi == FOREVER { *lo } else { *hi };
        match formula.node() {
            Node::Unary(Unary::Once | Unary::Historically, interval, _)
            | Node::Binary(Binary::Since, interval, _) => measure.look_back += reach(interval),
            Node::Unary(_, interval, _) | Node::Binary(_, interval, _) => {
                measure.look_ahead += reach(interval);
            }
            _ => {}
        }
        if measure.depth > MAX_NESTING {
            return self.too_deep(span);
        }
        if measure.size > MAX_EXPANSION {
            let message = format!(
                "with its definitions written out, this has more parts than the limit of \
                 {MAX_EXPANSION}; give a repeated part a signal of its own"
            );
            return self.fail(code::LIMIT, span, message);
        }
        if measure.look_ahead.max(measure.look_back) > MAX_HORIZON {
            return self.too_far(span);
        }
        let children = operands.into_iter().map(|operand| operand.clause).collect();
        let clause = Clause { place: self.place(span), formula, children, detail: Detail::None };
        Some(Condition { clause, measure })
    }

    fn timed(
        &mut self,
        operator: Unary,
        interval: Interval,
        operand: Condition,
        span: Span,
    ) -> Option<Condition> {
        self.compose(vec![operand], span, |f| Formula::unary(operator, interval, f[0].clone()))
    }

    fn negated(&mut self, operand: Condition, span: Span) -> Option<Condition> {
        self.compose(vec![operand], span, |f| !f[0].clone())
    }

    pub fn prefixed(
        &mut self,
        operator: &'a Operator<Prefix>,
        operand: &'a Expr,
        span: Span,
    ) -> Option<Condition> {
        let operand = self.condition(operand);
        match operator.kind {
            Prefix::Not => self.negated(operand?, span),
            Prefix::Next => self.timed(Unary::Eventually, ONE_STEP, operand?, span),
            Prefix::Prev => self.timed(Unary::Once, ONE_STEP, operand?, span),
            Prefix::Timed(kind) => {
                let (interval, detail) = self.interval(operator)?;
                let mut condition = self.timed(kind, interval, operand?, span)?;
                condition.clause.detail = detail;
                Some(condition)
            }
        }
    }

    pub fn temporal(
        &mut self,
        operator: &'a Operator<Temporal>,
        operands: &'a [Expr; 2],
        span: Span,
    ) -> Option<Condition> {
        let operands = self.each(operands, Self::condition);
        let (interval, detail) = self.interval(operator)?;
        let (kind, operands) = match operator.kind {
            Temporal::Timed(kind) => (kind, operands?),
            // `p weak_until q` is `q strict_release (p or q)`.
            Temporal::WeakUntil => {
                let [p, q] = <[Condition; 2]>::try_from(operands?).ok()?;
                let either = self.compose(vec![p, q.sealed()], span, Formula::any)?;
                (Binary::StrictRelease, vec![q.sealed(), either])
            }
        };
        let mut condition = self.compose(operands, span, |f| {
            Formula::binary(kind, interval, f[0].clone(), f[1].clone())
        })?;
        condition.clause.detail = detail;
        Some(condition)
    }

    /// `next(..)` and `prev(..)`, of a term or of a formula.
    pub fn shift(
        &mut self,
        function: Function,
        arguments: &'a [Expr],
        span: Span,
        want: Want,
    ) -> Option<Value> {
        let value = self.value(&arguments[0], want);
        let distance = match arguments {
            [_] => 1,
            [_, distance] => self.bound(distance)?.steps,
            _ => {
                let message = "this takes a value and one distance at most, as in `next(v, 3)`";
                return self.fail(code::TYPE, span, message);
            }
        };
        let (operator, offset) = match function {
            Function::Next => (Unary::Eventually, distance),
            _ => (Unary::Once, -distance),
        };
        Some(match value? {
            Value::Condition(operand) => {
                let interval = Interval::new(distance, distance);
                Value::Condition(self.timed(operator, interval, operand, span)?)
            }
            Value::Number(term) | Value::State(term, _)
                if term.reads().iter().any(|read| (read.offset + offset).abs() > MAX_HORIZON) =>
            {
                return self.too_far(span);
            }
            Value::Number(term) => Value::Number(term.shifted(offset)),
            Value::State(term, var) => Value::State(term.shifted(offset), var),
            constant => constant,
        })
    }

    /// `rise(p)` is `p and not prev p`; `fall(p)` is `not p and prev p`.
    pub fn edge(
        &mut self,
        which: Function,
        arguments: &'a [Expr],
        span: Span,
    ) -> Option<Condition> {
        let [operand] = arguments else {
            let message = "`rise` and `fall` take one condition, as in `rise(speed > 80)`";
            return self.fail(code::TYPE, span, message);
        };
        let Condition { clause, measure } = self.condition(operand)?;
        let now = || Condition::leaf(clause.place, clause.formula.clone(), Detail::None, measure);
        let before = self.timed(Unary::Once, ONE_STEP, now(), span)?;
        let parts = match which {
            Function::Rise => vec![now(), self.negated(before, span)?],
            _ => vec![self.negated(now(), span)?, before],
        };
        let mut edge = self.compose(parts, span, Formula::all)?;
        edge.clause.children.clear();
        Some(edge)
    }
}
