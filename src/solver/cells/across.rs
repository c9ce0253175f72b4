//! Checks the atoms that a model needs across steps, where they read other steps or parameters.

use crate::solver::groups::Partition;
use crate::solver::normal::Literal;
use crate::solver::theory::{Finding, Theory, Values, implying, tightest};
use crate::solver::unroll::{Clauses, Instances};
use crate::solver::{Budget, Undecided};

/// Rough costs, in units of work.
const WORK_PER_LITERAL: u64 = 25;
const WORK_TO_START_Z3: u64 = 60_000;
const Z3_WORK_PER_LITERAL: u64 = 500;
/// In Z3's own units.
const LEAST_EFFORT: usize = 1_000_000;
const EFFORT_PER_LITERAL: usize = 2000;

pub struct Across {
    pub instances: Instances,
    /// For each form, the variable that says that it is below its first cut. Its other cuts follow.
    variables: Vec<i32>,
}

pub enum Check {
    /// Clauses that rule the model out.
    Lemmas(Vec<Vec<i32>>),
    /// The literals that the model needs, and values that satisfy them.
    Values(Vec<Literal>, Values),
    TooHard,
}

impl Across {
    /// Adds the clauses that tie the instances to the circuit.
    pub fn new(instances: Instances, clauses: &mut Clauses) -> Self {
        let mut variables = Vec::new();
        for form in &instances.atoms.forms {
            let first = clauses.count + 1;
            clauses.count += form.cuts.len() as i32;
            (first..clauses.count).for_each(|below| clauses.push([-below, below + 1]));
            variables.push(first);
        }
        let this = Self { instances, variables };
        for &(condition, literal) in &this.instances.facts {
            let condition = clauses.literal(condition);
            clauses.push([-condition, this.dimacs(literal)]);
        }
        this.instances.impossible.iter().for_each(|&wire| clauses.add(&[!wire]));
        this
    }

    fn dimacs(&self, literal: Literal) -> i32 {
        let below = self.variables[literal.form as usize] + literal.cut as i32;
        if literal.above { -below } else { below }
    }

    /// Adds what it cost to `work`.
    pub fn check(
        &self,
        needed: &[bool],
        work: &mut u64,
        budget: &Budget,
    ) -> Result<Check, Undecided> {
        let (atoms, literals) = (&self.instances.atoms, tightest(self.instances.needed(needed)));
        let mut partition = Partition::new();
        for &literal in &literals {
            partition.add(atoms.form(literal).sum.iter().map(|(read, _)| *read));
        }
        // A check without end would keep the other searches from their turns.
        let effort =
            u32::try_from(LEAST_EFFORT + EFFORT_PER_LITERAL * literals.len()).unwrap_or(u32::MAX);
        let mut theory = Theory::new(atoms, budget).with_effort(effort);
        let (mut lemmas, mut values) = (Vec::new(), Values::default());
        for group in &partition.groups(&literals) {
            match theory.find(group) {
                Err(Undecided::Unsupported(_)) => return Ok(Check::TooHard),
                Err(why) => return Err(why),
                Ok(Finding::Values(found)) => {
                    values.extend(found.iter().map(|(r, v)| (*r, v.clone())))
                }
                Ok(Finding::Clash(clash)) => {
                    let members = clash.iter().filter_map(|&literal| implying(group, literal));
                    lemmas.push(members.map(|literal| -self.dimacs(literal)).collect());
                }
            }
        }
        *work += WORK_PER_LITERAL * literals.len() as u64;
        if theory.z3_calls > 0 {
            *work += WORK_TO_START_Z3 + Z3_WORK_PER_LITERAL * literals.len() as u64;
        }
        Ok(if lemmas.is_empty() { Check::Values(literals, values) } else { Check::Lemmas(lemmas) })
    }
}
