//! The step, the horizon, and bounds in steps.

use std::path::Path;

use super::context::{Setting, Site, Time};
use super::lower::Lowering;
use super::value::{Value, Want};
use super::{Bound, Detail, Diagnostic, Edit, Fix, SymbolId, SymbolKind, code};
use crate::logic::{FOREVER, Interval, MAX_HORIZON, Rational, Sort, Step, Term, Var, number};
use crate::syntax::ast::{Brackets, Expr, ExprKind, Operator, Statement};
use crate::syntax::{Keyword, Span, Unit, common_step};

/// What the quick fixes propose, in steps.
const PROPOSED_HORIZON: Step = 100;

/// The interval of an operator.
pub struct Timing {
    /// The widest that it can be.
    pub interval: Interval,
    pub detail: Detail,
    /// Its bounds in steps, if they have a parameter.
    pub ends: Option<Box<[Term; 2]>>,
}

/// A bound, which may have parameters.
#[derive(Clone)]
pub struct End {
    steps: Term,
    /// If it has none.
    constant: Option<Bound>,
}

impl End {
    pub fn of(steps: Step) -> Self {
        Self {
            steps: Term::constant(steps.into()),
            constant: Some(Bound { span: Span::default(), steps, unit: None }),
        }
    }
}

type Field<'a, T> = for<'t> fn(&'t mut Time<'a>) -> &'t mut Setting<'a, T>;
type Lower<'a, T> = fn(&mut Lowering<'a>, &'a Expr) -> Option<T>;

impl<'a> Lowering<'a> {
    pub fn settle_time(&mut self) -> (Option<Rational>, Option<Step>) {
        let (mut steps, mut horizons) = (Vec::new(), Vec::new());
        for &site in self.sites {
            match &site.item.statement {
                Some(Statement::Step(value)) => steps.push((site, value)),
                Some(Statement::Horizon(value)) => horizons.push((site, value)),
                _ => {}
            }
        }
        self.time.step.source = steps.first().copied();
        self.time.horizon.source = horizons.first().copied();
        (
            self.settle("step", &steps, |time| &mut time.step, Self::step_length),
            self.settle("horizon", &horizons, |time| &mut time.horizon, Self::step_count),
        )
    }

    /// A setting may be repeated, as an included file does, if it has the same value.
    fn settle<T: Clone + PartialEq>(
        &mut self,
        word: &str,
        sources: &[(Site<'a>, &'a Expr)],
        field: Field<'a, T>,
        lower: Lower<'a, T>,
    ) -> Option<T> {
        let ((first_site, first), others) = sources.split_first()?;
        let value = self.setting(field, lower, first.span)?;
        for &(site, expr) in others {
            self.site = site;
            if lower(self, expr).is_some_and(|other| other != value) {
                let message = format!("another `{word}` has a different value; keep only one");
                let error = self.error(code::DUPLICATE, expr.span, message);
                self.report(error.with_related(first_site.place(first.span), "the other one"));
            }
        }
        Some(value)
    }

    fn setting<T: Clone>(
        &mut self,
        field: Field<'a, T>,
        lower: Lower<'a, T>,
        by: Span,
    ) -> Option<T> {
        let setting = field(&mut self.time);
        let (site, expr) = setting.source?;
        if let Some(value) = &setting.value {
            return value.clone();
        }
        if std::mem::replace(&mut setting.is_open, true) {
            let message = "this needs the `step` or `horizon` that it defines; write that directly";
            return self.fail(code::CYCLE, by, message);
        }
        let is_sound = site.item.errors.is_empty();
        let value = if is_sound { self.at(site, |this| lower(this, expr)) } else { None };
        field(&mut self.time).value = Some(value.clone());
        value
    }

    fn step_length(&mut self, expr: &'a Expr) -> Option<Rational> {
        match self.value(expr, Want::Constant)? {
            Value::Duration(seconds, _) if seconds.as_constant() > Some(&Rational::ZERO) => {
                Some(seconds.constant)
            }
            _ => {
                let message = "a step is a duration above zero, with a unit, as in `step 100ms`";
                self.fail(code::UNIT, expr.span, message)
            }
        }
    }

