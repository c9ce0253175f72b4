//! The wires of atoms. Signals with few values become bits, and the others numbers.

use rustc_hash::FxHashMap;

use super::parts::{Coded, Machine, Number, Source};
use crate::logic::{Read, Sort, Step, Var};
use crate::solver::circuit::Wire;
use crate::solver::kernel::{Bound, Q};
use crate::solver::normal::{Atoms, Literal};

const MOST_CODED_INTEGERS: Step = 16;
const MOST_CODED_NAMES: Step = 256;
/// The most combinations of values that an atom over bits is written out for.
const MOST_CASES: Step = 4096;
/// A value from longer ago is not remembered.
pub const LONGEST_MEMORY: Step = 32;

pub struct Signals<'a> {
    atoms: &'a Atoms,
    /// For each component.
    is_coded: Vec<bool>,
    /// Whether a value that is too old to remember is free, or the signal must never change.
    is_lenient: bool,
    /// The parameters that are part of the first state.
    designed: Vec<Var>,
    bits: FxHashMap<(Var, Step), Vec<Wire>>,
    numbers: FxHashMap<(Var, Step), usize>,
}

impl<'a> Signals<'a> {
    pub fn new(atoms: &'a Atoms, is_lenient: bool, is_designed: &dyn Fn(&Var) -> bool) -> Self {
        let designed =
            Vec::from_iter(atoms.reads.iter().map(|read| read.var.clone()).filter(is_designed));
        let mut is_coded = vec![true; atoms.linked.len()];
        for form in &atoms.forms {
            let mut reads = form.sum.iter().map(|(read, _)| &atoms.reads[*read]);
            let cases = reads.try_fold(1, |cases: Step, read| {
                Some(cases * values(&read.var)?)
                    .filter(|&cases| cases <= MOST_CASES && !is_designed(&read.var))
            });
            is_coded[form.component] &= cases.is_some();
        }
        Self {
            atoms,
            is_coded,
            is_lenient,
            designed,
            bits: FxHashMap::default(),
            numbers: FxHashMap::default(),
        }
    }

    pub fn wire(&mut self, machine: &mut Machine, literal: Literal) -> Wire {
        let (atoms, cut) = (self.atoms, self.atoms.cut(literal));
        let terms =
            atoms.form(literal).sum.iter().map(|(read, k)| (&atoms.reads[*read], Q::from(k)));
        let below = if self.is_coded[atoms.component(literal)] {
            let terms = terms.map(|(Read { var, offset }, factor)| {
                (
                    self.bits(machine, var, -offset),
                    Q::from(&var.bounds().unwrap_or_default().0),
                    factor,
                )
            });
            at_most(&Vec::from_iter(terms), &Q::from(&cut.value), machine)
        } else {
            // Until there are enough steps to look back on, a read stops at step 0.
            let ages =
                terms.clone().map(|(read, _)| -read.offset).filter(|&age| age <= LONGEST_MEMORY);
            let (mut atom, mut is_late_enough) = (Wire::FALSE, Wire::TRUE);
            for time in 0..=ages.max().unwrap_or(0) {
                let reads = terms.clone().map(|(Read { var, offset }, factor)| {
                    let age = if -offset > LONGEST_MEMORY { -offset } else { time.min(-offset) };
                    (self.number(machine, var, age), factor)
                });
                let bound = Bound::new(reads, Q::from(&cut.value), !cut.inclusive);
                is_late_enough =
                    if time == 0 { Wire::TRUE } else { machine.previous(is_late_enough) };
                let now = machine.atom(bound);
                atom = machine.circuit.select(is_late_enough, now, atom);
            }
            atom
        };
        below.being(!literal.above)
    }

