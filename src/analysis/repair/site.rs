//! The numbers in a text that a repair may change.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::polarity::Polarity;
use crate::logic::{
    Binary, Formula, Interval, MAX_HORIZON, Node, Rational, Relation, Step, Term, Unary, number,
};
use crate::spec::{Clause, Detail, Meaning, Place, Spec, SymbolId};
use crate::syntax::limits::deeper;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Number {
    Lower,
    Upper,
    Threshold,
}

pub struct Site<'a> {
    /// The first member that has it, itself or through a definition.
    pub block: usize,
    /// The definition that it stands in, if it is not in the block itself.
    pub definition: Option<SymbolId>,
    pub clause: &'a Clause,
    pub number: Number,
    polarity: Polarity,
}

/// Every site of the members, the last member's first, since it is likeliest to be new.
pub fn sites<'a>(spec: &'a Spec, members: &[usize]) -> Vec<Site<'a>> {
    let mut found: IndexMap<(*const Clause, Number), Site> = IndexMap::new();
    let mut opened = FxHashSet::default();
    for &block in members.iter().rev() {
        let mut pending =
            Vec::from_iter(spec.blocks[block].body.iter().map(|b| (b, Polarity::Helps, None)));
        while let Some((clause, polarity, owner)) = pending.pop() {
            let numbers: &[Number] = match &clause.detail {
                Detail::Bounds(_) => &[Number::Upper, Number::Lower],
                Detail::Threshold(_) => &[Number::Threshold],
                Detail::Definition(id) if opened.insert((*id, polarity)) => {
                    pending.extend(definition(spec, *id).map(|body| (body, polarity, Some(*id))));
                    &[]
                }
                Detail::Definition(_) | Detail::None => &[],
            };
            for &number in numbers {
                let site = found.entry((clause, number)).or_insert(Site {
                    block,
                    definition: owner,
                    clause,
                    number,
                    polarity,
                });
                if site.polarity != polarity {
                    site.polarity = Polarity::Mixed;
                }
            }
            let of = |index| polarity.of_operand(clause.formula.node(), index);
            pending.extend(
                clause.children.iter().enumerate().rev().map(|(i, child)| (child, of(i), owner)),
            );
        }
    }
    found.into_values().collect()
}

fn definition(spec: &Spec, id: SymbolId) -> Option<&Clause> {
    match &spec.symbol(id).meaning {
        Meaning::Formula(clause) => Some(clause),
        _ => None,
    }
}

impl Site<'_> {
    /// In steps, for a bound.
    pub fn value(&self) -> Rational {
        match &self.clause.detail {
            Detail::Bounds(bounds) => {
                bounds[usize::from(self.number == Number::Upper)].steps.into()
            }
            Detail::Threshold(threshold) => threshold.value.clone(),
            Detail::Definition(_) | Detail::None => Rational::ZERO,
        }
    }

    /// The direction, 1 or -1, in which every change weakens the members. Not all sites have one.
    pub fn weakening(&self) -> Option<Step> {
        let widening = if self.number == Number::Upper { 1 } else { -1 };
        let direction = match (self.clause.formula.node(), &self.clause.detail) {
            // The lower bound of a strict operator also says where its left operand starts.
            (Node::Binary(Binary::StrictUntil | Binary::StrictRelease, ..), _)
                if self.number == Number::Lower =>
            {
                return None;
            }
            (Node::Unary(Unary::Eventually | Unary::Once, ..), _)
            | (Node::Binary(Binary::Until | Binary::StrictUntil | Binary::Since, ..), _) => {
                widening
            }
            (Node::Compare(_, relation), Detail::Threshold(threshold)) => match relation {
                Relation::Equal | Relation::Unequal => return None,
                _ if matches!(relation, Relation::Less | Relation::AtMost)
                    == threshold.on_right =>
                {
                    1
                }
                _ => -1,
            },
            _ => -widening,
        };
        match self.polarity {
            Polarity::Helps => Some(direction),
            Polarity::Harms => Some(-direction),
            Polarity::Mixed => None,
        }
    }

    /// For an equality that must hold: a weaker clause, which allows any threshold within a
    /// distance of this one.
    pub fn within(&self, distance: &Rational) -> Option<Formula> {
        let Node::Compare(term, relation) = self.clause.formula.node() else { return None };
        let bound = Term::constant(distance.clone());
        let near = Formula::compare(term.clone().abs(), Relation::AtMost, bound);
        match (relation, self.polarity) {
            (Relation::Equal, Polarity::Helps) => Some(near),
            (Relation::Unequal, Polarity::Harms) => Some(!near),
            _ => None,
        }
    }

    /// The interval that it is a bound of.
    pub fn interval(&self) -> Option<Interval> {
        match self.clause.formula.node() {
            Node::Unary(_, interval, _) | Node::Binary(_, interval, _) => Some(*interval),
            _ => None,
        }
    }

    /// Its clause with another value, if that is allowed there.
    pub fn with(&self, value: &Rational) -> Option<Formula> {
        let Some(mut changed) = self.interval() else { return self.clause.with_threshold(value) };
        let bound = if self.number == Number::Upper { &mut changed.hi } else { &mut changed.lo };
        *bound = value.numerator().try_into().ok()?;
        let mut node = self.clause.formula.node().clone();
        if let Node::Unary(_, interval, _) | Node::Binary(_, interval, _) = &mut node {
            *interval = changed;
        }
        let allowed = 0 <= changed.lo && changed.lo <= changed.hi && changed.hi <= MAX_HORIZON;
        allowed.then(|| Formula::new(node))
    }

    /// Where the number stands, and how another value is written there.
    pub fn text(&self, spec: &Spec, value: &Rational) -> Option<(Place, String)> {
        let (span, text) = match &self.clause.detail {
            Detail::Bounds(bounds) => {
                let bound = &bounds[usize::from(self.number == Number::Upper)];
                (bound.span, spec.bound_text(value.numerator().try_into().ok()?, bound.unit))
            }
            Detail::Threshold(threshold) => (threshold.span, number::exact(value)),
            Detail::Definition(_) | Detail::None => return None,
        };
        Some((Place { file: self.clause.place.file, span }, text))
    }

    /// The blocks' formulas with `changed` in place of this site's clause.
    pub fn applied(&self, spec: &Spec, blocks: &[usize], changed: &Formula) -> Vec<Formula> {
        let mut change =
            Change { spec, old: self.clause, new: changed, definitions: FxHashMap::default() };
        blocks
            .iter()
            .flat_map(|&block| &spec.blocks[block].body)
            .map(|body| change.of(body))
            .collect()
    }
}

struct Change<'a> {
    spec: &'a Spec,
    old: &'a Clause,
    new: &'a Formula,
    definitions: FxHashMap<SymbolId, Formula>,
}

impl Change<'_> {
    fn of(&mut self, clause: &Clause) -> Formula {
        if std::ptr::eq(clause, self.old) {
            return self.new.clone();
        }
        if let Detail::Definition(id) = clause.detail
            && let Some(body) = definition(self.spec, id)
        {
            if !self.definitions.contains_key(&id) {
                let changed = deeper(|| self.of(body));
                self.definitions.insert(id, changed);
            }
            return self.definitions[&id].clone();
        }
        let operands =
            Vec::from_iter(clause.children.iter().map(|child| deeper(|| self.of(child))));
        if operands.is_empty() || operands == clause.formula.node().operands() {
            return clause.formula.clone();
        }
        let mut operands = operands.into_iter();
        Formula::new(
            clause
                .formula
                .node()
                .map_operands(|old| operands.next().unwrap_or_else(|| old.clone())),
        )
    }
}
