//! Finds a witness by running the machine, at a cost that follows the events of the run.
//!
//! A walk sets out from a state that showed something new, and follows a policy for as long as that
//! leads to more. If what it wants is not possible yet, it asks which latch or timer is in the way
//! and wants that changed. It ends when it is back in a state that it has been in, with no promise
//! open all the while. A failure proves nothing.

mod archive;
mod policy;

use std::sync::Arc;

use fastrand::Rng;
use rustc_hash::FxHashMap;

use self::archive::{Archive, Node};
pub use self::policy::Policy;
use self::policy::Wish;
use super::circuit::Wire;
use super::kernel::{Lit, Q};
use super::machine::{self, Machine, Move, Obstacle, State, Stepper, Stretch};
use crate::logic::{FOREVER, MAX_HORIZON, Step};
use crate::signal::Signal;

/// A walk is given up after this many steps with nothing new, or more if only the loop is missing.
const PATIENCE: u32 = 24;
const PATIENCE_FOR_A_LOOP: u32 = 100;
/// So many steps towards a goal count as one with nothing new.
const STEPS_ON_THE_WAY: u32 = 6;
/// How often in a row a dead end is tried again from a little further back.
const RETRIES: u32 = 4;
const LONGEST_REASONING: usize = 8;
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
    prefix: Vec<Stretch>,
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
    /// The chance, in each step, of a change of policy.
    restlessness: f32,
    /// Whether it works out what is in the way of a promise.
    reasons: bool,
    /// Whether the last step worked towards a goal.
    is_on_its_way: bool,
    idle_steps: u32,
    steps: u64,
    retries: u32,
    visited: FxHashMap<State, usize>,
    /// For each promise, the last node before which it was not open.
    closed: Vec<usize>,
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
        let walk = Walk::new(0, Policy::calm(&machine), &machine);
        let (rng, life) = (Rng::with_seed(0), FIRST_LIFE);
        Self {
            stepper,
            machine,
            landmarks,
            conditions,
            prefix,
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
        let mut is_restless = self.rng.f32() < self.walk.restlessness;
        let steps = match longest {
            _ if longest >= FOREVER - 1 => 1,
            2.. if is_restless => some_of(longest, &mut self.rng),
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

        let (stages, is_new) = (self.archive.stages(), self.note_features(is_settled));
        if stages > old_stages {
            self.end_of_life = self.work() + self.life;
        }
        match self.closes_loop() {
            Some((start, true)) => return Some(self.signal(start)),
            repeats => is_restless |= repeats.is_some(),
        }
        let walk = &mut self.walk;
        // A walk that is on its way to a goal may be slower than others were.
        let idleness = if std::mem::take(&mut walk.is_on_its_way) { 1 } else { STEPS_ON_THE_WAY };
        (walk.steps, walk.idle_steps) =
            (walk.steps + 1, if is_new { 0 } else { walk.idle_steps + idleness });
        if is_new_stage && self.rng.u8(..3) < 1 + u8::from(is_settled) {
            walk.policy = Arc::new(Policy::calm(&machine));
            walk.restlessness = 0.0;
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

    /// The step that the policy likes best, if there is any.
    fn choose(&mut self) -> Option<Move> {
        let machine = self.machine.clone();
        // The promise that has waited longest comes first.
        let mut hurried = Vec::from_iter((0..machine.promises.len()).filter(|&promise| {
            self.walk.policy.hurries[promise] && machine.promises[promise].kept.is_some()
        }));
        let is_goal = |promise: usize| {
            machine.promises[promise].is_single || machine.promises[promise].is_endless
        };
        hurried.sort_by_key(|&promise| (!is_goal(promise), self.walk.closed[promise]));
        for attempt in 0.. {
            let Node { state, way: Move { stretch, .. }, .. } = &self.archive.nodes[self.walk.node];
            let closings = hurried.iter().map(|&promise| !machine.promises[promise].open);
            let mut preferred = Vec::from_iter(closings.map(|wire| self.stepper.literal(wire)));
            self.walk.policy.prefer(&mut self.stepper, stretch, &mut preferred);
            self.overhead += preferred.len() as u64 / 2;
            self.stepper.solve(state, &[], &preferred).filter(|&is_possible| is_possible)?;
            let missed = hurried
                .iter()
                .find(|&&p| is_goal(p) && self.stepper.holds(machine.promises[p].open));
            let goal =
                missed.filter(|_| attempt < 3 && self.walk.reasons).and_then(|&p| self.next_aim(p));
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

    /// The truth of a subformula that has not been seen yet, if a few draws find one.
    fn unseen(&mut self, node: usize) -> Option<Wire> {
        let features = 2 * self.landmarks.len();
        let mut drawn = (0..features.min(30)).map(|_| self.rng.usize(..features));
        let feature = drawn.find(|&feature| !self.archive.has_seen(node, feature))?;
        Some(self.landmarks[feature / 2].being(feature % 2 == 1))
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

    fn remedies(&mut self, preference: Option<Lit>) -> Vec<Wish> {
        let obstacles = self.stepper.obstacles(preference).into_iter();
        obstacles.filter_map(|obstacle| Wish::against(obstacle, &self.machine)).collect()
    }

    fn note_features(&mut self, is_settled: bool) -> bool {
        let node = &self.archive.nodes[self.walk.node];
        let counts = node.state.timers.iter().map(|&count| Q::from(count));
        let values =
            (0..self.machine.numbers.len()).map(|number| node.way.stretch.last_value(number));
        // Once only the loop is missing, a number that goes ever further is no progress.
        let extremes = values.flat_map(|value| [-&value, value]).filter(|_| !is_settled);
        let records = Vec::from_iter(counts.chain(extremes));
        let mut is_new = false;
        for (index, &wire) in self.landmarks.iter().enumerate() {
            is_new |= self.archive.note(2 * index + usize::from(self.stepper.holds(wire)), Q::ZERO);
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

    /// Goes back from a dead end, with a wish against one of its causes.
    fn retry(&mut self) {
        let (remedies, retries) = (self.remedies(None), self.walk.retries + 1);
        if retries > RETRIES {
            return self.set_out();
        }
        let mut policy = Policy::clone(&self.walk.policy);
        match self.rng.choice(remedies).filter(|_| self.rng.u8(..4) > 0) {
            Some(remedy) => policy.wish(remedy, 0),
            None => policy.vary(&self.machine, &self.landmarks, &mut self.rng),
        }
        let node = self.archive.ancestor(self.walk.node, &mut self.rng);
        let node = self.interrupt(node, &mut policy);
        let Walk { restlessness, reasons, .. } = self.walk;
        self.walk =
            Walk { retries, restlessness, reasons, ..Walk::new(node, policy, &self.machine) };
    }

    fn set_out(&mut self) {
        if self.work() > self.end_of_life {
            self.life += self.life / 2;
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
}

impl Walk {
    fn new(node: usize, policy: Policy, machine: &Machine) -> Self {
        Self {
            node,
            policy: Arc::new(policy),
            restlessness: 0.0,
            reasons: true,
            is_on_its_way: false,
            idle_steps: 0,
            steps: 0,
            retries: 0,
            visited: FxHashMap::default(),
            closed: vec![0; machine.promises.len()],
        }
    }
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
