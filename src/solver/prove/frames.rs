//! IC3: shows that no run reaches a set of states, by finding an invariant that says so.
//!
//! Frame k holds of every state within k steps of the start. The states to rule out next are those
//! from which a whole stretch of like steps leads on, so a long timer costs no more than a short.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use super::cube::Cube;
use super::relation::{Fact, Relation};
use crate::solver::kernel::{Lit, Query};
use crate::solver::machine::Machine;

/// The most work for one query.
const EFFORT: u64 = 4_000_000;
/// Shortening a lemma stops after this many facts in a row were needed.
const MOST_MISSES: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Proved,
    /// A run may well reach them, or a query was too hard.
    Failed,
}

/// States that must not be in a frame: the lowest first, and of those the newest.
type Task = (Reverse<usize>, usize, Vec<Fact>);

pub struct Frames {
    relation: Relation,
    leaps: bool,
    target: Vec<Fact>,
    /// For each frame from 1 on, what switches it on and the cubes that it is the last to rule out.
    frames: Vec<(Lit, Vec<Vec<Fact>>)>,
    tasks: BinaryHeap<Task>,
    tasks_made: usize,
    /// The frame whose lemmas are being pushed on, and how many of them have stayed.
    pushing: Option<(usize, usize)>,
    overhead: u64,
}

impl Frames {
    /// The target does not have the first state.
    pub fn new(machine: Arc<Machine>, target: Cube, leaps: bool) -> Self {
        let mut relation = Relation::new(machine.clone());
        machine.rules.iter().for_each(|&rule| relation.require(rule));
        let (target, frames) = (relation.facts(target), vec![(Lit::TRUE, Vec::new())]);
        let tasks = BinaryHeap::new();
        let mut this = Self {
            relation,
            leaps,
            target,
            frames,
            tasks,
            tasks_made: 0,
            pushing: None,
            overhead: 0,
        };
        this.add_frame();
        this.add_task(1, this.target.clone());
        this
    }

    pub fn work(&self) -> u64 {
        self.relation.kernel.work() + self.overhead
    }

    pub fn bytes(&self) -> usize {
        3 * self.relation.kernel.bytes() + 200 * self.tasks.len()
    }

    pub fn advance(&mut self, work: u64) -> Option<Outcome> {
        let end = self.work() + work;
        while self.work() < end {
            let result = match (self.tasks.pop(), self.pushing) {
                (Some((Reverse(level), _, cube)), _) => self.block(level, cube),
                (None, Some((level, stayed))) => self.push(level, stayed),
                (None, None) => {
                    self.add_frame();
                    self.pushing = Some((1, 0));
                    Ok(())
                }
            };
            if let Err(outcome) = result {
                tracing::trace!(
                    ?outcome,
                    frames = self.frames.len(),
                    tasks = self.tasks_made,
                    work = self.work()
                );
                return Some(outcome);
            }
        }
        None
    }

    fn top(&self) -> usize {
        self.frames.len() - 1
    }

    fn add_frame(&mut self) {
        let switch = self.relation.kernel.variable();
        if self.top() > 0 {
            self.relation.kernel.add(&[!self.frames[self.top()].0, switch]);
        }
        self.frames.push((switch, Vec::new()));
    }

    fn add_task(&mut self, level: usize, cube: Vec<Fact>) {
        self.tasks_made += 1;
        self.tasks.push((Reverse(level), self.tasks_made, cube));
    }

    /// Learns that a frame has no state of the cube, or adds the task that comes first.
    fn block(&mut self, level: usize, cube: Vec<Fact>) -> Result<(), Outcome> {
        let mut level = match self.last_frame_without(&cube, level) {
            Some(known) => known,
            None if self.is_entered(&cube, level, true)? => {
                let earlier = self.predecessors(&cube).filter(|c| level > 1 && self.is_late(c));
                self.add_task(level, cube);
                self.add_task(level - 1, earlier.ok_or(Outcome::Failed)?);
                return Ok(());
            }
            None => self.learn(&cube, level)?,
        };
        level += 1;
        if level <= self.top() {
            self.add_task(level, cube);
        }
        Ok(())
    }

    fn last_frame_without(&mut self, cube: &[Fact], level: usize) -> Option<usize> {
        (level..=self.top()).rev().find(|&frame| {
            self.overhead += self.frames[frame].1.len() as u64 / 2;
            self.frames[frame].1.iter().any(|lemma| self.relation.is_within(cube, lemma))
        })
    }

