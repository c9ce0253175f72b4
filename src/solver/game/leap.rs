//! Widens a loss by the states from which the environment need only wait to reach it.
//!
//! If a loss is an earlier one with its limits moved a little, they may move on like that with each
//! step further back. That is proved by induction: from the states for a wait of n steps, whatever
//! the controller does leads into those for n - 1, or into an earlier loss.

use super::loss::Loss;
use super::responder::{Cause, Responder};
use super::rules::Rules;
use crate::solver::kernel::{Bound, Kind, Lit, Q, Query};
use crate::solver::prove::{Cube, Relation};

const EFFORT: u64 = 2_000_000;
const MOST_MODELS: usize = 2;
/// After so many steps in one direction, a wait is guessed even if no step of it can be repeated.
const LONGEST_CREEP: u32 = 2;

/// A bound, and by how much its limit is higher one step earlier.
type Moving = (Bound, Q);

/// How a loss compares with those that it leads to.
pub enum Leap {
    /// It is none of them moved.
    Unlike,
    /// It is one of them moved, but no wait was found. So many were before it too.
    Creeps(u32),
    /// If it was proved, the cube has the states that are surely in the family.
    Waits(Box<Loss>, Option<Cube>),
}

/// `targets` are the losses that the cause leads to. Adds to the `work` that has been done.
pub fn leap(responder: &Responder, cause: &Cause, targets: &[&Loss], work: &mut u64) -> Leap {
    let (rules, latches) = (&responder.arena.rules, &cause.situation.cube.latches);
    let is_alike = |target: &&&Loss| {
        target.cube.latches.iter().all(|(latch, value)| latches.get(latch) != Some(&!value))
    };
    let models = targets.iter().rev().filter(is_alike).map(|t| (t.creep, drifts(rules, cause, t)));
    let models = models.filter(|(_, model)| model.iter().any(|(_, drift)| drift.is_positive()));
    let models = Vec::from_iter(models.take(MOST_MODELS));
    let Some(creep) = models.iter().map(|model| model.0).max() else { return Leap::Unlike };
    let (mut induction, mut best) =
        (Induction::new(responder, cause, targets), Leap::Creeps(creep + 1));
    for (creep, model) in models {
        match (&best, induction.attempt(cause, model, creep >= LONGEST_CREEP)) {
            (Leap::Creeps(_), Some(leap))
            | (Leap::Waits(_, None), Some(leap @ Leap::Waits(_, Some(_)))) => best = leap,
            _ => {}
        }
        if matches!(best, Leap::Waits(_, Some(_))) {
            break;
        }
    }
    *work += induction.relation.kernel.work();
    best
}

/// The guess that each limit moves as it did from the target's.
fn drifts(rules: &Rules, cause: &Cause, target: &Loss) -> Vec<Moving> {
    let (aims, machine) = (&cause.situation.aims, &rules.machine);
    let earlier = [target.cube.bounds.clone(), target.inputs(rules, &Q::ZERO).collect()].concat();
    let tightest = |bounds: &[Bound], like: &Bound| {
        bounds.iter().filter(|bound| bound.sum == like.sum).map(|bound| bound.limit.clone()).min()
    };
    let drift = |bound: &Bound| {
        let drift = &bound.limit - &tightest(&earlier, bound)?;
        let fastest = bound.sum.iter().fold(Q::ZERO, |sum, (_, factor)| &sum + &factor.abs());
        let inputs = Vec::from_iter(bound.numbers().filter(|&number| !rules.is_state(number)));
        // Otherwise it is not plain that whole values for the inputs are left.
        let is_plain = inputs.len() < 2 || inputs.iter().all(|&n| machine.kind(n) == Kind::Real);
        let is_likely = !is_on_timers(rules, bound) || drift.abs() <= fastest;
        (is_plain && is_likely && tightest(aims, bound)? == bound.limit).then_some(drift)
    };
    let guards = cause.situation.guards.iter().map(|bound| (bound.clone(), Q::ZERO));
    guards.chain(aims.iter().map(|b| (b.clone(), drift(b).unwrap_or(Q::ZERO)))).collect()
}

fn is_on_timers(rules: &Rules, bound: &Bound) -> bool {
    bound.numbers().all(|number| number >= rules.machine.numbers.len())
}

/// A step of a wait that enters no earlier loss.
struct Induction<'a> {
    rules: &'a Rules,
    relation: Relation,
    is_excused: Lit,
    /// For each timer.
    counts: Vec<Lit>,
}

impl<'a> Induction<'a> {
    fn new(
        Responder { arena, excuses, .. }: &'a Responder,
        cause: &Cause,
        targets: &[&Loss],
    ) -> Self {
        let (rules, mut relation) = (&arena.rules, Relation::new(arena.rules.machine.clone()));

        let enters = |relation: &mut Relation, cube: &Cube| {
            let facts = relation.facts(cube.clone());
            let next = Vec::from_iter(facts.into_iter().map(|fact| relation.sides(fact).next));
            relation.kernel.all(&next)
        };
        let mut fair = Vec::from_iter(arena.assumed.iter().map(|&rule| relation.literal(rule)));
        fair.extend(excuses.cubes.iter().map(|cube| !enters(&mut relation, cube)));
        let is_excused = !relation.kernel.all(&fair);
        let mut owed = Vec::from_iter(targets.iter().map(|t| !enters(&mut relation, &t.cube)));
        owed.extend(cause.uses.iter().map(|&used| relation.literal(rules.requirements[used])));
        owed.into_iter().for_each(|owed| relation.kernel.add(&[is_excused, owed]));
        let others = (0..fair.len()).filter(|part| !cause.bearing.contains(part));
        others.for_each(|part| relation.kernel.add(&[fair[part]]));
        cause.situation.bits.iter().for_each(|&bit| relation.require(bit));
        let counts = rules.machine.timers.iter().map(|t| relation.literal(t.counts)).collect();
        Self { rules, relation, is_excused, counts }
    }

