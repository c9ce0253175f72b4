mod diagnostics;
mod includes;
mod limits;
mod meaning;

use super::*;
use crate::logic::Formula;
use crate::syntax::{Dialect, Document};

fn lower(text: &str, dialect: Dialect) -> Spec {
    Spec::new(None, Document::new(text, dialect), &Disk)
}

fn errors(spec: &Spec) -> Vec<&Diagnostic> {
    spec.diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).collect()
}

fn formulas(text: &str, dialect: Dialect) -> Vec<Formula> {
    let spec = lower(text, dialect);
    assert!(!spec.has_errors(), "{:?}", errors(&spec));
    spec.blocks.iter().map(|block| block.formula().unwrap().clone()).collect()
}
