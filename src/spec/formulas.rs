//! Connectives and temporal operators.

use super::choices::truth;
use super::lower::Lowering;
use super::time::{End, Timing};
use super::value::{Condition, Measure, Value, Want};
use super::{Clause, Detail, code};
use crate::logic::{
    Binary, FOREVER, Formula, Interval, MAX_HORIZON, Node, Relation, Sort, Step, Unary,
};
use crate::syntax::ast::{Expr, ExprKind, Operator};
use crate::syntax::limits::{MAX_EXPANSION, MAX_NESTING};
use crate::syntax::{Function, Prefix, Span, Temporal};

const ONE_STEP: Interval = Interval { lo: 1, hi: 1 };

impl<'a> Lowering<'a> {
    pub fn condition(&mut self, expr: &'a Expr) -> Option<Condition> {
        if let Some((frame, written)) = self.argument(expr) {
            return self.within(frame, |this| this.condition(written));
        }
        let value = self.value(expr, Want::Condition)?;
        let advice = match value {
            Value::Condition(condition) => return Some(condition),
            Value::State(_, ref var) => match &var.sort {
                Sort::Enum(values) => format!("compare it, as in `{} == {}`", var.name, values[0]),
                _ => String::new(),
            },
            Value::Member(_) => "compare a signal with it, using `==`".to_owned(),
            Value::Array(ref elements) => format!("name one element, as in `{}`", elements[0].name),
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
        if let Some((frame, written)) = self.argument(expr) {
            return self.within(frame, |this| this.mismatch(found, written, wanted, advice));
        }
        let expr = expr.without_parens();
        let (subject, found) = (self.quote(expr.span), found.description());
        let symbol = match &expr.kind {
            ExprKind::Name(name) if self.local(name).is_none() => {
                self.by_name.get(&**name).map(|id| &self.symbols[id.0])
            }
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

    pub fn constant(&self, value: bool, span: Span) -> Condition {
        Condition::atom(self.place(span), Formula::constant(value))
    }

    /// All of the parts, or any of them. There may be one, or none.
    pub fn join(&mut self, mut parts: Vec<Condition>, all: bool, span: Span) -> Option<Condition> {
        match parts.len() {
            0 => Some(self.constant(all, span)),
            1 => parts.pop(),
            _ => self.compose(parts, span, |f| if all { Formula::all(f) } else { Formula::any(f) }),
        }
    }

    /// In an instance, `i < 3 and valve[i + 1]` is read only as far as it can matter.
    pub fn folded(&mut self, operands: &'a [Expr], all: bool, span: Span) -> Option<Condition> {
        let mut parts = Vec::new();
        for operand in operands {
            let part = self.condition(operand)?;
            match truth(&part.clause.formula) {
                Some(value) if value != all => return Some(self.constant(value, span)),
                Some(_) => {}
                None => parts.push(part),
            }
        }
        self.join(parts, all, span)
    }

    pub fn implication(
        &mut self,
        [trigger, response]: &'a [Expr; 2],
        span: Span,
    ) -> Option<Condition> {
        let trigger = self.condition(trigger);
        let folds = trigger.as_ref().filter(|_| self.scope.is_some());
        match folds.and_then(|trigger| truth(&trigger.clause.formula)) {
            Some(true) => self.condition(response),
            Some(false) => Some(self.constant(true, span)),
            None => {
                let response = self.condition(response);
                self.compose(vec![trigger?, response?], span, |f| {
                    f[0].clone().implies(f[1].clone())
                })
            }
        }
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
            | Node::Binary(Binary::Since, interval, _) => {
                measure.look_back = measure.look_back.saturating_add(reach(interval))
            }
            Node::Unary(_, interval, _) | Node::Binary(_, interval, _) => {
                measure.look_ahead = measure.look_ahead.saturating_add(reach(interval));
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
        let clause = Clause {
            place: self.place(span),
            formula,
            children,
            detail: Detail::None,
            instance: None,
        };
        Some(Condition { clause, measure })
    }

    pub fn timed(
        &mut self,
        operator: Unary,
        interval: Interval,
        operand: Condition,
        span: Span,
    ) -> Option<Condition> {
        self.compose(vec![operand], span, |f| Formula::unary(operator, interval, f[0].clone()))
    }

    fn timed_by(
        &mut self,
        operator: Unary,
        timing: Timing,
        operand: Condition,
        span: Span,
    ) -> Option<Condition> {
        let condition = self.timed(operator, timing.interval, operand, span)?;
        self.with_timing(condition, timing, span)
    }

    fn with_timing(
        &mut self,
        mut operator: Condition,
        timing: Timing,
        span: Span,
    ) -> Option<Condition> {
        operator.clause.detail = timing.detail;
        let Some(ends) = timing.ends else { return Some(operator) };
        self.compose(vec![operator], span, |f| Formula::new(Node::Delayed(ends, f[0].clone())))
    }

    pub fn negated(&mut self, operand: Condition, span: Span) -> Option<Condition> {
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
                let timing = self.interval(operator)?;
                self.timed_by(kind, timing, operand?, span)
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
        let timing = self.interval(operator)?;
        let interval = timing.interval;
        let (kind, operands) = match operator.kind {
            Temporal::Timed(kind) => (kind, operands?),
            // `p weak_until q` is `q strict_release (p or q)`.
            Temporal::WeakUntil => {
                let [p, q] = <[Condition; 2]>::try_from(operands?).ok()?;
                let either = self.compose(vec![p, q.clone()], span, Formula::any)?;
                (Binary::StrictRelease, vec![q, either])
            }
            Temporal::StrictSince => return self.strict_since(operands?, interval, span),
            Temporal::StrictTrigger => {
                let not = |this: &mut Self, p| this.compose(vec![p], span, |f| !f[0].clone());
                let negated = operands?.into_iter().map(|p| not(self, p)).collect::<Option<_>>()?;
                let since = self.strict_since(negated, interval, span)?;
                return not(self, since);
            }
        };
        let condition = self.compose(operands, span, |f| {
            Formula::binary(kind, interval, f[0].clone(), f[1].clone())
        })?;
        self.with_timing(condition, timing, span)
    }

    /// MLTL's `p S[a, b] q` is `once[a, a] (p since[0, b - a] q)`.
    fn strict_since(
        &mut self,
        operands: Vec<Condition>,
        interval: Interval,
        span: Span,
    ) -> Option<Condition> {
        let (width, delay) =
            (Interval::new(0, interval.width()), Interval::new(interval.lo, interval.lo));
        let since = self.compose(operands, span, |f| {
            Formula::binary(Binary::Since, width, f[0].clone(), f[1].clone())
        })?;
        self.compose(vec![since], span, |f| Formula::unary(Unary::Once, delay, f[0].clone()))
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
        if let (Some(Value::Condition(operand)), [_, distance]) = (&value, arguments) {
            let (distance, kind) = (
                self.end(distance)?,
                if function == Function::Next { Unary::Eventually } else { Unary::Once },
            );
            let timing =
                Timing { detail: Detail::None, ..self.timing(&distance, &distance, span)? };
            return self.timed_by(kind, timing, operand.clone(), span).map(Value::Condition);
        }
        let distance = match arguments {
            [_] => 1,
            [_, distance] => self.bound(distance)?.steps,
            _ => {
                let message = "this takes a value and one distance at most, as in `next(v, 3)`";
                return self.fail(code::TYPE, span, message);
            }
        };
        self.shifted(value?, if function == Function::Next { distance } else { -distance }, span)
    }

    fn shifted(&mut self, value: Value, offset: Step, span: Span) -> Option<Value> {
        self.map_cases(value, offset, span, &mut |this, value| {
            Some(match value {
                Value::Condition(operand) => {
                    let operator = if offset < 0 { Unary::Once } else { Unary::Eventually };
                    let interval = Interval::new(offset.abs(), offset.abs());
                    Value::Condition(this.timed(operator, interval, operand, span)?)
                }
                Value::Number(term) | Value::State(term, _)
                    if term
                        .reads()
                        .iter()
                        .any(|read| (read.offset + offset).abs() > MAX_HORIZON) =>
                {
                    return this.too_far(span);
                }
                Value::Number(term) => Value::Number(term.shifted(offset)),
                Value::State(term, var) => Value::State(term.shifted(offset), var),
                Value::Array(_) => {
                    return this.fail(
                        code::TYPE,
                        span,
                        "this takes one element of an array; add an index",
                    );
                }
                constant => constant,
            })
        })
    }

    /// `held(p, d)` is `historically[0, d] p and once[d, d] true`.
    pub fn held(&mut self, arguments: &'a [Expr], span: Span) -> Option<Condition> {
        let [operand, length] = arguments else {
            let message =
                "`held` takes a condition and a length of time, as in `held(pressed, 2s)`";
            return self.fail(code::TYPE, span, message);
        };
        let (operand, length) = (self.condition(operand), self.end(length)?);
        let throughout = self.timed_by(
            Unary::Historically,
            self.timing(&End::of(0), &length, span)?,
            operand?,
            span,
        )?;
        let long_enough = self.timed_by(
            Unary::Once,
            self.timing(&length, &length, span)?,
            self.constant(true, span),
            span,
        )?;
        self.compose(vec![throughout, long_enough], span, Formula::all)
    }

    /// `changed(x)` is `x != prev(x) and prev true`.
    pub fn changed(&mut self, arguments: &'a [Expr], span: Span) -> Option<Condition> {
        let [operand] = arguments else {
            return self.fail(code::TYPE, span, "`changed` takes one value, as in `changed(mode)`");
        };
        let now = self.value(operand, self.evident(operand).unwrap_or(Want::Number))?;
        let before = self.shifted(now.clone(), -1, span)?;
        let is_truth = matches!(now, Value::Condition(_));
        let mut changed = self.link((now, operand), Relation::Unequal, (before, operand))?;
        // A term that does not look ahead has its own value before step 0.
        if is_truth || changed.clause.formula.horizon() > 0 {
            let later = self.timed(Unary::Once, ONE_STEP, self.constant(true, span), span)?;
            changed = self.compose(vec![changed, later], span, Formula::all)?;
        }
        Some(Condition::leaf(
            self.place(span),
            changed.clause.formula,
            Detail::None,
            changed.measure,
        ))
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
