//! Atoms at given steps, over variables for each signal and cell.
//!
//! This is what lets an atom relate several steps, or read a parameter. A real signal that such an
//! atom constrains is a straight line in each cell, so that a few cells can hold a long ramp. A
//! bound on straight lines holds along a stretch if it holds at both ends.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::build::{Aim, Unrolled};
use super::facts::{Builder, Moment, Point};
use crate::logic::{Rational, Read};
use crate::signal::{Piece, Signal, Track};
use crate::solver::circuit::Wire;
use crate::solver::normal::{Atoms, Collector, Literal};
use crate::solver::theory::{Values, tidy};
use crate::solver::{Budget, Undecided};

const BYTES_PER_FACT: usize = 1000;

pub struct Instances {
    points: IndexSet<Point, FxBuildHasher>,
    /// The offset of each read is the number of a point.
    pub atoms: Atoms,
    /// Each literal holds if its wire is true.
    pub facts: Vec<(Wire, Literal)>,
    /// Wires that would ask for what no values can give.
    pub impossible: Vec<Wire>,
}

impl Instances {
    pub fn new(source: &Atoms, unrolled: &Unrolled, budget: &Budget) -> Result<Self, Undecided> {
        let mut builder = Builder {
            source,
            unrolled,
            points: IndexSet::default(),
            atoms: Collector::default(),
            facts: Vec::new(),
            impossible: Vec::new(),
        };
        for input in &unrolled.inputs {
            budget.check_holding(builder.facts.len() * BYTES_PER_FACT)?;
            builder.instantiate(input);
            if unrolled.aim == Aim::Refutation && !input.is_uniform() {
                builder.envelope(input);
            }
        }
        let Builder { points, atoms, mut facts, impossible, .. } = builder;
        let (atoms, ranks) = atoms.finish();
        for (_, literal) in &mut facts {
            literal.cut = ranks[literal.form as usize][literal.cut as usize];
        }
        Ok(Self { points, atoms, facts, impossible })
    }

    pub fn point(&self, read: &Read) -> &Point {
        &self.points[read.offset as usize]
    }

    /// The literals of the facts whose wires are marked, by `Wire::index`.
    pub fn needed(&self, marks: &[bool]) -> Vec<Literal> {
        let is_needed = |wire: Wire| wire == Wire::TRUE || marks[wire.index()];
        self.facts.iter().filter(|(wire, _)| is_needed(*wire)).map(|fact| fact.1).collect()
    }

    /// A signal from values that satisfy the literals.
    pub fn signal(
        &self,
        literals: &[Literal],
        mut values: Values,
        budget: &Budget,
    ) -> Result<Signal, Undecided> {
        // The first pass frees room for the second.
        (0..2).for_each(|_| tidy(&self.atoms, literals, &mut values));
        let mut in_order: Vec<_> = values
            .iter()
            .map(|(read, value)| (self.point(&self.atoms.reads[*read]), value))
            .collect();
        in_order.sort();
        budget.check()?;
        let mut signal = Signal::default();
        for points in in_order.chunk_by(|a, b| a.0.var == b.0.var) {
            let mut track = Track::constant(points[0].1.clone());
            for cell in points.chunk_by(|a, b| a.0.start == b.0.start) {
                let ((first, from), (last, to)) = (cell[0], cell[cell.len() - 1]);
                let length = match last.moment {
                    Moment::After(length) if from != to => length,
                    _ => 1,
                };
                let slope = (to - from) / Rational::from(length);
                track.push(Piece { start: first.start, value: from.clone(), slope: slope.clone() });
                track.set_from(first.start + length - 1, to - slope);
            }
            signal.insert(points[0].0.var.clone(), track);
        }
        Ok(signal)
    }
}
