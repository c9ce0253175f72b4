//! Widens a set of lost states by all those from which the environment need only wait to reach it.
//!
//! The guess is a family of cubes, one for each number n of steps. It is proved by induction: from
//! the cube for n, with the same inputs, whatever the controller does leads into the one for n - 1.

use std::sync::Arc;

use super::arena::Situation;
use super::excuses::Excuses;
use super::rules::Rules;
use crate::solver::circuit::Wire;
use crate::solver::kernel::{Bound, Kind, Lit, Q, Query};
use crate::solver::prove::{Cube, Fact, Relation, project};

const EFFORT: u64 = 2_000_000;
const MOST_GUARDS: usize = 12;

/// States from which the environment wins with these inputs.
#[derive(Clone)]
pub struct Loss {
    pub situation: Situation,
    /// The requirements that this rests on.
    pub uses: Vec<usize>,
}

pub struct Leaper {
    rules: Arc<Rules>,
    relation: Relation,
    /// For each requirement.
    switches: Vec<Lit>,
    is_excused: Lit,
    /// For each part of the excuses, that it does not apply.
    fair: Vec<Lit>,
    steps: usize,
}

/// A cube whose limits move by so much with each step back, and facts that hold all the while.
struct Family {
    moving: Vec<(Bound, Q)>,
    fixed: Vec<Fact>,
}

impl Leaper {
    pub fn new(rules: Arc<Rules>, assumed: &[Wire], excuses: &Excuses) -> Self {
        let mut relation = Relation::new(rules.machine.clone());
        let steps = relation.kernel.number(Kind::Counter);
        let mut fair = Vec::from_iter(assumed.iter().map(|&rule| relation.literal(rule)));
        for cube in &excuses.cubes {
            let facts = relation.facts(cube.clone());
            let entered = Vec::from_iter(facts.into_iter().map(|fact| relation.sides(fact).next));
            fair.push(!relation.kernel.all(&entered));
        }
        let is_excused = !relation.kernel.all(&fair);
        let switches = rules.requirements.iter().map(|&rule| {
            let (switch, rule) = (relation.kernel.variable(), relation.literal(rule));
            relation.kernel.add(&[!switch, is_excused, rule]);
            switch
        });
        let switches = switches.collect();
        Self { rules, relation, switches, is_excused, fair, steps }
    }

    pub fn work(&self) -> u64 {
        self.relation.kernel.work()
    }

    /// No play reaches these states.
    pub fn exclude(&mut self, cube: Cube) {
        let facts = self.relation.facts(cube);
        let outside = Vec::from_iter(facts.into_iter().map(|fact| !self.relation.sides(fact).now));
        self.relation.kernel.add(&outside);
    }

    pub fn add(&mut self, loss: &Loss) {
        let facts = self.relation.facts(loss.situation.cube.clone());
        let sides = Vec::from_iter(facts.into_iter().map(|fact| self.relation.sides(fact)));
        let off = Vec::from_iter(loss.uses.iter().map(|&used| !self.switches[used]));
        self.relation
            .kernel
            .add(&Vec::from_iter(sides.iter().map(|side| !side.now).chain(off.clone())));
        let clause = sides.iter().map(|side| !side.next).chain(off).chain([self.is_excused]);
        self.relation.kernel.add(&Vec::from_iter(clause));
    }

    /// Adds a loss, and gives a wider one if it can. `example` is a state of it, in full, and `bearing`
    /// has the parts of the excuses that its inputs bear on.
    pub fn add_and_widen(
        &mut self,
        loss: &Loss,
        bearing: &[usize],
        example: Cube,
        earlier: &[Loss],
    ) -> Option<Loss> {
        let Situation { cube, bits, bounds } = &loss.situation;
        let mut given = Vec::from_iter(
            loss.uses.iter().map(|&used| self.switches[used]).chain(self.switches.clone()),
        );
        given.extend(bits.iter().map(|&bit| self.relation.literal(bit)));
        given.extend(bounds.iter().map(|bound| self.relation.kernel.bound(bound)));
        given.extend(
            (0..self.fair.len()).filter(|part| !bearing.contains(part)).map(|part| self.fair[part]),
        );
        let counting = self.counting(cube, &given);
        self.add(loss);
        let counting = counting?;
        let moving =
            cube.bounds.iter().map(|bound| (bound.clone(), self.drift(bound, &counting, earlier)));
        let machine = &self.rules.machine;
        let needed =
            project(bounds.clone(), |n| self.rules.is_state(n), |n| machine.kind(n) != Kind::Real)?;
        let moving = moving.collect();
        let fixed = self.relation.facts(Cube { latches: cube.latches.clone(), bounds: needed });
        let (mut family, candidates) = (Family { moving, fixed }, self.relation.facts(example));
        if family.moving.iter().all(|(_, drift)| !drift.is_positive()) {
            return None;
        }
        for _ in 0..MOST_GUARDS {
            if self.is_proved(&family, &given, &[])? {
                let core = self.relation.kernel.core();
                let uses = (0..self.switches.len())
                    .filter(|r| loss.uses.contains(r) || core.contains(&self.switches[*r]));
                let uses = uses.collect();
                return Some(Loss {
                    situation: Situation { cube: self.union(family)?, ..loss.situation.clone() },
                    uses,
                });
            }
            for guard in self.guards(&family, &given, &candidates)? {
                match self
                    .relation
                    .bound(guard)
                    .map(|bound| (bound.clone(), self.drift(bound, &counting, &[])))
                {
                    Some((bound, drift)) if drift < Q::ZERO => family.moving.push((bound, drift)),
                    _ => family.fixed.push(guard),
                }
            }
        }
        None
    }

