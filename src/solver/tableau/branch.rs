//! The branch under construction: every formula of every node on it, and why each is there.

use std::ops::Range;

use super::obligation::Obligation;
use crate::logic::Step;
use crate::solver::normal::{Id, Literal, Normal};

#[derive(Clone, Copy, Debug)]
pub enum Item {
    /// The formula holds at this step.
    Now(Id),
    /// The formula cannot hold at this step. Its negation is not expanded.
    Refuted(Id),
    Due(Obligation),
}

/// That an entry was needed and, for an always or a release, over which steps.
#[derive(Clone, Copy, Debug)]
pub struct Use {
    pub entry: usize,
    pub lo: Step,
    pub hi: Step,
}

#[derive(Clone, Debug)]
pub enum Origin {
    /// It came from the step before.
    Given,
    /// It is the first child of a branching rule.
    Chosen,
    /// It follows from these members of `Branch::causes`.
    Derived(Range<u32>),
}

pub struct Entry {
    pub item: Item,
    pub origin: Origin,
    /// It is here only because the branches before it were explored, and not because they failed.
    pub exploring: bool,
    /// Its place in `Branch::holders`, and the entry that it displaced from there.
    slot: u32,
    displaced: u32,
}

const NONE: u32 = u32::MAX;

pub struct Branch<'a> {
    normal: &'a Normal,
    pub entries: Vec<Entry>,
    pub causes: Vec<Use>,
    /// For the current step only: the entry that asserts each node, that refutes each node, that
    /// bounds each side of each form, and that last postponed each operator.
    holders: Vec<u32>,
}

impl<'a> Branch<'a> {
    pub fn new(normal: &'a Normal, operators: usize) -> Self {
        let holders = vec![NONE; 2 * normal.size() + 2 * normal.atoms.forms.len() + operators];
        Self { normal, entries: Vec::new(), causes: Vec::new(), holders }
    }

    pub fn bytes(&self) -> usize {
        self.entries.len() * size_of::<Entry>() + self.causes.len() * size_of::<Use>()
    }

    fn slot(&self, item: Item) -> usize {
        let size = self.normal.size();
        match item {
            Item::Now(id) => self.normal.literal(id).map_or(id.index(), |l| 2 * size + l.side()),
            Item::Refuted(id) => size + id.index(),
            Item::Due(due) => 2 * size + 2 * self.normal.atoms.forms.len() + due.op as usize,
        }
    }

    fn held(&self, slot: usize) -> Option<usize> {
        Some(self.holders[slot]).filter(|&entry| entry != NONE).map(|entry| entry as usize)
    }

    /// The current step's entry that has the same place as `item`.
    pub fn holder(&self, item: Item) -> Option<usize> {
        self.held(self.slot(item))
    }

    /// The current step's tightest bound on the same side as `literal`.
    pub fn bound(&self, literal: Literal) -> Option<(usize, Literal)> {
        let entry = self.held(2 * self.normal.size() + literal.side())?;
        Some((entry, self.literal(entry)?))
    }

    pub fn literal(&self, entry: usize) -> Option<Literal> {
        match self.entries[entry].item {
            Item::Now(id) => self.normal.literal(id),
            _ => None,
        }
    }

    pub fn obligation(&self, entry: usize) -> Option<Obligation> {
        match self.entries[entry].item {
            Item::Due(due) => Some(due),
            _ => None,
        }
    }

    /// The current step's entry that says that the formula holds, or something stronger.
    pub fn asserting(&self, id: Id) -> Option<usize> {
        match self.normal.literal(id) {
            Some(wanted) => {
                self.bound(wanted).filter(|(_, held)| held.implies(wanted)).map(|b| b.0)
            }
            None => self.held(id.index()),
        }
    }

    pub fn derived(&mut self, causes: &[Use]) -> Origin {
        self.causes.extend(causes);
        let end = self.causes.len() as u32;
        Origin::Derived(end - causes.len() as u32..end)
    }

    /// None for an entry that was given or chosen.
    pub fn causes_of(&self, entry: usize) -> Option<&[Use]> {
        match &self.entries[entry].origin {
            Origin::Derived(range) => Some(&self.causes[range.start as usize..range.end as usize]),
            Origin::Given | Origin::Chosen => None,
        }
    }

    /// An entry is `listed` if `holder` should find it.
    pub fn push(&mut self, item: Item, origin: Origin, listed: bool) {
        let slot = if listed { self.slot(item) as u32 } else { NONE };
        self.entries.push(Entry { item, origin, exploring: false, slot, displaced: NONE });
        self.list(self.entries.len() - 1..self.entries.len());
    }

    /// Makes these entries part of the current step.
    pub fn list(&mut self, entries: Range<usize>) {
        for index in entries {
            let entry = &mut self.entries[index];
            if entry.slot != NONE {
                entry.displaced =
                    std::mem::replace(&mut self.holders[entry.slot as usize], index as u32);
            }
        }
    }

    /// Undoes `list` for every entry from `start` on.
    pub fn unlist(&mut self, start: usize) {
        for entry in self.entries[start..].iter().rev().filter(|entry| entry.slot != NONE) {
            self.holders[entry.slot as usize] = entry.displaced;
        }
    }
}
