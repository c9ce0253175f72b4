//! A formula's monitor with no choice in it, by the subset construction.
//!
//! A game cannot leave a choice to a player, who would have to foresee which way will work out.
//! The monitor follows all ways at once; each set of ways that can be left is one latch.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;

use crate::logic::{FOREVER, Step};
use crate::solver::normal::{Id, Normal, Shape};

const MOST_RESIDUES: usize = 400;
const MOST_TRANSITIONS: usize = 20_000;
const MOST_WAYS: usize = 64;

/// Any one of these sets of nodes will do. Each comes with how long ago it was demanded.
type Ways = BTreeSet<BTreeSet<(Id, Step)>>;

pub struct Transition {
    pub from: usize,
    /// The truths of nodes that do not look ahead.
    pub guard: BTreeMap<Id, bool>,
    /// None if the formula is violated.
    pub to: Option<usize>,
}

enum Stop {
    Needs(Id),
    TooLarge,
}

/// The transitions between residues, of which 0 is the first, and their number. None if there are
/// too many, or if something is awaited with no deadline.
pub fn transitions(
    normal: &Normal,
    root: Id,
    looks_ahead: &[bool],
) -> Option<(Vec<Transition>, usize)> {
    let mut residues = IndexSet::from([Ways::from([BTreeSet::from([(root, 0)])])]);
    let (mut found, mut from) = (Vec::new(), 0);
    while let Some(residue) = residues.get_index(from).cloned() {
        let mut guards = vec![BTreeMap::new()];
        while let Some(guard) = guards.pop() {
            let step = Reading { normal, looks_ahead, guard: &guard };
            let ways = residue
                .iter()
                .map(|way| joined(true, way.iter().map(|&(id, age)| step.owes(id, age))));
            match joined(false, ways) {
                Ok(left) => {
                    let to = (!left.is_empty()).then(|| residues.insert_full(left).0);
                    found.push(Transition { from, guard, to });
                }
                Err(Stop::Needs(id)) => {
                    guards.extend(
                        [true, false]
                            .map(|truth| guard.clone().into_iter().chain([(id, truth)]).collect()),
                    );
                }
                Err(Stop::TooLarge) => return None,
            }
            if residues.len() > MOST_RESIDUES || found.len() > MOST_TRANSITIONS {
                return None;
            }
        }
        from += 1;
    }
    Some((found, residues.len()))
}

struct Reading<'a> {
    normal: &'a Normal,
    looks_ahead: &'a [bool],
    guard: &'a BTreeMap<Id, bool>,
}

impl Reading<'_> {
    /// What is owed after this step for the node to hold.
    fn owes(&self, id: Id, age: Step) -> Result<Ways, Stop> {
        let of = |id| stacker::maybe_grow(64 << 10, 1 << 20, || self.owes(id, 0));
        let (waits, [left, right]) = match self.normal[id] {
            _ if id == Id::TRUE || id == Id::FALSE => return joined(id == Id::TRUE, []),
            _ if !self.looks_ahead[id.index()] => {
                let truth =
                    self.guard.get(&id).copied().or(self.guard.get(&!id).map(|truth| !truth));
                return joined(truth.ok_or(Stop::Needs(id))?, []);
            }
            Shape::And(ref parts) => return joined(true, parts.iter().map(|&part| of(part))),
            Shape::Or(ref parts) => return joined(false, parts.iter().map(|&part| of(part))),
            Shape::Eventually(.., goal) => (true, [Id::TRUE, goal]),
            Shape::Until(.., pair) => (true, pair),
            Shape::Always(.., held) => (false, [Id::FALSE, held]),
            Shape::Release(.., pair) => (false, pair),
            Shape::Atom(_) | Shape::Since(..) | Shape::Trigger(..) => return Err(Stop::TooLarge),
        };
        let (lo, hi) = self.normal[id].window();
        let older = if hi == FOREVER { (age + 1).min(lo) } else { age + 1 };
        let rest = Ok(Ways::from([BTreeSet::from([(id, older)])]));
        match age {
            _ if waits && hi == FOREVER => Err(Stop::TooLarge),
            _ if age < lo => rest,
            _ if age == hi => of(right),
            _ => {
                let goes_on = std::iter::once_with(|| joined(waits, [of(left), rest]));
                joined(!waits, [of(right)].into_iter().chain(goes_on))
            }
        }
    }
}

/// The ways to do all of these, or else any. It stops as soon as the rest cannot matter.
fn joined(is_all: bool, parts: impl IntoIterator<Item = Result<Ways, Stop>>) -> Result<Ways, Stop> {
    let mut ways = Ways::from_iter(is_all.then(BTreeSet::new));
    for part in parts {
        let part = part?;
        let all: Ways = match is_all {
            true => ways.iter().flat_map(|a| part.iter().map(move |b| a | b)).collect(),
            false => &ways | &part,
        };
        let is_least =
            |way: &&BTreeSet<_>| !all.iter().any(|other| other != *way && other.is_subset(way));
        ways = all.iter().filter(is_least).cloned().collect();
        if ways.len() > MOST_WAYS {
            return Err(Stop::TooLarge);
        }
        if if is_all { ways.is_empty() } else { ways.contains(&BTreeSet::new()) } {
            break;
        }
    }
    Ok(ways)
}
