//! Signals, parameters and definitions, which may come in any order.

use rustc_hash::FxHashSet;

use super::context::{Site, Slot, Template};
use super::lower::Lowering;
use super::value::{Value, Want};
use super::{Meaning, Place, Symbol, SymbolId, SymbolKind, code};
use crate::logic::{Declaration, Rational, Sort, Term, Var, number};
use crate::syntax::ast::{Brackets, Declared, Expr, ExprKind, Name, Role, Statement, Type};
use crate::syntax::{Function, Span};

impl<'a> Lowering<'a> {
    pub fn declare_all(&mut self) {
        for &site in self.sites {
            self.site = site;
            let sound = site.item.errors.is_empty();
            match &site.item.statement {
                Some(Statement::Variables { fixed, names, ty, .. }) => {
                    let kind = if *fixed { SymbolKind::Param } else { SymbolKind::Signal };
                    for Declared { name, size, .. } in names {
                        let ty = ty.as_ref().filter(|_| sound);
                        self.declare(
                            name,
                            kind,
                            ty.map_or(Slot::Failed, |t| Slot::Variable(site, t, size.as_ref())),
                        );
                    }
                    if !sound {
                        let words =
                            site.item.tokens.iter().map(|t| &site.item.text[t.span.range()]);
                        self.half_declared.extend(words);
                    }
                    if let Some(Type::Enum(values)) = ty {
                        self.declare_values(values);
                    }
                }
                Some(Statement::Definition { name, parameters, value, .. })
                    if !parameters.is_empty() =>
                {
                    self.declare_template(name, Template { site, parameters, body: value });
                }
                Some(Statement::Definition { constant, name, value, .. }) => {
                    let kind = if *constant { SymbolKind::Const } else { SymbolKind::Let };
                    let slot = if sound { Slot::Definition(site, value) } else { Slot::Failed };
                    self.declare(name, kind, slot);
                }
                _ => {}
            }
        }
    }

    fn declare_template(&mut self, name: &'a Name, template: Template<'a>) {
        let slot =
            if self.site.item.errors.is_empty() { Slot::Unchecked(template) } else { Slot::Failed };
        let id = SymbolId(self.symbols.len());
        if self.files[self.site.file.0].is_library() {
            let definitions = vec![self.place(name.span)];
            self.library.insert(&name.text, id);
            self.slots.push(Slot::Template(template));
            self.symbols.push(Symbol { definitions, ..Symbol::new(&name.text, SymbolKind::Let) });
        } else {
            self.declare(name, SymbolKind::Let, slot);
        }
        if let Some(symbol) = self.symbols.get_mut(id.0) {
            symbol.meaning = Meaning::Template(
                template.parameters.iter().map(|name| name.text.clone()).collect(),
            );
        }
    }

    fn declare_values(&mut self, values: &'a [Name]) {
        let mut seen = FxHashSet::default();
        for value in values {
            if !seen.insert(&value.text) {
                let message = format!("`{}` is listed twice; remove one", value.text);
                self.report(self.error(code::DUPLICATE, value.span, message));
            }
            let slot = Slot::Done(Value::Member(SymbolId(self.symbols.len())));
            self.declare(value, SymbolKind::Value, slot);
        }
    }

    fn declare(&mut self, name: &'a Name, kind: SymbolKind, slot: Slot<'a>) {
        let place = self.place(name.span);
        let Some(&id) = self.by_name.get(name.text.as_str()) else {
            let id = self.add_symbol(&name.text, kind, slot);
            self.symbols[id.0].definitions.push(place);
            return;
        };
        let earlier = &mut self.symbols[id.0];
        if kind == SymbolKind::Value && earlier.kind == kind {
            earlier.definitions.push(place);
            return;
        }
        let first = earlier.definitions[0];
        let message = format!("`{}` is declared twice; remove or rename one", name.text);
        let error = self.error(code::DUPLICATE, name.span, message);
        self.report(error.with_related(first, "first declared here"));
    }

