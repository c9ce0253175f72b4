//! A game's formulas as one machine, and which player sets each of its inputs.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::logic::{Formula, Step, Var};
use crate::solver::circuit::Wire;
use crate::solver::machine::{Builder, LONGEST_MEMORY, Machine, Source, normalised};
use crate::solver::{Budget, Undecided};

/// A longer delay is watched loosely.
const LONGEST_CHAIN: Step = 12;
/// What is awaited with no deadline may be given this one, or one past the longest timer.
const DEADLINE: Step = 20;

#[derive(Clone, Copy)]
pub struct Game<'a> {
    pub assumptions: &'a [Formula],
    pub requirements: &'a [Formula],
    /// What the environment chooses. The controller chooses all else.
    pub inputs: &'a [Var],
}

/// Who has the worse of whatever a machine cannot follow exactly. Only that player's win counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Handicapped {
    Controller,
    Environment,
}

pub struct Rules {
    pub machine: Arc<Machine>,
    /// For each formula, what it asks of every step.
    pub assumptions: Vec<Wire>,
    pub requirements: Vec<Wire>,
    /// The gates of the machine's Boolean inputs that the controller sets.
    pub controlled: FxHashSet<usize>,
    /// For each number, whether the controller sets it.
    pub is_output: Vec<bool>,
    /// Whether the handicap makes no difference.
    pub is_exact: bool,
}

impl Rules {
    pub fn new(game: Game, handicapped: Handicapped, budget: &Budget) -> Result<Self, Undecided> {
        let normal = normalised(&[game.assumptions, game.requirements].concat(), budget)?;
        if normal.atoms.reads.iter().any(|read| -read.offset > LONGEST_MEMORY) {
            let why = format!("a comparison reads values more than {LONGEST_MEMORY} steps apart");
            return Err(Undecided::Unsupported(why));
        }
        let inputs = FxHashSet::from_iter(game.inputs);
        let is_designed = |var: &Var| var.fixed && !inputs.contains(var);
        let mut builder = Builder::for_game(&normal, LONGEST_CHAIN, &is_designed);
        let (mut rules, mut controlled, mut is_exact) = (Vec::new(), FxHashSet::default(), true);
        for (index, &root) in normal.roots.iter().enumerate() {
            budget.check()?;
            let is_required = index >= game.assumptions.len();
            let (choices, promises) =
                (builder.machine.choices.len(), builder.machine.promises.len());
            let mut asked = builder.watched_rules(root);
            let machine = &mut builder.machine;
            let endless = Vec::from_iter(
                machine.promises[promises..].iter().filter(|p| p.is_endless).map(|p| p.open),
            );
            let has_choices = machine.choices.len() > choices;
            is_exact &= !has_choices && endless.is_empty();
            if is_required == (handicapped == Handicapped::Controller) {
                let deadline = DEADLINE + machine.full_count();
                for open in endless {
                    let is_overdue = machine.lasted(open, deadline, false, false);
                    asked.push(!machine.circuit.and(open, is_overdue));
                }
            } else if has_choices {
                asked.clear();
            }
            controlled.extend(
                machine.choices[choices..].iter().filter(|_| is_required).map(|c| c.gate()),
            );
            rules.push(machine.circuit.all(asked));
        }
        let mut machine = builder.machine;
        machine.counts_on = true;
        let outputs = machine.coded.iter().filter(|coded| !inputs.contains(&coded.var));
        controlled.extend(outputs.flat_map(|coded| &coded.bits).map(|bit| bit.gate()));
        let queues = machine.inputs.iter().filter(|input| matches!(input.1, Source::Queue(_)));
        controlled.extend(
            queues.filter(|_| handicapped == Handicapped::Environment).map(|input| input.0.gate()),
        );
        let is_output = machine
            .numbers
            .iter()
            .map(|n| n.source.is_none() && !inputs.contains(&n.var))
            .collect();
        let (requirements, is_exact) =
            (rules.split_off(game.assumptions.len()), is_exact && machine.is_exact);
        Ok(Self {
            machine: machine.into(),
            assumptions: rules,
            requirements,
            controlled,
            is_output,
            is_exact,
        })
    }

    /// Whether a number or a timer belongs to the state.
    pub fn is_state(&self, number: usize) -> bool {
        self.machine.numbers.get(number).is_none_or(|number| number.source.is_some())
    }
}
