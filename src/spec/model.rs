//! What a file and its includes say.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::{Body, Diagnostic, FileId, Meaning, Place, Symbol, SymbolId, SymbolKind, library};
use crate::logic::{Formula, Interval, Rational, Step, Var};
use crate::syntax::{BlockKind, Document, Unit};

#[derive(Clone, Debug, Default)]
pub struct Spec {
    /// The root, then each included file once.
    pub files: Vec<SourceFile>,
    pub includes: Vec<Include>,
    /// The duration of one step, in seconds.
    pub step: Option<Rational>,
    /// How far an operator with no interval reaches; with none, it has no end.
    pub horizon: Option<Step>,
    /// Signals and parameters in order of declaration, or of first use where inferred.
    pub signals: Vec<Var>,
    /// Those of `signals` that the environment chooses.
    pub inputs: Vec<Var>,
    /// The parameters of type `duration`, each a whole number of steps.
    pub durations: Vec<Var>,
    /// The outputs marked `@determined`.
    pub determined: Vec<Var>,
    /// In order of the text, with an included file's in place of its `include`.
    pub blocks: Vec<Block>,
    pub symbols: Vec<Symbol>,
    /// Syntax errors and all else that the front end finds, in order of place.
    pub diagnostics: Vec<Diagnostic>,
    /// The `step` and `horizon` items, and the symbols that they name.
    pub(super) settings: Vec<(Place, Vec<SymbolId>)>,
}

#[derive(Clone, Debug)]
pub struct SourceFile {
    /// None for standard input and untitled buffers.
    pub path: Option<PathBuf>,
    pub document: Document,
}

#[derive(Clone, Debug)]
pub struct Include {
    /// Of the quoted path.
    pub place: Place,
    /// Where it leads, whether or not a file is there.
    pub path: PathBuf,
    pub file: Option<FileId>,
}

#[derive(Clone, Debug)]
pub struct Block {
    pub kind: BlockKind,
    /// Without quotes.
    pub name: String,
    /// Of the name, with any quotes; in a plain file, of the conjunct.
    pub place: Place,
    /// The whole item with its attributes and comments; in a plain file, the conjunct with its
    /// parentheses.
    pub extent: Place,
    pub doc: Option<String>,
    /// The codes that `@allow` silences.
    pub allowed: Vec<String>,
    /// None if the block, or a declaration that it needs, has an error.
    pub body: Option<Body>,
    /// The symbols that it names itself.
    pub uses: Vec<SymbolId>,
    pub table: Option<Box<Table>>,
}

/// A table of transitions. Its states are named by their indices.
#[derive(Clone, Debug)]
pub struct Table {
    pub states: Vec<State>,
    /// Empty if it may start in any state.
    pub initial: Vec<usize>,
    pub rows: Vec<Transition>,
    /// The steps at which it holds.
    pub interval: Interval,
    /// What it demands at each of them.
    pub rule: Formula,
}

#[derive(Clone, Debug)]
pub struct State {
    pub name: String,
    /// Where the table first names it, or else where it is declared.
    pub place: Place,
    /// That the signal has this value.
    pub formula: Formula,
}

#[derive(Clone, Debug)]
pub struct Transition {
    pub place: Place,
    pub sources: Vec<usize>,
    pub target: usize,
    pub condition: Formula,
    /// Of the text after `when`.
    pub condition_place: Option<Place>,
}

impl SourceFile {
    pub fn is_library(&self) -> bool {
        self.path.as_deref() == Some(library::path())
    }
}

impl Block {
    pub fn formula(&self) -> Option<&Formula> {
        self.body.as_ref().map(Body::formula)
    }

    pub fn allows(&self, code: &str) -> bool {
        self.allowed.iter().any(|allowed| allowed == code)
    }
}

impl Spec {
    /// A file that is not lowered, for drawing diagnostics about its text.
    pub fn of_text(path: &Path, document: Document) -> Self {
        Self {
            files: vec![SourceFile { path: Some(path.to_owned()), document }],
            ..Self::default()
        }
    }

    /// A file with errors is never called consistent.
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    pub fn document(&self, file: FileId) -> &Document {
        &self.files[file.0].document
    }

    pub fn text(&self, place: Place) -> Cow<'_, str> {
        self.document(place.file).slice(place.span)
    }

    pub fn symbol(&self, id: SymbolId) -> &Symbol {
        &self.symbols[id.0]
    }

    /// The symbol whose name a cursor touches, and that place of its name.
    pub fn symbol_at(&self, file: FileId, offset: usize) -> Option<(&Symbol, Place)> {
        let touched = |place: &Place| place.file == file && place.span.touches(offset);
        self.symbols.iter().find_map(|symbol| Some((symbol, symbol.places().find(touched)?)))
    }

    /// Whether a symbol, given this name, would clash with another or hide it.
    pub fn would_clash(&self, symbol: &Symbol, name: &str) -> bool {
        let meets = |local: &Symbol, other: &Symbol| {
            let Place { file, span } = local.definitions[0];
            let item = self.files.get(file.0).and_then(|file| file.document.item_at(span.end));
            let is_inside = |at: Place| {
                at.file == file && item.is_some_and(|item| item.code().touches(at.span.start))
            };
            other.places().any(is_inside)
        };
        let mut namesakes = self.symbols.iter().filter(|other| other.name == name);
        namesakes.any(|other| match (symbol.kind, other.kind) {
            (_, SymbolKind::Local) => meets(other, symbol),
            (SymbolKind::Local, _) => meets(symbol, other),
            _ => {
                !self.is_from_library(other)
                    || matches!(symbol.meaning, Meaning::Template(_))
                        && !other.references.is_empty()
            }
        })
    }

    pub fn is_from_library(&self, symbol: &Symbol) -> bool {
        symbol.definitions.iter().any(|place| self.files[place.file.0].is_library())
    }

    /// The items that these blocks need to stand alone: `step` and `horizon`, then declarations.
    pub fn declarations_for<'a>(&self, blocks: impl IntoIterator<Item = &'a Block>) -> Vec<Place> {
        let mut pending: Vec<SymbolId> = blocks.into_iter().flat_map(|b| b.uses.clone()).collect();
        pending.extend(self.settings.iter().flat_map(|(_, uses)| uses));
        let needed = self.needed_by(pending);
        let declarations = needed.into_iter().filter_map(|id| self.symbol(id).extent);
        let settings = self.settings.iter().map(|(extent, _)| *extent);
        settings.chain(declarations).collect::<indexmap::IndexSet<_>>().into_iter().collect()
    }

    /// These symbols, and all that their declarations lead to.
    pub(super) fn needed_by(&self, mut pending: Vec<SymbolId>) -> BTreeSet<SymbolId> {
        let mut needed = BTreeSet::new();
        while let Some(id) = pending.pop() {
            if needed.insert(id) {
                pending.extend(self.symbol(id).uses.iter());
            }
        }
        needed
    }

    /// A bound as it can be written in this file: in steps if there is no unit, and in a finer
    /// unit if this one would need a fraction.
    pub fn bound_text(&self, steps: Step, unit: Option<Unit>) -> String {
        match (&self.step, unit) {
            (Some(step), Some(unit)) => {
                let seconds = step * Rational::from(steps);
                Some(unit.write(&seconds))
                    .filter(|text| !text.contains('/'))
                    .unwrap_or_else(|| Unit::describe(&seconds))
            }
            _ => steps.to_string(),
        }
    }
}
