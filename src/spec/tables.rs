//! Tables of transitions.

use rustc_hash::FxHashSet;

use super::lower::Lowering;
use super::value::{Condition, Value, Want};
use super::{Detail, State, Table, Transition, code};
use crate::logic::{Formula, Interval, Node, Relation, Sort, Term, Unary, Var};
use crate::syntax::Span;
use crate::syntax::ast::{Expr, ExprKind, Row};

/// A table while its rows are read.
struct Machine {
    var: Var,
    table: Table,
    /// For each state, the conditions on which a row leaves it.
    exits: Vec<Vec<Condition>>,
    named: FxHashSet<usize>,
}

impl<'a> Lowering<'a> {
    /// One conjunct for each row, and one that keeps each state where no row applies.
    pub fn table(&mut self, subject: &'a Expr, rows: &'a [Expr]) -> Option<(Condition, Table)> {
        let mut machine = self.machine(subject)?;
        let mut parts = self.each(rows, |this, row| this.row(&mut machine, row))?;
        // A finding's first mark is its squiggle, and a row says more than `initially`.
        parts.sort_by_key(|part| !matches!(part.clause.formula.node(), Node::Unary(..)));
        let span = subject.span;
        let stays = machine.exits.iter().enumerate().map(|(state, exits)| {
            let was_there = self.was_in(&machine, &[state], span)?;
            let was_elsewhere = self.negated(was_there, span)?.sealed();
            let stays = [was_elsewhere, self.is_in(&machine, &[state], span)?];
            self.compose(
                stays.into_iter().chain(exits.iter().cloned()).collect(),
                span,
                Formula::any,
            )
        });
        let stays = stays.collect::<Option<_>>()?;
        let stays = self.join(stays, true, span)?;
        parts.push(self.timed(Unary::Always, machine.table.interval, stays, span)?);
        let rules = parts.iter().filter_map(|part| match part.clause.formula.node() {
            Node::Unary(Unary::Always, _, rule) => Some(rule.clone()),
            _ => None,
        });
        machine.table.rule = Formula::all(rules);
        let whole = rows.first()?.span.to(rows.last()?.span);
        Some((self.join(parts, true, whole)?, machine.table))
    }

    fn machine(&mut self, subject: &'a Expr) -> Option<Machine> {
        let var = match self.value(subject, Want::Member)? {
            Value::State(term, var) if term == Term::var(var.clone()) && !var.fixed => var,
            _ => {
                let message = format!(
                    "{} is not a signal with named values; declare one, as in `signal mode: {{off, run}}`",
                    self.quote(subject.span)
                );
                return self.fail(code::TYPE, subject.span, message);
            }
        };
        let Sort::Enum(names) = &var.sort else { return None };
        self.spend(names.len(), subject.span)?;
        let state = |(index, name): (usize, &String)| State {
            name: name.clone(),
            place: self.symbols[self.by_name[name.as_str()].0].definitions[0],
            formula: Formula::compare(
                Term::var(var.clone()),
                Relation::Equal,
                Term::constant(index.into()),
            ),
        };
        let table = Table {
            states: names.iter().enumerate().map(state).collect(),
            initial: Vec::new(),
            rows: Vec::new(),
            rule: Formula::constant(true),
            interval: Interval::new(0, self.reach(subject.span)?),
        };
        Some(Machine {
            exits: vec![Vec::new(); names.len()],
            named: FxHashSet::default(),
            var,
            table,
        })
    }

    fn row(&mut self, machine: &mut Machine, row: &'a Expr) -> Option<Condition> {
        let (ExprKind::Row(parts), span) = (&row.kind, row.span) else { return None };
        let (sources, target, when) = match &**parts {
            Row::Initially(_) if !machine.table.initial.is_empty() => {
                let message =
                    "the table has another `initially`; list its states in one, with commas";
                return self.fail(code::DUPLICATE, span, message);
            }
            Row::Initially(states) => {
                machine.table.initial =
                    self.each(states, |this, state| this.state(machine, state))?;
                return self.is_in(machine, &machine.table.initial, span);
            }
            Row::Move { sources, target, condition } => (sources, target, condition.as_ref()),
        };
        let sources = self.each(sources, |this, state| this.state(machine, state));
        let target = self.state(machine, target);
        let condition = when.map_or(Some(self.constant(true, span)), |when| self.condition(when));
        let (sources, target, condition) = (sources?, target?, condition?);
        self.spend(sources.len() * condition.measure.size, span)?;
        sources.iter().for_each(|&source| machine.exits[source].push(condition.clone()));

        let was_there = self.was_in(machine, &sources, span)?;
        let applies = self.compose(vec![was_there, condition.clone()], span, Formula::all)?;
        let moves = self.is_in(machine, &[target], span)?;
        let rule =
            self.compose(vec![applies, moves], span, |f| f[0].clone().implies(f[1].clone()))?;
        machine.table.rows.push(Transition {
            place: self.place(span),
            sources,
            target,
            condition: condition.clause.formula,
            condition_place: when.map(|when| self.place(when.span)),
        });
        self.timed(Unary::Always, machine.table.interval, rule, span)
    }

    fn state(&mut self, machine: &mut Machine, name: &'a Expr) -> Option<usize> {
        let value = self.value(name, Want::Member)?;
        let index = self.position_in(&machine.var, &value, name)?;
        if machine.named.insert(index) {
            machine.table.states[index].place = self.place(name.span);
        }
        Some(index)
    }

    fn is_in(&mut self, machine: &Machine, states: &[usize], span: Span) -> Option<Condition> {
        let is = |&state: &usize| {
            let term = Term::var(machine.var.clone()) - Term::constant(state.into());
            self.atom(term, Relation::Equal, Detail::None, span)
        };
        let parts = states.iter().map(is).collect::<Option<_>>()?;
        Some(self.join(parts, false, span)?.sealed())
    }

    /// False at step 0.
    fn was_in(&mut self, machine: &Machine, states: &[usize], span: Span) -> Option<Condition> {
        let is_in = self.is_in(machine, states, span)?;
        Some(self.timed(Unary::Once, Interval::new(1, 1), is_in, span)?.sealed())
    }
}
