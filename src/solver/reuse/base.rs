//! Many questions beside the same long list of formulas, each at a cost that follows the question.
//!
//! A witness of the list is changed near the goals, with the signals around pinned to their old
//! values. A hub, which very many formulas read, stays as it is. Where that will not do, the whole
//! list is solved, and its witness serves the later questions that need such a hub.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rustc_hash::FxHashMap;

use super::example::example;
use super::memory::Hint;
use super::mend::pin;
use crate::logic::{Formula, Var};
use crate::signal::{Evaluator, Signal};
use crate::solver::groups::select;
use crate::solver::schedule::Pace;
use crate::solver::search::Verdict;
use crate::solver::{Budget, Solver, Undecided, engine};

/// A shorter list is solved whole.
const LONG: usize = 200;
/// A signal with more readers is a hub.
const MOST_READERS: usize = 32;
const MOST_WITNESSES: usize = 4;

/// Formulas that probably hold together.
#[derive(Default)]
pub struct Base {
    formulas: Vec<Formula>,
    readers: OnceLock<FxHashMap<Var, Vec<usize>>>,
    /// The one that last served comes first.
    witnesses: OnceLock<Mutex<Vec<Arc<Signal>>>>,
}

/// A witness as the tracks in which it differs from another.
#[derive(Default)]
pub struct Patch {
    old: Arc<Signal>,
    changed: Signal,
}

/// A witness, or the sorted places of formulas in the base that rule the goals out.
pub type Beside = Result<Patch, Vec<usize>>;

/// What is asked beside a base.
#[derive(Clone, Copy)]
pub struct Query<'a> {
    pub goals: &'a [Formula],
    /// The sorted places of formulas that need not hold.
    pub without: &'a [usize],
    /// Whether what is changed should be fit to show.
    pub is_shown: bool,
}

impl Base {
    pub fn new(formulas: Vec<Formula>) -> Self {
        Self { formulas, ..Self::default() }
    }

    fn readers(&self, var: &Var) -> &[usize] {
        let index = || {
            let mut readers: FxHashMap<_, Vec<_>> = FxHashMap::default();
            for (place, formula) in self.formulas.iter().enumerate() {
                formula
                    .vars()
                    .iter()
                    .for_each(|v| readers.entry(v.clone()).or_default().push(place));
            }
            readers
        };
        self.readers.get_or_init(index).get(var).map_or(&[], Vec::as_slice)
    }

    fn promote(&self, witness: Arc<Signal>) {
        let witnesses = self.witnesses.get_or_init(Mutex::default);
        let mut witnesses = witnesses.lock().unwrap_or_else(PoisonError::into_inner);
        witnesses.retain(|other| !Arc::ptr_eq(other, &witness));
        witnesses.insert(0, witness);
        witnesses.truncate(MOST_WITNESSES);
    }
}

impl Patch {
    pub fn signal(self) -> Signal {
        let mut whole = Arc::unwrap_or_clone(self.old);
        whole.overlay(&self.changed);
        whole
    }

    /// The tracks that these formulas read.
    fn read_by<'a>(&self, formulas: impl Iterator<Item = &'a Formula>) -> Signal {
        let mut read = Signal::default();
        formulas
            .flat_map(Formula::vars)
            .for_each(|var| read.insert(var.clone(), self.old.track(var)));
        read.overlay(&self.changed);
        read
    }
}

