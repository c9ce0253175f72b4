//! For which values of one parameter can the requirements hold, and a controller meet them?
//!
//! A span of values is ruled in by formulas that are stronger than the file's for each of them,
//! and ruled out by weaker ones. Otherwise it is split.

use std::collections::{BTreeSet, VecDeque};

use super::constraints::Constraints;
use crate::logic::{Declaration, Formula, Node, Part, Rational, Read, Relation, Sort, Term, Var};
use crate::solver::{
    Answer, Budget, Delays, Game, Player, Solver, Undecided, Variant, bracket_delays, split,
};
use crate::spec::Spec;
use crate::syntax::BlockKind;

/// A span of real numbers is split no more often than this.
const DEEPEST: usize = 64;
/// Each `abs`, `min` or `max` in a comparison doubles its cases.
const MOST_MAXIMA: usize = 6;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Span {
    pub ends: [Rational; 2],
    /// Whether each end belongs to it.
    pub includes: [bool; 2],
}

/// In order of value. Neighbours differ in whether they work.
pub type Outcomes = Vec<(Span, Result<bool, Undecided>)>;

/// The parameter has a range.
pub fn working_values(spec: &Spec, parameter: &Var, solver: &Solver, budget: &Budget) -> Outcomes {
    let formulas = Constraints::of(spec).formulas;
    let (tied, game) =
        (tied_to(parameter, &formulas), (!spec.inputs.is_empty()).then(|| game_of(spec)));
    let search = Search { tied, formulas, game, parameter, solver, budget };
    let whole = parameter.bounds().map(|(lo, hi)| Span { ends: [lo, hi], includes: [true; 2] });
    let (mut pending, mut found) =
        (VecDeque::from_iter(whole.map(|span| (span, 0))), Outcomes::new());
    while let Some((span, depth)) = pending.pop_front() {
        match budget.check().and_then(|()| search.judge(&span)) {
            Ok(Some(works)) => found.push((span, Ok(works))),
            Ok(None) if depth == DEEPEST => {
                let why = "no number with few digits divides what works from what does not";
                found.push((span, Err(Undecided::Unsupported(why.to_owned()))));
            }
            Ok(None) => pending
                .extend(parts(span, parameter, depth).into_iter().map(|part| (part, depth + 1))),
            Err(why) => found.push((span, Err(why))),
        }
    }
    found.sort_by(|(a, _), (b, _)| a.ends.cmp(&b.ends));
    found.dedup_by(|(later, second), (earlier, first)| {
        let is_alike = first.as_ref().ok() == second.as_ref().ok();
        if is_alike {
            (earlier.ends[1], earlier.includes[1]) = (later.ends[1].clone(), later.includes[1]);
        }
        is_alike
    });
    found
}

pub fn game_of(spec: &Spec) -> Variant {
    let [assumptions, requirements] =
        &[BlockKind::Assumption, BlockKind::Requirement].map(|kind| {
            let blocks = spec.blocks.iter().filter(|block| block.kind == kind);
            Vec::from_iter(blocks.filter_map(|block| block.formula().cloned()))
        });
    Variant::of(Game { assumptions, requirements, inputs: &spec.inputs })
}

/// Whole numbers are halved. Real ones are split at a round number, which a limit is likely to be.
fn parts(Span { ends: [lo, hi], includes }: Span, parameter: &Var, depth: usize) -> Vec<Span> {
    let span = |lo: &Rational, hi: &Rational, closed| Span {
        ends: [lo.clone(), hi.clone()],
        includes: [closed; 2],
    };
    if parameter.is_integral() {
        let middle = Rational::from(((&lo + &hi) / Rational::from(2)).floor());
        return vec![span(&lo, &middle, true), span(&(&middle + Rational::ONE), &hi, true)];
    }
    if includes[0] {
        return vec![span(&lo, &lo, true), span(&lo, &hi, false), span(&hi, &hi, true)];
    }
    let margin =
        if depth.is_multiple_of(2) { Rational::ZERO } else { (&hi - &lo) / Rational::from(3) };
    let middle = Rational::simplest_in(&lo + &margin, &hi - margin);
    vec![span(&lo, &middle, false), span(&middle, &middle, true), span(&middle, &hi, false)]
}

