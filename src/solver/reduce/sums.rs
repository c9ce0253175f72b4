//! Patterns in time that settle on which side of a limit a window's sum lies, with no counting.

use std::collections::BTreeSet;

use dashu_base::Abs;

use super::cases::compared_with;
use crate::logic::{Formula, Interval, Node, Rational, Relation, Step, Term, Unary, Var, Window};

/// Of the sizes that a term is compared with.
const MOST_LEVELS: usize = 4;

pub struct Patterns {
    window: Window,
    /// Sizes of the term that are likely to matter. All are above zero.
    levels: Vec<Rational>,
}

impl Patterns {
    pub fn new(window: &Window, formulas: &[Formula]) -> Self {
        let compared = compared_with(&window.term, formulas);
        let ends = window.term.extremes(Var::bounds).into_iter().flat_map(|(lo, hi)| [lo, hi]);
        let levels = BTreeSet::from_iter(
            ends.chain(compared).map(Abs::abs).filter(|level| !level.is_zero()),
        );
        Self { window: window.clone(), levels: levels.into_iter().take(MOST_LEVELS).collect() }
    }

    /// A formula that implies that the sum stands in this relation to the limit.
    pub fn ensuring(&self, relation: Relation, limit: &Rational) -> Formula {
        let of = |relation| self.ensuring(relation, limit);
        let is_strict = matches!(relation, Relation::Less | Relation::Greater);
        let (sign, limit) = match relation {
            Relation::Equal => return Formula::all([of(Relation::AtLeast), of(Relation::AtMost)]),
            Relation::Unequal => return Formula::any([of(Relation::Less), of(Relation::Greater)]),
            Relation::AtLeast | Relation::Greater => (Rational::ONE, limit.clone()),
            Relation::AtMost | Relation::Less => (-Rational::ONE, -limit),
        };
        match limit > Rational::ZERO || limit.is_zero() && is_strict {
            true => Side { patterns: self, sign, is_strict }.reaching(&limit),
            false => Side { patterns: self, sign: -sign, is_strict }.keeping_to(&-limit),
        }
    }
}

/// The window's sum times a sign, against a limit that is not negative.
struct Side<'a> {
    patterns: &'a Patterns,
    sign: Rational,
    is_strict: bool,
}

impl Side<'_> {
    /// Every step has its share, or enough large steps come in a row or at short distances.
    fn reaching(&self, limit: &Rational) -> Formula {
        let Interval { lo, hi } = self.patterns.window.interval;
        let (length, beyond) =
            (hi - lo + 1, if self.is_strict { Relation::Greater } else { Relation::AtLeast });
        let share = self.step_is(beyond, &(limit / Rational::from(length)));
        let mut ways = vec![once(lo, hi, self.step_is(beyond, limit))];
        for level in &self.patterns.levels {
            let times = limit / level;
            let needed = if self.is_strict { times.floor() + 1 } else { times.ceil() };
            let Some(needed) =
                Step::try_from(needed).ok().filter(|needed| (2..=length).contains(needed))
            else {
                continue;
            };
            let (large, distance) = (self.step_is(Relation::AtLeast, level), length / needed);
            let in_a_row =
                Formula::all([throughout(0, needed - 1, large.clone()), has_passed(needed - 1)]);
            ways.push(once(lo, hi - needed + 1, in_a_row));
            let last = lo + (needed - 1) * distance;
            ways.push(Formula::all([
                has_passed(last),
                throughout(lo, last, once(0, distance - 1, large)),
            ]));
        }
        let never_falls = throughout(lo, hi, self.step_is(Relation::AtLeast, &Rational::ZERO));
        Formula::any([
            Formula::all([has_passed(hi), throughout(lo, hi, share)]),
            Formula::all([never_falls, Formula::any(ways)]),
        ])
    }

    /// No step has more than its share, or the few that add anything come far apart or together.
    fn keeping_to(&self, limit: &Rational) -> Formula {
        let Interval { lo, hi } = self.patterns.window.interval;
        let (length, within) =
            (hi - lo + 1, if self.is_strict { Relation::Less } else { Relation::AtMost });
        let adds = self.step_is(Relation::Greater, &Rational::ZERO);
        let mut ways = vec![self.step_is(within, &(limit / Rational::from(length)))];
        for level in &self.patterns.levels {
            let times = limit / level;
            let allowed = if self.is_strict { times.ceil() - 1 } else { times.floor() };
            let Some(allowed) =
                Step::try_from(allowed).ok().filter(|allowed| (1..length).contains(allowed))
            else {
                continue;
            };
            let distance = (length + allowed - 1) / allowed;
            for (from, to) in [(1, distance - 1), (allowed, length - 1)] {
                let is_alone = adds.clone().implies(!once(from, to, adds.clone()));
                ways.push(Formula::all([self.step_is(Relation::AtMost, level), is_alone]));
            }
        }
        Formula::any(ways.into_iter().map(|way| throughout(lo, hi, way)))
    }

    fn step_is(&self, relation: Relation, level: &Rational) -> Formula {
        adds(&self.patterns.window, &self.sign, relation, level)
    }
}

/// That what this step adds to a window, times a sign, stands in a relation to a level.
pub fn adds(window: &Window, sign: &Rational, relation: Relation, level: &Rational) -> Formula {
    let term = window.term.clone().scaled(sign) - Term::constant(level.clone());
    let counted = match term.as_constant() {
        Some(constant) => Formula::constant(relation.accepts(constant.cmp(&Rational::ZERO))),
        None => Formula::new(Node::Compare(term, relation)),
    };
    match relation.accepts(Rational::ZERO.cmp(level)) {
        true => window.guard.clone().implies(counted),
        false => Formula::all([window.guard.clone(), counted]),
    }
}

pub fn once(lo: Step, hi: Step, formula: Formula) -> Formula {
    Formula::unary(Unary::Once, Interval::new(lo, hi), formula)
}

fn throughout(lo: Step, hi: Step, formula: Formula) -> Formula {
    Formula::unary(Unary::Historically, Interval::new(lo, hi), formula)
}

pub fn has_passed(steps: Step) -> Formula {
    once(steps, steps, Formula::constant(true))
}
