//! Where a walk goes on after a dead end, or once it finds nothing new.

use super::archive::Node;
use super::policy::{self, Policy, Wish};
use super::{MOST_CONDITIONS, Walk, Walker, new_archive, some_of};
use crate::solver::machine::Obstacle;

/// How often in a row a dead end is tried again from a little further back.
const RETRIES: u32 = 4;

impl Walker {
    /// Goes back from a dead end, with a wish against one of its causes.
    pub(super) fn retry(&mut self) {
        let (remedies, retries) = (self.remedies(None), self.walk.retries + 1);
        if retries > RETRIES {
            return self.set_out();
        }
        let mut policy = Policy::clone(&self.walk.policy);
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
        let node = self.interrupt(node, &mut policy);
        let Walk { restlessness, reasons, .. } = self.walk;
        self.walk =
            Walk { retries, restlessness, reasons, ..Walk::new(node, policy, &self.machine) };
    }

    pub(super) fn set_out(&mut self) {
        if self.work() > self.end_of_life {
            self.life += self.life / 2;
            self.opening = policy::opening(&mut self.stepper, &mut self.rng);
            self.end_of_life = self.work() + self.life;
            self.archive = new_archive(
                &self.machine,
                &self.landmarks,
                self.archive.nodes[0].state.clone(),
                self.prefix.last(),
            );
        }
        self.archive.prune();
        let (node, rng) = (self.archive.promising(&mut self.rng), &mut self.rng);
        let mut policy = match rng.u8(..4) {
            0 => Policy::calm(&self.machine),
            _ => Policy::clone(&self.archive.nodes[node].policy),
        };
        (0..rng.u8(..=3)).for_each(|_| policy.vary(&self.machine, &self.landmarks, rng));
        if rng.bool() {
            policy.focus = rng.usize(..2) * rng.usize(1..=MOST_CONDITIONS);
        }
        let restlessness = [0.0, 0.0, 0.03, 0.2][rng.usize(..4)];
        let (reasons, is_curious) = (rng.u8(..4) > 0, rng.u8(..3) == 0);
        let curiosity = self.unseen(node).filter(|_| is_curious);
        let mut policy = policy.curious_about(curiosity);
        let node = self.interrupt(node, &mut policy);
        self.walk = Walk { restlessness, reasons, ..Walk::new(node, policy, &self.machine) };
    }

    /// Goes back into the stretch that leads to a node, and at times wishes to keep the timer that
    /// ended it from running out.
    fn interrupt(&mut self, node: usize, policy: &mut Policy) -> usize {
        let Node { parent, ref way, state: ref end, phase, .. } = self.archive.nodes[node];
        if node == 0 || way.stretch.steps < 3 || self.rng.bool() {
            return node;
        }
        let (mut way, before) = (way.clone(), &self.archive.nodes[parent]);
        let steps = some_of(way.stretch.steps, &mut self.rng);
        let (state, time) = (way.repeat(&self.machine, &before.state, steps), before.time + steps);
        let timers = self
            .machine
            .inputs
            .iter()
            .filter(|input| state.decides(input.1) != end.decides(input.1));
        let remedies = timers.filter_map(|&(_, source)| {
            Wish::against(Obstacle::Input(source, end.decides(source)?), &self.machine)
        });
        if let Some(remedy) =
            self.rng.choice(Vec::from_iter(remedies)).filter(|_| self.rng.u8(..3) > 0)
        {
            policy.wish(remedy, 0);
        }
        self.archive.nodes.push(Node {
            parent,
            way,
            state,
            time,
            policy: policy.clone().into(),
            phase,
        });
        self.archive.nodes.len() - 1
    }
}
