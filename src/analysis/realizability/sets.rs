//! Finds each minimal set of requirements that no controller can meet.

use std::time::Duration;

use super::defeat::{Play, any_inputs};
use super::repair::repairs;
use super::sides::{Decided, Sides};
use super::story::story;
use crate::analysis::code;
use crate::analysis::constraints::{Constraints, Culprits};
use crate::analysis::limit::Limit;
use crate::analysis::open::Open;
use crate::analysis::unrealizable::{Realizable, Unrealizable};
use crate::analysis::witness::Shown;
use crate::analysis::wording::{blaming, block_names};
use crate::solver::{Budget, Realizability, Solver, Undecided};
use crate::spec::{Diagnostic, Spec};

const MOST_SETS: usize = 10;
/// How long the squiggles wait for a minimal set, so that no bystander gets one meanwhile.
const BEFORE_SQUIGGLES: Limit = Limit(Duration::from_millis(50));
const BESIDE_A_CONFLICT: Limit = Limit(Duration::from_secs(1));
/// The first search for other sets comes before the repairs, and the second after them.
const FOR_OTHERS: [Limit; 2] = [Limit(Duration::from_millis(500)), Limit(Duration::from_secs(10))];
const FOR_DETAILS: Limit = Limit(Duration::from_secs(5));

/// What has been found so far.
#[derive(Clone)]
pub struct Known {
    pub realizable: Realizable,
    pub sets: Vec<Unrealizable>,
    pub warnings: Vec<Diagnostic>,
    pub open: Option<Open>,
}

pub enum NoDefeat {
    Realizable,
    Undecided(Undecided),
}

/// In a consistent file, one minimal set of requirements that cannot be met, if there is any.
pub fn first_unrealizable(
    spec: &Spec,
    solver: &Solver,
    budget: &Budget,
) -> Result<Option<Unrealizable>, Undecided> {
    let sides = Sides::of(spec);
    let Realizability::Unrealizable(members) = sides.decide(solver, budget)? else {
        return Ok(None);
    };
    let culprits = sides.shrink(&members, solver, &budget.clone().with_share(0.5));
    Ok(Some(set_of(spec, &sides, culprits)))
}

/// A play that a controller loses, with the set that it breaks in its caption.
pub fn defeating_inputs(spec: &Spec, solver: &Solver, budget: &Budget) -> Result<Shown, NoDefeat> {
    let conflict = Constraints::of(spec).against(&[], solver, &budget.clone().with_share(0.25));
    let (all, conflict) = (Sides::of(spec), conflict.ok().flatten());
    let has_conflict = conflict.is_some();
    let decided = decide(&all, conflict, solver, budget).map_err(NoDefeat::Undecided)?;
    let Realizability::Unrealizable(members) = decided else { return Err(NoDefeat::Realizable) };
    // A play through a conflict can be long, and any inputs will do there.
    let part = if has_conflict { BESIDE_A_CONFLICT.of(budget) } else { budget.clone() };
    let few = all.shrink(&members, solver, &part.clone().with_share(0.5)).blocks;
    match Play::find(spec, all.keeping(spec, &few), solver, &part) {
        Ok(play) => Ok(play.shown(solver, budget)),
        Err(_) if has_conflict => any_inputs(spec, &all.keeping(spec, &members), solver, budget),
        Err(why) => Err(why),
    }
    .map_err(NoDefeat::Undecided)
}

fn decide(sides: &Sides, conflict: Option<Culprits>, solver: &Solver, budget: &Budget) -> Decided {
    match conflict {
        Some(conflict) => sides.decide_despite(&conflict.blocks, solver, budget),
        None => sides.decide(solver, budget),
    }
}

fn set_of(spec: &Spec, sides: &Sides, culprits: Culprits) -> Unrealizable {
    let connected = sides.keeping(spec, &culprits.blocks).connected();
    Unrealizable::new(culprits, connected)
}

impl Known {
    pub fn nothing(spec: &Spec) -> Self {
        let (sets, warnings) = Default::default();
        let open = Some(open(&Sides::of(spec), None));
        Self { realizable: Realizable::Unknown, sets, warnings, open }
    }
}

fn open(sides: &Sides, why: Option<Undecided>) -> Open {
    let blocks = sides.requirements.blocks.clone();
    Open { code: code::UNREALIZABLE, blocks, is_of_file: true, why }
}

pub struct Search<'a> {
    pub spec: &'a Spec,
    pub solver: &'a Solver,
    pub budget: &'a Budget,
    pub known: Known,
    /// Is given each new state of `known`.
    pub tell: &'a dyn Fn(&Known),
}

