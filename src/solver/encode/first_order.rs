//! The first-order encoding of Li, Vardi and Rozier, with real and integer signals.
//!
//! A signal is a function of time, and a temporal operator is a quantifier over its interval, so
//! the encoding's size does not depend on the horizon.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;
use z3::ast::{Ast, Int};
use z3::{DeclKind, FuncDecl};

use super::smtlib::{self, Reply, Script, join};
use crate::logic::{Formula, Read, Step, Var};
use crate::signal::{Signal, Track};
use crate::solver::normal::{Id, Normal, Shape};
use crate::solver::search::{Problem, Progress, Search, Verdict};
use crate::solver::theory::Theory;
use crate::solver::{Budget, Undecided, smt};

pub fn encode(normal: &Normal) -> Script {
    let mut script = Script { logic: "AUFLIRA", ..Script::default() };
    let vars = vars(normal);
    for (index, var) in vars.iter().enumerate() {
        let name = smtlib::symbol(var, index);
        script.line(format!("(declare-fun |{name}| (Int) {})", smtlib::sort(var)));
        if let Some(range) = smtlib::in_range(var, &format!("(|{name}| t)")) {
            script.line(format!("(assert (forall ((t Int)) {range}))"));
        }
    }
    for id in normal.used_by(normal.roots.iter().copied()) {
        let body = definition(normal, &vars, &normal[id]);
        script.line(format!("(define-fun n{} ((t Int)) Bool {body})", id.index()));
    }
    normal.roots.iter().for_each(|&root| script.goal(&at(root, "0")));
    script
}

fn vars(normal: &Normal) -> Vec<&Var> {
    BTreeSet::from_iter(normal.atoms.reads.iter().map(|read| &read.var)).into_iter().collect()
}

fn at(id: Id, time: &str) -> String {
    format!("(n{} {time})", id.index())
}

/// The step at this distance from `t`, but not before 0 if `clamped`.
fn step(distance: Step, clamped: bool) -> String {
    match distance {
        0 => "t".to_owned(),
        1.. => format!("(+ t {distance})"),
        _ if clamped => format!("(ite (< t {0}) 0 (- t {0}))", -distance),
        _ => format!("(- t {})", -distance),
    }
}

fn definition(normal: &Normal, vars: &[&Var], shape: &Shape) -> String {
    let (from, to) = shape.window();
    let window = format!("(<= {} u {})", step(from, true), step(to, false));
    let some = |body: String| format!("(exists ((u Int)) (and {window} {body}))");
    let every = |body: String| format!("(forall ((u Int)) (=> {window} {body}))");
    // The steps that a binary operator passes on its way to `u`.
    let way = match from {
        0.. => format!("(and (<= {} v) (< v u))", step(from, false)),
        _ => "(and (< u v) (<= v t))".to_owned(),
    };
    match *shape {
        Shape::Atom(literal) => {
            smtlib::literal(&normal.atoms, literal, |_, Read { var, offset }| {
                let name = smtlib::symbol(var, vars.partition_point(|other| *other < var));
                format!(
                    "(|{name}| {})",
                    if var.fixed { "0".to_owned() } else { step(*offset, true) }
                )
            })
        }
        Shape::And(ref parts) => join("and", parts.iter().map(|&part| at(part, "t"))),
        Shape::Or(ref parts) => join("or", parts.iter().map(|&part| at(part, "t"))),
        Shape::Always(.., body) if from == to && from >= 0 => at(body, &step(from, false)),
        Shape::Always(.., body) => every(at(body, "u")),
        Shape::Eventually(.., body) => some(at(body, "u")),
        Shape::Until(.., [p, q]) | Shape::Since(_, [p, q]) => {
            some(format!("{} (forall ((v Int)) (=> {way} {}))", at(q, "u"), at(p, "v")))
        }
        Shape::Release(.., [p, q]) | Shape::Trigger(_, [p, q]) => {
            every(format!("(or {} (exists ((v Int)) (and {way} {})))", at(q, "u"), at(p, "v")))
        }
    }
}

pub struct FirstOrder<'a> {
    pub problem: &'a Problem<'a>,
    pub budget: &'a Budget,
}

impl Search for FirstOrder<'_> {
    fn advance(&mut self, _: &mut Theory) -> Result<Progress, Undecided> {
        let model = match encode(&self.problem.normal).ask(None, self.budget)? {
            Reply::Model(model) => model,
            Reply::Core(core) => return Ok(Progress::Decided(Verdict::Unsat(core))),
            Reply::Unknown(why) => return Err(why),
        };
        // A model's functions nearly always change next to a number that it mentions.
        let horizon = self.problem.formulas.iter().map(Formula::horizon).max().unwrap_or(0);
        let numbers = self.numbers(&model)?.into_iter();
        let near = numbers.filter(|&n| n <= horizon + 1).flat_map(|n| [(n - 1).max(0), n, n + 1]);
        let sampled = self.sample(&model, BTreeSet::from_iter(near.chain([0])).iter().copied())?;
        let verdict = match self.problem.confirm(Verdict::Sat(sampled)) {
            Ok(confirmed) => confirmed,
            Err(_) => Verdict::Sat(self.sample(&model, 0..=horizon)?),
        };
        Ok(Progress::Decided(verdict))
    }
}

impl FirstOrder<'_> {
    fn functions(&self) -> impl Iterator<Item = (&Var, FuncDecl)> {
        vars(&self.problem.normal).into_iter().enumerate().map(|(index, var)| {
            let (name, time) = (smtlib::symbol(var, index), z3::Sort::int());
            (var, FuncDecl::new(name, &[&time], &smtlib::z3_sort(var)))
        })
    }

    /// The sizes of the whole numbers in the signals' functions. Printing the model would write out
    /// every definition, which can take for ever and cannot be interrupted.
    fn numbers(&self, model: &z3::Model) -> Result<BTreeSet<Step>, Undecided> {
        let terms_of = |function: &FuncDecl| {
            let Some(table) = model.get_func_interp(function) else { return Vec::new() };
            let entries = table.get_entries().into_iter().flat_map(|entry| entry.get_args());
            entries.chain([table.get_else()]).collect()
        };
        let mut pending = Vec::from_iter(self.functions().flat_map(|(_, f)| terms_of(&f)));
        let (mut numbers, mut seen) = (BTreeSet::new(), FxHashSet::default());
        while let Some(term) = pending.pop() {
            self.budget.check()?;
            let Some(function) = term.safe_decl().ok().filter(|_| seen.insert(term.clone())) else {
                continue;
            };
            numbers.extend(term.as_int().and_then(|whole| whole.as_i64()?.checked_abs()));
            pending.extend(term.children());
            if function.kind() == DeclKind::UNINTERPRETED {
                pending.extend(terms_of(&function));
            }
        }
        Ok(numbers)
    }

    fn sample(
        &self,
        model: &z3::Model,
        steps: impl Iterator<Item = Step> + Clone,
    ) -> Result<Signal, Undecided> {
        smt::watched(self.budget, || {
            let mut signal = Signal::default();
            for (var, function) in self.functions() {
                let mut track = Track::constant(var.resting_value());
                for step in steps.clone().take_while(|&step| step == 0 || !var.fixed) {
                    self.budget.check()?;
                    let read = function.apply(&[&Int::from_i64(step)]);
                    track.set_from(step, smt::value(model, &read)?);
                }
                signal.insert(var.clone(), track);
            }
            Ok(signal)
        })?
    }
}
