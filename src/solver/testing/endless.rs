//! The semantics of time without end, by listing every state. It shares nothing with the engines.
//!
//! A real signal must be compared only with halves between -2 and 2, and a past operator must hold
//! no future one.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use indexmap::IndexSet;

use crate::logic::{
    Binary, FOREVER, Formula, Interval, Node, Part, Rational, Sort, Step, Term, Unary, Var,
};

pub type Letter = BTreeMap<Var, Rational>;
/// A subformula's number, the truth that it must have, and how long ago that was asked.
type Debt = (usize, bool, Step);
/// Any one of these sets of debts will do.
pub type Ways = BTreeSet<BTreeSet<Debt>>;

/// The last letter, and for each past operator the ages at which what it seeks has held.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Past(Option<Letter>, BTreeMap<usize, BTreeSet<Step>>);

/// Marks an endless wait that was put off in the last step.
const PUT_OFF: Step = -1;

pub struct Semantics {
    parts: IndexSet<Formula>,
    remembered: BTreeSet<Var>,
}

pub struct Moment<'a> {
    semantics: &'a Semantics,
    letter: &'a Letter,
    before: &'a Letter,
    pub past: Past,
}

/// Every combination of values that the comparisons can tell apart.
pub fn letters<'a>(vars: impl IntoIterator<Item = &'a Var>) -> Vec<Letter> {
    vars.into_iter().fold(vec![Letter::new()], |letters, var| {
        let values = (-9..=9).map(|quarters| Rational::from(quarters) / Rational::from(4));
        let values = Vec::from_iter(values.filter(|value| var.admits(value)));
        let with = |letter: &Letter, value: &Rational| {
            letter.clone().into_iter().chain([(var.clone(), value.clone())]).collect()
        };
        letters.iter().flat_map(|letter| values.iter().map(|value| with(letter, value))).collect()
    })
}

impl Semantics {
    pub fn new(formulas: &[Formula]) -> Self {
        let parts = IndexSet::from_iter(Formula::bottom_up(formulas).into_iter().cloned());
        let terms = parts.iter().filter_map(|part| match part.node() {
            Node::Compare(term, _) => Some(term.reads()),
            _ => None,
        });
        let remembered =
            terms.flatten().filter(|read| read.offset != 0).map(|r| r.var.clone()).collect();
        Self { parts, remembered }
    }

    pub fn owing(&self, formulas: &[Formula]) -> BTreeSet<Debt> {
        formulas.iter().map(|formula| (self.number(formula), true, 0)).collect()
    }

    fn number(&self, formula: &Formula) -> usize {
        self.parts.get_index_of(formula).unwrap()
    }

    pub fn moment<'a>(&'a self, past: &'a Past, letter: &'a Letter) -> Moment<'a> {
        let mut kept = letter.clone();
        kept.retain(|var, _| self.remembered.contains(var));
        let before = past.0.as_ref().unwrap_or(letter);
        let mut moment =
            Moment { semantics: self, letter, before, past: Past(Some(kept), BTreeMap::new()) };
        for (number, part) in self.parts.iter().enumerate() {
            let (Interval { lo, hi }, goes_on, is_found) = match part.node() {
                Node::Unary(Unary::Once, interval, p) => (*interval, true, moment.holds(p)),
                Node::Unary(Unary::Historically, interval, p) => {
                    (*interval, true, !moment.holds(p))
                }
                Node::Binary(Binary::Since, interval, [p, q]) => {
                    (*interval, moment.holds(p), moment.holds(q))
                }
                _ => continue,
            };
            let older =
                past.1.get(&number).into_iter().flatten().filter(|&&age| goes_on && age < hi);
            let mut ages =
                BTreeSet::from_iter(older.map(|age| age + 1).chain(is_found.then_some(0)));
            // Of the ages that are inside the interval, only the least matters.
            let inside =
                ages.split_off(&lo).first().map(|&age| if hi == FOREVER { lo } else { age });
            ages.extend(inside);
            moment.past.1.insert(number, ages);
        }
        moment
    }
}

