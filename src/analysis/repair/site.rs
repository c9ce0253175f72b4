//! The numbers in a text that a repair may change.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::polarity::Polarity;
use crate::analysis::wording::quotable;
use crate::logic::{
    Binary, Formula, Interval, MAX_HORIZON, Node, Rational, Relation, Step, Term, Unary, Var,
    number,
};
use crate::spec::{Block, Clause, Detail, Edit, Fix, Meaning, Place, Spec, SymbolId, SymbolKind};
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
pub fn sites<'a>(spec: &'a Spec, members: &[usize], clashing: &[Var]) -> Vec<Site<'a>> {
    let mut found: IndexMap<Place, Site> = IndexMap::new();
    let mut opened = FxHashSet::default();
    for &block in members.iter().rev() {
        let mut pending =
            Vec::from_iter(spec.blocks[block].body.as_deref().map(|b| (b, Polarity::Helps, None)));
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
                let Some(place) = place_of(clause, number) else { continue };
                let site = found.entry(place).or_insert(Site {
                    block,
                    definition: owner,
                    clause,
                    number,
                    polarity,
                });
                let clashes = |clause: &Clause| {
                    clause.formula.vars().iter().any(|var| clashing.contains(var))
                };
                if clashes(clause) && !clashes(site.clause) && site.polarity == polarity {
                    (site.clause, site.number) = (clause, number);
                }
                let pulls_alike =
                    Site { clause, number, polarity, ..*site }.weakening() == site.weakening();
                if !pulls_alike && !clause.formula.vars().is_empty() {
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

/// None if no text stands for it alone. A quantifier or an argument makes many numbers of one text.
fn place_of(clause: &Clause, number: Number) -> Option<Place> {
    let span = match (&clause.detail, number) {
        (Detail::Bounds(bounds), Number::Lower | Number::Upper) => {
            bounds[usize::from(number == Number::Upper)].span
        }
        (Detail::Threshold(threshold), Number::Threshold) => threshold.span,
        _ => return None,
    };
    (span.start < span.end).then_some(Place { file: clause.place.file, span })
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

    /// How far a bound is worth moving, if no formula looks further than `reach`.
    pub fn room(&self, interval: Interval, direction: Step, reach: Step) -> Step {
        match self.number {
            Number::Upper if direction > 0 => 2 * reach + 1,
            Number::Lower if direction < 0 => interval.lo,
            _ => interval.hi - interval.lo,
        }
    }

    /// The edit that gives it another value.
    pub fn fix(&self, spec: &Spec, value: &Rational) -> Option<Fix> {
        let (place, text) = self.text(spec, value)?;
        let what = match self.number {
            Number::Lower => "lower bound",
            Number::Upper => "upper bound",
            Number::Threshold => "threshold",
        };
        let old = quotable(&spec.text(place)).map_or(String::new(), |old| old + " ");
        let name =
            self.definition.map_or(&spec.blocks[self.block].name, |id| &spec.symbol(id).name);
        let title = format!("Change the {what} {old}to `{text}` in `{name}`");
        Some(Fix { title, edits: vec![Edit { place, text }] })
    }

    /// Where the number stands, and how another value is written there.
    fn text(&self, spec: &Spec, value: &Rational) -> Option<(Place, String)> {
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
        let value = self.value_in(changed);
        let mut change =
            Change { spec, site: self, new: changed, value, definitions: FxHashMap::default() };
        blocks
            .iter()
            .flat_map(|&block| {
                let Block { body, uses, .. } = &spec.blocks[block];
                // A number of another block reaches this one only through a name.
                let is_defined = |id: &SymbolId| {
                    matches!(spec.symbol(*id).kind, SymbolKind::Const | SymbolKind::Let)
                };
                match block == self.block || uses.iter().any(is_defined) {
                    true => body.as_ref().map(|body| change.of(body)),
                    false => spec.blocks[block].formula().cloned(),
                }
            })
            .collect()
    }

    /// What this number is in a clause that `with` made.
    fn value_in(&self, changed: &Formula) -> Option<Rational> {
        match (changed.node(), self.clause.formula.node(), &self.clause.detail) {
            (Node::Unary(_, interval, _) | Node::Binary(_, interval, _), ..) => {
                Some(if self.number == Number::Upper { interval.hi } else { interval.lo }.into())
            }
            (Node::Compare(new, _), Node::Compare(old, _), Detail::Threshold(threshold))
                if new.parts == old.parts =>
            {
                let rise = &new.constant - &old.constant;
                Some(&threshold.value + if threshold.on_right { -rise } else { rise })
            }
            _ => None,
        }
    }
}

struct Change<'a> {
    spec: &'a Spec,
    site: &'a Site<'a>,
    new: &'a Formula,
    value: Option<Rational>,
    definitions: FxHashMap<SymbolId, Formula>,
}

impl Change<'_> {
    fn of(&mut self, clause: &Clause) -> Formula {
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
        let own = self.renumbered(clause);
        if operands.is_empty() || operands == own.node().operands() {
            return own;
        }
        let mut operands = operands.into_iter();
        Formula::new(own.node().map_operands(|old| operands.next().unwrap_or_else(|| old.clone())))
    }

    /// The clause's formula, with the new value wherever the site's text gave it a number.
    fn renumbered(&self, clause: &Clause) -> Formula {
        let Some(value) = &self.value else {
            return if std::ptr::eq(clause, self.site.clause) { self.new } else { &clause.formula }
                .clone();
        };
        let is_it =
            |number| place_of(clause, number) == place_of(self.site.clause, self.site.number);
        let mut node = clause.formula.node().clone();
        match (&mut node, Step::try_from(value.numerator())) {
            _ if is_it(Number::Threshold) => clause.with_threshold(value),
            (Node::Unary(_, interval, _) | Node::Binary(_, interval, _), Ok(steps)) => {
                let ends = [(Number::Lower, interval.lo), (Number::Upper, interval.hi)];
                let [lo, hi] = ends.map(|(number, old)| if is_it(number) { steps } else { old });
                *interval = Interval::new(lo, hi);
                (lo <= hi).then(|| Formula::new(node))
            }
            _ => None,
        }
        .unwrap_or_else(|| clause.formula.clone())
    }
}
