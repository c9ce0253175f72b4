//! The truth of formulas, as written, on a signal.
//!
//! This shares no code with the engines, whose witnesses it checks. Its cost follows the number
//! of changes in the signal and not the horizon.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::curve::{Curve, Values};
use super::{Signal, Steps, Track};
use crate::logic::{
    Binary, FOREVER, Formula, Interval, Node, Part, Rational, Read, Relation, Step, Term, Unary,
    Window,
};

pub struct Evaluator<'a> {
    signal: &'a Signal,
    known: FxHashMap<Formula, Steps>,
    windows: BTreeMap<Arc<Window>, Arc<Track>>,
}

impl<'a> Evaluator<'a> {
    pub fn new(signal: &'a Signal) -> Self {
        Self { signal, known: FxHashMap::default(), windows: BTreeMap::new() }
    }

    /// Whether the formula holds at step 0. It does not if its loops are too long to check.
    pub fn holds(&mut self, formula: &Formula) -> bool {
        let truth = self.truth(formula);
        truth.is_known() && truth.contains(0)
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
                let truth = match next.node() {
                    Node::Compare(term, _)
                        if !next.is_basic() && self.add_windows(term).is_none() =>
                    {
                        Steps::unknown()
                    }
                    Node::Delayed(ends, operator) => {
                        let interval = Interval::of_ends(ends, |var| self.signal.track(var).at(0));
                        self.truth(&operator.retimed(interval)).clone()
                    }
                    node => self.combine(node),
                };
                self.known.insert(next.clone(), truth);
            }
            pending.pop();
        }
        &self.known[formula]
    }

    /// The values of a term. None if they would take too long to work out.
    pub fn track(&mut self, term: &Term) -> Option<Track> {
        self.add_windows(term)?;
        let cycle = self.values().settling(term)?;
        Some(Curve::of(term, &self.values(), cycle.end())?.looped(cycle))
    }

    /// None if one would take too long to work out.
    fn add_windows(&mut self, term: &Term) -> Option<()> {
        for part in term.all_parts() {
            if let Part::Window(window, _) = part
                && !self.windows.contains_key(window)
            {
                self.add_windows(&window.term)?;
                let guard = self.truth(&window.guard).clone();
                let sums = self.values().sum(window, &guard)?;
                self.windows.insert(window.clone(), sums.into());
            }
        }
        Some(())
    }

    fn values(&self) -> Values<'_> {
        Values { signal: self.signal, windows: &self.windows }
    }

    fn compare(&self, term: &Term, relation: Relation) -> Steps {
        // Most comparisons are of one signal with a constant, which needs no arithmetic.
        if let Some((Part::Read(Read { var, offset: 0 }), factor)) = term.parts.first_key_value()
            && term.parts.len() == 1
            && factor.is_one()
            && let track = self.signal.track(var)
            && track.pieces().iter().all(|piece| piece.slope.is_zero())
        {
            let threshold = -&term.constant;
            return steps_where(&track, |value| relation.accepts(value.cmp(&threshold)));
        }
        let steps = self.values().settling(term).and_then(|cycle| {
            Some(Curve::of(term, &self.values(), cycle.end())?.steps_where(relation).looped(cycle))
        });
        steps.unwrap_or_else(Steps::unknown)
    }

    fn combine(&self, node: &Node) -> Steps {
        let of = |operand: &Formula| &self.known[operand];
        match node {
            Node::Constant(true) => Steps::all(),
            Node::Constant(false) => Steps::default(),
            Node::Bool(var) => steps_where(&self.signal.track(var), |v| !v.is_zero()),
            Node::Compare(term, relation) => self.compare(term, *relation),
            Node::Delayed(..) => Steps::unknown(),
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
    let (lo, width) = (interval.lo, interval.width());
    let dual = |of| binary(of, interval, &p.complement(), &q.complement()).complement();
    match operator {
        Binary::StrictUntil => p.until(q, width).within(lo, lo),
        Binary::Until => {
            let from_lo = p.until(&p.intersection(q), width).within(lo, lo);
            throughout(p, 0, lo).intersection(&from_lo)
        }
        Binary::Since if lo == 0 => p.since(q, width),
        Binary::Since => throughout(p, 1 - lo, 0).intersection(&p.since(q, width).within(-lo, -lo)),
        Binary::Release => dual(Binary::Until),
        Binary::StrictRelease => dual(Binary::StrictUntil),
    }
}

fn throughout(steps: &Steps, from: Step, to: Step) -> Steps {
    steps.complement().within(from, to).complement()
}

/// The track has no slopes.
fn steps_where(track: &Track, test: impl Fn(&Rational) -> bool) -> Steps {
    let ends = track.pieces()[1..].iter().map(|next| next.start - 1).chain([FOREVER]);
    let passing = track.pieces().iter().zip(ends).filter(|(piece, _)| test(&piece.value));
    let steps = Steps::from_iter(passing.map(|(piece, end)| (piece.start, end)));
    track.cycle().into_iter().fold(steps, Steps::looped)
}
