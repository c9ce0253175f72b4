//! Atoms at given steps, over variables for each signal and cell.
//!
//! This is what lets an atom relate several steps, or read a parameter. A real signal that such an
//! atom constrains is a straight line in each cell, so that a few cells can hold a long ramp. A
//! bound on straight lines holds along a stretch if it holds at both ends.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::build::{Aim, Input, Unrolled};
use crate::logic::{Rational, Read, Step, Var};
use crate::signal::{Signal, Track};
use crate::solver::budget::BYTES_PER_CHANGE;
use crate::solver::circuit::Wire;
use crate::solver::normal::{Atoms, Collector, Cut, Literal};
use crate::solver::theory::{Values, tidy};
use crate::solver::{Budget, Undecided};

const BYTES_PER_FACT: usize = 1000;

/// One variable of the encoding: a value of a signal in the cell that begins at `start`.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Point {
    pub var: Var,
    pub start: Step,
    pub moment: Moment,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Moment {
    Start,
    /// Where its line leads after the cell's steps, which are this many.
    After(Step),
    Least,
    Greatest,
}

impl Point {
    pub fn at(var: &Var, step: Step) -> Self {
        Self { var: var.clone(), start: step, moment: Moment::Start }
    }
}

/// A literal, or its truth where the declarations settle that.
pub type Atom = Result<Literal, bool>;

pub struct Instances {
    points: IndexSet<Point, FxBuildHasher>,
    /// The offset of each read is the number of a point.
    pub atoms: Atoms,
    /// Each literal holds if its wire is true.
    pub facts: Vec<(Wire, Literal)>,
    /// Wires that would ask for what no values can give.
    pub impossible: Vec<Wire>,
}

pub struct Builder<'a> {
    pub source: &'a Atoms,
    unrolled: &'a Unrolled,
    points: IndexSet<Point, FxBuildHasher>,
    atoms: Collector,
    facts: Vec<(Wire, Literal)>,
    impossible: Vec<Wire>,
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
        let (mut signal, mut changes) = (Signal::default(), 0usize);
        for points in in_order.chunk_by(|a, b| a.0.var == b.0.var) {
            let mut track = Track::constant(points[0].1.clone());
            for cell in points.chunk_by(|a, b| a.0.start == b.0.start) {
                let ((first, from), (last, to)) = (cell[0], cell[cell.len() - 1]);
                let length = match last.moment {
                    Moment::After(length) if from != to => length,
                    _ => 1,
                };
                changes = changes.saturating_add(length as usize);
                budget.check_holding(changes.saturating_mul(BYTES_PER_CHANGE))?;
                let slope = (to - from) / Rational::from(length);
                (0..length).for_each(|step| {
                    track.set_from(first.start + step, from + &slope * Rational::from(step))
                });
            }
            signal.insert(points[0].0.var.clone(), track);
        }
        Ok(signal)
    }
}

impl Builder<'_> {
    /// That the sum is below the cut.
    pub fn atom(&mut self, terms: impl IntoIterator<Item = (Point, Rational)>, cut: Cut) -> Atom {
        let mut sum: BTreeMap<Read, Rational> = BTreeMap::new();
        for (point, coefficient) in terms {
            let (var, offset) = (point.var.clone(), self.points.insert_full(point).0 as Step);
            *sum.entry(Read { var, offset }).or_default() += coefficient;
        }
        self.atoms.below(&Vec::from_iter(sum.iter().filter(|(_, k)| !k.is_zero())), cut)
    }

    pub fn state(&mut self, condition: Wire, below: Atom, above: bool) {
        match below {
            Ok(literal) => self.facts.push((condition, if above { !literal } else { literal })),
            Err(is_below) if is_below == above => self.impossible.push(condition),
            Err(_) => {}
        }
    }

    fn instantiate(&mut self, input: &Input) {
        for now in self.corners(input) {
            let mut terms = Vec::new();
            for (read, coefficient) in &self.source.form(input.literal).sum {
                let shares = self.value(&self.source.reads[*read], now, input.component);
                terms.extend(shares.into_iter().map(|(point, share)| (point, share * coefficient)));
            }
            let atom = self.atom(terms, self.source.cut(input.literal).clone());
            for above in [false, true] {
                self.state(input.throughout(above), atom, above);
            }
        }
    }

    /// A read's value at step `now`, as shares of points.
    fn value(
        &self,
        Read { var, offset }: &Read,
        now: Step,
        component: usize,
    ) -> Vec<(Point, Rational)> {
        let is_fixed = var.fixed || self.unrolled.is_constant;
        let step = if is_fixed { 0 } else { (now + offset).max(0) };
        if is_fixed || self.unrolled.is_exact || self.unrolled.aim == Aim::Refutation {
            return vec![(Point::at(var, step), Rational::ONE)];
        }
        let borders = &self.unrolled.borders[component];
        let next = borders.partition_point(|&border| border <= step);
        let (start, length) = (borders[next - 1], borders[next] - borders[next - 1]);
        if step == start || var.is_integral() || !self.source.relates_steps[component] {
            return vec![(Point::at(var, start), Rational::ONE)];
        }
        let gone = Rational::from(step - start) / Rational::from(length);
        let after = Point { var: var.clone(), start, moment: Moment::After(length) };
        vec![(Point::at(var, start), Rational::ONE - &gone), (after, gone)]
    }

    /// The ends of each stretch of an input's cell in which all its reads stay in their cells.
    fn corners(&self, input: &Input) -> Vec<Step> {
        let ((lo, hi), borders) = (input.cell, &self.unrolled.borders[input.component]);
        if input.is_uniform() {
            return vec![lo];
        }
        let mut steps = vec![lo, hi];
        for (read, _) in &self.source.form(input.literal).sum {
            let offset = self.source.reads[*read].offset;
            let later = &borders[borders.partition_point(|&border| border <= lo + offset)..];
            let starts = later.iter().map(|border| border - offset).take_while(|&step| step <= hi);
            steps.extend(starts.flat_map(|start| [start - 1, start]));
        }
        steps.sort_unstable();
        steps.dedup();
        steps
    }
}
