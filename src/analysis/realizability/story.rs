//! A dead end in an engineer's words.

use indexmap::IndexSet;

use super::demand::Demand;
use crate::analysis::wording::quotable_within;
use crate::logic::Step;
use crate::spec::{Clause, Spec};

/// More demands than this make a sentence that nobody follows.
const MOST_TOLD: usize = 4;
const LONGEST_QUOTE: usize = 100;

/// "if `a` and `b` come together while `c`, `A` needs `y` and `B` needs `not y`".
pub fn story(spec: &Spec, clash: &[Demand], step: Step) -> Option<String> {
    let at = spec.clock().at(step);
    let told = || {
        let needed = |demand: &Demand| {
            let response = demand.rule().filter(|_| demand.fired.is_some()).map(|[_, then]| then);
            quote(spec, response.unwrap_or(demand.clause))
        };
        let needs = clash.chunk_by(|a, b| a.block == b.block).map(|demands| {
            let needed = joined(Option::from_iter(demands.iter().map(needed))?);
            Some(format!("`{}` needs {needed}", spec.blocks[demands[0].block].name))
        });
        let needs = joined(Option::<IndexSet<_>>::from_iter(needs)?);
        let fired = Vec::from_iter(clash.iter().filter(|demand| demand.fired.is_some()));
        let alone = if clash.len() == 1 { ", which cannot be ensured" } else { "" };
        Some(match &fired[..] {
            [] => format!("at {at}, {needs}{alone}"),
            [first, rest @ ..] if rest.iter().all(|other| other.fired == first.fired) => {
                format!("if {}, {needs}{alone}", together(spec, &fired)?)
            }
            _ => format!("if {}, then at {at} {needs}", in_turn(spec, fired)?),
        })
    };
    let told = (1..=MOST_TOLD).contains(&clash.len()).then(told).flatten();
    told.or_else(|| (!clash.is_empty()).then(|| format!("some inputs leave no way out at {at}")))
}

fn together(spec: &Spec, fired: &[&Demand]) -> Option<String> {
    let is_in = |demand: &Demand, condition: &Clause| {
        demand.conditions().iter().any(|other| other.formula == condition.formula)
    };
    let (shared, own): (Vec<_>, Vec<_>) = (fired.iter().flat_map(|demand| demand.conditions()))
        .partition(|condition| fired.iter().all(|demand| is_in(demand, condition)));
    let [shared, own] = [shared, own].map(|conditions| {
        Option::<IndexSet<_>>::from_iter(conditions.into_iter().map(|it| quote(spec, it)))
    });
    let (shared, own) = (shared?, own?);
    let (events, setting) = if own.is_empty() { (shared, own) } else { (own, shared) };
    let verb = if events.len() == 1 { "holds" } else { "come together" };
    let lead = if setting.is_empty() { "" } else { " while " };
    Some(format!("{} {verb}{lead}{}", joined(events), joined(setting)))
}

fn in_turn(spec: &Spec, mut fired: Vec<&Demand>) -> Option<String> {
    fired.sort_by_key(|demand| demand.fired);
    let events = fired.iter().enumerate().map(|(position, demand)| {
        let (trigger, verb) = (quote(spec, demand.rule()?[0])?, ["holds ", ""][position.min(1)]);
        Some(format!("{trigger} {verb}at {}", spec.clock().at(demand.fired?)))
    });
    Some(joined(Option::from_iter(events)?))
}

fn quote(spec: &Spec, clause: &Clause) -> Option<String> {
    quotable_within(&spec.text(clause.place), LONGEST_QUOTE)
}

fn joined(mut phrases: IndexSet<String>) -> String {
    let last = phrases.pop().unwrap_or_default();
    if phrases.is_empty() {
        return last;
    }
    format!("{} and {last}", Vec::from_iter(phrases).join(", "))
}
