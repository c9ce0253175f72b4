//! A formula's margin at each step of a trace whose future may be unknown.

use rustc_hash::FxHashMap;

use super::atom;
use super::series::{Margin, Series};
use super::trace::Trace;
use crate::logic::{Binary, FOREVER, Formula, Interval, Node, Part, Step, Term, Unary};

/// What to take for an atom that reads past the last row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Future {
    LastRowHolds,
    /// Whatever suits the formula, which gives an upper bound on its margin.
    Best,
    Worst,
    /// The worst, except that what must hold for ever counts as met if it has held so far.
    SoFar,
    /// The same for an operand that is negated.
    SoFarNegated,
}

impl Future {
    fn opposite(self) -> Self {
        match self {
            Self::LastRowHolds => self,
            Self::Best => Self::Worst,
            Self::Worst => Self::Best,
            Self::SoFar => Self::SoFarNegated,
            Self::SoFarNegated => Self::SoFar,
        }
    }

    /// The bound that `SoFar` or its negation takes for a formula as a whole, if it takes one.
    fn bound_for(self, formula: &Formula) -> Option<Self> {
        let plain = match self {
            Self::SoFar => Self::Worst,
            Self::SoFarNegated => Self::Best,
            _ => return None,
        };
        match formula.node() {
            _ if formula.horizon() != FOREVER => Some(plain),
            Node::Unary(Unary::Historically | Unary::Once, ..)
            | Node::Binary(Binary::Since, ..) => None,
            Node::Unary(_, interval, _) | Node::Binary(_, interval, _)
                if interval.hi != FOREVER =>
            {
                None
            }
            Node::Unary(Unary::Always, ..)
            | Node::Binary(Binary::Release | Binary::StrictRelease, ..) => Some(Self::Best),
            Node::Unary(..) | Node::Binary(..) => Some(Self::Worst),
            _ => None,
        }
    }
}

type Key<'a> = (&'a Formula, Future);

pub struct Margins<'a> {
    trace: &'a Trace,
    /// Future intervals are cut to this width.
    widest: Step,
    /// Comparisons at other steps are not worked out, since they do not matter.
    steps: Interval,
    known: FxHashMap<Key<'a>, Series<Margin>>,
}

impl<'a> Margins<'a> {
    pub fn new(trace: &'a Trace, widest: Step, steps: Interval) -> Self {
        Self { trace, widest, steps, known: FxHashMap::default() }
    }

    /// The margin at step 0, for which an outer `always` needs no sliding window.
    pub fn at_start(&mut self, formula: &'a Formula, future: Future) -> Margin {
        match formula.node() {
            Node::Unary(Unary::Always, interval, operand)
                if future.bound_for(formula).is_none() =>
            {
                let interval = self.cut(*interval);
                self.of(operand, future).during(interval).fold(Margin::certain(true), Margin::min)
            }
            _ => *self.of(formula, future).at(0),
        }
    }

    pub fn of(&mut self, formula: &'a Formula, future: Future) -> &Series<Margin> {
        let mut pending = vec![(formula, future)];
        while let Some(&key) = pending.last() {
            let waiting = pending.len();
            if !self.known.contains_key(&key) {
                pending.extend(needs(key).filter(|operand| !self.known.contains_key(operand)));
                if pending.len() > waiting {
                    continue;
                }
                self.known.insert(key, self.combine(key));
            }
            pending.pop();
        }
        &self.known[&(formula, future)]
    }

    fn cut(&self, Interval { lo, hi }: Interval) -> Interval {
        Interval::new(lo, hi.min(lo.saturating_add(self.widest)))
    }

