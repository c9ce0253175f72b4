//! The expansion rules, and the checks that reject a node within one step.
//!
//! A branching rule adds only its first child. If that is rejected, the node learns that the
//! formula it tried is refuted, and the same rule then yields the next child.

use super::Tableau;
use super::branch::{Item, Origin, Use};
use super::obligation::{Obligation, Operator};
use super::reject::Rejection;
use crate::solver::normal::{Id, Literal, Normal, Shape};
use crate::solver::theory::{Theory, tightest};
use crate::solver::{Optimisation, Undecided};

const TEMPORAL: usize = 0;
const DISJUNCTIONS: usize = 1;

pub fn watchers(normal: &Normal) -> Vec<Vec<Id>> {
    let mut watchers = vec![Vec::new(); 2 * normal.atoms.forms.len()];
    for id in normal.used_by(normal.roots.iter().chain(normal.unrolled.values()).copied()) {
        let Shape::Or(disjuncts) = &normal[id] else { continue };
        let parts = disjuncts.iter().flat_map(|disjunct| conjuncts(normal, disjunct));
        for literal in parts.filter_map(|&part| normal.literal(part)) {
            let watching: &mut Vec<Id> = &mut watchers[(!literal).side()];
            if watching.last() != Some(&id) {
                watching.push(id);
            }
        }
    }
    watchers
}

fn conjuncts<'a>(normal: &'a Normal, id: &'a Id) -> &'a [Id] {
    match &normal[*id] {
        Shape::And(parts) => parts,
        _ => std::slice::from_ref(id),
    }
}

