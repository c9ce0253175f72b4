//! What does a signal look like that meets the requirements, or that violates one?

use std::time::Duration;

use super::constraints::Constraints;
use super::example::{Example, NoExample};
use super::story;
use super::trigger::{Trigger, triggers};
use super::variation::{Found, Search, Wishes};
use crate::logic::Formula;
use crate::signal::Evaluator;
use crate::solver::{Answer, Base, Budget, Solver, Undecided};
use crate::spec::{Block, Spec};
use crate::syntax::BlockKind;

/// A block's later triggers are tried only if the earlier ones cannot fire.
const MOST_TRIGGERS: usize = 4;
/// Of those that a whole file's example tries to fire.
const MOST_TRIGGERS_OF_A_FILE: usize = 200;
/// With this many, a block's example is made by changing the last witness, and depends on that.
const MANY_BLOCKS: usize = 2_000;
const PATIENCE: Duration = Duration::from_secs(2);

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
    /// Why it is not known whether a trigger that does not fire on it could.
    pub unfired: Option<Undecided>,
    /// One sentence that says what it shows. Names stand in backticks.
    pub caption: String,
    /// The same, cut down for a hover.
    pub brief: String,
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
    example_with_patience(spec, solver, budget, &|| PATIENCE, block, wanted)
}

/// Once it has a signal on which the trigger fires, it asks `patience` how long to look for a more
/// telling one, and then for a tidier one.
pub fn example_with_patience(
    spec: &Spec,
    solver: &Solver,
    budget: &Budget,
    patience: &dyn Fn() -> Duration,
    block: Option<usize>,
    wanted: Wanted,
) -> Result<Shown, NoExample> {
    let search = Search { solver, budget, patience, required: Vec::new(), base: None };
    match block {
        Some(block) => for_block(spec, search, block, wanted),
        None => for_file(spec, search, wanted.variation),
    }
}

/// It shows the system at work: as many triggers fire as can be had cheaply.
fn for_file(spec: &Spec, search: Search, variation: usize) -> Result<Shown, NoExample> {
    if spec.has_errors() {
        return Err(NoExample::Invalid);
    }
    let Constraints { blocks, formulas: required } = Constraints::of(spec);
    let subject = Formula::all(required.clone());
    let bodies = blocks.iter().flat_map(|&block| &spec.blocks[block].body);
    let all = bodies.flat_map(|body| triggers(spec, body)).take(MOST_TRIGGERS_OF_A_FILE);
    let further = Vec::from_iter(all.map(|trigger| story::working_goals(&trigger)));
    let wishes = |_| Wishes { further: further.clone(), ..Wishes::default() };
    let signal = Search { required, ..search }.variation(&subject, variation, wishes)?.signal;
    let example = Example { vars: spec.signals.clone(), ..Example::of(spec, &subject, signal) };
    let caption = "Every requirement holds on this signal.".to_owned();
    Ok(Shown {
        example,
        scope: Scope::All,
        unfired: None,
        caption: caption.clone(),
        brief: caption,
    })
}

fn for_block(
    spec: &Spec,
    Search { solver, budget, patience, .. }: Search,
    block: usize,
    mut wanted: Wanted,
) -> Result<Shown, NoExample> {
    let body = spec.blocks[block].body.as_ref().ok_or(NoExample::Invalid)?;
    let (subject, all) = (&body.formula, Constraints::of(spec));
    let others = all.without(&[block]).formulas;
    let own = Vec::from_iter(all.blocks.binary_search(&block));
    let base = (others.len() >= MANY_BLOCKS).then(|| Base::new(all.formulas));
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
    let wishes = |variation| {
        let telling = match &triggers[..] {
            _ if wanted.violating => story::violation_goals(subject),
            [] => story::waiting_goals(subject),
            all => all.iter().flat_map(|trigger| story::firing_goals(trigger, variation)).collect(),
        };
        let main = triggers.iter().filter(|_| !wanted.violating).map(Trigger::fires).collect();
        let is_invariant = triggers.is_empty() && telling.is_empty() && !wanted.violating;
        let is_plain = is_invariant && spec.blocks[block].kind.constrains() && variation == 0;
        let further = if is_plain { story::changing_goals(subject) } else { Vec::new() };
        Wishes { main, telling, further }
    };

    let mut shared_doubt = None;
    let first_attempt = budget.clone().with_share(0.75);
    let find = |required, base, budget| {
        Search { solver, budget, patience, required, base }.variation(
            subject,
            wanted.variation,
            wishes,
        )
    };
    let with_others = match &base {
        Some(base) => find(vec![goal.clone()], Some((base, &own[..])), &first_attempt),
        None => find(beside_others(&goal), None, &first_attempt),
    };
    let (Found { signal, in_doubt }, scope) = match with_others {
        Ok(found) => (found, Scope::All),
        Err(NoExample::NoOther) => return Err(NoExample::NoOther),
        Err(why) => match find(vec![goal], None, budget) {
            Ok(found) if why == NoExample::Impossible => (found, Scope::Alone),
            Ok(found) => {
                shared_doubt = Some(why);
                (found, Scope::Undecided)
            }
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
        _ if wanted.violating => vec![story::violation_mark(subject, evaluator, example.horizon)],
        [] => Vec::from_iter(story::waiting_mark(subject, evaluator)),
        all => all
            .iter()
            .map(|trigger| story::firing_marks(trigger, evaluator))
            .find(|marks| !marks.is_empty())
            .unwrap_or_default(),
    };
    example.horizon = example.marks.iter().fold(example.horizon, |last, mark| last.max(mark.step));
    let is_unfired = !triggers.is_empty() && example.marks.is_empty();
    let unfired = in_doubt.filter(|_| is_unfired);
    let ending = match &unfired {
        Some(why) => format!("; it is not known whether its trigger can fire: {why}"),
        None if !is_unfired => String::new(),
        None => "; its trigger does not fire".to_owned(),
    };
    let [title, others] = caption(spec, block, &example, scope, shared_doubt);
    let caption = format!("{title}{others}{ending}.");
    let brief = if scope == Scope::All { format!("{title}{ending}.") } else { caption.clone() };
    Ok(Shown { example, scope, unfired, caption, brief })
}

/// What it is, and what else holds on it. `doubt` is why the others may not.
fn caption(
    spec: &Spec,
    block: usize,
    example: &Example,
    scope: Scope,
    doubt: Option<NoExample>,
) -> [String; 2] {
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
        Scope::Undecided => match doubt {
            Some(NoExample::Undecided(why)) if why != Undecided::OutOfTime => {
                format!(" alone, because none was found with {others}: {why}")
            }
            _ => format!(" alone, because none was found in time with {others}"),
        },
    };
    [subject, scope]
}
