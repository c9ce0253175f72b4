//! What a walk must keep up for its goals. Losing it is then a dead end, which has a cause to trace.

use super::Walker;
use crate::solver::circuit::Wire;
use crate::solver::machine::Source;

impl Walker {
    /// After a step: the conditions that have never been seen to come back once lost, and all
    /// that is needed by a goal which lacks only time.
    pub(super) fn upkeep(&mut self) -> Vec<Wire> {
        let (machine, stepper) = (&self.machine, &self.stepper);
        let goals = machine.promises.iter().zip(&self.conditions);
        let goals = goals.filter(|(promise, _)| stepper.holds(promise.open)).map(|(_, all)| all);
        let (mut met, unmet): (Vec<Wire>, _) =
            goals.clone().flatten().partition(|&&wire| stepper.holds(wire));
        self.regained.extend(met.iter().filter(|wire| self.walk.unmet.contains(wire)));
        self.walk.unmet = unmet;
        met.retain(|wire| !self.regained.contains(wire));

        let in_time = |&wire: &Wire| match machine.source(wire) {
            Some(Source::Mark(timer, _)) if !wire.is_inverted() => machine.timers[timer].counts,
            _ => wire,
        };
        let mut needs = goals.filter(|all| !all.is_empty()).map(|all| all.iter().map(in_time));
        let ripening = needs.find(|all| all.clone().all(|wire| stepper.holds(wire)));
        ripening.into_iter().flatten().chain(met).collect()
    }
}
