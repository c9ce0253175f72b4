//! Guesses a controller, and finds where it goes wrong.
//!
//! Each of its bits has a usual value, and keeps that unless one of the reasons learned against it
//! applies. If the reasons grow many, the other value is tried as the usual one.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::arena::{Arena, Role};
use super::board::Board;
use super::responder::Responder;
use crate::solver::Undecided;
use crate::solver::circuit::Wire;
use crate::solver::kernel::{Lit, Q};
use crate::solver::prove::Cube;

const MOST_REASONS_AT_ONCE: usize = 32;
/// A habit is changed once it has this many reasons more than twice the other's.
const PATIENCE: usize = 24;

/// A way to go wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mishap {
    /// It breaks a requirement, or wants bits that no numbers have.
    Breaks,
    Enters(usize),
}

/// That a bit has one value wherever it can.
struct Habit {
    wire: Wire,
    /// Switches its reasons on.
    switch: Lit,
    /// Unless this holds, the bit has the other value only for a known reason.
    other_reason: Lit,
    reasons: FxHashSet<Vec<Lit>>,
}

pub struct Seeker {
    board: Board,
    /// For each of the controller's bits, with its usual value first.
    habits: Vec<[Habit; 2]>,
    /// That the bits keep so many of the laws.
    lawful: (Wire, usize),
    /// For each loss that is still to be avoided: its switch, and that a step enters it.
    losses: BTreeMap<usize, [Lit; 2]>,
}

impl Seeker {
    pub fn new(arena: &Arena) -> Self {
        let (habits, losses) = Default::default();
        Self { board: Board::for_environment(arena), habits, lawful: (Wire::TRUE, 0), losses }
    }

    pub fn work(&self) -> u64 {
        self.board.kernel.work()
    }

    pub fn bytes(&self) -> usize {
        self.board.kernel.bytes()
    }

    /// One that knows only the usual values of the rules' own bits.
    pub fn afresh(&self, arena: &Arena) -> Self {
        let mut seeker = Self::new(arena);
        self.habits[..arena.outputs.len()]
            .iter()
            .for_each(|[usual, _]| seeker.add_habit(usual.wire));
        seeker
    }

    fn add_habit(&mut self, usual: Wire) {
        self.habits.push([usual, !usual].map(|wire| {
            let (switch, other_reason) = (self.board.kernel.variable(), self.board.input(!wire));
            Habit { wire, switch, other_reason, reasons: FxHashSet::default() }
        }));
    }

    pub fn avoids(&self, loss: usize) -> bool {
        self.losses.contains_key(&loss)
    }

    /// Takes in a loss, for the responder too.
    pub fn avoid(
        &mut self,
        responder: &mut Responder,
        loss: usize,
        cube: &Cube,
    ) -> Result<(), Undecided> {
        let (enters, switch) = (responder.avoid(loss, cube)?, self.board.kernel.variable());
        let Responder { arena, excuses, .. } = responder;
        let (now, enters) = (arena.now(cube)?, arena.machine.circuit.and(enters, !excuses.wire));
        self.board.forbid(arena, &[switch], &now);
        self.losses.insert(loss, [switch, self.board.literal(arena, enters)]);
        Ok(())
    }

    pub fn forget(&mut self, responder: &mut Responder, loss: usize) {
        responder.forget(loss);
        self.losses.remove(&loss).into_iter().for_each(|[on, _]| self.board.kernel.add(&[!on]));
    }

    /// The first of these mishaps that can happen outside the losses.
    pub fn seek(
        &mut self,
        responder: &mut Responder,
        mishaps: &[Mishap],
        preferred: &[Wire],
    ) -> Result<Option<Mishap>, Undecided> {
        let (breaks, arena) = (self.breaks(responder), &responder.arena);
        let preferred = Vec::from_iter(preferred.iter().map(|&w| self.board.literal(arena, w)));
        arena.outputs[self.habits.len()..].iter().for_each(|&bit| self.add_habit(!bit));
        let switches = self.losses.values().map(|[switch, _]| *switch);
        let habits =
            self.habits.iter().flat_map(|[on, off]| [on.switch, !off.switch, !on.other_reason]);
        let assumed = Vec::from_iter(switches.chain(habits));
        let goals = Vec::from_iter(mishaps.iter().map(|mishap| match *mishap {
            Mishap::Breaks => breaks,
            Mishap::Enters(loss) => {
                self.losses.get(&loss).map_or(!Lit::TRUE, |[_, enters]| *enters)
            }
        }));
        let is_found = self.board.solve_for_one(&assumed, Some(&goals), &preferred)?;
        let happens = goals.iter().position(|&goal| is_found && self.board.kernel.holds(goal));
        Ok(happens.map(|place| mishaps[place]))
    }

    fn breaks(&mut self, Responder { arena, excuses, .. }: &mut Responder) -> Lit {
        let (circuit, laws) = (&mut arena.machine.circuit, &arena.output_laws);
        let new_laws = laws[self.lawful.1..].iter().copied();
        self.lawful = (circuit.all([self.lawful.0].into_iter().chain(new_laws)), laws.len());
        let obeys = circuit.all(arena.rules.requirements.iter().copied());
        let obeys = circuit.or(obeys, excuses.wire);
        let is_right = circuit.and(obeys, self.lawful.0);
        let [.., is_right] = [obeys, self.lawful.0, is_right].map(|w| self.board.literal(arena, w));
        !is_right
    }

    /// The inputs and the state of the last mishap, as wires and as numbers.
    pub fn found(&self, arena: &Arena) -> (Vec<Wire>, Vec<Q>) {
        let wires = [Role::Input, Role::State].map(|role| self.board.model(arena, role));
        let numbers = arena.machine.numbers.len() + arena.machine.timers.len();
        (wires.concat(), self.board.kernel.values(0..numbers))
    }

    /// Learns to do better at the last mishap. False if no outputs will do there.
    pub fn learn(&mut self, responder: &mut Responder, given: &[Wire]) -> Result<bool, Undecided> {
        if let Some(unfair) = responder.unfairness(given)? {
            self.board.forbid(&responder.arena, &[], &unfair);
            return Ok(true);
        }
        let usual = Vec::from_iter(self.habits.iter().map(|[habit, _]| habit.wire));
        let Some(answer) = responder.answer(given, &usual)? else { return Ok(false) };
        let missed =
            (0..answer.len()).filter(|&p| answer[p] != usual[p] && self.board.holds(usual[p]));
        for place in Vec::from_iter(missed.take(MOST_REASONS_AT_ONCE)) {
            let known = [&answer[..place], given].concat();
            let (wires, losses) = responder.reason_against(usual[place], &known)?;
            let switches = losses.iter().map(|loss| self.losses[loss][0]);
            let reason = wires.iter().map(|&wire| self.board.input(wire)).chain(switches).collect();
            self.add_reason(place, reason);
        }
        Ok(true)
    }

    fn add_reason(&mut self, place: usize, reason: Vec<Lit>) {
        let [habit, other_habit] = &mut self.habits[place];
        if habit.reasons.contains(&reason) {
            return;
        }
        let (usual, kernel) = (self.board.input(habit.wire), &mut self.board.kernel);
        let (applies, other) = (kernel.all(&reason), kernel.variable());
        kernel.add(&[!habit.switch, !applies, !usual]);
        kernel.add(&[!std::mem::replace(&mut habit.other_reason, other), applies, other]);
        habit.reasons.insert(reason);
        if habit.reasons.len() > 2 * other_habit.reasons.len() + PATIENCE {
            std::mem::swap(habit, other_habit);
        }
    }
}
