//! Chooses a walk's next step, and works out what is in the way of its goals.

use std::sync::Arc;

use super::Walker;
use super::archive::Node;
use super::policy::Wish;
use crate::solver::kernel::{Lit, Q};
use crate::solver::machine::Move;

const LONGEST_REASONING: usize = 8;

impl Walker {
    /// The step that the policy likes best, if there is any.
    pub(super) fn choose(&mut self) -> Option<Move> {
        let machine = self.machine.clone();
        // The promise that has waited longest comes first.
        let mut hurried = Vec::from_iter((0..machine.promises.len()).filter(|&promise| {
            self.walk.policy.hurries[promise] && machine.promises[promise].kept.is_some()
        }));
        let is_goal = |promise: usize| {
            machine.promises[promise].is_single || machine.promises[promise].is_endless
        };
        hurried.sort_by_key(|&promise| (!is_goal(promise), self.walk.closed[promise]));
        let upkeep = self.stepper.literals(self.walk.upkeep.iter().copied());
        for attempt in 0.. {
            let Node { state, way: Move { stretch, .. }, .. } = &self.archive.nodes[self.walk.node];
            let closings = hurried.iter().map(|&promise| !machine.promises[promise].open);
            let mut preferred = self.stepper.literals(closings);
            if let Some(lap) = &self.walk.lap {
                preferred.extend(self.stepper.like(lap.next_move()));
            }
            preferred.extend(self.opening.iter().filter(|_| self.walk.node == 0));
            self.walk.policy.prefer(&mut self.stepper, stretch, &mut preferred);
            self.overhead += preferred.len() as u64 / 2;
            self.stepper.solve(state, &upkeep, &preferred).filter(|&is_possible| is_possible)?;
            let missed = hurried.iter().find(|&&p| self.stepper.holds(machine.promises[p].open));
            let goal = missed
                .filter(|_| attempt < 3 && self.walk.temper.reasons)
                .and_then(|&p| self.next_aim(p));
            let curiosity =
                self.walk.policy.curiosity.filter(|&wire| attempt < 3 && !self.stepper.holds(wire));
            if !curiosity.map(Wish::Wire).or(goal).is_some_and(|goal| self.reason(goal)) {
                break;
            }
        }
        if self.walk.policy.curiosity.is_some_and(|wire| self.stepper.holds(wire)) {
            let (policy, next) = (self.walk.policy.clone(), self.unseen(self.walk.node));
            self.walk.policy = Arc::new(policy.curious_about(next));
        }
        for wish in &self.walk.policy.agenda {
            if let Wish::Push(number, is_up) = *wish {
                self.stepper.kernel.push(number, is_up);
            }
        }
        Some(self.stepper.found()).filter(|found| !found.stretch.values.iter().any(Q::is_unwieldy))
    }

    /// What to work on for an open promise: all that keeps it, or one condition that is not met.
    fn next_aim(&self, promise: usize) -> Option<Wish> {
        let (conditions, focus) = (&self.conditions[promise], self.walk.policy.focus);
        let in_turn = conditions.iter().cycle().skip(focus).take(conditions.len());
        let unmet = in_turn.copied().find(|&wire| focus > 0 && !self.stepper.holds(wire));
        unmet.or(self.machine.promises[promise].kept).map(Wish::Wire)
    }

    /// Follows what is in the way of a goal. True if that adds a wish, and false if the last step
    /// already works towards it or nothing can.
    fn reason(&mut self, goal: Wish) -> bool {
        if self.walk.policy.focus > 0 && !self.walk.policy.agenda.contains(&goal) {
            Arc::make_mut(&mut self.walk.policy).wish(goal, 0);
            return true;
        }
        let mut chain = vec![goal];
        while chain.len() < LONGEST_REASONING {
            let before = &self.archive.nodes[self.walk.node].way.stretch;
            let literal = chain[chain.len() - 1].literal(&mut self.stepper, before);
            if !self.stepper.kernel.holds(!literal) {
                self.walk.is_on_its_way = true;
                return false;
            }
            let mut remedies = self.remedies(Some(literal));
            remedies.retain(|remedy| !chain.contains(remedy));
            let agenda = &self.walk.policy.agenda;
            let known = agenda.iter().copied().find(|wish| remedies.contains(wish));
            match (known, self.rng.choice(remedies)) {
                (Some(known), _) => chain.push(known),
                (None, Some(new)) => {
                    let place = if self.rng.u8(..4) == 0 { agenda.len() } else { 0 };
                    let (policy, helper) = (
                        Arc::make_mut(&mut self.walk.policy),
                        new.helper(&self.machine, &mut self.rng),
                    );
                    helper.into_iter().chain([new]).for_each(|wish| policy.wish(wish, place));
                    return true;
                }
                (None, None) => break,
            }
        }
        // The last wish may have lost to a more urgent one.
        let last = chain[chain.len() - 1];
        let is_behind = self.walk.policy.agenda.iter().skip(1).any(|&wish| wish == last);
        let promotes = is_behind && self.rng.bool();
        if promotes {
            Arc::make_mut(&mut self.walk.policy).wish(last, 0);
        }
        promotes
    }

    pub(super) fn remedies(&mut self, preference: Option<Lit>) -> Vec<Wish> {
        let obstacles = self.stepper.obstacles(preference).into_iter();
        obstacles.filter_map(|obstacle| Wish::against(obstacle, &self.machine)).collect()
    }
}
