//! A game made plain at one player's cost, so that a win of that player is a win of the game.

use super::cases::Cases;
use super::delays::{Delays, bracket_delays};
use super::stand_ins::StandIns;
use super::windows::bracket_window;
use crate::logic::{Formula, Node, Part, Var};
use crate::solver::game::{Game, Realizability};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Player {
    Controller,
    Environment,
}

impl Player {
    pub fn winning(answer: &Realizability) -> Self {
        match answer {
            Realizability::Unrealizable(_) => Self::Environment,
            Realizability::Realizable | Realizability::Excused => Self::Controller,
        }
    }
}

/// The formulas of a game, each in its place, and perhaps more after them.
#[derive(Clone, PartialEq, Eq)]
pub struct Variant {
    pub assumptions: Vec<Formula>,
    pub requirements: Vec<Formula>,
    pub inputs: Vec<Var>,
}

impl Variant {
    pub fn of(Game { assumptions, requirements, inputs }: Game) -> Self {
        let [assumptions, requirements] = [assumptions, requirements].map(<[_]>::to_vec);
        Self { assumptions, requirements, inputs: inputs.to_vec() }
    }

    pub fn game(&self) -> Game<'_> {
        let Self { assumptions, requirements, inputs } = self;
        Game { assumptions, requirements, inputs }
    }

    pub fn formulas(&self) -> Vec<Formula> {
        [&self.assumptions[..], &self.requirements].concat()
    }

    pub fn chooser(&self, var: &Var) -> Player {
        if self.inputs.contains(var) { Player::Environment } else { Player::Controller }
    }

    pub fn mapped(mut self, mut change: impl FnMut(&Formula) -> Formula) -> Self {
        self.assumptions.iter_mut().chain(&mut self.requirements).for_each(|f| *f = change(f));
        self
    }

    /// Of a weaker and a stronger form of each formula, takes the worse for the player.
    fn against(mut self, player: Player, bracket: impl Fn(&Formula) -> [Formula; 2]) -> Self {
        let owed = usize::from(player == Player::Controller);
        for (formulas, side) in [(&mut self.assumptions, 1 - owed), (&mut self.requirements, owed)]
        {
            for formula in formulas.iter_mut().filter(|formula| !formula.is_basic()) {
                *formula = bracket(formula)[side].clone();
            }
        }
        self
    }

    /// Whoever chooses the parameter must choose it so.
    pub fn confined(mut self, parameter: &Var, inside: Formula) -> Self {
        if self.chooser(parameter) == Player::Environment {
            self.assumptions.push(inside);
            return self;
        }
        // Another value must not excuse the controller.
        for assumption in self.assumptions.iter_mut().filter(|it| it.vars().contains(parameter)) {
            *assumption = inside.clone().implies(assumption.clone());
        }
        self.requirements.push(inside);
        self
    }

    /// With the worst bounds for the player that these values of the parameters give.
    pub fn with_delays(mut self, player: Player, delays: &Delays) -> Self {
        for (var, (value, _)) in delays.iter().filter(|(_, (lo, hi))| lo == hi) {
            self = self.mapped(|formula| formula.with_value(var, value));
        }
        self.against(player, |formula| bracket_delays(formula, delays))
    }

    /// The opponent chooses the value of each product and window that it could know in time: the
    /// environment those of inputs alone, and the controller the others.
    pub fn with_stand_ins(self, player: Player) -> (Self, StandIns) {
        let (mut stand_ins, inputs) = (StandIns::default(), self.inputs.clone());
        let is_theirs = |vars: &[Var]| {
            vars.iter().all(|var| inputs.contains(var)) == (player == Player::Controller)
        };
        let mut variant = self.mapped(|formula| stand_ins.replace(formula, &is_theirs));
        if player == Player::Controller {
            variant.inputs.extend(stand_ins.all().map(|(var, _)| var));
        }
        (variant, stand_ins)
    }

    /// The player must keep its products to some cases, and its windows to some patterns.
    pub fn linear(self, player: Player) -> Self {
        let (formulas, inputs) = (self.formulas(), self.inputs.clone());
        let may_sample = &|var: &Var| inputs.contains(var) == (player == Player::Environment);
        let cases = Cases { formulas: &formulas, may_sample };
        self.against(player, |formula| linear_forms(formula, &cases))
    }
}

fn linear_forms(formula: &Formula, cases: &Cases) -> [Formula; 2] {
    formula.bracketed(&mut |atom, _| {
        let Node::Compare(term, relation) = atom.node() else { return None };
        if !term.all_parts().any(|part| matches!(part, Part::Window(..))) {
            return (!atom.is_basic()).then(|| cases.bracket(term, *relation));
        }
        // What a window counts may have products and windows too.
        let forms = bracket_window(atom, cases.formulas);
        Some([0, 1].map(|side| linear_forms(&forms[side], cases)[side].clone()))
    })
}
