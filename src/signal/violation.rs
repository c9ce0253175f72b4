//! The moment at which a formula is said to be violated.

use crate::logic::{Binary, Formula, Node, Step, Unary};

/// For `always`, the first step at which its operand is false; for a goal, its deadline.
///
/// The formula is false at step 0. `first_false` finds the first step, from a given one on, at
/// which a sub-formula is false.
pub fn first_violation<'a>(
    formula: &'a Formula,
    mut first_false: impl FnMut(&'a Formula, Step) -> Option<Step>,
) -> Step {
    let (mut pending, mut seen) = (vec![formula], rustc_hash::FxHashSet::default());
    let mut steps = Vec::new();
    while let Some(formula) = pending.pop() {
        match formula.node() {
            Node::And(parts) => {
                let violated =
                    |part: &&'a Formula| seen.insert(*part) && first_false(part, 0) == Some(0);
                pending.extend(parts.iter().filter(violated));
            }
            Node::Implies([_, response]) => pending.push(response),
            Node::Unary(Unary::Always, interval, operand) => {
                steps.extend(first_false(operand, interval.lo))
            }
            Node::Unary(Unary::Eventually, interval, _) => steps.push(interval.hi),
            Node::Binary(operator, interval, [p, q]) if *operator != Binary::Since => {
                let broken = match operator {
                    Binary::Until => first_false(p, 0),
                    Binary::StrictUntil => first_false(p, interval.lo),
                    _ => first_false(q, interval.lo),
                };
                steps.push(broken.map_or(interval.hi, |step| step.min(interval.hi)));
            }
            _ => steps.push(0),
        }
    }
    steps.into_iter().min().unwrap_or(0)
}
