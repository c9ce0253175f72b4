//! The search for a witness that repeats itself, for long horizons that the tableau cannot take.
//!
//! If a signal has period P from step P on, a long interval means no more than one of a few
//! periods. So the formulas are shortened, solved exactly, and the solution is repeated. The
//! evaluator has the last word, and a failure proves nothing.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::refine::{Cells, Refinement};
use crate::logic::{Binary, Formula, Interval, Node, Relation, Sort, Step, Term, Unary};
use crate::signal::{Cycle, Signal, Track};
use crate::solver::budget::BYTES_PER_CHANGE;
use crate::solver::search::{Problem, Progress, Search, Verdict};
use crate::solver::theory::Theory;
use crate::solver::unroll::Aim;
use crate::solver::{Budget, Undecided};

/// Each is a multiple of many of the periods that people choose.
const PERIODS: [Step; 9] = [4, 12, 30, 60, 120, 300, 600, 1200, 3000];
/// An interval keeps this many periods: the lead-in, one to look back on, and one that repeats.
const PERIODS_KEPT: Step = 3;
/// A period is given up after this many times the work that it took to encode.
const PATIENCE: u64 = 6;

pub struct Lasso<'a> {
    problem: &'a Problem<'a>,
    budget: &'a Budget,
    periods: &'static [Step],
    last_work: u64,
}

impl<'a> Lasso<'a> {
    pub fn new(problem: &'a Problem, budget: &'a Budget) -> Self {
        let last_work = Cells::new(problem, Aim::Witness, Refinement::Exact, budget).next_work();
        Self { problem, budget, periods: &PERIODS, last_work }
    }

    fn solve_shortened(&mut self, period: Step) -> Result<Option<Signal>, Undecided> {
        let mut formulas = shortened(self.problem.formulas, period);
        let span = Interval::new(period, horizon(&formulas).max(2 * period));
        formulas.push(Formula::unary(Unary::Always, span, self.recurrence(period)));
        let short = Problem::new(&formulas, self.problem.options, self.budget)?;
        let mut theory = Theory::new(&short.normal.atoms, self.budget);
        let mut search = Cells::new(&short, Aim::Witness, Refinement::Exact, self.budget);
        let (mut first_work, estimate) = (None, 2 * self.last_work);
        self.last_work = 0;
        while first_work.is_none_or(|first| self.last_work < PATIENCE * first) {
            match search.advance(&mut theory)? {
                Progress::Decided(Verdict::Sat(signal)) => return Ok(Some(signal)),
                Progress::Worked(work) => {
                    first_work.get_or_insert(work.max(estimate));
                    self.last_work += work;
                }
                Progress::Decided(Verdict::Unsat(_)) | Progress::Exhausted => break,
            }
        }
        self.last_work = self.last_work.max(estimate);
        Ok(None)
    }

    /// That a step is like the one a period later: in its atoms if that is enough, or in full.
    fn recurrence(&self, period: Step) -> Formula {
        let formulas = self.problem.formulas;
        let recurs = |atom: Formula| {
            Formula::unary(Unary::Always, Interval::new(period, period), atom.clone()).iff(atom)
        };
        if self.problem.normal.atoms.are_local {
            let all = Formula::bottom_up(formulas).into_iter();
            return Formula::all(
                all.filter(|f| f.node().operands().is_empty()).cloned().map(recurs),
            );
        }
        let vars = BTreeSet::from_iter(formulas.iter().flat_map(Formula::vars));
        Formula::all(vars.into_iter().cloned().map(|var| match var.sort {
            Sort::Bool => recurs(Formula::bool(var)),
            _ => Formula::compare(
                Term::var(var.clone()).shifted(period),
                Relation::Equal,
                Term::var(var),
            ),
        }))
    }

    fn repeated(&self, short: &Signal, period: Step) -> Result<Signal, Undecided> {
        let last = horizon(self.problem.formulas);
        let (mut signal, mut changes) = (Signal::default(), 0usize);
        for (var, track) in short.tracks() {
            let mut track = Track::clone(track).looped(Cycle { start: period, period });
            if track.cycle().is_some() {
                let round = track.pieces().iter().filter(|piece| piece.start >= period).count();
                changes =
                    changes.saturating_add(round.max(1).saturating_mul((last / period) as usize));
                self.budget.check_holding(changes.saturating_mul(BYTES_PER_CHANGE))?;
                track = track.cut_at(last);
            }
            signal.insert(var.clone(), track);
        }
        Ok(signal)
    }
}

impl Search for Lasso<'_> {
    fn next_work(&self) -> u64 {
        3 * self.last_work
    }

    fn advance(&mut self, _: &mut Theory) -> Result<Progress, Undecided> {
        // With few repeats, the cell search's exact grid is no larger.
        let repeats = |period: &&Step| 2 * PERIODS_KEPT * **period < horizon(self.problem.formulas);
        let Some(&period) = self.periods.split_off_first().filter(repeats) else {
            return Ok(Progress::Exhausted);
        };
        if let Some(short) = self.solve_shortened(period)?
            && let Ok(verdict) = self.problem.confirm(Verdict::Sat(self.repeated(&short, period)?))
        {
            return Ok(Progress::Decided(verdict));
        }
        Ok(Progress::Worked(self.last_work))
    }
}

fn horizon(formulas: &[Formula]) -> Step {
    formulas.iter().map(Formula::horizon).max().unwrap_or(0)
}

fn shortened(formulas: &[Formula], period: Step) -> Vec<Formula> {
    let kept = PERIODS_KEPT * period;
    let mut short: FxHashMap<&Formula, Formula> = FxHashMap::default();
    for formula in Formula::bottom_up(formulas) {
        let mut node = formula.node().map_operands(|operand| short[operand].clone());
        match &mut node {
            Node::Unary(Unary::Historically | Unary::Once, ..)
            | Node::Binary(Binary::Since, ..) => {}
            Node::Unary(_, interval, _) | Node::Binary(_, interval, _) => {
                let lo = interval.lo.min(kept + interval.lo % period);
                *interval = Interval::new(lo, lo + kept.min(interval.hi - interval.lo));
            }
            _ => {}
        }
        short.insert(formula, Formula::new(node));
    }
    formulas.iter().map(|formula| short[formula].clone()).collect()
}
