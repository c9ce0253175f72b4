//! A comparison with products as linear ones, a case for each value of a factor.

use std::collections::BTreeSet;

use crate::logic::{Formula, Node, Part, Rational, Relation, Term, Var};

/// A factor with no more values than this is split into all of them.
const FEW_VALUES: i32 = 32;
const MOST_SAMPLES: usize = 6;
const MOST_CASES: usize = 1_000;

pub struct Cases<'a> {
    /// Where the values that a factor is compared with are found.
    pub formulas: &'a [Formula],
    /// A factor with many values is tried at some, if it reads only such variables.
    pub may_sample: &'a dyn Fn(&Var) -> bool,
}

impl Cases<'_> {
    /// A weaker and a stronger formula, with no products. They are one if no case is left out.
    pub fn bracket(&self, term: &Term, relation: Relation) -> [Formula; 2] {
        self.split(term, relation, MOST_CASES)
    }

    fn split(&self, term: &Term, relation: Relation, room: usize) -> [Formula; 2] {
        let factors = Vec::from_iter(term.all_parts().flat_map(|part| match part {
            Part::Product(pair) => vec![(part, &pair[0]), (part, &pair[1])],
            Part::Quotient(pair) => vec![(part, &pair[1])],
            _ => Vec::new(),
        }));
        if factors.is_empty() {
            let formula = match term.as_constant() {
                Some(value) => Formula::constant(relation.accepts(value.cmp(&Rational::ZERO))),
                None => Formula::new(Node::Compare(term.clone(), relation)),
            };
            return [formula.clone(), formula];
        }
        let factors = || factors.iter().copied().filter(|(_, factor)| is_linear(factor));
        let at = |part, factor: &Term, values: Vec<Rational>| {
            let case = |value| {
                let value = Term::constant(value);
                let term = with_factor(term, part, factor, &value);
                (Formula::compare(factor.clone(), Relation::Equal, value), term, relation)
            };
            Vec::from_iter(values.into_iter().map(case))
        };
        let whole = factors()
            .find_map(|(part, factor)| Some(at(part, factor, all_values(factor)?)))
            .or_else(|| by_sign(term, relation));
        let is_whole = whole.is_some();
        let cases = whole.or_else(|| {
            let may_sample =
                |factor: &Term| factor.reads().iter().all(|r| (self.may_sample)(&r.var));
            let (part, factor) = factors().find(|(_, factor)| may_sample(factor))?;
            Some(at(part, factor, self.samples(factor)))
        });
        let Some(cases) = cases.filter(|cases| (1..=room).contains(&cases.len())) else {
            return [true, false].map(Formula::constant);
        };
        let (mut weaker, mut stronger, mut is_exact) = (Vec::new(), Vec::new(), is_whole);
        for (test, term, relation) in &cases {
            let [weak, strong] = self.split(term, *relation, room / cases.len());
            is_exact &= weak == strong;
            weaker.push(test.clone().implies(weak));
            stronger.push(Formula::all([test.clone(), strong]));
        }
        let stronger = Formula::any(stronger);
        [if is_exact { stronger.clone() } else { Formula::all(weaker) }, stronger]
    }

    /// The ends of its range, the constants that it is compared with, and the plainest numbers.
    fn samples(&self, factor: &Term) -> Vec<Rational> {
        let range = factor.extremes(Var::bounds);
        let ends = range.iter().flat_map(|(lo, hi)| [lo.clone(), hi.clone()]);
        let mut seen = BTreeSet::new();
        (ends.chain([0, 1].map(Rational::from)))
            .chain(compared_with(factor, self.formulas))
            .chain([-Rational::ONE])
            .filter(|value| range.as_ref().is_none_or(|(lo, hi)| lo <= value && value <= hi))
            .filter(|value| seen.insert(value.clone()))
            .take(MOST_SAMPLES)
            .collect()
    }
}

/// The same formula, with no product that a few cases can take the place of.
pub fn by_cases(formula: &Formula) -> Formula {
    let cases = Cases { formulas: &[], may_sample: &|_| false };
    formula.rewritten(&mut |node| {
        if let Node::Compare(term, relation) = &node
            && !is_linear(term)
            && let [weaker, stronger] = cases.bracket(term, *relation)
            && weaker == stronger
        {
            return weaker;
        }
        Formula::new(node)
    })
}

/// The constants that the formulas compare a term with.
pub fn compared_with(term: &Term, formulas: &[Formula]) -> Vec<Rational> {
    let constant = |part: &Formula| {
        let Node::Compare(other, _) = part.node() else { return None };
        let (first, factor) = term.parts.first_key_value()?;
        let difference = term.clone() - other.clone().scaled(&(factor / other.parts.get(first)?));
        difference.as_constant().cloned()
    };
    Formula::bottom_up(formulas).into_iter().filter_map(constant).collect()
}

fn is_linear(term: &Term) -> bool {
    term.all_parts().all(|part| matches!(part, Part::Read(_) | Part::Max(_)))
}

fn all_values(factor: &Term) -> Option<Vec<Rational>> {
    let (lo, hi) = factor.extremes(Var::bounds).filter(|_| factor.is_integral())?;
    let steps = i32::try_from((hi - &lo).floor()).ok().filter(|steps| *steps < FEW_VALUES)?;
    Some((0..=steps).map(|step| &lo + Rational::from(step)).collect())
}

/// The term in which one factor of a product, or the divisor of a quotient, has a value.
fn with_factor(term: &Term, part: &Part, factor: &Term, value: &Term) -> Term {
    let valued = |term: &Term| if term == factor { value.clone() } else { term.clone() };
    let [left, right] = [0, 1].map(|side| valued(&part.terms()[side]));
    let joined = if let Part::Product(_) = part { left.times(right) } else { left.over(right) };
    term.replacing(&mut |other| (other == part).then(|| joined.clone()))
}

/// A lone quotient is compared with a constant by multiplying out, for each sign of its divisor.
fn by_sign(term: &Term, relation: Relation) -> Option<Vec<(Formula, Term, Relation)>> {
    let lone = term.parts.first_key_value().filter(|_| term.parts.len() == 1)?;
    let (Part::Quotient(pair), factor) = lone else { return None };
    let [dividend, divisor] = &**pair;
    let multiplied = dividend.clone().scaled(factor) + divisor.clone().scaled(&term.constant);
    let sign = |sign| Formula::compare(divisor.clone(), sign, Term::default());
    is_linear(divisor).then(|| {
        vec![
            (sign(Relation::Greater), multiplied.clone(), relation),
            (sign(Relation::Less), multiplied, relation.mirrored()),
            (sign(Relation::Equal), Term::constant(term.constant.clone()), relation),
        ]
    })
}
