//! Interned formulas: equal content is one shared node, so a formula is its own cache key.

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::hash::{Hash, Hasher};
use std::ops::Not;
use std::sync::OnceLock;

use internment::ArcIntern;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{FOREVER, MAX_HORIZON, Part, Rational, Relation, Step, Term, Var};

/// Inclusive, with `0 <= lo <= hi`. An interval with no end has `hi == FOREVER`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Interval {
    pub lo: Step,
    pub hi: Step,
}

impl Interval {
    /// The bounds of a `Node::Delayed`, given the value of each parameter.
    pub fn of_ends(ends: &[Term; 2], value: impl Fn(&Var) -> Rational) -> Self {
        let [lo, hi] = ends.each_ref().map(|end| {
            let steps = end.extremes(|var| Some((value(var), value(var))));
            steps.and_then(|(steps, _)| Step::try_from(steps.floor()).ok()).unwrap_or(0)
        });
        // A recorded value may lie outside its declared range.
        let lo = lo.clamp(0, MAX_HORIZON);
        Self::new(lo, if hi == FOREVER { hi } else { hi.clamp(lo, MAX_HORIZON) })
    }

    pub fn new(lo: Step, hi: Step) -> Self {
        Self { lo, hi }
    }

    /// From its start to its end, which is `FOREVER` if it has none.
    pub fn width(self) -> Step {
        if self.hi == FOREVER { FOREVER } else { self.hi - self.lo }
    }
}

/// The past operators see no step before 0, so `once[1,1] p` is false there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Unary {
    Always,
    Eventually,
    Historically,
    Once,
}

