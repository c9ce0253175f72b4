//! The tableau for the past and for time without end.
//!
//! A node is a state of the formulas' machine: what is still owed, and what is remembered of the
//! past. Its children are the poised nodes of one step. LOOP accepts a branch that can come back to
//! an ancestor and close every promise on the way; PRUNE rejects a node that repeats one which
//! cannot. Ancestors that can reach each other are merged, as in Couvreur's algorithm.

use std::collections::VecDeque;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::drawing::{Drawing, Statistics};
use crate::logic::{FOREVER, MAX_HORIZON, Step};
use crate::solver::circuit::Wire;
use crate::solver::kernel::{Bound, Lit};
use crate::solver::machine::{self, Delays, Machine, Move, State, Stepper, Stretch};
use crate::solver::search::{Problem, Progress, Search, Verdict};
use crate::solver::theory::Theory;
use crate::solver::{Budget, Optimisation, Undecided};

struct Edge {
    to: usize,
    stretch: Stretch,
    /// For each endless promise.
    closes: Vec<bool>,
}

/// A node on the branch.
struct Frame {
    node: usize,
    time: Step,
    drawn: usize,
    /// Switches on the clauses that rule out the children so far.
    switch: Lit,
    /// A single step whose JUMP has been tried.
    jumped: Option<(Move, Vec<bool>)>,
}

pub struct Looping<'a> {
    problem: &'a Problem<'a>,
    budget: &'a Budget,
    machine: Arc<Machine>,
    stepper: Stepper,
    promises: Vec<Wire>,
    nodes: IndexSet<State, FxBuildHasher>,
    edges: Vec<Vec<Edge>>,
    branch: Vec<Frame>,
    /// Sorted: the nodes that can still reach the branch.
    live: Vec<usize>,
    /// The first node of each merged stretch of the branch, what the step into it closes, and what
    /// the steps within it do.
    merged: Vec<(usize, Vec<bool>, Vec<bool>)>,
    pub statistics: Statistics,
    pub drawing: Drawing,
}

impl<'a> Looping<'a> {
    pub fn new(
        problem: &'a Problem,
        budget: &'a Budget,
        drawing: Drawing,
    ) -> Result<Self, Undecided> {
        let normal = problem.for_machines(budget)?;
        let machine = Arc::new(Machine::new(&normal, &normal.roots, Delays::Queued));
        let promises = machine.promises.iter().filter(|p| p.is_endless).map(|p| p.open).collect();
        let stepper = Stepper::new(machine.clone());
        let (nodes, edges, branch, live, merged, statistics) = Default::default();
        let mut this = Self {
            problem,
            budget,
            machine,
            stepper,
            promises,
            nodes,
            edges,
            branch,
            live,
            merged,
            statistics,
            drawing,
        };
        this.nodes.insert(State::initial(&this.machine));
        this.drawing.open(0, "");
        this.enter(0, Vec::new());
        Ok(this)
    }

    fn enter(&mut self, time: Step, closes: Vec<bool>) {
        let (node, switch) = (self.edges.len(), self.stepper.kernel.variable());
        self.edges.push(Vec::new());
        self.live.push(node);
        self.merged.push((node, closes, vec![false; self.promises.len()]));
        self.branch.push(Frame { node, time, drawn: self.drawing.current(), switch, jumped: None });
        self.statistics.steps += 1;
    }

    /// The next child of the last node: what leads to it, for how many steps, and what that closes.
    fn child(&mut self) -> Result<Option<(Move, Step, Vec<bool>)>, Undecided> {
        let last = self.branch.len() - 1;
        if let Some((step, closes)) = self.branch[last].jumped.take() {
            return Ok(Some((step, 1, closes)));
        }
        let (Frame { node, switch, .. }, stepper) = (&self.branch[last], &mut self.stepper);
        let opens = self.machine.promises.iter().map(|promise| !promise.open);
        let mut preferred = Vec::from_iter(opens.map(|wire| stepper.literal(wire)));
        // A remembered number that keeps its value lets a node repeat.
        for (number, value) in self.machine.numbers.iter().zip(&self.nodes[*node].memory) {
            let sides = number.source.map(|source| {
                [Bound::at_least(source, value), Bound::at_most(source, value.clone())]
            });
            preferred.extend(sides.iter().flatten().map(|side| stepper.kernel.bound(side)));
        }
        let too_hard = || Undecided::Unsupported("one step's arithmetic is too hard".to_owned());
        if !stepper.solve(&self.nodes[*node], &[*switch], &preferred).ok_or_else(too_hard)? {
            return Ok(None);
        }
        let (mut step, closes) =
            (stepper.found(), Vec::from_iter(self.promises.iter().map(|&p| !stepper.holds(p))));
        let effects = Vec::from_iter(stepper.effects().chain(self.promises.iter().copied()));
        let others =
            Vec::from_iter(effects.into_iter().map(|wire| wire.being(!stepper.holds(wire))));
        let clause =
            Vec::from_iter(others.into_iter().map(|wire| stepper.literal(wire)).chain([!*switch]));
        stepper.kernel.add(&clause);

        let start = Stretch::default();
        let parent =
            last.checked_sub(1).and_then(|parent| self.edges[self.branch[parent].node].last());
        let steps = match step.longest(
            &self.machine,
            &self.nodes[*node],
            parent.map_or(&start, |e| &e.stretch),
        ) {
            steps if steps < FOREVER - 1 && self.problem.options.uses(Optimisation::Jump) => {
                steps.min(MAX_HORIZON)
            }
            _ => 1,
        };
        self.branch[last].jumped = (steps > 1).then(|| (step.clone(), closes.clone()));
        Ok(Some((step, steps, closes)))
    }

