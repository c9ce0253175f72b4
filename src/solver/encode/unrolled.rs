//! A circuit in SMT-LIB. With cells of one step, this is the unrolling of Raman et al.

use z3::FuncDecl;
use z3::ast::Bool;

use super::smtlib::{self, Script};
use crate::logic::Read;
use crate::signal::Signal;
use crate::solver::normal::Normal;
use crate::solver::theory::{Theory, Values};
use crate::solver::unroll::{self, Clauses, Instances, Unrolled};
use crate::solver::{Budget, Undecided, smt};

/// About how many bytes Z3 needs to read one byte of a script.
const EXPANSION: usize = 30;

pub struct Encoding {
    pub unrolled: Unrolled,
    clauses: Clauses,
    instances: Instances,
    is_local: bool,
    pub script: Script,
}

impl Encoding {
    pub fn new(
        normal: &Normal,
        mut unrolled: Unrolled,
        budget: &Budget,
    ) -> Result<Self, Undecided> {
        let mut clauses = unrolled.clauses(&normal.atoms, budget)?;
        let instances = Instances::new(&normal.atoms, &unrolled, budget)?;
        let mut script = Script { logic: smt::logic(&instances.atoms.reads), ..Script::default() };
        for (index, read) in instances.atoms.reads.iter().enumerate() {
            let name = quoted(&instances, index, read);
            script.line(format!("(declare-const {name} {})", smtlib::sort(&read.var)));
            smtlib::in_range(&read.var, &name)
                .inspect(|range| script.line(format!("(assert {range})")));
        }
        (1..=clauses.count)
            .for_each(|variable| script.line(format!("(declare-const b{variable} Bool)")));
        for clause in clauses.iter() {
            budget.check_holding(script.text.len() * EXPANSION)?;
            script.line(format!(
                "(assert {})",
                smtlib::join("or", clause.iter().copied().map(boolean))
            ));
        }
        for &(condition, literal) in &instances.facts {
            budget.check_holding(script.text.len() * EXPANSION)?;
            let atom = smtlib::literal(&instances.atoms, literal, |index, read| {
                quoted(&instances, index, read)
            });
            script.line(format!("(assert (=> {} {atom}))", boolean(clauses.literal(condition))));
        }
        for &wire in &instances.impossible {
            script.line(format!("(assert {})", boolean(clauses.literal(!wire))));
        }
        unrolled.goals.iter().for_each(|&goal| script.goal(&boolean(clauses.literal(goal))));
        Ok(Self { unrolled, clauses, instances, is_local: normal.atoms.are_local, script })
    }

    pub fn signal(
        &self,
        model: &z3::Model,
        theory: &mut Theory,
        budget: &Budget,
    ) -> Result<Signal, Undecided> {
        let Unrolled { circuit, goals, inputs, .. } = &self.unrolled;
        let truth =
            |variable| model.eval(&Bool::new_const(format!("b{variable}")), true)?.as_bool();
        let needed = circuit
            .justify(goals, |gate| self.clauses.variable(gate).and_then(truth) == Some(true));
        if self.is_local {
            return unroll::signal(inputs, &needed, theory);
        }
        let (atoms, mut values) = (&self.instances.atoms, Values::default());
        let literals = self.instances.needed(&needed);
        for &(index, _) in literals.iter().flat_map(|&literal| &atoms.form(literal).sum) {
            if let std::collections::hash_map::Entry::Vacant(unread) = values.entry(index) {
                let read = &atoms.reads[index];
                let constant = FuncDecl::new(
                    name(&self.instances, index, read),
                    &[],
                    &smtlib::z3_sort(&read.var),
                );
                unread.insert(smt::value(model, &constant.apply(&[]))?);
            }
        }
        self.instances.signal(&literals, values, budget)
    }
}

fn name(instances: &Instances, index: usize, read: &Read) -> String {
    format!("{}@{}", smtlib::symbol(&read.var, index), instances.point(read).start)
}

fn quoted(instances: &Instances, index: usize, read: &Read) -> String {
    format!("|{}|", name(instances, index, read))
}

fn boolean(literal: i32) -> String {
    if literal < 0 { format!("(not b{})", -literal) } else { format!("b{literal}") }
}
