//! Products and quotients. The engines take each comparison that has one for a free condition; Z3
//! then finds values for what they chose, or a reason why there are none, which they are told.

use std::collections::{BTreeMap, BTreeSet};

use super::cases::by_cases;
use super::nonlinear::{Arithmetic, Claim, Reply, Unknown};
use super::question::Question;
use crate::logic::{
    FOREVER, Formula, Interval, Node, Rational, Read, Relation, Sort, Step, Term, Unary,
};
use crate::signal::{Cycle, Evaluator, Signal, Steps, Track};
use crate::solver::groups::split;
use crate::solver::search::Verdict;
use crate::solver::{Budget, Undecided};

/// Where values at different steps are compared, Z3 is given no longer a signal than this.
const MOST_STEPS: Step = 2_000;
const MOST_IRRATIONAL: usize = 50;
const MOST_CHANGES: usize = 100_000;

pub fn decide(question: &Question, budget: &Budget) -> Result<Verdict, Undecided> {
    let simpler = Vec::from_iter(question.formulas.iter().map(by_cases));
    if simpler != question.formulas {
        return match question.ask(simpler, &[], budget)? {
            Verdict::Sat(signal) => question.confirmed(&signal).ok_or_else(too_long),
            unsat => Ok(unsat),
        };
    }
    let mut search = Search::new(question, budget);
    let stand_ins = BTreeMap::from_iter(
        search.atoms.iter().map(|atom| (atom.written.clone(), atom.stand_in.clone())),
    );
    let free = Vec::from_iter(question.formulas.iter().map(|formula| {
        formula.rewritten(&mut |node| {
            let same = Formula::new(node);
            if same.is_basic() { same } else { stand_ins.get(&same).cloned().unwrap_or(same) }
        })
    }));
    loop {
        budget.check()?;
        let signal = match question.ask(free.iter().cloned(), &search.facts, budget)? {
            Verdict::Sat(signal) => signal,
            _ if search.irrational > 0 => return Err(irrational()),
            unsat => return Ok(unsat),
        };
        if let Some(verdict) = question.confirmed(&signal) {
            return Ok(verdict);
        }
        if let Some(signal) = search.valued(signal)? {
            return question.confirmed(&signal).ok_or_else(too_long);
        }
    }
}

fn irrational() -> Undecided {
    let why = "the only values that were found are irrational, as for `x * x == 2`, and an example needs exact ones";
    Undecided::Unsupported(why.to_owned())
}

fn too_long() -> Undecided {
    Undecided::Unsupported("the example is too long to find values for its products".to_owned())
}

/// A comparison that has a product, or that is tied to one by its variables.
struct Atom<'a> {
    written: &'a Formula,
    term: &'a Term,
    relation: Relation,
    stand_in: Formula,
}

/// That an atom holds or does not, in one of several moments.
#[derive(Clone, Copy)]
struct Literal {
    atom: usize,
    holds: bool,
    moment: Step,
}

struct Search<'a> {
    question: &'a Question<'a>,
    budget: &'a Budget,
    atoms: Vec<Atom<'a>>,
    arithmetic: Arithmetic,
    facts: Vec<Formula>,
    /// How many choices were ruled out though they are possible, with irrational values.
    irrational: usize,
}

impl<'a> Search<'a> {
    fn new(question: &'a Question, budget: &'a Budget) -> Self {
        let mut comparisons = Formula::bottom_up(question.formulas);
        comparisons.retain(|part| matches!(part.node(), Node::Compare(..)));
        let owned = Vec::from_iter(comparisons.iter().copied().cloned());
        let groups = split(&owned, &Vec::from_iter(0..owned.len())).into_iter();
        let tied =
            groups.filter(|group| group.iter().any(|&index| !owned[index].is_basic())).flatten();
        let atom = |index: usize| {
            let written = comparisons[index];
            let Node::Compare(term, relation) = written.node() else { return None };
            let stand_in = if written.is_basic() {
                written.clone()
            } else {
                Formula::bool(question.helper(index, Sort::Bool, None))
            };
            Some(Atom { written, term, relation: *relation, stand_in })
        };
        let atoms = tied.filter_map(atom).collect();
        Self {
            question,
            budget,
            atoms,
            arithmetic: Arithmetic::default(),
            facts: Vec::new(),
            irrational: 0,
        }
    }

