//! Z3, for the linear real and integer constraints that the shortcuts leave open.

use rustc_hash::FxHashMap;
use z3::SatResult;
use z3::ast::{Bool, Int, Real};

use super::{Finding, Values, greedy};
use crate::logic::Rational;
use crate::solver::groups::select;
use crate::solver::normal::{Atoms, Cut, Literal};
use crate::solver::{Budget, Undecided, smt};

/// Nearly every check of few literals ends within this effort, which needs no watcher.
const UNWATCHED_EFFORT: u32 = 50_000;
const FEW_LITERALS: usize = 100;

/// Z3 for one thread's checks. It starts on first need, which takes longer than most checks.
#[derive(Default)]
pub struct Linear {
    quick: Option<Session>,
    /// The most that one check may spend before it gives up.
    pub effort: Option<u32>,
}

impl Linear {
    pub fn solve(
        &mut self,
        atoms: &Atoms,
        literals: &[Literal],
        budget: &Budget,
    ) -> Result<Finding, Undecided> {
        budget.check()?;
        if literals.len() <= FEW_LITERALS {
            let quick =
                self.quick.get_or_insert_with(|| Session::new(atoms, Some(UNWATCHED_EFFORT)));
            if let Ok(finding) = quick.solve(atoms, literals) {
                return Ok(finding);
            }
            self.quick = None;
        }
        smt::watched(budget, || Session::new(atoms, self.effort).solve(atoms, literals))?
    }
}

#[derive(Clone)]
struct Variable {
    real: Real,
    whole: Option<Int>,
}

struct Session {
    solver: z3::Solver,
    variables: FxHashMap<usize, Variable>,
    /// Assuming one of these asserts its literal.
    switches: FxHashMap<Literal, Bool>,
}

impl Session {
    fn new(atoms: &Atoms, effort: Option<u32>) -> Self {
        let solver = smt::solver(smt::logic(&atoms.reads), effort);
        Self { solver, variables: FxHashMap::default(), switches: FxHashMap::default() }
    }

    fn solve(&mut self, atoms: &Atoms, literals: &[Literal]) -> Result<Finding, Undecided> {
        let switches: Vec<_> =
            literals.iter().map(|&literal| self.switch(atoms, literal)).collect();
        match self.solver.check_assumptions(&switches) {
            SatResult::Sat => Ok(Finding::Values(self.values(atoms, literals)?.into())),
            SatResult::Unsat => {
                Ok(Finding::Clash(select(literals, &smt::core(&self.solver, &switches)).into()))
            }
            SatResult::Unknown => Err(smt::gave_up(&self.solver)),
        }
    }

    fn values(&self, atoms: &Atoms, literals: &[Literal]) -> Result<Values, Undecided> {
        let model = self.solver.get_model().ok_or_else(|| smt::gave_up(&self.solver))?;
        let reads = greedy::mentions(atoms, literals).into_keys();
        reads.map(|read| Ok((read, smt::value(&model, &self.variables[&read].real)?))).collect()
    }

    fn switch(&mut self, atoms: &Atoms, literal: Literal) -> Bool {
        if let Some(known) = self.switches.get(&literal) {
            return known.clone();
        }
        let terms = atoms.form(literal).sum.iter();
        let terms: Vec<_> = terms.map(|(read, k)| (k, self.variable(atoms, *read))).collect();
        let below = below(&terms, atoms.cut(literal));
        let switch = Bool::new_const(format!("on{}", self.switches.len()));
        self.solver.assert(switch.implies(if literal.above { below.not() } else { below }));
        self.switches.insert(literal, switch.clone());
        switch
    }

    fn variable(&mut self, atoms: &Atoms, read: usize) -> Variable {
        let declared = self.variables.entry(read).or_insert_with(|| {
            let (var, name) = (&atoms.reads[read].var, format!("v{read}"));
            let whole = var.is_integral().then(|| Int::new_const(name.as_str()));
            let real = whole.as_ref().map_or_else(|| Real::new_const(name), Int::to_real);
            let variable = Variable { real, whole };
            if let Some((lo, hi)) = var.bounds() {
                for (sign, value) in [(Rational::NEG_ONE, -lo), (Rational::ONE, hi)] {
                    let cut = Cut { value, inclusive: true };
                    self.solver.assert(below(&[(&sign, variable.clone())], &cut));
                }
            }
            variable
        });
        declared.clone()
    }
}

/// A sum of integers is stated as one. Among reals, Z3 can branch on it without end.
fn below(terms: &[(&Rational, Variable)], cut: &Cut) -> Bool {
    let whole = terms.iter().map(|(k, variable)| Some(integer(k)? * variable.whole.as_ref()?));
    if let (Some(terms), Some(value)) = (whole.collect::<Option<Vec<_>>>(), integer(&cut.value)) {
        let sum = Int::add(&terms);
        return if cut.inclusive { sum.le(value) } else { sum.lt(value) };
    }
    let sum = Real::add(&Vec::from_iter(terms.iter().map(|(k, x)| number(k) * &x.real)));
    if cut.inclusive { sum.le(number(&cut.value)) } else { sum.lt(number(&cut.value)) }
}

fn integer(value: &Rational) -> Option<Int> {
    value.is_int().then(|| value.numerator().to_string().parse().ok())?
}

fn number(value: &Rational) -> Real {
    let (numerator, denominator) = (value.numerator().to_string(), value.denominator().to_string());
    Real::from_rational_str(&numerator, &denominator).expect("Z3 reads every fraction of integers")
}
