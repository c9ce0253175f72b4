//! Arrays: each element is a signal, named as it is written.

use std::sync::Arc;

use super::code;
use super::lower::Lowering;
use super::value::{Value, Want};
use crate::logic::{Declaration, Rational, Relation, Term, Var, number};
use crate::syntax::Span;
use crate::syntax::ast::{Expr, ExprKind};
use crate::syntax::limits::MAX_ELEMENTS;

impl<'a> Lowering<'a> {
    pub fn elements(&mut self, each: &Declaration, size: &'a Expr) -> Option<Arc<[Var]>> {
        let Ok(count @ 1..) = usize::try_from(self.whole(size)?) else {
            return self.fail(
                code::TYPE,
                size.span,
                "an array has one element or more; change its size",
            );
        };
        self.element_count = self.element_count.saturating_add(count);
        if self.element_count > MAX_ELEMENTS {
            let message = format!(
                "the arrays up to here pass the limit of {MAX_ELEMENTS} elements; make them smaller"
            );
            return self.fail(code::LIMIT, size.span, message);
        }
        self.spend(count * (self.site.item.text.len() / 16), size.span)?;
        let element = |index| {
            Var::new(Declaration { name: format!("{}[{index}]", each.name), ..each.clone() })
        };
        Some((0..count).map(element).collect())
    }

    pub fn element(&mut self, [array, index]: &'a [Expr; 2], span: Span) -> Option<Value> {
        if let ExprKind::Name(name) = &array.kind
            && self.infers
            && !self.by_name.contains_key(&**name)
            && self.local(name).is_none()
        {
            let message = format!("an array must be declared, as in `signal {name}[4]: bool`");
            return self.fail(code::UNKNOWN_NAME, array.span, message);
        }
        let (whole, position) = (self.value(array, Want::Number), self.value(index, Want::Number));
        self.zip_cases(whole?, position?, span, &mut |this, whole, position| {
            let Value::Array(elements) = whole else {
                return this.mismatch(&whole, array, "an array", "remove the index");
            };
            let position = this.expect_number(position, index)?;
            this.select(&elements, &position, index, span)
        })
    }

    fn select(
        &mut self,
        elements: &[Var],
        position: &Term,
        index: &Expr,
        span: Span,
    ) -> Option<Value> {
        let inside = |end: &Rational| {
            usize::try_from(end.numerator()).ok().filter(|at| end.is_int() && *at < elements.len())
        };
        let Some((first, last)) = position
            .extremes(Var::bounds)
            .filter(|_| position.is_integral())
            .and_then(|(lo, hi)| inside(&lo).zip(inside(&hi)))
        else {
            let last = elements.len() - 1;
            let message = match position.as_constant() {
                Some(at) => format!(
                    "there is no element {}; an index here is from 0 to {last}",
                    number::exact(at)
                ),
                None => format!(
                    "{} may name no element; use an `int` whose range keeps it from 0 to {last}",
                    self.quote(index.span)
                ),
            };
            return self.fail(code::INTERVAL, index.span, message);
        };
        let place = self.place(span);
        (first..last).rev().try_fold(Value::of(&elements[last], place), |others, at| {
            let is_at = self.atom(
                position.clone() - Term::constant(at.into()),
                Relation::Equal,
                super::Detail::None,
                span,
            )?;
            self.choose(&is_at, 0, [Value::of(&elements[at], place), others], span)
        })
    }
}
