//! Names, types and units: syntax trees in; formulas, symbols and diagnostics out.

mod arrays;
mod blocks;
mod body;
mod choices;
mod clause;
mod clock;
mod comparisons;
mod context;
mod declarations;
mod diagnostic;
mod files;
mod formulas;
pub mod library;
mod lints;
mod lower;
mod model;
mod names;
mod revise;
mod scope;
mod sets;
mod symbol;
mod tables;
mod templates;
mod terms;
#[cfg(test)]
mod tests;
mod time;
mod value;
mod windows;

pub use body::Body;
pub use clause::{Bound, Clause, Detail, Threshold};
pub use clock::Clock;
pub use diagnostic::{
    Diagnostic, Edit, FileId, Fix, Place, Related, Severity, code, syntax_diagnostics,
};
pub use files::{Disk, Loader};
pub use lints::ALLOWABLE;
pub use model::{Block, Include, SourceFile, Spec, State, Table, Transition};
pub use names::nearest;
pub use symbol::{Meaning, Symbol, SymbolId, SymbolKind};
