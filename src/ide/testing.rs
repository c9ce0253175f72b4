//! Specifications from strings in which `$0` marks the cursor.

use std::io::ErrorKind;
use std::path::Path;

use crate::analysis::{Report, complete, consistency};
use crate::solver::{Budget, Solver};
use crate::spec::{Loader, Place, Spec};
use crate::syntax::{Dialect, Document, ReadError};

struct Files<'a>(&'a [(&'a str, &'a str)]);

impl Loader for Files<'_> {
    fn load(&self, path: &Path) -> Result<Document, ReadError> {
        let file = self.0.iter().find(|(name, _)| Path::new(name) == path);
        let (_, text) = file.ok_or(ReadError::Io(ErrorKind::NotFound.into()))?;
        Ok(Document::new(&text.replace("$0", ""), Dialect::of(Some(path), text)))
    }
}

/// Each file as a root, and the cursor's offset in the first.
pub fn project(files: &[(&str, &str)]) -> (Vec<Spec>, usize) {
    let loader = Files(files);
    let paths = files.iter().map(|(name, _)| Path::new(name));
    let specs = paths.map(|path| Spec::new(Some(path), loader.load(path).unwrap(), &loader));
    (specs.collect(), files[0].1.find("$0").unwrap_or(0))
}

pub fn at_cursor(text: &str) -> (Spec, usize) {
    let (mut specs, offset) = project(&[("test.stlr", text)]);
    (specs.remove(0), offset)
}

pub fn spec(text: &str) -> Spec {
    at_cursor(text).0
}

/// The file's name and the line of a place, with the place between `«` and `»`.
pub fn quote(spec: &Spec, place: Place) -> String {
    let mut text = spec.document(place.file).rope().to_string();
    text.insert(place.span.end, '»');
    text.insert(place.span.start, '«');
    let name = spec.files[place.file.0].path.as_deref().unwrap().display();
    format!("{name}: {}\n", text.lines().find(|line| line.contains('«')).unwrap())
}

pub fn report(spec: &Spec) -> Report {
    let (solver, budget) = (Solver::default(), Budget::unlimited());
    let mut report = consistency(spec, &solver, &budget);
    complete(spec, &solver, &budget, &Default::default(), &mut report, &mut |_, _| {});
    report
}
