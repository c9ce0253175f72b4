//! From the literals that must hold at each step to a signal that changes seldom.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Finding, Theory, Values, greedy, implying, tightest};
use crate::logic::Step;
use crate::signal::{Signal, Track};
use crate::solver::Undecided;
use crate::solver::budget::BYTES_PER_CHANGE;
use crate::solver::normal::Literal;

#[derive(Clone)]
struct Run {
    lo: Step,
    hi: Step,
    literals: Rc<[Literal]>,
}

/// For each component, what must hold and when. Steps with no run are free.
#[derive(Default)]
pub struct Needs {
    runs: BTreeMap<usize, Vec<Run>>,
    count: usize,
}

impl Theory<'_> {
    /// Adds literals that can hold together, for steps that follow all those added before.
    pub fn need(&mut self, needs: &mut Needs, lo: Step, hi: Step, mut literals: Vec<Literal>) {
        literals.sort_unstable_by_key(|&literal| self.atoms.component(literal));
        for part in literals.chunk_by(|a, b| self.atoms.component(*a) == self.atoms.component(*b)) {
            let runs = needs.runs.entry(self.atoms.component(part[0])).or_default();
            let literals = tightest(part.to_vec());
            match runs.last_mut() {
                Some(last) if *last.literals == literals => last.hi = hi,
                _ => {
                    runs.push(Run { lo, hi, literals: literals.into() });
                    needs.count += 1;
                }
            }
        }
    }

    /// Follows the `period` steps before `end` with `repeats` copies of them.
    pub fn repeat(
        &mut self,
        needs: &mut Needs,
        end: Step,
        period: Step,
        repeats: Step,
    ) -> Result<(), Undecided> {
        for runs in needs.runs.values_mut() {
            let start = end - period;
            let recent = &runs[runs.partition_point(|run| run.hi < start)..];
            let clipped = recent.iter().map(|run| Run { lo: run.lo.max(start), ..run.clone() });
            let pattern = self.coalesce(clipped)?;
            if let [only] = &pattern[..] {
                runs.push(Run { lo: end, hi: end + period * repeats - 1, ..only.clone() });
                continue;
            }
            // The evaluator copies each track that a comparison reads.
            let literals = pattern.iter().flat_map(|run| &*run.literals);
            let reads: usize = literals.map(|&literal| self.atoms.form(literal).sum.len()).sum();
            needs.count = reads.saturating_mul(repeats as usize).saturating_add(needs.count);
            self.budget.check_holding(needs.count.saturating_mul(BYTES_PER_CHANGE))?;
            for shift in (1..=repeats).map(|copy| copy * period).take_while(|_| !pattern.is_empty())
            {
                let shifted =
                    |run: &Run| Run { lo: run.lo + shift, hi: run.hi + shift, ..run.clone() };
                runs.extend(pattern.iter().map(shifted));
            }
        }
        Ok(())
    }

    pub fn signal(&mut self, needs: Needs) -> Result<Signal, Undecided> {
        let mut tracks: BTreeMap<usize, Track> = BTreeMap::new();
        for runs in needs.runs.into_values() {
            let mut chosen: FxHashMap<Rc<[Literal]>, Values> = FxHashMap::default();
            for run in self.coalesce(runs)? {
                if !chosen.contains_key(&run.literals) {
                    chosen.insert(run.literals.clone(), self.round_values(&run.literals)?);
                }
                for (read, value) in &chosen[&run.literals] {
                    let track =
                        tracks.entry(*read).or_insert_with(|| Track::constant(value.clone()));
                    track.set_from(run.lo, value.clone());
                }
            }
        }
        let mut signal = Signal::default();
        for (read, track) in tracks {
            signal.insert(self.atoms.reads[read].var.clone(), track);
        }
        Ok(signal)
    }

    /// Joins neighbours for as long as one set of values can serve them all.
    fn coalesce(&mut self, runs: impl IntoIterator<Item = Run>) -> Result<Vec<Run>, Undecided> {
        let mut joined: Vec<Run> = Vec::new();
        for (count, run) in runs.into_iter().enumerate() {
            if count % 1024 == 1023 {
                self.budget.check()?;
            }
            let is_excluded =
                |last: &Run| run.literals.iter().any(|&l| implying(&last.literals, !l).is_some());
            if let Some(last) = joined.last_mut().filter(|last| !is_excluded(last)) {
                let both = tightest([&*last.literals, &*run.literals].concat());
                if *both == *last.literals || self.clash(&both)?.is_none() {
                    *last = Run { lo: last.lo, hi: run.hi, literals: both.into() };
                    continue;
                }
            }
            joined.push(run);
        }
        Ok(joined)
    }

    fn round_values(&mut self, literals: &[Literal]) -> Result<Values, Undecided> {
        // A clash cannot occur here; if it did, the evaluator would refuse the signal.
        let Finding::Values(found) = self.find(literals)? else { return Ok(Values::default()) };
        let mut values = Values::clone(&found);
        if values.len() > 1 {
            greedy::tidy(self.atoms, literals, &mut values);
        }
        Ok(values)
    }
}