    fn bits(&mut self, machine: &mut Machine, var: &Var, age: Step) -> Vec<Wire> {
        if let Some(known) = self.bits.get(&(var.clone(), age)) {
            return known.clone();
        }
        let is_forgotten = age > LONGEST_MEMORY;
        machine.is_exact &= !is_forgotten;
        let bits = if age == 0 || is_forgotten && self.is_lenient {
            let bits =
                Vec::from_iter((1..values(var).unwrap_or(1)).map(|_| machine.input(Source::Free)));
            for pair in bits.windows(2) {
                machine.laws.push(machine.circuit.or(pair[0], !pair[1]));
            }
            machine
                .coded
                .extend((age == 0).then(|| Coded { var: var.clone(), bits: bits.clone() }));
            bits
        } else if is_forgotten {
            self.bits(machine, var, 0)
        } else {
            let (now, later) = (self.bits(machine, var, 0), self.bits(machine, var, age - 1));
            let (first, kept) =
                (machine.first(), Vec::from_iter(later.iter().map(|&bit| machine.previous(bit))));
            machine
                .invariants
                .extend(kept.windows(2).map(|pair| machine.circuit.or(pair[0], !pair[1])));
            let earlier = now.into_iter().zip(later).map(|(now, later)| {
                let remembered = machine.previous(later);
                machine.circuit.select(first, now, remembered)
            });
            earlier.collect()
        };
        self.bits.insert((var.clone(), age), bits.clone());
        if age == 0 && var.fixed || is_forgotten && !self.is_lenient {
            for (now, before) in bits.iter().zip(self.bits(machine, var, 1)) {
                machine.laws.push(machine.circuit.same(*now, before));
            }
        }
        bits
    }

    fn number(&mut self, machine: &mut Machine, var: &Var, age: Step) -> usize {
        if let Some(&known) = self.numbers.get(&(var.clone(), age)) {
            return known;
        }
        let is_forgotten = age > LONGEST_MEMORY;
        machine.is_exact &= !is_forgotten;
        let number = if is_forgotten && !self.is_lenient {
            self.number(machine, var, 0)
        } else {
            let source = (age > 0 && !is_forgotten).then(|| self.number(machine, var, age - 1));
            let source = source.or(self.designed.contains(var).then_some(machine.numbers.len()));
            machine.numbers.push(Number { var: var.clone(), source });
            let number = machine.numbers.len() - 1;
            if let Some((lo, hi)) = var.bounds() {
                let range =
                    [Bound::at_least(number, &Q::from(&lo)), Bound::at_most(number, Q::from(&hi))];
                let range = range.map(|bound| machine.atom(bound));
                machine.laws.extend(range);
            }
            number
        };
        self.numbers.insert((var.clone(), age), number);
        if age == 0 && var.fixed && !self.designed.contains(var) || is_forgotten && !self.is_lenient
        {
            let before = self.number(machine, var, 1);
            let (first, is_kept) = (machine.first(), machine.equal(number, before));
            machine.laws.push(machine.circuit.or(first, is_kept));
        }
        number
    }
}

/// How many values a signal has, if they are few.
fn values(var: &Var) -> Option<Step> {
    let (lo, hi) = var.bounds().filter(|_| var.is_integral())?;
    let most = if var.sort == Sort::Int { MOST_CODED_INTEGERS } else { MOST_CODED_NAMES };
    Some(Q::from(&(hi - lo)).to_steps().saturating_add(1)).filter(|&count| count <= most)
}

/// Each term is a signal's bits, its least value and its factor.
fn at_most(terms: &[(Vec<Wire>, Q, Q)], limit: &Q, machine: &mut Machine) -> Wire {
    let Some(((bits, least, factor), rest)) = terms.split_first() else {
        return Wire::TRUE.being(*limit >= Q::ZERO);
    };
    let mut cases = Vec::new();
    for index in 0..=bits.len() {
        // That the term is at least what it is at this value.
        let reaches = match factor.is_positive() {
            true => index.checked_sub(1).map_or(Wire::TRUE, |below| bits[below]),
            false => bits.get(index).map_or(Wire::TRUE, |&above| !above),
        };
        let left = limit - &(factor * &(least + &Q::from(index as Step)));
        cases.push((reaches, at_most(rest, &left, machine)));
    }
    if !factor.is_positive() {
        cases.reverse();
    }
    // A higher value that asks the same of the rest adds nothing.
    cases.dedup_by_key(|case| case.1);
    let cases =
        Vec::from_iter(cases.into_iter().map(|(reaches, rest)| machine.circuit.or(!reaches, rest)));
    machine.circuit.all(cases)
}
