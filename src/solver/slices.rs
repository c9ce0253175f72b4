//! Looks for the few formulas that are to blame, since a proof is quick only among few.
//!
//! A slice grows by a formula that its last witness broke, until a walk finds no witness any more.
//! It then loses each formula without which the walk still fails, and the prover takes what is left.
//! A refutation of any slice is final, and so is a witness that happens to satisfy everything.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::groups::select;
use super::machine::{Delays, Machine};
use super::normal::{Id, Normal};
use super::prove::Prover;
use super::search::{Problem, Progress, Search, Verdict};
use super::theory::Theory;
use super::walk::Walker;
use super::{Budget, Undecided};
use crate::logic::{FOREVER, Formula};
use crate::signal::{Evaluator, Signal};

const FIRST_EFFORT: u64 = 60_000;
/// The work between two turns of the walker and the prover.
const TURN: u64 = 5000;
/// What is left of the slices gets this many turns for each turn of the search for others, and as
/// many more each time that the search only comes back to it.
const SUSPICION: u64 = 4;
/// A slice that is growing, or that seems to hold, gets this many times the effort of another.
const PATIENCE: u64 = 4;
const MOST_SUSPECTS: usize = 2;

/// A walk and a proof on one slice.
struct Trial {
    members: Vec<usize>,
    walker: Walker,
    prover: Prover,
}

enum Stage {
    Growing,
    /// Those before this place in the slice are needed.
    Shrinking(usize),
}

pub struct Slices<'a> {
    problem: &'a Problem<'a>,
    budget: &'a Budget,
    normal: Arc<Normal>,
    /// In the order in which they joined.
    slice: Vec<usize>,
    stage: Stage,
    trial: Option<Trial>,
    /// Earlier slices that are neither satisfied nor refuted yet.
    suspects: Vec<Trial>,
    /// For each recent witness, which formulas hold on it.
    satisfied: Vec<Vec<bool>>,
    /// The same for the slices that only the prover has found to hold, which it cannot be sure of.
    presumed: Vec<Vec<bool>>,
    /// For each formula, how many timers it takes.
    timers: Vec<usize>,
    suspicion: u64,
    round: u32,
    turns: u64,
    effort: u64,
    trials: u64,
}

impl<'a> Slices<'a> {
    pub fn new(problem: &'a Problem, normal: Arc<Normal>, budget: &'a Budget) -> Self {
        let (slice, suspects, satisfied, presumed) = Default::default();
        let is_timed = |id: &Id| matches!(normal[*id].window(), (lo, hi) if (2..FOREVER).contains(&hi.max(-lo)));
        let timers = normal
            .roots
            .iter()
            .map(|&root| normal.below(root).iter().filter(|id| is_timed(id)).count())
            .collect();
        let (stage, effort) = (Stage::Growing, FIRST_EFFORT);
        Self {
            problem,
            budget,
            normal,
            slice,
            stage,
            trial: None,
            suspects,
            satisfied,
            presumed,
            timers,
            suspicion: SUSPICION,
            round: 0,
            turns: 0,
            effort,
            trials: 0,
        }
    }

    fn next_trial(&mut self) -> Trial {
        loop {
            let mut members = self.slice.clone();
            match self.stage {
                Stage::Shrinking(place) if place == members.len() => self.suspect(),
                Stage::Shrinking(place) => {
                    members.remove(place);
                    if self.witness_of(&members).is_none() {
                        return self.trial_of(members);
                    }
                    self.stage = Stage::Shrinking(place + 1);
                }
                Stage::Growing => {
                    match self.witness_of(&members).and_then(|holds| self.nearest(holds)) {
                        Some(broken) => self.slice.push(broken),
                        None => return self.trial_of(members),
                    }
                }
            }
        }
    }

    fn trial_of(&mut self, mut members: Vec<usize>) -> Trial {
        members.sort_unstable();
        let roots = select(&self.normal.roots, &members);
        let machine = Machine::new(&self.normal, &roots, Delays::Queued);
        self.trials += 1;
        let (walker, prover) =
            (Walker::new(machine.into(), self.trials), Prover::new(self.normal.clone(), roots));
        Trial { members, walker, prover }
    }

    /// Keeps the slice for a longer look, and starts another with more effort.
    fn suspect(&mut self) {
        let slice = std::mem::take(&mut self.slice);
        let trial = self.trial_of(slice);
        tracing::trace!(?trial.members, self.effort, "suspected");
        if self.suspects.iter().all(|suspect| suspect.members != trial.members) {
            let largest =
                (0..self.suspects.len()).max_by_key(|&place| self.suspects[place].members.len());
            largest
                .filter(|_| self.suspects.len() == MOST_SUSPECTS)
                .map(|place| self.suspects.remove(place));
            self.suspects.push(trial);
            self.suspicion = SUSPICION;
        } else {
            self.suspicion += SUSPICION;
        }
        (self.stage, self.effort, self.round) =
            (Stage::Growing, self.effort + self.effort / 2, self.round + 1);
        self.presumed.clear();
    }