impl<'a> Search<'a> {
    pub fn run(mut self, has_conflict: bool) {
        let (solver, budget, sides) = (self.solver, self.budget, Sides::of(self.spec));
        let conflict =
            has_conflict.then(|| Constraints::of(self.spec).against(&[], solver, budget));
        let decided = conflict.unwrap_or(Ok(None));
        match decided.and_then(|conflict| decide(&sides, conflict, solver, budget)) {
            Err(why) => self.known.open = Some(open(&sides, Some(why))),
            // The conflict is what to mend first, and it has details and repairs of its own.
            Ok(Realizability::Unrealizable(members)) if has_conflict => {
                let culprits = sides.shrink(&members, solver, &BESIDE_A_CONFLICT.of(budget));
                self.known.sets.push(set_of(self.spec, &sides, culprits));
                (self.known.realizable, self.known.open) = (Realizable::No, None);
            }
            Ok(Realizability::Unrealizable(members)) => self.find_all(sides, &members),
            Ok(answer) => {
                (self.known.realizable, self.known.open) = (Realizable::Yes, None);
                if matches!(answer, Realizability::Excused) && !has_conflict {
                    self.known.warnings = self.breakable(sides);
                }
            }
        }
        (self.tell)(&self.known);
    }

    /// Sets each set aside and looks for another.
    fn find_all(&mut self, mut rest: Sides, first: &[usize]) {
        self.known.realizable = Realizable::No;
        let mut unrepaired = Vec::from_iter(self.add(&mut rest, first));
        for limit in FOR_OTHERS {
            let outcome = loop {
                match rest.decide(self.solver, &limit.of(self.budget)) {
                    Ok(Realizability::Unrealizable(_)) if self.known.sets.len() == MOST_SETS => {
                        let why = format!("there are more sets than the {MOST_SETS} shown");
                        break Err(Undecided::Unsupported(why));
                    }
                    Ok(Realizability::Unrealizable(members)) => {
                        unrepaired.extend(self.add(&mut rest, &members));
                    }
                    Ok(_) => break Ok(()),
                    Err(why) => break Err(limit.named(why, self.budget)),
                }
            };
            self.known.open.take_if(|_| outcome.is_ok());
            unrepaired.drain(..).for_each(|(index, play)| self.repair(index, &play));
            match outcome {
                Ok(()) => return,
                Err(why) if limit.0 == FOR_OTHERS[1].0 => {
                    self.known.open = Some(open(&rest, Some(why)));
                }
                Err(_) => {}
            }
        }
    }

    /// Moves a minimal set among these members out of `rest`. Returns its index and its defeat.
    fn add(&mut self, rest: &mut Sides, members: &[usize]) -> Option<(usize, Play<'a>)> {
        let (spec, solver, budget) = (self.spec, self.solver, self.budget);
        let (index, all) = (self.known.sets.len(), rest.clone());
        let mut members = members.to_vec();
        for part in [BEFORE_SQUIGGLES.of(budget), budget.clone().with_share(0.5)] {
            let set = set_of(spec, &all, all.shrink(&members, solver, &part));
            members.clone_from(&set.members);
            rest.requirements = all.requirements.without(&members);
            self.known.open = Some(open(rest, None));
            self.known.sets.truncate(index);
            self.known.sets.push(set);
            (self.tell)(&self.known);
            if self.known.sets[index].minimal {
                break;
            }
        }
        let (set, part) = (&mut self.known.sets[index], FOR_DETAILS.of(budget));
        let play = Play::find(spec, all.keeping(spec, &members), solver, &part);
        let play = play.map_err(|why| set.cut_short = Some(FOR_DETAILS.named(why, budget))).ok()?;
        set.story = story(spec, &play.clash, play.step);
        set.places = play.clash.iter().map(|demand| (demand.block, demand.clause.place)).collect();
        set.places.dedup();
        (self.tell)(&self.known);
        self.known.sets[index].defeat = Some(play.shown(solver, &part));
        (self.tell)(&self.known);
        Some((index, play))
    }

    fn repair(&mut self, index: usize, play: &Play) {
        let (found, cut_short) =
            repairs(self.spec, play, self.solver, &FOR_DETAILS.of(self.budget));
        let set = &mut self.known.sets[index];
        set.repairs = found;
        set.cut_short = cut_short.map(|why| FOR_DETAILS.named(why, self.budget));
        (self.tell)(&self.known);
    }

    /// A warning on each of a minimal set of assumptions that a controller can break.
    fn breakable(&self, mut sides: Sides) -> Vec<Diagnostic> {
        let (spec, budget, mut minimal) = (self.spec, FOR_DETAILS.of(self.budget), true);
        for block in sides.assumptions.blocks.clone().into_iter().rev() {
            let fewer = Sides { assumptions: sides.assumptions.without(&[block]), ..sides.clone() };
            match fewer.can_break_assumptions(self.solver, &budget) {
                Ok(true) => sides = fewer,
                outcome => minimal &= outcome.is_ok(),
            }
        }
        let culprits = Culprits { blocks: sides.assumptions.blocks, minimal };
        let message = format!(
            "a controller can make {} impossible to keep, and then owes nothing; assume only what \
             the environment can ensure, and make the rest a requirement",
            block_names(spec, &culprits.blocks)
        );
        let blocks = culprits.blocks.iter().map(|&block| &spec.blocks[block]);
        let warning = |block: &crate::spec::Block| {
            let warning = Diagnostic::warning(code::BREAKABLE_ASSUMPTION, block.place, &message);
            blaming(warning.in_block(&block.name), spec, &culprits, "takes part")
        };
        blocks.filter(|block| !block.allows(code::BREAKABLE_ASSUMPTION)).map(warning).collect()
    }
}
