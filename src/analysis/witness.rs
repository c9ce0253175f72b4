//! What does a signal look like that meets the requirements, or that violates one?

use super::consistency::Constraints;
use super::trigger::triggers;
use super::variation::Search;
use super::{Example, story};
use crate::logic::Formula;
use crate::signal::Evaluator;
use crate::solver::{Answer, Budget, Solver, Undecided};
use crate::spec::{Block, Spec};
use crate::syntax::BlockKind;

/// A block's later triggers are tried only if the earlier ones cannot fire.
const MOST_TRIGGERS: usize = 4;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Wanted {
    /// A signal on which the block is false. A failing property gives one either way.
    pub violating: bool,
    /// 0 for the first example. Each later one differs from all before it.
    pub variation: usize,
}

/// What else holds on a block's example.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// Every other requirement and assumption.
    All,
    /// The others cannot hold with it, so it is for this block alone.
    Alone,
    /// Whether they can is not known, so it is for this block alone.
    Undecided,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Shown {
    pub example: Example,
    pub scope: Scope,
    /// One sentence that says what it shows. Names stand in backticks.
    pub caption: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum NoExample {
    /// The block, or for a whole file anything in it, has an error.
    Invalid,
    Impossible,
    NeverHolds,
    NeverFails,
    /// No further variation was found.
    NoOther,
    Undecided(Undecided),
}

impl std::fmt::Display for NoExample {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Invalid => write!(f, "there is no example until the errors are fixed"),
            Self::Impossible => write!(f, "there is no example, because the requirements conflict"),
            Self::NeverHolds => {
                write!(f, "there is no example, because it is impossible by itself")
            }
            Self::NeverFails => write!(f, "no signal violates it"),
            Self::NoOther => write!(f, "no other example was found"),
            Self::Undecided(why) => write!(f, "no example was found: {why}"),
        }
    }
}

/// A signal that exercises one block and is limited to its signals or, with no block, a signal
/// on which all requirements and assumptions hold.
pub fn example(
    spec: &Spec,
    solver: &Solver,
    budget: &Budget,
    block: Option<usize>,
    wanted: Wanted,
) -> Result<Shown, NoExample> {
    match block {
        Some(block) => for_block(spec, solver, budget, block, wanted),
        None => for_file(spec, solver, budget, wanted.variation),
    }
}

fn for_file(
    spec: &Spec,
    solver: &Solver,
    budget: &Budget,
    variation: usize,
) -> Result<Shown, NoExample> {
    if spec.has_errors() {
        return Err(NoExample::Invalid);
    }
    let required = Constraints::of(spec).formulas;
    let subject = Formula::all(required.clone());
    let signal =
        Search { solver, budget, required }.variation(&subject, variation, |_| Vec::new())?;
    let example = Example { vars: spec.signals.clone(), ..Example::of(spec, &subject, signal) };
    Ok(Shown {
        example,
        scope: Scope::All,
        caption: "Every requirement holds on this signal.".to_owned(),
    })
}

fn for_block(
    spec: &Spec,
    solver: &Solver,
    budget: &Budget,
    block: usize,
    mut wanted: Wanted,
) -> Result<Shown, NoExample> {
    let body = spec.blocks[block].body.as_ref().ok_or(NoExample::Invalid)?;
    let (subject, others) = (&body.formula, Constraints::of(spec).without(&[block]).formulas);
    let beside_others = |goal: &Formula| [&others[..], std::slice::from_ref(goal)].concat();
    if spec.blocks[block].kind == BlockKind::Property && !wanted.violating {
        match solver.decide(&beside_others(&!subject.clone()), budget) {
            Answer::Unknown(why) => return Err(NoExample::Undecided(why)),
            answer => wanted.violating = matches!(answer, Answer::Sat(_)),
        }
    }
    let goal = if wanted.violating { !subject.clone() } else { subject.clone() };
    let mut triggers = triggers(spec, body);
    triggers.truncate(MOST_TRIGGERS);
    let wishes = |variation| match &triggers[..] {
        _ if wanted.violating => story::violation_goals(subject),
        [] => story::waiting_goals(subject),
        all => all.iter().flat_map(|trigger| story::firing_goals(trigger, variation)).collect(),
    };

    let first_attempt = budget.clone().with_share(0.75);
    let find = |required, budget| {
        Search { solver, budget, required }.variation(subject, wanted.variation, wishes)
    };
    let (signal, scope) = match find(beside_others(&goal), &first_attempt) {
        Ok(signal) => (signal, Scope::All),
        Err(NoExample::NoOther) => return Err(NoExample::NoOther),
        Err(why) => match find(vec![goal], budget) {
            Ok(signal) if why == NoExample::Impossible => (signal, Scope::Alone),
            Ok(signal) => (signal, Scope::Undecided),
            Err(NoExample::Impossible) if wanted.violating => return Err(NoExample::NeverFails),
            Err(NoExample::Impossible) => return Err(NoExample::NeverHolds),
            Err(why) => return Err(why),
        },
    };
    let mut example = Example::of(spec, subject, signal);
    if wanted.violating && scope == Scope::All && spec.blocks[block].kind == BlockKind::Property {
        // A counterexample is understood by seeing how it meets the requirements nearby.
        let is_near =
            |other: &&Formula| other.vars().iter().any(|var| subject.vars().contains(var));
        let nearby = Formula::all(others.iter().filter(is_near).chain([subject]).cloned());
        example
            .vars
            .extend(Example::read_by(spec, &nearby).filter(|var| !subject.vars().contains(var)));
    }
    let evaluator = &mut Evaluator::new(&example.signal);
    example.marks = match &triggers[..] {
        _ if wanted.violating => vec![story::violation_mark(subject, evaluator)],
        [] => Vec::from_iter(story::waiting_mark(subject, evaluator)),
        all => all
            .iter()
            .map(|trigger| story::firing_marks(trigger, evaluator))
            .find(|marks| !marks.is_empty())
            .unwrap_or_default(),
    };
    let caption = caption(spec, block, &example, scope, !triggers.is_empty());
    Ok(Shown { example, scope, caption })
}

fn caption(
    spec: &Spec,
    block: usize,
    example: &Example,
    scope: Scope,
    has_trigger: bool,
) -> String {
    let Block { name, kind, .. } = &spec.blocks[block];
    let subject = match kind {
        BlockKind::Property if example.is_violating() && scope == Scope::All => {
            format!("A counterexample to `{name}`")
        }
        _ if example.is_violating() => format!("A signal that violates `{name}`"),
        _ => format!("An example of `{name}`"),
    };
    let others = if kind.constrains() { "the other requirements" } else { "the requirements" };
    let scope = match scope {
        Scope::All if spec.has_errors() => {
            format!(", on which all {others} that have no error hold")
        }
        Scope::All => format!(", on which all {others} hold"),
        Scope::Alone if example.is_violating() => format!(" alone, because {others} allow none"),
        Scope::Alone if kind.constrains() => " alone, because the file is inconsistent".to_owned(),
        Scope::Alone => format!(" alone, because {others} rule it out"),
        Scope::Undecided => format!(" alone, because none was found in time with {others}"),
    };
    let unfired =
        if has_trigger && example.marks.is_empty() { "; its trigger does not fire" } else { "" };
    format!("{subject}{scope}{unfired}.")
}
