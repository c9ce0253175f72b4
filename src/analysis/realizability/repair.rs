//! Edits after which an unrealizable set is realizable: a priority, an assumption or a bound.

use std::time::Duration;

use super::defeat::Play;
use super::demand::Demand;
use super::sides::Sides;
use crate::analysis::constraints::Constraints;
use crate::analysis::edited::edited;
use crate::analysis::limit::Limit;
use crate::analysis::reach::finite_reach;
use crate::analysis::repair::{Number, Site, sites};
use crate::analysis::trigger::triggers;
use crate::analysis::window::least;
use crate::analysis::wording::{block_names, quotable};
use crate::logic::{FOREVER, Formula, Node, Rational, Step};
use crate::solver::{Answer, Budget, Game, Realizability, Solver, Undecided};
use crate::spec::{Clause, Edit, Fix, Place, Spec};
use crate::syntax::{Span, Unit};

const MOST_REPAIRS: usize = 6;
/// So that one hard candidate does not starve the others.
const FOR_A_CANDIDATE: Limit = Limit(Duration::from_secs(2));

/// Also says why the search ended early.
pub fn repairs(
    spec: &Spec,
    play: &Play,
    solver: &Solver,
    budget: &Budget,
) -> (Vec<Fix>, Option<Undecided>) {
    let search = Search { spec, play, solver };
    let fired = Vec::from_iter(play.clash.iter().filter(|demand| demand.fired.is_some()));
    let pairs = fired.iter().flat_map(|first| fired.iter().map(move |second| [*first, *second]));
    let priorities = pairs.filter_map(|[winner, loser]| search.priority(winner, loser));
    let written = priorities.chain(search.assumption(&fired)).map(Candidate::Written);
    let mut blocks = Vec::from_iter(play.clash.iter().map(|demand| demand.block));
    blocks.dedup();
    let bounds = sites(spec, &blocks, &[]).into_iter().filter(|site| search.is_at_stake(site));

    let (mut found, mut cut_short) = (Vec::new(), None);
    for candidate in written.chain(bounds.map(Candidate::Bound)) {
        let part = FOR_A_CANDIDATE.of(budget);
        let proved = budget.check().and_then(|()| match candidate {
            Candidate::Written(fix) => search.proved(fix, &part),
            Candidate::Bound(site) => search.moved(&site, &part),
        });
        match proved {
            Ok(fix) => found.extend(fix.filter(|fix| !found.contains(fix))),
            Err(why) => cut_short = Some(FOR_A_CANDIDATE.named(why, budget)),
        }
        if found.len() == MOST_REPAIRS || budget.check().is_err() {
            break;
        }
    }
    (found, cut_short)
}

enum Candidate<'a> {
    Written(Fix),
    Bound(Site<'a>),
}

struct Search<'a> {
    spec: &'a Spec,
    play: &'a Play<'a>,
    solver: &'a Solver,
}

