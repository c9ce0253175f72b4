//! A set of blocks that cannot hold together, and how to say so.

use std::collections::BTreeSet;
use std::time::Duration;

use super::consistency::{Constraints, Culprits, find_other_conflicts};
use super::narrow::narrow;
use super::ranges::needed_ranges;
use super::repair::{Repair, repairs};
use super::window::window;
use super::wording::{MOST_LINKS, NOT_MINIMAL, block_names, given_ranges, var_names};
use super::{Observer, Progress, Report, code};
use crate::logic::{Formula, Interval, Var};
use crate::solver::{Budget, Solver, Undecided};
use crate::spec::{Diagnostic, Place, Related, Spec};

/// For each of the sub-formulas, the span of time and the repairs, so that none starves the next.
const TIME_FOR_A_PART: Duration = Duration::from_secs(3);
const TIME_FOR_OTHERS: Duration = Duration::from_secs(10);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Conflict {
    /// Sorted blocks.
    pub members: Vec<usize>,
    /// False if the budget ran out before every member was shown to be needed.
    pub minimal: bool,
    /// The signals and parameters that clash. `explain_conflicts` fills this in, and all below.
    pub signals: Vec<Var>,
    pub steps: Option<Interval>,
    /// The signals whose declared ranges it needs.
    pub ranges: Vec<Var>,
    pub repairs: Vec<Repair>,
    /// For each member, the sub-formulas that take part.
    places: Vec<Vec<Place>>,
    cut_short: Option<Undecided>,
}

/// Finds the other conflicts, then what takes part in each, then their repairs.
pub fn explain_conflicts(
    spec: &Spec,
    solver: &Solver,
    budget: &Budget,
    report: &mut Report,
    observe: Observer,
) {
    // The first is explained at once, since showing that there is no other can be far harder.
    let Some(first) = report.conflicts.first_mut() else { return };
    first.explain(spec, solver, budget);
    observe(report, Progress { done: 0, total: 1 });

    let mut rest = Constraints::of(spec);
    let search = budget.clone().with_share(0.5).with_time(TIME_FOR_OTHERS);
    find_other_conflicts(spec, solver, &search, report, &mut rest);
    let count = report.conflicts.len();
    for done in 1..2 * count {
        observe(report, Progress { done, total: 2 * count });
        match done.checked_sub(count) {
            None => report.conflicts[done].explain(spec, solver, budget),
            Some(index) => report.conflicts[index].find_repairs(spec, solver, budget, &rest),
        }
    }
}

impl Conflict {
    pub(super) fn new(Culprits { blocks, minimal }: Culprits) -> Self {
        Self {
            members: blocks,
            minimal,
            signals: Vec::new(),
            steps: None,
            ranges: Vec::new(),
            repairs: Vec::new(),
            places: Vec::new(),
            cut_short: None,
        }
    }

    fn explain(&mut self, spec: &Spec, solver: &Solver, budget: &Budget) {
        let part = || budget.clone().with_time(TIME_FOR_A_PART);
        let bodies = Vec::from_iter(self.members.iter().flat_map(|&m| &spec.blocks[m].body));
        let formulas = Vec::from_iter(bodies.iter().map(|body| body.formula.clone()));
        self.ranges = needed_ranges(&formulas, solver, &part());
        let narrowed = narrow(&bodies, solver, &part());
        let window = window(&narrowed.formulas, solver, &part());
        let signals = BTreeSet::from_iter(narrowed.formulas.iter().flat_map(Formula::vars));
        self.signals = signals.into_iter().cloned().collect();
        self.steps = window.steps;
        self.places = narrowed.places;
        self.cut_short = narrowed.cut_short.or(window.cut_short);
    }

    /// `rest` has the blocks that are in no conflict.
    fn find_repairs(&mut self, spec: &Spec, solver: &Solver, budget: &Budget, rest: &Constraints) {
        let budget = budget.clone().with_time(TIME_FOR_A_PART);
        let (found, cut_short) = repairs(spec, solver, &budget, &self.members, &self.signals, rest);
        self.repairs = found;
        self.cut_short = self.cut_short.take().or(cut_short);
    }

    /// An error for each member, which names the others and links to them.
    pub fn diagnostics<'a>(&'a self, spec: &'a Spec) -> impl Iterator<Item = Diagnostic> + 'a {
        (0..self.members.len()).map(|position| self.diagnostic(spec, position))
    }

    /// The error of the member at this position. It tells of the whole conflict.
    pub fn diagnostic(&self, spec: &Spec, position: usize) -> Diagnostic {
        let member = self.members[position];
        let name = &spec.blocks[member].name;
        let place = self.places_of(spec, position)[0];
        let mut diagnostic = Diagnostic::error(code::CONFLICT, place, self.message(spec, position));

        let others = (0..self.members.len()).filter(|other| *other != position);
        let links = others.chain([position]).flat_map(|linked| {
            let name = &spec.blocks[self.members[linked]].name;
            let places = self.places_of(spec, linked).into_iter().filter(|other| *other != place);
            places.map(move |place| Related { place, message: format!("`{name}` takes part") })
        });
        let ranges = self.ranges.iter().flat_map(|var| {
            let symbol = spec.symbols.iter().find(|symbol| symbol.name == var.name)?;
            let message = format!("the range of `{}` takes part", var.name);
            Some(Related { place: *symbol.definitions.first()?, message })
        });
        diagnostic.related = links.take(MOST_LINKS).chain(ranges).collect();

        let (own, others): (Vec<_>, Vec<_>) = self.repairs.iter().partition(|r| r.block == member);
        diagnostic.fixes = own.into_iter().chain(others).map(|repair| repair.fix.clone()).collect();
        diagnostic.in_block(name)
    }

    /// Never empty.
    fn places_of(&self, spec: &Spec, position: usize) -> Vec<Place> {
        let block = &spec.blocks[self.members[position]];
        let whole = || vec![block.body.as_ref().map_or(block.place, |body| body.place)];
        self.places.get(position).cloned().unwrap_or_else(whole)
    }

    fn message(&self, spec: &Spec, position: usize) -> String {
        let mut others = self.members.clone();
        let name = &spec.blocks[others.remove(position)].name;
        let (claim, clash, advice) = match others.len() {
            0 => ("is impossible by itself".to_owned(), "it contradicts itself", "loosen it"),
            _ => {
                let claim = format!("conflicts with {}", block_names(spec, &others));
                (claim, "they clash", "loosen or remove one of them")
            }
        };
        let mut message = format!("`{name}` {claim}");
        if !self.signals.is_empty() {
            message += &format!(": {clash} on {}", var_names(&self.signals));
            if let Some(Interval { lo, hi }) = self.steps {
                message += &format!(" {}", spec.clock().during(lo, hi));
            }
        }
        message += &format!("{}; {advice}", given_ranges(&self.ranges));
        match &self.cut_short {
            _ if !self.minimal => format!("{message} ({NOT_MINIMAL})"),
            Some(why) => {
                format!("{message} (the search for details and repairs ended early: {why})")
            }
            None => message,
        }
    }
}
