//! A file as a game: the environment keeps the assumptions, and the controller the requirements.

use std::thread;

use crate::analysis::constraints::{Constraints, Culprits};
use crate::logic::{Formula, Var};
use crate::solver::{Answer, Budget, Game, Realizability, Solver, Undecided, split};
use crate::spec::Spec;
use crate::syntax::BlockKind;

pub const STACK: usize = 16 << 20;

/// Here the indices of a `Realizability` are those of blocks.
pub type Decided = Result<Realizability, Undecided>;

#[derive(Clone)]
pub struct Sides {
    pub assumptions: Constraints,
    pub requirements: Constraints,
    pub inputs: Vec<Var>,
}

/// The quickest answer. A conflict often settles it long before the game would.
pub fn realize(spec: &Spec, solver: &Solver, budget: &Budget) -> Decided {
    let sides = Sides::of(spec);
    let half = || budget.child().with_memory(budget.memory() / 2);
    let (for_game, for_conflict) = (half(), half());
    let refute = || {
        let conflict = Constraints::of(spec).refuting(&[], solver, &for_conflict).ok()??;
        let decided = sides.decide_despite(&conflict.blocks, solver, &for_conflict).ok()?;
        for_game.cancel();
        Some(decided)
    };
    thread::scope(|scope| {
        let refuter = thread::Builder::new().stack_size(STACK).spawn_scoped(scope, refute);
        let played = sides.decide(solver, &for_game);
        if played.is_ok() {
            for_conflict.cancel();
        }
        let refuted = refuter.ok().and_then(|refuter| refuter.join().ok()?);
        played.or_else(|why| refuted.ok_or(why))
    })
}

impl Sides {
    pub fn of(spec: &Spec) -> Self {
        let of_kind = |kind| {
            let blocks = (0..spec.blocks.len()).filter(|&block| spec.blocks[block].kind == kind);
            Constraints::among(spec, blocks)
        };
        Self {
            assumptions: of_kind(BlockKind::Assumption),
            requirements: of_kind(BlockKind::Requirement),
            inputs: spec.inputs.clone(),
        }
    }

    /// These sorted requirements under all the assumptions, since dropping one invents faults.
    pub fn keeping(&self, spec: &Spec, members: &[usize]) -> Self {
        Self { requirements: Constraints::among(spec, members.iter().copied()), ..self.clone() }
    }

    pub fn game(&self) -> Game<'_> {
        Game {
            assumptions: &self.assumptions.formulas,
            requirements: &self.requirements.formulas,
            inputs: &self.inputs,
        }
    }

    pub fn decide(&self, solver: &Solver, budget: &Budget) -> Decided {
        Ok(match solver.realize(self.game(), budget)? {
            Realizability::Unrealizable(members) => {
                Realizability::Unrealizable(self.requirements.blocks_at(&members))
            }
            other => other,
        })
    }

    /// Where these blocks conflict, a controller can win only by breaking an assumption.
    pub fn decide_despite(&self, conflict: &[usize], solver: &Solver, budget: &Budget) -> Decided {
        let members = conflict.iter().copied().filter(|&block| self.requirements.contains(block));
        let members = Vec::from_iter(members);
        Ok(match members.is_empty() || self.can_break_assumptions(solver, budget)? {
            true => Realizability::Excused,
            false => Realizability::Unrealizable(members),
        })
    }

    pub fn can_break_assumptions(
        &self,
        solver: &Solver,
        budget: &Budget,
    ) -> Result<bool, Undecided> {
        let assumptions = &self.assumptions.formulas;
        if assumptions.iter().all(|assumption| self.reads_only_inputs(assumption)) {
            return match solver.decide(assumptions, budget) {
                Answer::Unknown(why) => Err(why),
                answer => Ok(matches!(answer, Answer::Unsat(_))),
            };
        }
        let hopeless = Game { requirements: &[Formula::constant(false)], ..self.game() };
        Ok(!matches!(solver.realize(hopeless, budget)?, Realizability::Unrealizable(_)))
    }

    pub fn reads_only_inputs(&self, formula: &Formula) -> bool {
        formula.vars().iter().all(|var| self.inputs.contains(var))
    }

    /// A minimal unrealizable set among these requirements, which are unrealizable.
    pub fn shrink(&self, members: &[usize], solver: &Solver, budget: &Budget) -> Culprits {
        let all = &self.requirements.blocks;
        let positions = Vec::from_iter(members.iter().flat_map(|member| all.binary_search(member)));
        let found = solver.shrink_unrealizable(self.game(), &positions, budget);
        Culprits { blocks: self.requirements.blocks_at(&found.members), minimal: found.minimal }
    }

    /// The requirements, and the assumptions that share signals with them, if only through others.
    pub fn connected(&self) -> Vec<usize> {
        let (required, assumed) = (&self.requirements, &self.assumptions);
        let blocks = [&required.blocks[..], &assumed.blocks].concat();
        let formulas = [&required.formulas[..], &assumed.formulas].concat();
        let groups = split(&formulas, &Vec::from_iter(0..formulas.len())).into_iter();
        let kept = groups.filter(|group| group[0] < required.blocks.len()).flatten();
        let mut kept = Vec::from_iter(kept.map(|position| blocks[position]));
        kept.sort_unstable();
        kept
    }
}
