//! How far the bounds of a formula reach, whether or not it has an end.

use rustc_hash::FxHashMap;

use crate::logic::{FOREVER, Formula, Node, Step};

/// The horizon of a formula that has one. Otherwise, the greatest sum of nested finite bounds.
pub fn finite_reach(formula: &Formula) -> Step {
    if formula.horizon() != FOREVER {
        return formula.horizon();
    }
    let mut reaches: FxHashMap<&Formula, Step> = FxHashMap::default();
    for part in Formula::bottom_up([formula]) {
        let own = match part.node() {
            Node::Unary(_, interval, _) | Node::Binary(_, interval, _) => {
                if interval.hi == FOREVER { interval.lo } else { interval.hi }
            }
            Node::Compare(..) => part.horizon(),
            _ => 0,
        };
        let nested = part.node().operands().iter().map(|operand| reaches[operand]).max();
        reaches.insert(part, own + nested.unwrap_or(0));
    }
    reaches[formula]
}
