//! One play that a controller loses: what clashes at its dead end, and a picture of it.

use std::collections::BTreeSet;
use std::time::Duration;

use super::demand::{Demand, demands};
use super::pin::pinned;
use super::sides::Sides;
use crate::analysis::example::{Event, Example, Mark};
use crate::analysis::limit::Limit;
use crate::analysis::witness::{Scope, Shown};
use crate::analysis::wording::{block_names, var_names};
use crate::logic::{FOREVER, Formula, Step, Var};
use crate::signal::{Evaluator, Signal};
use crate::solver::{Answer, Budget, Defeat, Game, Solver, Undecided};
use crate::spec::Spec;

const FOR_A_DETAIL: Limit = Limit(Duration::from_secs(1));
/// A play of at most this many steps is refuted sooner step by step than by an invariant.
const SHORT_PLAY: Step = 300;

pub struct Play<'a> {
    spec: &'a Spec,
    /// With the set's members as its requirements.
    pub sides: Sides,
    signal: Signal,
    pub step: Step,
    /// What cannot all be obeyed at that step.
    pub clash: Vec<Demand<'a>>,
}

impl<'a> Play<'a> {
    pub fn find(
        spec: &'a Spec,
        sides: Sides,
        solver: &Solver,
        budget: &Budget,
    ) -> Result<Self, Undecided> {
        let all = Vec::from_iter(all_demands(spec, &sides));
        let requirements = &Vec::from_iter(all.iter().map(Demand::formula));
        let Defeat { signal, step, clash } =
            solver.defeat(Game { requirements, ..sides.game() }, budget)?;
        let clash = clash.into_iter().map(|index| all[index]).collect();
        let mut play = Self { spec, sides, signal, step, clash };
        let evaluator = &mut Evaluator::new(&play.signal);
        play.clash.iter_mut().for_each(|demand| demand.date(step, evaluator));
        play.focus();
        Ok(play)
    }

    /// Keeps the demands that pull against each other. Those that only shut a way out lead there.
    fn focus(&mut self) {
        let responses = Vec::from_iter(self.clash.iter().map(Demand::response));
        let is_contested = |var: &Var| {
            !self.sides.inputs.contains(var)
                && responses.iter().filter(|other| other.vars().contains(var)).count() > 1
        };
        let is_timed = |response: &Formula| response.horizon() > 1;
        let has_a_rival = |response: &Formula| response.vars().iter().any(is_contested);
        for is_central in [&has_a_rival as &dyn Fn(&Formula) -> bool, &is_timed] {
            if self.clash.iter().filter(|demand| is_central(demand.response())).count() > 1 {
                self.clash.retain(|demand| is_central(demand.response()));
            }
        }
    }

    pub fn shown(&self, solver: &Solver, budget: &Budget) -> Shown {
        let subject = Formula::all(self.sides.requirements.formulas.clone());
        let mut example = Example::of(self.spec, &subject, self.signal.clone());
        // A picture may have room for only its first lanes.
        let is_at_stake =
            |var: &Var| self.clash.iter().any(|d| d.clause.formula.vars().contains(var));
        example.vars.sort_by_key(|var| (!is_at_stake(var), !self.sides.inputs.contains(var)));
        example.horizon = self.step + self.step / 8 + 1;
        let fired = BTreeSet::from_iter(self.clash.iter().filter_map(|demand| demand.fired));
        example.marks =
            (fired.range(..self.step).map(|&step| Mark { event: Event::Trigger, step }))
                .chain([Mark { event: Event::DeadEnd, step: self.step }])
                .collect();
        let at = self.spec.clock().at(self.step);
        let brief = format!("On these inputs a controller has no way out at {at}.");
        let caption = format!(
            "On these inputs a controller of {} has no way out at {at}.{}",
            block_names(self.spec, &self.sides.requirements.blocks),
            self.other_controllers(solver, &FOR_A_DETAIL.of(budget)),
        );
        Shown { example, scope: Scope::All, unfired: None, brief, caption }
    }

