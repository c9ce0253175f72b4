//! From formulas as written to strict normal form.

use rustc_hash::FxHashMap;

use super::atoms::Collector;
use super::rewrite::Nodes;
use super::{Cut, Id, Normal, Shape};
use crate::logic::{
    Binary, FOREVER, Formula, Interval, Node, Part, Rational, Relation, Term, Unary,
};
use crate::solver::{Budget, Optimisation, Options, Undecided};

/// About what a node, or a part of a term that is being split, costs.
const BYTES_PER_ITEM: usize = 400;

impl Normal {
    pub fn new(
        formulas: &[Formula],
        options: &Options,
        budget: &Budget,
    ) -> Result<Self, Undecided> {
        let mut builder = Builder {
            nodes: Nodes::new(options.uses(Optimisation::Shifting)),
            atoms: Collector::default(),
            splits: FxHashMap::default(),
            split_parts: 0,
            budget,
        };
        let mut ids: FxHashMap<&Formula, Id> = FxHashMap::default();
        for (count, formula) in Formula::bottom_up(formulas).into_iter().enumerate() {
            if count % 1024 == 0 {
                builder.check_budget()?;
            }
            let operands = formula.node().operands().iter().map(|operand| ids[operand]).collect();
            ids.insert(formula, builder.node(formula.node(), operands)?);
        }
        let Builder { mut nodes, atoms, .. } = builder;
        let unrolling = options.uses(Optimisation::GfUnrolling);
        let unrolled = if unrolling { nodes.unroll() } else { FxHashMap::default() };
        let (mut shapes, depths) = nodes.finish();
        let (atoms, ranks) = atoms.finish();
        for shape in &mut shapes {
            if let Shape::Atom(literal) = shape {
                literal.cut = ranks[literal.form as usize][literal.cut as usize];
            }
        }
        let looks_back = shapes.iter().any(|shape| shape.window().0 < 0);
        let is_endless =
            shapes.iter().map(Shape::window).any(|(lo, hi)| lo == -FOREVER || hi == FOREVER);
        let roots = formulas.iter().map(|formula| ids[formula]).collect();
        Ok(Self { shapes, depths, roots, atoms, unrolled, looks_back, is_endless })
    }
}

struct Builder<'a> {
    nodes: Nodes,
    atoms: Collector,
    splits: FxHashMap<(Term, bool), Id>,
    split_parts: usize,
    budget: &'a Budget,
}

impl Builder<'_> {
    fn check_budget(&self) -> Result<(), Undecided> {
        self.budget.check_holding((self.nodes.size() + self.split_parts) * BYTES_PER_ITEM)
    }

    fn node(&mut self, node: &Node, operands: Vec<Id>) -> Result<Id, Undecided> {
        let nodes = &mut self.nodes;
        let [p, q] = [0, 1].map(|i| operands.get(i).copied().unwrap_or(Id::TRUE));
        Ok(match *node {
            Node::Constant(value) => constant(value),
            Node::Bool(ref var) => !self.negative(&Term::var(var.clone()), true)?,
            Node::Compare(ref term, relation) => self.compare(term, relation)?,
            Node::Delayed(..) => return Err(beyond("a parameter in a bound")),
            Node::Not(_) => !p,
            Node::And(_) => nodes.and(operands),
            Node::Or(_) => nodes.or(operands),
            Node::Implies(_) => nodes.or([!p, q]),
            Node::Iff(_) => {
                let both_ways = [nodes.or([!p, q]), nodes.or([p, !q])];
                nodes.and(both_ways)
            }
            Node::Unary(operator, Interval { lo, hi }, _) => match operator {
                Unary::Always => nodes.always(lo, hi, p),
                Unary::Eventually => !nodes.always(lo, hi, !p),
                Unary::Historically => nodes.historically(lo, hi, p),
                Unary::Once => !nodes.historically(lo, hi, !p),
            },
            Node::Binary(operator, Interval { lo, hi }, _) => match operator {
                Binary::StrictUntil => nodes.until(lo, hi, p, q),
                Binary::StrictRelease => !nodes.until(lo, hi, !p, !q),
                Binary::Until => nodes.closed_until(lo, hi, p, q),
                Binary::Release => !nodes.closed_until(lo, hi, !p, !q),
                Binary::Since => nodes.since(lo, hi, p, q),
            },
        })
    }

    fn compare(&mut self, term: &Term, relation: Relation) -> Result<Id, Undecided> {
        Ok(match relation {
            Relation::Less => self.negative(term, false)?,
            Relation::AtMost => self.negative(term, true)?,
            Relation::AtLeast => !self.negative(term, false)?,
            Relation::Greater => !self.negative(term, true)?,
            Relation::Unequal => !self.compare(term, Relation::Equal)?,
            Relation::Equal => {
                let bounds = [!self.negative(term, false)?, self.negative(term, true)?];
                self.nodes.and(bounds)
            }
        })
    }

    /// That the term is below zero. Each maximum in it becomes two cases.
    fn negative(&mut self, term: &Term, or_zero: bool) -> Result<Id, Undecided> {
        let mut sum = Vec::new();
        for (part, coefficient) in &term.parts {
            match part {
                Part::Read(read) => sum.push((read, coefficient)),
                Part::Product(_) | Part::Quotient(_) => {
                    return Err(beyond("a product or a quotient of unknowns"));
                }
                Part::Window(..) => return Err(beyond("`count` or `sum` over a long window")),
                Part::Max(cases) => {
                    let key = (term.clone(), or_zero);
                    if let Some(&known) = self.splits.get(&key) {
                        return Ok(known);
                    }
                    let mut rest = term.clone();
                    rest.parts.remove(part);
                    let id = self.split(&rest, coefficient, cases, or_zero)?;
                    self.splits.insert(key, id);
                    return Ok(id);
                }
            }
        }
        let cut = Cut { value: -&term.constant, inclusive: or_zero };
        Ok(self.atoms.below(&sum, cut).map_or_else(constant, |literal| self.nodes.atom(literal)))
    }

    fn split(
        &mut self,
        rest: &Term,
        coefficient: &Rational,
        cases: &[Term; 2],
        or_zero: bool,
    ) -> Result<Id, Undecided> {
        self.split_parts += rest.parts.len() + 4;
        self.check_budget()?;
        let mut ids = Vec::new();
        for case in cases {
            let term = rest.clone() + case.clone().scaled(coefficient);
            ids.push(stacker::maybe_grow(64 << 10, 1 << 20, || self.negative(&term, or_zero))?);
        }
        Ok(if *coefficient > Rational::ZERO { self.nodes.and(ids) } else { self.nodes.or(ids) })
    }
}

/// `reduce` takes these away before the engines see them, where it can.
fn beyond(what: &str) -> Undecided {
    Undecided::Unsupported(format!("this question cannot be put for {what}"))
}

fn constant(value: bool) -> Id {
    if value { Id::TRUE } else { Id::FALSE }
}
