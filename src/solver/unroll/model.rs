//! From a model of the circuit to a signal.

use super::build::Input;
use crate::signal::Signal;
use crate::solver::Undecided;
use crate::solver::normal::Literal;
use crate::solver::theory::{Needs, Theory};

pub fn needed_throughout(inputs: &[Input], needed: &[bool]) -> Vec<Literal> {
    let literals = inputs.iter().flat_map(|input| input.literals().map(|literal| (input, literal)));
    literals
        .filter(|(input, l)| needed[input.throughout(l.above).index()])
        .map(|(_, l)| l)
        .collect()
}

/// A signal on which the needed inputs, which are all local, are true.
pub fn signal(inputs: &[Input], needed: &[bool], theory: &mut Theory) -> Result<Signal, Undecided> {
    let mut needs = Needs::default();
    for inputs in inputs.chunk_by(Input::shares_cell_with) {
        let (lo, hi) = inputs[0].cell;
        theory.need(&mut needs, lo, hi, needed_throughout(inputs, needed));
    }
    theory.signal(needs)
}
