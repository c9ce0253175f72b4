//! The one-pass tree-shaped tableau, searched depth first with an explicit stack.
//!
//! The formulas of one step are expanded until the node is poised (`expand`); STEP hands its
//! obligations to the next (`step`), or JUMP skips ahead (`jump`, `postpone`). Each rejection
//! names the formulas that it used (`reject`), so the search goes straight back to the choice that
//! matters and remembers only what does (`memo`).
//!
//! A rejection is always a true statement about formulas, whichever path led to it. That is why
//! no shortcut on the way forward can make the tableau miss a witness.

mod branch;
mod drawing;
mod easy;
mod expand;
mod jump;
mod looping;
mod memo;
mod obligation;
mod postpone;
mod reject;
mod step;
mod witness;

use rustc_hash::{FxHashMap, FxHashSet};

use self::branch::{Branch, Item, Origin};
pub use self::drawing::{Drawing, Statistics};
use self::jump::Repetition;
pub use self::looping::Looping;
use self::memo::Memo;
use self::obligation::{Obligation, Operators};
use self::reject::Rejection;
use super::normal::{Id, Normal};
use super::search::{Problem, Progress, Search, Verdict};
use super::theory::Theory;
use super::{Budget, Optimisation, Options, Undecided};
use crate::logic::Step;
use crate::signal::Signal;

/// The work between two looks at the budget.
const SLICE: u64 = 4000;

/// One step on the branch.
struct Frame {
    time: Step,
    /// What it was given, sorted. The first frame is given the formulas instead.
    state: Vec<Obligation>,
    start: Mark,
    /// The JUMP that leads from here to the next frame.
    repetition: Option<Repetition>,
    /// A JUMP to this step failed, so later ones go only half of the way there.
    barrier: Step,
}

/// A point on the branch to go back to.
#[derive(Clone, Copy)]
struct Mark {
    entries: usize,
    causes: usize,
    choices: usize,
    /// How many members of each agenda had been dealt with.
    settled: [usize; 2],
    drawn: usize,
}

pub struct Tableau<'a> {
    normal: &'a Normal,
    options: &'a Options,
    budget: &'a Budget,
    operators: Operators,
    /// For each side of each form, the disjunctions that a bound on it may narrow.
    watchers: Vec<Vec<Id>>,

    branch: Branch<'a>,
    frames: Vec<Frame>,
    time: Step,
    /// The entries before this one have been expanded.
    expanded: usize,
    /// Entries that need a choice: temporal operators, which go first, and disjunctions.
    agendas: [Vec<usize>; 2],
    settled: [usize; 2],
    choices: Vec<Mark>,

    /// The disjunct that each disjunction took last.
    preferred: Vec<Id>,
    memo: Memo,
    /// The latest frame with each fingerprint of a state.
    lookalikes: FxHashMap<u64, usize>,
    probing: easy::Probing,
    /// Without early termination: the first witness, and the states whose subtrees are complete.
    found: Option<Signal>,
    explored: FxHashSet<(Step, Vec<Obligation>)>,

    work: u64,
    pub statistics: Statistics,
    pub drawing: Drawing,
}

impl<'a> Tableau<'a> {
    pub fn new(problem: &'a Problem, budget: &'a Budget, drawing: Drawing) -> Self {
        let (normal, options) = (&problem.normal, problem.options);
        let operators = Operators::new(normal, options);
        let mut tableau = Self {
            normal,
            options,
            budget,
            watchers: expand::watchers(normal),
            branch: Branch::new(normal, operators.count()),
            frames: Vec::new(),
            time: 0,
            expanded: 0,
            agendas: Default::default(),
            settled: [0; 2],
            choices: Vec::new(),
            preferred: vec![Id::FALSE; normal.size()],
            memo: Memo::new(operators.count()),
            lookalikes: FxHashMap::default(),
            probing: easy::Probing::default(),
            found: None,
            explored: FxHashSet::default(),
            operators,
            work: 0,
            statistics: Statistics::default(),
            drawing,
        };
        tableau.open(0, Vec::new(), "");
        for &root in &normal.roots {
            let is_new = tableau.branch.asserting(root).is_none();
            tableau.push(Item::Now(root), Origin::Given, is_new);
        }
        tableau
    }

    fn uses(&self, optimisation: Optimisation) -> bool {
        self.options.uses(optimisation)
    }

    fn frame(&self) -> &Frame {
        &self.frames[self.frames.len() - 1]
    }

    fn mark(&self) -> Mark {
        Mark {
            entries: self.branch.entries.len(),
            causes: self.branch.causes.len(),
            choices: self.choices.len(),
            settled: self.settled,
            drawn: self.drawing.current(),
        }
    }

    /// Drops everything after the mark. The caller sees to `Branch::unlist`.
    fn cut_back(&mut self, mark: Mark) {
        self.branch.entries.truncate(mark.entries);
        self.branch.causes.truncate(mark.causes);
        self.choices.truncate(mark.choices);
        for agenda in &mut self.agendas {
            agenda.truncate(agenda.partition_point(|&entry| entry < mark.entries));
        }
        (self.expanded, self.settled) = (mark.entries, mark.settled);
        self.drawing.return_to(mark.drawn);
    }

    fn push(&mut self, item: Item, origin: Origin, listed: bool) {
        self.work += 1;
        self.statistics.formulas += 1;
        self.drawing.write(|| drawing::label(item, self.normal, &self.operators));
        self.branch.push(item, origin, listed);
    }

    /// Applies rules up to the next choice or step, and deals with any rejection on the way.
    fn grow(&mut self, theory: &mut Theory) -> Result<Option<Verdict>, Undecided> {
        let rejection = match self.expand().and_then(|()| self.choose()) {
            Ok(true) => None,
            Ok(false) => match self.check_atoms(theory)? {
                Some(rejection) => Some(rejection),
                None => return self.step(theory),
            },
            Err(rejection) => Some(rejection),
        };
        Ok(rejection.and_then(|rejection: Rejection| self.backtrack(rejection)))
    }

    fn bytes(&self) -> usize {
        // States, agendas and choices take about a third as much as their entries.
        let explored = self.explored.len() * 256;
        self.branch.bytes() / 3 * 4 + self.frames.len() * size_of::<Frame>() * 2 + explored
    }
}

impl Search for Tableau<'_> {
    fn advance(&mut self, theory: &mut Theory) -> Result<Progress, Undecided> {
        let start = self.work;
        if let Err(why) = self.budget.check_holding(self.bytes() + self.memo.bytes()) {
            return self
                .found
                .take()
                .map(|found| Progress::Decided(Verdict::Sat(found)))
                .ok_or(why);
        }
        while self.work < start + SLICE {
            let before = theory.work;
            if let Some(verdict) = self.grow(theory)? {
                return Ok(Progress::Decided(verdict));
            }
            self.work += 1 + theory.work - before;
        }
        Ok(Progress::Worked(self.work - start))
    }
}
