//! `count` and `sum` over long windows. Each becomes a signal of its own, of which the searches
//! are told more and more: rates and patterns that bound it, a partial count, and at last its exact value.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use dashu_base::Signed;

use super::question::Question;
use super::rates;
use super::stand_ins::range_of;
use super::sums::{Patterns, has_passed, once};
use super::turns::in_turns;
use crate::logic::{Formula, Interval, Node, Part, Rational, Relation, Sort, Term, Var, Window};
use crate::solver::search::Verdict;
use crate::solver::{Budget, Undecided};

/// For each window: its sum, what one step adds, the partial count, and where that starts.
const HELPERS: usize = 4;

type Attempt<'a> = &'a dyn Fn(&Budget) -> Result<Option<Verdict>, Undecided>;

pub fn decide(question: &Question, budget: &Budget) -> Result<Verdict, Undecided> {
    let sums = Sums::new(question);
    let [with_signals, stronger] = [Sums::with_signals, Sums::with_patterns].map(|change| {
        Vec::from_iter(question.formulas.iter().map(|formula| change(&sums, formula)))
    });
    let relaxed = |facts: Vec<Formula>, budget: &Budget| {
        Ok(match question.ask(with_signals.iter().cloned(), &facts, budget)? {
            Verdict::Sat(signal) => question.confirmed(&signal),
            unsat => Some(unsat),
        })
    };
    let all = || sums.all.values();
    let windows = Vec::from_iter(all().map(|sum| (sum.window, &sum.var)));
    let attempts: [Attempt; 5] = [
        &|budget| match question.ask(stronger.iter().cloned(), &[], budget)? {
            Verdict::Sat(signal) => Ok(question.confirmed(&signal)),
            Verdict::Unsat(_) => Ok(None),
        },
        &|budget| rates::decide(question, &with_signals, &windows, budget),
        &|budget| relaxed(sums.pattern_facts(), budget),
        &|budget| relaxed(all().filter_map(|sum| sum.partial_count(question)).collect(), budget),
        &|budget| relaxed(all().map(|sum| sum.definition(question)).collect(), budget),
    ];
    let verdict = in_turns(attempts.into(), budget, |attempt, budget| attempt(budget));
    let why = || Undecided::Unsupported("no search settles this `count` or `sum`".to_owned());
    verdict?.ok_or_else(why)
}

/// A weaker and a stronger form of a comparison, with no windows but those inside others.
pub fn bracket_window(comparison: &Formula, formulas: &[Formula]) -> [Formula; 2] {
    let Some((window, relation, limit)) = limit_in(comparison) else {
        return [true, false].map(Formula::constant);
    };
    let patterns = Patterns::new(window, formulas);
    [!patterns.ensuring(relation.negated(), &limit), patterns.ensuring(relation, &limit)]
}

struct Sums<'a> {
    question: &'a Question<'a>,
    all: BTreeMap<&'a Arc<Window>, Sum<'a>>,
}

struct Sum<'a> {
    window: &'a Window,
    patterns: Patterns,
    index: usize,
    var: Var,
    /// The constants that it is compared with, and how.
    limits: BTreeSet<(Relation, Rational)>,
}

impl<'a> Sums<'a> {
    fn new(question: &'a Question) -> Self {
        let mut all = BTreeMap::new();
        for formula in Formula::bottom_up(question.formulas) {
            let Node::Compare(term, _) = formula.node() else { continue };
            for part in term.all_parts() {
                let (Part::Window(window, _), index) = (part, HELPERS * all.len()) else {
                    continue;
                };
                let sum = all.entry(window).or_insert_with(|| Sum::new(window, index, question));
                sum.limits.extend(limit_in(formula).map(|(_, relation, limit)| (relation, limit)));
            }
        }
        Self { question, all }
    }

    fn with_signals(&self, formula: &Formula) -> Formula {
        let signal = &mut |part: &Part| match part {
            Part::Window(window, offset) => {
                Some(Term::var(self.all[window].var.clone()).shifted(*offset))
            }
            _ => None,
        };
        formula.rewritten(&mut |node| match node {
            Node::Compare(term, relation) => {
                Formula::new(Node::Compare(term.replacing(signal), relation))
            }
            node => Formula::new(node),
        })
    }

    /// A stronger formula, with no windows but those inside others.
    fn with_patterns(&self, formula: &Formula) -> Formula {
        let [_, stronger] = formula.bracketed(&mut |part, _| {
            let Node::Compare(term, _) = part.node() else { return None };
            term.all_parts().find(|part| matches!(part, Part::Window(..)))?;
            Some(bracket_window(part, self.question.formulas))
        });
        stronger
    }

    fn pattern_facts(&self) -> Vec<Formula> {
        let mut facts = Vec::new();
        for sum in self.all.values() {
            for (relation, limit) in &sum.limits {
                let sides = [*relation, relation.negated()];
                facts.extend(sides.map(|side| {
                    sum.patterns.ensuring(side, limit).implies(sum.is(side, limit.clone()))
                }));
            }
            facts.extend(self.all.values().flat_map(|longer| sum.against(longer)));
        }
        facts.into_iter().map(|fact| self.question.always(fact)).collect()
    }
}

