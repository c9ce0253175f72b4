//! The rules for eventually, until and release, and the JUMP over steps that cannot end them.
//!
//! If only always-operators keep a target from holding now, the same argument holds at each
//! later step for as long as those last. The operator is then postponed past all of these steps at
//! once. No witness is lost, since none could have fulfilled it there.

use super::Tableau;
use super::branch::{Item, Use};
use super::obligation::{Obligation, Operator};
use super::reject::Rejection;
use crate::logic::Step;
use crate::solver::Optimisation;
use crate::solver::normal::Id;

impl Tableau<'_> {
    /// Gives the target to try if there is a choice, and postpones if there is none.
    pub(super) fn fulfil_or_postpone(
        &mut self,
        entry: usize,
        due: Obligation,
    ) -> Result<Option<Id>, Rejection> {
        let (Operator::Always(target)
        | Operator::Eventually(target)
        | Operator::Until(_, target)
        | Operator::Release(target, _)) = self.operators.operator(due);
        if self.holds(target) || self.is_subsumed(due) {
            return Ok(None);
        }
        let against = self.excluding(target).map(|against| self.now(against));
        if against.is_none() && target != Id::FALSE {
            return Ok(Some(target));
        }
        let mut causes = Vec::from_iter(against);
        let skipped = self.blocked_steps(&mut causes, due.hi - self.time);
        let last = self.time + skipped;
        causes.push(Use { entry, lo: self.time, hi: last });
        let facts = *self.operators.facts(due);
        if last == due.hi && !matches!(facts.operator, Operator::Release(..)) {
            return Err(self.reject("UNTIL", &causes));
        }
        match (facts.operator, facts.waiting) {
            (Operator::Until(p, _), _) if skipped == 0 => self.assert(p, &causes),
            (_, Some(waiting)) if skipped > 0 => {
                let (lo, hi) = (waiting.lo + self.time, waiting.hi + last);
                self.oblige(Obligation { lo, hi, ..waiting }, &causes);
            }
            _ => {}
        }
        if last < due.hi {
            self.oblige(Obligation { lo: last + 1, ..due }, &causes);
        }
        Ok(None)
    }

    /// Whether an operator that is already postponed will fulfil this one too.
    fn is_subsumed(&self, due: Obligation) -> bool {
        let postponed = self.branch.holder(Item::Due(due)).and_then(|e| self.branch.obligation(e));
        self.uses(Optimisation::Merging)
            && postponed.is_some_and(|p| self.operators.implies(p, due))
    }

    /// For how many more steps the causes keep applying. Widens them to cover those steps.
    fn blocked_steps(&mut self, causes: &mut Vec<Use>, at_most: Step) -> Step {
        // With no cause this is an always in the guise of a release, which must take its steps.
        if !self.uses(Optimisation::Jump) || causes.is_empty() {
            return 0;
        }
        let roots = self.trace(causes);
        let slack = roots.uses.iter().map(|used| match self.branch.obligation(used.entry) {
            Some(due) if self.operators.is_always(due) => due.hi - used.hi,
            _ => 0,
        });
        let skipped = if roots.exploring { 0 } else { slack.fold(at_most, Step::min) };
        if skipped > 0 {
            self.statistics.jumps += 1;
            *causes =
                roots.uses.iter().map(|&used| Use { hi: used.hi + skipped, ..used }).collect();
        }
        skipped
    }
}
