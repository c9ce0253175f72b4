mod cases;
mod claims;
mod conflicts;
mod constructs;
mod random;

use super::conflict::Conflict;
use super::consistency::explain_conflicts;
use super::*;
use crate::spec::Disk;
use crate::syntax::{Dialect, Document};

pub fn spec(text: &str) -> Spec {
    let spec = Spec::new(None, Document::new(text, Dialect::of(None, text)), &Disk);
    assert!(!spec.has_errors(), "{text}\n{:?}", spec.diagnostics);
    spec
}

pub fn analysed(spec: &Spec, solver: &Solver) -> Report {
    let mut report = consistency(spec, solver, &Budget::unlimited());
    complete(spec, solver, &Budget::unlimited(), &Plan::default(), &mut report, &mut |_, _| {});
    report
}

fn edited(text: &str, edits: &[crate::spec::Edit]) -> String {
    let mut text = text.to_owned();
    edits.iter().rev().for_each(|edit| text.replace_range(edit.place.span.range(), &edit.text));
    text
}
