//! Mends a recent witness so that it satisfies changed formulas, at a cost that follows the change.
//!
//! The formulas that the witness fails are solved with every signal that others read pinned to
//! its old values. If that fails, the refutation names the pins that are in the way, and their
//! readers are solved too. A refutation that names no pin is a conflict, found in a small set.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::memory::Hint;
use crate::logic::{Formula, Interval, Relation, Sort, Step, Term, Unary, Var};
use crate::signal::{Evaluator, Piece, Signal, Track};
use crate::solver::groups::select;
use crate::solver::schedule::Pace;
use crate::solver::search::Verdict;
use crate::solver::{Budget, Options, Undecided, engine};

/// A signal that changes more often is left free, and its readers are checked afterwards.
const MAX_PINNED_CHANGES: usize = 128;
/// A pin with this many times the readers of another in the way stays for now.
const HUB_FACTOR: usize = 4;

struct Mending<'a> {
    group: &'a [Formula],
    readers: FxHashMap<&'a Var, Vec<usize>>,
    signal: Signal,
    /// The formulas that are solved, and not merely evaluated.
    active: BTreeSet<usize>,
}

/// Gives no verdict where the change is too large for mending to pay.
pub fn mend(
    group: &[Formula],
    hint: &Hint,
    options: &Options,
    pace: Pace,
    budget: &Budget,
) -> Result<Option<Verdict>, Undecided> {
    let mut mending = Mending::new(group, &hint.signal);
    let unknown = (0..group.len()).filter(|&index| !hint.satisfied.contains(&group[index]));
    let mut is_mended = mending.check(unknown, budget)?;
    // Past this, solving the whole group is the quicker way.
    let mut formulas_left = group.len() / 3;
    for round in 0.. {
        if is_mended {
            break;
        }
        // Growing ever faster bounds the rounds where each pin leads to another.
        mending.grow_to(1 << (round / 2));
        let Some(left) = formulas_left.checked_sub(mending.active.len()) else { return Ok(None) };
        formulas_left = left;
        let members = Vec::from_iter(mending.active.iter().copied());
        let formulas = select(group, &members);
        let (mut pinned, pins) = mending.pins(&formulas);
        let verdict = engine::solve(&[&formulas[..], &pins].concat(), options, Pace::Quick, budget);
        let verdict = verdict.or_else(|_| {
            pinned.clear();
            engine::solve(&formulas, options, pace, budget)
        })?;
        match verdict {
            Verdict::Sat(part) => is_mended = mending.adopt(&part, &pinned, budget)?,
            Verdict::Unsat(core) => {
                let in_the_way = core.iter().filter_map(|place| place.checked_sub(members.len()));
                if !mending.unpin(in_the_way.map(|pin| pinned[pin]).collect()) {
                    return Ok(Some(Verdict::Unsat(select(&members, &core))));
                }
            }
        }
    }
    Ok(Some(Verdict::Sat(mending.signal)))
}

impl<'a> Mending<'a> {
    fn new(group: &'a [Formula], old: &Signal) -> Self {
        let mut readers: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (index, formula) in group.iter().enumerate() {
            formula.vars().iter().for_each(|var| readers.entry(var).or_default().push(index));
        }
        let signal = old.restricted(|var| readers.contains_key(var));
        Self { group, readers, signal, active: BTreeSet::new() }
    }

    /// Whether these formulas all hold. Those that do not become active.
    fn check(
        &mut self,
        suspects: impl Iterator<Item = usize>,
        budget: &Budget,
    ) -> Result<bool, Undecided> {
        let (mut evaluator, mut all_hold) = (Evaluator::new(&self.signal), true);
        for suspect in suspects {
            budget.check()?;
            if !evaluator.holds(&self.group[suspect]) {
                self.active.insert(suspect);
                all_hold = false;
            }
        }
        Ok(all_hold)
    }

    fn active_vars(&self) -> BTreeSet<&'a Var> {
        self.active.iter().flat_map(|&member| self.group[member].vars()).collect()
    }

    fn is_shared(&self, var: &Var) -> bool {
        self.readers[var].iter().any(|reader| !self.active.contains(reader))
    }

    fn grow_to(&mut self, size: usize) {
        while self.active.len() < size.min(self.group.len()) {
            let shared = self.active_vars().into_iter().filter(|var| self.is_shared(var)).collect();
            if !self.unpin(shared) {
                break;
            }
        }
    }

    fn pins(&self, formulas: &[Formula]) -> (Vec<&'a Var>, Vec<Formula>) {
        let horizon = formulas.iter().map(Formula::horizon).max().unwrap_or(0);
        let shared = self.active_vars().into_iter().filter(|var| self.is_shared(var));
        shared.filter_map(|var| Some((var, pin(var, &self.signal.track(var), horizon)?))).unzip()
    }

    /// False if there is nothing to set free.
    fn unpin(&mut self, vars: Vec<&Var>) -> bool {
        let Some(fewest) = vars.iter().map(|&var| self.readers[var].len()).min() else {
            return false;
        };
        let freed = vars.into_iter().map(|var| &self.readers[var]);
        self.active.extend(freed.filter(|readers| readers.len() <= HUB_FACTOR * fewest).flatten());
        true
    }

    /// Takes the free signals from `part`, and says whether everything now holds.
    fn adopt(
        &mut self,
        part: &Signal,
        pinned: &[&Var],
        budget: &Budget,
    ) -> Result<bool, Undecided> {
        let mut suspects = self.active.clone();
        for var in self.active_vars().into_iter().filter(|var| pinned.binary_search(var).is_err()) {
            self.signal.insert(var.clone(), part.track(var));
            suspects.extend(&self.readers[var]);
        }
        self.check(suspects.into_iter(), budget)
    }
}

/// That the variable follows the track up to the horizon.
pub fn pin(var: &Var, track: &Track, horizon: Step) -> Option<Formula> {
    let pieces = track.unrolled().take_while(|piece| piece.start <= horizon);
    let changes = Vec::from_iter(pieces.take(MAX_PINNED_CHANGES + 1));
    if changes.len() > MAX_PINNED_CHANGES || changes.iter().any(|piece| !piece.slope.is_zero()) {
        return None;
    }
    let ends = changes.iter().skip(1).map(|next| next.start - 1).chain([horizon]);
    let runs = changes.iter().zip(ends).map(|(Piece { start, value, .. }, end)| {
        let has_value = match var.sort {
            Sort::Bool if value.is_zero() => !Formula::bool(var.clone()),
            Sort::Bool => Formula::bool(var.clone()),
            _ => Formula::compare(
                Term::var(var.clone()),
                Relation::Equal,
                Term::constant(value.clone()),
            ),
        };
        Formula::unary(Unary::Always, Interval::new(*start, end), has_value)
    });
    Some(Formula::all(runs))
}
