//! What is the smallest change of one bound or one threshold that resolves a conflict?

mod site;

use std::time::Duration;

use dashu_base::Abs;
pub(super) use site::{Number, Site, sites};

use super::constraints::Constraints;
use super::edited::edited;
use super::horizon::endlessly;
use super::limit::Limit;
use super::reach::finite_reach;
use super::window::least;
use crate::logic::{Formula, Node, Rational, Step, Var, number};
use crate::solver::{Answer, Budget, Solver, Undecided};
use crate::spec::{Fix, Spec};

const MOST_REPAIRS: usize = 6;
/// So that one hard site does not starve the others.
const FOR_A_SITE: Limit = Limit(Duration::from_secs(1));
/// For whether a repair holds without the horizon too.
const FOR_NO_END: Limit = Limit(Duration::from_millis(300));
/// How many units a number with no weakening direction is moved, one at a time.
const NEARBY: Step = 6;
/// How many units a threshold may move.
const FARTHEST: Step = 1 << 60;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Repair {
    pub block: usize,
    pub fix: Fix,
}

/// The repairs after which the members hold together with `rest`, the gentlest first. If there
/// is none, those that resolve just this conflict. Also says why the search ended early.
pub fn repairs(
    spec: &Spec,
    solver: &Solver,
    budget: &Budget,
    members: &[usize],
    clashing: &[Var],
    rest: &Constraints,
) -> (Vec<Repair>, Option<Undecided>) {
    let mut sites = sites(spec, members, clashing);
    let unit = threshold_unit(&sites);
    sites.retain(|site| site.clause.formula.vars().iter().any(|var| clashing.contains(var)));
    let formulas = members.iter().flat_map(|&member| spec.blocks[member].formula());
    let horizon = formulas.chain(&rest.formulas).map(finite_reach).max().unwrap_or(0);
    let mut search = Search {
        spec,
        solver,
        whole: budget,
        budget: budget.clone(),
        unit,
        horizon,
        cut_short: None,
    };

    let everything = [members, &rest.blocks].concat();
    let (mut whole, mut partial) = (Vec::new(), Vec::new());
    for site in &sites {
        if whole.len() == MOST_REPAIRS {
            break;
        }
        if let Err(why) = budget.check() {
            search.cut_short = Some(why);
            break;
        }
        search.budget = FOR_A_SITE.of(budget);
        let Some(value) = search.smallest(site, members) else { continue };
        match search.beside(site, value.clone(), members, &everything) {
            Some(value) => whole.extend(search.checked(site, &value, &everything, "")),
            None if whole.is_empty() && partial.len() < MOST_REPAIRS => {
                partial.extend(search.checked(
                    site,
                    &value,
                    members,
                    " (other conflicts may remain)",
                ));
            }
            None => {}
        }
    }
    let mut found = if whole.is_empty() { partial } else { whole };
    found.sort_by(|a, b| a.0.cmp(&b.0));
    (found.into_iter().map(|(_, repair)| repair).collect(), search.cut_short)
}

/// One decimal place finer than any threshold is written, so that `x > 3` against `x < 1` can
/// become `x > 0.9`.
fn threshold_unit(sites: &[Site]) -> Rational {
    let places = |site: &Site| {
        number::exact(&site.value()).split_once('.').map_or(0, |(_, fraction)| fraction.len())
    };
    let finest = sites.iter().map(places).max().unwrap_or(0);
    Rational::from_parts(1.into(), dashu_int::UBig::from(10u8).pow(finest + 1))
}

struct Search<'a> {
    spec: &'a Spec,
    solver: &'a Solver,
    whole: &'a Budget,
    /// For the site in hand.
    budget: Budget,
    /// The least change of a threshold on real numbers.
    unit: Rational,
    horizon: Step,
    cut_short: Option<Undecided>,
}

