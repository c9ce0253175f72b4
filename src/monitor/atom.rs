//! The margin of a comparison at each step.
//!
//! Floats give its size. Wherever rounding could have changed its sign, exact numbers decide.

use super::Trace;
use super::series::{Margin, Series};
use crate::logic::{Part, Rational, Relation, Sort, Step, Term};

/// Far more than the rounding error of any term, as a part of its magnitude.
const DOUBT: f64 = 1e-9;
/// No factor's magnitude counts as less, which covers what underflow loses.
const TINY: f64 = 1e-100;

#[derive(Clone, Copy)]
struct Estimate {
    value: f64,
    /// At least the size of everything that was added up to get the value.
    magnitude: f64,
}

impl Estimate {
    fn new(value: f64) -> Self {
        Self { value, magnitude: value.abs().max(TINY) }
    }
}

pub fn compare(trace: &Trace, term: &Term, relation: Relation) -> Series<Margin> {
    // The distance between two values of an enumeration means nothing.
    let numeric = term.reads().iter().any(|read| matches!(read.var.sort, Sort::Int | Sort::Real));
    let margin = |&(step, Estimate { value, magnitude }): &(Step, Estimate)| {
        let (order, size) = if value.abs() > magnitude * DOUBT {
            (value.total_cmp(&0.0), value)
        } else {
            let exact = exact(trace, term, step);
            (exact.cmp(&Rational::ZERO), exact.to_f64().value())
        };
        (step, Margin::new(relation.accepts(order), if numeric { size } else { f64::INFINITY }))
    };
    estimate(trace, term).runs().iter().map(margin).collect()
}

fn estimate(trace: &Trace, term: &Term) -> Series<Estimate> {
    let mut sum = Series::constant(Estimate::new(term.constant.to_f64().value()));
    for (part, coefficient) in &term.parts {
        let coefficient = Estimate::new(coefficient.to_f64().value());
        let part = match part {
            Part::Read(read) => {
                trace.columns[&read.var].shifted(read.offset, |cell| Estimate::new(cell.rounded()))
            }
            Part::Max(pair) => estimate(trace, &pair[0]).zip(&estimate(trace, &pair[1]), |a, b| {
                Estimate { value: a.value.max(b.value), magnitude: a.magnitude + b.magnitude }
            }),
        };
        sum = sum.zip(&part, |sum, part| Estimate {
            value: sum.value + coefficient.value * part.value,
            magnitude: sum.magnitude + coefficient.magnitude * part.magnitude,
        });
    }
    sum
}

fn exact(trace: &Trace, term: &Term, step: Step) -> Rational {
    term.parts.iter().fold(term.constant.clone(), |sum, (part, coefficient)| {
        let value = match part {
            Part::Read(read) => trace.columns[&read.var].at(step + read.offset).exact(),
            Part::Max(pair) => exact(trace, &pair[0], step).max(exact(trace, &pair[1], step)),
        };
        sum + value * coefficient
    })
}
