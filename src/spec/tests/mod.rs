mod constructs;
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

#[test]
fn a_revised_spec_equals_a_fresh_one() {
    let mut text = String::from(
        "step 1s horizon 9\nconst T = 2\nsignal p: bool\nsignal x: real\nlet low = x < 1\n",
    );
    for n in 0..4 {
        text += &format!("requirement R{n} {{ G (p -> F[T, 4s] x > {n}); low }}\n");
    }
    let (mut rng, memory) = (fastrand::Rng::with_seed(3), Memory::default());
    for _ in 0..500 {
        let mut edited = text.clone();
        let at = rng.usize(..text.len());
        edited.replace_range(
            at..at + rng.usize(..2),
            rng.choice(["", "1", " ", "-> p", "("]).unwrap(),
        );
        let document = Document::new(&edited, Dialect::Stlr);
        let [revised, fresh] = [
            Spec::revised(None, document.clone(), &Disk, &memory),
            Spec::new(None, document, &Disk),
        ];
        let bodies = |spec: &Spec| format!("{:?}", spec.blocks);
        assert_eq!(
            (bodies(&revised), revised.diagnostics),
            (bodies(&fresh), fresh.diagnostics.clone())
        );
        if !fresh.has_errors() {
            text = edited;
        }
    }
}