    fn add_symbol(&mut self, name: &'a str, kind: SymbolKind, slot: Slot<'a>) -> SymbolId {
        let id = SymbolId(self.symbols.len());
        self.by_name.insert(name, id);
        self.slots.push(slot);
        self.symbols.push(Symbol::new(name, kind));
        id
    }

    /// Gives an undeclared signal the type that its first use calls for.
    pub fn infer(&mut self, name: &'a str, span: Span, want: Want) -> SymbolId {
        let id = self.add_symbol(name, SymbolKind::Signal, Slot::Open);
        let sort = if want == Want::Condition { Sort::Bool } else { Sort::Real };
        let place = self.place(span);
        self.symbols[id.0].references.push(place);
        self.slots[id.0] = Slot::Done(self.reading(id, Var::signal(name, sort), place));
        id
    }

    /// `let a = x` leaves the type of an undeclared `x` to the uses of `a`, so such an alias waits.
    pub fn define_all(&mut self, with_aliases: bool) {
        for index in 0..self.slots.len() {
            let is_alias = matches!(self.slots[index], Slot::Definition(_, value) if matches!(
                value.without_parens().kind,
                ExprKind::Name(_) | ExprKind::If(_) | ExprKind::Apply(_) | ExprKind::Call(Function::Next | Function::Prev, _)
            ));
            if with_aliases || !(self.infers && is_alias) {
                self.define(SymbolId(index), Want::Condition);
            }
        }
    }

    /// Lowers a symbol's declaration, unless that has begun.
    pub fn define(&mut self, id: SymbolId, want: Want) {
        let value = match self.slots[id.0] {
            Slot::Variable(site, ty, size) => {
                self.slots[id.0] = Slot::Open;
                self.at(site, |this| this.variable(id, ty, size))
            }
            Slot::Definition(site, value) => {
                self.slots[id.0] = Slot::Open;
                self.at(site, |this| this.definition(id, value, want))
            }
            Slot::Unchecked(template) => {
                self.slots[id.0] = Slot::Open;
                let checked = self.at(template.site, |this| this.check_template(template));
                self.slots[id.0] = checked.map_or(Slot::Failed, |()| Slot::Template(template));
                return;
            }
            Slot::Template(_) | Slot::Open | Slot::Failed | Slot::Done(_) => return,
        };
        self.slots[id.0] = value.map_or(Slot::Failed, Slot::Done);
    }

    fn definition(&mut self, id: SymbolId, expr: &'a Expr, want: Want) -> Option<Value> {
        if self.symbols[id.0].kind == SymbolKind::Let {
            return self.value(expr, want);
        }
        let value = self.value(expr, Want::Constant)?;
        if let Value::Condition(condition) = &value {
            self.spend(condition.measure.size, expr.span)?;
        }
        if value.is_constant() {
            return Some(value);
        }
        let name = &self.symbols[id.0].name;
        let message = format!("`{name}` depends on a signal, so it is no constant; use `let`");
        self.fail(code::TYPE, expr.span, message)
    }

    fn variable(&mut self, id: SymbolId, ty: &'a Type, size: Option<&'a Expr>) -> Option<Value> {
        let (sort, range) = match ty {
            Type::Bool => (Sort::Bool, None),
            Type::Duration(range) => return self.delay(id, range, size),
            Type::Enum(values) => {
                self.spend(values.iter().map(|value| value.text.len()).sum(), values[0].span)?;
                (Sort::Enum(values.iter().map(|value| value.text.clone()).collect()), None)
            }
            Type::Number { integral, range } => {
                let sort = if *integral { Sort::Int } else { Sort::Real };
                match range {
                    Some(range) => (sort, Some(self.range(range, *integral)?)),
                    None => (sort, None),
                }
            }
        };
        let symbol = &self.symbols[id.0];
        let (name, fixed) = (symbol.name.clone(), symbol.kind == SymbolKind::Param);
        let place = symbol.definitions[0];
        let declaration = Declaration { name, sort, range, fixed };
        let Some(size) = size else { return Some(self.reading(id, Var::new(declaration), place)) };
        let elements = self.elements(&declaration, size)?;
        self.symbols[id.0].meaning = Meaning::Array(elements.clone());
        Some(Value::Array(elements))
    }

