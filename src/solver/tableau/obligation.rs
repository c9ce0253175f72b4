//! Temporal operators with absolute intervals: what a node hands on to later steps.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::logic::Step;
use crate::solver::normal::{Id, Normal, Shape};
use crate::solver::{Optimisation, Options};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Always(Id),
    Eventually(Id),
    Until(Id, Id),
    Release(Id, Id),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Obligation {
    /// An index into `Operators`.
    pub op: u32,
    pub lo: Step,
    pub hi: Step,
}

impl Obligation {
    pub fn shifted(self, by: Step) -> Self {
        Self { lo: self.lo + by, hi: self.hi + by, ..self }
    }
}

#[derive(Clone, Copy)]
pub struct Facts {
    pub operator: Operator,
    /// How far ahead of its origin a nested copy can end. Any later end is a long-lived one.
    pub reach: Step,
    /// That the operand which an until or a release needs while it waits holds at step 0.
    pub waiting: Option<Obligation>,
    /// The formula that stands for two steps of an always-eventually.
    pub unrolled: Option<Id>,
}

pub struct Operators {
    facts: Vec<Facts>,
    /// What each node that looks ahead obliges if it holds at step 0.
    of_node: Vec<Option<Obligation>>,
}

impl Operators {
    pub fn new(normal: &Normal, options: &Options) -> Self {
        let mut table = Table { normal, options, operators: IndexSet::default() };
        let of_node: Vec<_> = normal.ids().map(|id| table.obligation(id)).collect();
        let mut facts = Vec::new();
        while let Some(&operator) = table.operators.get_index(facts.len()) {
            let (waiting, unrolled) = match operator {
                Operator::Until(p, _) | Operator::Release(_, p) => {
                    (Some(table.always(0, 0, p)), None)
                }
                Operator::Always(body) => (None, normal.unrolled.get(&body).copied()),
                Operator::Eventually(_) => (None, None),
            };
            facts.push(Facts { operator, reach: 0, waiting, unrolled });
        }
        let repeated = normal.ids().filter(|&id| normal[id].window().0 < normal[id].window().1);
        let operands = repeated.flat_map(|id| normal[id].operands()).copied();
        let nested = normal.used_by(operands.chain(normal.unrolled.values().copied()));
        for copy in nested.into_iter().filter_map(|id| of_node[id.index()]) {
            let reach = &mut facts[copy.op as usize].reach;
            *reach = copy.hi.max(*reach);
        }
        Self { facts, of_node }
    }

    pub fn count(&self) -> usize {
        self.facts.len()
    }

    pub fn of_node(&self, id: Id) -> Option<Obligation> {
        self.of_node[id.index()]
    }

    pub fn facts(&self, obligation: Obligation) -> &Facts {
        &self.facts[obligation.op as usize]
    }

    pub fn operator(&self, obligation: Obligation) -> Operator {
        self.facts(obligation).operator
    }

    pub fn is_always(&self, obligation: Obligation) -> bool {
        matches!(self.operator(obligation), Operator::Always(_))
    }

    /// The least and the greatest shift of `weaker` that `stronger` implies. They may cross.
    pub fn implied_shifts(&self, stronger: Obligation, weaker: Obligation) -> (Step, Step) {
        let (start, end) = (stronger.lo - weaker.lo, stronger.hi - weaker.hi);
        match self.operator(weaker) {
            Operator::Always(_) => (start, end),
            Operator::Eventually(_) => (end, start),
            Operator::Until(..) => (start.max(end), start),
            Operator::Release(..) => (start, start.min(end)),
        }
    }

    pub fn implies(&self, stronger: Obligation, weaker: Obligation) -> bool {
        stronger.op == weaker.op && {
            let (least, greatest) = self.implied_shifts(stronger, weaker);
            least <= 0 && 0 <= greatest
        }
    }

    /// Rewrites a sorted list into a sorted one that means the same with fewer members.
    pub fn merge(&self, obligations: Vec<Obligation>) -> Vec<Obligation> {
        let mut merged: Vec<Obligation> = Vec::with_capacity(obligations.len());
        for next in obligations {
            match merged.last_mut() {
                Some(last)
                    if last.op == next.op && self.is_always(next) && next.lo <= last.hi + 1 =>
                {
                    last.hi = last.hi.max(next.hi);
                }
                Some(last) if self.implies(*last, next) => {}
                _ => {
                    while merged.pop_if(|last| self.implies(next, *last)).is_some() {}
                    merged.push(next);
                }
            }
        }
        merged
    }
}

struct Table<'a> {
    normal: &'a Normal,
    options: &'a Options,
    operators: IndexSet<Operator, FxBuildHasher>,
}

impl Table<'_> {
    fn obligation(&mut self, id: Id) -> Option<Obligation> {
        let (lo, hi) = self.normal[id].window();
        let operator = match self.normal[id] {
            _ if lo < 0 => return None,
            Shape::Always(_, _, body) => return Some(self.always(lo, hi, body)),
            Shape::Eventually(_, _, body) if self.has_gf_rules() => Operator::Eventually(body),
            Shape::Eventually(_, _, body) => Operator::Until(Id::TRUE, body),
            Shape::Until(_, _, [p, q]) => Operator::Until(p, q),
            Shape::Release(_, _, [p, q]) => Operator::Release(p, q),
            _ => return None,
        };
        Some(self.intern(operator, lo, hi))
    }

    fn always(&mut self, lo: Step, hi: Step, body: Id) -> Obligation {
        match self.normal[body] {
            Shape::Always(from, to, inner)
                if from >= 0 && self.options.uses(Optimisation::Shifting) =>
            {
                self.always(lo + from, hi + to, inner)
            }
            _ if self.has_gf_rules() => self.intern(Operator::Always(body), lo, hi),
            _ => self.intern(Operator::Release(Id::FALSE, body), lo, hi),
        }
    }

    fn has_gf_rules(&self) -> bool {
        self.options.uses(Optimisation::GfRules)
    }

    fn intern(&mut self, operator: Operator, lo: Step, hi: Step) -> Obligation {
        Obligation { op: self.operators.insert_full(operator).0 as u32, lo, hi }
    }
}