    /// Whether these very inputs defeat every controller, or each needs inputs of its own.
    fn other_controllers(&self, solver: &Solver, budget: &Budget) -> String {
        let Sides { assumptions, requirements, inputs } = &self.sides;
        let refutes = |last: Step, formulas: &[Formula]| {
            let read = read_by(formulas).into_iter().filter(|var| inputs.contains(var));
            let pins = Vec::from_iter(read.flat_map(|var| pinned(var, &self.signal, last)));
            match solver.decide(&[formulas, &pins].concat(), budget) {
                Answer::Unknown(_) => None,
                answer => Some(matches!(answer, Answer::Unsat(_))),
            }
        };
        let so_far = all_demands(self.spec, &self.sides).filter_map(|it| it.up_to(self.step));
        let mut is_fixed = match self.step <= SHORT_PLAY {
            true => refutes(self.step, &Vec::from_iter(so_far.map(|it| it.formula()))),
            false => refutes(self.step, &requirements.formulas),
        };
        if is_fixed == Some(false) {
            is_fixed = refutes(FOREVER, &requirements.formulas);
        }
        match is_fixed {
            None => return String::new(),
            Some(false) => {
                return " Other outputs would cope with these inputs, but the inputs can react to \
                        them, and a controller cannot see that coming."
                    .to_owned();
            }
            Some(true) => {}
        }
        let mut sentence = " No other outputs would do.".to_owned();
        let connected = self.sides.connected();
        let ties =
            assumptions.blocks.iter().zip(&assumptions.formulas).filter(|(block, formula)| {
                connected.contains(block)
                    && !self.sides.reads_only_inputs(formula)
                    && refutes(FOREVER, &[!(*formula).clone()]) == Some(false)
            });
        let (blocks, formulas): (Vec<usize>, Vec<_>) = ties.map(|(b, f)| (*b, f.clone())).unzip();
        if !blocks.is_empty() {
            let (waiting, awaited): (Vec<_>, Vec<_>) =
                read_by(&formulas).into_iter().cloned().partition(|var| inputs.contains(var));
            let (names, waiting) = (block_names(self.spec, &blocks), var_names(&waiting));
            sentence += &format!(" By {names}, {waiting} must follow {}.", var_names(&awaited));
        }
        sentence
    }
}

/// For requirements that conflict: a signal that keeps the assumptions, and as many of the first
/// requirements as it can.
pub fn any_inputs(
    spec: &Spec,
    Sides { assumptions, requirements, .. }: &Sides,
    solver: &Solver,
    budget: &Budget,
) -> Result<Shown, Undecided> {
    for kept in (0..requirements.blocks.len()).rev() {
        let formulas = [&assumptions.formulas[..], &requirements.formulas[..kept]].concat();
        let signal = match solver.example(&formulas, budget) {
            Answer::Sat(signal) => signal,
            Answer::Unsat(_) => continue,
            Answer::Unknown(why) => return Err(why),
        };
        let example = Example::of(spec, &Formula::all(requirements.formulas.clone()), signal);
        let caption = format!(
            "No signal meets {}, so all inputs that keep the assumptions defeat every controller. \
             This one breaks {}.",
            block_names(spec, &requirements.blocks),
            block_names(spec, &requirements.blocks[kept..=kept]),
        );
        return Ok(Shown {
            example,
            scope: Scope::All,
            unfired: None,
            brief: caption.clone(),
            caption,
        });
    }
    Err(Undecided::Unsupported("no inputs keep the assumptions".to_owned()))
}

fn all_demands<'a>(spec: &'a Spec, sides: &Sides) -> impl Iterator<Item = Demand<'a>> {
    sides.requirements.blocks.iter().flat_map(|&block| demands(spec, block))
}

fn read_by(formulas: &[Formula]) -> BTreeSet<&Var> {
    formulas.iter().flat_map(Formula::vars).collect()
}
