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
    const BLOCKS: [&str; 6] = [
        "requirement A# { G (p -> F[T, 4s] x > 1); low }",
        "/// Soon.\nscenario B# { soon(spare) and exists i in 0..1: v[i] }",
        "transitions C# of mode { initially off; off -> on when p }",
        "requirement D# { always p -> mode == on }",
        "@allow(vacuous) property E# { response(p, late, 2s) }",
        "// A remark #",
    ];
    let mut rng = fastrand::Rng::with_seed(3);
    let mut block =
        |n: usize| format!("\n{}", BLOCKS[n % 6].replace('#', &rng.u8(..20).to_string()));
    let mut text = format!(
        "include \"std\"\nstep 1s horizon 9\nconst T = 2{}\nsignal p, spare, v[2]: bool\nsignal x: real{}\n\
         signal mode: {{off, on, idle}}\nlet low = x < 1\nlet soon(q) = F[0, T] q{}\nlet late = soon(low)\n",
        block(0),
        block(2),
        block(4)
    );
    let mut rng = fastrand::Rng::with_seed(4);
    let mut last = lower(&text, Dialect::Stlr);
    for _ in 0..1000 {
        let (mut edited, at) = (text.clone(), rng.usize(..text.len()));
        let line_end = |from: usize| text[from..].find('\n').map_or(text.len(), |end| from + end);
        let line = line_end(at)..line_end((line_end(at) + 1).min(text.len()));
        match rng.u8(..4) {
            0 if text.len() < 900 => edited.insert_str(line.start, &block(rng.usize(..6))),
            1 if text[line.clone()].ends_with(" }") => edited.replace_range(line, ""),
            _ => edited.replace_range(
                at..at + rng.usize(..2),
                rng.choice(["", "1", " ", "-> p", "("]).unwrap(),
            ),
        }
        let fresh = lower(&edited, Dialect::Stlr);
        let root = &fresh.files[0];
        last = last.revised(root.path.as_deref(), root.document.clone(), &Disk);
        let told = |spec: &Spec| {
            let mut symbols = Vec::from_iter(spec.symbols.iter().map(|it| format!("{it:?}")));
            symbols.sort();
            format!("{:?}\n{symbols:?}\n{:?}\n{:?}", spec.blocks, spec.settings, spec.signals)
        };
        assert_eq!(
            (told(&last), &last.diagnostics),
            (told(&fresh), &fresh.diagnostics),
            "{edited}"
        );
        if !fresh.has_errors() {
            text = edited;
        }
    }
}
