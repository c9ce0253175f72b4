//! Solves a game by collecting the states from which the environment wins.
//!
//! It guesses a controller: each bit stays false unless one of the reasons learned for it applies.
//! Where that controller goes wrong, either a bit has a new reason, or no outputs will do and the
//! state is lost. When it never goes wrong, the states that are left are a set that it can stay in.

use std::sync::Arc;

use super::arena::{Arena, Role};
use super::board::Board;
use super::excuses::{Excuses, excuses};
use super::leap::{Leaper, Loss};
use super::reach::Reach;
use super::rules::Rules;
use crate::solver::circuit::Wire;
use crate::solver::kernel::{Bound, Lit, Q};
use crate::solver::prove::Cube;
use crate::solver::{Budget, Undecided};

const MOST_REASONS_AT_ONCE: usize = 32;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Realizability {
    Realizable,
    /// The controller can make the assumptions impossible to keep whatever the inputs, and so
    /// need meet nothing.
    Excused,
    /// Sorted indices of requirements that cannot be met. It may not be a minimal set.
    Unrealizable(Vec<usize>),
}

pub struct Losses {
    pub rules: Arc<Rules>,
    pub excuses: Excuses,
    /// Each leads only into earlier ones, or waits for that.
    pub losses: Vec<Loss>,
    arena: Arena,
    leaper: Leaper,
    reach: Reach,
    /// Finds where the guessed controller goes wrong.
    seeker: Board,
    /// For each of the controller's bits: unless this holds, it is true only for a known reason.
    other_reasons: Vec<Lit>,
    /// Finds outputs that do not go wrong. Each requirement has a switch there.
    responder: Board,
    switches: Vec<Lit>,
    /// That a step breaks a requirement or leads to a loss, and that it keeps so many of the laws.
    loses: Wire,
    lawful: (Wire, usize),
    /// What holds of the first state, in the seeker.
    initial: Vec<Lit>,
    /// Switches on, in the seeker, that the state is not known to be lost.
    is_open: Lit,
}

impl Losses {
    pub fn new(rules: Rules, budget: &Budget) -> Result<Self, Undecided> {
        let rules = Arc::new(rules);
        let mut arena = Arena::new(rules.clone())?;
        let excuses = excuses(&mut arena, budget)?;
        let (mut seeker, mut responder) =
            (Board::for_environment(&arena), Board::for_controller(&arena));
        let switches = Vec::from_iter(rules.requirements.iter().map(|&rule| {
            let switch = responder.kernel.variable();
            responder.forbid(&arena, &[switch], &[!excuses.wire, !rule]);
            switch
        }));
        let machine = &rules.machine;
        let mut initial =
            Vec::from_iter(machine.latches.iter().map(|latch| !seeker.input(latch.now)));
        for (number, timer) in (machine.numbers.len()..).zip(&machine.timers) {
            let start = Q::from(if timer.starts_full { machine.full_count() } else { 0 });
            initial.extend(
                [Bound::at_least(number, &start), Bound::at_most(number, start)]
                    .map(|b| seeker.kernel.bound(&b)),
            );
        }
        let loses = !arena.machine.circuit.all(rules.requirements.iter().copied());
        let (leaper, is_open) =
            (Leaper::new(rules.clone(), &arena.assumed, &excuses), seeker.kernel.variable());
        let reach = Reach::new(&rules);
        let (losses, other_reasons, lawful) = (Vec::new(), Vec::new(), (Wire::TRUE, 0));
        Ok(Self {
            rules,
            excuses,
            losses,
            arena,
            leaper,
            reach,
            seeker,
            other_reasons,
            responder,
            switches,
            loses,
            lawful,
            initial,
            is_open,
        })
    }

    pub fn work(&self) -> u64 {
        self.seeker.kernel.work()
            + self.responder.kernel.work()
            + self.leaper.work()
            + self.reach.work()
    }

