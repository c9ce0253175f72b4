//! Finds the most telling signal that can be had, and then others that differ from it.

use std::time::Duration;

use super::NoExample;
use crate::logic::{Formula, Interval, Node, Relation, Sort, Term, Unary};
use crate::signal::{Evaluator, Signal};
use crate::solver::{Answer, Budget, Solver, Undecided};

/// For each attempt at a more telling signal, which a plainer one can stand in for.
const TIME_FOR_A_WISH: Duration = Duration::from_secs(1);
/// The last wish is the plainest, such as that the trigger fires at all.
const TIME_FOR_THE_LAST_WISH: Duration = Duration::from_secs(10);

pub struct Search<'a> {
    pub solver: &'a Solver,
    pub budget: &'a Budget,
    /// What must hold on every signal that it finds.
    pub required: Vec<Formula>,
}

impl Search<'_> {
    /// Finds each variation up to the wanted one, with the first of its wishes that can be had.
    pub fn variation(
        mut self,
        subject: &Formula,
        wanted: usize,
        wishes: impl Fn(usize) -> Vec<Formula>,
    ) -> Result<Signal, NoExample> {
        let mut signal = self.best(&wishes(0))?;
        for variation in 1..=wanted {
            self.budget.check().map_err(NoExample::Undecided)?;
            let [clearly, at_all] = differing(subject, &signal);
            self.required.push(at_all);
            let plain = wishes(variation);
            let clear = plain.iter().map(|wish| Formula::all([wish.clone(), clearly.clone()]));
            let wishes =
                Vec::from_iter(clear.chain(plain.iter().cloned()).chain([clearly.clone()]));
            signal = self.best(&wishes).map_err(|why| match why {
                NoExample::Impossible => NoExample::NoOther,
                other => other,
            })?;
        }
        Ok(signal)
    }

    fn best(&self, wishes: &[Formula]) -> Result<Signal, NoExample> {
        // This comes first, so that there is something to show if the wishes spend the budget.
        let plain = match self.solver.example(&self.required, self.budget) {
            Answer::Sat(signal) => signal,
            Answer::Unsat(_) => return Err(NoExample::Impossible),
            Answer::Unknown(why) => return Err(NoExample::Undecided(why)),
        };
        for (index, wish) in wishes.iter().enumerate() {
            let time =
                if index + 1 < wishes.len() { TIME_FOR_A_WISH } else { TIME_FOR_THE_LAST_WISH };
            let formulas = [&self.required[..], std::slice::from_ref(wish)].concat();
            match self.solver.example(&formulas, &self.budget.clone().with_time(time)) {
                Answer::Sat(signal) => return Ok(signal),
                Answer::Unknown(Undecided::Cancelled) => {
                    return Err(NoExample::Undecided(Undecided::Cancelled));
                }
                Answer::Unsat(_) | Answer::Unknown(_) => {}
            }
        }
        Ok(plain)
    }
}

/// Two ways for a comparison of the subject to differ from what it is on this signal: for the
/// second half of one of its first runs, or at any step of them.
fn differing(subject: &Formula, signal: &Signal) -> [Formula; 2] {
    const RUNS: usize = 3;
    let mut evaluator = Evaluator::new(signal);
    let (mut clearly, mut at_all) = (Vec::new(), Vec::new());
    let parts = Formula::bottom_up([subject]).into_iter();
    for atom in parts.filter(|part| matches!(part.node(), Node::Bool(_) | Node::Compare(..))) {
        let truth = evaluator.truth(atom);
        for (steps, opposite) in
            [(truth.clone(), !atom.clone()), (truth.complement(), atom.clone())]
        {
            for &(lo, hi) in steps.runs().iter().take(RUNS).filter(|run| run.0 <= subject.horizon())
            {
                let hi = hi.min(subject.horizon());
                let second_half = Interval::new(lo + (hi - lo + 1) / 2, hi);
                clearly.push(Formula::unary(Unary::Always, second_half, opposite.clone()));
                at_all.push(Formula::unary(
                    Unary::Eventually,
                    Interval::new(lo, hi),
                    opposite.clone(),
                ));
            }
        }
    }
    // Where every comparison is forced, as in `always x > 3`, a number can still be another.
    let second_half = Interval::new((subject.horizon() + 1) / 2, subject.horizon());
    for var in subject.vars().iter().filter(|var| matches!(var.sort, Sort::Int | Sort::Real)) {
        let value = Term::constant(signal.track(var).at(second_half.lo));
        let other = Formula::compare(Term::var(var.clone()), Relation::Unequal, value);
        at_all.push(Formula::unary(Unary::Always, second_half, other));
    }
    [clearly, at_all].map(Formula::any)
}