    /// Whether a step leads into the cube from a state of the frame before that is outside it.
    fn is_entered(&mut self, cube: &[Fact], level: usize, calmly: bool) -> Result<bool, Outcome> {
        let relation = &mut self.relation;
        let mut assumed =
            if level == 1 { relation.initial.clone() } else { vec![self.frames[level - 1].0] };
        // A core prefers what comes first, and a relation between timers makes the better lemma.
        assumed.extend(cube.iter().map(|&fact| relation.sides(fact).next));
        let outside = Vec::from_iter(cube.iter().map(|&fact| !relation.sides(fact).now));
        // A step that changes no latch can be repeated, which is what makes a leap.
        let preferred = if calmly && self.leaps { &relation.steady[..] } else { &[] };
        let outside = Vec::from_iter(outside.into_iter().rev());
        let query = Query { assumed: &assumed, one_of: Some(&outside), preferred, effort: EFFORT };
        relation.kernel.solve(query).ok_or(Outcome::Failed)
    }

    fn predecessors(&mut self, cube: &[Fact]) -> Option<Vec<Fact>> {
        let (machine, mut grounds) = (&self.relation.machine, self.relation.grounds());
        machine.laws.iter().chain(&machine.rules).for_each(|&rule| grounds.ground(rule));
        let earlier = grounds.predecessors(&self.relation.cube(cube), self.leaps)?;
        self.overhead += (machine.circuit.size() / 2 + 100 * earlier.bounds.len()) as u64;
        Some(self.relation.facts(earlier))
    }

    fn is_late(&self, cube: &[Fact]) -> bool {
        cube.iter().any(|&fact| self.relation.sides(fact).is_late)
    }

    /// The facts that the last refutation used, and one more if the first state would be among them.
    fn used(&self, cube: &[Fact]) -> Vec<Fact> {
        let (relation, core) = (&self.relation, self.relation.kernel.core());
        let mut used = Vec::from_iter(
            cube.iter().copied().filter(|&f| core.contains(&relation.sides(f).next)),
        );
        if !self.is_late(&used) {
            used.extend(cube.iter().find(|&&fact| relation.sides(fact).is_late));
            used.sort_unstable();
        }
        used
    }

    /// Widens a cube that has just been refuted, and gives the last frame that is without it.
    fn learn(&mut self, cube: &[Fact], mut level: usize) -> Result<usize, Outcome> {
        let mut lemma = self.used(cube);
        // What holds further on is likelier to hold for ever, so the frame is raised first.
        while level < self.top() && !self.is_entered(cube, level + 1, false)? {
            (lemma, level) = (self.used(cube), level + 1);
        }
        let (mut misses, mut order) = (0, lemma.clone());
        order
            .sort_by_key(|&fact| self.relation.bound(fact).map_or(0, |bound| bound.sum.len()) != 1);
        for fact in order {
            let shorter = Vec::from_iter(lemma.iter().copied().filter(|&other| other != fact));
            if misses == MOST_MISSES || shorter.len() == lemma.len() || !self.is_late(&shorter) {
                continue;
            }
            match self.is_entered(&shorter, level, false)? {
                true => misses += 1,
                false => (lemma, misses) = (self.used(&shorter), 0),
            }
        }
        self.add_lemma(lemma, level);
        Ok(level)
    }

    fn add_lemma(&mut self, lemma: Vec<Fact>, level: usize) {
        for (_, lemmas) in &mut self.frames[..=level] {
            self.overhead += lemmas.len() as u64 / 2;
            lemmas.retain(|old| !self.relation.is_within(old, &lemma));
        }
        let outside = lemma.iter().map(|&fact| !self.relation.sides(fact).now);
        let clause = Vec::from_iter(outside.chain([!self.frames[level].0]));
        self.relation.kernel.add(&clause);
        self.frames[level].1.push(lemma);
    }

    /// Tries one lemma in the next frame. A frame that has lost all of its own is the invariant.
    fn push(&mut self, level: usize, stayed: usize) -> Result<(), Outcome> {
        self.pushing = match self.frames[level].1.get(stayed).cloned() {
            _ if level == self.top() => {
                self.add_task(level, self.target.clone());
                None
            }
            Some(lemma) if self.is_entered(&lemma, level + 1, false)? => Some((level, stayed + 1)),
            Some(lemma) => {
                let before = self.frames[level].1.len();
                self.add_lemma(self.used(&lemma), level + 1);
                Some((level, stayed.saturating_sub(before - self.frames[level].1.len() - 1)))
            }
            None if self.frames[level].1.is_empty() => return Err(Outcome::Proved),
            None => Some((level + 1, 0)),
        };
        Ok(())
    }
}