    fn step_count(&mut self, expr: &'a Expr) -> Option<Step> {
        Some(self.bound(expr)?.steps)
    }

    /// The step in seconds, which the text at this span needs.
    pub fn step(&mut self, span: Span) -> Option<Rational> {
        if self.time.step.source.is_some() || self.incomplete {
            return self.setting(|time| &mut time.step, Self::step_length, span);
        }
        if self.has_said_enough() {
            return None;
        }
        if self.document().dialect().is_plain() {
            let message = "in a plain formula file a bound counts steps; remove the unit";
            return self.fail(code::UNIT, span, message);
        }
        let mut units = self.site.item.tokens.iter().filter(|token| token.span.start >= span.start);
        let unit = units.find_map(|token| match token.kind {
            crate::syntax::TokenKind::Unit(unit) => Some(unit),
            _ => None,
        });
        let line = format!("step 1{}", unit.unwrap_or(Unit::Second).name());
        let message = format!("a time needs the duration of a step; add a line such as `{line}`");
        let (place, text) = self.new_line(Keyword::Include, &line);
        let error = self.error(code::UNIT, span, message);
        self.refuse(error.with_fix(format!("Add `{line}`"), place, text))
    }

    /// The horizon, which the text at this span needs.
    pub fn horizon(&mut self, span: Span) -> Option<Step> {
        if self.time.horizon.source.is_some() || self.incomplete {
            return self.setting(|time| &mut time.horizon, Self::step_count, span);
        }
        if self.has_said_enough() {
            return None;
        }
        let subject = self.quote(span);
        if self.document().dialect().is_plain() {
            let interval = format!("[0,{PROPOSED_HORIZON}]");
            let message = format!("{subject} has no interval; add one, such as `{interval}`");
            let (error, end) = (self.error(code::NO_HORIZON, span, message), Span::at(span.end));
            return self.refuse(error.with_fix(
                format!("Add `{interval}`"),
                self.place(end),
                interval,
            ));
        }
        let line = match self.time.step.value.clone().flatten() {
            Some(step) => Unit::describe(&(step * Rational::from(PROPOSED_HORIZON))),
            None => PROPOSED_HORIZON.to_string(),
        };
        let line = format!("horizon {line}");
        let message = format!(
            "the file sets no {subject}; add a line such as `{line}`, or write `inf` for no end"
        );
        let (place, text) = self.new_line(Keyword::Step, &line);
        let error = self.error(code::NO_HORIZON, span, message);
        self.refuse(error.with_fix(format!("Add `{line}`"), place, text))
    }

    /// How far the operator at this span reaches, as it has no interval.
    pub fn reach(&mut self, span: Span) -> Option<Step> {
        let path = self.files[self.site.file.0].path.as_deref();
        let is_finite = self.document().dialect().is_plain()
            && path.and_then(Path::extension).is_some_and(|e| e.eq_ignore_ascii_case("ltlf"));
        match self.time.horizon.source {
            _ if self.time.is_endless => Some(FOREVER),
            None if !is_finite && !self.incomplete => Some(FOREVER),
            _ => self.horizon(span),
        }
    }

    pub fn is_endless(&self, bound: &Expr) -> bool {
        let written = self.argument(bound);
        let is_local = written.is_none() && self.local("inf").is_some();
        let bound = written.map_or(bound, |(_, expr)| expr);
        let is_defined =
            |id: &SymbolId| matches!(self.symbols[id.0].kind, SymbolKind::Const | SymbolKind::Let);
        matches!(&bound.without_parens().kind, ExprKind::Name(name) if &**name == "inf")
            && !is_local
            && !self.by_name.get("inf").is_some_and(is_defined)
    }

    pub fn interval<K>(&mut self, operator: &'a Operator<K>) -> Option<Timing> {
        let Some(brackets) = &operator.interval else {
            let interval = Interval::new(0, self.reach(operator.span)?);
            return Some(Timing { interval, detail: Detail::None, ends: None });
        };
        self.between(brackets)
    }

