//! `if`, of formulas and of terms.

use std::rc::Rc;

use super::code;
use super::lower::Lowering;
use super::value::{Choice, Condition, Value, Want};
use crate::logic::{Formula, Interval, Node, Rational, Step, Unary};
use crate::syntax::Span;
use crate::syntax::ast::Expr;
use crate::syntax::limits::{MAX_CASES, deeper};

type Unop<'o, 'a> = &'o mut dyn FnMut(&mut Lowering<'a>, Value) -> Option<Value>;
type Binop<'o, 'a> = &'o mut dyn FnMut(&mut Lowering<'a>, Value, Value) -> Option<Value>;

/// Whether a formula holds, if constants alone say so.
pub fn truth(formula: &Formula) -> Option<bool> {
    let mut operands = formula.node().operands().iter().map(|operand| deeper(|| truth(operand)));
    match formula.node() {
        Node::Constant(value) => Some(*value),
        Node::Compare(term, relation) => {
            Some(relation.accepts(term.as_constant()?.cmp(&Rational::ZERO)))
        }
        Node::Not(_) => Some(!operands.next()??),
        Node::And(_) => operands.try_fold(true, |all, next| Some(all & next?)),
        Node::Or(_) => operands.try_fold(false, |any, next| Some(any | next?)),
        Node::Implies(_) => Some(!operands.next()?? | operands.next()??),
        Node::Iff(_) => Some(operands.next()?? == operands.next()??),
        _ => None,
    }
}

impl<'a> Lowering<'a> {
    pub fn conditional(
        &mut self,
        [test, then, otherwise]: &'a [Expr; 3],
        span: Span,
        want: Want,
    ) -> Option<Value> {
        let guard = self.condition(test);
        let known = guard.as_ref().and_then(|guard| truth(&guard.clause.formula));
        // An instance may have a branch that makes no sense for it, such as an index out of range.
        if let Some(holds) = known.filter(|_| self.scope.is_some()) {
            return self.value(if holds { then } else { otherwise }, want);
        }
        let (first, second) = (self.value(then, want), self.value(otherwise, want));
        let (guard, first, second) = (guard?, first?, second?);
        let is_alike = matches!(
            (first.first_case(), second.first_case()),
            (Value::Condition(_), Value::Condition(_))
                | (Value::Number(_) | Value::Duration(..), Value::Number(_) | Value::Duration(..))
                | (Value::State(..) | Value::Member(_), Value::State(..) | Value::Member(_))
                | (Value::Array(_), Value::Array(_))
        );
        match (known, first, second) {
            (_, first, second) if !is_alike => self.mismatch(
                &second,
                otherwise,
                first.description(),
                "give both branches the same type",
            ),
            (Some(holds), first, second) => Some(if holds { first } else { second }),
            (None, Value::Condition(first), Value::Condition(second)) => {
                self.either(guard, first, second, span).map(Value::Condition)
            }
            (None, first, second) => self.choose(&guard.sealed(), 0, [first, second], span),
        }
    }

    /// `(guard -> then) and (guard or otherwise)`
    fn either(
        &mut self,
        guard: Condition,
        then: Condition,
        otherwise: Condition,
        span: Span,
    ) -> Option<Condition> {
        let first =
            self.compose(vec![guard.clone(), then], span, |f| f[0].clone().implies(f[1].clone()))?;
        let second = self.compose(vec![guard, otherwise], span, Formula::any)?;
        self.compose(vec![first, second], span, Formula::all)
    }

    pub fn choose(
        &mut self,
        guard: &Condition,
        offset: Step,
        branches: [Value; 2],
        span: Span,
    ) -> Option<Value> {
        self.spend(1, span)?;
        if let [Value::Condition(then), Value::Condition(otherwise)] = &branches {
            let guard = self.read_at(guard.sealed(), offset, span)?;
            let either = self.either(guard, then.sealed(), otherwise.sealed(), span)?;
            return Some(Value::Condition(either.sealed()));
        }
        let cases = branches[0].cases() + branches[1].cases();
        if cases > MAX_CASES {
            let message = format!(
                "written out, this has more cases of `if` than the limit of {MAX_CASES}; give a part \
                 of it a signal of its own"
            );
            return self.fail(code::LIMIT, span, message);
        }
        Some(Value::Choice(Rc::new(Choice { guard: guard.sealed(), offset, branches, cases })))
    }

    /// A guard is part of a term, so a step before 0 reads step 0.
    pub fn read_at(&mut self, guard: Condition, offset: Step, span: Span) -> Option<Condition> {
        let exactly = Interval::new(offset.abs(), offset.abs());
        match offset {
            0 => Some(guard),
            1.. => self.timed(Unary::Eventually, exactly, guard, span),
            _ => {
                let later =
                    self.timed(Unary::Once, Interval::new(1, 1), self.constant(true, span), span)?;
                let first = self.negated(later, span)?;
                let at_first = self.compose(vec![guard.clone(), first], span, Formula::all)?;
                let early =
                    self.timed(Unary::Once, Interval::new(0, -offset - 1), at_first, span)?;
                let then = self.timed(Unary::Once, exactly, guard, span)?;
                self.compose(vec![then, early], span, Formula::any)
            }
        }
    }

    /// Changes every case of a value, and moves its guards by some steps.
    pub fn map_cases(
        &mut self,
        value: Value,
        distance: Step,
        span: Span,
        change: Unop<'_, 'a>,
    ) -> Option<Value> {
        let Value::Choice(choice) = value else { return change(self, value) };
        let mut changed =
            |case: &Value| deeper(|| self.map_cases(case.clone(), distance, span, change));
        let branches = [changed(&choice.branches[0])?, changed(&choice.branches[1])?];
        self.choose(
            &choice.guard,
            choice.offset.saturating_add(distance).max(-Step::MAX),
            branches,
            span,
        )
    }

    /// Joins every case of one value with every case of another.
    pub fn zip_cases(
        &mut self,
        left: Value,
        right: Value,
        span: Span,
        join: Binop<'_, 'a>,
    ) -> Option<Value> {
        match left.cases() * right.cases() {
            1 => join(self, left, right),
            _ => self.map_cases(left, 0, span, &mut |this, left| {
                this.map_cases(right.clone(), 0, span, &mut |this, right| {
                    join(this, left.clone(), right)
                })
            }),
        }
    }
}
