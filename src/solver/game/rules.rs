//! A game's formulas as one machine, and which player sets each of its inputs.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::logic::{Formula, Step, Var};
use crate::solver::circuit::Wire;
use crate::solver::kernel::{Bound, Kernel, Kind, Lit, Q, Query};
use crate::solver::machine::{Builder, LONGEST_MEMORY, Machine, Source, State, normalised};
use crate::solver::prove::{Cube, project};
use crate::solver::{Budget, Undecided};

/// A longer delay is watched loosely. That is quicker, and so it is tried first for shorter ones too.
const LONGEST_CHAINS: [Step; 2] = [4, 12];
/// What is awaited with no deadline may be given this one, or one past the longest timer.
const DEADLINE: Step = 20;

#[derive(Clone, Copy)]
pub struct Game<'a> {
    pub assumptions: &'a [Formula],
    pub requirements: &'a [Formula],
    /// What the environment chooses. The controller chooses all else.
    pub inputs: &'a [Var],
}

impl Game<'_> {
    /// Whether the environment has no say, so that any example is a controller.
    pub fn has_one_player(&self) -> bool {
        let mut vars = self.requirements.iter().flat_map(Formula::vars);
        self.assumptions.is_empty() && !vars.any(|var| self.inputs.contains(var))
    }
}

/// Who has the worse of whatever a machine cannot follow exactly. Only that player's win counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Handicapped {
    Controller,
    Environment,
}

/// How a game is made into a machine.
#[derive(Clone, Copy)]
pub struct Version {
    handicapped: Handicapped,
    longest_chain: Step,
}

impl Version {
    pub fn plainest(handicapped: Handicapped) -> Self {
        Self { handicapped, longest_chain: LONGEST_CHAINS[0] }
    }

    /// Each is more exact than the last.
    pub fn all(handicapped: Handicapped) -> impl Iterator<Item = Self> {
        LONGEST_CHAINS.into_iter().map(move |longest_chain| Self { handicapped, longest_chain })
    }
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
    pub fn new(game: Game, version: Version, budget: &Budget) -> Result<Self, Undecided> {
        let Version { handicapped, longest_chain } = version;
        let normal = normalised(&[game.assumptions, game.requirements].concat(), budget)?;
        if normal.atoms.reads.iter().any(|read| -read.offset > LONGEST_MEMORY) {
            let why = format!("a comparison reads values more than {LONGEST_MEMORY} steps apart");
            return Err(Undecided::Unsupported(why));
        }
        let inputs = FxHashSet::from_iter(game.inputs);
        let is_designed = |var: &Var| var.fixed && !inputs.contains(var);
        let mut builder = Builder::for_game(&normal, longest_chain, &is_designed);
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

    /// Whether a number is one that the controller sets, or remembers one.
    pub fn was_output(&self, number: usize) -> bool {
        self.is_output.get(self.machine.successor(number)) == Some(&true)
    }

    /// The variable for the length of a wait. It follows those for the timers' next values.
    pub fn wait(&self) -> usize {
        self.machine.numbers.len() + 2 * self.machine.timers.len()
    }

    /// What some bounds say without these variables.
    pub fn eliminated(
        &self,
        bounds: Vec<Bound>,
        goes: impl Fn(usize) -> bool,
    ) -> Option<Vec<Bound>> {
        let mut bounds = project(bounds, |n| !goes(n), |n| self.machine.kind(n) != Kind::Real)?;
        bounds.retain(|bound| !self.machine.is_law(bound));
        Some(bounds)
    }

    /// The machine as the game sees it: a player chooses what comes out of each queue.
    pub fn loose(&self) -> Machine {
        let mut machine = Machine::clone(&self.machine);
        machine.queues.clear();
        let queues = machine.inputs.iter_mut().filter(|input| matches!(input.1, Source::Queue(_)));
        queues.for_each(|input| input.1 = Source::Free);
        machine
    }

    /// A first state of the loose machine, as one of the real machine.
    pub fn with_queues(&self, start: State) -> State {
        State { memory: start.memory, ..State::initial(&self.machine) }
    }

    /// A first state that is in none of the cubes. They differ in the designer's parameters.
    pub fn start_outside(&self, cubes: &[&Cube]) -> Result<Option<State>, Undecided> {
        self.start(cubes, false)
    }

    pub fn start_within(&self, cube: &Cube) -> Result<Option<State>, Undecided> {
        self.start(&[cube], true)
    }

    fn start(&self, cubes: &[&Cube], is_within: bool) -> Result<Option<State>, Undecided> {
        let (machine, mut kernel, mut preferred) = (&self.machine, Kernel::new(), Vec::new());
        let mut state = State { queues: [].into(), ..State::initial(machine) };
        let resting = machine.numbers.iter().map(|number| Q::from(&number.var.resting_value()));
        state.memory = resting.collect();
        let is_parameter = |n: usize| machine.numbers.get(n).is_some_and(|it| it.source == Some(n));
        let parameters = Vec::from_iter((0..machine.numbers.len()).filter(|&n| is_parameter(n)));
        (0..machine.numbers.len()).for_each(|number| _ = kernel.number(machine.kind(number)));
        for &number in &parameters {
            let mut between = |lo: &Q, hi: &Q| {
                [Bound::at_least(number, lo), Bound::at_most(number, hi.clone())]
                    .map(|b| kernel.bound(&b))
            };
            preferred.extend(between(&state.memory[number], &state.memory[number]));
            let range = machine.numbers[number]
                .var
                .bounds()
                .map(|(lo, hi)| between(&(&lo).into(), &(&hi).into()));
            range.into_iter().flatten().for_each(|end| kernel.add(&[end]));
        }
        for cube in cubes {
            let mut holds =
                Vec::from_iter(cube.latches.values().map(|&value| Lit::TRUE.being(!value)));
            for bound in &cube.bounds {
                let known = bound.numbers().filter(|&number| !is_parameter(number));
                let bound =
                    known.fold(bound.clone(), |b, n| b.with_value(n, &state.value(machine, n)));
                holds.push(kernel.bound(&bound));
            }
            let holds = kernel.all(&holds);
            kernel.add(&[holds.being(is_within)]);
        }
        let query = Query { preferred: &preferred, effort: u64::MAX, ..Query::default() };
        if !kernel.solve(query).ok_or_else(super::too_hard)? {
            return Ok(None);
        }
        let values = kernel.values(parameters.iter().copied());
        parameters.into_iter().zip(values).for_each(|(number, value)| state.memory[number] = value);
        Ok(Some(state))
    }
}
