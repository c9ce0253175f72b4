//! The margin of a comparison at each step.
//!
//! Floats give its size. Wherever rounding could have changed its sign, exact numbers decide.

use std::collections::BTreeMap;

use super::cell::Cell;
use super::series::{Margin, Series};
use super::trace::Trace;
use crate::logic::{FOREVER, Interval, Part, Rational, Relation, Sort, Step, Term, Window};

/// Far more than the rounding error of any term, as a part of its magnitude.
const DOUBT: f64 = 1e-9;
/// No factor's magnitude counts as less, which covers what underflow loses.
const TINY: f64 = 1e-100;

/// The value of each window at each step.
pub type Windows<'a> = BTreeMap<&'a Window, Series<Cell>>;

/// `guard` is the margin of the window's guard, and `windows` has those inside its term.
pub fn window(
    trace: &Trace,
    windows: &Windows,
    window: &Window,
    guard: &Series<Margin>,
) -> Series<Cell> {
    let (mut term, mut values, mut step) =
        (Sum::new(trace, windows, &window.term), Series::default(), 0);
    while step != FOREVER {
        let next = term.move_to(step).next;
        values.set_from(step, term.exact());
        step = next;
    }
    let summand = values
        .zip(guard, |value, guard| if guard.holds() { value.clone() } else { Rational::ZERO });
    let delayed = |steps: Step| {
        let mut later = Series::constant(Rational::ZERO);
        summand.runs().iter().for_each(|(step, value)| later.set_from(step + steps, value.clone()));
        later
    };
    let changes = delayed(window.interval.lo)
        .zip(&delayed(window.interval.hi + 1), |enters, leaves| enters - leaves);
    let (mut sums, mut sum) = (Series::constant(Cell::integer(0)), Rational::ZERO);
    for pair in changes.runs().windows(2).filter(|pair| !pair[0].1.is_zero()) {
        for step in pair[0].0..pair[1].0 {
            sum += &pair[0].1;
            let whole = i64::try_from(sum.numerator()).ok().filter(|_| sum.is_int());
            sums.set_from(
                step,
                whole.map_or_else(|| Cell::Other(sum.clone().into()), Cell::integer),
            );
        }
    }
    sums
}

/// Outside `steps` the margins are those of its nearest end.
pub fn compare(
    trace: &Trace,
    windows: &Windows,
    term: &Term,
    relation: Relation,
    steps: Interval,
) -> Series<Margin> {
    // The distance between two values of an enumeration means nothing.
    let numeric = !windows.is_empty()
        || term.reads().iter().any(|read| matches!(read.var.sort, Sort::Int | Sort::Real));
    let (mut sum, mut margins, mut step) =
        (Sum::new(trace, windows, term), Series::default(), steps.lo);
    while step != FOREVER && step <= steps.hi {
        let Estimate { value, magnitude, next } = sum.move_to(step);
        let (order, size) = if value.abs() > magnitude * DOUBT {
            (value.total_cmp(&0.0), value)
        } else {
            let exact = sum.exact();
            (exact.cmp(&Rational::ZERO), exact.to_f64().value())
        };
        let size = if numeric { size } else { f64::INFINITY };
        let start = if step == steps.lo { 0 } else { step };
        margins.set_from(start, Margin::new(relation.accepts(order), size));
        step = next;
    }
    margins
}

#[derive(Clone, Copy)]
struct Estimate {
    value: f64,
    /// At least the size of everything that was added up to get the value.
    magnitude: f64,
    /// The step at which the value may change.
    next: Step,
}

impl Estimate {
    fn new(value: f64, next: Step) -> Self {
        Self { value, magnitude: value.abs().max(TINY), next }
    }
}

/// A term that moves along a trace.
struct Sum<'a> {
    term: &'a Term,
    constant: Estimate,
    parts: Vec<(Estimate, Cursor<'a>)>,
}

enum Cursor<'a> {
    /// The runs of a column from the current one on, and the offset at which it is read.
    Read(&'a [(Step, Cell)], Step),
    Max(Box<[Sum<'a>; 2]>),
    Product(Box<[Sum<'a>; 2]>),
    Quotient(Box<[Sum<'a>; 2]>),
}

impl<'a> Sum<'a> {
    fn new(trace: &'a Trace, windows: &'a Windows, term: &'a Term) -> Self {
        let fixed = |number: &Rational| Estimate::new(number.to_f64().value(), FOREVER);
        let both = |pair: &'a [Term; 2]| {
            Box::new(pair.each_ref().map(|term| Self::new(trace, windows, term)))
        };
        let cursor = |part: &'a Part| match part {
            Part::Read(read) => Cursor::Read(trace.columns[&read.var].runs(), read.offset),
            Part::Window(window, offset) => Cursor::Read(windows[&**window].runs(), *offset),
            Part::Max(pair) => Cursor::Max(both(pair)),
            Part::Product(pair) => Cursor::Product(both(pair)),
            Part::Quotient(pair) => Cursor::Quotient(both(pair)),
        };
        let parts = term.parts.iter().map(|(part, coefficient)| (fixed(coefficient), cursor(part)));
        Self { term, constant: fixed(&term.constant), parts: parts.collect() }
    }

    fn move_to(&mut self, step: Step) -> Estimate {
        let mut sum = self.constant;
        for (coefficient, cursor) in &mut self.parts {
            let part = match cursor {
                Cursor::Read(runs, offset) => {
                    while runs.get(1).is_some_and(|next| next.0 <= step + *offset) {
                        *runs = &runs[1..];
                    }
                    Estimate::new(
                        runs[0].1.rounded(),
                        runs.get(1).map_or(FOREVER, |next| next.0 - *offset),
                    )
                }
                Cursor::Max(pair) => {
                    let [a, b] = pair.each_mut().map(|sum| sum.move_to(step));
                    let (value, next) = (a.value.max(b.value), a.next.min(b.next));
                    Estimate { value, magnitude: a.magnitude + b.magnitude, next }
                }
                Cursor::Product(pair) => {
                    let [a, b] = pair.each_mut().map(|sum| sum.move_to(step));
                    Estimate {
                        value: a.value * b.value,
                        magnitude: (a.magnitude * b.magnitude).max(TINY),
                        next: a.next.min(b.next),
                    }
                }
                // Near a divisor of zero, no estimate would do.
                Cursor::Quotient(pair) => {
                    let [a, b] = pair.each_mut().map(|sum| sum.move_to(step));
                    Estimate::new(quotient(pair).to_f64().value(), a.next.min(b.next))
                }
            };
            sum.value += coefficient.value * part.value;
            sum.magnitude += coefficient.magnitude * part.magnitude;
            sum.next = sum.next.min(part.next);
        }
        sum
    }

    fn exact(&self) -> Rational {
        let values = self.parts.iter().map(|(_, cursor)| match cursor {
            Cursor::Read(runs, _) => runs[0].1.exact(),
            Cursor::Max(pair) => pair[0].exact().max(pair[1].exact()),
            Cursor::Product(pair) => pair[0].exact() * pair[1].exact(),
            Cursor::Quotient(pair) => quotient(pair),
        });
        let products = values.zip(self.term.parts.values()).map(|(value, factor)| value * factor);
        products.fold(self.term.constant.clone(), |sum, product| sum + product)
    }
}

fn quotient([dividend, divisor]: &[Sum; 2]) -> Rational {
    Some(divisor.exact())
        .filter(|divisor| !divisor.is_zero())
        .map_or(Rational::ZERO, |divisor| dividend.exact() / divisor)
}
