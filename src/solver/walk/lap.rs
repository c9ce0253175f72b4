//! Goes round again while a goal waits, so that a cycle which took luck is found only once.

use super::Walker;
use super::archive::Node;
use crate::logic::Step;
use crate::solver::machine::{Move, Source};

const LONGEST_LAP: usize = 48;

/// Moves to repeat in turn, each for as many steps as it had.
pub struct Lap {
    moves: Vec<Move>,
    place: usize,
    steps_done: Step,
}

impl Lap {
    pub fn next_move(&self) -> &Move {
        &self.moves[self.place]
    }

    pub fn steps_left(&self) -> Step {
        self.next_move().stretch.steps - self.steps_done
    }

    pub fn after(mut self, steps: Step) -> Self {
        self.steps_done += steps;
        if self.steps_left() == 0 {
            (self.place, self.steps_done) = ((self.place + 1) % self.moves.len(), 0);
        }
        self
    }
}

impl Walker {
    /// If the last step stopped a timer, the moves since the walk was last in such a state.
    pub(super) fn last_lap(&self) -> Option<Lap> {
        let (nodes, timers) = (&self.archive.nodes, &self.machine.timers);
        let end = &nodes[self.walk.node];
        let (now, before) = (&end.state.timers, &nodes[end.parent].state.timers);
        (0..timers.len()).find(|&i| !timers[i].is_single && now[i] == 0 && before[i] > 1)?;
        let back = std::iter::successors(Some(end), |node| Some(&nodes[node.parent]));
        let back = Vec::from_iter(back.take_while(|node| node.time > 0).take(LONGEST_LAP));
        let length = (2..back.len()).find(|&length| self.are_alike(back[length], end))?;
        let moves = back[..length].iter().rev().map(|node| node.way.clone()).collect();
        Some(Lap { moves, place: 0, steps_done: 0 })
    }

    /// Whether the same timers run, and the rules see no difference but in those that run once.
    fn are_alike(&self, Node { state: one, .. }: &Node, Node { state: other, .. }: &Node) -> bool {
        let is_single = |source| matches!(source, Source::Mark(timer, _) if self.machine.timers[timer].is_single);
        let mut sources = self.machine.inputs.iter().map(|input| input.1);
        one.timers.iter().zip(&other.timers).all(|(a, b)| (*a == 0) == (*b == 0))
            && sources.all(|it| one.decides(it) == other.decides(it) || is_single(it))
    }
}
