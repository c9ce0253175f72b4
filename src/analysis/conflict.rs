//! A set of blocks that cannot hold together, and how to say so.

use std::collections::BTreeSet;
use std::time::Duration;

use super::code;
use super::constraints::{Constraints, Culprits};
use super::limit::Limit;
use super::narrow::narrow;
use super::ranges::needed_ranges;
use super::repair::{Repair, repairs};
use super::strict::{STRICT_HINT, strict_until};
use super::window::window;
use super::wording::{MOST_LINKS, NOT_MINIMAL, block_names, given_ranges, var_names};
use crate::logic::{Formula, Interval, Var};
use crate::solver::{Budget, Solver, Undecided};
use crate::spec::{Diagnostic, Fix, Place, Related, Spec};

/// For each of the sub-formulas, the span of time and the repairs, so that none starves the next.
const FOR_A_PART: Limit = Limit(Duration::from_secs(3));

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Conflict {
    /// Sorted blocks.
    pub members: Vec<usize>,
    /// False until every member has been shown to be needed.
    pub minimal: bool,
    /// The signals and parameters that clash. `explain_conflicts` fills this in, and all below.
    pub signals: Vec<Var>,
    pub steps: Option<Interval>,
    /// The signals whose declared ranges it needs.
    pub ranges: Vec<Var>,
    pub repairs: Vec<Repair>,
    /// Resolves it by making an `until` strict.
    strict: Option<Fix>,
    /// For each member, the sub-formulas that take part.
    places: Vec<Vec<Place>>,
    cut_short: Option<Undecided>,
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
            strict: None,
            places: Vec::new(),
            cut_short: None,
        }
    }

    pub(super) fn explain(&mut self, spec: &Spec, solver: &Solver, budget: &Budget) {
        let part = || FOR_A_PART.of(budget);
        let bodies =
            Vec::from_iter(self.members.iter().flat_map(|&m| spec.blocks[m].body.as_deref()));
        let formulas = Vec::from_iter(bodies.iter().map(|body| body.formula.clone()));
        self.ranges = needed_ranges(&formulas, solver, &part());
        let narrowed = narrow(&bodies, solver, &part());
        let window = window(&narrowed.formulas, solver, &part());
        let signals = BTreeSet::from_iter(narrowed.formulas.iter().flat_map(Formula::vars));
        self.signals = signals.into_iter().cloned().collect();
        self.steps = window.steps;
        self.places = narrowed.places;
        self.cut_short =
            narrowed.cut_short.or(window.cut_short).map(|why| FOR_A_PART.named(why, budget));
        self.strict = strict_until(spec, &self.members, |_| Some(Vec::new()), solver, &part());
    }

    /// `rest` has the blocks that are in no conflict.
    pub(super) fn find_repairs(
        &mut self,
        spec: &Spec,
        solver: &Solver,
        budget: &Budget,
        rest: &Constraints,
    ) {
        let part = FOR_A_PART.of(budget);
        let (found, cut_short) = repairs(spec, solver, &part, &self.members, &self.signals, rest);
        self.repairs = found;
        self.cut_short =
            self.cut_short.take().or(cut_short.map(|why| FOR_A_PART.named(why, budget)));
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
        let repairs = own.into_iter().chain(others).map(|repair| &repair.fix);
        diagnostic.fixes = self.strict.iter().chain(repairs).cloned().collect();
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
        let advice = if self.strict.is_some() { STRICT_HINT } else { advice };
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