impl Tableau<'_> {
    /// The use of an entry for the current step alone.
    pub(super) fn now(&self, entry: usize) -> Use {
        Use { entry, lo: self.time, hi: self.time }
    }

    pub(super) fn assert(&mut self, id: Id, causes: &[Use]) {
        if id != Id::TRUE && self.branch.asserting(id).is_none() {
            let origin = self.branch.derived(causes);
            self.push(Item::Now(id), origin, true);
        }
    }

    pub(super) fn oblige(&mut self, due: Obligation, causes: &[Use]) {
        let origin = self.branch.derived(causes);
        self.push(Item::Due(due), origin, due.lo > self.time);
    }

    /// Applies every rule that has only one child.
    pub(super) fn expand(&mut self) -> Result<(), Rejection> {
        while let Some(next) = self.branch.entries.get(self.expanded) {
            let (entry, item) = (self.expanded, next.item);
            self.expanded += 1;
            match item {
                Item::Now(id) => self.expand_formula(entry, id)?,
                Item::Due(due) if due.lo <= self.time => self.expand_operator(entry, due),
                Item::Due(_) | Item::Refuted(_) => {}
            }
        }
        Ok(())
    }

    fn expand_formula(&mut self, entry: usize, id: Id) -> Result<(), Rejection> {
        let cause = self.now(entry);
        if let Some(against) = self.contradicting(id) {
            return Err(self.reject("LOCALLY-UNSAT", &[cause, self.now(against)]));
        }
        let normal = self.normal;
        match &normal[id] {
            Shape::Atom(literal) => self.narrow_watchers(*literal)?,
            Shape::And(parts) => parts.iter().for_each(|&part| self.assert(part, &[cause])),
            Shape::Or(_) => {
                if self.narrow(entry, id)?.is_some() {
                    self.agendas[DISJUNCTIONS].push(entry);
                }
            }
            // A past operator has no rule, and stays an atom about which nothing is known.
            _ => {
                if let Some(due) = self.operators.of_node(id) {
                    self.oblige(due.shifted(self.time), &[cause]);
                }
            }
        }
        Ok(())
    }

    fn expand_operator(&mut self, entry: usize, due: Obligation) {
        let cause = self.now(entry);
        let is_last_step = due.hi == self.time;
        match self.operators.operator(due) {
            Operator::Always(body) => match self.unrolled(due) {
                Some(two_steps) => self.assert(two_steps, &[Use { hi: self.time + 1, ..cause }]),
                None => self.assert(body, &[cause]),
            },
            Operator::Release(_, q) => {
                self.assert(q, &[cause]);
                self.agendas[TEMPORAL].extend((!is_last_step).then_some(entry));
            }
            Operator::Eventually(q) | Operator::Until(_, q) if is_last_step => {
                self.assert(q, &[cause])
            }
            Operator::Eventually(_) | Operator::Until(..) => self.agendas[TEMPORAL].push(entry),
        }
    }

    /// The formula for this step and the next, if the G-F rule applies to an active obligation.
    pub(super) fn unrolled(&self, due: Obligation) -> Option<Id> {
        self.operators.facts(due).unrolled.filter(|_| due.hi > due.lo)
    }

    /// An entry that directly rules the formula out.
    fn contradicting(&self, id: Id) -> Option<usize> {
        let early = self.uses(Optimisation::EarlyCheck);
        let opposed = if early { self.branch.asserting(!id) } else { None };
        opposed.or_else(|| self.branch.holder(Item::Refuted(id)))
    }

    /// An entry that rules out the formula or one of its conjuncts.
    pub(super) fn excluding(&self, id: Id) -> Option<usize> {
        self.contradicting(id).or_else(|| match &self.normal[id] {
            Shape::And(parts) => parts.iter().find_map(|&part| self.contradicting(part)),
            _ => None,
        })
    }

    pub(super) fn holds(&self, id: Id) -> bool {
        conjuncts(self.normal, &id).iter().all(|&part| self.branch.asserting(part).is_some())
    }

    fn narrow_watchers(&mut self, literal: Literal) -> Result<(), Rejection> {
        if self.uses(Optimisation::EarlyCheck) {
            self.work += self.watchers[literal.side()].len() as u64 / 4;
            for index in 0..self.watchers[literal.side()].len() {
                let disjunction = self.watchers[literal.side()][index];
                // One that waits to be expanded will be narrowed then.
                if let Some(entry) =
                    self.branch.asserting(disjunction).filter(|&e| e < self.expanded)
                {
                    self.narrow(entry, disjunction)?;
                }
            }
        }
        Ok(())
    }

    /// Settles a disjunction that leaves no choice. Otherwise gives its first open disjunct.
    fn narrow(&mut self, entry: usize, id: Id) -> Result<Option<Id>, Rejection> {
        let disjuncts = self.normal[id].operands();
        self.work += disjuncts.len() as u64 / 2;
        if disjuncts.iter().any(|&disjunct| self.holds(disjunct)) {
            return Ok(None);
        }
        let mut open = disjuncts.iter().filter(|&&disjunct| self.excluding(disjunct).is_none());
        let (first, second) = (open.next().copied(), open.next());
        if second.is_some() {
            return Ok(first);
        }
        let against = disjuncts.iter().filter_map(|&disjunct| self.excluding(disjunct));
        let causes: Vec<_> = against.chain([entry]).map(|entry| self.now(entry)).collect();
        match first {
            Some(only) => self.assert(only, &causes),
            None => {
                return Err(
                    self.reject(if id == Id::FALSE { "FALSE" } else { "LOCALLY-UNSAT" }, &causes)
                );
            }
        }
        Ok(None)
    }

    /// Applies one branching rule. False if none applies, so that the node is poised.
    pub(super) fn choose(&mut self) -> Result<bool, Rejection> {
        let has_more = |&agenda: &usize| self.settled[agenda] < self.agendas[agenda].len();
        let Some(agenda) = [TEMPORAL, DISJUNCTIONS].into_iter().find(has_more) else {
            return Ok(false);
        };
        let entry = self.agendas[agenda][self.settled[agenda]];
        let choice = match self.branch.entries[entry].item {
            Item::Due(due) => self.fulfil_or_postpone(entry, due)?,
            Item::Now(id) | Item::Refuted(id) => {
                self.narrow(entry, id)?.map(|first| self.prefer(id, first))
            }
        };
        if let Some(id) = choice {
            self.choices.push(self.mark());
            self.branch_off();
            self.push(Item::Now(id), Origin::Chosen, true);
        }
        self.settled[agenda] += 1;
        Ok(true)
    }

    /// Repeating the last choice keeps signals steady, unless it promises more than it need.
    fn prefer(&mut self, disjunction: Id, first_open: Id) -> Id {
        let last = self.preferred[disjunction.index()];
        let is_burden = self.normal.is_temporal(last) && !self.normal.is_temporal(first_open);
        if last == Id::FALSE || is_burden || self.excluding(last).is_some() {
            self.preferred[disjunction.index()] = first_open;
        }
        self.preferred[disjunction.index()]
    }

    pub(super) fn branch_off(&mut self) {
        self.statistics.nodes += 1;
        self.drawing.open(self.time, "");
    }

    /// The LOCALLY-UNSAT rule in full, for a poised node.
    pub(super) fn check_atoms(
        &mut self,
        theory: &mut Theory,
    ) -> Result<Option<Rejection>, Undecided> {
        let (atoms, early) = (&self.normal.atoms, self.uses(Optimisation::EarlyCheck));
        let entries = self.frame().start.entries..self.branch.entries.len();
        let literals = entries.filter_map(|entry| self.branch.literal(entry));
        let mut open = tightest(literals.filter(|&l| !early || atoms.is_linked(l)).collect());
        open.sort_by_key(|&literal| atoms.component(literal));
        for literals in open.chunk_by(|a, b| atoms.component(*a) == atoms.component(*b)) {
            if let Some(clash) = theory.clash(literals)? {
                let holders = clash.iter().filter_map(|&literal| self.branch.bound(literal));
                let causes: Vec<_> = holders.map(|(entry, _)| self.now(entry)).collect();
                return Ok(Some(self.reject("LOCALLY-UNSAT", &causes)));
            }
        }
        Ok(None)
    }
}