impl Moment<'_> {
    fn holds(&self, formula: &Formula) -> bool {
        !self.owes(formula, true, 0).is_empty()
    }

    /// What is owed after this step, if these debts were owed before it.
    pub fn advance(&self, debts: &BTreeSet<Debt>) -> Ways {
        let real = debts.iter().filter(|debt| debt.2 != PUT_OFF);
        joined(
            true,
            real.map(|&(part, truth, age)| self.owes(&self.semantics.parts[part], truth, age)),
        )
    }

    fn owes(&self, formula: &Formula, truth: bool, age: Step) -> Ways {
        let (number, of) =
            (self.semantics.number(formula), |part, truth| self.owes(part, truth, 0));
        let known = |value: bool| joined(value == truth, []);
        let is_found = |lo: Step| self.past.1[&number].iter().any(|&age| age >= lo);
        // Whether it waits for its right side, which ends it; its left side; its right side.
        let (interval, waits, left, right) = match formula.node() {
            Node::Constant(value) => return known(*value),
            Node::Bool(var) => return known(!self.letter[var].is_zero()),
            Node::Compare(term, relation) => {
                return known(relation.accepts(self.value(term).cmp(&Rational::ZERO)));
            }
            Node::Delayed(..) => panic!("a parameter in a bound is beyond this reference"),
            Node::Not(p) => return of(p, !truth),
            Node::And(parts) => return joined(truth, parts.iter().map(|part| of(part, truth))),
            Node::Or(parts) => return joined(!truth, parts.iter().map(|part| of(part, truth))),
            Node::Implies([p, q]) => return joined(!truth, [of(p, !truth), of(q, truth)]),
            Node::Iff([p, q]) => {
                return joined(
                    false,
                    [true, false].map(|side| joined(true, [of(p, side), of(q, side == truth)])),
                );
            }
            Node::Unary(Unary::Once, interval, _) | Node::Binary(Binary::Since, interval, _) => {
                return known(is_found(interval.lo));
            }
            Node::Unary(Unary::Historically, interval, _) => return known(!is_found(interval.lo)),
            Node::Unary(operator, interval, p) => {
                let waits = (*operator == Unary::Eventually) == truth;
                (interval, waits, joined(waits, []), of(p, truth))
            }
            Node::Binary(operator, interval, [p, q]) => {
                let waits = matches!(operator, Binary::Until | Binary::StrictUntil) == truth;
                (interval, waits, of(p, truth), of(q, truth))
            }
        };
        let (is_inside, is_endless) = (age >= interval.lo, interval.hi == FOREVER);
        let mut rest =
            BTreeSet::from([(number, truth, if is_inside && is_endless { age } else { age + 1 })]);
        rest.extend((waits && is_inside && is_endless).then_some((number, truth, PUT_OFF)));
        let rest = if age == interval.hi { joined(!waits, []) } else { Ways::from([rest]) };
        match (
            matches!(formula.node(), Node::Binary(Binary::Until | Binary::Release, ..)),
            is_inside,
        ) {
            (true, true) => joined(waits, [left, joined(!waits, [right, rest])]),
            (true, false) => joined(waits, [left, rest]),
            (false, true) => joined(!waits, [right, joined(waits, [left, rest])]),
            (false, false) => rest,
        }
    }

    fn value(&self, term: &Term) -> Rational {
        term.parts.iter().fold(term.constant.clone(), |sum, (part, factor)| {
            let Part::Read(read) = part else { panic!("{part:?} is beyond this reference") };
            assert!(read.offset == 0 || read.offset == -1 && read.var.sort == Sort::Int);
            sum + factor * &if read.offset == 0 { self.letter } else { self.before }[&read.var]
        })
    }
}

/// Whether something is awaited with no deadline.
pub fn is_waiting(ways: &Ways) -> bool {
    ways.iter().flatten().any(|debt| debt.2 == PUT_OFF)
}

/// The ways to do all of these, or else any of them.
pub fn joined(is_all: bool, parts: impl IntoIterator<Item = Ways>) -> Ways {
    parts.into_iter().fold(Ways::from_iter(is_all.then(BTreeSet::new)), |ways, part| {
        let ways = match is_all {
            true => ways.iter().flat_map(|a| part.iter().map(move |b| a | b)).collect(),
            false => &ways | &part,
        };
        let is_least =
            |way: &&BTreeSet<Debt>| !ways.iter().any(|other| other != *way && other.is_subset(way));
        ways.iter().filter(is_least).cloned().collect()
    })
}

/// None if there are more states than that.
pub fn satisfiable(formulas: &[Formula], most_states: usize) -> Option<bool> {
    let semantics = Semantics::new(formulas);
    let letters = letters(BTreeSet::from_iter(formulas.iter().flat_map(Formula::vars)));
    let mut states = IndexSet::from([(semantics.owing(formulas), Past::default())]);
    let (mut sources, mut next) = (HashMap::<usize, BTreeSet<usize>>::new(), 0);
    while let Some((debts, past)) = states.get_index(next).cloned() {
        for moment in letters.iter().map(|letter| semantics.moment(&past, letter)) {
            for way in moment.advance(&debts) {
                sources
                    .entry(states.insert_full((way, moment.past.clone())).0)
                    .or_default()
                    .insert(next);
            }
        }
        next += 1;
        if states.len() > most_states {
            return None;
        }
    }
    // Keeps the states from which, for each wait, a state that has not put it off can be reached.
    let waits = states.iter().flat_map(|state| &state.0).filter(|debt| debt.2 == PUT_OFF);
    let waits = BTreeSet::from_iter(waits.copied().chain([(usize::MAX, true, PUT_OFF)]));
    let mut alive = BTreeSet::from_iter(0..states.len());
    loop {
        let count = alive.len();
        for wait in &waits {
            let mut pending =
                Vec::from_iter(alive.iter().copied().filter(|&s| !states[s].0.contains(wait)));
            let mut reaching = BTreeSet::new();
            while let Some(state) = pending.pop() {
                let earlier = sources.get(&state).into_iter().flatten().copied();
                pending.extend(
                    earlier.filter(|source| alive.contains(source) && reaching.insert(*source)),
                );
            }
            alive = reaching;
        }
        if alive.len() == count {
            return Some(count > 0);
        }
    }
}
