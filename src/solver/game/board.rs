//! An arena's step in a kernel, which keeps up as the arena grows.

use super::arena::{Arena, Role};
use crate::solver::Undecided;
use crate::solver::circuit::Wire;
use crate::solver::kernel::{Bound, Kernel, Lit, Q, Query};
use crate::solver::machine::{Loaded, Source};

const EFFORT: u64 = 20_000_000;

pub struct Board {
    pub kernel: Kernel,
    loaded: Loaded,
    /// Whether the atoms of the state and the inputs have their meaning, or are plain bits.
    knows_numbers: bool,
    inputs: usize,
    laws: usize,
}

impl Board {
    /// For finding states and inputs.
    pub fn for_environment(arena: &Arena) -> Self {
        let mut board = Self::new(arena, true);
        let machine = &arena.machine;
        for timer in machine.numbers.len()..machine.numbers.len() + machine.timers.len() {
            let counts_up = board.kernel.bound(&Bound::at_least(timer, &Q::ZERO));
            board.kernel.add(&[counts_up]);
        }
        arena
            .state_laws
            .iter()
            .for_each(|&law| board.loaded.require(machine, &mut board.kernel, law));
        board
    }

    /// For finding outputs, once the state and the inputs are given.
    pub fn for_controller(arena: &Arena) -> Self {
        Self::new(arena, false)
    }

    fn new(arena: &Arena, knows_numbers: bool) -> Self {
        let (mut kernel, machine) = (Kernel::new(), &arena.machine);
        let numbers = if knows_numbers { machine.numbers.len() + machine.timers.len() } else { 0 };
        (0..numbers).for_each(|number| _ = kernel.number(machine.kind(number)));
        let mut board =
            Self { kernel, loaded: Loaded::default(), knows_numbers, inputs: 0, laws: 0 };
        board.catch_up(arena);
        board
    }

    pub fn catch_up(&mut self, arena: &Arena) {
        let (machine, kernel) = (&arena.machine, &mut self.kernel);
        let new = machine.inputs.iter().zip(&arena.roles).skip(self.inputs).map(
            |(&(_, source), &role)| {
                let literal = match source {
                    _ if !self.knows_numbers || role == Role::Output => kernel.variable(),
                    Source::Atom(atom) => kernel.bound(&machine.atoms[atom].1),
                    Source::Mark(timer, count) => {
                        kernel.bound(&Bound::at_least(machine.numbers.len() + timer, &count.into()))
                    }
                    _ => kernel.variable(),
                };
                kernel.want(literal);
                literal
            },
        );
        self.loaded.grow(machine, new);
        for &law in arena.output_laws[self.laws..].iter().filter(|_| !self.knows_numbers) {
            self.loaded.require(machine, kernel, law);
        }
        (self.inputs, self.laws) = (machine.inputs.len(), arena.output_laws.len());
    }

    pub fn literal(&mut self, arena: &Arena, wire: Wire) -> Lit {
        self.catch_up(arena);
        self.loaded.literal(&arena.machine, &mut self.kernel, wire)
    }

    /// The literal of an input of the machine.
    pub fn input(&self, wire: Wire) -> Lit {
        self.loaded.known(wire).unwrap_or(Lit::TRUE)
    }

    /// Rules out that the wires all hold while the switches are on.
    pub fn forbid(&mut self, arena: &Arena, switches: &[Lit], wires: &[Wire]) {
        let literals = Vec::from_iter(wires.iter().map(|&wire| self.literal(arena, wire)));
        self.kernel.add(&Vec::from_iter(switches.iter().chain(&literals).map(|&literal| !literal)));
    }

    pub fn solve(&mut self, assumed: &[Lit], preferred: &[Lit]) -> Result<bool, Undecided> {
        self.solve_for_one(assumed, None, preferred)
    }

    pub fn solve_for_one(
        &mut self,
        assumed: &[Lit],
        one_of: Option<&[Lit]>,
        preferred: &[Lit],
    ) -> Result<bool, Undecided> {
        let answer = self.kernel.solve(Query { assumed, one_of, preferred, effort: EFFORT });
        answer.ok_or_else(super::too_hard)
    }

    /// The machine's inputs with this role, each as it is in the last model.
    pub fn model(&self, arena: &Arena, role: Role) -> Vec<Wire> {
        let inputs = arena.machine.inputs.iter().zip(&arena.roles).filter(|input| *input.1 == role);
        inputs.map(|(&(wire, _), _)| wire.being(self.holds(wire))).collect()
    }

    pub fn holds(&self, input: Wire) -> bool {
        self.kernel.holds(self.input(input))
    }

    /// None if the inputs can all hold; otherwise some of them that cannot.
    pub fn core(
        &mut self,
        switches: &[Lit],
        inputs: &[Wire],
    ) -> Result<Option<Vec<Wire>>, Undecided> {
        let assumed = Vec::from_iter(
            switches.iter().copied().chain(inputs.iter().map(|&wire| self.input(wire))),
        );
        let is_refuted = !self.solve(&assumed, &[])?;
        let core = rustc_hash::FxHashSet::from_iter(self.kernel.core());
        Ok(is_refuted.then(|| {
            inputs.iter().copied().filter(|&wire| core.contains(&self.input(wire))).collect()
        }))
    }

    /// Drops from a core what it can do without, trying the last first.
    pub fn shrink(
        &mut self,
        switches: &[Lit],
        mut core: Vec<Wire>,
    ) -> Result<Vec<Wire>, Undecided> {
        for wire in core.clone().into_iter().rev() {
            let others = Vec::from_iter(core.iter().copied().filter(|&other| other != wire));
            if others.len() < core.len() {
                core = self.core(switches, &others)?.unwrap_or(core);
            }
        }
        Ok(core)
    }
}
