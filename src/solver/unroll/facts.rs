//! States what a circuit's inputs say of the values of signals.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::build::{Aim, Input, Unrolled};
use crate::logic::{Rational, Read, Step, Var};
use crate::solver::circuit::Wire;
use crate::solver::normal::{Atoms, Collector, Cut, Literal};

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

pub struct Builder<'a> {
    pub source: &'a Atoms,
    pub unrolled: &'a Unrolled,
    pub points: IndexSet<Point, FxBuildHasher>,
    pub atoms: Collector,
    pub facts: Vec<(Wire, Literal)>,
    pub impossible: Vec<Wire>,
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

    pub fn instantiate(&mut self, input: &Input) {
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
