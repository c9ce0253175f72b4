//! A circuit as clauses, in DIMACS numbering.
//!
//! Only the direction that a goal needs is stated, and a gate with a single user gets no variable.

use crate::solver::circuit::{Circuit, Wire};

/// About what a literal costs, here and in a solver.
const BYTES_PER_LITERAL: usize = 20;

pub struct Clauses {
    /// Each clause ends with a 0.
    literals: Vec<i32>,
    /// Each gate's variable, or 0.
    variables: Vec<i32>,
    pub count: i32,
}

impl Clauses {
    /// Clauses under which each goal's literal implies that the goal is true.
    pub(super) fn new(circuit: &Circuit, goals: &[Wire]) -> Self {
        let clauses = Self { literals: Vec::new(), variables: vec![0; circuit.size()], count: 0 };
        let mut writer = Writer {
            circuit,
            users: users(circuit, goals),
            clauses,
            defined: vec![false; 2 * circuit.size()],
            undefined: Vec::new(),
        };
        writer.clauses.add(&[Wire::TRUE]);
        for &goal in goals {
            writer.refer(goal);
        }
        while let Some(wire) = writer.undefined.pop() {
            writer.define(wire);
        }
        writer.clauses
    }

    pub fn push(&mut self, clause: [i32; 2]) {
        self.literals.extend(clause.into_iter().chain([0]));
    }

    pub fn add(&mut self, wires: &[Wire]) {
        for &wire in wires {
            let literal = self.literal(wire);
            self.literals.push(literal);
        }
        self.literals.push(0);
    }

    pub fn bytes(&self) -> usize {
        self.literals.len() * BYTES_PER_LITERAL
    }

    pub fn iter(&self) -> impl Iterator<Item = &[i32]> {
        self.literals.split_inclusive(|&literal| literal == 0).map(|c| &c[..c.len() - 1])
    }

    pub fn variable(&self, gate: usize) -> Option<i32> {
        Some(self.variables[gate]).filter(|&variable| variable != 0)
    }

    pub fn literal(&mut self, wire: Wire) -> i32 {
        let variable = &mut self.variables[wire.gate()];
        if *variable == 0 {
            self.count += 1;
            *variable = self.count;
        }
        if wire.is_inverted() { -*variable } else { *variable }
    }
}

/// How many users each gate has on the way to the goals, up to a few.
fn users(circuit: &Circuit, goals: &[Wire]) -> Vec<u8> {
    let mut users = vec![0u8; circuit.size()];
    goals.iter().for_each(|goal| users[goal.gate()] = 2);
    for gate in (0..circuit.size()).rev() {
        for operand in circuit.operands(gate).filter(|_| users[gate] > 0).into_iter().flatten() {
            users[operand.gate()] = users[operand.gate()].saturating_add(1);
        }
    }
    users
}

struct Writer<'a> {
    circuit: &'a Circuit,
    users: Vec<u8>,
    clauses: Clauses,
    defined: Vec<bool>,
    undefined: Vec<Wire>,
}

impl Writer<'_> {
    fn refer(&mut self, wire: Wire) -> i32 {
        let is_gate = self.circuit.operands(wire.gate()).is_some();
        if is_gate && !std::mem::replace(&mut self.defined[wire.index()], true) {
            self.undefined.push(wire);
        }
        self.clauses.literal(wire)
    }

    fn define(&mut self, wire: Wire) {
        let guard = -self.clauses.literal(wire);
        for conjunct in self.conjuncts(wire, wire) {
            self.clauses.literals.push(guard);
            for negated in self.conjuncts(!conjunct, wire) {
                let literal = self.refer(!negated);
                self.clauses.literals.push(literal);
            }
            self.clauses.literals.push(0);
        }
    }

    /// Opens up and-gates that only the gate being `defined` uses.
    fn conjuncts(&self, wire: Wire, defined: Wire) -> Vec<Wire> {
        let (mut found, mut next) = (vec![wire], 0);
        while let Some(&wire) = found.get(next) {
            let is_private = wire.gate() == defined.gate() || self.users[wire.gate()] == 1;
            match self.circuit.operands(wire.gate()) {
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
