//! A guessed controller, as clauses.
//!
//! Each of its bits has a usual value, and keeps that unless one of the reasons learned against it
//! applies. If the reasons grow many, the other value is tried as the usual one.

use rustc_hash::FxHashSet;

use super::board::Board;
use crate::solver::circuit::Wire;
use crate::solver::kernel::Lit;

/// A habit is changed once it has this many reasons more than twice the other's.
const PATIENCE: usize = 24;

/// For each of the controller's bits, with its usual value first.
#[derive(Default)]
pub struct Habits(Vec<[Habit; 2]>);

/// That a bit has one value wherever it can.
struct Habit {
    wire: Wire,
    /// Switches its reasons on.
    switch: Lit,
    /// Unless this holds, the bit has the other value only for a known reason.
    other_reason: Lit,
    reasons: FxHashSet<Vec<Lit>>,
}

impl Habits {
    pub fn usual(&self) -> Vec<Wire> {
        self.0.iter().map(|[habit, _]| habit.wire).collect()
    }

    /// Takes in those of these usual values that are new.
    pub fn extend(&mut self, board: &mut Board, usual: impl Iterator<Item = Wire>) {
        for wire in usual.skip(self.0.len()) {
            self.0.push([wire, !wire].map(|wire| {
                let (switch, other_reason) = (board.kernel.variable(), board.input(!wire));
                Habit { wire, switch, other_reason, reasons: FxHashSet::default() }
            }));
        }
    }

    /// What makes the bits follow them.
    pub fn switches(&self) -> impl Iterator<Item = Lit> {
        self.0.iter().flat_map(|[on, off]| [on.switch, !off.switch, !on.other_reason])
    }

    pub fn add_reason(&mut self, board: &mut Board, bit: usize, reason: Vec<Lit>) {
        let [habit, other_habit] = &mut self.0[bit];
        if habit.reasons.contains(&reason) {
            return;
        }
        let (usual, kernel) = (board.input(habit.wire), &mut board.kernel);
        let (applies, other) = (kernel.all(&reason), kernel.variable());
        kernel.add(&[!habit.switch, !applies, !usual]);
        kernel.add(&[!std::mem::replace(&mut habit.other_reason, other), applies, other]);
        habit.reasons.insert(reason);
        if habit.reasons.len() > 2 * other_habit.reasons.len() + PATIENCE {
            std::mem::swap(habit, other_habit);
        }
    }
}
