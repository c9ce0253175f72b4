//! Membership and quantifiers.

use std::rc::Rc;

use super::code;
use super::context::{Binding, Frame, Local};
use super::lower::Lowering;
use super::value::{Condition, Value, Want};
use crate::logic::{Formula, Relation, Term};
use crate::syntax::Span;
use crate::syntax::ast::{Expr, Membership, Quantified, Set};

impl<'a> Lowering<'a> {
    pub fn membership(&mut self, member: &'a Membership, span: Span) -> Option<Condition> {
        let Membership { subject, negated, set } = member;
        let value = self.value(subject, self.evident(subject).unwrap_or(Want::Number))?;
        let want = if matches!(value.first_case(), Value::State(..)) {
            Want::Member
        } else {
            Want::Number
        };
        let compare = |this: &mut Self, relation, other: &'a Expr| {
            let side = this.value(other, want)?;
            this.link((value.clone(), subject), relation, (side, other))
        };
        let inside = match set {
            Set::Listed(values) => {
                let parts =
                    self.each(values, |this, other| compare(this, Relation::Equal, other))?;
                self.join(parts, false, span)?
            }
            Set::Between(ends) => {
                let mut parts = vec![compare(self, Relation::AtLeast, &ends.lo)?];
                if !self.is_endless(&ends.hi) {
                    parts.push(compare(self, Relation::AtMost, &ends.hi)?);
                }
                if let [Some(lo), Some(hi)] =
                    [parts.first(), parts.get(1)].map(|part| part?.threshold())
                    && lo > hi
                {
                    let message =
                        "this range is empty, as its first end is the greater; swap its ends";
                    return self.refuse(self.reversed(ends, message.to_owned()));
                }
                self.join(parts, true, span)?
            }
        };
        if *negated { self.negated(inside, span) } else { Some(inside) }
    }

    pub fn quantified(&mut self, all: &'a Quantified, span: Span) -> Option<Condition> {
        let values: Vec<(String, Value)> = match &all.set {
            Set::Listed(values) => self.each(values, |this, value| {
                Some((this.text(value.span).to_owned(), this.value(value, Want::Member)?))
            })?,
            Set::Between(ends) => {
                let (lo, hi) = (self.whole(&ends.lo), self.whole(&ends.hi));
                let (lo, hi) = lo.zip(hi)?;
                let count = (i128::from(hi) - i128::from(lo) + 1).max(0);
                self.write_out(count.try_into().unwrap_or(usize::MAX), span)?;
                (lo..=hi)
                    .map(|i| (i.to_string(), Value::Number(Term::constant(i.into()))))
                    .collect()
            }
        };
        let (name, mut instances) = (&all.name.text, Vec::new());
        for (label, value) in values {
            let binding = Binding { name, local: Local::Value(value), outer: self.scope.clone() };
            let frame = Frame { scope: Some(Rc::new(binding)), ..self.frame() };
            let (label, reported) = (format!("{name} = {label}"), self.diagnostics.len());
            let Some(mut instance) = self.within(frame, |this| this.condition(&all.body)) else {
                let own = self.diagnostics[reported..]
                    .iter_mut()
                    .filter(|d| matches!(d.code, code::INTERVAL | code::UNIT));
                own.for_each(|error| error.message += &format!(" (with `{label}`)"));
                return None;
            };
            let inner =
                instance.clause.instance.take().map_or(String::new(), |inner| format!(", {inner}"));
            instance.clause.instance = Some((label + &inner).into());
            if instance.clause.formula != Formula::constant(all.every) {
                instances.push(instance);
            }
        }
        self.join(instances, all.every, span)
    }

    pub fn whole(&mut self, expr: &'a Expr) -> Option<i64> {
        let number = self.constant_number(expr)?;
        match i64::try_from(number.numerator()) {
            Ok(whole) if number.is_int() => Some(whole),
            _ => {
                let message = format!(
                    "{} is not a whole number of 18 digits at most; write one",
                    self.quote(expr.span)
                );
                self.fail(code::TYPE, expr.span, message)
            }
        }
    }
}
