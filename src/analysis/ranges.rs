//! Which declared ranges does an impossibility need?

use std::collections::BTreeSet;

use crate::logic::{Declaration, Formula, Var};
use crate::solver::{Answer, Budget, Solver};
use crate::spec::Spec;

/// The formulas cannot hold together. With only the ranges of the result they still cannot, and
/// without any one of those they can. A range that the budget leaves in doubt is not named.
pub fn needed_ranges(formulas: &[Formula], solver: &Solver, budget: &Budget) -> Vec<Var> {
    let vars = formulas.iter().flat_map(Formula::vars);
    let ranged = BTreeSet::from_iter(vars.filter(|var| var.range.is_some()));
    let without_ranges = |freed: &BTreeSet<&Var>| {
        let free = |var: &Var| if freed.contains(var) { unranged(var) } else { var.clone() };
        solver.decide(&Vec::from_iter(formulas.iter().map(|f| f.map_vars(free))), budget)
    };
    if ranged.is_empty() || matches!(without_ranges(&ranged), Answer::Unsat(_)) {
        return Vec::new();
    }
    let (mut freed, mut needed) = (BTreeSet::new(), Vec::new());
    for var in ranged.into_iter().take_while(|_| budget.check().is_ok()) {
        freed.insert(var);
        match without_ranges(&freed) {
            Answer::Unsat(_) => continue,
            Answer::Sat(_) => needed.push(var.clone()),
            Answer::Unknown(_) => {}
        }
        freed.remove(var);
    }
    needed
}

/// The ranges that these blocks need to rule a goal out.
pub fn ranges_against(
    goal: Formula,
    spec: &Spec,
    blocks: &[usize],
    solver: &Solver,
    budget: &Budget,
) -> Vec<Var> {
    let formulas = blocks.iter().flat_map(|&block| spec.blocks[block].formula().cloned());
    needed_ranges(&Vec::from_iter(formulas.chain([goal])), solver, budget)
}

pub fn unranged(var: &Var) -> Var {
    Var::new(Declaration { range: None, ..Declaration::clone(var) })
}
