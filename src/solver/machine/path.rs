//! From a run of a machine to a signal.

use super::parts::{Coded, Machine};
use crate::logic::number::exact;
use crate::logic::{Rational, Sort, Step, Var};
use crate::signal::{Cycle, Piece, Signal, Track};
use crate::solver::kernel::Q;

/// Steps in which the coded signals stand still and the numbers follow straight lines.
#[derive(Clone, Debug, Default)]
pub struct Stretch {
    pub steps: Step,
    /// For each coded signal, how far it is above its least value.
    pub codes: Box<[u16]>,
    /// For each number, its value at the first step and its slope.
    pub values: Box<[Q]>,
    pub slopes: Box<[Q]>,
}

impl Stretch {
    /// The values at its first step, for a drawing.
    pub fn text(&self, machine: &Machine) -> String {
        let coded = machine.coded.iter().zip(&self.codes).map(|(Coded { var, .. }, &code)| {
            match &var.sort {
                Sort::Bool => format!("{}{}", if code == 0 { "¬" } else { "" }, var.name),
                Sort::Enum(names) => format!("{} = {}", var.name, names[usize::from(code)]),
                _ => format!(
                    "{} = {}",
                    var.name,
                    var.bounds().unwrap_or_default().0 + Rational::from(code)
                ),
            }
        });
        let numbers =
            machine.numbers.iter().zip(&self.values).filter(|(number, _)| number.source.is_none());
        let numbers = numbers
            .map(|(number, value)| format!("{} = {}", number.var.name, exact(&value.exact())));
        Vec::from_iter(coded.chain(numbers)).join(", ")
    }

    /// At its first step. None for a signal that the machine does not read.
    pub fn value(&self, machine: &Machine, var: &Var) -> Option<Rational> {
        let coded = machine.coded.iter().position(|coded| coded.var == *var);
        let coded = coded
            .map(|index| var.bounds().unwrap_or_default().0 + Rational::from(self.codes[index]));
        coded.or_else(|| Some(self.values[machine.number(var)?].exact()))
    }

    pub fn last_value(&self, number: usize) -> Q {
        &self.values[number] + &(&self.slopes[number] * &Q::from(self.steps - 1))
    }
}

/// The stretches from the one at `loop_start` on repeat for ever.
pub fn signal(machine: &Machine, stretches: &[&Stretch], loop_start: usize) -> Signal {
    let mut starts = vec![0];
    stretches.iter().for_each(|stretch| starts.push(starts[starts.len() - 1] + stretch.steps));
    let cycle =
        Cycle { start: starts[loop_start], period: starts[stretches.len()] - starts[loop_start] };
    let track = |line: &dyn Fn(&Stretch) -> (Rational, Rational)| {
        let mut track = Track::constant(Rational::ZERO);
        for (stretch, &start) in stretches.iter().zip(&starts) {
            let (value, slope) = line(stretch);
            track.push(Piece { start, value, slope });
        }
        track.looped(cycle)
    };
    let mut signal = Signal::default();
    for (index, number) in machine
        .numbers
        .iter()
        .enumerate()
        .filter(|(index, n)| machine.number(&n.var) == Some(*index))
    {
        let line =
            |stretch: &Stretch| (stretch.values[index].exact(), stretch.slopes[index].exact());
        signal.insert(number.var.clone(), track(&line));
    }
    for (index, coded) in machine.coded.iter().enumerate() {
        let least = coded.var.bounds().unwrap_or_default().0;
        let line =
            |stretch: &Stretch| (&least + Rational::from(stretch.codes[index]), Rational::ZERO);
        signal.insert(coded.var.clone(), track(&line));
    }
    signal
}
