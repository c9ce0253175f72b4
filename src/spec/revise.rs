//! After an edit of some blocks, lowers only those and moves the rest.
//!
//! What a block means depends only on its text and on the declarations, provided that no type is
//! inferred from its use. Any other edit has the whole file lowered.

use std::ops::Range;
use std::path::Path;

use super::context::Time;
use super::files::Files;
use super::lower::{Lowering, sites};
use super::names::MOST_SEARCHES;
use super::value::Want;
use super::{
    Block, Diagnostic, FileId, Loader, Meaning, Place, SourceFile, Spec, Symbol, SymbolKind, code,
};
use crate::syntax::ast::Statement;
use crate::syntax::{Document, Item, Span};

/// A run of items in one file that has taken the place of another.
struct Splice {
    file: FileId,
    /// The text of the old items.
    removed: Span,
    /// The indices of the new ones.
    added: Range<usize>,
    /// By how many bytes the text after them has moved.
    distance: isize,
}

impl Spec {
    /// The same as `new`, at a cost that follows the difference from this one.
    pub fn revised(&self, path: Option<&Path>, document: Document, loader: &dyn Loader) -> Self {
        let files = Files::gather(SourceFile { path: path.map(Path::to_owned), document }, loader);
        match self.spliced(&files) {
            Some(spec) => Self { files: files.files, includes: files.includes, ..spec },
            None => Self::lower(files, Time::default()),
        }
    }

    fn spliced(&self, files: &Files) -> Option<Self> {
        let (splice, sites) = (Splice::between(&self.files, &files.files)?, sites(files));
        let is_added = |&(file, index): &_| file == splice.file && splice.added.contains(&index);
        // Where items were only removed, no place among the sites is needed.
        let first = files.order.iter().position(is_added).unwrap_or(0);
        let added = sites.get(first..first + splice.added.len())?;
        let is_within = |place: Place| {
            let (start, end) = (splice.removed.start, splice.removed.moved_by(splice.distance).end);
            place.file == splice.file && start <= place.span.start && place.span.end <= end
        };

        let mut diagnostics = self.kept_diagnostics(&splice)?;
        let mut lowering = Lowering::new(&files.files, &sites, false).filter(|it| !it.infers)?;
        lowering.declare_all();
        lowering.settle_time();
        let words = added.iter().flat_map(|site| {
            site.item.tokens.iter().map(|token| &site.item.text[token.span.range()])
        });
        let named = words.filter_map(|word| lowering.by_name.get(word).copied());
        for id in self.needed_by(named.collect()) {
            lowering.define(id, Want::Condition);
        }
        let declared = lowering.symbols.len();
        lowering.sites = added;
        let mut new_blocks = lowering.blocks();
        lowering.report_misfits();
        lowering.link_references(&mut new_blocks);
        lowering.lint_items();
        let mut found = files.diagnostics.iter().chain(&lowering.diagnostics);
        let is_taken = |new: &Block| {
            self.blocks.iter().any(|old| old.name == new.name && !splice.removes(old.place))
        };
        if !found.all(|it| is_within(it.place)) || new_blocks.iter().any(is_taken) {
            return None;
        }

        let kept = self.blocks.iter().filter(|block| !splice.removes(block.place));
        let mut blocks = Vec::with_capacity(self.blocks.len() + new_blocks.len());
        blocks.extend(kept.map(|block| splice.block(block)));
        let before = sites[..first].iter().filter(|site| is_block(site.item)).count();
        blocks.splice(before..before, new_blocks);

        let fresh = std::mem::take(&mut lowering.symbols);
        let kept =
            self.symbols.iter().filter(|it| !it.definitions.iter().any(|at| splice.removes(*at)));
        lowering.symbols = kept.map(|symbol| splice.symbol(symbol)).collect();
        for (id, Symbol { references, .. }) in fresh[..declared].iter().enumerate() {
            let all = &mut lowering.symbols[id].references;
            let Some(first) = references.first() else { continue };
            let at = all.iter().rposition(|place| place < first).map_or(0, |last| last + 1);
            all.splice(at..at, references.iter().copied());
        }
        lowering.symbols.extend(fresh.into_iter().skip(declared));
        lowering.symbols[declared..].sort_by_key(|local| local.definitions[0]);
        let is_idle = |it: &Symbol| it.references.is_empty() && it.kind != SymbolKind::Value;
        if lowering.symbols.iter().any(is_idle) {
            lowering.sites = &sites;
            lowering.lint_declarations(&blocks);
        }

        diagnostics.extend(files.diagnostics.iter().cloned().chain(lowering.diagnostics));
        diagnostics.sort_by_key(|diagnostic| diagnostic.place);
        let settings = self.settings.iter().map(|(at, uses)| (splice.place(*at), uses.clone()));
        (diagnostics.len() < MOST_SEARCHES).then(|| Self {
            step: self.step.clone(),
            horizon: self.horizon,
            signals: self.signals.clone(),
            inputs: self.inputs.clone(),
            durations: self.durations.clone(),
            determined: self.determined.clone(),
            blocks,
            symbols: lowering.symbols,
            diagnostics,
            settings: settings.collect(),
            ..Self::default()
        })
    }

