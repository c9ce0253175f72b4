//! Looks for the few formulas that are to blame, since a proof is quick only among few.
//!
//! A slice grows by a formula that its last witness broke, until a walk finds no witness any more.
//! It then loses each formula without which the walk still fails, and the prover takes what is left.
//! A refutation of any slice is final, and so is a witness that happens to satisfy everything.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::groups::select;
use super::machine::{Delays, Machine};
use super::normal::Normal;
use super::prove::Prover;
use super::search::{Problem, Progress, Search, Verdict};
use super::theory::Theory;
use super::walk::Walker;
use super::{Budget, Undecided};
use crate::logic::Formula;
use crate::signal::{Evaluator, Signal};

const FIRST_EFFORT: u64 = 60_000;
/// The work between two turns of the walker and the prover.
const TURN: u64 = 5000;
/// What is left of a slice gets this many times the effort of a trial.
const SUSPICION: u64 = 16;
const MOST_SUSPECTS: usize = 3;

/// A walk and a proof on one slice.
struct Trial {
    members: Vec<usize>,
    walker: Walker,
    prover: Prover,
    /// It ends when it has done this much work.
    limit: u64,
}

enum Stage {
    Growing,
    /// Those before this place in the slice are needed.
    Shrinking(usize),
    Proving,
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
    effort: u64,
    trials: u64,
}

impl<'a> Slices<'a> {
    pub fn new(problem: &'a Problem, normal: Arc<Normal>, budget: &'a Budget) -> Self {
        let (slice, suspects, satisfied) = Default::default();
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
            effort,
            trials: 0,
        }
    }

    fn next_trial(&mut self) -> Trial {
        let (members, effort) = loop {
            let mut members = self.slice.clone();
            match self.stage {
                Stage::Shrinking(place) if place == members.len() => self.stage = Stage::Proving,
                Stage::Shrinking(place) => {
                    members.remove(place);
                    if self.witness_of(&members).is_none() {
                        break (members, self.effort);
                    }
                    self.stage = Stage::Shrinking(place + 1);
                }
                Stage::Growing => {
                    match self.witness_of(&members).and_then(|holds| self.nearest(holds)) {
                        Some(broken) => self.slice.push(broken),
                        None => break (members, self.effort),
                    }
                }
                Stage::Proving => break (members, SUSPICION * self.effort),
            }
        };
        let members = Vec::from_iter(BTreeSet::from_iter(members));
        if let Some(known) = self.suspects.iter().position(|suspect| suspect.members == members) {
            let trial = self.suspects.remove(known);
            return Trial { limit: trial.work() + effort, ..trial };
        }
        let roots = select(&self.normal.roots, &members);
        let machine = Machine::new(&self.normal, &roots, Delays::Queued);
        self.trials += 1;
        let (walker, prover) =
            (Walker::new(machine.into(), self.trials), Prover::new(self.normal.clone(), roots));
        Trial { members, walker, prover, limit: effort }
    }

    /// The witness of these that satisfies the most others.
    fn witness_of(&self, members: &[usize]) -> Option<&[bool]> {
        let witnesses =
            self.satisfied.iter().filter(|holds| members.iter().all(|&member| holds[member]));
        witnesses
            .max_by_key(|holds| holds.iter().filter(|&&holds| holds).count())
            .map(Vec::as_slice)
    }

    /// The broken formula that brings in the fewest new signals.
    fn nearest(&self, holds: &[bool]) -> Option<usize> {
        let formulas = self.problem.formulas;
        let known =
            BTreeSet::from_iter(self.slice.iter().flat_map(|&member| formulas[member].vars()));
        let distance =
            |formula: &Formula| formula.vars().iter().filter(|var| !known.contains(var)).count();
        let broken = (0..formulas.len()).filter(|&index| !holds[index]);
        broken.min_by_key(|&index| (formulas[index].is_invariant(), distance(&formulas[index])))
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

    fn give_up(&mut self, trial: Trial) {
        tracing::trace!(?trial.members, self.effort, "stuck");
        match self.stage {
            Stage::Growing => self.stage = Stage::Shrinking(0),
            Stage::Shrinking(place) => _ = self.slice.remove(place),
            Stage::Proving => {
                self.suspects.push(trial);
                self.suspects.drain(..self.suspects.len().saturating_sub(MOST_SUSPECTS));
                (self.stage, self.effort) = (Stage::Growing, self.effort * 2);
                self.slice.clear();
            }
        }
    }
}

impl Trial {
    fn work(&self) -> u64 {
        self.walker.work() + self.prover.work()
    }
}

impl Search for Slices<'_> {
    fn advance(&mut self, _: &mut Theory) -> Result<Progress, Undecided> {
        let before = self.trial.as_ref().map(Trial::work);
        let mut trial = self.trial.take().unwrap_or_else(|| self.next_trial());
        let before = before.unwrap_or(trial.work().saturating_sub(4 * TURN));
        let bytes =
            self.suspects.iter().chain([&trial]).map(|t| t.walker.bytes() + t.prover.bytes());
        self.budget.check_holding(bytes.sum())?;

        let share = if matches!(self.stage, Stage::Proving) { 9 } else { 1 };
        let mut found = None;
        if trial.prover.is_exhausted() || share * trial.walker.work() <= 3 * trial.prover.work() {
            found = trial.walker.advance(TURN);
        } else if trial.prover.advance(TURN) {
            return Ok(Progress::Decided(Verdict::Unsat(trial.members)));
        }
        let mut work = trial.work() - before + 1;
        if let Some(signal) = found {
            work += (self.normal.size() * (20 + signal.change_count()) / 16) as u64;
            if self.note(&signal) {
                return Ok(Progress::Decided(Verdict::Sat(signal)));
            }
        }
        if self.witness_of(&trial.members).is_some() {
            if matches!(self.stage, Stage::Proving) {
                (self.stage, self.effort) = (Stage::Growing, self.effort + self.effort / 2);
            }
        } else if trial.work() > trial.limit {
            self.give_up(trial);
        } else {
            self.trial = Some(trial);
        }
        Ok(Progress::Worked(work))
    }
}
