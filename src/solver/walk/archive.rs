//! The states that a walk has reached, and which of them are worth setting out from again.

use std::sync::Arc;

use fastrand::Rng;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::policy::Policy;
use crate::logic::Step;
use crate::solver::kernel::Q;
use crate::solver::machine::{Move, State};

pub struct Node {
    pub parent: usize,
    /// What leads here from the parent.
    pub way: Move,
    pub state: State,
    pub time: Step,
    pub policy: Arc<Policy>,
    pub phase: usize,
}

/// The node that stands for something new, such as a subformula that had not held before.
struct Find {
    node: usize,
    /// For a timer or a number, how far it has come.
    record: Q,
    visits: u32,
}

/// All that was found while the same promises, of those that are made only once, were open,
/// which is a stage, and the same of their conditions were met.
struct Phase {
    /// The place in `finds` of each feature.
    places: Vec<Option<u32>>,
    finds: Vec<Find>,
    /// The find that set the last record.
    frontier: usize,
    stage: usize,
    /// How many conditions are met.
    met: u32,
    visits: u32,
}

struct Stage {
    /// How many stages lead to it.
    depth: u32,
    visits: u32,
}

pub struct Archive {
    pub nodes: Vec<Node>,
    stages: IndexMap<Vec<bool>, Stage, FxBuildHasher>,
    phases: IndexMap<(usize, Vec<bool>), Phase, FxBuildHasher>,
    features: usize,
    /// The nodes from here on stand for nothing.
    needed: usize,
}

impl Archive {
    pub fn new(root: Node, features: usize) -> Self {
        let mut archive = Self {
            nodes: vec![root],
            stages: IndexMap::default(),
            phases: IndexMap::default(),
            features,
            needed: 1,
        };
        // No promise is open or closed before the first step.
        archive.phase(vec![true; features + 1], Vec::new(), 0);
        archive.note(0, Q::ZERO);
        archive
    }

    pub fn phase(&mut self, open: Vec<bool>, met: Vec<bool>, from: usize) -> usize {
        let depth =
            self.phases.get_index(from).map_or(0, |(_, phase)| self.stages[phase.stage].depth + 1);
        let entry = self.stages.entry(open);
        let (stage, count) = (entry.index(), met.iter().filter(|&&is_met| is_met).count() as u32);
        entry.or_insert(Stage { depth, visits: 0 });
        let entry = self.phases.entry((stage, met));
        let (index, places) = (entry.index(), self.features);
        entry.or_insert_with(|| Phase {
            places: vec![None; places],
            finds: Vec::new(),
            frontier: 0,
            stage,
            met: count,
            visits: 0,
        });
        index
    }

    pub fn stages(&self) -> usize {
        self.stages.len()
    }

    pub fn is_same_stage(&self, phase: usize, other: usize) -> bool {
        self.phases[phase].stage == self.phases[other].stage
    }

    /// Says whether the last node is the first of its phase with this feature or this record.
    pub fn note(&mut self, feature: usize, record: Q) -> bool {
        let node = self.nodes.len() - 1;
        let phase = &mut self.phases[self.nodes[node].phase];
        match phase.places[feature].map(|place| place as usize) {
            Some(place) if record <= phase.finds[place].record => return false,
            Some(place) => {
                let visits = phase.finds[place].visits / 2;
                (phase.finds[place], phase.frontier) = (Find { node, record, visits }, place);
            }
            None => {
                phase.places[feature] = Some(phase.finds.len() as u32);
                phase.finds.push(Find { node, record, visits: 0 });
            }
        }
        self.needed = node + 1;
        true
    }

    /// Whether a feature has been found in this node's stage.
    pub fn has_seen(&self, node: usize, feature: usize) -> bool {
        let stage = self.phases[self.nodes[node].phase].stage;
        self.phases.values().any(|phase| phase.stage == stage && phase.places[feature].is_some())
    }

    /// Drops the nodes that led to nothing new.
    pub fn prune(&mut self) {
        self.nodes.truncate(self.needed);
    }

    /// A node that has seldom been set out from, in a phase that is far along.
    pub fn promising(&mut self, rng: &mut Rng) -> usize {
        let wear = |visits: u32, merit: u32| {
            (u64::from(visits) + 1) * (1 << 20) / (u64::from(merit) + 1).pow(2)
        };
        let stages = self.stages.values_mut().enumerate();
        let Some((index, stage)) = stages.min_by_key(|(_, stage)| wear(stage.visits, stage.depth))
        else {
            return 0;
        };
        stage.visits += 1;
        let phases = self
            .phases
            .values_mut()
            .filter(|phase| phase.stage == index && !phase.finds.is_empty());
        let Some(phase) = phases.min_by_key(|phase| wear(phase.visits, phase.met)) else {
            return 0;
        };
        let drawn = (0..4).map(|_| rng.usize(..phase.finds.len()));
        let least_tried = drawn.min_by_key(|&place| phase.finds[place].visits).unwrap_or(0);
        let find = &mut phase.finds[if rng.u8(..4) == 0 { phase.frontier } else { least_tried }];
        (phase.visits, find.visits) = (phase.visits + 1, find.visits + 1);
        let node = find.node;
        if rng.bool() { node } else { self.ancestor(node, rng) }
    }

    /// Mostly a near one.
    pub fn ancestor(&self, node: usize, rng: &mut Rng) -> usize {
        let farthest = 1 << rng.u8(..6);
        (0..rng.u8(1..=farthest)).fold(node, |node, _| self.nodes[node].parent)
    }

    /// The nodes from the root's child to this one.
    pub fn path(&self, node: usize) -> Vec<usize> {
        let ancestors = std::iter::successors(Some(node), |&node| Some(self.nodes[node].parent));
        let mut path = Vec::from_iter(ancestors.take_while(|&node| node != 0));
        path.reverse();
        path
    }

    pub fn bytes(&self) -> usize {
        let Node { state, way: Move { stretch, .. }, .. } = &self.nodes[self.nodes.len() - 1];
        let node = 400 + 2 * state.bytes() + 48 * stretch.values.len() + 2 * stretch.codes.len();
        self.nodes.len() * node + self.phases.len() * self.features * 48
    }
}