    /// The signal with values that bear its choices out. With none, a fact has been added.
    fn valued(&mut self, signal: Signal) -> Result<Option<Signal>, Undecided> {
        let mut evaluator = Evaluator::new(&signal);
        let truths =
            Vec::from_iter(self.atoms.iter().map(|atom| evaluator.truth(&atom.stand_in).clone()));
        let settled = signal
            .tracks()
            .map(|(_, track)| track.settling())
            .try_fold(Cycle::constant_from(0), Cycle::join);
        let reads = Vec::from_iter(self.atoms.iter().flat_map(|atom| atom.term.reads()));
        let reach = reads.iter().map(|read| read.offset.abs()).max().unwrap_or(0);
        let cycle = settled.ok_or_else(too_long)?.delayed(reach);
        let end =
            if self.question.horizon == FOREVER { cycle.end() } else { self.question.horizon + 1 };
        let stretches = stretches(&truths, end)?;

        let (kinds, known) =
            (BTreeSet::from_iter(stretches.iter().map(|(_, kind)| kind)), self.facts.len());
        let kinds = Vec::from_iter(kinds);
        for kind in &kinds {
            let literals = literals(kind, 0);
            if let Err(core) = self.values(&literals, &|_, read| read.offset)? {
                self.facts.push(self.question.always(!self.all(core.iter())));
            }
        }
        if self.facts.len() > known {
            return Ok(None);
        }
        let (mut tracks, whole) = (BTreeMap::new(), Interval::new(0, self.question.horizon));
        if reach == 0 {
            // Steps of one kind can have the same values, and share the parameters.
            let all = Vec::from_iter(
                kinds.iter().zip(0..).flat_map(|(kind, moment)| literals(kind, moment)),
            );
            let values = match self.values(&all, &|moment, _| moment)? {
                Ok(values) => values,
                Err(core) => return Ok(self.rule_out(core, |_| whole)),
            };
            for (start, kind) in &stretches {
                let moment = kinds.partition_point(|other| *other < kind) as Step;
                for ((var, _), value) in
                    values.iter().filter(|((var, at), _)| *at == moment || var.fixed)
                {
                    tracks
                        .entry(var.clone())
                        .or_insert_with(|| Track::constant(value.clone()))
                        .set_from(*start, value.clone());
                }
            }
        } else {
            let at = |step| {
                literals(&Vec::from_iter(truths.iter().map(|truth| truth.contains(step))), step)
            };
            let is_endless = self.question.horizon == FOREVER;
            let last = if is_endless { end + 2 * reach + cycle.period } else { end };
            let all = Vec::from_iter((0..last.min(MOST_STEPS)).flat_map(at));
            let mut found = self.values(&all, &|moment, read| (moment + read.offset).max(0))?;
            if found.is_ok() && last > MOST_STEPS {
                return Err(too_long());
            } else if found.is_ok() && is_endless {
                found =
                    self.values(&all, &|moment, read| cycle.fold((moment + read.offset).max(0)))?;
                if found.is_err() {
                    return Err(Undecided::Unsupported(
                        "no values were found for the products that repeat in a loop".to_owned(),
                    ));
                }
            }
            let values = match found {
                Ok(values) => values,
                Err(core) => return Ok(self.rule_out(core, |step| Interval::new(step, step))),
            };
            for ((var, step), value) in values {
                tracks
                    .entry(var)
                    .or_insert_with(|| Track::constant(value.clone()))
                    .set_from(step, value);
            }
        }
        let mut valued = signal.clone();
        for (var, track) in tracks {
            valued.insert(
                var,
                if self.question.horizon == FOREVER { track.looped(cycle) } else { track },
            );
        }
        Ok(Some(valued))
    }

    /// Values for the literals, or else those of them to rule out.
    fn values(
        &mut self,
        literals: &[Literal],
        moment: &dyn Fn(Step, &Read) -> Step,
    ) -> Result<Result<BTreeMap<Unknown, Rational>, Vec<Literal>>, Undecided> {
        let claim = |literal: &Literal| -> Claim {
            let Atom { term, relation, .. } = self.atoms[literal.atom];
            self.arithmetic.claim(
                term,
                if literal.holds { relation } else { relation.negated() },
                &|read| moment(literal.moment, read),
            )
        };
        let claims = Vec::from_iter(literals.iter().map(claim));
        Ok(match self.arithmetic.solve(&claims, self.budget)? {
            Reply::Values(values) => Ok(values),
            Reply::Impossible(core) => Err(core.into_iter().map(|index| literals[index]).collect()),
            Reply::Irrational => {
                self.irrational += 1;
                if self.irrational > MOST_IRRATIONAL {
                    return Err(irrational());
                }
                Err(literals.to_vec())
            }
        })
    }

    /// Not every moment of these literals comes about, at the steps that it stands for.
    fn rule_out(&mut self, core: Vec<Literal>, steps: impl Fn(Step) -> Interval) -> Option<Signal> {
        let moments = core.chunk_by(|a, b| a.moment == b.moment);
        let occur = moments.map(|together| {
            Formula::unary(Unary::Eventually, steps(together[0].moment), self.all(together.iter()))
        });
        self.facts.push(!Formula::all(occur));
        None
    }

    fn all<'l>(&self, literals: impl Iterator<Item = &'l Literal>) -> Formula {
        Formula::all(literals.map(|literal| {
            let atom = self.atoms[literal.atom].stand_in.clone();
            if literal.holds { atom } else { !atom }
        }))
    }
}

fn literals(truths: &[bool], moment: Step) -> Vec<Literal> {
    truths.iter().enumerate().map(|(atom, &holds)| Literal { atom, holds, moment }).collect()
}

/// The steps before `end` at which an atom changes, with the truth of each from there on.
fn stretches(truths: &[Steps], end: Step) -> Result<Vec<(Step, Vec<bool>)>, Undecided> {
    let (gaps, mut found, mut step) =
        (Vec::from_iter(truths.iter().map(Steps::complement)), Vec::new(), 0);
    while step < end {
        if found.len() == MOST_CHANGES || !truths.iter().all(Steps::is_known) {
            return Err(too_long());
        }
        found.push((step, Vec::from_iter(truths.iter().map(|truth| truth.contains(step)))));
        step = truths
            .iter()
            .chain(&gaps)
            .filter(|set| !set.contains(step))
            .filter_map(|set| set.first_from(step))
            .min()
            .unwrap_or(end);
    }
    Ok(found)
}