    pub fn between(&mut self, brackets: &'a Brackets) -> Option<Timing> {
        let lo = self.end(&brackets.lo);
        let hi = if self.is_endless(&brackets.hi) {
            Some(End::of(FOREVER))
        } else {
            self.end(&brackets.hi)
        };
        let (lo, hi) = lo.zip(hi)?;
        self.timing(&lo, &hi, brackets.span).or_else(|| match (&lo.constant, &hi.constant) {
            (Some(lo), Some(hi)) => {
                let message = format!(
                    "this interval is empty, as it starts at step {} and ends at step {}; put the \
                     earlier bound first",
                    lo.steps, hi.steps
                );
                self.refuse(self.reversed(brackets, message))
            }
            _ => self.fail(
                code::INTERVAL,
                brackets.span,
                "this interval is empty for some values of its parameters; narrow their ranges",
            ),
        })
    }

    /// None if the interval can be empty.
    pub fn timing(&self, lo: &End, hi: &End, span: Span) -> Option<Timing> {
        let nowhere = Span::at(self.place(span).span.start);
        let placed = |bound: &Bound| Bound {
            span: if bound.span.range().is_empty() { nowhere } else { bound.span },
            ..*bound
        };
        if let (Some(lo), Some(hi)) = (&lo.constant, &hi.constant) {
            let detail = if hi.steps == FOREVER {
                Detail::None
            } else {
                Detail::Bounds(Box::new([placed(lo), placed(hi)]))
            };
            return (lo.steps <= hi.steps).then(|| Timing {
                interval: Interval::new(lo.steps, hi.steps),
                detail,
                ends: None,
            });
        }
        let (shortest, _) = (hi.steps.clone() - lo.steps.clone()).extremes(Var::bounds)?;
        let (first, last) = (lo.steps.extremes(Var::bounds)?.0, hi.steps.extremes(Var::bounds)?.1);
        let interval = Interval::new(first.floor().try_into().ok()?, last.floor().try_into().ok()?);
        let ends = Some(Box::new([lo.steps.clone(), hi.steps.clone()]));
        (shortest >= Rational::ZERO).then_some(Timing { interval, detail: Detail::None, ends })
    }

    pub fn reversed(&self, brackets: &Brackets, message: String) -> Diagnostic {
        let edit = |at: &Expr, from: &Expr| Edit {
            place: self.place(at.span),
            text: self.text(from.span).to_owned(),
        };
        let edits = vec![edit(&brackets.lo, &brackets.hi), edit(&brackets.hi, &brackets.lo)];
        let fixes = vec![Fix { title: "Swap the two".to_owned(), edits }];
        Diagnostic { fixes, ..self.error(code::INTERVAL, brackets.span, message) }
    }

    pub fn bound(&mut self, expr: &'a Expr) -> Option<Bound> {
        self.end(expr)?.constant.or_else(|| self.not_constant(expr))
    }

    pub fn end(&mut self, expr: &'a Expr) -> Option<End> {
        if let Some((frame, written)) = self.argument(expr) {
            return self.within(frame, |this| this.end(written));
        }
        let (text, span) = (self.text(expr.span), self.editable(expr).unwrap_or_default());
        let bound = match self.time.bounds.get(text).filter(|_| self.scope.is_none()) {
            Some(known) => known.clone(),
            None => match self.value(expr, Want::Constant)? {
                Value::Number(steps) if !steps.parts.is_empty() => {
                    return self.parametric(steps, expr);
                }
                Value::Duration(seconds, _) if !seconds.parts.is_empty() => {
                    let steps = seconds.over(Term::constant(self.step(expr.span)?));
                    return self.parametric(steps, expr);
                }
                value => self.new_bound(value, expr)?,
            },
        };
        if self.scope.is_none() {
            self.time.bounds.insert(text, bound.clone());
        }
        Some(End {
            steps: Term::constant(bound.steps.into()),
            constant: Some(Bound { span, ..bound }),
        })
    }

