//! Finds a witness by running the machine, at a cost that follows the events of the run.
//!
//! A walk sets out from a state that showed something new, and follows a policy for as long as that
//! leads to more. If what it wants is not possible yet, it asks which latch or timer is in the way
//! and wants that changed. It ends when it is back in a state that it has been in, with no promise
//! open all the while. A failure proves nothing.

mod archive;
mod lap;
mod policy;
mod reasoning;
mod restart;
mod setback;
mod upkeep;

use std::sync::Arc;

use fastrand::Rng;
use rustc_hash::{FxHashMap, FxHashSet};

use self::archive::{Archive, Node};
use self::lap::Lap;
pub use self::policy::Policy;
use super::circuit::Wire;
use super::kernel::{Lit, Q};
use super::machine::{self, Machine, Move, Source, State, Stepper, Stretch};
use crate::logic::{FOREVER, MAX_HORIZON, Step};
use crate::signal::Signal;

/// A walk is given up after this many steps with nothing new, or more if only the loop is missing.
const PATIENCE: u32 = 24;
const PATIENCE_FOR_A_LOOP: u32 = 100;
/// So many steps towards a goal count as one with nothing new.
const STEPS_ON_THE_WAY: u32 = 6;
/// The archive starts afresh after this much work with no new stage, and each time after more.
const FIRST_LIFE: u64 = 3_000_000;
const MOST_CONDITIONS: usize = 8;
const MOST_LANDMARKS: usize = 2000;

pub struct Walker {
    stepper: Stepper,
    machine: Arc<Machine>,
    landmarks: Vec<Wire>,
    /// For each promise that is made once, the conditions that together keep it.
    conditions: Vec<Vec<Wire>>,
    /// The conditions that some walk has met after they were not.
    regained: FxHashSet<Wire>,
    /// While the wire holds, a goal waits for the timer to reach the count.
    goal_timers: Vec<(Wire, usize, Step)>,
    prefix: Vec<Stretch>,
    /// For the first step, which may settle for good what later steps can do.
    opening: Vec<Lit>,
    archive: Archive,
    rng: Rng,
    walk: Walk,
    overhead: u64,
    life: u64,
    end_of_life: u64,
}

struct Walk {
    node: usize,
    policy: Arc<Policy>,
    temper: Temper,
    lap: Option<Lap>,
    /// What the next step must make true.
    upkeep: Vec<Wire>,
    /// The conditions of open goals that the last step did not meet.
    unmet: Vec<Wire>,
    /// Whether the last step worked towards a goal.
    is_on_its_way: bool,
    idle_steps: u32,
    steps: u64,
    retries: u32,
    visited: FxHashMap<State, usize>,
    /// For each promise, the last node before which it was not open.
    closed: Vec<usize>,
}

/// Each habit helps with some formulas and hinders with others, so walks differ in them.
#[derive(Clone, Copy)]
struct Temper {
    /// The chance, in each step, of a change of policy.
    restlessness: f32,
    /// Whether it works out what is in the way of a promise.
    reasons: bool,
    /// Whether it runs laps.
    repeats: bool,
    /// Whether it keeps up what its goals have gained.
    guards: bool,
}

impl Walker {
    pub fn new(machine: Arc<Machine>, seed: u64) -> Self {
        let start = State::initial(&machine);
        Self { rng: Rng::with_seed(seed), ..Self::after(machine, Vec::new(), start) }
    }

    /// One that goes on from the state to which these stretches lead.
    pub fn after(machine: Arc<Machine>, prefix: Vec<Stretch>, start: State) -> Self {
        let mut stepper = Stepper::new(machine.clone());
        let bits = machine.coded.iter().flat_map(|coded| coded.bits.clone());
        let wires = stepper.effects().chain(bits).chain(machine.landmarks.iter().copied());
        let mut landmarks = Vec::from_iter(wires.map(|wire| wire.being(!wire.is_inverted())));
        landmarks.sort_unstable();
        landmarks.dedup();
        landmarks.truncate(MOST_LANDMARKS);
        let kept = machine.promises.iter().filter_map(|promise| promise.kept);
        let conditions = Vec::from_iter(machine.promises.iter().map(|promise| {
            let kept = promise.kept.filter(|_| promise.is_single);
            kept.map_or(Vec::new(), |kept| machine.circuit.conjuncts(kept, MOST_CONDITIONS))
        }));
        landmarks
            .iter()
            .copied()
            .chain(kept)
            .chain(conditions.concat())
            .for_each(|wire| _ = stepper.literal(wire));
        let archive = new_archive(&machine, &landmarks, start, prefix.last());
        let temper = Temper { restlessness: 0.0, reasons: true, repeats: false, guards: false };
        let walk = Walk::new(0, Policy::calm(&machine), temper, &machine);
        let (rng, life) = (Rng::with_seed(0), FIRST_LIFE);
        Self {
            stepper,
            goal_timers: goal_timers(&machine),
            machine,
            landmarks,
            conditions,
            regained: FxHashSet::default(),
            prefix,
            opening: Vec::new(),
            archive,
            rng,
            walk,
            overhead: 0,
            life,
            end_of_life: life,
        }
    }

