//! Splits a game into parts whose controllers need not know of each other.

use rustc_hash::{FxHashMap, FxHashSet};

use super::rules::Game;
use crate::logic::{Formula, Var};
use crate::solver::groups::{Partition, select, split};

pub struct Part {
    /// The places of its requirements in the whole game.
    pub members: Vec<usize>,
    pub assumptions: Vec<Formula>,
    pub requirements: Vec<Formula>,
}

impl Part {
    pub fn game<'a>(&'a self, inputs: &'a [Var]) -> Game<'a> {
        Game { assumptions: &self.assumptions, requirements: &self.requirements, inputs }
    }
}

/// Requirements go together if they share an output, also one that the assumptions on their inputs
/// read. Each part has all assumptions that bear on it, and each assumption is in some part.
pub fn parts(game: Game) -> Vec<Part> {
    let inputs = FxHashSet::from_iter(game.inputs);
    let groups = split(game.assumptions, &Vec::from_iter(0..game.assumptions.len()));
    let vars = |group: &[usize]| {
        Vec::from_iter(group.iter().flat_map(|&member| game.assumptions[member].vars()))
    };
    let group_of: FxHashMap<&Var, usize> = groups
        .iter()
        .enumerate()
        .flat_map(|(index, group)| vars(group).into_iter().map(move |var| (var, index)))
        .collect();
    let an_output = Vec::from_iter(
        groups.iter().map(|group| vars(group).into_iter().find(|var| !inputs.contains(var))),
    );
    let mut partition = Partition::new();
    for formula in game.requirements {
        let read = formula.vars().iter().filter_map(|var| an_output[*group_of.get(var)?]);
        partition.add(formula.vars().iter().filter(|var| !inputs.contains(var)).chain(read));
    }
    let mut is_used = vec![false; groups.len()];
    let mut parts = Vec::from_iter(
        partition.groups(&Vec::from_iter(0..game.requirements.len())).into_iter().map(|members| {
            let requirements = select(game.requirements, &members);
            let related = requirements
                .iter()
                .flat_map(Formula::vars)
                .filter_map(|var| group_of.get(var).copied());
            let related = std::collections::BTreeSet::from_iter(related);
            related.iter().for_each(|&group| is_used[group] = true);
            let assumptions = related
                .into_iter()
                .flat_map(|group| select(game.assumptions, &groups[group]))
                .collect();
            Part { members, assumptions, requirements }
        }),
    );
    let unused = groups.iter().zip(is_used).filter(|(_, is_used)| !is_used);
    parts.extend(unused.map(|(group, _)| Part {
        members: Vec::new(),
        assumptions: select(game.assumptions, group),
        requirements: Vec::new(),
    }));
    parts
}
