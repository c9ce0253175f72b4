//! The constants that a formula compares a signal with.

use std::collections::BTreeSet;

use crate::logic::{Formula, Node, Part, Rational, Term, Var};

pub fn thresholds(formula: &Formula, var: &Var) -> BTreeSet<Rational> {
    let mut found = BTreeSet::new();
    for part in Formula::bottom_up([formula]) {
        if let Node::Compare(term, _) = part.node() {
            add_zeros(term, var, &mut found);
        }
    }
    found
}

/// The values of `var` at which the term may cross zero, if it reads nothing else.
fn add_zeros(term: &Term, var: &Var, found: &mut BTreeSet<Rational>) {
    let Some((part, coefficient)) = term.parts.first_key_value().filter(|_| term.parts.len() == 1)
    else {
        return;
    };
    match part {
        Part::Read(read) => found.extend((read.var == *var).then(|| -&term.constant / coefficient)),
        Part::Product(_) | Part::Quotient(_) | Part::Window(..) => {}
        Part::Max(pair) => pair.iter().for_each(|branch| {
            let whole = branch.clone().scaled(coefficient) + Term::constant(term.constant.clone());
            add_zeros(&whole, var, found);
        }),
    }
}
