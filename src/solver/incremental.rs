//! Answers a question from what is remembered, and solves only what has changed.

use std::sync::Arc;
use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};

use super::groups::{select, split};
use super::race::Pace;
use super::search::Verdict;
use super::{Budget, Engine, Solver, Undecided, engine};
use crate::logic::{Formula, Var};
use crate::signal::{Evaluator, Signal};

/// A group of up to this many formulas is solved whole if no recent witness satisfies it.
const SMALL_GROUP: usize = 48;
/// What each of several hard groups gets at first, so that none hides another's conflict.
const FIRST_SLICE: Duration = Duration::from_millis(100);

type Solve<'a> = &'a dyn Fn(&[Formula], Pace, &Budget) -> Result<Verdict, Undecided>;

impl Solver {
    pub(super) fn quickest(
        &self,
        formulas: &[Formula],
        budget: &Budget,
    ) -> Result<Verdict, Undecided> {
        self.by_group(formulas, budget, &|group, pace, budget| self.repair(group, pace, budget))
    }

    /// A witness of formulas that are known to have one.
    pub(super) fn reproducible(
        &self,
        formulas: &[Formula],
        budget: &Budget,
    ) -> Result<Verdict, Undecided> {
        let mut whole = Signal::default();
        for members in split(formulas, &Vec::from_iter(0..formulas.len())) {
            let group = select(formulas, &members);
            let known = self.memory().examples.get(&group);
            let signal = match known {
                Some(signal) => signal,
                None => match engine::solve(&group, &self.options, Pace::Reproducible, budget)? {
                    Verdict::Sat(signal) => Arc::new(signal),
                    Verdict::Unsat(core) => return Ok(Verdict::Unsat(select(&members, &core))),
                },
            };
            whole.overlay(&signal);
            self.memory().examples.insert(group, signal);
        }
        Ok(Verdict::Sat(whole))
    }

    /// Solves each group that shares no signal with the others and is not remembered.
    fn by_group(
        &self,
        formulas: &[Formula],
        budget: &Budget,
        solve: Solve,
    ) -> Result<Verdict, Undecided> {
        if let Some(core) = self.memory().core_within(formulas) {
            return Ok(Verdict::Unsat(core));
        }
        let mut open = split(formulas, &Vec::from_iter(0..formulas.len()));
        let (mut whole, mut failure) = (Signal::default(), None);
        let mut slice = None;
        while !open.is_empty() {
            let is_last = open.len() == 1;
            for members in std::mem::take(&mut open) {
                let group = select(formulas, &members);
                if let Some(signal) = self.memory().witnesses.get(&group) {
                    whole.overlay(&signal);
                    continue;
                }
                let result = match slice {
                    _ if is_last => solve(&group, Pace::Race, budget),
                    None => solve(&group, Pace::Quick, &budget.clone().with_time(FIRST_SLICE)),
                    Some(time) => solve(&group, Pace::Race, &budget.clone().with_time(time)),
                };
                match result {
                    Ok(Verdict::Sat(signal)) => {
                        whole.overlay(&signal);
                        self.memory().add_witness(&group, &Arc::new(signal));
                    }
                    Ok(Verdict::Unsat(core)) => {
                        self.memory().add_core(select(&group, &core));
                        return Ok(Verdict::Unsat(select(&members, &core)));
                    }
                    Err(why) => {
                        budget.check()?;
                        if why == Undecided::OutOfTime {
                            open.push(members)
                        } else {
                            failure = Some(why)
                        }
                    }
                }
            }
            slice = Some(slice.map_or(FIRST_SLICE, |time| time * 4));
        }
        failure.map_or(Ok(Verdict::Sat(whole)), Err)
    }

    /// Starts from a recent witness, solves the formulas that it fails, and then those that the
    /// solution breaks. The cost follows the change, and a conflict is found in a small set.
    fn repair(&self, group: &[Formula], pace: Pace, budget: &Budget) -> Result<Verdict, Undecided> {
        let afresh = |formulas: &[Formula], pace, budget: &Budget| {
            engine::solve(formulas, &self.options, pace, budget)
        };
        // An engine that was asked for by name is not to be helped to its first answer.
        let hint = self.memory().hint(group);
        let Some(hint) = hint.or_else(|| (self.options.engine == Engine::Auto).then(Arc::default))
        else {
            return afresh(group, pace, budget);
        };
        let users = users(group);
        let mut signal = Signal::default();
        users.keys().for_each(|&var| signal.insert(var.clone(), hint.signal.track(var)));
        let mut suspects: Vec<_> =
            (0..group.len()).filter(|&i| !hint.satisfied.contains(&group[i])).collect();
        let mut active = Active { order: Vec::new(), members: FxHashSet::default(), expanded: 0 };
        for round in 0.. {
            let mut evaluator = Evaluator::new(&signal);
            let mut broken = Vec::new();
            for suspect in suspects {
                budget.check()?;
                broken.extend((!evaluator.holds(&group[suspect])).then_some(suspect));
            }
            if broken.is_empty() {
                break;
            }
            active.extend(broken);
            // Growing ever faster bounds the rounds where each fix breaks a neighbour.
            active.grow_to(1 << round, group, &users);
            if group.len() <= SMALL_GROUP || 2 * active.order.len() > group.len() {
                return afresh(group, pace, budget);
            }
            let mut members = active.order.clone();
            members.sort_unstable();
            let part = match self.by_group(&select(group, &members), budget, &afresh)? {
                Verdict::Sat(part) => part,
                Verdict::Unsat(core) => return Ok(Verdict::Unsat(select(&members, &core))),
            };
            let vars = members.iter().flat_map(|&member| group[member].vars());
            suspects = Vec::new();
            for var in vars {
                if part.track(var) != signal.track(var) {
                    signal.insert(var.clone(), part.track(var));
                    suspects
                        .extend(users[var].iter().filter(|user| !active.members.contains(user)));
                }
            }
            suspects.sort_unstable();
            suspects.dedup();
        }
        Ok(Verdict::Sat(signal))
    }
}

fn users(group: &[Formula]) -> FxHashMap<&Var, Vec<usize>> {
    let mut users: FxHashMap<_, Vec<_>> = FxHashMap::default();
    for (index, formula) in group.iter().enumerate() {
        formula.vars().iter().for_each(|var| users.entry(var).or_default().push(index));
    }
    users
}

/// The formulas that are solved, and not merely evaluated.
struct Active {
    order: Vec<usize>,
    members: FxHashSet<usize>,
    /// The neighbours of this many are members too.
    expanded: usize,
}

impl Active {
    fn extend(&mut self, formulas: impl IntoIterator<Item = usize>) {
        self.order.extend(formulas.into_iter().filter(|&formula| self.members.insert(formula)));
    }

    fn grow_to(&mut self, size: usize, group: &[Formula], users: &FxHashMap<&Var, Vec<usize>>) {
        while self.order.len() < size && self.expanded < self.order.len() {
            let vars = group[self.order[self.expanded]].vars();
            self.extend(vars.iter().flat_map(|var| &users[var]).copied());
            self.expanded += 1;
        }
    }
}
