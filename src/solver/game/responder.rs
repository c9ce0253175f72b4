//! Finds outputs for a state and inputs, or the reason why none will do.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::arena::{Arena, Situation};
use super::board::Board;
use super::excuses::Excuses;
use super::loss::Loss;
use crate::solver::Undecided;
use crate::solver::circuit::Wire;
use crate::solver::kernel::{Lit, Q};
use crate::solver::prove::Cube;

pub struct Responder {
    pub arena: Arena,
    pub excuses: Excuses,
    board: Board,
    /// A switch for each requirement, and for each loss that is still to be avoided.
    requirements: Vec<Lit>,
    losses: BTreeMap<usize, Lit>,
}

/// Why one step loses.
pub struct Cause {
    pub situation: Situation,
    pub uses: Vec<usize>,
    pub leads_to: Vec<usize>,
    /// The parts of the excuses that its inputs bear on.
    pub bearing: Vec<usize>,
}

impl Cause {
    pub fn loss(&self) -> Loss {
        let Situation { cube, bits, guards, aims } = self.situation.clone();
        let (uses, leads_to) = (self.uses.clone(), self.leads_to.clone());
        Loss {
            family: cube.clone(),
            cube,
            bits,
            bounds: [guards, aims].concat(),
            uses,
            leads_to,
            creep: 0,
        }
    }
}

impl Responder {
    pub fn new(arena: Arena, excuses: Excuses) -> Self {
        let mut board = Board::for_controller(&arena);
        let requirements = Vec::from_iter(arena.rules.requirements.iter().map(|&rule| {
            let switch = board.kernel.variable();
            board.forbid(&arena, &[switch], &[!rule]);
            switch
        }));
        Self { arena, excuses, board, requirements, losses: BTreeMap::new() }
    }

    pub fn work(&self) -> u64 {
        self.board.kernel.work()
    }

    pub fn bytes(&self) -> usize {
        self.board.kernel.bytes()
    }

    /// Takes in a loss, and gives the wire that says that a step enters it.
    pub fn avoid(&mut self, loss: usize, cube: &Cube) -> Result<Wire, Undecided> {
        let (enters, switch) = (self.arena.next(cube)?, self.board.kernel.variable());
        self.board.forbid(&self.arena, &[switch], &[enters]);
        self.losses.insert(loss, switch);
        Ok(enters)
    }

    pub fn forget(&mut self, loss: usize) {
        self.losses.remove(&loss).into_iter().for_each(|switch| self.board.kernel.add(&[!switch]));
    }

    fn switches(&self) -> Vec<Lit> {
        self.requirements.iter().chain(self.losses.values().rev()).copied().collect()
    }

    /// The requirements and the losses in the last refutation.
    fn used(&self) -> [Vec<usize>; 2] {
        let core = FxHashSet::from_iter(self.board.kernel.core().iter().copied());
        let requirements =
            (0..self.requirements.len()).filter(|&r| core.contains(&self.requirements[r]));
        let losses =
            self.losses.iter().filter(|(_, switch)| core.contains(switch)).map(|(&loss, _)| loss);
        [requirements.collect(), losses.collect()]
    }

    /// The controller's bits, each as usual if those before it allow.
    pub fn answer(
        &mut self,
        given: &[Wire],
        usual: &[Wire],
    ) -> Result<Option<Vec<Wire>>, Undecided> {
        self.board.catch_up(&self.arena);
        let mut assumed = self.switches();
        assumed.extend(given.iter().map(|&wire| self.board.input(wire)));
        let preferred = Vec::from_iter(usual.iter().map(|&bit| self.board.input(bit)));
        let is_possible = self.board.solve(&assumed, &preferred)?;
        Ok(is_possible.then(|| usual.iter().map(|&b| b.being(self.board.holds(b))).collect()))
    }

    /// The least of what is given that rules out this wire, and the losses that it takes for that.
    pub fn reason_against(
        &mut self,
        wire: Wire,
        given: &[Wire],
    ) -> Result<(Vec<Wire>, Vec<usize>), Undecided> {
        let switches = [vec![self.board.literal(&self.arena, wire)], self.switches()].concat();

        let core = self.least(&switches, given)?;
        let [_, losses] = self.used();
        Ok((core, losses))
    }

    /// The least of what is given that is refuted under these switches.
    fn least(&mut self, switches: &[Lit], given: &[Wire]) -> Result<Vec<Wire>, Undecided> {
        let core = self.board.core(switches, given)?.ok_or_else(super::too_hard)?;
        let core = self.board.shrink(switches, core)?;
        self.board.core(switches, &core)?;
        Ok(core)
    }

    /// The state and the inputs must be fair, and have no answer. `value` has their numbers.
    ///
    /// It rests on as few as it can of the requirements that are `spared`. If it `is_pointed`, the
    /// same goes for the losses, so that its inputs say which one to lead to.
    pub fn cause(
        &mut self,
        given: &[Wire],
        value: impl Fn(usize) -> Q,
        spared: &[usize],
        is_pointed: bool,
    ) -> Result<Cause, Undecided> {
        self.board.catch_up(&self.arena);
        let mut switches = self.switches();
        let spared = Vec::from_iter(spared.iter().rev().map(|&spared| self.requirements[spared]));
        self.do_without(&spared, &mut switches, given)?;
        if is_pointed {
            self.board.core(&switches, given)?;
            let [_, losses] = self.used();
            let losses = Vec::from_iter(losses.iter().map(|loss| self.losses[loss]));
            switches.retain(|switch| self.requirements.contains(switch) || losses.contains(switch));
            self.do_without(&losses, &mut switches, given)?;
        }
        let mut core = self.least(&switches, given)?;
        let [uses, leads_to] = self.used();
        // In a state that is no excuse, the other inputs can keep their assumptions somehow.
        let bearing = self.excuses.bearing_on(&self.arena, &core);
        let parts = bearing.iter().map(|&part| self.excuses.parts[part].wire);
        let is_fair = self.arena.machine.circuit.all(parts);
        let mut needed = vec![!self.board.literal(&self.arena, is_fair)];
        needed.extend(core.iter().map(|&wire| self.board.input(wire)));
        let others = Vec::from_iter(given.iter().copied().filter(|wire| !core.contains(wire)));

        let fairness = self.board.core(&needed, &others)?.ok_or_else(super::no_play)?;
        core.extend(self.board.shrink(&needed, fairness)?);
        Ok(Cause { situation: self.arena.situation(&core, value)?, uses, leads_to, bearing })
    }

    /// Takes out each of these switches if what is given is refuted without it.
    fn do_without(
        &mut self,
        spared: &[Lit],
        switches: &mut Vec<Lit>,
        given: &[Wire],
    ) -> Result<(), Undecided> {
        for spared in spared {
            let others = Vec::from_iter(switches.iter().copied().filter(|other| other != spared));
            if self.board.core(&others, given)?.is_some() {
                *switches = others;
            }
        }
        Ok(())
    }

    /// If the controller can excuse itself, the part of what is given that lets it.
    pub fn unfairness(&mut self, given: &[Wire]) -> Result<Option<Vec<Wire>>, Undecided> {
        let is_excused = self.board.literal(&self.arena, self.excuses.wire);
        let is_fair = self.board.core(&[is_excused], given)?.is_some();
        Ok((!is_fair).then(|| self.excuses.grounds(&self.arena, &self.board, given)))
    }
}