    fn combine(&self, (formula, future): Key<'a>) -> Series<Margin> {
        if let Some(bound) = future.bound_for(formula) {
            let margins = self.known[&(formula, bound)].clone();
            // Nothing has held so far at a step that has not come.
            return match formula.horizon() {
                FOREVER => {
                    margins.ending_in(self.trace.end + 1, Margin::certain(future != Future::SoFar))
                }
                _ => margins,
            };
        }
        let of = |operand| &self.known[&(operand, future)];
        let negated = |operand| &self.known[&(operand, future.opposite())];
        let constant = |holds| Series::constant(Margin::certain(holds));
        match formula.node() {
            Node::Constant(holds) => constant(*holds),
            Node::Bool(var) => {
                let truth =
                    self.trace.columns[var].map(|cell| Margin::certain(cell.rounded() != 0.0));
                self.recorded(truth, (!var.fixed).then_some(0), future)
            }
            Node::Compare(term, relation) => {
                let changing = term.reads().into_iter().filter(|read| !read.var.fixed);
                let reach = changing.map(|read| read.offset).max();
                let mut windows = atom::Windows::new();
                self.add_windows(term, &mut windows);
                self.recorded(
                    atom::compare(self.trace, &windows, term, *relation, self.steps),
                    reach,
                    future,
                )
            }
            Node::Delayed(..) => unreachable!("`monitor` puts the recorded values in the bounds"),
            Node::Not(operand) => negated(operand).not(),
            Node::And(parts) => parts.iter().fold(constant(true), |all, part| all.and(of(part))),
            Node::Or(parts) => parts.iter().fold(constant(false), |any, part| any.or(of(part))),
            Node::Implies([p, q]) => negated(p).implies(of(q)),
            Node::Iff([p, q]) => negated(p).implies(of(q)).and(&negated(q).implies(of(p))),
            Node::Unary(operator, interval @ Interval { lo, hi }, operand) => match operator {
                Unary::Eventually => of(operand).within(*lo, self.cut(*interval).hi),
                Unary::Once => of(operand).within(-hi, -lo),
                Unary::Always => of(operand).throughout(*lo, self.cut(*interval).hi),
                Unary::Historically => of(operand).throughout(-hi, -lo),
            },
            Node::Binary(Binary::Since, interval, [p, q]) => {
                binary(Binary::Since, *interval, of(p), of(q))
            }
            Node::Binary(operator, interval, [p, q]) => {
                binary(*operator, self.cut(*interval), of(p), of(q))
            }
        }
    }

    fn add_windows(&self, term: &'a Term, windows: &mut atom::Windows<'a>) {
        for part in term.all_parts() {
            if let Part::Window(window, _) = part {
                self.add_windows(&window.term, windows);
                let mut margins = Self::new(self.trace, self.widest, Interval::new(0, FOREVER));
                let guard = margins.of(&window.guard, Future::LastRowHolds);
                windows.insert(window, atom::window(self.trace, windows, window, guard));
            }
        }
    }

    /// Replaces the margins of an atom that looks `reach` steps ahead, where the trace has ended.
    fn recorded(
        &self,
        margins: Series<Margin>,
        reach: Option<Step>,
        future: Future,
    ) -> Series<Margin> {
        match reach.filter(|_| future != Future::LastRowHolds) {
            Some(reach) => {
                let unknown_from = (self.trace.end - reach + 1).max(0);
                margins.ending_in(unknown_from, Margin::certain(future == Future::Best))
            }
            None => margins,
        }
    }
}

/// The operands' margins that a formula's are made from.
fn needs((formula, future): Key<'_>) -> impl Iterator<Item = Key<'_>> {
    let bound = future.bound_for(formula);
    let operands = if bound.is_some() { &[] } else { formula.node().operands() };
    let (plain, negated) = match formula.node() {
        Node::Not(_) => operands.split_at(0),
        Node::Implies(_) if bound.is_none() => (&operands[1..], &operands[..1]),
        Node::Iff(_) => (operands, operands),
        _ => operands.split_at(operands.len()),
    };
    let negated = negated.iter().map(move |operand| (operand, future.opposite()));
    plain
        .iter()
        .map(move |operand| (operand, future))
        .chain(negated)
        .chain(bound.map(|bound| (formula, bound)))
}

fn binary(
    operator: Binary,
    interval: Interval,
    p: &Series<Margin>,
    q: &Series<Margin>,
) -> Series<Margin> {
    let (lo, width) = (interval.lo, interval.width());
    let dual = |of| binary(of, interval, &p.not(), &q.not()).not();
    match operator {
        Binary::StrictUntil => p.until(q, width).within(lo, lo),
        Binary::Until => p.throughout(0, lo).and(&p.until(&p.and(q), width).within(lo, lo)),
        Binary::Since if lo == 0 => p.since(q, width),
        Binary::Since => p.throughout(1 - lo, 0).and(&p.since(q, width).within(-lo, -lo)),
        Binary::Release => dual(Binary::Until),
        Binary::StrictRelease => dual(Binary::StrictUntil),
    }
}
