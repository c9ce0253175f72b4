//! A recorded trace.

use std::collections::BTreeMap;

use super::cell::Cell;
use super::series::Series;
use crate::logic::{Step, Var};
use crate::signal::{Cycle, Signal, Track};

/// A loop is unrolled to no more changes than this.
const MOST_CHANGES: usize = 5_000_000;

#[derive(Default)]
pub struct Trace {
    pub(super) columns: BTreeMap<Var, Series<Cell>>,
    /// The step of the last row.
    pub end: Step,
    pub rows: usize,
    /// How a witness goes on for ever.
    pub cycle: Option<Cycle>,
    /// Whether bare times were taken for steps, though a step has a duration.
    pub unit_is_guessed: bool,
    /// Whether a value changes between two steps, or is replaced within one.
    pub is_resampled: bool,
    /// What was assumed in reading it.
    pub notes: Vec<String>,
}

impl Trace {
    /// After the last row, a loop repeats or that row holds.
    pub fn signal(&self) -> Signal {
        let mut signal = Signal::default();
        for (var, column) in &self.columns {
            let mut track = Track::constant(var.resting_value());
            column.runs().iter().for_each(|(step, cell)| track.set_from(*step, cell.exact()));
            signal.insert(var.clone(), self.cycle.into_iter().fold(track, Track::looped));
        }
        signal
    }

    /// These columns, with the loop written out up to `end`; none if that takes too many changes.
    pub(super) fn unrolled(&self, vars: &[Var], cycle: Cycle, end: Step) -> Option<Self> {
        let (mut columns, mut room) = (BTreeMap::new(), MOST_CHANGES);
        for var in vars {
            let column = self.columns[var].unrolled(cycle, end, room)?;
            room = room
                .saturating_sub(column.runs().len().saturating_sub(self.columns[var].runs().len()));
            columns.insert(var.clone(), column);
        }
        Some(Self { columns, end, ..Self::default() })
    }
}
