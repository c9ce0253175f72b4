//! The questions about a consistent file, and the search that answers each.

use std::sync::OnceLock;
use std::time::Duration;

use crate::analysis::constraints::{Constraints, Culprits};
use crate::analysis::horizon::{FOR_NO_END, endlessly};
use crate::analysis::limit::Limit;
use crate::analysis::ranges::ranges_against;
use crate::analysis::strict::strict_until;
use crate::analysis::trigger::{Trigger, triggers};
use crate::logic::{Formula, Var};
use crate::solver::{Base, Budget, Query, Solver, Undecided, split};
use crate::spec::{Block, Fix, Spec};
use crate::syntax::BlockKind;

/// A block's triggers are shared out among at most this many questions.
const MOST_TRIGGER_QUESTIONS: usize = 16;
const FOR_A_MINIMAL_SET: Limit = Limit(Duration::from_secs(10));
const FOR_A_DETAIL: Limit = Limit(Duration::from_secs(2));

/// Each asks whether something is ruled out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Question {
    /// A scenario, or the violation of a property.
    Own,
    /// Any violation of the block.
    Tautology,
    /// One of the triggers from the first index up to the second.
    Triggers(usize, usize),
    /// Its violation, by the other blocks.
    Redundant,
    /// A scenario, once the horizon is gone.
    Escape,
}

/// What was ruled out. An index is that of a trigger.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    Scenario,
    Violation,
    Firing(usize),
    EarlyFiring(usize),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refutation {
    pub goal: Goal,
    pub culprits: Culprits,
    /// `explain` fills in this and all below.
    pub ranges: Vec<Var>,
    pub strict: Option<Fix>,
    /// Of a redundant block: whether it follows without the horizon too, if that is known.
    pub lasts: Option<bool>,
}

pub type Answer = Result<Option<Refutation>, Undecided>;

/// What all questions about one file share.
pub struct Asker<'a> {
    pub spec: &'a Spec,
    solver: &'a Solver,
    /// In a consistent file, only blocks that share signals can bear on each other.
    groups: Vec<(Constraints, Base)>,
    group_of: Vec<usize>,
    triggers: Vec<OnceLock<Vec<Trigger>>>,
    endless: OnceLock<Option<Spec>>,
}

impl<'a> Asker<'a> {
    pub fn new(spec: &'a Spec, solver: &'a Solver) -> Self {
        let formulas = Vec::from_iter(spec.blocks.iter().flat_map(Block::formula).cloned());
        let (mut groups, mut group_of) = (Vec::new(), vec![0; spec.blocks.len()]);
        for group in split(&formulas, &Vec::from_iter(0..formulas.len())) {
            group.iter().for_each(|&block| group_of[block] = groups.len());
            let constraints = Constraints::among(spec, group.into_iter());
            let base = Base::new(constraints.formulas.clone());
            groups.push((constraints, base));
        }
        let triggers = spec.blocks.iter().map(|_| OnceLock::new()).collect();
        Self { spec, solver, groups, group_of, triggers, endless: OnceLock::new() }
    }

    pub fn triggers(&self, block: usize) -> &[Trigger] {
        self.triggers[block].get_or_init(|| triggers_of(self.spec, block))
    }

    pub fn trigger_questions(&self, block: usize) -> impl Iterator<Item = Question> {
        let count = self.triggers(block).len();
        let share = count.div_ceil(MOST_TRIGGER_QUESTIONS).max(1);
        (0..count)
            .step_by(share)
            .map(move |first| Question::Triggers(first, count.min(first + share)))
    }

    /// The sorted blocks of `without` are left out of the premises.
    pub fn ask(
        &self,
        block: usize,
        question: Question,
        without: &[usize],
        budget: &Budget,
    ) -> Answer {
        match question {
            Question::Own if self.spec.blocks[block].kind == BlockKind::Scenario => {
                self.refute(block, Goal::Scenario, &[], budget)
            }
            Question::Own => self.refute(block, Goal::Violation, &[], budget),
            Question::Tautology => self.tautology(block, budget),
            Question::Triggers(first, end) => self.unfired(block, first..end, budget),
            Question::Redundant => {
                self.refute(block, Goal::Violation, &[&[block], without].concat(), budget)
            }
            Question::Escape => self.escape(Some(block), budget),
        }
    }

