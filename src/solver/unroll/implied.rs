//! What a limit that is kept up implies for an atom that reads other steps. A refutation could not
//! otherwise see this inside a wide cell.
//!
//! Bounds on signals bound a sum of their values, and a limit on the change over a short stride
//! limits the change over any multiple of it.

use std::collections::BTreeMap;

use dashu_base::Signed;

use super::build::Input;
use super::clauses::Clauses;
use super::grid::Span;
use crate::logic::{Rational, Read, Step, Var};
use crate::solver::circuit::Wire;
use crate::solver::normal::{Atoms, Cut, Literal};
use crate::solver::{Budget, Undecided};

/// The inputs of one form, sorted by cell and cut.
type Series<'a> = Vec<&'a Input>;

/// The negations of some wires that together suffice for something.
type Premises = Vec<Wire>;

struct Limits<'a> {
    atoms: &'a Atoms,
    /// For each signal, the forms that are its value at some offset.
    values: BTreeMap<&'a Var, BTreeMap<Step, Series<'a>>>,
    /// For each signal, the forms that are its drop between two offsets.
    drops: BTreeMap<&'a Var, BTreeMap<Span, Series<'a>>>,
}

pub fn add(
    atoms: &Atoms,
    inputs: &[Input],
    clauses: &mut Clauses,
    budget: &Budget,
) -> Result<(), Undecided> {
    let inputs = inputs.iter().filter(|input| atoms.relates_steps[input.component]);
    let limits = Limits::new(atoms, inputs.clone());
    for target in inputs {
        for above in [false, true] {
            budget.check_holding(clauses.bytes())?;
            let goal = [target.throughout(above)];
            for premises in
                [limits.by_values(target, above), limits.by_drops(target, above)].concat()
            {
                clauses.add(&[&premises[..], &goal].concat());
            }
        }
    }
    Ok(())
}

impl<'a> Limits<'a> {
    fn new(atoms: &'a Atoms, inputs: impl Iterator<Item = &'a Input>) -> Self {
        let mut this = Self { atoms, values: BTreeMap::new(), drops: BTreeMap::new() };
        for input in inputs {
            if let [(read, _)] = atoms.form(input.literal).sum[..] {
                let Read { var, offset } = &atoms.reads[read];
                this.values.entry(var).or_default().entry(*offset).or_default().push(input);
            } else if let Some([from, to]) = atoms.drop(input.literal) {
                let strides = this.drops.entry(&from.var).or_default();
                strides.entry((from.offset, to.offset)).or_default().push(input);
            }
        }
        this
    }

    fn by_drops(&self, target: &Input, above: bool) -> Vec<Premises> {
        let ((lo, hi), cut) = (target.cell, self.atoms.cut(target.literal));
        // A read before step 0 is of step 0, which breaks the sum.
        let Some([from, to]) = self.atoms.drop(target.literal).filter(|[r, _]| lo + r.offset >= 0)
        else {
            return Vec::new();
        };
        let length = to.offset - from.offset;
        let strides = self.drops[&from.var].iter().filter(|&(&(first, last), _)| {
            length % (last - first) == 0 && (first, last) != (from.offset, to.offset)
        });
        let kept = strides.filter_map(|(&(first, last), series)| {
            let each = Cut { value: &cut.value / Rational::from(length / (last - first)), ..*cut };
            self.kept(series, (lo + from.offset - first, hi + to.offset - last), above, &each)
        });
        kept.collect()
    }

    /// Longer sums have too many ways to share their bound out.
    fn by_values(&self, target: &Input, above: bool) -> Vec<Premises> {
        let (cell, cut) = (target.cell, self.atoms.cut(target.literal));
        let ((first, k), (second, m)) = match &self.atoms.form(target.literal).sum[..] {
            [(only, _)] => return self.bounded(*only, cell, above, cut, Some(target)),
            [first, second] => (first, second),
            _ => return Vec::new(),
        };
        let mut found = Vec::new();
        // A form's first coefficient is positive.
        for bound in self.bounds(*first, above) {
            let inclusive = if bound.inclusive == above { !above } else { cut.inclusive };
            let value = (&cut.value - k * &bound.value) / m;
            let rest = Cut { value, inclusive: inclusive != m.is_negative() };
            for theirs in self.bounded(*second, cell, above != m.is_negative(), &rest, None) {
                let ours = self.bounded(*first, cell, above, &bound, None);
                found.extend(ours.into_iter().map(|ours| [ours, theirs.clone()].concat()));
            }
        }
        found
    }

    fn value_series(&self, read: usize) -> impl Iterator<Item = (&Step, &Series<'a>)> {
        self.values.get(&self.atoms.reads[read].var).into_iter().flatten()
    }

    fn declared(&self, read: usize, above: bool) -> Option<Cut> {
        let (lo, hi) = self.atoms.reads[read].var.bounds()?;
        Some(Cut { value: if above { lo } else { hi }, inclusive: !above })
    }

    /// The cuts that a read may be known to stay on this side of.
    fn bounds(&self, read: usize, above: bool) -> impl Iterator<Item = Cut> {
        let forms = self.value_series(read).map(|(_, series)| series[0].literal);
        let literals = forms.flat_map(move |form| {
            let cuts = 0..self.atoms.form(form).cuts.len() as u32;
            cuts.map(move |cut| Literal { cut, above, ..form })
        });
        literals.map(|literal| self.atoms.tight_cut(literal)).chain(self.declared(read, above))
    }

    /// The ways to know that a read is on this side of the cut at each step of the cell.
    fn bounded(
        &self,
        read: usize,
        (lo, hi): Span,
        above: bool,
        cut: &Cut,
        except: Option<&Input>,
    ) -> Vec<Premises> {
        if self.declared(read, above).is_some_and(|end| is_within(&end, above, cut)) {
            return vec![Vec::new()];
        }
        let is_other =
            |series: &Series| except.is_none_or(|e| e.literal.form != series[0].literal.form);
        let kept = self.value_series(read).filter(|(_, series)| is_other(series));
        let kept = kept.filter_map(|(offset, series)| {
            let shift = self.atoms.reads[read].offset - offset;
            self.kept(series, (lo + shift, hi + shift), above, cut)
        });
        kept.collect()
    }

    /// That the form stays on this side of the cut, by the loosest limit in each cell of the span.
    fn kept(&self, series: &Series, span: Span, above: bool, cut: &Cut) -> Option<Premises> {
        let (mut next, mut premises) = (span.0, Vec::new());
        let later = &series[series.partition_point(|input| input.cell.1 < next)..];
        let mut cells = later.chunk_by(|a, b| a.cell == b.cell);
        while next <= span.1 {
            let cell = cells.next().filter(|cell| cell[0].cell.0 <= next)?;
            let mut sufficient = cell.iter().filter(|input| {
                is_within(&self.atoms.tight_cut(Literal { above, ..input.literal }), above, cut)
            });
            let loosest = if above { sufficient.next() } else { sufficient.next_back() }?;
            premises.push(!loosest.throughout(above));
            next = loosest.cell.1 + 1;
        }
        Some(premises)
    }
}

/// Whether all that is on this side of `limit` is on the same side of `cut`.
fn is_within(limit: &Cut, above: bool, cut: &Cut) -> bool {
    if above { limit >= cut } else { limit <= cut }
}
