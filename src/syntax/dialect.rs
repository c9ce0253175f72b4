//! The kinds of file.

use std::path::Path;

use super::scanner;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Dialect {
    /// Declarations and named blocks.
    Stlr,
    /// Bare formulas, one a line.
    Stl,
    /// Likewise, with `U` and `R` as the strict operators.
    Mltl,
}

impl Dialect {
    /// The extension decides; for `.stl` and for an unknown or missing one, the first words do.
    pub fn of(path: Option<&Path>, text: &str) -> Self {
        let extension = path.and_then(Path::extension).map(|e| e.to_ascii_lowercase());
        match extension.as_ref().and_then(|extension| extension.to_str()) {
            Some("stlr") => Self::Stlr,
            Some("mltl" | "ltlf") => Self::Mltl,
            Some("stl") if scanner::opens_with_item(text) != Some(true) => Self::Stl,
            _ if scanner::opens_with_item(text) == Some(false) => Self::Stl,
            _ => Self::Stlr,
        }
    }

    pub fn is_plain(self) -> bool {
        self != Self::Stlr
    }
}