    pub fn work(&self) -> u64 {
        self.stepper.kernel.work() + self.overhead
    }

    pub fn bytes(&self) -> usize {
        self.archive.bytes() + self.stepper.kernel.bytes()
    }

    /// What has led to something new. The start is state 0, and the first move leads to state 1.
    /// Each move comes with the state that it sets out from.
    pub fn into_moves(self) -> impl Iterator<Item = (usize, Move)> {
        self.archive.nodes.into_iter().skip(1).map(|node| (node.parent, node.way))
    }

    /// Does about this much work. A signal is only a claim until the evaluator has seen it.
    pub fn advance(&mut self, work: u64) -> Option<Signal> {
        let end = self.work() + work;
        while self.work() < end {
            if let Some(signal) = self.step() {
                self.set_out();
                return Some(signal);
            }
        }
        None
    }

    fn step(&mut self) -> Option<Signal> {
        self.overhead += 30 + (self.landmarks.len() + self.machine.inputs.len()) as u64 / 3;
        let Some(mut found) = self.choose() else {
            self.retry();
            return None;
        };
        let (machine, parent) = (self.machine.clone(), self.walk.node);
        let before = &self.archive.nodes[parent];
        let longest = found.longest(&machine, &before.state, &before.way.stretch);
        let mut is_restless = self.rng.f32() < self.walk.temper.restlessness;
        let steps = match (&self.walk.lap, longest) {
            (Some(lap), _) => longest.min(lap.steps_left()),
            _ if longest >= FOREVER - 1 => 1,
            (_, 2..) if is_restless => some_of(longest, &mut self.rng),
            _ => longest.min(MAX_HORIZON),
        };
        let state = found.repeat(&machine, &before.state, steps);
        let singles = machine.promises.iter().filter(|promise| promise.is_single);
        let open = Vec::from_iter(singles.map(|promise| self.stepper.holds(promise.open)));
        let (is_settled, time, old_phase) =
            (!open.contains(&true), before.time + steps, before.phase);
        let old_stages = self.archive.stages();
        let awaited = machine
            .promises
            .iter()
            .zip(&self.conditions)
            .filter(|(p, _)| self.stepper.holds(p.open));
        let met =
            awaited.flat_map(|(_, conditions)| conditions).map(|&wire| self.stepper.holds(wire));
        let phase = self.archive.phase(open, met.take(MOST_CONDITIONS).collect(), old_phase);
        let is_new_stage = !self.archive.is_same_stage(phase, old_phase);
        let policy = self.walk.policy.clone();
        self.archive.nodes.push(Node { parent, way: found, state, time, policy, phase });
        self.walk.node = self.archive.nodes.len() - 1;

        self.plan_next(steps, is_restless);
        let (stages, is_new) = (self.archive.stages(), self.note_features(is_settled));
        if stages > old_stages {
            self.end_of_life = self.work() + self.life;
        }
        match self.closes_loop() {
            Some((start, true)) => return Some(self.signal(start)),
            repeats => is_restless |= repeats.is_some(),
        }
        let walk = &mut self.walk;
        walk.retries = if is_new { 0 } else { walk.retries };
        // A walk that is on its way to a goal may be slower than others were.
        let idleness = if std::mem::take(&mut walk.is_on_its_way) { 1 } else { STEPS_ON_THE_WAY };
        (walk.steps, walk.idle_steps) =
            (walk.steps + 1, if is_new { 0 } else { walk.idle_steps + idleness });
        if is_new_stage && self.rng.u8(..3) < 1 + u8::from(is_settled) {
            walk.policy = Arc::new(Policy::calm(&machine));
            walk.temper.restlessness = 0.0;
        } else if is_restless {
            Arc::make_mut(&mut walk.policy).vary(&machine, &self.landmarks, &mut self.rng);
        }
        let patience = if is_settled { PATIENCE_FOR_A_LOOP } else { PATIENCE };
        let patience = patience * STEPS_ON_THE_WAY * (self.life / FIRST_LIFE).isqrt() as u32;
        if walk.idle_steps > patience || walk.steps > self.life / 500 || time > FOREVER / 4 {
            self.set_out();
        }
        None
    }

    /// What binds the step after these.
    fn plan_next(&mut self, steps: Step, is_restless: bool) {
        let (Temper { repeats, guards, .. }, upkeep) = (self.walk.temper, self.upkeep());
        self.walk.upkeep = if guards { upkeep } else { Vec::new() };
        let waits = self.goal_timers.iter().any(|(open, ..)| self.stepper.holds(*open));
        self.walk.lap = match self.walk.lap.take() {
            _ if !repeats || !waits || is_restless => None,
            Some(lap) => Some(lap.after(steps)),
            None => self.last_lap(),
        };
    }

