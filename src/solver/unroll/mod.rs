//! Formulas as a circuit over cells of time.
//!
//! With cells of one step that is the exact unrolling; with wider ones it can still find a witness,
//! or still refute. An atom that reads other steps has `instances`, which `implied` links.

mod build;
mod clauses;
mod demand;
mod envelope;
mod facts;
mod grid;
mod implied;
mod instances;
mod model;
mod row;

pub use build::{Aim, Input, Unrolled, unroll};
pub use clauses::Clauses;
pub use grid::Grid;
pub use instances::Instances;
pub use model::{needed_throughout, signal};

use super::normal::Atoms;
use super::{Budget, Undecided};

impl Unrolled {
    /// Drops the inputs on which no goal depends, and orders the cuts of the others: below one cut
    /// of a form is below the next, and never above it as well.
    pub fn clauses(&mut self, atoms: &Atoms, budget: &Budget) -> Result<Clauses, Undecided> {
        let mut clauses = Clauses::new(&self.circuit, &self.goals);
        self.inputs
            .retain(|input| input.sides.iter().any(|w| clauses.variable(w.gate()).is_some()));
        for (index, input) in self.inputs.iter().enumerate() {
            let [below, above] = input.sides;
            let is_next =
                |next: &&Input| next.cell == input.cell && next.literal.form == input.literal.form;
            if let Some(next) = self.inputs.get(index + 1).filter(is_next) {
                clauses.add(&[!below, next.throughout(false)]);
                if !input.is_uniform() {
                    clauses.add(&[!next.throughout(true), above]);
                }
            }
            if !input.is_uniform() {
                clauses.add(&[!below, !above]);
            }
        }
        if self.aim == Aim::Refutation {
            implied::add(atoms, &self.inputs, &mut clauses, budget)?;
        }
        Ok(clauses)
    }
}