    fn attempt(&mut self, cause: &Cause, mut model: Vec<Moving>, is_bold: bool) -> Option<Leap> {
        let (rules, numbers) = (self.rules, self.rules.machine.numbers.len());
        loop {
            let bounds =
                Vec::from_iter(model.iter().map(|(b, drift)| b.plus(rules.wait(), -drift)));
            let family = Cube {
                latches: cause.situation.cube.latches.clone(),
                bounds: rules.eliminated(bounds.clone(), |number| !rules.is_state(number))?,
            };
            let (is_proved, mut is_changed) = (!self.escapes(&family, &bounds)?, false);
            // A timer that can count meanwhile must start lower.
            for (bound, drift) in
                model.iter_mut().filter(|m| !is_proved && is_on_timers(rules, &m.0))
            {
                let counts =
                    |timer: usize| self.relation.kernel.holds(self.counts[timer - numbers]);
                let needed = -&bound.total(|timer| i64::from(counts(timer)).into());
                if needed < *drift && !drift.is_positive() {
                    (*drift, is_changed) = (needed, true);
                }
            }
            if !is_changed {
                (is_proved || is_bold || self.can_wait(&family, &bounds)?).then_some(())?;
                let cube = union(rules, &family, false)?;
                let proved = is_proved.then(|| union(rules, &family, true)).flatten();
                return Some(Leap::Waits(
                    Loss { cube, family, bounds, ..cause.loss() }.into(),
                    proved,
                ));
            }
        }
    }

    /// Whether a step with such inputs can be excused, or fail to shorten the wait.
    fn escapes(&mut self, family: &Cube, inputs: &[Bound]) -> Option<bool> {
        let (assumed, escapes) = self.step(family, inputs);
        let (one_of, preferred) = (Some(&escapes[..]), &self.counts);
        self.relation.kernel.solve(Query { assumed: &assumed, one_of, preferred, effort: EFFORT })
    }

    fn can_wait(&mut self, family: &Cube, inputs: &[Bound]) -> Option<bool> {
        let (mut assumed, escapes) = self.step(family, inputs);
        assumed.extend(escapes.into_iter().map(|escape| !escape));
        self.relation.kernel.solve(Query { assumed: &assumed, effort: EFFORT, ..Query::default() })
    }

    /// What holds at a step of the wait, and each way in which the next may not follow.
    fn step(&mut self, family: &Cube, inputs: &[Bound]) -> (Vec<Lit>, Vec<Lit>) {
        let (relation, wait) = (&mut self.relation, self.rules.wait());
        let (mut assumed, mut escapes) = (Vec::new(), vec![self.is_excused]);
        for fact in relation.facts(Cube { latches: family.latches.clone(), bounds: Vec::new() }) {
            assumed.push(relation.sides(fact).now);
            escapes.push(!relation.sides(fact).next);
        }
        for bound in &family.bounds {
            let rate = bound.factor(wait).cloned().unwrap_or(Q::ZERO);
            let next = relation.primed(&bound.with_value(wait, &(-1).into())).plus(wait, rate);
            escapes.push(!relation.kernel.bound(&next));
        }
        let is_waiting = Bound::at_least(wait, &Q::ONE);
        let bounds = family.bounds.iter().chain(inputs).chain([&is_waiting]);
        assumed.extend(bounds.map(|bound| relation.kernel.bound(bound)));
        (assumed, escapes)
    }
}

/// The states that are in the family for some wait, which must be whole if it `is_careful`.
fn union(rules: &Rules, family: &Cube, is_careful: bool) -> Option<Cube> {
    let rate = |bound: &Bound| bound.factor(rules.wait()).cloned().unwrap_or(Q::ZERO);
    let is_rough = |bound: &Bound| {
        let is_real = |number| rules.machine.kind(number) == Kind::Real;
        !rate(bound).is_zero() && (rate(bound).abs() != Q::ONE || bound.numbers().any(is_real))
    };
    // Between two fractions there is a whole number for sure only if they are a step apart.
    let needs_margin =
        is_careful && family.bounds.iter().any(|b| is_rough(b) && rate(b).is_positive());
    let bounds = family.bounds.iter().map(|bound| {
        match needs_margin && is_rough(bound) && !rate(bound).is_positive() {
            true => Bound { limit: &bound.limit + &rate(bound), ..bound.clone() },
            false => bound.clone(),
        }
    });
    let bounds = bounds.chain([Bound::at_least(rules.wait(), &Q::ZERO)]).collect();
    let bounds = rules.eliminated(bounds, |number| number == rules.wait())?;
    Some(Cube { latches: family.latches.clone(), bounds })
}
