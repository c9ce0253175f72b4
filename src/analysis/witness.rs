//! What does a signal look like that meets the requirements, or that violates one?

use std::time::Duration;

use super::consistency::Constraints;
use super::trigger::triggers;
use super::{Example, story};
use crate::logic::{Formula, Interval, Node, Relation, Sort, Term, Unary};
use crate::signal::{Evaluator, Signal};
use crate::solver::{Answer, Budget, Solver, Undecided};
use crate::spec::{Block, Spec};
use crate::syntax::BlockKind;

/// For each attempt at a more telling signal, which a plainer one can stand in for.
const TIME_FOR_A_WISH: Duration = Duration::from_secs(1);
/// The last wish is the plainest, such as that the trigger fires at all.
const TIME_FOR_THE_LAST_WISH: Duration = Duration::from_secs(10);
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
    /// There are fewer variations than that.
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
            Self::NoOther => write!(f, "there is no other example"),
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

struct Search<'a> {
    solver: &'a Solver,
    budget: &'a Budget,
    required: Vec<Formula>,
}

impl Search<'_> {
    /// Finds each variation up to the wanted one, with the first of its wishes that can be had.
    fn variation(
        mut self,
        subject: &Formula,
        wanted: usize,
        wishes: impl Fn(usize) -> Vec<Formula>,
    ) -> Result<Signal, NoExample> {
        let mut signal = self.best(&wishes(0))?;
        for variation in 1..=wanted {
            self.budget.check().map_err(NoExample::Undecided)?;
            let [clearly, at_all] = differing(subject, &signal);
            self.required.push(at_all);
            let plain = wishes(variation);
            let clear = plain.iter().map(|wish| Formula::all([wish.clone(), clearly.clone()]));
            let wishes =
                Vec::from_iter(clear.chain(plain.iter().cloned()).chain([clearly.clone()]));
            signal = self.best(&wishes).map_err(|why| match why {
                NoExample::Impossible => NoExample::NoOther,
                other => other,
            })?;
        }
        Ok(signal)
    }

    fn best(&self, wishes: &[Formula]) -> Result<Signal, NoExample> {
        // This comes first, so that there is something to show if the wishes spend the budget.
        let plain = match self.solver.example(&self.required, self.budget) {
            Answer::Sat(signal) => signal,
            Answer::Unsat(_) => return Err(NoExample::Impossible),
            Answer::Unknown(why) => return Err(NoExample::Undecided(why)),
        };
        for (index, wish) in wishes.iter().enumerate() {
            let time =
                if index + 1 < wishes.len() { TIME_FOR_A_WISH } else { TIME_FOR_THE_LAST_WISH };
            let formulas = [&self.required[..], std::slice::from_ref(wish)].concat();
            match self.solver.example(&formulas, &self.budget.clone().with_time(time)) {
                Answer::Sat(signal) => return Ok(signal),
                Answer::Unknown(Undecided::Cancelled) => {
                    return Err(NoExample::Undecided(Undecided::Cancelled));
                }
                Answer::Unsat(_) | Answer::Unknown(_) => {}
            }
        }
        Ok(plain)
    }
}

/// Two ways for a comparison of the subject to differ from what it is on this signal: for the
/// second half of one of its first runs, or at any step of them.
fn differing(subject: &Formula, signal: &Signal) -> [Formula; 2] {
    const RUNS: usize = 3;
    let mut evaluator = Evaluator::new(signal);
    let (mut clearly, mut at_all) = (Vec::new(), Vec::new());
    let parts = Formula::bottom_up([subject]).into_iter();
    for atom in parts.filter(|part| matches!(part.node(), Node::Bool(_) | Node::Compare(..))) {
        let truth = evaluator.truth(atom);
        for (steps, opposite) in
            [(truth.clone(), !atom.clone()), (truth.complement(), atom.clone())]
        {
            for &(lo, hi) in steps.runs().iter().take(RUNS).filter(|run| run.0 <= subject.horizon())
            {
                let hi = hi.min(subject.horizon());
                let second_half = Interval::new(lo + (hi - lo + 1) / 2, hi);
                clearly.push(Formula::unary(Unary::Always, second_half, opposite.clone()));
                at_all.push(Formula::unary(
                    Unary::Eventually,
                    Interval::new(lo, hi),
                    opposite.clone(),
                ));
            }
        }
    }
    // Where every comparison is forced, as in `always x > 3`, a number can still be another.
    let second_half = Interval::new((subject.horizon() + 1) / 2, subject.horizon());
    for var in subject.vars().iter().filter(|var| matches!(var.sort, Sort::Int | Sort::Real)) {
        let value = Term::constant(signal.track(var).at(second_half.lo).clone());
        let other = Formula::compare(Term::var(var.clone()), Relation::Unequal, value);
        at_all.push(Formula::unary(Unary::Always, second_half, other));
    }
    [clearly, at_all].map(Formula::any)
}