    /// The blocks that cannot go on holding without the horizon, beside a scenario or alone.
    pub fn escape(&self, scenario: Option<usize>, budget: &Budget) -> Answer {
        let Some(endless) = self.endless() else { return Ok(None) };
        let goal =
            Vec::from_iter(scenario.and_then(|block| endless.blocks[block].formula()).cloned());
        let constraints = match scenario {
            Some(block) => Constraints::among(endless, self.group(block).blocks.iter().copied()),
            None => Constraints::of(endless),
        };
        let found = endlessly(self.solver, |solver| {
            constraints.against(&goal, solver, &FOR_NO_END.of(budget))
        });
        let found = unless_stopped(found, budget).map_err(|why| FOR_NO_END.named(why, budget))?;
        Ok(found.map(|culprits| Refutation::new(Goal::Scenario, culprits)))
    }

    /// Shrinks the set of blocks to the minimal one that is reported, and adds the details.
    pub fn explain(
        &self,
        block: usize,
        question: Question,
        without: &[usize],
        mut found: Refutation,
        budget: &Budget,
    ) -> Refutation {
        let goal = self.formula(block, found.goal);
        if !found.culprits.blocks.is_empty() {
            let others = (question == Question::Redundant).then(|| self.others(block, without));
            let premises = others.as_ref().unwrap_or(self.group(block));
            match self.blame(block, &goal, premises, &FOR_A_MINIMAL_SET.of(budget)) {
                Ok(Some(few)) if few.minimal || !found.culprits.minimal => found.culprits = few,
                _ => {}
            }
        }
        let (blocks, detail) = (&found.culprits.blocks, || FOR_A_DETAIL.of(budget));
        if question == Question::Redundant {
            found.lasts = self.lasts(block, blocks, &FOR_NO_END.of(budget));
        }
        if found.goal != Goal::Violation {
            let mut written = [blocks, &[block][..]].concat();
            written.sort_unstable();
            written.dedup();
            let goals = |edited: &Spec| {
                Some(vec![goal_formula(edited, block, &triggers_of(edited, block), found.goal)?])
            };
            found.strict = strict_until(self.spec, &written, goals, self.solver, &detail());
        }
        found.ranges = ranges_against(goal, self.spec, blocks, self.solver, &detail());
        found
    }

    /// Asks whether the block's group rules the goal out, without some of its blocks.
    fn refute(&self, block: usize, goal: Goal, without: &[usize], budget: &Budget) -> Answer {
        let (Constraints { blocks, .. }, base) = &self.groups[self.group_of[block]];
        let mut places = Vec::from_iter(without.iter().flat_map(|b| blocks.binary_search(b)));
        places.sort_unstable();
        let query =
            Query { goals: &[self.formula(block, goal)], without: &places, is_shown: false };
        Ok(self.solver.beside(base, query, budget)?.err().map(|core| {
            let blocks = Vec::from_iter(core.into_iter().map(|place| blocks[place]));
            Refutation::new(goal, Culprits { minimal: blocks.is_empty(), blocks })
        }))
    }

    fn tautology(&self, block: usize, budget: &Budget) -> Answer {
        let alone = |goal| -> Answer {
            let formula = [self.formula(block, goal)];
            let culprits = Constraints::default().refuting(&formula, self.solver, budget)?;
            Ok(culprits.map(|culprits| Refutation::new(goal, culprits)))
        };
        let Some(tautology) = alone(Goal::Violation)? else { return Ok(None) };
        // A trigger that contradicts itself says more of why.
        for index in 0..self.triggers(block).len() {
            budget.check()?;
            if let Some(vacuous) = alone(Goal::Firing(index))? {
                return Ok(Some(vacuous));
            }
        }
        Ok(Some(tautology))
    }

