//! Memoisation: sets of obligations that were found to be impossible.
//!
//! A set holds only what its rejection used, and it is impossible at any time, so it rejects
//! every state that implies some shifted copy of it.

use super::obligation::{Obligation, Operators};
use crate::logic::Step;

/// Looking through more would cost more than it saves, so the oldest go.
const MAX_PER_OPERATOR: usize = 4096;

struct Impossible {
    /// A bit for each operator, to pass over most sets quickly.
    operators: u64,
    obligations: Box<[Obligation]>,
}

pub struct Memo {
    /// Each set is filed under one of its operators, which a state must have to imply it.
    sets: Vec<Vec<Impossible>>,
    stored: usize,
}

impl Memo {
    pub fn new(operators: usize) -> Self {
        Self { sets: std::iter::repeat_with(Vec::new).take(operators).collect(), stored: 0 }
    }

    pub fn bytes(&self) -> usize {
        self.stored * 2 * size_of::<Obligation>()
    }

    /// Takes a sorted set, and returns the work done.
    pub fn remember(&mut self, set: &[Obligation], operators: &Operators) -> u64 {
        // A short-lived obligation is in the fewest states.
        let rarest = set.iter().min_by_key(|&&due| {
            (operators.facts(due).reach == 0, operators.is_always(due), due.op)
        });
        let Some(rarest) = rarest else { return 0 };
        let (filed, bits) = (&mut self.sets[rarest.op as usize], bits(set));
        let work = filed.len() as u64;
        let covers = |known: &Impossible| {
            known.operators & !bits == 0 && shift(set, &known.obligations, operators).is_some()
        };
        if filed.last().is_some_and(covers) {
            return 1;
        }
        let mut surplus = filed.len().saturating_sub(MAX_PER_OPERATOR);
        filed.retain(|known| {
            let is_covered =
                bits & !known.operators == 0 && shift(&known.obligations, set, operators).is_some();
            let stays = surplus == 0 && !is_covered;
            surplus = surplus.saturating_sub(1);
            self.stored -= if stays { 0 } else { known.obligations.len() };
            stays
        });
        self.stored += set.len();
        filed.push(Impossible { operators: bits, obligations: set.into() });
        work
    }

    /// An impossible set that the sorted state implies.
    pub fn recall(
        &self,
        state: &[Obligation],
        operators: &Operators,
        work: &mut u64,
    ) -> Option<Vec<Obligation>> {
        let bits = bits(state);
        let filed = state.chunk_by(|a, b| a.op == b.op).map(|same| &self.sets[same[0].op as usize]);
        let mut candidates =
            filed.flat_map(|sets| sets.iter().rev()).filter(|set| set.operators & !bits == 0);
        candidates.find_map(|set| {
            *work += 1;
            let by = shift(state, &set.obligations, operators)?;
            Some(set.obligations.iter().map(|due| due.shifted(by)).collect())
        })
    }
}

fn bits(set: &[Obligation]) -> u64 {
    set.iter().fold(0, |bits, due| bits | 1 << (due.op % 64))
}

/// The least shift of `set` that `state` implies. Both are sorted.
fn shift(state: &[Obligation], set: &[Obligation], operators: &Operators) -> Option<Step> {
    let (mut by, mut agreed) = (Step::MIN, 0);
    for &wanted in set.iter().cycle() {
        let same = state[state.partition_point(|due| due.op < wanted.op)..].iter();
        let ranges = same
            .take_while(|due| due.op == wanted.op)
            .map(|&due| operators.implied_shifts(due, wanted));
        let least = ranges.filter(|&(lo, hi)| lo.max(by) <= hi).map(|(lo, _)| lo.max(by)).min()?;
        agreed = if least == by { agreed + 1 } else { 1 };
        by = least;
        if agreed == set.len() {
            break;
        }
    }
    Some(by)
}
