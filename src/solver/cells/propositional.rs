//! Decides a circuit with CaDiCaL, and adds what the theory has against its models.
//!
//! A clash of atoms that is found in one cell is ruled out in all of them.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::across::{Across, Check};
use super::attempt::{Attempt, MOST_DOUBLINGS, Outcome};
use crate::solver::normal::{Atoms, Literal};
use crate::solver::theory::{Theory, implying, tightest};
use crate::solver::unroll::{Aim, Clauses, Input, Instances, Unrolled, needed_throughout, signal};
use crate::solver::{Budget, Undecided};

const FIRST_CONFLICTS: i32 = 200;

struct Watch(Budget);

impl cadical::Callbacks for Watch {
    fn terminate(&mut self) -> bool {
        self.0.check().is_err()
    }
}

pub struct Propositional<'a> {
    atoms: &'a Atoms,
    budget: &'a Budget,
    unrolled: Unrolled,
    clauses: Clauses,
    solver: cadical::Solver<Watch>,
    /// The goals, if an answer may have to name those that it used.
    assumptions: Vec<i32>,
    /// For each component, the inputs of each of its cells.
    cells: Vec<Vec<Range<usize>>>,
    excluded: FxHashSet<Vec<Literal>>,
    /// Present if an atom reads another step or a parameter.
    across: Option<Across>,
}

impl<'a> Propositional<'a> {
    pub fn new(
        atoms: &'a Atoms,
        mut unrolled: Unrolled,
        theory: &Theory,
        budget: &'a Budget,
    ) -> Result<Self, Undecided> {
        let mut clauses = unrolled.clauses(atoms, budget)?;
        let instances = (!atoms.are_local).then(|| Instances::new(atoms, &unrolled, budget));
        let across = instances.transpose()?.map(|instances| Across::new(instances, &mut clauses));
        let mut solver = cadical::Solver::new();
        solver.set_callbacks(Some(Watch(budget.clone())));
        solver.reserve(clauses.count);
        for (count, clause) in clauses.iter().enumerate() {
            if count % 4096 == 0 {
                budget.check()?;
            }
            solver.add_clause(clause.iter().copied());
        }
        let mut assumptions: Vec<_> =
            unrolled.goals.iter().map(|&goal| clauses.literal(goal)).collect();
        if unrolled.aim == Aim::Witness && !unrolled.is_exact {
            assumptions.drain(..).for_each(|goal| solver.add_clause([goal]));
        }
        let mut cells = vec![Vec::new(); atoms.linked.len()];
        let mut start = 0;
        for inputs in unrolled.inputs.chunk_by(Input::shares_cell_with) {
            cells[inputs[0].component].push(start..start + inputs.len());
            start += inputs.len();
        }
        let excluded = FxHashSet::default();
        let mut this =
            Self { atoms, budget, unrolled, clauses, solver, assumptions, cells, excluded, across };
        for clash in (0..atoms.linked.len()).flat_map(|component| theory.clashes(component)) {
            budget.check()?;
            this.exclude(clash.to_vec());
        }
        Ok(this)
    }

    /// No cell has one literal of the clash somewhere and all the others throughout.
    fn exclude(&mut self, clash: Vec<Literal>) {
        if self.excluded.contains(&clash) {
            return;
        }
        for cell in &self.cells[self.atoms.component(clash[0])] {
            let inputs = &self.unrolled.inputs[cell.clone()];
            let find = |&literal: &Literal| {
                let below = Literal { above: false, ..literal };
                Some((
                    inputs[inputs.binary_search_by_key(&below, |i| i.literal).ok()?],
                    literal.above,
                ))
            };
            let Some(members) = clash.iter().map(find).collect::<Option<Vec<_>>>() else {
                continue;
            };
            for chosen in 0..if inputs[0].is_uniform() { 1 } else { members.len() } {
                self.solver.add_clause(members.iter().enumerate().map(
                    |(index, (input, above))| {
                        let denied = if index == chosen {
                            input.throughout(!above)
                        } else {
                            !input.throughout(*above)
                        };
                        self.clauses.literal(denied)
                    },
                ));
            }
        }
        self.excluded.insert(clash);
    }

    /// The clashes among the atoms that a model needs.
    fn clashes(
        &self,
        needed: &[bool],
        theory: &mut Theory,
    ) -> Result<Vec<Vec<Literal>>, Undecided> {
        let mut clashes = Vec::new();
        let linked = self.cells.iter().zip(&self.atoms.linked).filter(|(_, linked)| **linked);
        for cell in linked.flat_map(|(cells, _)| cells) {
            let inputs = &self.unrolled.inputs[cell.clone()];
            let throughout = needed_throughout(inputs, needed);
            let varying = inputs.iter().filter(|input| !input.is_uniform());
            let somewhere = varying.flat_map(|input| {
                input
                    .literals()
                    .into_iter()
                    .filter(|l| needed[(!input.throughout(!l.above)).index()])
            });
            for extra in [None].into_iter().chain(somewhere.map(Some)) {
                let literals = tightest(throughout.iter().copied().chain(extra).collect());
                if let Some(clash) = theory.clash(&literals)? {
                    clashes.push(clash.iter().filter_map(|&l| implying(&literals, l)).collect());
                    break;
                }
            }
        }
        Ok(clashes)
    }

    /// Accepts a model if the atoms that it needs can hold, and rules it out otherwise.
    fn judge(&mut self, needed: &[bool], theory: &mut Theory) -> Result<Outcome, Undecided> {
        let clashes = self.clashes(needed, theory)?;
        if !clashes.is_empty() {
            clashes.into_iter().for_each(|clash| self.exclude(clash));
            return Ok(Outcome::Refined);
        }
        let is_witness = self.unrolled.aim == Aim::Witness || self.unrolled.is_exact;
        let witness = match &self.across {
            None => is_witness.then(|| signal(&self.unrolled.inputs, needed, theory)),
            Some(across) => match across.check(needed, &mut theory.work, self.budget)? {
                Check::Values(literals, values) => {
                    is_witness.then(|| across.instances.signal(&literals, values, self.budget))
                }
                Check::TooHard => return Ok(Outcome::TooHard),
                Check::Lemmas(lemmas) => {
                    lemmas.into_iter().for_each(|lemma| self.solver.add_clause(lemma));
                    return Ok(Outcome::Refined);
                }
            },
        };
        Ok(Outcome::Model(witness.transpose()?))
    }
}

impl Attempt for Propositional<'_> {
    fn solve(&mut self, stalls: u32, theory: &mut Theory) -> Result<Outcome, Undecided> {
        // A conflict can cost thousands of decisions or none, so both are limited.
        let size = self.clauses.count;
        for (limit, first) in
            [("conflicts", FIRST_CONFLICTS + size / 32), ("decisions", 1000 + 2 * size)]
        {
            let amount = first.saturating_mul(1 << stalls.min(MOST_DOUBLINGS));
            self.solver.set_limit(limit, amount).expect("CaDiCaL has this limit");
        }
        let result = self.solver.solve_with(self.assumptions.iter().copied());
        self.budget.check()?;
        match result {
            None => Ok(Outcome::Stalled),
            Some(false) => {
                let used = (0..self.assumptions.len())
                    .filter(|&i| self.solver.failed(self.assumptions[i]));
                Ok(Outcome::NoModel(used.collect()))
            }
            Some(true) => {
                let value = |gate| self.clauses.variable(gate).and_then(|v| self.solver.value(v));
                let needed = self
                    .unrolled
                    .circuit
                    .justify(&self.unrolled.goals, |gate| value(gate) == Some(true));
                self.judge(&needed, theory)
            }
        }
    }
}