    fn grow(&mut self) -> Result<Option<Verdict>, Undecided> {
        let Some(&Frame { node, time, drawn, switch, .. }) = self.branch.last() else {
            return self.rejection().map(Some);
        };
        self.drawing.return_to(drawn);
        let Some((mut step, steps, closes)) = self.child()? else {
            if self.edges[node].is_empty() {
                self.statistics.rejected += 1;
                self.drawing.close(false, "LOCALLY-UNSAT");
            }
            self.stepper.kernel.add(&[!switch]);
            self.branch.pop();
            if self.merged.pop_if(|merged| merged.0 == node).is_some() {
                self.live.truncate(self.live.partition_point(|&other| other < node));
            }
            return Ok(None);
        };
        let (to, is_new) =
            self.nodes.insert_full(step.repeat(&self.machine, &self.nodes[node], steps));
        let time = time.saturating_add(steps);
        self.statistics.nodes += 1;
        self.statistics.jumps += u64::from(steps > 1);
        self.drawing.open(time, if steps > 1 { "JUMP" } else { "STEP" });
        self.drawing.write(|| format!("after {}", step.stretch.text(&self.machine)));
        self.edges[node].push(Edge { to, stretch: step.stretch, closes: closes.clone() });
        if is_new {
            self.enter(time, closes);
        } else if self.merge(to, closes) {
            self.drawing.close(true, "LOOP");
            return Ok(Some(Verdict::Sat(self.witness())));
        } else {
            self.statistics.recalled += 1;
            self.drawing.close(false, "PRUNE");
        }
        Ok(None)
    }

    /// Follows a step back to a known node. True if there is now a loop that closes every promise.
    fn merge(&mut self, to: usize, mut closes: Vec<bool>) -> bool {
        if self.live.binary_search(&to).is_err() {
            return false;
        }
        let add =
            |all: &mut [bool], more: &[bool]| all.iter_mut().zip(more).for_each(|(a, b)| *a |= b);
        while let Some((_, into, within)) = self.merged.pop_if(|merged| merged.0 > to) {
            add(&mut closes, &into);
            add(&mut closes, &within);
        }
        self.merged.last_mut().is_some_and(|(_, _, within)| {
            add(within, &closes);
            !within.contains(&false)
        })
    }

    /// One value of each number stands for all that have the same effects, which is enough only if
    /// none is remembered.
    fn rejection(&self) -> Result<Verdict, Undecided> {
        if self.machine.is_exact && !self.machine.remembers_numbers() {
            return Ok(Verdict::Unsat((0..self.problem.formulas.len()).collect()));
        }
        let why = "the tableau found no example, but it cannot try every value of a parameter or of a number at another step; use the engine auto";
        Err(Undecided::Unsupported(why.to_owned()))
    }

    fn witness(&self) -> crate::signal::Signal {
        let (last, ancestors) =
            self.branch.split_last().map_or((0, &[][..]), |(last, rest)| (last.node, rest));
        let mut edges =
            Vec::from_iter(ancestors.iter().filter_map(|frame| self.edges[frame.node].last()));
        let at = |edges: &[&Edge]| edges.last().map_or(0, |edge| edge.to);
        for promise in 0..self.promises.len() {
            if !edges[ancestors.len()..].iter().any(|edge| edge.closes[promise]) {
                edges.extend(self.way(at(&edges), |edge| edge.closes[promise]));
            }
        }
        if edges.len() == ancestors.len() || at(&edges) != last {
            edges.extend(self.way(at(&edges), |edge| edge.to == last));
        }
        let stretches = Vec::from_iter(edges.iter().map(|edge| &edge.stretch));
        machine::signal(&self.machine, &stretches, ancestors.len())
    }

    /// The shortest way among the last merged nodes that ends in such an edge.
    fn way(&self, from: usize, is_wanted: impl Fn(&Edge) -> bool) -> Vec<&Edge> {
        let first = self.merged.last().map_or(0, |merged| merged.0);
        let (mut came, mut queue) = (FxHashMap::default(), VecDeque::from([from]));
        while let Some(node) = queue.pop_front() {
            let is_inside =
                |edge: &&Edge| edge.to >= first && self.live.binary_search(&edge.to).is_ok();
            for edge in self.edges[node].iter().filter(is_inside) {
                if is_wanted(edge) {
                    let steps = std::iter::successors(Some((node, edge)), |(node, _)| {
                        came.get(node).copied()
                    });
                    return Vec::from_iter(steps).into_iter().rev().map(|(_, edge)| edge).collect();
                }
                if edge.to != from && !came.contains_key(&edge.to) {
                    came.insert(edge.to, (node, edge));
                    queue.push_back(edge.to);
                }
            }
        }
        Vec::new()
    }
}

impl Search for Looping<'_> {
    fn advance(&mut self, _: &mut Theory) -> Result<Progress, Undecided> {
        let (before, edge) = (self.stepper.kernel.work(), 200 + 48 * self.machine.numbers.len());
        let nodes = self.nodes.len() * self.nodes[self.nodes.len() - 1].bytes();
        self.budget.check_holding(
            nodes + self.statistics.nodes as usize * edge + self.stepper.kernel.bytes(),
        )?;
        Ok(match self.grow()? {
            Some(verdict) => Progress::Decided(verdict),
            None => Progress::Worked(20 + self.stepper.kernel.work() - before),
        })
    }
}
