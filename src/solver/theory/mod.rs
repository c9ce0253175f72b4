//! Whether the atoms of one step can hold together, and with which values.
//!
//! What is learned here holds at every step. A read of another step counts as a variable of its
//! own, so a clash is always real, but values are only a witness if all atoms are local.

mod extremes;
mod greedy;
mod linear;
mod reconstruct;
mod round;

use std::rc::Rc;

pub use greedy::tidy;
pub use reconstruct::Needs;
use rustc_hash::FxHashMap;

use super::normal::{Atoms, Literal};
use super::{Budget, Undecided};
use crate::logic::Rational;

/// Values for indices into `Atoms::reads`.
pub type Values = FxHashMap<usize, Rational>;

#[derive(Clone)]
pub enum Finding {
    Values(Rc<Values>),
    Clash(Rc<[Literal]>),
}

/// The cache starts afresh when it holds this many literals.
const MAX_CACHED: usize = 1 << 20;

pub struct Theory<'a> {
    atoms: &'a Atoms,
    budget: &'a Budget,
    findings: FxHashMap<Vec<Literal>, Finding>,
    cached: usize,
    clashes: Vec<Vec<Rc<[Literal]>>>,
    linear: linear::Linear,
    pub z3_calls: u64,
    /// In the units of `Search::advance`.
    pub work: u64,
}

impl<'a> Theory<'a> {
    pub fn new(atoms: &'a Atoms, budget: &'a Budget) -> Self {
        Self {
            atoms,
            budget,
            findings: FxHashMap::default(),
            cached: 0,
            clashes: vec![Vec::new(); atoms.linked.len()],
            linear: linear::Linear::default(),
            z3_calls: 0,
            work: 0,
        }
    }

    /// A check that takes Z3 more than this many of its own units is then `Unsupported`.
    pub fn with_effort(mut self, effort: u32) -> Self {
        self.linear.effort = Some(effort);
        self
    }

    /// The clashes found so far in a component.
    pub fn clashes(&self, component: usize) -> &[Rc<[Literal]>] {
        &self.clashes[component]
    }

    /// Literals that cannot hold together, each implied by one of `literals`, if there are any.
    ///
    /// The literals are of one component, and `tightest` has been applied to them.
    pub fn clash(&mut self, literals: &[Literal]) -> Result<Option<Rc<[Literal]>>, Undecided> {
        if let Some(pair) = literals.windows(2).find(|pair| pair[0].implies(!pair[1])) {
            return Ok(Some(pair.into()));
        }
        if literals.first().is_none_or(|&first| !self.atoms.is_linked(first)) {
            return Ok(None);
        }
        Ok(match self.find(literals)? {
            Finding::Values(_) => None,
            Finding::Clash(clash) => Some(clash),
        })
    }

    pub fn find(&mut self, literals: &[Literal]) -> Result<Finding, Undecided> {
        if let Some(finding) = self.findings.get(literals) {
            return Ok(finding.clone());
        }
        let finding = self.search(literals)?;
        self.cached += literals.len() * 8;
        if self.cached > MAX_CACHED {
            self.findings.clear();
            self.cached = 0;
        }
        self.findings.insert(literals.to_vec(), finding.clone());
        Ok(finding)
    }

    fn search(&mut self, literals: &[Literal]) -> Result<Finding, Undecided> {
        let clashes = &mut self.clashes[self.atoms.component(literals[0])];
        self.work += (clashes.len() / 4 + literals.len() * 20) as u64;
        let is_implied = |wanted: &Literal| implying(literals, *wanted).is_some();
        if let Some(known) = clashes.iter().find(|clash| clash.iter().all(is_implied)) {
            return Ok(Finding::Clash(known.clone()));
        }
        if let Some(values) = greedy::guess(self.atoms, literals) {
            return Ok(Finding::Values(values.into()));
        }
        if let Some(clash) = extremes::clash(self.atoms, literals) {
            clashes.push(clash.clone());
            return Ok(Finding::Clash(clash));
        }
        self.z3_calls += 1;
        self.work += 4000;
        let finding = self.linear.solve(self.atoms, literals, self.budget)?;
        if let Finding::Clash(clash) = &finding {
            clashes.push(clash.clone());
        }
        Ok(finding)
    }
}

/// Sorts literals, and keeps only the tightest bound on each side of each form.
pub fn tightest(mut literals: Vec<Literal>) -> Vec<Literal> {
    literals.sort_unstable();
    literals.dedup_by(|later, kept| {
        if later.implies(*kept) {
            *kept = *later;
        }
        later.side() == kept.side()
    });
    literals
}

/// The member of a result of `tightest` that implies `wanted`.
pub fn implying(literals: &[Literal], wanted: Literal) -> Option<Literal> {
    let found = literals.binary_search_by_key(&wanted.side(), |literal| literal.side());
    Some(literals[found.ok()?]).filter(|literal| literal.implies(wanted))
}