/// The real signals and parameters that comparisons tie to this one.
fn tied_to(parameter: &Var, formulas: &[Formula]) -> BTreeSet<Var> {
    let parts = Formula::bottom_up(formulas).into_iter();
    let atoms =
        Vec::from_iter(parts.filter(|part| matches!(part.node(), Node::Compare(..))).cloned());
    let groups = split(&atoms, &Vec::from_iter(0..atoms.len())).into_iter();
    let mut groups = groups
        .map(|group| BTreeSet::from_iter(group.into_iter().flat_map(|atom| atoms[atom].vars())));
    let group = groups.find(|vars| vars.contains(parameter)).unwrap_or_default();
    group.into_iter().filter(|var| var.sort == Sort::Real && *var != parameter).cloned().collect()
}

struct Search<'a> {
    formulas: Vec<Formula>,
    game: Option<Variant>,
    parameter: &'a Var,
    tied: BTreeSet<Var>,
    solver: &'a Solver,
    budget: &'a Budget,
}

impl Search<'_> {
    /// Whether all of these values work or none does, if that can be shown.
    fn judge(&self, span: &Span) -> Result<Option<bool>, Undecided> {
        let consistent = self.consistent(span)?;
        let Some(game) = self.game.as_ref().filter(|_| consistent != Some(false)) else {
            return Ok(consistent);
        };
        let realizable = self.realizable(game, span);
        Ok(match realizable {
            Ok(Some(true)) => consistent,
            Ok(other) => other,
            // Narrower spans are worth asking about only if a single value can be decided.
            Err(_) if span.ends[0] != span.ends[1] => {
                let ends = [span.ends[0].clone(), span.ends[0].clone()];
                self.realizable(game, &Span { ends, includes: [true; 2] }).map(|_| None)?
            }
            Err(why) => return Err(why),
        })
    }

    /// All values work if the controller wins where the environment picks one, and none does if
    /// it loses though it picks.
    fn realizable(&self, game: &Variant, span: &Span) -> Result<Option<bool>, Undecided> {
        let [lo, hi] = span.ends.clone();
        let winner = |variant: &Variant| {
            self.solver.realize(variant.game(), self.budget).map(|it| Player::winning(&it))
        };
        if lo == hi {
            let fixed = game.clone().mapped(|formula| formula.with_value(self.parameter, &lo));
            return Ok(Some(winner(&fixed)? == Player::Controller));
        }
        let delays = Delays::from([(self.parameter.clone(), (lo, hi))]);
        for player in [Player::Environment, Player::Controller] {
            let mut variant = game.clone().with_delays(player, &delays);
            variant.inputs.retain(|input| input != self.parameter);
            variant.inputs.extend((player == Player::Controller).then(|| self.parameter.clone()));
            if variant.formulas().iter().any(|formula| formula.vars().contains(self.parameter)) {
                variant = variant.confined(self.parameter, self.inside(span));
            }
            if winner(&variant)? == player {
                return Ok(Some(player == Player::Controller));
            }
        }
        Ok(None)
    }

    fn inside(&self, span: &Span) -> Formula {
        let sides = [[Relation::Greater, Relation::AtLeast], [Relation::Less, Relation::AtMost]];
        Formula::all([0, 1].map(|end| {
            Formula::compare(
                Term::var(self.parameter.clone()),
                sides[end][usize::from(span.includes[end])],
                Term::constant(span.ends[end].clone()),
            )
        }))
    }

    fn consistent(&self, span: &Span) -> Result<Option<bool>, Undecided> {
        let ([lo, hi], inside) = (span.ends.clone(), self.inside(span));
        if lo == hi {
            return self
                .can_hold(
                    self.formulas.iter().map(|formula| formula.with_value(self.parameter, &lo)),
                )
                .map(Some);
        }
        let delays = Delays::from([(self.parameter.clone(), (lo.clone(), hi.clone()))]);
        let forms =
            Vec::from_iter(self.formulas.iter().map(|formula| bracket_delays(formula, &delays)));
        if self.can_hold(forms.iter().map(|[weaker, _]| weaker.clone()).chain([inside]))
            == Ok(false)
        {
            return Ok(Some(false));
        }
        // What lies between two examples is one too, if the comparisons are strict for either.
        let middle = (&lo + &hi) / Rational::from(2);
        let halves = match span.includes {
            [true, true] => vec![span.clone()],
            _ => vec![
                Span { ends: [lo, middle.clone()], includes: [false, true] },
                Span { ends: [middle, hi], includes: [true, false] },
            ],
        };
        let works = |half: &Span| {
            self.can_hold(forms.iter().map(|[_, stronger]| self.at_both_ends(stronger, half)))
                == Ok(true)
        };
        Ok(halves.iter().all(works).then_some(true))
    }

    fn can_hold(&self, formulas: impl Iterator<Item = Formula>) -> Result<bool, Undecided> {
        match self.solver.decide(&Vec::from_iter(formulas), self.budget) {
            Answer::Unknown(why) => Err(why),
            answer => Ok(matches!(answer, Answer::Sat(_))),
        }
    }

    /// That two signals, one for each end, meet the formula by the same comparisons.
    fn at_both_ends(&self, formula: &Formula, span: &Span) -> Formula {
        let [_, stronger] = formula.bracketed(&mut |atom, _| {
            let is_touched = |var: &Var| var == self.parameter || self.tied.contains(var);
            match atom.node() {
                _ if !atom.node().operands().is_empty() || !atom.vars().iter().any(is_touched) => {
                    None
                }
                Node::Compare(term, relation)
                    if atom.is_basic()
                        && term.all_parts().filter(is_maximum).count() <= MOST_MAXIMA =>
                {
                    Some([
                        !self.twice(term, relation.negated(), span),
                        self.twice(term, *relation, span),
                    ])
                }
                _ => Some([true, false].map(Formula::constant)),
            }
        });
        stronger
    }

    fn twice(&self, term: &Term, relation: Relation, span: &Span) -> Formula {
        if let Some(maximum @ Part::Max(pair)) = term.all_parts().find(is_maximum) {
            return Formula::any([[&pair[0], &pair[1]], [&pair[1], &pair[0]]].map(
                |[greater, lesser]| {
                    let term =
                        term.replacing(&mut |part| (part == maximum).then(|| greater.clone()));
                    Formula::all([
                        self.twice(&(greater.clone() - lesser.clone()), Relation::AtLeast, span),
                        self.twice(&term, relation, span),
                    ])
                },
            ));
        }
        if relation == Relation::Unequal {
            return Formula::any(
                [Relation::Less, Relation::Greater].map(|side| self.twice(term, side, span)),
            );
        }
        Formula::all([0, 1].map(|end| {
            let term = term.replacing(&mut |part| match part {
                Part::Read(read) if read.var == *self.parameter => {
                    Some(Term::constant(span.ends[end].clone()))
                }
                Part::Read(read) if end == 1 && self.tied.contains(&read.var) => {
                    // No name in a file has a space.
                    let var = Var::new(Declaration {
                        name: format!("{} again", read.var.name),
                        ..Declaration::clone(&read.var)
                    });
                    Some(Term::part(Part::Read(Read { var, ..*read })))
                }
                _ => None,
            });
            let relation = match (relation, span.includes[end]) {
                (Relation::Less, false) => Relation::AtMost,
                (Relation::Greater, false) => Relation::AtLeast,
                _ => relation,
            };
            Formula::new(Node::Compare(term, relation))
        }))
    }
}

fn is_maximum(part: &&Part) -> bool {
    matches!(part, Part::Max(_))
}
