use std::path::Path;

use super::*;
use crate::syntax::ReadError;

impl Loader for &[(&str, &str)] {
    fn load(&self, path: &Path) -> Result<Document, ReadError> {
        let file = self.iter().find(|(name, _)| Path::new(name) == path);
        let (_, text) = file.ok_or(ReadError::Io(std::io::ErrorKind::NotFound.into()))?;
        Ok(Document::new(text, Dialect::Stlr))
    }
}

fn lower_first(files: &[(&str, &str)]) -> Spec {
    let path = Path::new(files[0].0);
    Spec::new(Some(path), files.load(path).unwrap(), &files)
}

#[test]
fn a_file_reached_twice_counts_once() {
    let spec = lower_first(&[
        ("top/a.stlr", "requirement A { p } include “lib/b.stlr” include \"c.stlr\" step 1s"),
        ("top/lib/b.stlr", "include \"..\\c.stlr\" requirement B { G[0, 1s] p }"),
        ("top/c.stlr", "step 1s signal p, spare: bool assumption C { p }"),
    ]);
    assert_eq!(spec.diagnostics, []);
    assert_eq!(spec.blocks.iter().map(|block| &*block.name).collect::<String>(), "ACB");
    let files: Vec<_> = spec.symbols[0].places().map(|place| place.file.0).collect();
    assert_eq!(files, [2, 0, 2, 1]);
}

#[test]
fn a_missing_file_or_a_cycle_is_one_located_error() {
    let missing = lower_first(&[("a", "include \"b\" requirement A { G[0, T] p }")]);
    let cycle = lower_first(&[("a", "include \"b\""), ("b", "include \"./a\"")]);
    for (spec, code, place) in [(missing, code::INCLUDE, "\"b\""), (cycle, code::CYCLE, "\"./a\"")]
    {
        let found: Vec<_> = spec.diagnostics.iter().map(|d| (d.code, spec.text(d.place))).collect();
        assert_eq!(found, [(code, place.into())]);
    }
}
