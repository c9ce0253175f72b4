//! An error in an included file also shows at the `include`, where the user is looking.

use crate::spec::{Diagnostic, FileId, Place, Spec, code};

/// One error for each `include` of the root file behind which one of these is hidden.
pub fn errors_behind_includes(spec: &Spec, diagnostics: &[Diagnostic]) -> Vec<Diagnostic> {
    let mut found: Vec<Diagnostic> = Vec::new();
    for error in diagnostics.iter().filter(|diagnostic| diagnostic.is_error()) {
        // A conflict with a block of the root file already shows there.
        let shown =
            |other: &Diagnostic| other.code == error.code && other.place.file == FileId::ROOT;
        let linked =
            |other: &Diagnostic| other.related.iter().any(|link| link.place == error.place);
        let Some(place) = include_of(spec, error.place.file) else { continue };
        if found.iter().any(|other| other.place == place)
            || diagnostics.iter().any(|other| shown(other) && linked(other))
        {
            continue;
        }
        let file = &spec.files[error.place.file.0];
        let name = file.path.as_deref().and_then(|path| path.file_name()).unwrap_or_default();
        let line = file.document.rope().byte_to_line(error.place.span.start) + 1;
        let message = format!("in `{}`, line {line}: {}", name.display(), error.message);
        let at_include = Diagnostic::error(code::INCLUDE, place, message);
        found.push(at_include.with_related(error.place, "the error is here"));
    }
    found
}

/// The root file's `include` that first leads to a file.
fn include_of(spec: &Spec, file: FileId) -> Option<Place> {
    let leading_to = |file: FileId| {
        let first = spec.includes.iter().find(|include| include.file == Some(file));
        first.map(|include| include.place).filter(|_| file != FileId::ROOT)
    };
    std::iter::successors(leading_to(file), |place| leading_to(place.file)).last()
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use super::*;
    use crate::ide::testing::{project, quote};

    #[test]
    fn the_first_error_behind_each_include_is_shown() {
        let (specs, _) = project(&[
            ("a.stlr", "include \"b.stlr\"\ninclude \"fine.stlr\""),
            ("b.stlr", "include \"c.stlr\""),
            ("c.stlr", "\nconst A = B\nconst C = D"),
            ("fine.stlr", "signal x: bool"),
        ]);
        let found = errors_behind_includes(&specs[0], &specs[0].diagnostics);
        let shown = found.iter().map(|error| quote(&specs[0], error.place) + &error.message);
        expect![[r#"
            a.stlr: include «"b.stlr"»
            in `c.stlr`, line 2: `B` is not declared; define it with `const`"#]]
        .assert_eq(&String::from_iter(shown));
    }
}
