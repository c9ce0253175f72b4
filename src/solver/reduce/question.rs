//! Formulas that are to hold together, and how to ask about others in their place.

use std::collections::BTreeSet;

use crate::logic::{Declaration, Formula, Interval, Rational, Sort, Step, Unary, Var};
use crate::signal::{Evaluator, Signal};
use crate::solver::search::Verdict;
use crate::solver::{Budget, Undecided};

pub type Solve<'a> = &'a dyn Fn(&[Formula], &Budget) -> Result<Verdict, Undecided>;

/// No name in a file has a space, so this starts no user's.
const HELPER: &str = "helper ";

pub struct Question<'a> {
    pub formulas: &'a [Formula],
    pub vars: BTreeSet<&'a Var>,
    /// The last step that matters.
    pub horizon: Step,
    solve: Solve<'a>,
}

impl<'a> Question<'a> {
    pub fn new(formulas: &'a [Formula], solve: Solve<'a>) -> Self {
        let horizon = formulas.iter().map(Formula::horizon).max().unwrap_or(0);
        Self { formulas, vars: formulas.iter().flat_map(Formula::vars).collect(), horizon, solve }
    }

    /// Asks about one formula in the place of each, together with facts that a core may rest on.
    pub fn ask(
        &self,
        replaced: impl IntoIterator<Item = Formula>,
        facts: &[Formula],
        budget: &Budget,
    ) -> Result<Verdict, Undecided> {
        let all = Vec::from_iter(replaced.into_iter().chain(facts.iter().cloned()));
        let mut verdict = (self.solve)(&all, budget)?;
        if let Verdict::Unsat(core) = &mut verdict {
            core.retain(|index| *index < self.formulas.len());
        }
        Ok(verdict)
    }

    /// The verdict that a signal gives, if the evaluator finds that it satisfies the formulas.
    pub fn confirmed(&self, signal: &Signal) -> Option<Verdict> {
        let signal = signal.restricted(|var| self.vars.contains(var));
        let mut evaluator = Evaluator::new(&signal);
        let holds =
            signal.is_well_formed() && self.formulas.iter().all(|formula| evaluator.holds(formula));
        holds.then_some(Verdict::Sat(signal))
    }

    /// A signal that the formulas do not have. Each index gives another.
    pub fn helper(&self, index: usize, sort: Sort, range: Option<(Rational, Rational)>) -> Var {
        let taken =
            self.vars.iter().filter_map(|var| var.name.strip_prefix(HELPER)?.parse::<usize>().ok());
        let name = format!("{HELPER}{}", taken.max().map_or(0, |last| last + 1) + index);
        Var::new(Declaration { name, sort, range, fixed: false })
    }

    pub fn always(&self, formula: Formula) -> Formula {
        Formula::unary(Unary::Always, Interval::new(0, self.horizon), formula)
    }
}
