//! Moves the distances in comparisons out into temporal operators, where a machine handles any.

use rustc_hash::FxHashMap;

use crate::logic::{FOREVER, Formula, Interval, Node, Relation, Term, Unary};
use crate::solver::normal::Normal;
use crate::solver::{Budget, Options, Undecided};

/// The normal form in which no atom reads a later step.
pub fn normalised(formulas: &[Formula], budget: &Budget) -> Result<Normal, Undecided> {
    let mut changed: FxHashMap<&Formula, Formula> = FxHashMap::default();
    for formula in Formula::bottom_up(formulas) {
        let new = match formula.node() {
            Node::Compare(term, relation) => comparison(term, *relation),
            node if node.operands().iter().any(|operand| changed.contains_key(operand)) => {
                let operand = |old: &Formula| changed.get(old).unwrap_or(old).clone();
                Some(Formula::new(node.map_operands(operand)))
            }
            _ => None,
        };
        changed.extend(new.map(|new| (formula, new)));
    }
    let formulas = formulas.iter().map(|formula| changed.get(formula).unwrap_or(formula).clone());
    Normal::new(&Vec::from_iter(formulas), &Options::default(), budget)
}

fn comparison(term: &Term, relation: Relation) -> Option<Formula> {
    let offsets = Vec::from_iter(term.reads().iter().filter(|r| !r.var.fixed).map(|r| r.offset));
    let latest = *offsets.iter().max()?;
    let now = || Formula::new(Node::Compare(term.shifted(-latest), relation));
    let at =
        |operator, steps, operand| Formula::unary(operator, Interval::new(steps, steps), operand);
    if latest > 0 {
        return Some(at(Unary::Eventually, latest, now()));
    }
    (latest < -1).then(|| {
        // Until there is such a step, every read is of step 0.
        let has_past = |steps| at(Unary::Once, steps, Formula::constant(true));
        let initially = Formula::all([!has_past(1), now()]);
        let initially = Formula::unary(Unary::Once, Interval::new(0, FOREVER), initially);
        Formula::any([
            at(Unary::Once, -latest, now()),
            Formula::all([!has_past(-latest), initially]),
        ])
    })
}
