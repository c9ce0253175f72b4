//! What stands at an offset of the root file.

use crate::spec::{Block, FileId, Spec};
use crate::syntax::ast::{Expr, Statement};
use crate::syntax::{Document, Item, Span, Token};

/// The token that holds the character at an offset. Its span counts from the item's start.
pub fn token_at(document: &Document, offset: usize) -> Option<(&Item, Token)> {
    let item = document.item_at(offset + 1)?;
    let at = offset - item.start;
    let token = item.tokens.get(item.tokens.partition_point(|token| token.span.end <= at))?;
    (token.span.start <= at).then_some((item, *token))
}

/// The blocks of the root file, with their indices in `Spec::blocks`.
pub fn own_blocks(spec: &Spec) -> impl Iterator<Item = (usize, &Block)> {
    spec.blocks.iter().enumerate().filter(|(_, block)| block.place.file == FileId::ROOT)
}

/// The index of the block that a cursor is in, or in the comments of.
pub fn block_at(spec: &Spec, offset: usize) -> Option<usize> {
    let touched = own_blocks(spec).filter(|(_, block)| block.extent.span.touches(offset));
    touched.last().map(|(index, _)| index)
}

/// A block's formulas as they were written.
pub fn formulas_of<'a>(spec: &'a Spec, block: &Block) -> Option<(&'a Item, &'a [Expr])> {
    let item = spec.document(block.place.file).item_at(block.place.span.end)?;
    match item.statement.as_ref()? {
        Statement::Block { formulas, .. } => Some((item, formulas)),
        _ => {
            let Span { start, end } = block.place.span;
            let conjunct = smallest_around(item, Span::new(start - item.start, end - item.start))?;
            Some((item, std::slice::from_ref(conjunct)))
        }
    }
}

/// The smallest expression that covers a span, which counts from the item's start.
pub fn smallest_around(item: &Item, span: Span) -> Option<&Expr> {
    let covers = |expr: &&Expr| expr.span.start <= span.start && span.end <= expr.span.end;
    let outermost = match item.statement.as_ref()? {
        Statement::Block { formulas, .. } => formulas.iter().find(covers),
        Statement::Formula(expr) | Statement::Definition { value: expr, .. } => Some(expr),
        _ => None,
    };
    let mut smallest = outermost.filter(covers)?;
    loop {
        let mut inner = None;
        smallest.for_each_child(|child| inner = inner.or(Some(child).filter(covers)));
        let Some(inner) = inner else { return Some(smallest) };
        smallest = inner;
    }
}
