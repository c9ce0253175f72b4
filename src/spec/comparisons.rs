//! Comparisons of numbers, of enumerations and of conditions.

use super::lower::Lowering;
use super::terms::quantity;
use super::value::{Condition, Measure, Value, Want};
use super::{Detail, Threshold, code};
use crate::logic::{Formula, MAX_HORIZON, Node, Relation, Sort, Term, Var};
use crate::syntax::ast::{Expr, ExprKind};
use crate::syntax::{Function, Span};

type Side<'a> = (Value, &'a Expr);

impl<'a> Lowering<'a> {
    pub fn comparison(
        &mut self,
        first: &'a Expr,
        rest: &'a [(Relation, Expr)],
        span: Span,
    ) -> Option<Condition> {
        if self.scope.is_some() {
            return self.new_comparison(first, rest, span);
        }
        if let Some(known) = self.atoms.get(self.text(span)) {
            let (mut atom, place) = (known.clone(), self.place(span));
            if let Detail::Threshold(threshold) = &mut atom.clause.detail {
                let side = if threshold.on_right { &rest[0].1 } else { first };
                threshold.span = self.place(side.span).span;
                self.weigh_number(&threshold.value, span)?;
            }
            atom.clause.place = place;
            return Some(atom);
        }
        let condition = self.new_comparison(first, rest, span)?;
        if condition.clause.children.is_empty() {
            self.atoms.insert(self.text(span), condition.clone());
        }
        Some(condition)
    }

    fn new_comparison(
        &mut self,
        first: &'a Expr,
        rest: &'a [(Relation, Expr)],
        span: Span,
    ) -> Option<Condition> {
        let mut operands = [first].into_iter().chain(rest.iter().map(|(_, operand)| operand));
        let want = operands.find_map(|operand| self.evident(operand)).unwrap_or(Want::Number);
        if let [(relation, second)] = rest {
            let (left, right) = (self.value(first, want), self.value(second, want));
            return self.link((left?, first), *relation, (right?, second));
        }
        let (mut left, mut links) = ((self.value(first, want)?, first), Vec::new());
        for (relation, operand) in rest {
            let right = self.value(operand, want)?;
            if matches!(right, Value::Condition(_)) {
                let message = "only numbers can be compared in a chain; split this with `and`";
                return self.fail(code::TYPE, span, message);
            }
            let again = (right.named(self.place(operand.span), None), operand);
            links.push(self.link(left, *relation, (right, operand))?);
            left = again;
        }
        self.compose(links, span, Formula::all)
    }

    /// What an operand shows the other side must be, where that is not a number.
    pub fn evident(&self, operand: &Expr) -> Option<Want> {
        match &operand.without_parens().kind {
            ExprKind::Name(name) if self.local(name).is_some() => None,
            ExprKind::Name(name) => {
                match self.symbols[self.by_name.get(&**name)?.0].vars().first()?.sort {
                    Sort::Bool => Some(Want::Condition),
                    Sort::Enum(_) => Some(Want::Member),
                    Sort::Int | Sort::Real => None,
                }
            }
            ExprKind::Element(pair) => self.evident(&pair[0]),
            ExprKind::Call(
                Function::Rise | Function::Fall | Function::Held | Function::Changed,
                _,
            ) => Some(Want::Condition),
            ExprKind::Error
            | ExprKind::Apply(_)
            | ExprKind::Window(_)
            | ExprKind::If(_)
            | ExprKind::Number(..)
            | ExprKind::Negate(_)
            | ExprKind::Arithmetic(..)
            | ExprKind::Call(..) => None,
            _ => Some(Want::Condition),
        }
    }

    pub fn link(
        &mut self,
        left: Side<'a>,
        relation: Relation,
        right: Side<'a>,
    ) -> Option<Condition> {
        let ((left, left_expr), (right, right_expr)) = (left, right);
        let span = left_expr.span.to(right_expr.span);
        let linked = self.zip_cases(left, right, span, &mut |this, left, right| {
            this.link_case((left, left_expr), relation, (right, right_expr)).map(Value::Condition)
        });
        if let Value::Condition(condition) = linked? { Some(condition) } else { None }
    }