    /// The witness of these that satisfies the most others.
    fn witness_of(&self, members: &[usize]) -> Option<&[bool]> {
        let witnesses = self
            .presumed
            .iter()
            .chain(&self.satisfied)
            .filter(|holds| members.iter().all(|&member| holds[member]));
        witnesses
            .max_by_key(|holds| holds.iter().filter(|&&holds| holds).count())
            .map(Vec::as_slice)
    }

    /// The broken formula that brings in the fewest new signals and timers.
    fn nearest(&self, holds: &[bool]) -> Option<usize> {
        let formulas = self.problem.formulas;
        let known =
            BTreeSet::from_iter(self.slice.iter().flat_map(|&member| formulas[member].vars()));
        let distance =
            |formula: &Formula| formula.vars().iter().filter(|var| !known.contains(var)).count();
        let broken = (0..formulas.len()).filter(|&index| !holds[index]);
        // A slice starts from something that must happen. Any more of those make its runs longer.
        let is_event =
            |index: usize| !formulas[index].is_invariant() && formulas[index].horizon() > 0;
        let cost =
            |index: usize| self.slice.len() * (distance(&formulas[index]) + 2 * self.timers[index]);
        let is_unwelcome = |index: usize| is_event(index) != self.slice.is_empty();
        broken.min_by_key(|&index| (is_unwelcome(index), cost(index)))
    }

    /// True if everything holds on it.
    fn note(&mut self, signal: &Signal) -> bool {
        let mut evaluator = Evaluator::new(signal);
        let holds =
            Vec::from_iter(self.problem.formulas.iter().map(|formula| evaluator.holds(formula)));
        let is_whole = !holds.contains(&false);
        self.satisfied.push(holds);
        is_whole
    }

    /// Gives the walker or the prover a turn. The prover gets so many for each of the walker's.
    fn take_turn(&mut self, trial: &mut Trial, proofs: u64) -> Progress {
        let (before, mut found) = (trial.work(), None);
        // Runs that get far suggest that there is a witness, which says more than that if it is found.
        let seems_to_hold = trial.prover.milestones_reached() > 1 + self.round / 2;
        let (walks, proofs) = if seems_to_hold { (10, 1) } else { (1, proofs) };
        if trial.prover.is_exhausted()
            || proofs * trial.walker.work() <= walks * trial.prover.work()
        {
            found = trial.walker.advance(TURN);
        } else if trial.prover.advance(TURN) {
            return Progress::Decided(Verdict::Unsat(trial.members.clone()));
        }
        let (mut work, count) = (trial.work() - before + 1, self.problem.formulas.len());
        if let Some(signal) = found {
            work += (self.normal.size() * (20 + signal.change_count()) / 16) as u64;
            if self.note(&signal) {
                return Progress::Decided(Verdict::Sat(signal));
            }
        } else if seems_to_hold
            && trial.walker.work() > PATIENCE * self.effort
            && trial.members.len() < count
        {
            self.presumed.push((0..count).map(|index| trial.members.contains(&index)).collect());
        }
        Progress::Worked(work)
    }
}

impl Trial {
    fn work(&self) -> u64 {
        self.walker.work() + self.prover.work()
    }
}

impl Search for Slices<'_> {
    fn advance(&mut self, _: &mut Theory) -> Result<Progress, Undecided> {
        let trials = self.suspects.iter().chain(&self.trial);
        self.budget
            .check_holding(trials.map(|trial| trial.walker.bytes() + trial.prover.bytes()).sum())?;
        self.turns += 1;
        if !self.suspects.is_empty() && !self.turns.is_multiple_of(self.suspicion + 1) {
            let place = (self.turns / (self.suspicion + 1)) as usize % self.suspects.len();
            let mut suspect = self.suspects.remove(place);
            let progress = self.take_turn(&mut suspect, 3 * self.suspicion / SUSPICION);
            if self.witness_of(&suspect.members).is_none() {
                self.suspects.insert(place, suspect);
            } else if self.suspects.is_empty() {
                (self.slice, self.stage, self.trial) = (suspect.members, Stage::Growing, None);
            }
            return Ok(progress);
        }
        let mut trial = self.trial.take().unwrap_or_else(|| self.next_trial());
        let progress = self.take_turn(&mut trial, 1);
        let is_patient =
            matches!(self.stage, Stage::Growing) || trial.prover.milestones_reached() > 1;
        let limit = self.effort * if is_patient { PATIENCE + 1 } else { 1 };
        match self.stage {
            _ if self.witness_of(&trial.members).is_some() => {}
            _ if trial.work() <= limit => self.trial = Some(trial),
            Stage::Growing => self.stage = Stage::Shrinking(0),
            Stage::Shrinking(place) => _ = self.slice.remove(place),
        }
        Ok(progress)
    }
}