impl Solver {
    pub fn beside(&self, base: &Base, query: Query, budget: &Budget) -> Result<Beside, Undecided> {
        let is_long = base.formulas.len() >= LONG;
        if is_long && base.witnesses.get().is_none() {
            match self.quickest(&base.formulas, budget)? {
                Verdict::Sat(signal) => base.promote(Arc::new(signal)),
                Verdict::Unsat(_) => drop(base.witnesses.set(Mutex::default())),
            }
        }
        let known = base
            .witnesses
            .get()
            .map(|all| all.lock().unwrap_or_else(PoisonError::into_inner).clone());
        for (rank, witness) in known.into_iter().flatten().enumerate() {
            if let Some(found) = self.nearby(base, &witness, query, budget)? {
                if rank > 0 {
                    base.promote(witness);
                }
                return Ok(found);
            }
        }
        let places =
            (0..base.formulas.len()).filter(|place| query.without.binary_search(place).is_err());
        let places = Vec::from_iter(places);
        let formulas = [&select(&base.formulas, &places), query.goals].concat();
        let last = (!is_long).then(|| self.memory().goals.get(query.goals)).flatten();
        let old = match last.filter(|last| last.satisfies(&formulas)) {
            Some(last) => last.signal.clone(),
            None => match self.quickest(&formulas, budget)? {
                Verdict::Sat(signal) => Arc::new(signal),
                Verdict::Unsat(core) => return Ok(Err(among(&places, &core))),
            },
        };
        if !is_long {
            let hint = Hint::new(old.clone(), &formulas);
            self.memory().goals.insert(query.goals.to_vec(), hint.into());
        } else {
            let left_out = select(&base.formulas, query.without);
            let restored = self.nearby(
                base,
                &old,
                Query { goals: &left_out, is_shown: false, ..query },
                budget,
            );
            if let Ok(Some(Ok(patch))) = restored {
                base.promote(Arc::new(patch.signal()));
            }
        }
        Ok(Ok(Patch { old, changed: Signal::default() }))
    }

    /// None if the witness cannot be made to fit with a small change that leaves the hubs alone.
    fn nearby(
        &self,
        base: &Base,
        old: &Arc<Signal>,
        Query { goals, without, is_shown }: Query,
        budget: &Budget,
    ) -> Result<Option<Beside>, Undecided> {
        let mut patch = Patch { old: old.clone(), changed: Signal::default() };
        let read = patch.read_by(goals.iter());
        if !is_shown && goals.iter().all(|goal| Evaluator::new(&read).holds(goal)) {
            return Ok(Some(Ok(patch)));
        }
        let is_hub = |var: &Var| base.readers(var).len() > MOST_READERS;
        let readers = |var: &Var| {
            base.readers(var)
                .iter()
                .copied()
                .filter(|reader| without.binary_search(reader).is_err())
        };
        // The formulas that are solved, and not merely evaluated.
        let mut active = BTreeSet::new();
        let mut freed = Vec::from_iter(goals.iter().flat_map(Formula::vars).cloned());
        while active.len() < LONG {
            active.extend(freed.iter().filter(|var| !is_hub(var)).flat_map(&readers));
            let members = Vec::from_iter(active.iter().copied());
            let mut formulas = [&select(&base.formulas, &members), goals].concat();
            let (count, horizon) = (formulas.len(), formulas.iter().map(Formula::horizon).max());
            let vars = BTreeSet::from_iter(formulas.iter().flat_map(Formula::vars).cloned());
            let (mut pinned, mut free) = (Vec::new(), Vec::new());
            for var in vars {
                let is_shared = readers(&var).any(|reader| !active.contains(&reader));
                match is_shared.then(|| pin(&var, &old.track(&var), horizon.unwrap_or(0))).flatten()
                {
                    Some(pin) => {
                        formulas.push(pin);
                        pinned.push(var);
                    }
                    None => free.push(var),
                }
            }
            let verdict = match is_shown {
                true => example(&formulas, &self.options, budget),
                false => engine::solve(&formulas, &self.options, Pace::Quick, budget),
            };
            match verdict {
                Err(_) => return budget.check().map(|()| None),
                Ok(Verdict::Unsat(core)) => {
                    let pins = core.iter().filter_map(|place| place.checked_sub(count));
                    freed = pins.map(|pin| pinned[pin].clone()).collect();
                    if freed.is_empty() {
                        return Ok(Some(Err(among(&members, &core))));
                    } else if freed.iter().all(is_hub) {
                        break;
                    }
                }
                Ok(Verdict::Sat(part)) => {
                    patch.changed = part.restricted(|_| false);
                    free.iter().for_each(|var| patch.changed.insert(var.clone(), part.track(var)));
                    let suspects = BTreeSet::from_iter(free.iter().flat_map(&readers));
                    let checked = || suspects.iter().map(|&suspect| &base.formulas[suspect]);
                    let read = patch.read_by(checked().chain(goals));
                    let mut evaluator = Evaluator::new(&read);
                    if checked().chain(goals).all(|formula| evaluator.holds(formula)) {
                        return Ok(Some(Ok(patch)));
                    }
                    let known = active.len();
                    active
                        .extend(suspects.iter().filter(|&&s| !evaluator.holds(&base.formulas[s])));
                    if active.len() == known {
                        break;
                    }
                }
            }
        }
        Ok(None)
    }
}

