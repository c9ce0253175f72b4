//! The truth of formulas, as written, on a signal.
//!
//! This shares no code with the engines, whose witnesses it checks. Its cost follows the number
//! of changes in the signal and not the horizon.

use rustc_hash::FxHashMap;

use super::{Signal, Steps};
use crate::logic::{
    Binary, FOREVER, Formula, Interval, Node, Part, Rational, Read, Relation, Step, Term, Unary,
};

pub struct Evaluator<'a> {
    signal: &'a Signal,
    known: FxHashMap<Formula, Steps>,
}

impl<'a> Evaluator<'a> {
    pub fn new(signal: &'a Signal) -> Self {
        Self { signal, known: FxHashMap::default() }
    }

    /// Whether the formula holds at step 0.
    pub fn holds(&mut self, formula: &Formula) -> bool {
        self.truth(formula).contains(0)
    }

    /// The steps at which the formula holds.
    pub fn truth(&mut self, formula: &Formula) -> &Steps {
        let mut pending = vec![formula];
        while let Some(&next) = pending.last() {
            let waiting = pending.len();
            if !self.known.contains_key(next) {
                let operands = next.node().operands().iter();
                pending.extend(operands.filter(|operand| !self.known.contains_key(operand)));
                if pending.len() > waiting {
                    continue;
                }
                let truth = self.combine(next.node());
                self.known.insert(next.clone(), truth);
            }
            pending.pop();
        }
        &self.known[formula]
    }

    /// The term's value at step 0 and at each step where it may change.
    pub fn values(&self, term: &Term) -> Vec<(Step, Rational)> {
        let mut sum = vec![(0, term.constant.clone())];
        for (part, coefficient) in &term.parts {
            let part = match part {
                Part::Read(read) => self.read(read),
                Part::Max(pair) => {
                    zip(&self.values(&pair[0]), &self.values(&pair[1]), |a, b| a.max(b).clone())
                }
            };
            sum = zip(&sum, &part, |sum, part| sum + part * coefficient);
        }
        sum
    }

    fn read(&self, Read { var, offset }: &Read) -> Vec<(Step, Rational)> {
        let track = self.signal.track(var);
        let later = track.changes()[1..].iter().map(|(step, value)| (step - offset, value));
        let values = [(0, track.at(*offset))].into_iter().chain(later.filter(|run| run.0 > 0));
        values.map(|(step, value)| (step, value.clone())).collect()
    }

    fn compare(&self, term: &Term, relation: Relation) -> Steps {
        // Most comparisons are of one signal with a constant, which needs no arithmetic.
        if let Some((Part::Read(Read { var, offset: 0 }), factor)) = term.parts.first_key_value()
            && term.parts.len() == 1
            && factor.is_one()
        {
            let threshold = -&term.constant;
            return steps_where(self.signal.track(var).changes(), |v| {
                relation.accepts(v.cmp(&threshold))
            });
        }
        steps_where(&self.values(term), |value| relation.accepts(value.cmp(&Rational::ZERO)))
    }

    fn combine(&self, node: &Node) -> Steps {
        let of = |operand: &Formula| &self.known[operand];
        match node {
            Node::Constant(true) => Steps::all(),
            Node::Constant(false) => Steps::default(),
            Node::Bool(var) => steps_where(self.signal.track(var).changes(), |v| !v.is_zero()),
            Node::Compare(term, relation) => self.compare(term, *relation),
            Node::Not(operand) => of(operand).complement(),
            Node::And(parts) => parts.iter().fold(Steps::all(), |all, p| all.intersection(of(p))),
            Node::Or(parts) => parts.iter().fold(Steps::default(), |any, p| any.union(of(p))),
            Node::Implies([p, q]) => of(p).complement().union(of(q)),
            Node::Iff([p, q]) => of(p).intersection(of(q)).union(&of(p).union(of(q)).complement()),
            Node::Unary(operator, interval, operand) => unary(*operator, *interval, of(operand)),
            Node::Binary(operator, interval, [p, q]) => binary(*operator, *interval, of(p), of(q)),
        }
    }
}

fn unary(operator: Unary, Interval { lo, hi }: Interval, operand: &Steps) -> Steps {
    match operator {
        Unary::Eventually => operand.within(lo, hi),
        Unary::Once => operand.within(-hi, -lo),
        Unary::Always => throughout(operand, lo, hi),
        Unary::Historically => throughout(operand, -hi, -lo),
    }
}

fn binary(operator: Binary, interval: Interval, p: &Steps, q: &Steps) -> Steps {
    let Interval { lo, hi } = interval;
    let dual = |of| binary(of, interval, &p.complement(), &q.complement()).complement();
    match operator {
        Binary::StrictUntil => p.until(q, hi - lo).within(lo, lo),
        Binary::Until => {
            let from_lo = p.until(&p.intersection(q), hi - lo).within(lo, lo);
            throughout(p, 0, lo).intersection(&from_lo)
        }
        Binary::Since if lo == 0 => p.since(q, hi),
        Binary::Since => {
            throughout(p, 1 - lo, 0).intersection(&p.since(q, hi - lo).within(-lo, -lo))
        }
        Binary::Release => dual(Binary::Until),
        Binary::StrictRelease => dual(Binary::StrictUntil),
    }
}

fn throughout(steps: &Steps, from: Step, to: Step) -> Steps {
    steps.complement().within(from, to).complement()
}

fn steps_where(values: &[(Step, Rational)], test: impl Fn(&Rational) -> bool) -> Steps {
    let ends = values.iter().skip(1).map(|(next, _)| next - 1).chain([FOREVER]);
    values.iter().zip(ends).filter(|(run, _)| test(&run.1)).map(|(run, end)| (run.0, end)).collect()
}

/// Combines two lists of changes step by step.
fn zip(
    left: &[(Step, Rational)],
    right: &[(Step, Rational)],
    combine: impl Fn(&Rational, &Rational) -> Rational,
) -> Vec<(Step, Rational)> {
    let next = |runs: &[(Step, Rational)], i: usize| runs.get(i + 1).map_or(FOREVER, |run| run.0);
    let (mut i, mut j, mut step) = (0, 0, 0);
    let mut combined = Vec::with_capacity(left.len().max(right.len()));
    while step != FOREVER {
        combined.push((step, combine(&left[i].1, &right[j].1)));
        step = next(left, i).min(next(right, j));
        i += usize::from(next(left, i) == step);
        j += usize::from(next(right, j) == step);
    }
    combined
}
