//! Which sub-formulas take part in a conflict?
//!
//! A sub-formula is dropped by replacing it with the constant that suits its block best. That
//! only weakens the block, so if the conflict stays, the sub-formula is not needed for it.

use std::ops::Range;

use super::polarity::Polarity;
use crate::logic::{Formula, Node};
use crate::solver::{Answer, Budget, Solver, Undecided};
use crate::spec::{Clause, Place};

pub struct Narrowed {
    /// For each member, the text that takes part.
    pub places: Vec<Vec<Place>>,
    /// The members without the rest. They still conflict.
    pub formulas: Vec<Formula>,
    pub cut_short: Option<Undecided>,
}

struct Part<'a> {
    clause: &'a Clause,
    polarity: Polarity,
    children: Range<usize>,
    dropped: bool,
}

/// The members' trees in one list: the roots first, and each part before its children.
struct Parts<'a> {
    parts: Vec<Part<'a>>,
    roots: usize,
}

pub fn narrow(members: &[&Clause], solver: &Solver, budget: &Budget) -> Narrowed {
    let mut tree = Parts::new(members);
    let mut cut_short = None;
    // Runs of siblings that may not be needed. Halving finds a few among very many quickly.
    let mut runs = Vec::new();
    (0..tree.roots).for_each(|root| tree.open(root, &mut runs));
    while let Some((run, all_at_once)) = runs.pop() {
        if all_at_once {
            tree.set_dropped(&run, true);
            match solver.decide(&tree.formulas(), budget) {
                Answer::Unsat(_) => continue,
                Answer::Sat(_) => {}
                Answer::Unknown(why) => cut_short = Some(why),
            }
            tree.set_dropped(&run, false);
        }
        if let Err(why) = budget.check() {
            cut_short = Some(why);
            break;
        }
        let middle = run.start + run.len() / 2;
        match run.len() {
            1 => tree.open(run.start, &mut runs),
            _ => runs.extend([(run.start..middle, true), (middle..run.end, true)]),
        }
    }
    Narrowed { places: tree.places(), formulas: tree.formulas(), cut_short }
}

impl<'a> Parts<'a> {
    fn new(members: &[&'a Clause]) -> Self {
        let part = |clause, polarity| Part { clause, polarity, children: 0..0, dropped: false };
        let mut parts = Vec::from_iter(members.iter().map(|&root| part(root, Polarity::Helps)));
        let mut next = 0;
        while let Some(&Part { clause, polarity, .. }) = parts.get(next) {
            let first = parts.len();
            if !matches!(clause.formula.node(), Node::Iff(_)) {
                let of = |index| polarity.of_operand(clause.formula.node(), index);
                parts.extend(
                    clause.children.iter().enumerate().map(|(i, child)| part(child, of(i))),
                );
            }
            parts[next].children = first..parts.len();
            next += 1;
        }
        Self { parts, roots: members.len() }
    }

    /// Queues the children of a part that is needed. Dropping an alternative, or all of the
    /// children, would be the same as dropping the part.
    fn open(&self, index: usize, runs: &mut Vec<(Range<usize>, bool)>) {
        let Part { clause, polarity, children, .. } = &self.parts[index];
        let all_must_hold = match clause.formula.node() {
            Node::And(_) => *polarity == Polarity::Helps,
            Node::Or(_) | Node::Implies(_) => *polarity == Polarity::Harms,
            node => matches!(node, Node::Binary(..)),
        };
        if all_must_hold && !children.is_empty() {
            runs.push((children.clone(), false));
        } else {
            runs.extend(children.clone().map(|child| (child..child + 1, false)));
        }
    }

    fn set_dropped(&mut self, run: &Range<usize>, dropped: bool) {
        self.parts[run.clone()].iter_mut().for_each(|part| part.dropped = dropped);
    }

    /// Whether each part, or one below it, is dropped.
    fn touched(&self) -> Vec<bool> {
        let mut touched = vec![false; self.parts.len()];
        for (index, part) in self.parts.iter().enumerate().rev() {
            touched[index] = part.dropped || touched[part.children.clone()].contains(&true);
        }
        touched
    }

    fn formulas(&self) -> Vec<Formula> {
        let mut formulas = Vec::from_iter(self.parts.iter().map(|p| p.clause.formula.clone()));
        let constants = [false, true].map(Formula::constant);
        for ((index, part), touched) in self.parts.iter().enumerate().zip(self.touched()).rev() {
            if part.dropped {
                formulas[index] = constants[usize::from(part.polarity == Polarity::Helps)].clone();
            } else if touched {
                let mut operands = formulas[part.children.clone()].iter();
                let changed = |old: &Formula| operands.next().unwrap_or(old).clone();
                formulas[index] = Formula::new(part.clause.formula.node().map_operands(changed));
            }
        }
        formulas.truncate(self.roots);
        formulas
    }

    /// The largest parts in which nothing is dropped. An operator that has lost all its operands
    /// stands for itself.
    fn places(&self) -> Vec<Vec<Place>> {
        let touched = self.touched();
        let of_member = |root| {
            let (mut places, mut pending) = (Vec::new(), vec![root]);
            while let Some(index) = pending.pop() {
                let part: &Part = &self.parts[index];
                let kept =
                    Vec::from_iter(part.children.clone().filter(|&c| !self.parts[c].dropped));
                if touched[index] && !kept.is_empty() {
                    pending.extend(kept.into_iter().rev());
                } else {
                    places.push(part.clause.place);
                }
            }
            // Instances of one text share their places.
            let mut seen = std::collections::BTreeSet::new();
            places.retain(|place| seen.insert(*place));
            places
        };
        (0..self.roots).map(of_member).collect()
    }
}
