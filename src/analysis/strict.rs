//! Is an impossibility due to `until`, which demands its left side at its last step too?

use super::constraints::Constraints;
use super::edited::edited;
use crate::logic::{Binary, Formula};
use crate::solver::{Budget, Solver};
use crate::spec::{Edit, Fix, Place, Spec};
use crate::syntax::{Temporal, TokenKind};

pub const STRICT_HINT: &str = "`until` demands its left side even at the step where its right \
    side holds, so you may mean `strict_until`";

/// No more are tried one at a time.
const MOST_TRIED: usize = 8;

/// The edit of one `until` in the blocks, or else of all, after which they allow the goals.
pub fn strict_until(
    spec: &Spec,
    blocks: &[usize],
    goals: impl Fn(&Spec) -> Option<Vec<Formula>>,
    solver: &Solver,
    budget: &Budget,
) -> Option<Fix> {
    let resolves = |fix: &Fix| {
        let spec = edited(spec, fix);
        let constraints = Constraints::among(&spec, blocks.iter().copied());
        let goals = goals(&spec).filter(|_| !spec.has_errors());
        goals.is_some_and(|goals| constraints.refuting(&goals, solver, budget) == Ok(None))
    };
    let fix = |edits: &[Edit]| {
        let (old, new) = (spec.text(edits.first()?.place), &edits[0].text);
        let each = if edits.len() > 1 { "each " } else { "" };
        Some(Fix { title: format!("Change {each}`{old}` to `{new}`"), edits: edits.to_vec() })
    };
    let edits = edits(spec, blocks);
    let all = fix(&edits).filter(resolves)?;
    let singly = edits.chunks(1).filter(|_| edits.len() > 1).take(MOST_TRIED);
    singly.take_while(|_| budget.check().is_ok()).flat_map(fix).find(resolves).or(Some(all))
}

/// One for each `until` in the blocks and in the definitions that they use, in order of place.
fn edits(spec: &Spec, blocks: &[usize]) -> Vec<Edit> {
    let blocks = blocks.iter().map(|&block| &spec.blocks[block]);
    let mut extents = spec.declarations_for(blocks.clone());
    extents.extend(blocks.map(|block| block.extent));
    extents.sort_unstable();
    let mut edits = Vec::new();
    for Place { file, span: extent } in extents {
        let Some(item) = spec.document(file).item_at(extent.end) else { continue };
        for token in &item.tokens {
            let place = Place { file, span: item.locate(token.span) };
            if token.kind == TokenKind::Temporal(Temporal::Timed(Binary::Until))
                && extent.range().contains(&place.span.start)
            {
                let text = if spec.text(place) == "U" { "sU" } else { "strict_until" };
                edits.push(Edit { place, text: text.to_owned() });
            }
        }
    }
    edits
}
