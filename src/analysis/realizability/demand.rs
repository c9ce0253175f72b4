//! A requirement as the separate things that it demands, most of them "when this, then that".

use crate::logic::{Formula, Interval, Node, Step, Unary};
use crate::signal::Evaluator;
use crate::spec::{Clause, Spec};

#[derive(Clone, Copy)]
pub struct Demand<'a> {
    pub block: usize,
    /// What stands under the `always`.
    pub clause: &'a Clause,
    /// The steps at which that must hold.
    steps: Interval,
    /// When its trigger put it in force, once `date` has found that.
    pub fired: Option<Step>,
}

/// In order of the text.
pub fn demands(spec: &Spec, block: usize) -> Vec<Demand<'_>> {
    let body = spec.blocks[block].body.as_deref().into_iter();
    let mut pending = Vec::from_iter(body.map(|body| (body, Interval::new(0, 0))));
    let mut found = Vec::new();
    while let Some((clause, steps)) = pending.pop() {
        match (clause.formula.node(), &clause.children[..]) {
            (Node::And(_), parts @ [_, ..]) => {
                pending.extend(parts.iter().rev().map(|part| (part, steps)));
            }
            (Node::Unary(Unary::Always, Interval { lo, hi }, _), [operand]) => {
                pending.push((operand, Interval::new(steps.lo + lo, steps.hi.saturating_add(*hi))));
            }
            _ => found.push(Demand { block, clause, steps, fired: None }),
        }
    }
    found
}

impl<'a> Demand<'a> {
    pub fn formula(&self) -> Formula {
        Formula::unary(Unary::Always, self.steps, self.clause.formula.clone())
    }

    /// As far as it applies at the steps up to this one.
    pub fn up_to(self, last: Step) -> Option<Self> {
        let Interval { lo, hi } = self.steps;
        (lo <= last).then(|| Self { steps: Interval::new(lo, hi.min(last)), ..self })
    }

    /// Its trigger and its response, if each has a text of its own.
    pub fn rule(&self) -> Option<[&'a Clause; 2]> {
        match (self.clause.formula.node(), &self.clause.children[..]) {
            (Node::Implies(_), [trigger, response]) if are_apart(trigger, response) => {
                Some([trigger, response])
            }
            _ => None,
        }
    }

    /// All of it, if it has no trigger.
    pub fn response(&self) -> &'a Formula {
        &self.rule().map_or(self.clause, |[_, response]| response).formula
    }

    /// What its trigger joins with `and`.
    pub fn conditions(&self) -> Vec<&'a Clause> {
        let Some([trigger, _]) = self.rule() else { return Vec::new() };
        match (trigger.formula.node(), &trigger.children[..]) {
            (Node::And(_), parts @ [_, ..]) if parts.is_sorted_by(are_apart) => {
                parts.iter().collect()
            }
            _ => vec![trigger],
        }
    }

    /// Finds the trigger whose response is due at this step: an unanswered one, if there is one.
    pub fn date(&mut self, step: Step, evaluator: &mut Evaluator) {
        let Some([trigger, response]) = self.rule() else { return };
        let from = step.saturating_sub(response.formula.horizon()).max(self.steps.lo);
        let unanswered = !self.clause.formula.clone();
        self.fired = [&unanswered, &trigger.formula].into_iter().find_map(|formula| {
            let truth = Some(evaluator.truth(formula)).filter(|truth| truth.is_known())?;
            truth.first_from(from).filter(|fired| *fired <= step.min(self.steps.hi))
        });
    }
}

fn are_apart(first: &Clause, second: &Clause) -> bool {
    first.place.file == second.place.file && first.place.span.end <= second.place.span.start
}
