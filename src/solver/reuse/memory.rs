//! What the solver remembers between questions. All of it is found by content, and is bounded.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::{Formula, Var};
use crate::signal::{Evaluator, Signal};
use crate::solver::game::Realizability;

/// In formulas and changes of value, for each of a cache's two generations.
const CACHE_WEIGHT: usize = 100_000;
const MAX_CORES: usize = 512;
const MAX_CORE_FORMULAS: usize = 100_000;
const MAX_GAMES: usize = 64;
const HINTS_PER_SIZE: usize = 4;
const MANY_MORE: usize = 32;

/// The assumptions, the requirements and the inputs.
pub type GameKey = (Vec<Formula>, Vec<Formula>, Vec<Var>);

#[derive(Default)]
pub struct Memory {
    pub witnesses: Cache<Signal>,
    /// Witnesses that do not depend on earlier questions.
    pub examples: Cache<Signal>,
    /// For some goals, their last witness beside any formulas. It outlives most edits to those.
    pub goals: Cache<Hint>,
    games: VecDeque<(GameKey, Realizability)>,
    cores: VecDeque<Vec<Formula>>,
    /// By order of size, so that many small questions do not push out the whole file's witness.
    hints: Vec<VecDeque<Arc<Hint>>>,
}

/// A recent witness, to try on formulas that are much like those that it was found for.
#[derive(Default)]
pub struct Hint {
    pub signal: Arc<Signal>,
    pub satisfied: FxHashSet<Formula>,
}

impl Hint {
    pub fn new(signal: Arc<Signal>, satisfied: &[Formula]) -> Self {
        Self { signal, satisfied: satisfied.iter().cloned().collect() }
    }

    pub fn satisfies(&self, formulas: &[Formula]) -> bool {
        let mut evaluator = Evaluator::new(&self.signal);
        formulas.iter().all(|formula| self.satisfied.contains(formula) || evaluator.holds(formula))
    }

    /// Whether it has nearly all of these and many more. A witness of such a part must not push out
    /// that of the whole, which the next edit needs.
    fn outdoes(&self, formulas: &[Formula]) -> bool {
        let more = self.satisfied.len().saturating_sub(formulas.len());
        let mut lacking = formulas.iter().filter(|formula| !self.satisfied.contains(formula));
        more >= MANY_MORE && lacking.nth(more / MANY_MORE).is_none()
    }
}

impl Memory {
    /// The sorted places of formulas that are known to be impossible together.
    pub fn core_within(&mut self, formulas: &[Formula]) -> Option<Vec<usize>> {
        if self.cores.is_empty() {
            return None;
        }
        let places: FxHashMap<_, _> =
            formulas.iter().enumerate().rev().map(|(i, f)| (f, i)).collect();
        let find = |core: &Vec<Formula>| {
            core.iter().map(|f| places.get(f).copied()).collect::<Option<Vec<_>>>()
        };
        let found =
            self.cores.iter().enumerate().filter_map(|(age, core)| Some((age, find(core)?)));
        let (age, mut core) =
            found.min_by_key(|(_, core)| (core.iter().max().copied(), core.len()))?;
        self.cores.swap(0, age);
        core.sort_unstable();
        core.dedup();
        Some(core)
    }

    pub fn game(&self, key: &GameKey) -> Option<Realizability> {
        self.games.iter().find(|game| game.0 == *key).map(|game| game.1.clone())
    }

    pub fn add_game(&mut self, key: GameKey, answer: Realizability) {
        self.games.truncate(MAX_GAMES - 1);
        self.games.push_front((key, answer));
    }

    pub fn add_core(&mut self, core: Vec<Formula>) {
        self.cores.push_front(core);
        let sizes = self.cores.iter().take(MAX_CORES).scan(0, |total, core| {
            *total += core.len();
            Some(*total)
        });
        self.cores.truncate(sizes.take_while(|&total| total <= MAX_CORE_FORMULAS).count());
    }

    /// The recent witness that is known to satisfy the most of these.
    pub fn hint(&self, formulas: &[Formula]) -> Option<Arc<Hint>> {
        let mut best = (0, None);
        for hint in self.hints.iter().flatten().rev() {
            if hint.satisfied.len() > best.0 {
                let score = formulas.iter().filter(|f| hint.satisfied.contains(f)).count();
                best = if score > best.0 { (score, Some(hint)) } else { best };
            }
        }
        best.1.cloned()
    }

    /// `source` is the hint that the witness was sought from.
    pub fn add_witness(
        &mut self,
        formulas: &[Formula],
        signal: &Arc<Signal>,
        source: Option<&Hint>,
    ) {
        self.witnesses.insert(formulas.to_vec(), signal.clone());
        let weight = formulas.len() + signal.weight();
        if formulas.len() < 2
            || weight > 10 * CACHE_WEIGHT
            || source.is_some_and(|it| it.outdoes(formulas))
        {
            return;
        }
        let size = formulas.len().ilog2() as usize;
        self.hints.resize(self.hints.len().max(size + 1), VecDeque::new());
        let recent = &mut self.hints[size];
        let is_heavy = weight > CACHE_WEIGHT;
        recent.drain(..recent.len().saturating_sub(if is_heavy { 0 } else { HINTS_PER_SIZE - 1 }));
        recent.push_back(Hint::new(signal.clone(), formulas).into());
    }
}

/// Witnesses of groups. When the young generation is full, the old one is dropped.
#[derive(Default)]
pub struct Cache<T> {
    young: FxHashMap<Vec<Formula>, Arc<T>>,
    old: FxHashMap<Vec<Formula>, Arc<T>>,
    young_weight: usize,
}

impl<T: Weighed> Cache<T> {
    pub fn get(&mut self, formulas: &[Formula]) -> Option<Arc<T>> {
        if let Some((key, witness)) = self.old.remove_entry(formulas) {
            self.insert(key, witness);
        }
        self.young.get(formulas).cloned()
    }

    pub fn insert(&mut self, formulas: Vec<Formula>, witness: Arc<T>) {
        if self.young_weight > CACHE_WEIGHT {
            self.old = std::mem::take(&mut self.young);
            self.young_weight = 0;
        }
        self.young_weight += formulas.len() + witness.weight();
        self.young.insert(formulas, witness);
    }
}

pub trait Weighed {
    fn weight(&self) -> usize;
}

impl Weighed for Signal {
    fn weight(&self) -> usize {
        4 + self.tracks().count() + self.change_count()
    }
}

impl Weighed for Hint {
    fn weight(&self) -> usize {
        self.satisfied.len() + self.signal.weight()
    }
}