/// At time t, with the right operand holding at t', the left one holds on:
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Binary {
    /// `[t, t']`, for some t' in `[t + lo, t + hi]`.
    Until,
    /// `[t + lo, t' - 1]`, likewise.
    StrictUntil,
    /// `[t' + 1, t]`, for some t' in `[t - hi, t - lo]` that is not before 0.
    Since,
    /// The dual of `Until`.
    Release,
    /// The dual of `StrictUntil`.
    StrictRelease,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Node {
    Constant(bool),
    Bool(Var),
    /// The term stands in this relation to zero.
    Compare(Term, Relation),
    Not(Formula),
    And(Vec<Formula>),
    Or(Vec<Formula>),
    Implies([Formula; 2]),
    Iff([Formula; 2]),
    Unary(Unary, Interval, Formula),
    Binary(Binary, Interval, [Formula; 2]),
    /// A temporal operator whose bounds are these sums of whole parameters. The operand has the
    /// widest interval that they can give.
    Delayed(Box<[Term; 2]>, Formula),
}

/// Equality and hashing go by address, so never let the order of a hash table reach a result.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Formula(ArcIntern<Shared>);

struct Shared {
    node: Node,
    horizon: Step,
    is_basic: bool,
    vars: OnceLock<Box<[Var]>>,
}

impl Formula {
    pub fn new(node: Node) -> Self {
        let own = match &node {
            Node::Compare(term, _) => term.reads().iter().map(|r| r.offset).fold(0, Step::max),
            Node::Unary(Unary::Historically | Unary::Once, ..) => 0,
            Node::Binary(Binary::Since, ..) => 0,
            Node::Unary(_, interval, _) | Node::Binary(_, interval, _) => interval.hi,
            _ => 0,
        };
        let nested = node.operands().iter().map(Self::horizon).max().unwrap_or(0);
        let horizon = own.saturating_add(nested);
        let is_basic = match &node {
            Node::Compare(term, _) => {
                term.all_parts().all(|part| matches!(part, Part::Read(_) | Part::Max(_)))
            }
            Node::Delayed(..) => false,
            _ => node.operands().iter().all(Self::is_basic),
        };
        Self(ArcIntern::new(Shared { node, horizon, is_basic, vars: OnceLock::new() }))
    }

    pub fn constant(value: bool) -> Self {
        Self::new(Node::Constant(value))
    }

    pub fn bool(var: Var) -> Self {
        Self::new(Node::Bool(var))
    }

    pub fn compare(left: Term, relation: Relation, right: Term) -> Self {
        Self::new(Node::Compare(left - right, relation))
    }

    /// Whether the value lies between inclusive bounds.
    pub fn in_range(var: &Var, (lo, hi): &(Rational, Rational)) -> Self {
        let bounds = [(Relation::AtLeast, lo), (Relation::AtMost, hi)];
        Self::all(bounds.map(|(relation, bound)| {
            Self::compare(Term::var(var.clone()), relation, Term::constant(bound.clone()))
        }))
    }

    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::join(parts, Node::And)
    }

    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::join(parts, Node::Or)
    }

    fn join(parts: impl IntoIterator<Item = Self>, node: fn(Vec<Self>) -> Node) -> Self {
        match <[Self; 1]>::try_from(Vec::from_iter(parts)) {
            Ok([only]) => only,
            Err(parts) => Self::new(node(parts)),
        }
    }

    pub fn implies(self, consequence: Self) -> Self {
        Self::new(Node::Implies([self, consequence]))
    }

    pub fn iff(self, other: Self) -> Self {
        Self::new(Node::Iff([self, other]))
    }

    pub fn unary(operator: Unary, interval: Interval, operand: Self) -> Self {
        Self::new(Node::Unary(operator, interval, operand))
    }

    pub fn binary(operator: Binary, interval: Interval, left: Self, right: Self) -> Self {
        Self::new(Node::Binary(operator, interval, [left, right]))
    }

    pub fn node(&self) -> &Node {
        &self.0.node
    }

    /// No step after this one matters to the formula's truth at step 0. It may be `FOREVER`.
    pub fn horizon(&self) -> Step {
        self.0.horizon
    }

    /// Whether it only says what always holds.
    pub fn is_invariant(&self) -> bool {
        let is_always = |formula: &Self| matches!(formula.node(), Node::Unary(Unary::Always, ..));
        is_always(self) || matches!(self.node(), Node::And(parts) if parts.iter().all(is_always))
    }

    /// Whether it has no product, no window and no parameter in a bound.
    pub fn is_basic(&self) -> bool {
        self.0.is_basic
    }

    /// The same temporal operator over another interval.
    pub fn retimed(&self, interval: Interval) -> Self {
        match self.node().clone() {
            Node::Unary(operator, _, operand) => Self::unary(operator, interval, operand),
            Node::Binary(operator, _, [left, right]) => {
                Self::binary(operator, interval, left, right)
            }
            _ => self.clone(),
        }
    }

    /// The signals and parameters that it reads, in order of name.
    pub fn vars(&self) -> &[Var] {
        self.0.vars.get_or_init(|| {
            let mut vars = BTreeSet::new();
            for formula in Self::bottom_up([self]) {
                match formula.node() {
                    Node::Bool(var) => vars.extend([var.clone()]),
                    Node::Compare(term, _) => vars.extend(term.reads().into_iter().map(|r| r.var)),
                    Node::Delayed(ends, _) => {
                        vars.extend(ends.iter().flat_map(Term::reads).map(|r| r.var))
                    }
                    _ => {}
                }
            }
            vars.into_iter().collect()
        })
    }

    /// Every distinct subformula of the roots, each after its operands. It does not recurse.
    pub fn bottom_up<'a>(roots: impl IntoIterator<Item = &'a Self>) -> Vec<&'a Self> {
        let mut pending: Vec<_> = roots.into_iter().map(|root| (root, false)).collect();
        pending.reverse();
        let (mut order, mut seen) = (Vec::new(), FxHashSet::default());
        while let Some((formula, operands_done)) = pending.pop() {
            if operands_done {
                order.push(formula);
            } else if seen.insert(formula) {
                pending.push((formula, true));
                pending.extend(formula.node().operands().iter().rev().map(|f| (f, false)));
            }
        }
        order
    }

    /// The same formula over other signals.
    pub fn map_vars(&self, change: impl Fn(&Var) -> Var) -> Self {
        self.rewritten(&mut |node| {
            Self::new(match node {
                Node::Bool(var) => Node::Bool(change(&var)),
                Node::Compare(term, relation) => Node::Compare(term.map_vars(&change), relation),
                Node::Delayed(ends, operand) => {
                    Node::Delayed(Box::new(ends.map(|end| end.map_vars(&change))), operand)
                }
                node => node,
            })
        })
    }

    /// The same formula where a parameter has this value.
    pub fn with_value(&self, parameter: &Var, value: &Rational) -> Self {
        self.rewritten(&mut |node| match node {
            Node::Bool(var) if var == *parameter => Self::constant(!value.is_zero()),
            Node::Compare(term, relation) => {
                Self::new(Node::Compare(term.with_value(parameter, value), relation))
            }
            Node::Delayed(ends, operator) => match ends.map(|end| end.with_value(parameter, value))
            {
                ends if ends.iter().all(|end| end.parts.is_empty()) => {
                    operator.retimed(Interval::of_ends(&ends, Var::resting_value))
                }
                ends => Self::new(Node::Delayed(Box::new(ends), operator)),
            },
            node => Self::new(node),
        })
    }

    /// Makes each subformula anew, from its node over the new operands.
    pub fn rewritten(&self, make: &mut dyn FnMut(Node) -> Self) -> Self {
        let mut made: FxHashMap<&Self, Self> = FxHashMap::default();
        for formula in Self::bottom_up([self]) {
            let new = make(formula.node().map_operands(|operand| made[operand].clone()));
            made.insert(formula, new);
        }
        made[self].clone()
    }

    /// A weaker and a stronger formula. `own` gives them for the subformulas that it replaces,
    /// knowing those of its operands.
    pub fn bracketed(&self, own: &mut Bracketing) -> [Self; 2] {
        let mut forms: FxHashMap<&Self, [Self; 2]> = FxHashMap::default();
        for formula in Self::bottom_up([self]) {
            let form = |side: usize| {
                let same = |operand: &Self| forms[operand][side].clone();
                let other = |operand: &Self| forms[operand][1 - side].clone();
                match formula.node() {
                    Node::Not(operand) => !other(operand),
                    Node::Implies([p, q]) => other(p).implies(same(q)),
                    Node::Iff([p, q]) if same(p) != other(p) || same(q) != other(q) => {
                        Self::all([other(p).implies(same(q)), other(q).implies(same(p))])
                    }
                    node => Self::new(node.map_operands(same)),
                }
            };
            let both = own(formula, &|operand| forms[operand].clone())
                .unwrap_or_else(|| [form(0), form(1)]);
            forms.insert(formula, both);
        }
        forms[self].clone()
    }
}

