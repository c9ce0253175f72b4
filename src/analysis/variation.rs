//! Finds the most telling signal that can be had, and then others that differ from it.

use std::time::Duration;

use super::example::{NoExample, last_step};
use crate::logic::{Formula, Interval, Node, Relation, Sort, Term, Unary};
use crate::signal::{Evaluator, Signal};
use crate::solver::{Answer, Base, Budget, Query, Solver, Undecided};

/// A wish that is hard to meet leaves this share of the patience to the others.
const SHARE_OF_A_WISH: f64 = 0.5;

/// What a signal should show, if it can.
#[derive(Default)]
pub struct Wishes {
    /// The first that can be had is sought with the whole budget, such as that a trigger fires.
    pub main: Vec<Formula>,
    /// From the most telling on. The first that can be had quickly stands in for the main one.
    pub telling: Vec<Formula>,
    /// From each of these lists, the first that can be had quickly beside all before it.
    pub further: Vec<Vec<Formula>>,
}

pub struct Found {
    pub signal: Signal,
    /// Why it is not known whether a main wish can be had.
    pub in_doubt: Option<Undecided>,
}

pub struct Search<'a> {
    pub solver: &'a Solver,
    pub budget: &'a Budget,
    /// The time for a more telling signal than the first, and again for a tidier one.
    pub patience: &'a dyn Fn() -> Duration,
    /// What must hold on every signal that it finds.
    pub required: Vec<Formula>,
    /// More that must hold, where that is too much to solve afresh, and the places left out of it.
    pub base: Option<(&'a Base, &'a [usize])>,
}

impl Search<'_> {
    /// Finds each variation up to the wanted one.
    pub fn variation(
        mut self,
        subject: &Formula,
        wanted: usize,
        wishes: impl Fn(usize) -> Wishes,
    ) -> Result<Found, NoExample> {
        let mut found = self.best(&wishes(0))?;
        for variation in 1..=wanted {
            self.budget.check().map_err(NoExample::Undecided)?;
            let [clearly, at_all] = differing(subject, &found.signal);
            self.required.push(at_all);
            let mut wishes = wishes(variation);
            let plain = [&wishes.telling[..], &wishes.main].concat();
            let clear = plain.iter().map(|wish| Formula::all([wish.clone(), clearly.clone()]));
            wishes.telling.splice(0..0, clear);
            if wishes.main.is_empty() {
                wishes.telling.push(clearly);
            }
            found = self.best(&wishes).map_err(|why| match why {
                NoExample::Impossible => NoExample::NoOther,
                other => other,
            })?;
        }
        Ok(found)
    }

    fn best(&self, wishes: &Wishes) -> Result<Found, NoExample> {
        let (mut granted, mut found) = self.first(&wishes.main)?;
        let patience = self.budget.clone().with_time((self.patience)());
        let is_met = !granted.is_empty() || wishes.main.is_empty();
        if is_met && let Some((wish, signal)) = self.quickly(&[], &wishes.telling, &patience) {
            (granted, found.signal) = (vec![wish], signal);
        }
        for (index, alternatives) in wishes.further.iter().enumerate() {
            if patience.check().is_err() {
                break;
            }
            let share = (2.0 / (wishes.further.len() - index) as f64).clamp(0.25, 1.0);
            if alternatives.first().is_some_and(|wish| Evaluator::new(&found.signal).holds(wish)) {
                granted.push(alternatives[0].clone());
            } else if let Some((wish, signal)) =
                self.quickly(&granted, alternatives, &patience.clone().with_share(share))
            {
                granted.push(wish);
                found.signal = signal;
            }
        }
        let tidying = self.budget.clone().with_time((self.patience)());
        if let Answer::Sat(signal) = self.ask(&granted, true, &tidying) {
            found.signal = signal;
        }
        match self.budget.check() {
            Err(Undecided::Cancelled) => Err(NoExample::Undecided(Undecided::Cancelled)),
            _ => Ok(found),
        }
    }

    /// A signal with the first main wish that can be had, and that wish.
    fn first(&self, wishes: &[Formula]) -> Result<(Vec<Formula>, Found), NoExample> {
        let mut in_doubt = None;
        for wish in wishes.iter().map(std::slice::from_ref) {
            // The rest is for a signal without the wish.
            match self.ask(wish, false, &self.budget.clone().with_share(0.75)) {
                Answer::Sat(signal) => {
                    return Ok((wish.to_vec(), Found { signal, in_doubt: None }));
                }
                Answer::Unsat(_) => {}
                Answer::Unknown(why) => in_doubt = Some(why),
            }
        }
        match self.ask(&[], false, self.budget) {
            Answer::Sat(signal) => Ok((Vec::new(), Found { signal, in_doubt })),
            Answer::Unsat(_) => Err(NoExample::Impossible),
            Answer::Unknown(why) => Err(NoExample::Undecided(why)),
        }
    }

    /// The first wish that is soon found to be possible beside those granted, and its signal.
    fn quickly(
        &self,
        granted: &[Formula],
        wishes: &[Formula],
        patience: &Budget,
    ) -> Option<(Formula, Signal)> {
        wishes.iter().take_while(|_| patience.check().is_ok()).find_map(|wish| {
            let wishes = [granted, std::slice::from_ref(wish)].concat();
            match self.ask(&wishes, false, &patience.clone().with_share(SHARE_OF_A_WISH)) {
                Answer::Sat(signal) => Some((wish.clone(), signal)),
                Answer::Unsat(_) | Answer::Unknown(_) => None,
            }
        })
    }

    fn ask(&self, wishes: &[Formula], is_shown: bool, budget: &Budget) -> Answer {
        let goals = &[&self.required, wishes].concat();
        let Some((base, without)) = self.base else {
            let ask = if is_shown { Solver::example } else { Solver::decide };
            return ask(self.solver, goals, budget);
        };
        match self.solver.beside(base, Query { goals, without, is_shown }, budget) {
            Ok(Ok(patch)) => Answer::Sat(patch.signal()),
            Ok(Err(core)) => Answer::Unsat(core),
            Err(why) => Answer::Unknown(why),
        }
    }
}

/// Two ways for a comparison of the subject to differ from what it is on this signal: for the
/// second half of one of its first runs, or at any step of them.
fn differing(subject: &Formula, signal: &Signal) -> [Formula; 2] {
    const RUNS: usize = 3;
    let (mut evaluator, last) = (Evaluator::new(signal), last_step(subject, signal));
    let (mut clearly, mut at_all) = (Vec::new(), Vec::new());
    let parts = Formula::bottom_up([subject]).into_iter();
    for atom in parts.filter(|part| matches!(part.node(), Node::Bool(_) | Node::Compare(..))) {
        let truth = evaluator.truth(atom);
        for (steps, opposite) in
            [(truth.clone(), !atom.clone()), (truth.complement(), atom.clone())]
        {
            for &(lo, hi) in steps.runs().iter().take(RUNS).filter(|run| run.0 <= last) {
                let hi = hi.min(last);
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
    let second_half = Interval::new((last + 1) / 2, last);
    for var in subject.vars().iter().filter(|var| matches!(var.sort, Sort::Int | Sort::Real)) {
        let value = Term::constant(signal.track(var).at(second_half.lo));
        let other = Formula::compare(Term::var(var.clone()), Relation::Unequal, value);
        at_all.push(Formula::unary(Unary::Always, second_half, other));
    }
    [clearly, at_all].map(Formula::any)
}
