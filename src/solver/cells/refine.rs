//! Unrolls on a coarse grid, and refines it until there is an answer.

use super::attempt::{Attempt, MOST_DOUBLINGS, Outcome};
use super::propositional::Propositional;
use super::quantifier_free::QuantifierFree;
use crate::logic::Formula;
use crate::solver::search::{Problem, Progress, Search, Verdict};
use crate::solver::theory::Theory;
use crate::solver::unroll::{Aim, Grid, unroll};
use crate::solver::{Budget, Engine, Undecided};

/// Rough costs, in units of work.
const WORK_TO_BEGIN: u64 = 2000;
const Z3_FACTOR: u64 = 20;
const WORK_PER_GATE: u64 = 12;

/// A grid that is not exact is given up after this many stalls, and a few more for a fine one.
const PATIENCE: u32 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refinement {
    /// Ever narrower cells everywhere, which suits long intervals. It ends with the exact grid.
    Even,
    /// An ever longer exact beginning, which suits short intervals under a long horizon.
    Prefix,
    /// Only the exact grid.
    Exact,
}

struct Current<'a> {
    attempt: Box<dyn Attempt + 'a>,
    is_exact: bool,
    gates: u64,
    stalls: u32,
    work: u64,
}

impl Current<'_> {
    fn outcosts_z3(&self) -> bool {
        self.work > Z3_FACTOR * work_to_build(self.gates)
    }
}

fn work_to_build(gates: u64) -> u64 {
    WORK_TO_BEGIN + WORK_PER_GATE * gates
}

pub struct Cells<'a> {
    problem: &'a Problem<'a>,
    aim: Aim,
    refinement: Refinement,
    budget: &'a Budget,
    level: u32,
    /// Z3 takes whole circuits from here on.
    needs_z3: bool,
    expected_gates: u64,
    current: Option<Current<'a>>,
}

impl<'a> Cells<'a> {
    pub fn new(problem: &'a Problem, aim: Aim, refinement: Refinement, budget: &'a Budget) -> Self {
        let gates_per_node = match (aim, refinement) {
            (Aim::Witness, Refinement::Even) => 1,
            (Aim::Refutation, Refinement::Even) => 4,
            _ => 16,
        };
        let expected_gates = gates_per_node * problem.normal.size() as u64;
        let needs_z3 = problem.options.engine == Engine::Smt;
        Self { problem, aim, refinement, budget, level: 0, needs_z3, expected_gates, current: None }
    }

    fn patience(&self) -> u32 {
        PATIENCE + if self.needs_z3 { 0 } else { self.level / 2 }
    }

    fn work_to_begin(&self, gates: u64) -> u64 {
        work_to_build(gates) * if self.needs_z3 { Z3_FACTOR } else { 1 }
    }

    fn grid(&self) -> Option<Grid> {
        let horizon = self.problem.formulas.iter().map(Formula::horizon).max().unwrap_or(0);
        // Small circuits cost about the same whatever their grid, so the first strides are long.
        let size = 1 << (2 * self.level).min(self.level + 3);
        match (self.refinement, self.level) {
            (Refinement::Exact, _) => Some(Grid::Exact),
            (Refinement::Even, 0) if self.aim == Aim::Witness => Some(Grid::Constant),
            (Refinement::Even, _) => Some(Grid::Even(size)),
            // Past this point the even grids are about as small, and say more.
            (Refinement::Prefix, _) => (16 * size < horizon / 2).then_some(Grid::Prefix(16 * size)),
        }
    }

    fn begin(&mut self, theory: &mut Theory) -> Result<Progress, Undecided> {
        let Some(grid) = self.grid() else { return Ok(Progress::Exhausted) };
        let normal = &self.problem.normal;
        let unrolled = unroll(normal, self.aim, grid, self.budget)?;
        let (is_exact, gates) =
            (unrolled.is_exact, (unrolled.circuit.size() + normal.size()) as u64);
        if is_exact && self.aim == Aim::Refutation {
            // The search for a witness gets to the same circuit.
            return Ok(Progress::Exhausted);
        }
        let attempt: Box<dyn Attempt> = if self.needs_z3 {
            Box::new(QuantifierFree::new(self.problem, unrolled, self.budget)?)
        } else {
            Box::new(Propositional::new(&normal.atoms, unrolled, theory, self.budget)?)
        };
        self.expected_gates = 3 * gates;
        tracing::trace!(?self.aim, ?grid, gates, "unrolled");
        self.current = Some(Current { attempt, is_exact, gates, stalls: 0, work: 0 });
        self.solve(theory, self.work_to_begin(gates))
    }

    fn solve(&mut self, theory: &mut Theory, mut work: u64) -> Result<Progress, Undecided> {
        let (work_to_stall, patience) = (self.next_work(), self.patience());
        let Some(current) = &mut self.current else { return self.begin(theory) };
        let before = theory.work;
        let outcome = current.attempt.solve(current.stalls, theory)?;
        work += 2 * current.gates + theory.work - before;
        current.work += work;
        let is_over = match outcome {
            Outcome::Model(Some(signal)) => return Ok(Progress::Decided(Verdict::Sat(signal))),
            Outcome::NoModel(core) if current.is_exact || self.aim == Aim::Refutation => {
                return Ok(Progress::Decided(Verdict::Unsat(core)));
            }
            Outcome::Model(None) | Outcome::NoModel(_) => true,
            Outcome::Refined if self.problem.normal.atoms.are_local || !current.outcosts_z3() => {
                false
            }
            // Lemmas across steps rule out one model each. Z3 does better once they are many.
            Outcome::Refined | Outcome::TooHard => {
                self.expected_gates = current.gates;
                (self.current, self.needs_z3) = (None, true);
                false
            }
            Outcome::Stalled => {
                work += work_to_stall;
                current.stalls += 1;
                // A finer grid may be easier than one that only just fails.
                !current.is_exact && current.stalls > patience
            }
        };
        if is_over {
            self.current = None;
            self.level += 1;
        }
        Ok(Progress::Worked(work))
    }
}

impl Search for Cells<'_> {
    fn next_work(&self) -> u64 {
        match &self.current {
            Some(current) => {
                self.work_to_begin(current.gates) << current.stalls.min(MOST_DOUBLINGS) >> 1
            }
            None => self.work_to_begin(self.expected_gates),
        }
    }

    fn advance(&mut self, theory: &mut Theory) -> Result<Progress, Undecided> {
        self.solve(theory, 0)
    }
}