    /// The first of these triggers that cannot fire, or else the first that fires only late.
    fn unfired(&self, block: usize, triggers: std::ops::Range<usize>, budget: &Budget) -> Answer {
        let (group, mut otherwise) = (self.group(block), Ok(None));
        for index in triggers {
            budget.check()?;
            // Most triggers can fire early, and then this one question settles both.
            let goal = Goal::EarlyFiring(index);
            let can_be_early = self.triggers(block)[index].fires_early().is_some();
            let early = can_be_early.then(|| self.refute(block, goal, &[], budget));
            if early == Some(Ok(None)) {
                continue;
            }
            let late = match (self.refute(block, Goal::Firing(index), &[], budget), early) {
                (Ok(Some(vacuous)), _) => return Ok(Some(vacuous)),
                (Err(why), _) | (_, Some(Err(why))) => Err(why),
                (_, Some(_)) => unless_stopped(
                    self.blame(block, &self.formula(block, goal), group, budget),
                    budget,
                ),
                (_, None) => Ok(None),
            };
            // A trigger that the others simply postpone is no fault.
            let late = late.map(|late| late.filter(|culprits| culprits.blocks.contains(&block)));
            if otherwise == Ok(None) {
                otherwise = late.map(|late| late.map(|c| Refutation::new(goal, c)));
            }
        }
        otherwise
    }

    /// No other block is blamed for what a block rules out by itself.
    fn blame(
        &self,
        block: usize,
        goal: &Formula,
        premises: &Constraints,
        budget: &Budget,
    ) -> Result<Option<Culprits>, Undecided> {
        let goal = std::slice::from_ref(goal);
        let own =
            Constraints::among(self.spec, [block].into_iter().filter(|&b| premises.contains(b)));
        match own.against(goal, self.solver, budget) {
            Ok(Some(culprits)) => Ok(Some(culprits)),
            _ => premises.against(goal, self.solver, budget),
        }
    }

    fn lasts(&self, block: usize, premises: &[usize], budget: &Budget) -> Option<bool> {
        let Some(endless) = self.endless() else { return Some(true) };
        let violated = !endless.blocks[block].formula()?.clone();
        let premises = Constraints::among(endless, premises.iter().copied());
        Some(
            endlessly(self.solver, |solver| premises.refuting(&[violated], solver, budget))
                .ok()?
                .is_some(),
        )
    }

    fn endless(&self) -> Option<&Spec> {
        let lower = || self.spec.without_horizon().filter(|endless| !endless.has_errors());
        self.endless.get_or_init(lower).as_ref()
    }

    fn group(&self, block: usize) -> &Constraints {
        &self.groups[self.group_of[block]].0
    }

    fn others(&self, block: usize, without: &[usize]) -> Constraints {
        self.group(block).without(&[block]).without(without)
    }

    fn formula(&self, block: usize, goal: Goal) -> Formula {
        goal_formula(self.spec, block, self.triggers(block), goal)
            .expect("a consistent file has a formula for each question")
    }
}

impl Question {
    /// Whether it looks for a fault of which a block gets one at most.
    pub fn is_hidden(self) -> bool {
        !matches!(self, Self::Own | Self::Escape)
    }
}

impl Refutation {
    fn new(goal: Goal, culprits: Culprits) -> Self {
        Self { goal, culprits, ranges: Vec::new(), strict: None, lasts: None }
    }
}

/// A search for a minimal set gives what it has when its turn ends, and the next does better.
fn unless_stopped<T>(found: Result<T, Undecided>, budget: &Budget) -> Result<T, Undecided> {
    if budget.check() == Err(Undecided::Cancelled) { Err(Undecided::Cancelled) } else { found }
}

fn triggers_of(spec: &Spec, block: usize) -> Vec<Trigger> {
    spec.blocks[block].body.as_ref().map(|body| triggers(spec, body)).unwrap_or_default()
}

fn goal_formula(spec: &Spec, block: usize, triggers: &[Trigger], goal: Goal) -> Option<Formula> {
    let formula = spec.blocks[block].formula()?.clone();
    Some(match goal {
        Goal::Scenario => formula,
        Goal::Violation => !formula,
        Goal::Firing(index) => triggers.get(index)?.fires(),
        Goal::EarlyFiring(index) => triggers.get(index)?.fires_early()?.0,
    })
}
