//! The states from which the controller can make the assumptions impossible to keep.
//!
//! The environment must stay out of them, as the requirements bind only while it can go on.

use rustc_hash::FxHashSet;

use super::arena::{Arena, Choice, Role};
use super::board::Board;
use crate::solver::circuit::Wire;
use crate::solver::prove::Cube;
use crate::solver::{Budget, Undecided};

#[derive(Clone)]
pub struct Excuses {
    pub cubes: Vec<Cube>,
    /// That a step breaks an assumption or leads into one of the cubes.
    pub wire: Wire,
    /// That it does not, part by part: `Arena::assumed`, and then the cubes.
    pub parts: Vec<Fairness>,
}

#[derive(Clone)]
pub struct Fairness {
    pub wire: Wire,
    choices: FxHashSet<Choice>,
}

impl Excuses {
    fn add(&mut self, arena: &mut Arena, wire: Wire) {
        let inputs = arena.machine.circuit.support(wire).into_iter();
        self.parts.push(Fairness {
            wire,
            choices: inputs.flat_map(|input| arena.choices(input)).collect(),
        });
        self.wire = arena.machine.circuit.or(self.wire, !wire);
    }

    /// The part of what is given under which the outputs of the board's model are an excuse.
    pub fn grounds(&self, arena: &Arena, board: &Board, given: &[Wire]) -> Vec<Wire> {
        let (circuit, outputs) = (&arena.machine.circuit, board.model(arena, Role::Output));
        let true_wires = outputs.iter().chain(given).filter(|wire| !wire.is_inverted());
        let model = FxHashSet::from_iter(true_wires.map(|wire| wire.gate()));
        let is_tied = circuit.support(self.wire).into_iter().any(|input| arena.is_tied(input));
        let laws = if is_tied { &arena.output_laws[..] } else { &[] };
        let needed = circuit.justify(&[&[self.wire], laws].concat(), |gate| model.contains(&gate));
        given.iter().copied().filter(|wire| needed[wire.index()]).collect()
    }

    /// The parts that share a choice with these inputs, directly or through each other.
    pub fn bearing_on(&self, arena: &Arena, inputs: &[Wire]) -> Vec<usize> {
        let mut choices =
            FxHashSet::from_iter(inputs.iter().flat_map(|&input| arena.choices(input)));
        loop {
            let parts = Vec::from_iter(
                (0..self.parts.len()).filter(|&p| !self.parts[p].choices.is_disjoint(&choices)),
            );
            let known = choices.len();
            choices.extend(parts.iter().flat_map(|&part| &self.parts[part].choices));
            if choices.len() == known {
                return parts;
            }
        }
    }
}

/// Covers the states with cubes in each of which one input is safe whatever the outputs. A state
/// that has no such input is an excuse, and the covering starts again.
pub fn excuses(arena: &mut Arena, budget: &Budget) -> Result<Excuses, Undecided> {
    let mut excuses = Excuses { cubes: Vec::new(), wire: Wire::FALSE, parts: Vec::new() };
    arena.assumed.clone().into_iter().for_each(|wire| excuses.add(arena, wire));
    let (mut finder, mut breaker) = (Board::for_environment(arena), Board::for_controller(arena));
    let [mut uncovered, safe] = [(); 2].map(|()| finder.kernel.variable());
    loop {
        budget.check_holding(finder.kernel.bytes() + breaker.kernel.bytes())?;
        finder.catch_up(arena);
        if !finder.solve(&[uncovered], &[])? {
            return Ok(excuses);
        }
        let state = finder.model(arena, Role::State);
        if let Some(core) = finder.core(&[safe], &state)? {
            let core = finder.shrink(&[safe], core)?;
            let cube = arena.situation(&core, |_| 0.into())?.cube;
            let enters = arena.next(&cube)?;
            excuses.add(arena, !enters);
            excuses.cubes.push(cube);
            finder.forbid(arena, &[], &core);
            finder.kernel.add(&[!uncovered]);
            uncovered = finder.kernel.variable();
            continue;
        }
        let (given, values) = (
            [finder.model(arena, Role::Input), state].concat(),
            finder.kernel.values(0..arena.machine.numbers.len()),
        );
        let is_excused = breaker.literal(arena, excuses.wire);
        if let Some(core) = breaker.core(&[is_excused], &given)? {
            let core = breaker.shrink(&[is_excused], core)?;
            let cube = arena.situation(&core, |number| values[number].clone())?.cube;
            let covered = arena.now(&cube)?;
            finder.forbid(arena, &[uncovered], &covered);
        } else {
            finder.forbid(arena, &[safe], &excuses.grounds(arena, &breaker, &given));
        }
    }
}
