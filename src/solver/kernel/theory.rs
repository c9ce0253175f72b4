//! Literals that stand for bounds, and what they imply of each other.

use rustc_hash::FxHashMap;

use super::clauses::{Clauses, Reason};
use super::simplex::{Simplex, Value};
use super::{Bound, Kind, Lit, Q};

/// If true, the variable is at most the second limit; if false, at least the first.
struct Atom {
    variable: usize,
    limits: [Value; 2],
}

#[derive(Default)]
pub struct Arithmetic {
    pub simplex: Simplex,
    /// For each variable of the simplex.
    kinds: Vec<Kind>,
    pub whole: Vec<usize>,
    /// For each variable, the literals that are in clauses, by rising upper limit.
    ladders: Vec<Vec<Lit>>,
    sums: FxHashMap<Vec<(usize, Q)>, usize>,
    literals: FxHashMap<(usize, Value), Lit>,
    atoms: Vec<Option<Box<Atom>>>,
    /// The trail before this is known to the simplex.
    pub seen: usize,
}

impl Arithmetic {
    pub fn number(&mut self, kind: Kind) -> usize {
        let number = self.simplex.variable();
        self.whole.extend((kind == Kind::Whole).then_some(number));
        self.kinds.push(kind);
        self.ladders.push(Vec::new());
        number
    }

    pub fn literal(&mut self, bound: &Bound, fresh: impl FnOnce() -> Lit) -> Lit {
        let Some((_, first)) = bound.sum.first() else {
            return Lit::TRUE.being(bound.holds(|_| Q::ZERO));
        };
        let is_whole = |number: usize| self.kinds[number] != Kind::Real;
        let (is_upper, all_whole) = (first.is_positive(), bound.numbers().all(is_whole));
        let upper = if is_upper { bound.clone() } else { bound.negated() };
        let Bound { sum, limit, is_strict } = upper.normalised(is_whole);
        let variable = match sum[..] {
            [(only, _)] => only,
            _ => *self.sums.entry(sum).or_insert_with_key(|sum| {
                self.kinds.push(Kind::Real);
                self.ladders.push(Vec::new());
                self.simplex.define(sum)
            }),
        };
        let upper = Value(limit, (-i64::from(is_strict)).into());
        let literal = self.literals.entry((variable, upper)).or_insert_with_key(|(_, upper)| {
            let lower = match all_whole {
                true => Value(&upper.0 + &Q::ONE, Q::ZERO),
                false => Value(upper.0.clone(), &upper.1 + &Q::ONE),
            };
            let literal = fresh();
            self.atoms.resize_with(literal.variable(), || None);
            self.atoms.push(Some(Box::new(Atom { variable, limits: [lower, upper.clone()] })));
            literal
        });
        literal.being(is_upper)
    }

    /// From now on, other bounds on its variable assign this one.
    pub fn follow(&mut self, variable: usize) {
        let Some(atom) = atom(&self.atoms, variable) else { return };
        let ladder = &mut self.ladders[atom.variable];
        ladder.insert(rung(ladder, &self.atoms, atom), Lit::of(variable));
    }

    /// Whether a bound holds of the present values. None for any other variable.
    pub fn holds_now(&self, variable: usize) -> Option<bool> {
        atom(&self.atoms, variable).map(|atom| *self.simplex.value(atom.variable) <= atom.limits[1])
    }

    /// Takes in the new part of the trail. Gives a false clause if two bounds clash.
    pub fn propagate(&mut self, clauses: &mut Clauses) -> Result<(), Vec<Lit>> {
        while let Some(&literal) = clauses.trail.get(self.seen).filter(|_| !self.kinds.is_empty()) {
            self.seen += 1;
            let Some(atom) = atom(&self.atoms, literal.variable()) else { continue };
            let is_upper = !literal.is_negated();
            let limit = &atom.limits[usize::from(is_upper)];
            self.simplex.work += 1;
            let is_tighter = self.simplex.limit(atom.variable, is_upper, limit, literal);
            if is_tighter.map_err(|other| vec![!literal, !other])? {
                let ladder = &self.ladders[atom.variable];
                let (below, above) = ladder.split_at(rung(ladder, &self.atoms, atom));
                for implied in if is_upper { above } else { below } {
                    if clauses.truth(*implied).is_none() {
                        clauses.assign(implied.being(is_upper), Reason::Pair(!literal));
                    }
                }
            }
        }
        Ok(())
    }

    /// A bound that cuts off the present value of a whole number, if one has a fraction.
    pub fn branch(&self) -> Option<Bound> {
        self.whole.iter().find_map(|&number| match self.simplex.value(number) {
            Value(value, rest) if value.is_whole() && *rest < Q::ZERO => {
                Some(Bound::at_most(number, value - &Q::ONE))
            }
            Value(value, rest) if value.is_whole() && rest.is_zero() => None,
            Value(value, _) => Some(Bound::at_most(number, value.floor())),
        })
    }
}

fn atom(atoms: &[Option<Box<Atom>>], variable: usize) -> Option<&Atom> {
    atoms.get(variable)?.as_deref()
}

fn rung(ladder: &[Lit], atoms: &[Option<Box<Atom>>], new: &Atom) -> usize {
    ladder
        .partition_point(|l| atom(atoms, l.variable()).is_some_and(|a| a.limits[1] < new.limits[1]))
}
