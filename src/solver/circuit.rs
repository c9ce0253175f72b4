//! A circuit of two-input and-gates and inverters, in which equal gates are shared.

use std::ops::Not;

use rustc_hash::{FxHashMap, FxHashSet};

/// A gate's output, or its inverse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Wire(u32);

impl Wire {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);

    pub fn gate(self) -> usize {
        self.0 as usize / 2
    }

    pub fn is_inverted(self) -> bool {
        self.0 & 1 == 1
    }

    /// Itself or its inverse.
    pub fn being(self, truth: bool) -> Self {
        if truth { self } else { !self }
    }

    /// A dense number for the gate and the polarity.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Not for Wire {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

#[derive(Clone)]
pub struct Circuit {
    /// Each gate's operands, which come before it. An input has `TRUE` for both.
    gates: Vec<[Wire; 2]>,
    known: FxHashMap<[Wire; 2], Wire>,
}

impl Circuit {
    pub fn new() -> Self {
        Self { gates: vec![[Wire::TRUE; 2]], known: FxHashMap::default() }
    }

    pub fn size(&self) -> usize {
        self.gates.len()
    }

    /// Frees what only building needs.
    pub fn seal(&mut self) {
        self.known = FxHashMap::default();
    }

    pub fn input(&mut self) -> Wire {
        self.gates.push([Wire::TRUE; 2]);
        Wire(2 * (self.gates.len() as u32 - 1))
    }

    pub fn and(&mut self, a: Wire, b: Wire) -> Wire {
        let operands @ [first, second] = [a.min(b), a.max(b)];
        if first == Wire::TRUE || first == second {
            return second;
        }
        if first == Wire::FALSE || first == !second {
            return Wire::FALSE;
        }
        *self.known.entry(operands).or_insert_with(|| {
            self.gates.push(operands);
            Wire(2 * (self.gates.len() as u32 - 1))
        })
    }

    pub fn or(&mut self, a: Wire, b: Wire) -> Wire {
        !self.and(!a, !b)
    }

    pub fn all(&mut self, wires: impl IntoIterator<Item = Wire>) -> Wire {
        wires.into_iter().fold(Wire::TRUE, |all, wire| self.and(all, wire))
    }

    pub fn any(&mut self, wires: impl IntoIterator<Item = Wire>) -> Wire {
        !self.all(wires.into_iter().map(|wire| !wire))
    }

    pub fn select(&mut self, condition: Wire, then: Wire, otherwise: Wire) -> Wire {
        let cases = [self.or(!condition, then), self.or(condition, otherwise)];
        self.all(cases)
    }

    pub fn same(&mut self, a: Wire, b: Wire) -> Wire {
        self.select(a, b, !b)
    }

    /// At most so many wires that are all true just if this one is.
    pub fn conjuncts(&self, wire: Wire, most: usize) -> Vec<Wire> {
        let (mut found, mut next) = (vec![wire], 0);
        while let Some(&wire) = found.get(next).filter(|_| found.len() < most) {
            match self.operands(wire.gate()).filter(|_| !wire.is_inverted()) {
                Some(operands) => _ = found.splice(next..=next, operands),
                None => next += 1,
            }
        }
        found
    }

    /// The inputs that a wire depends on.
    pub fn support(&self, wire: Wire) -> Vec<Wire> {
        let (mut pending, mut seen, mut inputs) = (vec![wire], FxHashSet::default(), Vec::new());
        while let Some(wire) = pending.pop() {
            match self.operands(wire.gate()) {
                _ if wire.gate() == Wire::TRUE.gate() || !seen.insert(wire.gate()) => {}
                Some(operands) => pending.extend(operands),
                None => inputs.push(wire),
            }
        }
        inputs
    }

    /// None for an input or a constant.
    pub fn operands(&self, gate: usize) -> Option<[Wire; 2]> {
        Some(self.gates[gate]).filter(|operands| operands[0] != Wire::TRUE)
    }

    /// Marks, by `Wire::index`, wires that are true under these inputs and suffice for the goals.
    ///
    /// The other inputs do not matter, so a witness is free there and no theory need check them.
    pub fn justify(&self, goals: &[Wire], input: impl Fn(usize) -> bool) -> Vec<bool> {
        let mut outputs = vec![true; self.size()];
        let is_true = |outputs: &[bool], wire: Wire| outputs[wire.gate()] != wire.is_inverted();
        for gate in 1..self.size() {
            outputs[gate] = match self.operands(gate) {
                Some(operands) => operands.iter().all(|&wire| is_true(&outputs, wire)),
                None => input(gate),
            };
        }
        let (mut needed, mut pending) = (vec![false; 2 * self.size()], goals.to_vec());
        while let Some(wire) = pending.pop() {
            if std::mem::replace(&mut needed[wire.index()], true) {
                continue;
            }
            match self.operands(wire.gate()) {
                Some([a, b]) if wire.is_inverted() => {
                    let takes_first = is_true(&outputs, !a) && !needed[(!b).index()];
                    pending.push(if takes_first { !a } else { !b });
                }
                operands => pending.extend(operands.into_iter().flatten()),
            }
        }
        needed
    }
}