    fn parametric(&mut self, steps: Term, expr: &Expr) -> Option<End> {
        if !steps
            .reads()
            .iter()
            .all(|read| read.var.fixed && read.var.sort == Sort::Int && read.var.range.is_some())
        {
            return self.not_constant(expr);
        }
        let subject = self.quote(expr.span);
        let Some((least, most)) = steps.extremes(Var::bounds) else {
            let message = format!(
                "{subject} is more than a sum of parameters, as a bound must be; give it a `param` of its own"
            );
            return self.fail(code::NONLINEAR, expr.span, message);
        };
        if !steps.is_integral() {
            self.fail(code::UNIT, expr.span, format!("{subject} can fall between two steps; use whole multiples of parameters and of the step"))
        } else if least < Rational::ZERO {
            self.fail(
                code::INTERVAL,
                expr.span,
                format!("{subject} can be negative; narrow the range of its parameter"),
            )
        } else if most > Rational::from(MAX_HORIZON) {
            self.too_far(expr.span)
        } else {
            Some(End { steps, constant: None })
        }
    }

    fn new_bound(&mut self, value: Value, expr: &'a Expr) -> Option<Bound> {
        let place = self.place(expr.span);
        let (steps, unit) = match value {
            Value::Duration(Term { constant: seconds, parts }, unit) if parts.is_empty() => {
                let steps = &seconds / self.step(expr.span)?;
                if !steps.is_int() && steps > Rational::ZERO {
                    if self.editable(expr).is_none() {
                        let message = format!(
                            "{} is {} here, which falls between two steps; change it, or use a shorter `step`",
                            self.quote(expr.span),
                            unit.write(&seconds)
                        );
                        return self.fail(code::UNIT, expr.span, message);
                    }
                    self.time.misfits.push((place, self.block.clone(), seconds, unit));
                    return None;
                }
                (steps, Some(unit))
            }
            Value::Number(term) if term.parts.is_empty() => (term.constant, None),
            _ => return self.not_constant(expr),
        };
        if steps < Rational::ZERO {
            let message = "a bound cannot be negative; look back with `once` or `historically`";
            return self.fail(code::INTERVAL, expr.span, message);
        }
        if !steps.is_int() {
            let message = format!(
                "a bound with no unit counts steps, and {} is not a whole number; for a time, \
                 add a unit such as `s`",
                number::exact(&steps)
            );
            return self.fail(code::UNIT, expr.span, message);
        }
        match Step::try_from(steps.numerator()) {
            Ok(steps) if steps <= MAX_HORIZON => Some(Bound { span: place.span, steps, unit }),
            _ => self.too_far(expr.span),
        }
    }

    pub fn not_constant<T>(&mut self, expr: &Expr) -> Option<T> {
        let subject = self.quote(expr.span);
        let message = format!("{subject} is not a constant number; write one, or use a `const`");
        self.fail(code::TYPE, expr.span, message)
    }

    pub fn too_far<T>(&mut self, span: Span) -> Option<T> {
        let message = format!(
            "this looks further than the limit of 10^{} steps; use smaller bounds or a longer step",
            MAX_HORIZON.ilog10()
        );
        self.fail(code::LIMIT, span, message)
    }

    pub fn report_misfits(&mut self) {
        let mut misfits = std::mem::take(&mut self.time.misfits);
        misfits.truncate(super::diagnostic::MAX_DIAGNOSTICS);
        let (Some(Some(step)), Some((site, expr))) =
            (self.time.step.value.clone(), self.time.step.source)
        else {
            return;
        };
        let fitting = misfits.iter().take(100).fold(step.clone(), |s, m| common_step(&s, &m.2));
        for (place, block, seconds, unit) in misfits {
            let fitting = Unit::describe(&common_step(&fitting, &seconds));
            let below = Rational::from((&seconds / &step).floor()) * &step;
            let (below, above) = (unit.write(&below), unit.write(&(&below + &step)));
            let message = format!(
                "{} falls between two steps of {}; use `{below}` or `{above}`, or `step \
                 {fitting}`, which would fit",
                unit.write(&seconds),
                Unit::describe(&step)
            );
            let error = Diagnostic::error(code::UNIT, place, message)
                .with_fix(format!("Change to `{below}`"), place, below)
                .with_fix(format!("Change to `{above}`"), place, above)
                .with_fix(format!("Change to `step {fitting}`"), site.place(expr.span), fitting);
            self.block = block;
            self.report(error);
        }
        self.block = None;
    }
}
