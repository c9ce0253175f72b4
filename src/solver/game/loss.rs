//! States from which the environment wins, or seems to, and the inputs that it plays there.

use super::rules::Rules;
use crate::solver::circuit::Wire;
use crate::solver::kernel::{Bound, Q};
use crate::solver::machine::State;
use crate::solver::prove::Cube;

/// The environment may have to wait for some steps. Their number is the variable `Rules::wait`.
#[derive(Clone)]
pub struct Loss {
    pub cube: Cube,
    /// The states for each length of the wait.
    pub family: Cube,
    pub bits: Vec<Wire>,
    pub bounds: Vec<Bound>,
    /// Each step either breaks one of these requirements, enters one of these earlier losses, or
    /// shortens the wait.
    pub uses: Vec<usize>,
    pub leads_to: Vec<usize>,
    /// For how many steps back its limits have moved, with no wait found that explains it.
    pub creep: u32,
}

impl Loss {
    pub fn waits(&self, rules: &Rules) -> bool {
        self.family.bounds.iter().any(|bound| bound.factor(rules.wait()).is_some())
    }

    pub fn may_end_a_wait(&self, rules: &Rules) -> bool {
        !self.waits(rules) && !self.cube.bounds.is_empty()
    }

    /// The shortest wait that the state allows.
    pub fn wait(&self, rules: &Rules, state: &State) -> Q {
        let least = self.least_waits(rules).map(|(bound, rate)| {
            let now = bound.with_value(rules.wait(), &Q::ZERO);
            let steps = &(&now.total(|n| state.value(&rules.machine, n)) - &now.limit) / &rate;
            if bound.is_strict { &steps.floor() + &Q::ONE } else { steps.ceil() }
        });
        least.fold(Q::ZERO, Q::max)
    }

    fn least_waits(&self, rules: &Rules) -> impl Iterator<Item = (&Bound, Q)> {
        let wait = rules.wait();
        let rates = self.family.bounds.iter().filter_map(move |b| Some((b, -b.factor(wait)?)));
        rates.filter(|(_, rate)| rate.is_positive())
    }

    /// The family can have states at the edge of the cube that no bound on the state alone tells.
    pub fn contains(&self, rules: &Rules, state: &State) -> bool {
        self.cube.contains(&rules.machine, state)
            || self.waits(rules) && {
                self.member(rules, &self.wait(rules, state)).contains(&rules.machine, state)
            }
    }

    fn member(&self, rules: &Rules, wait: &Q) -> Cube {
        let bounds = self.family.bounds.iter().map(|bound| bound.with_value(rules.wait(), wait));
        Cube { latches: self.family.latches.clone(), bounds: bounds.collect() }
    }

    /// Its states with a shorter wait than this.
    pub fn nearer(&self, rules: &Rules, wait: &Q) -> Vec<Cube> {
        if wait.is_zero() {
            return Vec::new();
        }
        let (wait, mut cube) = (wait - &Q::ONE, self.cube.clone());
        cube.bounds.extend(self.least_waits(rules).map(|(b, _)| b.with_value(rules.wait(), &wait)));
        vec![cube, self.member(rules, &wait)]
    }

    /// What it asks of the numbers among the inputs.
    pub fn inputs(&self, rules: &Rules, wait: &Q) -> impl Iterator<Item = Bound> {
        let bounds = self.bounds.iter().map(|bound| bound.with_value(rules.wait(), wait));
        bounds.filter(|bound| !bound.numbers().all(|number| rules.is_state(number)))
    }
}
