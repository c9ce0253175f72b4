//! Carries lowered blocks from one state of a file to the next.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::lower::Site;
use super::{Clause, Detail, FileId};
use crate::syntax::ast::Statement;
use crate::syntax::limits::deeper;
use crate::syntax::{Item, Span};

/// The blocks of the last lowering. Clones share them.
#[derive(Clone, Default)]
pub struct Memory(Arc<Mutex<Option<Bodies>>>);

/// Blocks that lowered without a diagnostic. What one means depends only on its text and on the
/// declarations, provided that no type is inferred from its use.
#[derive(Default)]
pub(super) struct Bodies {
    declarations: Vec<Item>,
    /// By the text of the item, with spans that count from its start.
    earlier: FxHashMap<String, Clause>,
    current: FxHashMap<String, Clause>,
}

impl Memory {
    /// What still holds for these items. Another lowering at the same time starts afresh.
    pub(super) fn take(&self, sites: &[Site]) -> Bodies {
        let declares =
            |item: &&Item| !matches!(item.statement, None | Some(Statement::Block { .. }));
        let declarations: Vec<Item> =
            sites.iter().map(|s| s.item).filter(declares).cloned().collect();
        let last = self.0.lock().unwrap_or_else(PoisonError::into_inner).take().unwrap_or_default();
        let is_same = last.declarations.len() == declarations.len()
            && last.declarations.iter().zip(&declarations).all(|(old, new)| old.reads_as(new));
        let earlier = if is_same { last.current } else { FxHashMap::default() };
        let current = FxHashMap::with_capacity_and_hasher(earlier.len(), Default::default());
        Bodies { declarations, earlier, current }
    }

    pub(super) fn keep(&self, bodies: Bodies) {
        let kept = Bodies { earlier: FxHashMap::default(), ..bodies };
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Some(kept);
    }
}

impl Bodies {
    pub fn recall(&mut self, site: Site) -> Option<Clause> {
        let (text, body) = self.earlier.remove_entry(&site.item.text)?;
        let placed = moved(&body, site.file, &|span| span.shifted(site.item.start));
        self.current.insert(text, body);
        Some(placed)
    }

    pub fn remember(&mut self, site: Site, body: &Clause) {
        let local =
            |span: Span| Span::new(span.start - site.item.start, span.end - site.item.start);
        self.current.insert(site.item.text.clone(), moved(body, site.file, &local));
    }
}

fn moved(clause: &Clause, file: FileId, change: &impl Fn(Span) -> Span) -> Clause {
    let mut detail = clause.detail.clone();
    match &mut detail {
        Detail::Bounds(bounds) => bounds.iter_mut().for_each(|b| b.span = change(b.span)),
        Detail::Threshold(threshold) => threshold.span = change(threshold.span),
        Detail::None | Detail::Definition(_) => {}
    }
    Clause {
        place: super::Place { file, span: change(clause.place.span) },
        formula: clause.formula.clone(),
        children: deeper(|| clause.children.iter().map(|c| moved(c, file, change)).collect()),
        detail,
        instance: clause.instance.clone(),
    }
}