type Bracketing<'a> =
    dyn FnMut(&Formula, &dyn Fn(&Formula) -> [Formula; 2]) -> Option<[Formula; 2]> + 'a;

impl Node {
    pub fn operands(&self) -> &[Formula] {
        match self {
            Self::Constant(_) | Self::Bool(_) | Self::Compare(..) => &[],
            Self::Not(operand) | Self::Unary(_, _, operand) | Self::Delayed(_, operand) => {
                std::slice::from_ref(operand)
            }
            Self::And(parts) | Self::Or(parts) => parts,
            Self::Implies(pair) | Self::Iff(pair) | Self::Binary(_, _, pair) => pair,
        }
    }

    /// The same operator over other operands, which are visited from left to right.
    pub fn map_operands(&self, mut change: impl FnMut(&Formula) -> Formula) -> Self {
        match self {
            Self::Constant(_) | Self::Bool(_) | Self::Compare(..) => self.clone(),
            Self::Not(operand) => Self::Not(change(operand)),
            Self::Delayed(ends, operand) => Self::Delayed(ends.clone(), change(operand)),
            Self::And(parts) => Self::And(parts.iter().map(change).collect()),
            Self::Or(parts) => Self::Or(parts.iter().map(change).collect()),
            Self::Implies(pair) => Self::Implies(pair.each_ref().map(change)),
            Self::Iff(pair) => Self::Iff(pair.each_ref().map(change)),
            Self::Unary(op, interval, operand) => Self::Unary(*op, *interval, change(operand)),
            Self::Binary(op, interval, pair) => {
                Self::Binary(*op, *interval, pair.each_ref().map(change))
            }
        }
    }
}

impl Not for Formula {
    type Output = Self;

    fn not(self) -> Self {
        Self::new(Node::Not(self))
    }
}

/// By content, so that it is the same in every run.
impl Ord for Formula {
    fn cmp(&self, other: &Self) -> Ordering {
        if self == other { Ordering::Equal } else { self.node().cmp(other.node()) }
    }
}

impl PartialOrd for Formula {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl std::fmt::Debug for Formula {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.node().fmt(f)
    }
}

impl PartialEq for Shared {
    fn eq(&self, other: &Self) -> bool {
        self.node == other.node
    }
}

impl Eq for Shared {}

impl Hash for Shared {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.node.hash(state);
    }
}
