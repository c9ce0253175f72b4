//! Groups a flat run of operands and infix operators into a tree.

use std::iter::Peekable;

use super::ast::{Arithmetic, Expr, ExprKind, Operator};
use super::{Temporal, TokenKind as Kind};
use crate::logic::Relation;

pub enum Infix {
    Implies,
    Iff,
    Or,
    And,
    Temporal(Operator<Temporal>),
    Compare(Relation),
    Arithmetic(Arithmetic),
}

type Link = (Infix, Expr);

impl Infix {
    pub fn between_formulas(kind: Kind) -> Option<Self> {
        Some(match kind {
            Kind::Implies => Self::Implies,
            Kind::Iff => Self::Iff,
            Kind::Or => Self::Or,
            Kind::And => Self::And,
            _ => return None,
        })
    }

    pub fn between_terms(kind: Kind) -> Option<Self> {
        Some(match kind {
            Kind::Compare(relation) => Self::Compare(relation),
            Kind::Plus => Self::Arithmetic(Arithmetic::Add),
            Kind::Minus => Self::Arithmetic(Arithmetic::Subtract),
            Kind::Star => Self::Arithmetic(Arithmetic::Multiply),
            Kind::Slash => Self::Arithmetic(Arithmetic::Divide),
            _ => return None,
        })
    }

    /// A higher one binds more tightly.
    fn level(&self) -> u8 {
        match self {
            Self::Implies | Self::Iff => 0,
            Self::Or => 1,
            Self::And => 2,
            Self::Temporal(_) => 3,
            Self::Compare(_) => 4,
            Self::Arithmetic(Arithmetic::Add | Arithmetic::Subtract) => 5,
            Self::Arithmetic(Arithmetic::Multiply | Arithmetic::Divide) => 6,
        }
    }
}

#[inline]
pub fn group(first: Expr, rest: Vec<Link>) -> Expr {
    if rest.is_empty() { first } else { climb(0, first, &mut rest.into_iter().peekable()) }
}

/// Takes the links whose operators are at this level or above.
fn climb(lowest: u8, mut first: Expr, rest: &mut Peekable<impl Iterator<Item = Link>>) -> Expr {
    while let Some(level) = rest.peek().map(|link| link.0.level()).filter(|level| *level >= lowest)
    {
        // The tree keeps this allocation, and most runs have one link.
        let mut links = Vec::with_capacity(1);
        while let Some((infix, operand)) = rest.next_if(|link| link.0.level() == level) {
            links.push((infix, climb(level + 1, operand, rest)));
        }
        first = join(first, links);
    }
    first
}

/// Joins operands by operators of one level.
fn join(first: Expr, links: Vec<Link>) -> Expr {
    let span = links.last().map_or(first.span, |(_, last)| first.span.to(last.span));
    let operands =
        |first, links: Vec<Link>| [first].into_iter().chain(links.into_iter().map(|l| l.1));
    let kind = match links.first().map(|(infix, _)| infix) {
        Some(Infix::Or) => ExprKind::Or(operands(first, links).collect()),
        Some(Infix::And) => ExprKind::And(operands(first, links).collect()),
        Some(Infix::Compare(_)) => {
            let links = links.into_iter().filter_map(|link| match link {
                (Infix::Compare(relation), operand) => Some((relation, operand)),
                _ => None,
            });
            ExprKind::Compare(Box::new(first), links.collect())
        }
        Some(Infix::Arithmetic(_)) => {
            let links = links.into_iter().filter_map(|link| match link {
                (Infix::Arithmetic(operator), operand) => Some((operator, operand)),
                _ => None,
            });
            ExprKind::Arithmetic(Box::new(first), links.collect())
        }
        Some(Infix::Implies | Infix::Iff) => {
            let rest =
                links.into_iter().rev().reduce(|right, (arrow, left)| (arrow, pair(left, right)));
            return rest.into_iter().fold(first, pair);
        }
        Some(Infix::Temporal(_)) | None => return links.into_iter().fold(first, pair),
    };
    Expr::new(span, kind)
}

fn pair(left: Expr, (infix, right): Link) -> Expr {
    let span = left.span.to(right.span);
    let kind = match infix {
        Infix::Temporal(operator) => ExprKind::Temporal(Box::new((operator, [left, right]))),
        Infix::Iff => ExprKind::Iff(Box::new([left, right])),
        _ => ExprKind::Implies(Box::new([left, right])),
    };
    Expr::new(span, kind)
}
