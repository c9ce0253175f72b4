//! How much of a trace decides a formula.

use rustc_hash::FxHashMap;

use crate::logic::{Binary, FOREVER, Formula, Interval, Node, Part, Step, Term, Unary};
use crate::signal::Cycle;

/// On a trace that loops, the margins of every sub-formula repeat once its past operators see only
/// the loop. So no future operator need look further than one round past that step.
pub struct Extent {
    /// No future interval need be wider than this.
    pub widest: Step,
    /// With such intervals, the last step that matters.
    pub end: Step,
}

impl Extent {
    pub fn of(formula: &Formula, Cycle { start, period }: Cycle) -> Self {
        let back = depth(formula, -1, &|Interval { lo, hi }| {
            if hi == FOREVER { lo + 2 * period } else { hi }
        });
        let widest = back.saturating_add(start + period);
        Self {
            widest,
            end: depth(formula, 1, &|interval| interval.hi.min(interval.lo.saturating_add(widest))),
        }
    }
}

/// The steps whose atoms decide the formula from `step` on.
pub fn deciding_from(formula: &Formula, step: Step) -> Interval {
    Interval::new((step.max(0) - depth(formula, -1, &|interval| interval.hi)).max(0), FOREVER)
}

/// The furthest that nested operators look in one direction of time, 1 or -1.
fn depth(formula: &Formula, direction: Step, reach: &dyn Fn(Interval) -> Step) -> Step {
    let mut depths = FxHashMap::<&Formula, Step>::default();
    for part in Formula::bottom_up([formula]) {
        let own = match part.node() {
            Node::Compare(term, _) => {
                let reads =
                    term.reads().iter().map(|read| read.offset * direction).fold(0, Step::max);
                reads.saturating_add(inside_windows(term, direction, reach))
            }
            Node::Unary(Unary::Historically | Unary::Once, interval, _)
            | Node::Binary(Binary::Since, interval, _) => {
                Step::from(direction < 0) * reach(*interval)
            }
            Node::Unary(_, interval, _) | Node::Binary(_, interval, _) if direction > 0 => {
                reach(*interval)
            }
            _ => 0,
        };
        let below = part.node().operands().iter().map(|operand| depths[operand]).max();
        depths.insert(part, own.saturating_add(below.unwrap_or(0)));
    }
    depths[formula]
}

fn inside_windows(term: &Term, direction: Step, reach: &dyn Fn(Interval) -> Step) -> Step {
    let of = |part: &Part| match part {
        Part::Window(window, _) if direction < 0 => {
            let inner = depth(&window.guard, direction, reach).max(inside_windows(
                &window.term,
                direction,
                reach,
            ));
            inner.saturating_add(window.interval.hi)
        }
        _ => 0,
    };
    term.all_parts().map(of).max().unwrap_or(0)
}
