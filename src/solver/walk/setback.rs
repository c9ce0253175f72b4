//! Goes back from a dead end to the last moment at which one of its causes could be removed.

use super::policy::{Policy, Wish};
use super::{Walk, Walker};
use crate::solver::circuit::Wire;

/// How often in a row it is tried again with nothing new found.
const RETRIES: u32 = 20;
const LONGEST_TRACE: usize = 12;

impl Walker {
    pub(super) fn retry(&mut self) {
        let (remedies, retries) = (self.remedies(None), self.walk.retries + 1);
        if retries > RETRIES {
            return self.set_out();
        }
        let (mut policy, mut upkeep) = (Policy::clone(&self.walk.policy), Vec::new());
        let node = match self.trace_back(remedies.clone()) {
            Some((node, wish @ Wish::Push(..))) => {
                policy.wish(wish, 0);
                self.archive.ancestor(node, &mut self.rng)
            }
            Some((node, Wish::Wire(wire))) => {
                policy.wish(Wish::Wire(wire), 0);
                upkeep = [&self.walk.upkeep[..], &[wire]].concat();
                self.within(node, &policy).unwrap_or(self.archive.nodes[node].parent)
            }
            None => self.guess_back(remedies, &mut policy),
        };
        let temper = self.walk.temper;
        self.walk = Walk { retries, upkeep, ..Walk::new(node, policy, temper, &self.machine) };
    }

    /// A wish against a cause of the dead end, and the node on the way to which it can be granted.
    /// Where it cannot, what prevents that is the next cause.
    fn trace_back(&mut self, mut remedies: Vec<Wish>) -> Option<(usize, Wish)> {
        // Undoing the last remedy, or putting a goal off, mostly leads to the same dead end.
        let last = match self.walk.policy.agenda.first() {
            Some(&Wish::Wire(wire)) if self.walk.retries > 0 && self.rng.u8(..4) > 0 => Some(wire),
            _ => None,
        };
        let (keeps_goals, mut node) = (self.rng.u8(..4) > 0, self.walk.node);
        let mut tried = self.walk.policy.agenda.clone();
        for _ in 0..LONGEST_TRACE {
            let fresh = Vec::from_iter(remedies.iter().copied().filter(|it| !tried.contains(it)));
            let is_bold = !fresh.is_empty() && self.rng.bool();
            let wish = self.rng.choice(if is_bold { fresh } else { remedies })?;
            tried.push(wish);
            let Wish::Wire(wire) = wish else { return Some((node, wish)) };
            let nodes = &self.archive.nodes;
            while node != 0 && self.stepper.had(&nodes[node].way, wire) {
                node = nodes[node].parent;
            }
            let (way, parent) = (node != 0).then(|| (&nodes[node].way, nodes[node].parent))?;
            let goals = self.machine.timers.iter().filter(|timer| keeps_goals && timer.is_single);
            let goals = goals.map(|timer| timer.counts.being(self.stepper.had(way, timer.counts)));
            let required: Vec<Wire> = (self.walk.upkeep.iter().copied().chain([wire]).chain(goals))
                .chain(last.filter(|&last| last != !wire))
                .collect();
            let required = self.stepper.literals(required);
            if self.stepper.solve(&nodes[parent].state, &required, &[])? {
                return Some((node, wish));
            }
            (node, remedies) = (parent, self.remedies(None));
        }
        None
    }

    /// Changes the policy by one of the remedies or at random, and goes back any way.
    fn guess_back(&mut self, remedies: Vec<Wish>, policy: &mut Policy) -> usize {
        match self.rng.choice(remedies).filter(|_| self.rng.u8(..4) > 0) {
            Some(remedy) => {
                // A deadline that was missed is put off, or else worked towards.
                let late = self.machine.promises.iter().position(|p| remedy == Wish::Wire(!p.open));
                match late.filter(|_| self.rng.bool()) {
                    Some(promise) => policy.hurries[promise] = true,
                    None => policy.wish(remedy, 0),
                }
            }
            None => policy.vary(&self.machine, &self.landmarks, &mut self.rng),
        }
        let node = self.archive.ancestor(self.walk.node, &mut self.rng);
        self.interrupt(node, policy)
    }
}
