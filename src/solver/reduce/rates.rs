//! Bounds on windows, from what the formulas force at each step and on each run of steps.
//!
//! Each lemma is one short question, such as "can `dose` stay away for 116 steps?". What the lemmas
//! add up to over a window is then arithmetic.

use std::collections::BTreeSet;

use super::cases::compared_with;
use super::question::Question;
use super::sums::{adds, once};
use crate::logic::{
    FOREVER, Formula, Interval, Node, Rational, Relation, Step, Term, Unary, Var, Window,
};
use crate::solver::search::Verdict;
use crate::solver::{Budget, Undecided};

const MOST_LEVELS: usize = 8;
const MOST_STRETCHES: usize = 3;

/// `formulas` are the question's, with each window's signal in its place.
pub fn decide(
    question: &Question,
    formulas: &[Formula],
    windows: &[(&Window, &Var)],
    budget: &Budget,
) -> Result<Option<Verdict>, Undecided> {
    let (core, facts, schedules) = Default::default();
    let (steps, is_cut) = (Interval::new(0, 0), false);
    let mut rates = Rates { question, formulas, budget, steps, core, facts, schedules, is_cut };
    let signed = windows
        .iter()
        .flat_map(|&(window, var)| [1, -1].map(|sign| Signed { window, var, sign: sign.into() }));
    let signed = Vec::from_iter(signed);
    for steps in stretches(formulas) {
        rates.steps = steps;
        for sum in signed.iter().filter(|sum| sum.window.interval.width() <= steps.width()) {
            rates.bound(sum)?;
            windows.iter().try_for_each(|&(count, var)| rates.relate(sum, count, var))?;
        }
        windows.iter().try_for_each(|(window, _)| rates.add_up(window.interval, windows))?;
    }
    if let Verdict::Unsat(core) = question.ask(formulas.iter().cloned(), &rates.facts, budget)? {
        rates.core.extend(core);
        return Ok(Some(Verdict::Unsat(rates.core.into_iter().collect())));
    }
    for schedule in std::mem::take(&mut rates.schedules) {
        if let Some(Verdict::Sat(signal)) = rates.ask(schedule)?
            && let Some(verdict) = question.confirmed(&signal)
        {
            return Ok(Some(verdict));
        }
    }
    if rates.is_cut { Err(Undecided::OutOfTime) } else { Ok(None) }
}

/// The longest intervals over which a formula says that something always holds.
fn stretches(formulas: &[Formula]) -> Vec<Interval> {
    let (mut pending, mut found) = (Vec::from_iter(formulas), BTreeSet::new());
    while let Some(formula) = pending.pop() {
        match formula.node() {
            Node::And(parts) => pending.extend(parts),
            Node::Unary(Unary::Always, steps, _) => _ = found.insert((steps.width(), *steps)),
            _ => {}
        }
    }
    found.into_iter().rev().take(MOST_STRETCHES).map(|(_, steps)| steps).collect()
}

/// A window's sum, or its negative, so that bounds from below serve for both sides.
struct Signed<'a> {
    window: &'a Window,
    var: &'a Var,
    sign: Rational,
}

impl Signed<'_> {
    fn total(&self) -> Term {
        Term::var(self.var.clone()).scaled(&self.sign)
    }

    fn adds(&self, relation: Relation, level: &Rational) -> Formula {
        adds(self.window, &self.sign, relation, level)
    }

    /// What a step is likely to add, least first.
    fn levels(&self, formulas: &[Formula]) -> Vec<Rational> {
        let term = &self.window.term;
        let ends = term.extremes(Var::bounds).into_iter().flat_map(|(lo, hi)| [lo, hi]);
        let all = ends.chain([Rational::ZERO]).chain(compared_with(term, formulas));
        let levels = indexmap::IndexSet::<_>::from_iter(all).into_iter().take(MOST_LEVELS);
        BTreeSet::from_iter(levels.map(|level| level * &self.sign)).into_iter().collect()
    }
}

/// Runs of at least `run` steps come after gaps of at most `gap`. The first may be `lag` later.
#[derive(Clone, Copy)]
struct Rhythm {
    gap: Step,
    run: Step,
    lag: Step,
}

