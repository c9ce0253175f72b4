//! One editor feature a file, on plain data. Offsets are bytes of a specification's root file.

mod actions;
mod carry;
mod completion;
mod cursor;
mod declaration;
mod english;
mod fit;
mod folding;
mod highlighting;
mod hover;
mod includes;
mod inlay_hints;
mod markup;
mod navigation;
mod outline;
mod rename;
mod signature;
mod squiggles;
mod status;
mod vocabulary;

#[cfg(test)]
mod testing;

pub use actions::{Action, actions, conflict_at};
pub use carry::carry;
pub use completion::{Completion, CompletionKind, completions, without_placeholders};
pub use cursor::{block_at, own_blocks};
pub use english::as_sentence;
pub use fit::{above_a_picture, below, room_at};
pub use folding::folds;
pub use highlighting::{Highlight, Tag, highlights};
pub use hover::{Hover, hover};
pub use includes::errors_behind_includes;
pub use inlay_hints::inlay_hints;
pub use markup::{Part, markdown, plain};
pub use navigation::{Occurrence, definitions, references};
pub use outline::{Entry, EntryKind, outline};
pub use rename::{renamable, rename};
pub use signature::{Signature, signature};
pub use squiggles::squiggles;
pub use status::{answer, lens, summary};
