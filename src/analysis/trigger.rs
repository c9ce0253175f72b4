//! The triggers of a block: the left sides of the implications that it demands.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::logic::{FOREVER, Formula, Interval, Node, Step, Unary};
use crate::spec::{Clause, Detail, Meaning, Place, Spec};

pub struct Trigger {
    pub condition: Formula,
    pub response: Formula,
    /// Of the condition, or of the name in the block that stands for the implication.
    pub place: Place,
    /// False if `place` is such a name.
    pub written: bool,
    /// Which instance of the quantifiers around it, as `i = 2`.
    pub instances: Vec<Arc<str>>,
    /// What leads to the implication, from the outside in.
    pub path: Vec<Link>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Link {
    Always(Interval),
    /// The implication is in the response to this other trigger.
    After(Formula),
}

/// Definitions can write out more implications than anyone could read about.
const MOST_VISITS: usize = 200_000;

/// In order of the text.
pub fn triggers(spec: &Spec, body: &Clause) -> Vec<Trigger> {
    let (mut found, mut opened) = (Vec::new(), FxHashSet::default());
    let mut pending = vec![(body, Vec::new(), None, Vec::new())];
    for _ in 0..MOST_VISITS {
        let Some((clause, mut path, name, mut instances)) = pending.pop() else { break };
        instances.extend(clause.instance.clone());
        match (clause.formula.node(), &clause.children[..]) {
            (Node::And(_), parts @ [_, ..]) => {
                pending.extend(
                    parts.iter().rev().map(|part| (part, path.clone(), name, instances.clone())),
                );
            }
            (Node::Unary(Unary::Always, interval, _), [operand]) => {
                path.push(Link::Always(*interval));
                pending.push((operand, path, name, instances));
            }
            // `next` means the same as an `always` over one step.
            (Node::Unary(Unary::Eventually, interval, _), [operand])
                if interval.lo == interval.hi =>
            {
                path.push(Link::Always(*interval));
                pending.push((operand, path, name, instances));
            }
            (Node::Implies(_), [condition, response]) => {
                found.push(Trigger {
                    condition: condition.formula.clone(),
                    response: response.formula.clone(),
                    place: name.unwrap_or(condition.place),
                    written: name.is_none(),
                    instances: instances.clone(),
                    path: path.clone(),
                });
                path.push(Link::After(condition.formula.clone()));
                pending.push((response, path, name, instances));
            }
            _ => {
                if let Detail::Definition(id) = clause.detail
                    && let Meaning::Formula(definition) = &spec.symbol(id).meaning
                    && opened.insert((id, path.clone()))
                {
                    pending.push((definition, path, name.or(Some(clause.place)), instances));
                }
            }
        }
    }
    found
}

impl Trigger {
    /// Holds if the trigger occurs at a step where the block looks at it.
    pub fn fires(&self) -> Formula {
        somewhere(&self.path, self.condition.clone())
    }

    /// Like `fires`, but so early that the response is due before its `always` ends. Also gives
    /// the last such step. Only a response that takes time, under an `always` that ends, has one.
    pub fn fires_early(&self) -> Option<(Formula, Step)> {
        let [Link::Always(Interval { lo, hi }), ref inner @ ..] = self.path[..] else {
            return None;
        };
        let last = hi - somewhere(inner, self.response.clone()).horizon();
        let early = Interval::new(lo, last);
        let fires =
            || Formula::unary(Unary::Eventually, early, somewhere(inner, self.condition.clone()));
        (hi != FOREVER && (lo..hi).contains(&last)).then(|| (fires(), last))
    }

    /// Holds at the steps at which it occurs and the block looks at it.
    pub fn firing(&self) -> Formula {
        let start = !Formula::unary(Unary::Once, Interval::new(1, 1), Formula::constant(true));
        let watched = self.path.iter().fold(start, |watched, link| match link {
            Link::Always(interval) => Formula::unary(Unary::Once, *interval, watched),
            Link::After(condition) => Formula::all([watched, condition.clone()]),
        });
        Formula::all([watched, self.condition.clone()])
    }
}

/// Holds if `goal` does at some step that the path leads to.
pub fn somewhere(path: &[Link], goal: Formula) -> Formula {
    path.iter().rev().fold(goal, |inner, link| match link {
        Link::Always(interval) => Formula::unary(Unary::Eventually, *interval, inner),
        Link::After(condition) => Formula::all([condition.clone(), inner]),
    })
}