impl Rhythm {
    /// Of so many steps in a row, how many are surely in runs.
    fn fewest(self, steps: Step) -> Step {
        let period = self.gap + self.run;
        steps / period * self.run + (steps % period - self.gap).max(0)
    }
}

fn within(steps: Step, formula: Formula) -> Formula {
    Formula::unary(Unary::Eventually, Interval::new(0, steps), formula)
}

fn throughout(steps: Step, formula: Formula) -> Formula {
    Formula::unary(Unary::Always, Interval::new(0, steps), formula)
}

/// If it starts to hold after step 0, it does for so many more steps.
fn lasts(formula: &Formula, more: Step) -> Formula {
    let starts = Formula::all([formula.clone(), once(1, 1, !formula.clone())]);
    starts.implies(throughout(more, formula.clone()))
}

struct Rates<'a> {
    question: &'a Question<'a>,
    formulas: &'a [Formula],
    budget: &'a Budget,
    /// Where the lemmas are to hold.
    steps: Interval,
    /// The formulas that the facts rest on.
    core: BTreeSet<usize>,
    facts: Vec<Formula>,
    /// Each keeps a sum as low as the lemmas allow, so it may give an example.
    schedules: Vec<Formula>,
    /// Whether more time might show more.
    is_cut: bool,
}

