//! Atoms at given steps, over one variable for each signal and cell.
//!
//! This is what lets an atom relate several steps, or read a parameter.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::unroll::{Aim, Input, Unrolled};
use crate::logic::{Rational, Read, Step};
use crate::signal::{Signal, Track};
use crate::solver::normal::{Atoms, Form, Literal};
use crate::solver::theory::{Values, tidy};
use crate::solver::{Budget, Undecided};

pub struct Instances {
    /// A read's offset is here the step from which its value holds. Each form has one cut.
    pub atoms: Atoms,
    /// For each input, its side below the cut at each stretch of its cell. None if it is opaque.
    pub of_input: Vec<Vec<Literal>>,
}

impl Instances {
    pub fn new(source: &Atoms, unrolled: &Unrolled, budget: &Budget) -> Result<Self, Undecided> {
        let mut reads: IndexSet<Read, FxBuildHasher> = IndexSet::default();
        let (mut forms, mut of_input) = (Vec::new(), Vec::new());
        for input in &unrolled.inputs {
            budget.check()?;
            let borders = &unrolled.borders[input.component];
            let start_of = |read: &Read, now: Step| match (now + read.offset).max(0) {
                _ if read.var.fixed => 0,
                step if unrolled.is_exact || unrolled.aim == Aim::Refutation => step,
                step => borders[borders.partition_point(|&border| border <= step) - 1],
            };
            let mut instances = Vec::new();
            for now in stretches(source, input, borders, unrolled.aim) {
                let mut sum: BTreeMap<usize, Rational> = BTreeMap::new();
                for (read, coefficient) in &source.form(input.literal).sum {
                    let read = &source.reads[*read];
                    let instance = Read { var: read.var.clone(), offset: start_of(read, now) };
                    *sum.entry(reads.insert_full(instance).0).or_default() += coefficient;
                }
                instances.push(Literal { form: forms.len() as u32, above: false, cut: 0 });
                forms.push(Form {
                    sum: sum
                        .into_iter()
                        .filter(|(_, coefficient)| !coefficient.is_zero())
                        .collect(),
                    cuts: vec![source.cut(input.literal).clone()],
                    component: 0,
                });
            }
            of_input.push(instances);
        }
        let atoms = Atoms {
            reads: reads.into_iter().collect(),
            forms,
            linked: vec![true],
            are_local: false,
        };
        Ok(Self { atoms, of_input })
    }

    /// A signal from values that satisfy the literals.
    pub fn signal(&self, literals: &[Literal], mut values: Values) -> Signal {
        // The first pass frees room for the second.
        (0..2).for_each(|_| tidy(&self.atoms, literals, &mut values));
        let mut in_order: Vec<_> =
            values.into_iter().map(|(read, v)| (&self.atoms.reads[read], v)).collect();
        in_order.sort();
        let mut signal = Signal::default();
        for changes in in_order.chunk_by(|a, b| a.0.var == b.0.var) {
            let mut track = Track::constant(changes[0].1.clone());
            changes.iter().for_each(|(read, value)| track.set_from(read.offset, value.clone()));
            signal.insert(changes[0].0.var.clone(), track);
        }
        signal
    }
}

/// The steps of an input's cell at which it starts to read other variables.
fn stretches(atoms: &Atoms, input: &Input, borders: &[Step], aim: Aim) -> Vec<Step> {
    let (lo, hi) = input.cell;
    if aim == Aim::Refutation && lo < hi {
        return Vec::new();
    }
    let mut steps = vec![lo];
    for (read, _) in &atoms.form(input.literal).sum {
        let offset = atoms.reads[*read].offset;
        let later = &borders[borders.partition_point(|&border| border <= lo + offset)..];
        steps.extend(later.iter().map(|border| border - offset).take_while(|&step| step <= hi));
    }
    steps.sort_unstable();
    steps.dedup();
    steps
}
