//! Builds the circuit.
//!
//! Every wire is a condition that suffices for a node to hold. Asserting a formula's wire thus
//! asks for a witness, and denying its negation's wire asks for something that every witness has.

use rustc_hash::FxHashMap;

use super::demand::{component_borders, reads};
use super::grid::{self, BYTES_PER_CELL, Grid, Span};
use super::row::{Holds, Row};
use crate::logic::Step;
use crate::solver::circuit::{Circuit, Wire};
use crate::solver::normal::{Id, Literal, Normal, Shape};
use crate::solver::{Budget, Undecided};

/// About what a gate costs, here and as clauses in a solver.
const BYTES_PER_GATE: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aim {
    /// Signals are constant in each cell. A model is a witness.
    Witness,
    /// Signals are free in each cell. If there is no model, there is no witness.
    Refutation,
}

/// An atom in a cell.
#[derive(Clone, Copy)]
pub struct Input {
    /// Its side below the cut.
    pub literal: Literal,
    pub component: usize,
    pub cell: Span,
    /// That the form is below the cut throughout the cell, and that it is above.
    pub sides: [Wire; 2],
}

impl Input {
    pub fn throughout(&self, above: bool) -> Wire {
        self.sides[usize::from(above)]
    }

    /// Whether the atom has one truth value in the whole cell.
    pub fn is_uniform(&self) -> bool {
        self.sides[0] == !self.sides[1]
    }

    pub fn shares_cell_with(&self, other: &Self) -> bool {
        (self.component, self.cell) == (other.component, other.cell)
    }

    pub fn literals(&self) -> [Literal; 2] {
        [self.literal, !self.literal]
    }
}

pub struct Unrolled {
    pub aim: Aim,
    pub circuit: Circuit,
    /// One for each formula.
    pub goals: Vec<Wire>,
    /// Sorted by component, cell and literal.
    pub inputs: Vec<Input>,
    /// The cells of each component.
    pub borders: Vec<Vec<Step>>,
    /// Every cell is one step, so the goals are satisfiable just if the formulas are.
    pub is_exact: bool,
    pub is_constant: bool,
}

pub fn unroll(
    normal: &Normal,
    aim: Aim,
    grid: Grid,
    budget: &Budget,
) -> Result<Unrolled, Undecided> {
    let roots: Vec<_> =
        normal.roots.iter().map(|&r| if aim == Aim::Witness { r } else { !r }).collect();
    let used = normal.used_by(roots.iter().copied());
    let reads = reads(normal, &roots, &used, budget)?;
    let mut unroller = Unroller {
        normal,
        grid,
        budget,
        rows: std::iter::repeat_with(Row::default).take(normal.size()).collect(),
        known_inputs: FxHashMap::default(),
        cells: 0,
        result: Unrolled {
            aim,
            circuit: Circuit::new(),
            goals: Vec::new(),
            inputs: Vec::new(),
            borders: component_borders(normal, &used, &reads, grid, budget)?,
            is_exact: true,
            is_constant: grid == Grid::Constant,
        },
    };
    for id in used {
        unroller.rows[id.index()] = unroller.row(id, &reads[id.index()])?;
    }
    let Unroller { mut rows, mut result, .. } = unroller;
    for root in roots {
        let holds = rows[root.index()].throughout((0, 0), &mut result.circuit);
        result.goals.push(if aim == Aim::Witness { holds } else { !holds });
    }
    result.circuit.seal();
    result.inputs.sort_by_key(|input| (input.component, input.cell, input.literal));
    Ok(result)
}

struct Unroller<'a> {
    normal: &'a Normal,
    grid: Grid,
    budget: &'a Budget,
    rows: Vec<Row>,
    known_inputs: FxHashMap<(Literal, Step), [Wire; 2]>,
    cells: usize,
    result: Unrolled,
}

