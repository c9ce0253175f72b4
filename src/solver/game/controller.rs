//! Runs requirements as a controller, one step at a time, keeping out of the states that are lost.

use std::sync::Arc;

use super::parts::{Part, parts};
use super::player::{Player, Position};
use super::rules::{Game, Handicapped, Rules, Version};
use super::search::{Realizability, Search};
use crate::logic::{Rational, Step, Var};
use crate::solver::groups::select;
use crate::solver::kernel::{Lit, Q};
use crate::solver::machine::{Move, State};
use crate::solver::prove::Cube;
use crate::solver::{Budget, Undecided};

/// Each new value leaves a bound in the solver, which starts afresh after so many steps.
const STEPS_PER_PLAYER: u32 = 300;

/// Why there is no next step. The indices are of the formulas that cannot all be kept.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DeadEnd {
    Assumptions(Vec<usize>),
    Requirements(Vec<usize>),
    Undecided(Undecided),
}

pub struct Controller {
    parts: Vec<Running>,
    inputs: Vec<Var>,
}

struct Running {
    /// The places of its formulas in the whole game.
    assumptions: Vec<usize>,
    requirements: Vec<usize>,
    rules: Arc<Rules>,
    lost: Vec<Cube>,
    player: Player,
    steps_solved: u32,
    at: Position,
    last: Move,
    /// How often the last step can be taken again, if the inputs go on as they did.
    repeats: Step,
}

impl From<Undecided> for DeadEnd {
    fn from(why: Undecided) -> Self {
        Self::Undecided(why)
    }
}

impl Controller {
    /// Spends up to the budget on learning which states to avoid, and then does with what it knows.
    pub fn new(game: Game, budget: &Budget) -> Result<Self, Undecided> {
        let parts = parts(game);
        let share = |done: usize| budget.clone().with_share(1.0 / (parts.len() - done) as f64);
        let running = parts.iter().enumerate().map(|(i, part)| Running::new(game, part, &share(i)));
        Ok(Self { parts: running.collect::<Result<_, _>>()?, inputs: game.inputs.to_vec() })
    }

    /// Takes a value for each of the game's inputs, and gives one for each of these outputs.
    pub fn step(&mut self, inputs: &[Rational], outputs: &[Var]) -> Result<Vec<Rational>, DeadEnd> {
        let results = self.parts.iter_mut().map(|part| part.step(&self.inputs, inputs));
        // Once an assumption has failed, the requirements are not to blame.
        let ends = Vec::from_iter(results.filter_map(Result::err));
        if let Some(end) =
            ends.into_iter().min_by_key(|end| !matches!(end, DeadEnd::Assumptions(_)))
        {
            return Err(end);
        }
        let value = |var: &Var| {
            self.parts.iter().find_map(|part| part.last.stretch.value(&part.rules.machine, var))
        };
        Ok(outputs.iter().map(|var| value(var).unwrap_or_else(|| var.resting_value())).collect())
    }
}

impl Running {
    fn new(game: Game, part: &Part, budget: &Budget) -> Result<Self, Undecided> {
        let (rules, lost, start) = learn(part.game(game.inputs), budget)?;
        let place = |formula| game.assumptions.iter().position(|other| other == formula);
        Ok(Self {
            assumptions: part.assumptions.iter().filter_map(place).collect(),
            requirements: part.members.clone(),
            player: Player::new(&rules, rules.machine.clone()),
            at: Position::new(rules.with_queues(start)),
            rules,
            lost,
            steps_solved: 0,
            last: Move::default(),
            repeats: 0,
        })
    }

    fn step(&mut self, inputs: &[Var], values: &[Rational]) -> Result<(), DeadEnd> {
        let machine = self.rules.machine.clone();
        if self.repeats > 0 {
            let mut again = self.last.clone();
            let state = again.repeat_again(&machine, &self.at.state);
            let fits = |(var, value): (&Var, &Rational)| {
                again.stretch.value(&machine, var).is_none_or(|v| v == *value)
            };
            if inputs.iter().zip(values).all(fits)
                && !self.lost.iter().any(|cube| cube.contains(&machine, &state))
            {
                self.at = Position { state, before: again.stretch.clone() };
                (self.last, self.repeats) = (again, self.repeats - 1);
                return Ok(());
            }
        }
        self.steps_solved += 1;
        if self.steps_solved.is_multiple_of(STEPS_PER_PLAYER) {
            self.player = Player::new(&self.rules, machine.clone());
        }
        let pins = self.pins(inputs, values);
        let fair = [&pins[..], &self.player.assumptions].concat();
        let Some(mut reply) = self.player.reply(&self.at, &fair, &Vec::from_iter(&self.lost))?
        else {
            return Err(match self.player.unkept(&self.at, &pins)? {
                Some(unkept) => DeadEnd::Assumptions(select(&self.assumptions, &unkept)),
                None => DeadEnd::Requirements(select(
                    &self.requirements,
                    &self.player.clash(&self.at, &fair)?,
                )),
            });
        };
        self.repeats = reply.way.longest(&machine, &self.at.state, &self.at.before) - 1;
        self.at = self.at.after(&machine, &mut reply.way, 1);
        self.last = reply.way;
        Ok(())
    }

    fn pins(&mut self, inputs: &[Var], values: &[Rational]) -> Vec<Lit> {
        let (machine, mut pins) = (&self.rules.machine, Vec::new());
        for (var, value) in inputs.iter().zip(values) {
            for coded in machine.coded.iter().filter(|coded| coded.var == *var) {
                let code = Q::from(&(value - var.bounds().unwrap_or_default().0)).to_steps();
                let bits = coded.bits.iter().zip(0..).map(|(bit, place)| bit.being(place < code));
                pins.extend(bits.map(|bit| self.player.stepper.literal(bit)));
            }
            if let Some(number) = machine.number(var) {
                pins.extend(self.player.pins(number, &value.into()));
            }
        }
        pins
    }
}

/// The rules, the cubes to keep out of, and the state to start in.
fn learn(game: Game, budget: &Budget) -> Result<(Arc<Rules>, Vec<Cube>, State), Undecided> {
    let mut learned = None;
    for version in Version::all(Handicapped::Controller) {
        let Ok(mut search) =
            Rules::new(game, version, budget).and_then(|rules| Search::new(rules, budget))
        else {
            break;
        };
        let is_lost =
            matches!(search.advance(u64::MAX, budget), Ok(Some(Realizability::Unrealizable(_))));
        let (is_final, lost) = (!is_lost || search.rules.is_exact, search.guesses.cubes());
        learned = Some((
            search.rules.clone(),
            lost.into_values().cloned().collect(),
            search.guesses.start.clone(),
        ));
        if is_final {
            break;
        }
    }
    learned.map(Ok).unwrap_or_else(|| {
        let rules =
            Rules::new(game, Version::plainest(Handicapped::Controller), &Budget::unlimited())?;
        let start = rules.start_outside(&[])?.ok_or_else(super::no_play)?;
        Ok((rules.into(), Vec::new(), start))
    })
}