impl Search<'_> {
    /// Keeps the loser's trigger from firing while the winner's is in force.
    fn priority(&self, winner: &Demand, loser: &Demand) -> Option<Fix> {
        let [trigger, _] = loser.rule()?;
        let is_own = |condition: &&Clause| {
            loser.conditions().iter().all(|other| other.formula != condition.formula)
        };
        let guard = match winner.fired?.cmp(&loser.fired?) {
            std::cmp::Ordering::Equal => {
                self.denial(&Vec::from_iter(winner.conditions().into_iter().filter(is_own)))?
            }
            std::cmp::Ordering::Less => {
                format!("not {}", self.lately(winner, &winner.conditions())?)
            }
            std::cmp::Ordering::Greater => return None,
        };
        let text = format!("{} and {guard}", self.operand(trigger));
        let [first, second] = [winner, loser].map(|demand| &self.spec.blocks[demand.block].name);
        let guard = quotable(&guard).unwrap_or_else(|| "a guard".to_owned());
        let title = match first == second {
            true => format!("Add {guard} to {} in `{second}`", quotable(&self.text(trigger))?),
            false => format!("Give `{first}` priority: add {guard} to the trigger of `{second}`"),
        };
        Some(Fix { title, edits: vec![Edit { place: trigger.place, text }] })
    }

    /// Says that the triggers do not meet. It reads no output, so the controller cannot break it.
    fn assumption(&self, fired: &[&Demand]) -> Option<Fix> {
        let last = fired.iter().filter_map(|demand| demand.fired).max()?;
        let mut parts = indexmap::IndexSet::new();
        for demand in fired {
            let mut conditions = demand.conditions();
            conditions.retain(|condition| self.play.sides.reads_only_inputs(&condition.formula));
            match demand.fired == Some(last) {
                true => parts.extend(conditions.iter().map(|condition| self.operand(condition))),
                false => parts.extend(self.lately(demand, &conditions)),
            }
        }
        let formula = format!("always not ({})", Vec::from_iter(parts.clone()).join(" and "));
        let names = (1..).map(|n| if n == 1 { "Apart".to_owned() } else { format!("Apart{n}") });
        let mut names = names.filter(|name| self.spec.blocks.iter().all(|b| b.name != *name));
        let mut blocks = Vec::from_iter(fired.iter().map(|demand| demand.block));
        blocks.dedup();
        let Place { file, span } = self.spec.blocks[*blocks.last()?].extent;
        let gap = self.spec.document(file).line_ending().repeat(2);
        let text = format!("{gap}assumption {} {{ {formula} }}", names.next()?);
        let title = match quotable(&formula) {
            Some(quoted) => format!("Assume {quoted}"),
            None => format!(
                "Assume that the triggers of {} never meet",
                block_names(self.spec, &blocks)
            ),
        };
        let edits = vec![Edit { place: Place { file, span: Span::at(span.end) }, text }];
        (parts.len() > 1).then_some(Fix { title, edits })
    }

    /// That these conditions of a demand held so recently that its response may still be due.
    fn lately(&self, demand: &Demand, conditions: &[&Clause]) -> Option<String> {
        let window = match demand.rule()?[1].formula.horizon() {
            FOREVER => String::new(),
            reach => {
                let [lo, hi] = [0, reach].map(|n| self.spec.bound_text(n, Some(Unit::Second)));
                format!("[{lo}, {hi}]")
            }
        };
        Some(format!("once{window} {}", self.enclosed(conditions)?))
    }

    fn denial(&self, conditions: &[&Clause]) -> Option<String> {
        if let [only] = conditions
            && let (Node::Not(_), [denied]) = (only.formula.node(), &only.children[..])
            && denied.place != only.place
        {
            return Some(self.operand(denied));
        }
        Some(format!("not {}", self.enclosed(conditions)?))
    }

    /// Their conjunction, fit to follow a prefix operator.
    fn enclosed(&self, conditions: &[&Clause]) -> Option<String> {
        let text = match conditions {
            [] => return None,
            [only] => self.text(only),
            all => Vec::from_iter(all.iter().map(|part| self.operand(part))).join(" and "),
        };
        let is_name = text.chars().all(|c| c.is_alphanumeric() || c == '_');
        Some(if is_name { text } else { format!("({text})") })
    }

    /// Its text, fit to stand beside `and`.
    fn operand(&self, clause: &Clause) -> String {
        let is_loose = !clause.children.is_empty()
            && matches!(clause.formula.node(), Node::Or(_) | Node::Implies(_) | Node::Iff(_));
        if is_loose { format!("({})", self.text(clause)) } else { self.text(clause) }
    }

    fn text(&self, clause: &Clause) -> String {
        self.spec.text(clause.place).into_owned()
    }

    fn is_at_stake(&self, site: &Site) -> bool {
        let has_it = |demand: &Demand| {
            Formula::bottom_up([&demand.clause.formula]).contains(&&site.clause.formula)
        };
        site.number != Number::Threshold && self.play.clash.iter().any(has_it)
    }

    /// The least change of a bound that makes the set realizable.
    fn moved(&self, site: &Site, budget: &Budget) -> Result<Option<Fix>, Undecided> {
        let Some((direction, interval)) = site.weakening().zip(site.interval()) else {
            return Ok(None);
        };
        let Sides { requirements, .. } = &self.play.sides;
        let reach = requirements.formulas.iter().map(finite_reach).max().unwrap_or(0);
        let value = |steps: Step| site.value() + Rational::from(direction * steps);
        let mut doubt = None;
        let mut passes = |steps| {
            let Some(clause) = site.with(&value(steps)) else { return false };
            let requirements = &site.applied(self.spec, &requirements.blocks, &clause);
            let game = Game { requirements, ..self.play.sides.game() };
            let answer = self.solver.realize(game, budget).map_err(|why| doubt = Some(why));
            matches!(answer, Ok(Realizability::Realizable))
        };
        let farthest = site.room(interval, direction, reach);
        let steps = (farthest > 0 && passes(farthest)).then(|| least(1, farthest, passes));
        if let Some(why) = doubt {
            return Err(why);
        }
        let fix = steps.and_then(|steps| site.fix(self.spec, &value(steps)));
        fix.map_or(Ok(None), |fix| self.proved(fix, budget))
    }

    /// The fix, if after it the set is realizable, its triggers can fire and the file is consistent.
    fn proved(&self, fix: Fix, budget: &Budget) -> Result<Option<Fix>, Undecided> {
        let after = edited(self.spec, &fix);
        let renumbered = |block: usize| {
            after.blocks.iter().position(|other| other.name == self.spec.blocks[block].name)
        };
        let members = &self.play.sides.requirements.blocks;
        let members = Vec::from_iter(members.iter().filter_map(|&member| renumbered(member)));
        let sides = Sides::of(&after).keeping(&after, &members);
        if after.has_errors()
            || !matches!(sides.decide(self.solver, budget)?, Realizability::Realizable)
        {
            return Ok(None);
        }
        // A change that leaves a block demanding nothing is a deletion in disguise.
        let clashing = self.play.clash.iter().filter_map(|demand| renumbered(demand.block));
        let goals = clashing.flat_map(|block| &after.blocks[block].body).flat_map(|body| {
            let firings = triggers(&after, body).into_iter().map(|trigger| trigger.fires());
            firings.chain([!body.formula.clone()])
        });
        let questions = goals.map(|goal| [&sides.assumptions.formulas[..], &[goal]].concat());
        for formulas in questions.chain([Constraints::of(&after).formulas]) {
            match self.solver.decide(&formulas, budget) {
                Answer::Sat(_) => {}
                Answer::Unsat(_) => return Ok(None),
                Answer::Unknown(why) => return Err(why),
            }
        }
        Ok(Some(fix))
    }
}
