//! At which steps each node is read, so that it gets cells for those alone.

use super::grid::{self, BYTES_PER_CELL, Grid, Span};
use crate::logic::Step;
use crate::solver::normal::{Id, Normal};
use crate::solver::{Budget, Undecided};

/// For each node, the spans in which its users read it.
pub fn reads(
    normal: &Normal,
    roots: &[Id],
    used: &[Id],
    budget: &Budget,
) -> Result<Vec<Vec<Span>>, Undecided> {
    let (mut reads, mut count) = (vec![Vec::new(); normal.size()], 0);
    roots.iter().for_each(|root| reads[root.index()].push((0, 0)));
    for &id in used.iter().rev() {
        let spans = grid::widen(&reads[id.index()], normal[id].window());
        count += spans.len() * normal[id].operands().len();
        budget.check_holding(count * BYTES_PER_CELL)?;
        normal[id].operands().iter().for_each(|operand| reads[operand.index()].extend(&spans));
    }
    Ok(reads)
}

/// Atoms that constrain each other share their cells.
pub fn component_borders(
    normal: &Normal,
    used: &[Id],
    reads: &[Vec<Span>],
    grid: Grid,
    budget: &Budget,
) -> Result<Vec<Vec<Step>>, Undecided> {
    let atoms = &normal.atoms;
    let mut spans = vec![Vec::new(); atoms.linked.len()];
    for (id, literal) in used.iter().filter_map(|&id| Some((id, normal.literal(id)?))) {
        let offsets = atoms.form(literal).sum.iter().map(|(read, _)| atoms.reads[*read].offset);
        for offset in offsets.filter(|&offset| offset != 0).chain([0]) {
            let shift = |&(lo, hi): &Span| ((lo + offset).max(0), (hi + offset).max(0));
            spans[atoms.component(literal)].extend(reads[id.index()].iter().map(shift));
            // In these steps the read is of step 0.
            spans[atoms.component(literal)].extend((offset < -1).then_some((0, -offset - 1)));
        }
    }
    let mut count = 0;
    let borders = spans.into_iter().map(|mut spans: Vec<Span>| {
        if grid == Grid::Constant {
            spans = vec![(0, spans.iter().map(|span| span.1).max().unwrap_or(0))];
        }
        let borders = grid.borders(&spans, budget)?;
        count += borders.len();
        budget.check_holding(count * BYTES_PER_CELL).map(|()| borders)
    });
    borders.collect()
}
