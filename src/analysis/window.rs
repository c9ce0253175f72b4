//! In which span of time do some formulas clash?
//!
//! They clash in a span if they cannot hold together even when every comparison outside the span
//! counts as whatever suits its formula.

use super::reach::finite_reach;
use crate::logic::{FOREVER, Formula, Interval, Node, Sort, Step, Unary, Var};
use crate::solver::{Answer, Budget, Solver, Undecided};

/// Endless formulas are searched for a span this far, and a few times as far as their bounds reach.
const LEAST_SEARCHED: Step = 1 << 12;

pub struct Window {
    /// None if the values of signals play no part, or if no span with an end was found.
    pub steps: Option<Interval>,
    /// If so, the span is right but may not be the shortest.
    pub cut_short: Option<Undecided>,
}

/// The span that ends earliest, and of those the shortest. The formulas must conflict.
pub fn window(formulas: &[Formula], solver: &Solver, budget: &Budget) -> Window {
    // No name in a file has a space, so this is no user's signal.
    let inside = Formula::bool(Var::signal("inside the window", Sort::Bool));
    let relaxed = binding_only(formulas, &inside);
    let mut cut_short = None;
    let mut clash = |first, last| {
        let span = (first <= last).then(|| Interval::new(first, last));
        let span = span.map(|span| Formula::unary(Unary::Always, span, inside.clone()));
        let answer = solver.decide(&Vec::from_iter(relaxed.iter().cloned().chain(span)), budget);
        if let Answer::Unknown(why) = &answer {
            cut_short = Some(why.clone());
        }
        matches!(answer, Answer::Unsat(_))
    };
    let horizon = formulas.iter().map(Formula::horizon).max().unwrap_or(0);
    let end = match horizon {
        FOREVER => formulas.iter().map(finite_reach).max().unwrap_or(0) * 4 + LEAST_SEARCHED,
        _ => horizon + 1,
    };
    let last = least(-1, end.min(horizon), |last| clash(0, last));
    let steps = (0..end).contains(&last).then(|| {
        let first = last - least(0, last, |length| clash(last - length, last));
        // A comparison at one step may read signals at others.
        let (back, ahead) = reach(formulas);
        Interval::new((first + back).max(0), (last + ahead).max(0))
    });
    Window { steps, cut_short }
}

/// The least number from `lo` on that passes a monotonic test, which `hi` is known to pass.
/// It tries small ones first, since their queries are the cheapest.
pub fn least(mut lo: Step, mut hi: Step, mut passes: impl FnMut(Step) -> bool) -> Step {
    let mut stride: Step = 0;
    while lo < hi {
        let probe = lo + stride.min((hi - lo) / 2);
        if passes(probe) {
            hi = probe;
        } else {
            lo = probe + 1;
            stride = stride.saturating_mul(4).saturating_add(1);
        }
    }
    hi
}

/// The formulas with each atom binding only at the steps where `inside` holds.
fn binding_only(formulas: &[Formula], inside: &Formula) -> Vec<Formula> {
    let own = &mut |atom: &Formula, _: &dyn Fn(&Formula) -> _| {
        let is_atom = matches!(atom.node(), Node::Bool(_) | Node::Compare(..));
        (is_atom && atom.vars().iter().any(|var| !var.fixed)).then(|| {
            [inside.clone().implies(atom.clone()), Formula::all([inside.clone(), atom.clone()])]
        })
    };
    formulas.iter().map(|formula| formula.bracketed(own)[0].clone()).collect()
}

/// The least and the greatest offset at which a signal is read.
fn reach(formulas: &[Formula]) -> (Step, Step) {
    let (mut back, mut ahead) = (0, 0);
    for formula in Formula::bottom_up(formulas) {
        if let Node::Compare(term, _) = formula.node() {
            for read in term.reads() {
                (back, ahead) = (read.offset.min(back), read.offset.max(ahead));
            }
        }
    }
    (back, ahead)
}