impl Unroller<'_> {
    fn row(&mut self, id: Id, reads: &[Span]) -> Result<Row, Undecided> {
        let normal = self.normal;
        let mut spans = grid::merge(reads.to_vec());
        let borders = match normal.literal(id) {
            Some(literal) => self.result.borders[normal.atoms.component(literal)].clone(),
            None => self.grid.borders(reads, self.budget)?,
        };
        if self.grid == Grid::Constant && normal.literal(id).is_some() {
            spans = vec![(0, 0)];
        }
        let mut chain = self.chain(&normal[id], &spans)?;
        let mut cells = Vec::with_capacity(borders.len());
        for cell in grid::cells(&borders, &spans) {
            self.count(cell)?;
            cells.push(cell.map_or(Holds::NEVER, |cell| self.holds(&normal[id], cell, &mut chain)));
        }
        Ok(Row::new(borders, &cells))
    }

    fn count(&mut self, cell: Option<Span>) -> Result<(), Undecided> {
        self.result.is_exact &= cell.is_none_or(|(lo, hi)| lo == hi);
        self.cells += 1;
        if !self.cells.is_multiple_of(512) {
            return Ok(());
        }
        self.budget.check_holding(
            self.result.circuit.size() * BYTES_PER_GATE + self.cells * BYTES_PER_CELL,
        )
    }

    fn holds(&mut self, shape: &Shape, cell: Span, chain: &mut Row) -> Holds {
        let window = shape.window();
        // Where a binary operator starts to look at its operands.
        let start = (cell.0 + window.0.max(0), cell.1 + window.0.max(0));
        match *shape {
            Shape::Atom(literal) => self.atom(literal, cell),
            Shape::And(ref parts) => {
                parts.iter().fold(Holds::uniformly(Wire::TRUE), |all, &part| {
                    self.operand(part, cell).and(all, &mut self.result.circuit)
                })
            }
            Shape::Or(ref parts) => parts.iter().fold(Holds::NEVER, |any, &part| {
                self.operand(part, cell).or(any, &mut self.result.circuit)
            }),
            Shape::Always(.., body) => self.always(window, body, cell),
            Shape::Eventually(.., body) => self.eventually(window, body, cell),
            // The nearest q is the best one, so the deadline can be checked apart from the chain.
            Shape::Until(.., [_, q]) | Shape::Since(_, [_, q]) => {
                let (in_time, at_once) = (self.eventually(window, q, cell), self.operand(q, start));
                let circuit = &mut self.result.circuit;
                let both = chain.holds(start, circuit).and(in_time, circuit);
                if cell.0 == cell.1 { both } else { both.or(at_once, circuit) }
            }
            Shape::Release(.., [_, q]) | Shape::Trigger(_, [_, q]) => {
                let to_the_end = self.always(window, q, cell);
                let circuit = &mut self.result.circuit;
                chain.holds(start, circuit).or(to_the_end, circuit)
            }
        }
    }

    fn operand(&mut self, id: Id, span: Span) -> Holds {
        self.rows[id.index()].holds(span, &mut self.result.circuit)
    }

    fn atom(&mut self, literal: Literal, cell: Span) -> Holds {
        let (atoms, below) = (&self.normal.atoms, Literal { above: false, ..literal });
        let Unrolled { aim, circuit, inputs, .. } = &mut self.result;
        let sides = *self.known_inputs.entry((below, cell.0)).or_insert_with(|| {
            let is_steady = *aim == Aim::Witness && !atoms.relates_steps[atoms.component(literal)];
            let is_uniform = cell.0 == cell.1 || is_steady;
            let wire = circuit.input();
            let sides = [wire, if is_uniform { !wire } else { circuit.input() }];
            inputs.push(Input { literal: below, component: atoms.component(below), cell, sides });
            sides
        });
        let [throughout, opposite] =
            [literal.above, !literal.above].map(|side| sides[usize::from(side)]);
        Holds { throughout, somewhere: if *aim == Aim::Witness { throughout } else { !opposite } }
    }

    fn always(&mut self, (from, to): Span, body: Id, (lo, hi): Span) -> Holds {
        let (row, circuit) = (&mut self.rows[body.index()], &mut self.result.circuit);
        let throughout = row.throughout((lo + from, hi + to), circuit);
        let somewhere = if lo == hi {
            throughout
        } else if from == to && lo + from >= 0 {
            row.somewhere((lo + from, hi + to), circuit)
        } else {
            let [first, last] = [lo, hi].map(|at| row.throughout((at + from, at + to), circuit));
            circuit.or(first, last)
        };
        Holds { throughout, somewhere }
    }

    fn eventually(&mut self, (from, to): Span, body: Id, (lo, hi): Span) -> Holds {
        let (row, circuit) = (&mut self.rows[body.index()], &mut self.result.circuit);
        let somewhere = row.somewhere((lo + from, hi + to), circuit);
        // These steps are in the window of every step of the cell.
        let mut throughout = row.somewhere((hi + from, lo + to), circuit);
        for distance in [from, to].into_iter().filter(|distance| lo < hi && lo + distance >= 0) {
            let in_step = row.throughout((lo + distance, hi + distance), circuit);
            throughout = circuit.or(throughout, in_step);
        }
        Holds { throughout, somewhere }
    }

    /// A binary operator with no deadline, over all the steps that it reads.
    fn chain(&mut self, shape: &Shape, spans: &[Span]) -> Result<Row, Undecided> {
        let (awaits, [p, q]) = match *shape {
            Shape::Until(.., pair) | Shape::Since(_, pair) => (true, pair),
            Shape::Release(.., pair) | Shape::Trigger(_, pair) => (false, pair),
            _ => return Ok(Row::default()),
        };
        let (from, _) = shape.window();
        let (starts, spans) =
            (grid::widen(spans, (from.max(0), from.max(0))), grid::widen(spans, shape.window()));
        let borders = self.grid.borders(&[&starts[..], &spans].concat(), self.budget)?;
        let cells: Vec<_> = grid::cells(&borders, &spans).collect();
        let mut chain = vec![Holds::NEVER; cells.len()];
        let at_the_end = if awaits { Wire::FALSE } else { Wire::TRUE };
        // That the operator holds at the nearest step of the cell that comes next.
        let mut beyond = at_the_end;
        for index in (0..cells.len()).map(|i| if from < 0 { i } else { cells.len() - 1 - i }) {
            self.count(cells[index])?;
            (chain[index], beyond) = match cells[index] {
                Some(cell) => {
                    let (p, q) = (self.operand(p, cell), self.operand(q, cell));
                    link(awaits, p, q, beyond, &mut self.result.circuit)
                }
                None => (Holds::NEVER, at_the_end),
            };
        }
        Ok(Row::new(borders, &chain))
    }
}

/// One cell of a chain, and that the operator holds at the step by which the cell is entered.
fn link(awaits: bool, p: Holds, q: Holds, beyond: Wire, circuit: &mut Circuit) -> (Holds, Wire) {
    let is_uniform = p.throughout == p.somewhere && q.throughout == q.somewhere;
    if awaits {
        let holds = q.or(Holds::uniformly(circuit.and(p.throughout, beyond)), circuit);
        let reached = if is_uniform { Wire::FALSE } else { circuit.and(p.throughout, q.somewhere) };
        (holds, circuit.or(holds.throughout, reached))
    } else {
        let holds = q.and(p.or(Holds::uniformly(beyond), circuit), circuit);
        let released = circuit.or(p.somewhere, beyond);
        (holds, circuit.and(q.throughout, released))
    }
}