    fn link_case(
        &mut self,
        left: Side<'a>,
        relation: Relation,
        right: Side<'a>,
    ) -> Option<Condition> {
        let ((left, left_expr), (right, right_expr)) = (left, right);
        let span = left_expr.span.to(right_expr.span);
        let is_equality = matches!(relation, Relation::Equal | Relation::Unequal);
        let (left, right, detail) = match (left, right) {
            (left @ Value::Duration(..), right @ (Value::Duration(..) | Value::Number(_)))
            | (left @ Value::Number(_), right @ Value::Duration(..))
                if [&left, &right]
                    .iter()
                    .all(|side| matches!(side, Value::Duration(..)) || side.is_constant()) =>
            {
                let (left, right) = (quantity(left)?, quantity(right)?);
                let unit = left.1.or(right.1);
                (self.in_unit(left, unit, span)?, self.in_unit(right, unit, span)?, Detail::None)
            }
            (left @ (Value::Number(_) | Value::Duration(..)), right)
            | (left, right @ (Value::Number(_) | Value::Duration(..)))
                if ![&left, &right].iter().any(|side| matches!(side, Value::State(..))) =>
            {
                let left = self.expect_number(left, left_expr)?;
                let right = self.expect_number(right, right_expr)?;
                let threshold = |expr: &'a Expr, side: &Term, on_right| {
                    let Some(span) = self.editable(expr) else { return Detail::None };
                    let value = side.constant.clone();
                    Detail::Threshold(Box::new(Threshold { span, value, on_right }))
                };
                let detail = match (left.as_constant(), right.as_constant()) {
                    (None, Some(_)) => threshold(right_expr, &right, true),
                    (Some(_), None) => threshold(left_expr, &left, false),
                    _ => Detail::None,
                };
                (left, right, detail)
            }
            (Value::Array(_), _) | (_, Value::Array(_)) => {
                return self.fail(
                    code::TYPE,
                    span,
                    "arrays are compared by their elements; add an index, or use `forall`",
                );
            }
            (left, _) if !is_equality => {
                let message = format!(
                    "{} is {}, which has no order; compare it with `==` or `!=`",
                    self.quote(left_expr.span),
                    left.description()
                );
                return self.fail(code::TYPE, span, message);
            }
            (Value::Condition(left), Value::Condition(right)) => {
                let same =
                    self.compose(vec![left, right], span, |f| f[0].clone().iff(f[1].clone()))?;
                if relation == Relation::Equal {
                    return Some(same);
                }
                return self.compose(vec![same], span, |f| !f[0].clone());
            }
            (Value::State(left, var), right) => {
                (left, self.index_in(&var, right, right_expr)?, Detail::None)
            }
            (left, Value::State(right, var)) => {
                (right, self.index_in(&var, left, left_expr)?, Detail::None)
            }
            (Value::Member(left), Value::Member(right)) => {
                let holds = (left == right) == (relation == Relation::Equal);
                return Some(self.constant(holds, span));
            }
            (left, right) => {
                let advice = "compare values of the same type";
                return self.mismatch(&right, right_expr, left.description(), advice);
            }
        };
        self.atom(left - right, relation, detail, span)
    }

    pub fn atom(
        &mut self,
        term: Term,
        is: Relation,
        detail: Detail,
        span: Span,
    ) -> Option<Condition> {
        self.weigh(&term, span)?;
        let reads = term.reads();
        let look_back = reads.iter().map(|read| -read.offset).fold(0, i64::max);
        let look_ahead = reads.iter().map(|read| read.offset).fold(0, i64::max);
        if reads.iter().any(|read| read.offset.abs() > MAX_HORIZON) {
            return self.too_far(span);
        }
        let measure = Measure { size: 1 + reads.len(), depth: 0, look_back, look_ahead };
        let formula = super::windows::comparison(term, is);
        let detail =
            if matches!(formula.node(), Node::Compare(..)) { detail } else { Detail::None };
        Some(Condition::leaf(self.place(span), formula, detail, measure))
    }

    /// The other side of a comparison with an enumerated signal.
    fn index_in(&mut self, var: &Var, other: Value, expr: &Expr) -> Option<Term> {
        match other {
            Value::State(term, other) if other.sort == var.sort => Some(term),
            Value::State(..) => {
                let message = format!(
                    "{} and `{}` have different lists of values; compare each with a value",
                    self.quote(expr.span),
                    var.name
                );
                self.fail(code::TYPE, expr.span, message)
            }
            _ => Some(Term::constant(self.position_in(var, &other, expr)?.into())),
        }
    }

    pub fn position_in(&mut self, var: &Var, value: &Value, expr: &Expr) -> Option<usize> {
        let Sort::Enum(values) = &var.sort else { return None };
        let index = match value {
            Value::Member(id) => values.iter().position(|v| *v == self.symbols[id.0].name),
            _ => None,
        };
        if let Some(index) = index {
            self.spend(index / 64, expr.span)?;
            return Some(index);
        }
        let some: Vec<String> = values.iter().take(8).map(|value| format!("`{value}`")).collect();
        let message = format!(
            "{} is not a value of `{}`; use one of {}{}",
            self.quote(expr.span),
            var.name,
            some.join(", "),
            if values.len() > some.len() { ", …" } else { "" }
        );
        self.fail(code::TYPE, expr.span, message)
    }
}