/// The places that the first of some formulas came from, for those of them that are in a core.
fn among(places: &[usize], core: &[usize]) -> Vec<usize> {
    core.iter().flat_map(|&index| places.get(index)).copied().collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::Sort;
    use crate::solver::Answer;
    use crate::solver::testing::{Generator, seeds};

    #[test]
    fn the_last_witness_of_a_goal_serves_only_while_it_fits() {
        let (solver, budget) = (Solver::default(), Budget::unlimited());
        let [p, q] = ["p", "q"].map(|name| Formula::bool(Var::signal(name, Sort::Bool)));
        let goals = [Formula::any([p.clone(), q.clone()])];
        let ask = |formulas: &[Formula]| {
            let query = Query { goals: &goals, without: &[], is_shown: false };
            solver.beside(&Base::new(formulas.to_vec()), query, &budget).unwrap().map(|it| it.old)
        };
        let (no_p, no_q) = (!p.clone(), !q.clone());
        let first = ask(std::slice::from_ref(&no_p)).unwrap();
        assert!(Arc::ptr_eq(&first, &ask(&[no_p.clone(), q]).unwrap()));
        assert!(Evaluator::new(&ask(std::slice::from_ref(&no_q)).unwrap()).holds(&p));
        assert_eq!(ask(&[no_p, no_q]).err(), Some(vec![0, 1]));
    }

    #[test]
    fn a_question_beside_a_long_list_gets_the_answer_of_the_whole() {
        let (solver, budget, mut refuted) = (Solver::default(), Budget::unlimited(), 0);
        for seed in seeds(3) {
            let mut generator = Generator {
                short: 2,
                long: 4,
                numbers: false,
                extended: false,
                ..Generator::new(seed)
            };
            // A chain in which each formula shares signals with its neighbours, and some with a hub.
            let mut near = |place: usize| {
                generator.requirement(2).map_vars(|var| match var.name.as_str() {
                    "p" => Var::signal(&format!("s{place}"), Sort::Bool),
                    "q" => Var::signal(&format!("s{}", place + 1), Sort::Bool),
                    _ => Var::signal("hub", Sort::Bool),
                })
            };
            let mut formulas = Vec::new();
            while formulas.len() < LONG {
                formulas.push(near(formulas.len()));
                if !matches!(solver.decide(&formulas, &budget), Answer::Sat(_)) {
                    formulas.pop();
                }
            }
            let base = Base::new(formulas.clone());
            for place in (0..LONG).step_by(7) {
                let (goals, without) =
                    ([near(place)], Vec::from_iter((place % 2 == 0).then_some(place)));
                let query = Query { goals: &goals, without: &without, is_shown: place % 3 == 0 };
                match solver.beside(&base, query, &budget).unwrap() {
                    Ok(patch) => {
                        let signal = patch.signal();
                        let kept = formulas.iter().zip(0..).filter(|(_, i)| !without.contains(i));
                        let mut all = kept.map(|(formula, _)| formula).chain(&goals);
                        assert!(
                            all.all(|formula| Evaluator::new(&signal).holds(formula)),
                            "{seed}"
                        );
                    }
                    Err(core) => {
                        let few = [&select(&formulas, &core), &goals[..]].concat();
                        assert!(matches!(
                            Solver::default().decide(&few, &budget),
                            Answer::Unsat(_)
                        ));
                        assert!(core.iter().all(|place| !without.contains(place)), "{seed}");
                        refuted += 1;
                    }
                }
            }
        }
        assert!(refuted > 0);
    }
}
