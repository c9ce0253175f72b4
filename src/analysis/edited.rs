//! What a file would say after a fix.

use crate::spec::{Edit, FileId, Fix, Spec};

/// Makes the edits in a copy of the text, and reads that anew.
pub fn edited(spec: &Spec, fix: &Fix) -> Spec {
    let mut texts = Spec::default();
    texts.files.clone_from(&spec.files);
    let mut edits = Vec::from_iter(&fix.edits);
    edits.sort_by_key(|edit| edit.place);
    for Edit { place, text } in edits.into_iter().rev() {
        texts.files[place.file.0].document.edit(place.span, text);
    }
    let root = &texts.files[FileId::ROOT.0];
    spec.revised(root.path.as_deref(), root.document.clone(), &texts)
}
