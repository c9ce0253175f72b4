//! Whether making a sub-formula true more often helps the whole formula or harms it.

use crate::logic::Node;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Polarity {
    Helps,
    Harms,
    /// Under `iff`.
    Mixed,
}

impl Polarity {
    pub fn of_operand(self, node: &Node, index: usize) -> Self {
        match (node, index) {
            (Node::Iff(_), _) => Self::Mixed,
            (Node::Not(_), _) | (Node::Implies(_), 0) => self.opposite(),
            _ => self,
        }
    }

    pub fn opposite(self) -> Self {
        match self {
            Self::Helps => Self::Harms,
            Self::Harms => Self::Helps,
            Self::Mixed => Self::Mixed,
        }
    }
}