/// If this compares one window, as it is now, with a constant: the three of them.
fn limit_in(formula: &Formula) -> Option<(&Arc<Window>, Relation, Rational)> {
    let Node::Compare(term, relation) = formula.node() else { return None };
    let (Part::Window(window, 0), factor) =
        term.parts.first_key_value().filter(|_| term.parts.len() == 1)?
    else {
        return None;
    };
    Some((
        window,
        if factor.is_negative() { relation.mirrored() } else { *relation },
        -&term.constant / factor,
    ))
}

impl<'a> Sum<'a> {
    fn new(window: &'a Window, index: usize, question: &Question) -> Self {
        let range = range_of(&Part::Window(Arc::new(window.clone()), 0));
        let var = question.helper(index, sort_of(window), range);
        Self {
            window,
            patterns: Patterns::new(window, question.formulas),
            index,
            var,
            limits: BTreeSet::new(),
        }
    }

    fn is(&self, relation: Relation, limit: Rational) -> Formula {
        Formula::compare(Term::var(self.var.clone()), relation, Term::constant(limit))
    }

    fn never_falls(&self) -> bool {
        step_range(self.window).is_some_and(|(lo, _)| lo.is_zero())
    }

    /// A longer window over the same steps holds this one, and is covered by a few of its kind.
    fn against(&self, longer: &Self) -> Vec<Formula> {
        let (short, long) = (self.window.interval, longer.window.interval);
        let is_alike = (&self.window.guard, &self.window.term, short.lo)
            == (&longer.window.guard, &longer.window.term, long.lo);
        if !is_alike || short.hi >= long.hi || !self.never_falls() {
            return Vec::new();
        }
        let more = long.width() / (short.width() + 1);
        let covered =
            self.limits.iter().filter(|(_, limit)| !limit.is_negative()).map(|(_, limit)| {
                let exceeded =
                    once(0, more * (short.width() + 1), self.is(Relation::Greater, limit.clone()));
                longer.is(Relation::Greater, limit * Rational::from(more + 1)).implies(exceeded)
            });
        covered
            .chain([Formula::compare(
                Term::var(self.var.clone()),
                Relation::AtMost,
                Term::var(longer.var.clone()),
            )])
            .collect()
    }

    /// A count that starts where something is added, and lasts as long as the window, is part of it.
    fn partial_count(&self, question: &Question) -> Option<Formula> {
        let Window { interval: Interval { lo: 0, hi }, guard, term } = self.window else {
            return None;
        };
        let count = Term::var(question.helper(
            self.index + 2,
            self.var.sort.clone(),
            self.var.range.clone(),
        ));
        let starts = Formula::bool(question.helper(self.index + 3, Sort::Bool, None));
        let adds = Formula::all([
            guard.clone(),
            Formula::compare(term.clone(), Relation::Greater, Term::default()),
        ]);
        let (goes_on, before) = (once(1, (*hi).max(1), starts.clone()), count.shifted(-1));
        let is = |value: Term| Formula::compare(count.clone(), Relation::Equal, value);
        let facts = [
            starts.iff(Formula::all([adds.clone(), !goes_on.clone()])),
            goes_on.clone().implies(either(&adds, is(before.clone() + term.clone()), is(before))),
            Formula::any([goes_on, either(&adds, is(term.clone()), is(Term::default()))]),
            Formula::compare(count.clone(), Relation::AtMost, Term::var(self.var.clone())),
        ];
        (self.never_falls() && *hi > 0).then(|| question.always(Formula::all(facts)))
    }

    /// The sum gains what enters the window, and loses what leaves it.
    fn definition(&self, question: &Question) -> Formula {
        let Window { interval, guard, term } = self.window;
        let (sum, mut facts) = (Term::var(self.var.clone()), Vec::new());
        // A constant needs no signal, so a count reads no value at a distance.
        let (counts, added) = match term.as_constant() {
            Some(_) => (guard.clone(), term.clone()),
            None => {
                let added = Term::var(question.helper(
                    self.index + 1,
                    sort_of(self.window),
                    step_range(self.window),
                ));
                let is = |value: Term| Formula::compare(added.clone(), Relation::Equal, value);
                facts.push(either(guard, is(term.clone()), is(Term::default())));
                (Formula::constant(true), added)
            }
        };
        let by_case = |steps, then: &dyn Fn(Term) -> Formula| {
            either(
                &once(steps, steps, counts.clone()),
                then(added.shifted(-steps)),
                then(Term::default()),
            )
        };
        let is = |value: Term| Formula::compare(sum.clone(), Relation::Equal, value);
        facts.push(by_case(interval.lo, &|enters| {
            let later =
                by_case(interval.hi + 1, &|leaves| is(sum.shifted(-1) + enters.clone() - leaves));
            either(&has_passed(1), later, is(enters.clone()))
        }));
        question.always(Formula::all(facts))
    }
}

fn either(test: &Formula, then: Formula, otherwise: Formula) -> Formula {
    Formula::all([test.clone().implies(then), Formula::any([test.clone(), otherwise])])
}

fn sort_of(window: &Window) -> Sort {
    if window.term.is_integral() { Sort::Int } else { Sort::Real }
}

/// Of what one step adds, which is nothing before step 0.
fn step_range(window: &Window) -> Option<(Rational, Rational)> {
    let (lo, hi) = window.term.extremes(Var::bounds)?;
    Some((lo.min(Rational::ZERO), hi.max(Rational::ZERO)))
}