impl Rates<'_> {
    fn ask(&mut self, goal: Formula) -> Result<Option<Verdict>, Undecided> {
        let share = self.budget.clone().with_share(0.5);
        let verdict = self.question.ask(self.formulas.iter().cloned(), &[goal], &share);
        self.is_cut |= matches!(verdict, Err(Undecided::OutOfTime));
        self.budget.check().map(|()| verdict.ok())
    }

    /// Whether the formulas make this hold at each of the steps.
    fn proves(&mut self, lemma: Formula) -> Result<bool, Undecided> {
        let refuted = self.ask(!Formula::unary(Unary::Always, self.steps, lemma))?;
        let Some(Verdict::Unsat(core)) = refuted else { return Ok(false) };
        self.core.extend(core);
        Ok(true)
    }

    /// Of the lemmas for 0 to `last`, each stronger than the one before, the last that is proved.
    fn strongest(
        &mut self,
        last: Step,
        lemma: impl Fn(Step) -> Formula,
    ) -> Result<Option<Step>, Undecided> {
        if !self.proves(lemma(0))? {
            return Ok(None);
        }
        let (mut proved, mut most) = (0, last);
        while proved < most {
            // Most lemmas of a kind fail from the start, or hold to the end.
            let tried = match (proved, most) {
                (0, _) => 1,
                (1, _) if most == last => last,
                _ => proved + (most - proved + 1) / 2,
            };
            if self.proves(lemma(tried))? { proved = tried } else { most = tried - 1 }
        }
        Ok(Some(proved))
    }

    /// The least that a step adds where a condition holds.
    fn least(&mut self, sum: &Signed, when: &Formula) -> Result<Option<Rational>, Undecided> {
        let levels = sum.levels(self.formulas);
        let lemma =
            |index| when.clone().implies(sum.adds(Relation::AtLeast, &levels[index as usize]));
        Ok(self.strongest(levels.len() as Step - 1, lemma)?.map(|at| levels[at as usize].clone()))
    }

    /// The fact holds of each window that lies within the steps, and ends `margin` before them.
    /// With `is_early`, it also holds while the window still reaches back past step 0.
    fn state(&mut self, window: Interval, is_early: bool, margin: Step, fact: Formula) {
        let Interval { lo, hi } = self.steps;
        let first = if is_early && lo == 0 { 0 } else { lo + window.hi };
        let last = if hi == FOREVER { hi } else { hi + window.lo - margin };
        if first <= last {
            self.facts.push(Formula::unary(Unary::Always, Interval::new(first, last), fact));
        }
    }

    /// From the least that any step adds, and from the runs of steps that add more.
    fn bound(&mut self, sum: &Signed) -> Result<(), Undecided> {
        let Some(floor) = self.least(sum, &Formula::constant(true))? else { return Ok(()) };
        let (window, length) = (sum.window.interval, sum.window.interval.width() + 1);
        let reaches = |level: &Rational, high: Step| {
            let least = level * Rational::from(high) + &floor * Rational::from(length - high);
            Formula::compare(sum.total(), Relation::AtLeast, Term::constant(least))
        };
        self.state(window, floor <= Rational::ZERO, 0, reaches(&floor, 0));
        for level in sum.levels(self.formulas).into_iter().filter(|level| *level > floor) {
            let high = sum.adds(Relation::AtLeast, &level);
            for rhythm @ Rhythm { gap, run, lag } in self.rhythms(&high, length)? {
                let fewest = reaches(&level, rhythm.fewest(length - lag));
                self.state(window, level <= Rational::ZERO, 0, fewest);
                let from_a_run = reaches(&level, run + rhythm.fewest(length - run));
                self.state(window, false, gap + run, within(gap + run, from_a_run));
                let schedule = Formula::all([
                    high.clone().implies(within(run, !high.clone())),
                    sum.adds(Relation::AtMost, &level),
                    Formula::any([high.clone(), sum.adds(Relation::AtMost, &floor)]),
                    lasts(&!high.clone(), (gap - 1).max(0)),
                ]);
                self.schedules.push(self.question.always(schedule));
            }
        }
        Ok(())
    }

    /// One from the longest gap and the shortest run, and one from the longest run that recurs.
    fn rhythms(&mut self, high: &Formula, length: Step) -> Result<Vec<Rhythm>, Undecided> {
        let Some(gap) = self.longest_wait(high, length)? else { return Ok(Vec::new()) };
        let run = 1 + self.strongest(length - 1, |more| lasts(high, more))?.unwrap_or(0);
        let mut rhythms = vec![Rhythm { gap, run, lag: 0 }];
        let long_run = |more| throughout(more, high.clone());
        let recurs = |more| within(length - 1, long_run(run + more));
        if run < length
            && let Some(more) = self.strongest(length - 1 - run, recurs)?
            && let Some(wait) = self.longest_wait(&long_run(run + more), length)?
        {
            let run = (run + more).min(wait) + 1;
            rhythms.push(Rhythm { gap: wait + 1 - run, run, lag: run - 1 });
        }
        Ok(rhythms)
    }

    /// None if it may be as long as the window.
    fn longest_wait(&mut self, event: &Formula, length: Step) -> Result<Option<Step>, Undecided> {
        let comes = |sooner| within(length - 1 - sooner, event.clone());
        Ok(self.strongest(length - 1, comes)?.map(|sooner| length - 1 - sooner))
    }

    /// From the least that a step adds where another window counts it, and where it does not.
    fn relate(&mut self, sum: &Signed, count: &Window, var: &Var) -> Result<(), Undecided> {
        let is_count = count.term.as_constant().is_some_and(Rational::is_one);
        if !is_count || var == sum.var || count.interval != sum.window.interval {
            return Ok(());
        }
        let counted = self.least(sum, &count.guard)?;
        if let Some((with, without)) = counted.zip(self.least(sum, &!count.guard.clone())?) {
            let all = Term::constant(&without * Rational::from(count.interval.width() + 1));
            let least = all + Term::var(var.clone()).scaled(&(with - &without));
            let fact = Formula::compare(sum.total(), Relation::AtLeast, least);
            self.state(count.interval, without <= Rational::ZERO, 0, fact);
        }
        Ok(())
    }

    /// A comparison that holds at each step holds of the sums of its parts too.
    fn add_up(&mut self, steps: Interval, windows: &[(&Window, &Var)]) -> Result<(), Undecided> {
        let sum_of = |term: Term| {
            let whole = Window { interval: steps, guard: Formula::constant(true), term };
            windows
                .iter()
                .find(|(window, _)| **window == whole)
                .map(|(_, var)| Term::var((*var).clone()))
        };
        for atom in Formula::bottom_up(self.formulas) {
            let Node::Compare(term, relation) = atom.node() else { continue };
            let all = Term::constant(&term.constant * Rational::from(steps.width() + 1));
            let total = term.parts.iter().try_fold(all, |total, (part, factor)| {
                Some(total + sum_of(Term::part(part.clone()))?.scaled(factor))
            });
            if let Some(total) = total.filter(|_| term.parts.len() > 1)
                && *relation != Relation::Unequal
                && self.proves(atom.clone())?
            {
                let is_early = term.constant.is_zero() && steps.lo == 0;
                self.state(steps, is_early, 0, Formula::new(Node::Compare(total, *relation)));
            }
        }
        Ok(())
    }
}
