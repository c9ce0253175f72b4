//! The blocks that every signal must meet, and those of them that rule something out.

use crate::logic::Formula;
use crate::solver::{Answer, Budget, Solver, Undecided};
use crate::spec::Spec;

/// Requirements and assumptions that have no error.
#[derive(Clone, Default)]
pub struct Constraints {
    /// Sorted.
    pub blocks: Vec<usize>,
    /// One for each of the blocks.
    pub formulas: Vec<Formula>,
}

/// Blocks that cannot hold together with some goal.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Culprits {
    pub blocks: Vec<usize>,
    /// False until each has been shown to be needed.
    pub minimal: bool,
}

impl Constraints {
    pub fn of(spec: &Spec) -> Self {
        Self::among(spec, 0..spec.blocks.len())
    }

    pub(super) fn among(spec: &Spec, sorted_blocks: impl Iterator<Item = usize>) -> Self {
        let binding = sorted_blocks.map(|index| (index, &spec.blocks[index]));
        let binding = binding.filter(|(_, block)| block.kind.constrains());
        let (blocks, formulas) =
            binding.filter_map(|(index, block)| Some((index, block.formula()?.clone()))).unzip();
        Self { blocks, formulas }
    }

    pub fn contains(&self, block: usize) -> bool {
        self.blocks.binary_search(&block).is_ok()
    }

    /// The blocks of the formulas at these positions. A later one is of no block.
    pub(super) fn blocks_at(&self, positions: &[usize]) -> Vec<usize> {
        positions.iter().flat_map(|&position| self.blocks.get(position)).copied().collect()
    }

    /// Leaves out these sorted blocks.
    pub(super) fn without(&self, left_out: &[usize]) -> Self {
        let pairs = self.blocks.iter().copied().zip(self.formulas.iter().cloned());
        let (blocks, formulas) =
            pairs.filter(|(block, _)| left_out.binary_search(block).is_err()).unzip();
        Self { blocks, formulas }
    }

    /// Some of them that rule the goals out, as the quickest search finds them.
    pub(super) fn refuting(
        &self,
        goals: &[Formula],
        solver: &Solver,
        budget: &Budget,
    ) -> Result<Option<Culprits>, Undecided> {
        match solver.decide(&[&self.formulas, goals].concat(), budget) {
            Answer::Sat(_) => Ok(None),
            Answer::Unknown(why) => Err(why),
            Answer::Unsat(core) => {
                let blocks = Vec::from_iter(core.iter().flat_map(|&i| self.blocks.get(i)).copied());
                Ok(Some(Culprits { minimal: blocks.is_empty(), blocks }))
            }
        }
    }

    /// A minimal set of them that rules the goals out, or none if they are possible.
    pub fn against(
        &self,
        goals: &[Formula],
        solver: &Solver,
        budget: &Budget,
    ) -> Result<Option<Culprits>, Undecided> {
        Ok(solver.conflict(goals, &self.formulas, budget)?.map(|conflict| Culprits {
            blocks: self.blocks_at(&conflict.members),
            minimal: conflict.minimal,
        }))
    }
}
