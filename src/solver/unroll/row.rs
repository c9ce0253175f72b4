//! One node's wires, cell by cell, and their conjunction or disjunction over any span.

use super::grid::Span;
use crate::logic::Step;
use crate::solver::circuit::{Circuit, Wire};

/// Conditions that suffice for a node to hold in a span. For a single step the two are one.
#[derive(Clone, Copy)]
pub struct Holds {
    pub throughout: Wire,
    pub somewhere: Wire,
}

impl Holds {
    pub const NEVER: Self = Self::uniformly(Wire::FALSE);

    pub const fn uniformly(wire: Wire) -> Self {
        Self { throughout: wire, somewhere: wire }
    }

    pub fn and(self, other: Self, circuit: &mut Circuit) -> Self {
        let ours = circuit.and(self.somewhere, other.throughout);
        let theirs = circuit.and(self.throughout, other.somewhere);
        Self {
            throughout: circuit.and(self.throughout, other.throughout),
            somewhere: circuit.or(ours, theirs),
        }
    }

    pub fn or(self, other: Self, circuit: &mut Circuit) -> Self {
        Self {
            throughout: circuit.or(self.throughout, other.throughout),
            somewhere: circuit.or(self.somewhere, other.somewhere),
        }
    }
}

#[derive(Default)]
pub struct Row {
    borders: Vec<Step>,
    throughout: Windows,
    /// Inverted, so that a disjunction is a conjunction too.
    nowhere: Windows,
}

impl Row {
    pub fn new(borders: Vec<Step>, cells: &[Holds]) -> Self {
        let throughout = Windows::new(cells.iter().map(|holds| holds.throughout).collect());
        let nowhere = Windows::new(cells.iter().map(|holds| !holds.somewhere).collect());
        Self { borders, throughout, nowhere }
    }

    fn cell(&self, step: Step) -> usize {
        // Most rows have a cell for every step.
        let guess = (step - self.borders[0]) as usize;
        match self.borders.get(guess) {
            Some(&border) if border == step => guess,
            _ => self.borders.partition_point(|&border| border <= step) - 1,
        }
    }

    pub fn throughout(&mut self, (lo, hi): Span, circuit: &mut Circuit) -> Wire {
        if hi < 0 {
            return Wire::TRUE;
        }
        self.throughout.all(self.cell(lo.max(0)), self.cell(hi), circuit)
    }

    pub fn somewhere(&mut self, (lo, hi): Span, circuit: &mut Circuit) -> Wire {
        let lo = lo.max(0);
        if hi < lo {
            return Wire::FALSE;
        }
        let (first, last) = (self.cell(lo), self.cell(hi));
        let (mut inner, mut found) = (first..last + 1, Wire::FALSE);
        // A cell that sticks out of the span only counts if the node holds in all of it.
        if self.borders[first] < lo {
            found = self.throughout.wires[first];
            inner.start += 1;
        }
        if self.borders[last + 1] > hi + 1 {
            found = circuit.or(found, self.throughout.wires[last]);
            inner.end -= 1;
        }
        if inner.is_empty() {
            return found;
        }
        let within = !self.nowhere.all(inner.start, inner.end - 1, circuit);
        circuit.or(found, within)
    }

    pub fn holds(&mut self, span: Span, circuit: &mut Circuit) -> Holds {
        Holds {
            throughout: self.throughout(span, circuit),
            somewhere: self.somewhere(span, circuit),
        }
    }
}

/// Conjunctions of neighbouring wires that share their gates.
///
/// A window is split at the index in it that is divisible by the highest power of two. Both halves
/// are chains that grow outwards from there, so a sliding window costs a few gates a position,
/// whatever its width.
#[derive(Default)]
struct Windows {
    wires: Vec<Wire>,
    /// For each power of two and each index, the conjunction from there to its splitting point.
    chains: Vec<Vec<Option<Wire>>>,
}

impl Windows {
    fn new(wires: Vec<Wire>) -> Self {
        Self { wires, chains: Vec::new() }
    }

    fn all(&mut self, first: usize, last: usize, circuit: &mut Circuit) -> Wire {
        if last - first < 2 {
            return circuit.and(self.wires[first], self.wires[last]);
        }
        let level = (first ^ last).ilog2() as usize;
        let middle = last >> level << level;
        let left = self.chain(level, first..middle, circuit);
        let right = self.chain(level, (middle..last + 1).rev(), circuit);
        circuit.and(left, right)
    }

    /// The conjunction of `indices`, which run from an end of a window towards its split.
    fn chain(
        &mut self,
        level: usize,
        indices: impl Iterator<Item = usize>,
        circuit: &mut Circuit,
    ) -> Wire {
        self.chains.resize(self.chains.len().max(level + 1), Vec::new());
        let chain = &mut self.chains[level];
        chain.resize(self.wires.len(), None);
        let (mut wire, mut missing) = (Wire::TRUE, Vec::new());
        for index in indices {
            if let Some(known) = chain[index] {
                wire = known;
                break;
            }
            missing.push(index);
        }
        for index in missing.into_iter().rev() {
            wire = circuit.and(wire, self.wires[index]);
            chain[index] = Some(wire);
        }
        wire
    }
}