    /// For each timer, whether it counts in some step into the cube that changes none of its latches.
    fn counting(&mut self, cube: &Cube, given: &[Lit]) -> Option<Vec<bool>> {
        let (relation, machine) = (&mut self.relation, &self.rules.machine);
        let mut assumed = [given, &[!self.is_excused]].concat();
        for fact in relation.facts(Some(cube.clone()).filter(|cube| !cube.bounds.is_empty())?) {
            let sides = relation.sides(fact);
            assumed.extend(
                [sides.next].into_iter().chain(relation.bound(fact).is_none().then_some(sides.now)),
            );
        }
        let counts =
            Vec::from_iter(machine.timers.iter().map(|timer| relation.literal(timer.counts)));
        let own = cube
            .bounds
            .iter()
            .flat_map(Bound::numbers)
            .filter_map(|n| n.checked_sub(machine.numbers.len()));
        let preferred = Vec::from_iter(own.map(|timer| counts[timer]).chain(counts.clone()));
        let query =
            Query { assumed: &assumed, one_of: None, preferred: &preferred, effort: EFFORT };
        relation
            .kernel
            .solve(query)?
            .then(|| counts.iter().map(|&counts| relation.kernel.holds(counts)).collect())
    }

    /// By how much a bound's limit is higher one step earlier. For remembered numbers, the guess is
    /// that it moves as it did from the nearest earlier loss.
    fn drift(&self, bound: &Bound, counting: &[bool], earlier: &[Loss]) -> Q {
        let numbers = self.rules.machine.numbers.len();
        if bound.numbers().all(|number| number >= numbers) {
            return -&bound.total(|timer| i64::from(counting[timer - numbers]).into());
        }
        let alike = earlier
            .iter()
            .flat_map(|loss| &loss.situation.cube.bounds)
            .filter(|other| other.sum == bound.sum);
        alike.map(|other| &bound.limit - &other.limit).min_by_key(Q::abs).unwrap_or(Q::ZERO)
    }

    fn is_proved(&mut self, family: &Family, given: &[Lit], guards: &[Fact]) -> Option<bool> {
        let (relation, mut assumed, mut escapes) =
            (&mut self.relation, given.to_vec(), vec![self.is_excused]);
        assumed.push(relation.kernel.bound(&Bound::at_least(self.steps, &Q::ONE)));
        for (bound, drift) in &family.moving {
            let next = relation.primed(bound);
            let next = Bound { limit: &next.limit - drift, ..next };
            assumed.push(relation.kernel.bound(&bound.plus(self.steps, -drift)));
            escapes.push(!relation.kernel.bound(&next.plus(self.steps, -drift)));
        }
        assumed.extend(family.fixed.iter().chain(guards).map(|&fact| relation.sides(fact).now));
        escapes.extend(family.fixed.iter().map(|&fact| !relation.sides(fact).next));
        let query =
            Query { assumed: &assumed, one_of: Some(&escapes), preferred: &[], effort: EFFORT };
        relation.kernel.solve(query).map(|escapes| !escapes)
    }

    /// The fewest of the candidates under which no step escapes the family, if any will do.
    fn guards(&mut self, family: &Family, given: &[Lit], candidates: &[Fact]) -> Option<Vec<Fact>> {
        let used = |this: &mut Self, guards: &[Fact]| {
            let is_used = |fact: &Fact, relation: &Relation| {
                relation.kernel.core().contains(&relation.sides(*fact).now)
            };
            let is_proved = this.is_proved(family, given, guards)?;
            is_proved.then(|| {
                Vec::from_iter(guards.iter().copied().filter(|fact| is_used(fact, &this.relation)))
            })
        };
        let mut guards = used(self, candidates)?;
        for guard in guards.clone().into_iter().rev() {
            let others = Vec::from_iter(guards.iter().copied().filter(|&other| other != guard));
            guards = used(self, &others).unwrap_or(guards);
        }
        Some(guards)
    }

    /// The states that are in the family for some whole n.
    fn union(&self, family: Family) -> Option<Cube> {
        let (machine, mut cube) = (&self.rules.machine, self.relation.cube(&family.fixed));
        let is_whole = |number: usize| machine.kind(number) != Kind::Real;
        let is_exact =
            |(bound, drift): &(Bound, Q)| drift.abs() == Q::ONE && bound.numbers().all(is_whole);
        let is_side_exact = |is_lower: bool| {
            family
                .moving
                .iter()
                .filter(|m| !m.1.is_zero() && m.1.is_positive() == is_lower)
                .all(is_exact)
        };
        // Between two fractions there is a whole number only if they are a step apart.
        let needs_margin = !is_side_exact(true) && !is_side_exact(false);
        for moving @ (bound, drift) in &family.moving {
            let margin = if needs_margin && drift.is_positive() && !is_exact(moving) {
                drift.clone()
            } else {
                Q::ZERO
            };
            cube.bounds
                .push(Bound { limit: &bound.limit - &margin, ..bound.plus(self.steps, -drift) });
        }
        cube.bounds.push(Bound::at_least(self.steps, &Q::ZERO));
        cube.bounds = project(
            cube.bounds,
            |number| number != self.steps,
            |n| n != self.steps && is_whole(n),
        )?;
        cube.bounds.retain(|bound| !machine.is_law(bound));
        Some(cube)
    }
}
