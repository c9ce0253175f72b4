//! Splits a game into parts whose controllers need not know of each other.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::rules::Game;
use crate::logic::{Formula, Var};
use crate::solver::groups::{Partition, select, split};

/// Numbers of requirements.
const LONG: usize = 60;
const FEW: usize = 16;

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
    let (inputs, assumed) = (FxHashSet::from_iter(game.inputs), Assumed::new(game));
    let an_output = Vec::from_iter(
        assumed.groups.iter().map(|group| vars(game, group).find(|var| !inputs.contains(var))),
    );
    let mut partition = Partition::new();
    for formula in game.requirements {
        let read = formula.vars().iter().filter_map(|var| an_output[*assumed.group_of.get(var)?]);
        partition.add(formula.vars().iter().filter(|var| !inputs.contains(var)).chain(read));
    }
    let all = Vec::from_iter(0..game.requirements.len());
    let used = assumed.bearing_on(game.requirements);
    let unused =
        (0..assumed.groups.len()).filter(|group| !used.contains(group)).map(|group| Part {
            members: Vec::new(),
            assumptions: select(game.assumptions, &assumed.groups[group]),
            requirements: Vec::new(),
        });
    partition.groups(&all).into_iter().map(|members| assumed.part(members)).chain(unused).collect()
}

/// For each output of a long file, the requirements on it if they are few.
pub fn neighbourhoods(game: Game) -> impl Iterator<Item = Part> {
    let (inputs, assumed) = (FxHashSet::from_iter(game.inputs), Assumed::new(game));
    let mut readers = FxHashMap::<&Var, Vec<usize>>::default();
    for (index, formula) in
        game.requirements.iter().enumerate().filter(|_| game.requirements.len() > LONG)
    {
        let outputs = formula.vars().iter().filter(|var| !inputs.contains(var));
        outputs.for_each(|output| readers.entry(output).or_default().push(index));
    }
    let few = BTreeSet::from_iter(readers.into_values().filter(|readers| readers.len() <= FEW));
    few.into_iter().map(move |members| assumed.part(members))
}

/// The assumptions, in groups that share no signal.
struct Assumed<'a> {
    game: Game<'a>,
    groups: Vec<Vec<usize>>,
    group_of: FxHashMap<&'a Var, usize>,
}

impl<'a> Assumed<'a> {
    fn new(game: Game<'a>) -> Self {
        let groups = split(game.assumptions, &Vec::from_iter(0..game.assumptions.len()));
        let places = groups.iter().enumerate();
        let group_of = places
            .flat_map(|(index, group)| vars(game, group).map(move |var| (var, index)))
            .collect();
        Self { game, groups, group_of }
    }

    fn bearing_on(&self, requirements: &[Formula]) -> BTreeSet<usize> {
        let vars = requirements.iter().flat_map(Formula::vars);
        vars.filter_map(|var| self.group_of.get(var).copied()).collect()
    }

    fn part(&self, members: Vec<usize>) -> Part {
        let requirements = select(self.game.requirements, &members);
        let groups = self.bearing_on(&requirements).into_iter();
        let assumptions =
            groups.flat_map(|group| select(self.game.assumptions, &self.groups[group]));
        Part { members, assumptions: assumptions.collect(), requirements }
    }
}

fn vars<'a>(game: Game<'a>, assumptions: &[usize]) -> impl Iterator<Item = &'a Var> {
    assumptions.iter().flat_map(move |&member| game.assumptions[member].vars())
}
