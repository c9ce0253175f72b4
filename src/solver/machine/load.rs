//! One step of a machine as clauses in a kernel.

use super::parts::Machine;
use crate::solver::circuit::Wire;
use crate::solver::kernel::{Kernel, Lit};

/// The literals of the wires that were asked for.
#[derive(Default)]
pub struct Loaded {
    literals: Vec<Option<Lit>>,
    /// A gate with one user needs no literal of its own.
    users: Vec<u8>,
    inputs: usize,
}

impl Loaded {
    /// `inputs` has a literal for each input of the machine.
    pub fn new(machine: &Machine, inputs: impl IntoIterator<Item = Lit>) -> Self {
        let mut loaded = Self::default();
        loaded.grow(machine, inputs);
        loaded
    }

    /// Takes in what the machine has gained. `inputs` has a literal for each new input.
    pub fn grow(&mut self, machine: &Machine, inputs: impl IntoIterator<Item = Lit>) {
        let (circuit, old) = (&machine.circuit, self.users.len());
        self.literals.resize(circuit.size(), None);
        self.users.resize(circuit.size(), 0);
        self.literals[Wire::TRUE.gate()] = Some(Lit::TRUE);
        for ((wire, _), literal) in machine.inputs[self.inputs..].iter().zip(inputs) {
            self.literals[wire.gate()] = Some(literal);
        }
        self.inputs = machine.inputs.len();
        for operand in (old..circuit.size()).filter_map(|gate| circuit.operands(gate)).flatten() {
            self.users[operand.gate()] = self.users[operand.gate()].saturating_add(1);
        }
    }

    /// Makes the wire true in every model.
    pub fn require(&mut self, machine: &Machine, kernel: &mut Kernel, wire: Wire) {
        let mut pending = vec![wire];
        while let Some(wire) = pending.pop() {
            for conjunct in self.conjuncts(machine, wire) {
                if conjunct != wire {
                    pending.push(conjunct);
                    continue;
                }
                let cases = self.conjuncts(machine, !wire);
                let clause = Vec::from_iter(
                    cases.into_iter().map(|case| !self.literal(machine, kernel, case)),
                );
                kernel.add(&clause);
            }
        }
    }

    /// A literal that equals the wire. A new one ends the life of the kernel's model.
    pub fn literal(&mut self, machine: &Machine, kernel: &mut Kernel, wire: Wire) -> Lit {
        let literal = self.literals[wire.gate()].unwrap_or_else(|| {
            let parts = self.conjuncts(machine, wire.being(!wire.is_inverted())).into_iter();
            let load = |part| {
                stacker::maybe_grow(64 << 10, 1 << 20, || self.literal(machine, kernel, part))
            };
            let parts = Vec::from_iter(parts.map(load));
            kernel.all(&parts)
        });
        self.literals[wire.gate()] = Some(literal);
        literal.being(!wire.is_inverted())
    }

    /// The literal of a wire that has been asked for.
    pub fn known(&self, wire: Wire) -> Option<Lit> {
        Some(self.literals[wire.gate()]?.being(!wire.is_inverted()))
    }

    fn conjuncts(&self, machine: &Machine, top: Wire) -> Vec<Wire> {
        let (mut found, mut next) = (vec![top], 0);
        while let Some(&wire) = found.get(next) {
            let is_private =
                wire == top || self.users[wire.gate()] == 1 && self.known(wire).is_none();
            match machine.circuit.operands(wire.gate()) {
                Some([a, b]) if is_private && !wire.is_inverted() => {
                    found[next] = a;
                    found.push(b);
                }
                _ => next += 1,
            }
        }
        found
    }
}
