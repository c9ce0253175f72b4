//! Where a walk goes on once it finds nothing new.

use super::archive::Node;
use super::policy::{self, Policy, Wish};
use super::{MOST_CONDITIONS, Temper, Walk, Walker, new_archive, some_of};
use crate::solver::machine::Obstacle;

impl Walker {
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
        let temper = Temper {
            restlessness: [0.0, 0.0, 0.03, 0.2][rng.usize(..4)],
            reasons: rng.u8(..4) > 0,
            repeats: rng.u8(..4) > 0,
            guards: rng.u8(..4) > 0,
        };
        let is_curious = rng.u8(..3) == 0;
        let curiosity = self.unseen(node).filter(|_| is_curious);
        let mut policy = policy.curious_about(curiosity);
        let node = self.interrupt(node, &mut policy);
        self.walk = Walk::new(node, policy, temper, &self.machine);
    }

    /// At times goes back into the stretch that leads to a node, and wishes to keep the timer that
    /// ended it from running out.
    pub(super) fn interrupt(&mut self, node: usize, policy: &mut Policy) -> usize {
        let Some(cut) = self.rng.bool().then(|| self.within(node, policy)).flatten() else {
            return node;
        };
        let [state, end] = [cut, node].map(|node| &self.archive.nodes[node].state);
        let sources = self.machine.inputs.iter().map(|input| input.1);
        let timers = sources.filter(|&source| state.decides(source) != end.decides(source));
        let remedies = Vec::from_iter(timers.filter_map(|source| {
            Wish::against(Obstacle::Input(source, end.decides(source)?), &self.machine)
        }));
        if let Some(remedy) = self.rng.choice(remedies).filter(|_| self.rng.u8(..3) > 0) {
            policy.wish(remedy, 0);
            self.archive.nodes[cut].policy = policy.clone().into();
        }
        cut
    }

    /// A new node somewhere in the stretch that leads to this one, if that has room.
    pub(super) fn within(&mut self, node: usize, policy: &Policy) -> Option<usize> {
        let Node { parent, ref way, phase, .. } = self.archive.nodes[node];
        let mut way = (node != 0 && way.stretch.steps > 2).then(|| way.clone())?;
        let (before, steps) =
            (&self.archive.nodes[parent], some_of(way.stretch.steps, &mut self.rng));
        let (state, time) = (way.repeat(&self.machine, &before.state, steps), before.time + steps);
        let policy = policy.clone().into();
        self.archive.nodes.push(Node { parent, way, state, time, policy, phase });
        Some(self.archive.nodes.len() - 1)
    }
}