    fn delay(
        &mut self,
        id: SymbolId,
        range: &'a Brackets,
        size: Option<&'a Expr>,
    ) -> Option<Value> {
        if self.symbols[id.0].kind != SymbolKind::Param || size.is_some() {
            return self.fail(
                code::TYPE,
                range.span,
                "only a single `param` can be a duration; write `param delay: duration in …`",
            );
        }
        let (lo, hi) = (self.bound(&range.lo), self.bound(&range.hi));
        let (lo, hi) = lo.zip(hi)?;
        if lo.steps > hi.steps {
            return self.refuse(self.reversed(
                range,
                "this range is empty, as its first end is the later; swap its ends".to_owned(),
            ));
        }
        let (name, range_in_steps) =
            (self.symbols[id.0].name.clone(), Some((lo.steps.into(), hi.steps.into())));
        let var =
            Var::new(Declaration { name, sort: Sort::Int, range: range_in_steps, fixed: true });
        self.symbols[id.0].meaning = Meaning::Var(var.clone());
        self.durations.push(var.clone());
        Some(match hi.unit.or(lo.unit) {
            Some(unit) => Value::Duration(Term::var(var).scaled(&self.step(range.span)?), unit),
            None => Value::Number(Term::var(var)),
        })
    }

    fn reading(&mut self, id: SymbolId, var: Var, place: Place) -> Value {
        self.symbols[id.0].meaning = Meaning::Var(var.clone());
        Value::of(&var, place)
    }

    fn range(&mut self, range: &'a Brackets, integral: bool) -> Option<(Rational, Rational)> {
        let ends = self.each([&range.lo, &range.hi], Self::constant_number);
        let [lo, hi] = <[Rational; 2]>::try_from(ends?).ok()?;
        if lo > hi {
            let (lo, hi) = (number::exact(&lo), number::exact(&hi));
            let message = format!("this range is empty, as {lo} is above {hi}; swap its ends");
            return self.refuse(self.reversed(range, message));
        }
        if integral && lo.ceil() > hi.floor() {
            let message = "this range holds no whole number; widen it, or use `real`";
            return self.fail(code::INTERVAL, range.span, message);
        }
        Some((lo, hi))
    }

    /// In order of declaration, then those inferred in order of first use.
    pub fn signals(&self) -> Vec<Var> {
        let mut symbols: Vec<&Symbol> = self.symbols.iter().collect();
        symbols.sort_by_key(|s| s.references.first().filter(|_| s.definitions.is_empty()));
        symbols.into_iter().flat_map(Symbol::vars).cloned().collect()
    }

    /// The signals and parameters of the declarations that pass a test.
    pub fn declared(&self, test: impl Fn(Site, Role) -> bool) -> Vec<Var> {
        let names = self.sites.iter().flat_map(|&site| match &site.item.statement {
            Some(Statement::Variables { role, names, .. }) if test(site, *role) => &names[..],
            _ => &[],
        });
        let symbol =
            |declared: &Declared| &self.symbols[self.by_name[declared.name.text.as_str()].0];
        names.map(symbol).flat_map(Symbol::vars).cloned().collect()
    }

    pub fn into_symbols(mut self) -> Vec<Symbol> {
        for (symbol, slot) in self.symbols.iter_mut().zip(self.slots) {
            if let (Meaning::Unknown, Slot::Done(value)) = (&symbol.meaning, slot) {
                symbol.meaning = match value {
                    Value::Condition(condition) => Meaning::Formula(condition.clause),
                    Value::Number(term) => Meaning::Term(term),
                    Value::Duration(seconds, _) if seconds.parts.is_empty() => {
                        Meaning::Duration(seconds.constant)
                    }
                    Value::Duration(..) => Meaning::Conditional,
                    Value::State(..) | Value::Member(_) => Meaning::Enumerated,
                    Value::Array(elements) => Meaning::Array(elements),
                    Value::Choice(_) => Meaning::Conditional,
                };
            }
        }
        self.symbols
    }
}