impl Search<'_> {
    /// Moves a value that suits the members on until it suits all of the blocks.
    fn beside(
        &mut self,
        site: &Site,
        mut value: Rational,
        members: &[usize],
        all: &[usize],
    ) -> Option<Rational> {
        let mut blocks = members.to_vec();
        loop {
            match self.ask(&site.applied(self.spec, all, &site.with(&value)?)) {
                Answer::Sat(_) => return Some(value),
                Answer::Unsat(core) => blocks.extend(core.into_iter().map(|index| all[index])),
                Answer::Unknown(_) => return None,
            }
            blocks.sort_unstable();
            blocks.dedup();
            value = self.smallest(site, &blocks)?;
        }
    }

    /// The value nearest to the site's own with which the blocks can hold together.
    fn smallest(&mut self, site: &Site, blocks: &[usize]) -> Option<Rational> {
        let whole = match site.clause.formula.node() {
            Node::Compare(term, _) => {
                term.parts.values().all(Rational::is_int)
                    && site.clause.formula.vars().iter().all(|var| var.is_integral())
            }
            _ => true,
        };
        let unit = if whole && site.value().is_int() { Rational::ONE } else { self.unit.clone() };
        let distance = |units: Step| &unit * Rational::from(units);
        let moved = |units: Step| site.value() + distance(units);
        let horizon = self.horizon;
        let mut in_doubt = false;
        let mut allows = |clause: Option<Formula>| {
            let answer = clause.map(|clause| self.ask(&site.applied(self.spec, blocks, &clause)));
            in_doubt |= matches!(answer, Some(Answer::Unknown(_)));
            matches!(answer, Some(Answer::Sat(_)))
        };

        let units = if let Some(direction) = site.weakening() {
            let farthest = site.interval().map_or(FARTHEST, |it| site.room(it, direction, horizon));
            let mut passes = |units| allows(site.with(&moved(direction * units)));
            (farthest > 0 && passes(farthest)).then(|| direction * least(1, farthest, passes))
        } else {
            // No threshold nearer than `from` can do, if not even all of them together can.
            let mut passes = |units| allows(site.within(&distance(units)));
            let from = if passes(FARTHEST) { least(1, FARTHEST, passes) } else { 1 };
            let mut nearest = (from..from + NEARBY).flat_map(|units| [units, -units]);
            nearest.find(|units| allows(site.with(&moved(*units))))
        };
        let value = moved(units.filter(|_| !in_doubt)?);

        // A change that leaves a block demanding nothing is a deletion in disguise.
        let changed = site.applied(self.spec, &[site.block], &site.with(&value)?);
        matches!(self.ask(&[!Formula::all(changed)]), Answer::Sat(_)).then_some(value)
    }

    /// The repair, if the blocks hold after it. It is ranked by whether it leans on the horizon, and
    /// then by its size relative to the old value.
    fn checked(
        &mut self,
        site: &Site,
        value: &Rational,
        blocks: &[usize],
        caveat: &str,
    ) -> Option<((bool, Rational), Repair)> {
        let mut fix = site.fix(self.spec, value)?;
        fix.title += caveat;
        let size = (value - site.value()).abs() / (site.value().abs() + Rational::ONE);
        let after = edited(self.spec, &fix);
        let formulas = |spec: &Spec| -> Option<Vec<_>> {
            blocks.iter().map(|&block| spec.blocks.get(block)?.formula().cloned()).collect()
        };
        let Answer::Sat(_) = self.ask(&formulas(&after)?) else { return None };
        if self.whole.check() == Err(Undecided::Cancelled) {
            return None;
        }
        let endless = after.without_horizon().as_ref().and_then(formulas);
        let lasts = endless.map(|endless| {
            endlessly(self.solver, |solver| solver.decide(&endless, &FOR_NO_END.of(self.whole)))
        });
        fix.title += match lasts {
            None | Some(Answer::Sat(_)) => "",
            Some(Answer::Unsat(_)) => " (holds only up to the horizon)",
            Some(Answer::Unknown(_)) => " (checked up to the horizon)",
        };
        let leans = matches!(lasts, Some(Answer::Unsat(_)));
        Some(((leans, size), Repair { block: site.block, fix }))
    }

    fn ask(&mut self, formulas: &[Formula]) -> Answer {
        let answer = self.solver.decide(formulas, &self.budget);
        if let Answer::Unknown(why) = &answer {
            self.cut_short = Some(FOR_A_SITE.named(why.clone(), self.whole));
        }
        answer
    }
}
