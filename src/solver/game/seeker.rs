//! Finds where a guessed controller goes wrong, and teaches it better.

use std::collections::BTreeMap;

use super::arena::Role;
use super::board::Board;
use super::habits::Habits;
use super::responder::Responder;
use crate::solver::Undecided;
use crate::solver::circuit::Wire;
use crate::solver::kernel::{Lit, Q};
use crate::solver::prove::Cube;

const MOST_REASONS_AT_ONCE: usize = 32;

/// A way to go wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mishap {
    /// It wants bits that no numbers have.
    Unlawful,
    /// It breaks a requirement.
    Breaks,
    Enters(usize),
}

pub struct Seeker {
    pub responder: Responder,
    board: Board,
    habits: Habits,
    /// That the bits keep so many of the laws.
    lawful: (Wire, usize),
    /// For each loss that is to be avoided: its switch, and that a step enters it.
    losses: BTreeMap<usize, [Lit; 2]>,
    unreached: Vec<Cube>,
}

impl Seeker {
    /// It looks outside the `unreached` states. The first bits get these `usual` values.
    pub fn new(
        mut responder: Responder,
        unreached: &[Cube],
        usual: &[Wire],
    ) -> Result<Self, Undecided> {
        let arena = &mut responder.arena;
        let (mut board, mut habits) = (Board::for_environment(arena), Habits::default());
        habits.extend(&mut board, usual.iter().copied().take(arena.outputs.len()));
        for cube in unreached {
            let now = arena.now(cube)?;
            board.forbid(arena, &[], &now);
        }
        let (losses, unreached) = (BTreeMap::new(), unreached.to_vec());
        Ok(Self { responder, board, habits, lawful: (Wire::TRUE, 0), losses, unreached })
    }

    pub fn work(&self) -> u64 {
        self.board.kernel.work() + self.responder.work()
    }

    pub fn bytes(&self) -> usize {
        self.board.kernel.bytes() + self.responder.bytes()
    }

    pub fn usual(&self) -> Vec<Wire> {
        self.habits.usual()
    }

    /// From now on the controller must keep out of just these numbered losses.
    pub fn avoid(&mut self, losses: &BTreeMap<usize, &Cube>) -> Result<(), Undecided> {
        for gone in Vec::from_iter(self.losses.keys().copied().filter(|l| !losses.contains_key(l)))
        {
            self.responder.forget(gone);
            self.losses.remove(&gone).into_iter().for_each(|[on, _]| self.board.kernel.add(&[!on]));
        }
        for (&loss, cube) in losses.iter().rev() {
            let mut known = self.losses.keys().map(|known| losses[known]).chain(&self.unreached);
            if !self.losses.contains_key(&loss) && !known.any(|wider| cube.is_within(wider)) {
                self.add(loss, cube)?;
            }
        }
        Ok(())
    }

    fn add(&mut self, loss: usize, cube: &Cube) -> Result<(), Undecided> {
        let (enters, switch) = (self.responder.avoid(loss, cube)?, self.board.kernel.variable());
        let Responder { arena, excuses, .. } = &mut self.responder;
        let (now, enters) = (arena.now(cube)?, arena.machine.circuit.and(enters, !excuses.wire));
        self.board.forbid(arena, &[switch], &now);
        self.losses.insert(loss, [switch, self.board.literal(arena, enters)]);
        Ok(())
    }

    pub fn mishaps(&self) -> Vec<Mishap> {
        let entries = self.losses.keys().rev().map(|&loss| Mishap::Enters(loss));
        [Mishap::Breaks, Mishap::Unlawful].into_iter().chain(entries).collect()
    }

    /// The first of these mishaps that can happen outside the losses.
    pub fn seek(
        &mut self,
        mishaps: &[Mishap],
        preferred: &[Wire],
    ) -> Result<Option<Mishap>, Undecided> {
        let ([unlawful, breaks], arena) = (self.faults(), &self.responder.arena);
        let preferred = Vec::from_iter(preferred.iter().map(|&w| self.board.literal(arena, w)));
        self.habits.extend(&mut self.board, arena.outputs.iter().map(|&bit| !bit));
        let switches = self.losses.values().map(|[switch, _]| *switch);
        let assumed = Vec::from_iter(switches.chain(self.habits.switches()));
        let goals = Vec::from_iter(mishaps.iter().map(|mishap| match mishap {
            Mishap::Unlawful => unlawful,
            Mishap::Breaks => breaks,
            Mishap::Enters(loss) => self.losses.get(loss).map_or(!Lit::TRUE, |[_, enters]| *enters),
        }));
        let is_found = self.board.solve_for_one(&assumed, Some(&goals), &preferred)?;
        let happens = goals.iter().position(|&goal| is_found && self.board.kernel.holds(goal));
        Ok(happens.map(|place| mishaps[place]))
    }

    fn faults(&mut self) -> [Lit; 2] {
        let Responder { arena, excuses, .. } = &mut self.responder;
        let (circuit, laws) = (&mut arena.machine.circuit, &arena.output_laws);
        let new_laws = laws[self.lawful.1..].iter().copied();
        self.lawful = (circuit.all([self.lawful.0].into_iter().chain(new_laws)), laws.len());
        let obeys = circuit.all(arena.rules.requirements.iter().copied());
        let obeys = circuit.or(obeys, excuses.wire);
        [self.lawful.0, obeys].map(|wire| !self.board.literal(arena, wire))
    }

    /// The inputs and the state of the last mishap, as wires and as numbers.
    pub fn found(&self) -> (Vec<Wire>, Vec<Q>) {
        let arena = &self.responder.arena;
        let wires = [Role::Input, Role::State].map(|role| self.board.model(arena, role));
        let numbers = arena.machine.numbers.len() + arena.machine.timers.len();
        (wires.concat(), self.board.kernel.values(0..numbers))
    }

    /// Learns to do better at the last mishap. False if no outputs will do there.
    pub fn learn(&mut self, given: &[Wire]) -> Result<bool, Undecided> {
        if let Some(unfair) = self.responder.unfairness(given)? {
            self.board.forbid(&self.responder.arena, &[], &unfair);
            return Ok(true);
        }
        let usual = self.habits.usual();
        let Some(answer) = self.responder.answer(given, &usual)? else { return Ok(false) };
        let missed =
            (0..answer.len()).filter(|&b| answer[b] != usual[b] && self.board.holds(usual[b]));
        for bit in Vec::from_iter(missed.take(MOST_REASONS_AT_ONCE)) {
            let known = [&answer[..bit], given].concat();
            let (wires, losses) = self.responder.reason_against(usual[bit], &known)?;
            let switches = losses.iter().map(|loss| self.losses[loss][0]);
            let reason = wires.iter().map(|&wire| self.board.input(wire)).chain(switches).collect();
            self.habits.add_reason(&mut self.board, bit, reason);
        }
        Ok(true)
    }
}