    /// The truth of a subformula that has not been seen yet, if a few draws find one.
    fn unseen(&mut self, node: usize) -> Option<Wire> {
        let features = 2 * self.landmarks.len();
        let mut drawn = (0..features.min(30)).map(|_| self.rng.usize(..features));
        let feature = drawn.find(|&feature| !self.archive.has_seen(node, feature))?;
        Some(self.landmarks[feature / 2].being(feature % 2 == 1))
    }

    fn note_features(&mut self, is_settled: bool) -> bool {
        let node = &self.archive.nodes[self.walk.node];
        let counts = node.state.timers.iter().map(|&count| Q::from(count));
        let values =
            (0..self.machine.numbers.len()).map(|number| node.way.stretch.last_value(number));
        // Once only the loop is missing, a number that goes ever further is no progress.
        let extremes = values.flat_map(|value| [-&value, value]).filter(|_| !is_settled);
        let records = Vec::from_iter(counts.chain(extremes));
        // Being somewhere again is new if the goals' timers have run for longer.
        let awaited = self.goal_timers.iter().filter(|(open, ..)| self.stepper.holds(*open));
        let progress: Step =
            awaited.map(|&(_, timer, mark)| node.state.timers[timer].min(mark)).sum();
        let mut is_new = false;
        for (index, &wire) in self.landmarks.iter().enumerate() {
            is_new |= self
                .archive
                .note(2 * index + usize::from(self.stepper.holds(wire)), progress.into());
        }
        for (index, record) in records.into_iter().enumerate() {
            is_new |= self.archive.note(2 * self.landmarks.len() + index, record);
        }
        is_new
    }

    /// The earlier node of this walk with the last one's state, and whether they make a witness.
    fn closes_loop(&mut self) -> Option<(usize, bool)> {
        let (walk, promises) = (&mut self.walk, &self.machine.promises);
        for (closed, promise) in walk.closed.iter_mut().zip(promises) {
            if !promise.is_endless && !promise.is_single || !self.stepper.holds(promise.open) {
                *closed = walk.node;
            }
        }
        let state = &self.archive.nodes[walk.node].state;
        let start = *walk.visited.entry(state.clone()).or_insert(walk.node);
        (start != walk.node).then(|| (start, walk.closed.iter().all(|&closed| closed > start)))
    }

    fn signal(&self, loop_start: usize) -> Signal {
        let path = self.archive.path(self.walk.node);
        let stretches = Vec::from_iter(
            self.prefix
                .iter()
                .chain(path.iter().map(|&node| &self.archive.nodes[node].way.stretch)),
        );
        machine::signal(
            &self.machine,
            &stretches,
            self.prefix.len() + path.partition_point(|&node| node <= loop_start),
        )
    }
}

impl Walk {
    fn new(node: usize, policy: Policy, temper: Temper, machine: &Machine) -> Self {
        Self {
            node,
            policy: Arc::new(policy),
            temper,
            lap: None,
            upkeep: Vec::new(),
            unmet: Vec::new(),
            is_on_its_way: false,
            idle_steps: 0,
            steps: 0,
            retries: 0,
            visited: FxHashMap::default(),
            closed: vec![0; machine.promises.len()],
        }
    }
}

fn goal_timers(machine: &Machine) -> Vec<(Wire, usize, Step)> {
    let singles = machine.promises.iter().filter(|promise| promise.is_single);
    let timers = singles.flat_map(|promise| {
        let goal = promise.kept.or(promise.is_hold.then_some(!promise.open));
        let conditions =
            goal.into_iter().flat_map(|goal| machine.circuit.conjuncts(goal, MOST_CONDITIONS));
        conditions.filter_map(|wire| match machine.source(wire)? {
            Source::Mark(timer, count) if !wire.is_inverted() => Some((promise.open, timer, count)),
            _ => None,
        })
    });
    timers.collect()
}

fn new_archive(
    machine: &Machine,
    landmarks: &[Wire],
    state: State,
    last: Option<&Stretch>,
) -> Archive {
    let (mut way, policy) = (Move::default(), Arc::new(Policy::calm(machine)));
    way.stretch = last.cloned().unwrap_or_default();
    let root = Node { parent: 0, way, state, time: 0, policy, phase: 0 };
    Archive::new(root, 2 * landmarks.len() + machine.timers.len() + 2 * machine.numbers.len() + 1)
}

/// A part of a stretch, and often one at its very start or end.
fn some_of(steps: Step, rng: &mut Rng) -> Step {
    match rng.u8(..5) {
        0 => 1,
        1 | 2 => steps - 1,
        _ => (steps / 8 * rng.i64(1..8)).max(1),
    }
    .min(MAX_HORIZON)
}