    pub fn is_excused(&mut self) -> Result<bool, Undecided> {
        for cube in &self.excuses.cubes {
            let wires = self.arena.now(cube)?.into_iter();
            let assumed = Vec::from_iter(
                wires
                    .map(|wire| self.seeker.literal(&self.arena, wire))
                    .chain(self.initial.clone()),
            );
            if self.seeker.solve(&assumed, &[])? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Does about this much work, and gives the answer if there is one by then.
    pub fn advance(
        &mut self,
        work: u64,
        budget: &Budget,
    ) -> Result<Option<Realizability>, Undecided> {
        let end = self.work() + work;
        while self.work() < end {
            budget
                .check_holding(3 * (self.seeker.kernel.bytes() + self.responder.kernel.bytes()))?;
            if !self.seek()? {
                tracing::trace!(
                    losses = self.losses.len(),
                    atoms = self.arena.machine.atoms.len(),
                    work = self.work(),
                    "won"
                );
                return Ok(Some(Realizability::Realizable));
            }
            let given = [Role::Input, Role::State]
                .map(|role| self.seeker.model(&self.arena, role))
                .concat();
            if !self.learn_reasons(&given)? {
                self.learn_loss(&given)?;
                if self.start()?.is_none() {
                    tracing::trace!(losses = self.losses.len(), work = self.work(), "lost");
                    return Ok(Some(Realizability::Unrealizable(self.culprits()?)));
                }
            }
        }
        Ok(None)
    }

    /// Values of the numbers, among them the designer's parameters, with which the first state is
    /// not known to be lost.
    pub fn start(&mut self) -> Result<Option<Vec<Q>>, Undecided> {
        let is_open = self.seeker.solve(&[&[self.is_open], &self.initial[..]].concat(), &[])?;
        Ok(is_open.then(|| self.seeker.kernel.values(0..self.rules.machine.numbers.len())))
    }

    /// The requirements of the losses that hold the first state for some parameters.
    fn culprits(&mut self) -> Result<Vec<usize>, Undecided> {
        let (mut culprits, has_parameters) =
            (std::collections::BTreeSet::new(), self.rules.machine.has_parameters());
        for loss in &self.losses {
            let wires = self.arena.now(&loss.situation.cube)?.into_iter();
            let assumed = Vec::from_iter(
                self.initial.iter().copied().chain(wires.map(|wire| self.seeker.input(wire))),
            );
            if self.seeker.solve(&assumed, &[])? {
                culprits.extend(&loss.uses);
                if !has_parameters {
                    break;
                }
            }
        }
        Ok(culprits.into_iter().collect())
    }

    /// Whether the guessed controller goes wrong somewhere. States like the first come first.
    fn seek(&mut self) -> Result<bool, Undecided> {
        let (arena, seeker) = (&mut self.arena, &mut self.seeker);
        let laws = arena.output_laws[self.lawful.1..].iter().copied();
        self.lawful = (
            arena.machine.circuit.all([self.lawful.0].into_iter().chain(laws)),
            arena.output_laws.len(),
        );
        let fails = arena.machine.circuit.and(!self.excuses.wire, self.loses);
        let goes_wrong = arena.machine.circuit.or(fails, !self.lawful.0);
        let [.., goes_wrong] =
            [self.loses, self.lawful.0, goes_wrong].map(|wire| seeker.literal(arena, wire));
        for &bit in &arena.outputs[self.other_reasons.len()..] {
            self.other_reasons.push(seeker.input(bit));
        }
        let assumed =
            self.other_reasons.iter().map(|&other| !other).chain([self.is_open, goes_wrong]);
        seeker.solve(&Vec::from_iter(assumed), &self.initial[..self.rules.machine.latches.len()])
    }

    /// False if there are no outputs that will do.
    fn learn_reasons(&mut self, given: &[Wire]) -> Result<bool, Undecided> {
        let (arena, responder) = (&self.arena, &mut self.responder);
        responder.catch_up(arena);
        let assumed = Vec::from_iter(
            self.switches.iter().copied().chain(given.iter().map(|&wire| responder.input(wire))),
        );
        if !responder.solve(
            &assumed,
            &Vec::from_iter(arena.outputs.iter().map(|&bit| !responder.input(bit))),
        )? {
            return Ok(false);
        }
        let answer =
            Vec::from_iter(arena.outputs.iter().map(|&bit| bit.being(responder.holds(bit))));
        let missed = (0..answer.len())
            .filter(|&place| !answer[place].is_inverted() && !self.seeker.holds(answer[place]));
        for place in Vec::from_iter(missed.take(MOST_REASONS_AT_ONCE)) {
            let switches = [&[!responder.input(answer[place])], &self.switches[..]].concat();
            let reason =
                responder.core(&switches, &[&answer[..place], given].concat())?.unwrap_or_default();
            let reason = responder.shrink(&switches, reason)?;
            let (kernel_literals, bit) = (
                Vec::from_iter(reason.iter().map(|&wire| self.seeker.input(wire))),
                self.seeker.input(answer[place]),
            );
            let kernel = &mut self.seeker.kernel;
            let (applies, other) = (kernel.all(&kernel_literals), kernel.variable());
            kernel.add(&[!applies, bit]);
            kernel.add(&[
                !std::mem::replace(&mut self.other_reasons[place], other),
                applies,
                other,
            ]);
        }
        Ok(true)
    }

    fn learn_loss(&mut self, given: &[Wire]) -> Result<(), Undecided> {
        let values = self.seeker.kernel.values(0..self.rules.machine.numbers.len());
        let switches =
            [&self.switches[..], &[self.responder.literal(&self.arena, !self.excuses.wire)]]
                .concat();
        let core = self.responder.core(&switches, given)?.unwrap_or_default();
        let mut core = self.responder.shrink(&switches, core)?;
        self.responder.core(&switches, &core)?;
        let uses = (0..self.switches.len())
            .filter(|&r| self.responder.kernel.core().contains(&self.switches[r]));
        let uses = uses.collect();
        // In a state that is no excuse, the other inputs can keep their assumptions somehow.
        let bearing = self.excuses.bearing_on(&self.arena, &core);
        let is_fair = self
            .arena
            .machine
            .circuit
            .all(bearing.iter().map(|&part| self.excuses.parts[part].wire));
        let is_unfair = [!self.responder.literal(&self.arena, is_fair)];
        let fairness =
            self.responder.core(&is_unfair, &[&core[..], given].concat())?.unwrap_or_default();
        let needed = Vec::from_iter(
            is_unfair.into_iter().chain(core.iter().map(|&wire| self.responder.input(wire))),
        );
        let fairness = Vec::from_iter(fairness.into_iter().filter(|wire| !core.contains(wire)));
        core.extend(self.responder.shrink(&needed, fairness)?);
        let loss =
            Loss { uses, situation: self.arena.situation(&core, |number| values[number].clone())? };
        if let Some(unreached) = self.reach.rule_out(&loss.situation.cube) {
            tracing::trace!(
                "DBG unreached {} {}",
                self.rules.machine.dbg(&loss.situation.cube),
                unreached.len()
            );
            for cube in unreached {
                let wires = self.arena.now(&cube)?;
                self.seeker.forbid(&self.arena, &[], &wires);
                self.leaper.exclude(cube);
            }
            return Ok(());
        }
        let last_own = self.rules.machine.circuit.size();
        let state = given
            .iter()
            .copied()
            .filter(|&wire| wire.gate() < last_own && self.arena.role(wire) == Role::State);
        let example = self.arena.situation(&Vec::from_iter(state), |_| Q::ZERO)?.cube;
        let wider = self.leaper.add_and_widen(&loss, &bearing, example, &self.losses);
        wider.iter().for_each(|wider| self.leaper.add(wider));
        tracing::trace!(
            "DBG {} | {:?} => {}",
            self.rules.machine.dbg(&loss.situation.cube),
            loss.uses,
            wider.as_ref().map_or("-".into(), |w| self.rules.machine.dbg(&w.situation.cube))
        );
        let is_covered = wider
            .as_ref()
            .is_some_and(|wider| loss.situation.cube.is_within(&wider.situation.cube));
        for (loss, is_covered) in
            [(loss, is_covered)].into_iter().chain(wider.map(|wider| (wider, false)))
        {
            if !is_covered {
                self.avoid(&loss.situation.cube, &loss.uses)?;
            }
            self.losses.push(loss);
        }
        Ok(())
    }

    fn avoid(&mut self, cube: &Cube, uses: &[usize]) -> Result<(), Undecided> {
        let (now, next) = (self.arena.now(cube)?, self.arena.next(cube)?);
        self.reach.exclude(cube);
        self.loses = self.arena.machine.circuit.or(self.loses, next);
        self.seeker.forbid(&self.arena, &[self.is_open], &now);
        let switches = Vec::from_iter(uses.iter().map(|&used| self.switches[used]));
        self.responder.forbid(&self.arena, &switches, &[!self.excuses.wire, next]);
        Ok(())
    }
}