    /// None if the other items have an error, which may depend on the removed ones, or if there are
    /// so many diagnostics that some may have been cut short.
    fn kept_diagnostics(&self, splice: &Splice) -> Option<Vec<Diagnostic>> {
        let is_kept = |old: &&Diagnostic| old.code != code::UNUSED && !splice.removes(old.place);
        let moved = |old: &Diagnostic| {
            let mut new = old.clone();
            let edits = new.fixes.iter_mut().flat_map(|fix| &mut fix.edits).map(|it| &mut it.place);
            let related = new.related.iter_mut().map(|related| &mut related.place);
            edits.chain(related).chain([&mut new.place]).for_each(|at| *at = splice.place(*at));
            (!new.is_error()).then_some(new)
        };
        let is_whole = |old: &Diagnostic| old.code != code::LIMIT;
        (self.diagnostics.len() < MOST_SEARCHES && self.diagnostics.iter().all(is_whole))
            .then(|| self.diagnostics.iter().filter(is_kept).map(moved).collect())?
    }
}

impl Splice {
    /// None unless the files are the same but for some blocks of one.
    fn between(old: &[SourceFile], new: &[SourceFile]) -> Option<Self> {
        let is_same = |(old, new): (&SourceFile, &SourceFile)| {
            old.path == new.path && ![old, new].iter().any(|it| it.document.dialect().is_plain())
        };
        if old.len() != new.len() || !old.iter().zip(new).all(is_same) {
            return None;
        }
        let mut changes = (0..old.len()).filter_map(|index| {
            let (old, new) = (old[index].document.items(), new[index].document.items());
            let same = |(old, new): &(&Item, &Item)| old.reads_as(new);
            let before = old.iter().zip(new).take_while(same).count();
            let from_end = old[before..].iter().rev().zip(new[before..].iter().rev());
            let after = from_end.take_while(same).count();
            let (removed, added) = (&old[before..old.len() - after], before..new.len() - after);
            let start = old[..before].last().map_or(0, Item::end);
            let [old_end, new_end] =
                [removed, &new[added.clone()]].map(|items| items.last().map_or(start, Item::end));
            let mut changed = removed.iter().chain(&new[added.clone()]).peekable();
            changed.peek()?;
            let is_of_blocks = changed.all(|item| is_block(item) || is_blank(item));
            let (file, removed) = (FileId(index), Span::new(start, old_end));
            let distance = new_end as isize - old_end as isize;
            Some(is_of_blocks.then_some(Self { file, removed, added, distance }))
        });
        let only = changes.next()??;
        changes.next().is_none().then_some(only)
    }

    /// An empty place at the end of the old items is theirs, such as that of a missing bracket.
    fn removes(&self, Place { file, span }: Place) -> bool {
        file == self.file && self.removed.start <= span.start && span.end <= self.removed.end
    }

    fn moves(&self, Place { file, span }: Place) -> bool {
        file == self.file && span.start >= self.removed.end && span.end > self.removed.end
    }

    fn place(&self, place: Place) -> Place {
        let distance = if self.moves(place) { self.distance } else { 0 };
        Place { span: place.span.moved_by(distance), ..place }
    }

    fn block(&self, old: &Block) -> Block {
        let mut block = old.clone();
        block
            .body
            .iter_mut()
            .filter(|_| self.moves(old.place))
            .for_each(|body| body.move_by(self.distance));
        let mut places = [&mut block.place, &mut block.extent];
        places.iter_mut().for_each(|place| **place = self.place(**place));
        if let Some(table) = &mut block.table {
            let states = table.states.iter_mut().map(|state| &mut state.place);
            let rows = table
                .rows
                .iter_mut()
                .flat_map(|row| row.condition_place.iter_mut().chain([&mut row.place]));
            states.chain(rows).for_each(|place| *place = self.place(*place));
        }
        block
    }

    fn symbol(&self, old: &Symbol) -> Symbol {
        let mut symbol = old.clone();
        symbol.references.retain(|place| !self.removes(*place));
        let places = symbol.definitions.iter_mut().chain(&mut symbol.references);
        places.chain(&mut symbol.extent).for_each(|place| *place = self.place(*place));
        if let Meaning::Formula(clause) = &mut symbol.meaning
            && self.moves(clause.place)
        {
            *clause = clause.moved_by(self.distance);
        }
        symbol
    }
}

fn is_block(item: &Item) -> bool {
    matches!(item.statement, Some(Statement::Block { .. }))
}

/// An item that could not be read may have been meant as a declaration.
fn is_blank(item: &Item) -> bool {
    item.statement.is_none() && item.errors.is_empty()
}
