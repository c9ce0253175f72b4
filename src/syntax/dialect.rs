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
    /// A `.stlr` file, and any that opens with a declaration or a block, is not plain.
    pub fn of(path: Option<&Path>, text: &str) -> Self {
        let extension = path.and_then(Path::extension).map(|e| e.to_ascii_lowercase());
        let opens_with_item = scanner::opens_with_item(text);
        match (extension.as_ref().and_then(|extension| extension.to_str()), opens_with_item) {
            (Some("stlr"), _) | (_, Some(true)) => Self::Stlr,
            (Some("mltl" | "ltlf"), _) => Self::Mltl,
            (Some("stl"), _) | (_, Some(false)) => Self::Stl,
            (_, None) => Self::Stlr,
        }
    }

    pub fn is_plain(self) -> bool {
        self != Self::Stlr
    }
}
