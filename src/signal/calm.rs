//! Removes the changes that a witness does not need, so that a person can read it.
//!
//! A search stops at the first signal that works, which may toggle at every step. This flattens
//! ever shorter stretches of each track, and keeps each edit that the evaluator accepts.

use std::collections::BTreeMap;
use std::ops::Range;

use super::{Evaluator, Piece, Signal, Track};
use crate::logic::{Formula, Rational, Var};

/// In sub-formulas times changes evaluated. It is no time limit, so the result is reproducible.
const EFFORT: usize = 2_000_000;

/// The formulas hold on the signal, and still do afterwards.
pub fn calm(signal: Signal, formulas: &[Formula]) -> Signal {
    let mut users = BTreeMap::<&Var, Vec<&Formula>>::new();
    for formula in formulas {
        let changing = formula.vars().iter().filter(|var| !signal.track(var).is_constant());
        changing.for_each(|var| users.entry(var).or_default().push(formula));
    }
    let mut calming = Calming { signal, effort: EFFORT };
    // All tracks get their long stretches flattened first, which may free the others.
    let mut pieces = 1;
    while calming.effort > 0 {
        let (mut gained, mut most_runs) = (false, 0);
        for (var, users) in &users {
            most_runs = most_runs.max(calming.signal.track(var).pieces().len());
            gained |= calming.flatten_pieces(var, users, pieces);
        }
        match gained {
            true => pieces = 1,
            false if pieces < most_runs => pieces *= 2,
            false => break,
        }
    }
    calming.signal
}

struct Calming {
    signal: Signal,
    effort: usize,
}

impl Calming {
    /// Cuts a track into pieces and tries to make each constant. Returns whether any became so.
    fn flatten_pieces(&mut self, var: &Var, users: &[&Formula], pieces: usize) -> bool {
        let runs = self.signal.track(var).pieces().len();
        if runs == 1 || pieces >= 2 * runs {
            return false;
        }
        let (length, mut gained) = (runs.div_ceil(pieces), false);
        // From the end, so that the runs before an edit keep their indices.
        for start in (0..runs).step_by(length).rev() {
            let track = self.signal.track(var);
            let piece = start..(start + length).min(track.pieces().len());
            let mut tried = Vec::new();
            for run in [start.saturating_sub(1), start, start + 1, piece.end] {
                let Some(Piece { value, .. }) = track.pieces().get(run) else { continue };
                if self.effort == 0 || tried.contains(&value) {
                    continue;
                }
                tried.push(value);
                let flat = flattened(&track, piece.clone(), value);
                if flat.pieces().len() < track.pieces().len() {
                    self.signal.insert(var.clone(), flat);
                    if self.holds(users) {
                        gained = true;
                        break;
                    }
                    self.signal.insert(var.clone(), track.clone());
                }
            }
        }
        gained
    }

    fn holds(&mut self, formulas: &[&Formula]) -> bool {
        let mut evaluator = Evaluator::new(&self.signal);
        formulas.iter().all(|formula| {
            let changes = formula.vars().iter().map(|var| self.signal.track(var).pieces().len());
            let cost = Formula::bottom_up([*formula]).len() * (changes.max().unwrap_or(0) + 20);
            self.effort = self.effort.saturating_sub(cost);
            self.effort > 0 && evaluator.holds(formula)
        })
    }
}

fn flattened(track: &Track, runs: Range<usize>, value: &Rational) -> Track {
    let mut flat = Track::constant(value.clone());
    for (run, old) in track.pieces().iter().enumerate() {
        let is_flat = runs.contains(&run);
        flat.push(if is_flat { Piece::flat(old.start, value.clone()) } else { old.clone() });
    }
    track.cycle().into_iter().fold(flat, Track::looped)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::{Interval, Sort, Unary};

    #[test]
    fn chatter_goes_and_needed_changes_stay() {
        let vars = ["p", "q"].map(|name| Var::signal(name, Sort::Bool));
        let [p, q] = vars.clone().map(Formula::bool);
        let over = |operator, hi, operand| Formula::unary(operator, Interval::new(0, hi), operand);
        let answered = over(Unary::Always, 600, p.clone().implies(over(Unary::Eventually, 5, q)));
        let formulas = [answered, !p.clone(), over(Unary::Eventually, 9, p)];

        let (mut signal, mut toggling) = (Signal::default(), Track::constant(Rational::ZERO));
        (0..700).for_each(|step| toggling.set_from(step, (step % 2).into()));
        vars.iter().for_each(|var| signal.insert(var.clone(), toggling.clone()));
        let calmed = calm(signal, &formulas);
        assert!(formulas.iter().all(|formula| Evaluator::new(&calmed).holds(formula)));
        assert_eq!(vars.map(|var| calmed.track(&var).pieces().len()), [2, 1]);
    }
}
