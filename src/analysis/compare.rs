//! Does one file allow everything that another allows?

use indexmap::IndexMap;

use super::constraints::Constraints;
use super::example::{Example, last_step};
use super::ranges::unranged;
use super::story;
use crate::logic::{Formula, Interval, Step, Unary, Var};
use crate::signal::Evaluator;
use crate::solver::{Answer, Budget, Solver, Undecided};
use crate::spec::{Clock, Spec};

pub struct Comparison {
    /// For each file, a signal that it allows and the other does not, with the name of what
    /// the signal violates there.
    pub only_in: [Option<(Example, String)>; 2],
}

pub enum NoComparison {
    /// The files do not speak of the same things. The text says why.
    Mismatch(String),
    Undecided(Undecided),
}

impl Comparison {
    /// What the first file is to the second.
    pub fn relation(&self) -> &'static str {
        match &self.only_in {
            [None, None] => "equivalent",
            [None, Some(_)] => "stronger",
            [Some(_), None] => "weaker",
            [Some(_), Some(_)] => "incomparable",
        }
    }
}

/// Signals are matched by name. Neither file may have errors.
pub fn compare(
    specs: [&Spec; 2],
    solver: &Solver,
    budget: &Budget,
) -> Result<Comparison, NoComparison> {
    let step = match specs.map(|spec| &spec.step) {
        [Some(first), Some(second)] if first != second => {
            return Err(NoComparison::Mismatch(
                "the files have different steps; give both the same `step`".to_owned(),
            ));
        }
        [first, second] => first.as_ref().or(second.as_ref()),
    };
    let vars = shared_vars(specs).map_err(NoComparison::Mismatch)?;
    // A range holds forever, so it must be seen to hold after every formula has ended.
    let formulas = specs.into_iter().flat_map(|spec| Constraints::of(spec).formulas);
    let beyond = formulas.map(|formula| formula.horizon()).max().unwrap_or(0).saturating_add(1);
    let demands = specs.map(|spec| demands(spec, &vars, beyond));

    let only_in = |side: usize| {
        let kept = Vec::from_iter(demands[side].iter().map(|(_, formula)| formula.clone()));
        for (name, demand) in demands[1 - side].iter().filter(|(_, demand)| !kept.contains(demand))
        {
            let formulas = [&kept[..], &[!demand.clone()]].concat();
            let signal = match solver.example(&formulas, budget) {
                Answer::Sat(signal) => signal,
                Answer::Unsat(_) => continue,
                Answer::Unknown(why) => return Err(NoComparison::Undecided(why)),
            };
            let last = last_step(&Formula::all(formulas), &signal);
            let mark = story::violation_mark(demand, &mut Evaluator::new(&signal), last);
            let example = Example {
                marks: vec![mark],
                signal,
                vars: vars.values().cloned().collect(),
                horizon: last.max(mark.step),
                clock: Clock::new(step.cloned()),
                subject: Some(demand.clone()),
            };
            return Ok(Some((example, name.clone())));
        }
        Ok(None)
    };
    Ok(Comparison { only_in: [only_in(0)?, only_in(1)?] })
}

/// The signals of both files. One keeps its range only if both give it the same.
fn shared_vars(specs: [&Spec; 2]) -> Result<IndexMap<&str, Var>, String> {
    let [first, second] = specs.map(|spec| {
        IndexMap::<_, _>::from_iter(spec.signals.iter().map(|var| (var.name.as_str(), var)))
    });
    let shared = |(&name, &var): (&&'_ str, &&Var)| match (first.get(name), second.get(name)) {
        (Some(a), Some(b)) if a == b => Ok(var.clone()),
        (Some(a), Some(b)) if unranged(a) != unranged(b) => {
            Err(format!("`{name}` has a different type in each file; declare it alike in both"))
        }
        _ => Ok(unranged(var)),
    };
    first.iter().chain(&second).map(|entry| Ok((*entry.0, shared(entry)?))).collect()
}

/// What a file demands of the shared signals, with a name for each demand.
fn demands(spec: &Spec, vars: &IndexMap<&str, Var>, beyond: Step) -> Vec<(String, Formula)> {
    let shared = |var: &Var| vars[var.name.as_str()].clone();
    let Constraints { blocks, formulas } = Constraints::of(spec);
    let names = blocks.iter().map(|&block| format!("`{}`", spec.blocks[block].name));
    let ranges = spec.signals.iter().filter(|var| shared(var) != **var).filter_map(|var| {
        let inside = Formula::in_range(&shared(var), var.range.as_ref()?);
        let always = Formula::unary(Unary::Always, Interval::new(0, beyond), inside);
        Some((format!("the range of `{}`", var.name), always))
    });
    names.zip(formulas.iter().map(|formula| formula.map_vars(shared))).chain(ranges).collect()
}
