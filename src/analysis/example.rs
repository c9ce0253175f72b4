//! A signal that is ready to be shown.

use super::reach::finite_reach;
use crate::logic::{FOREVER, Formula, Step, Var};
use crate::signal::{Cycle, Signal};
use crate::solver::Undecided;
use crate::spec::{Clock, Spec};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Example {
    pub signal: Signal,
    /// The signals and parameters to show, in order.
    pub vars: Vec<Var>,
    /// The last step that matters, or after which an endless signal shows nothing new.
    pub horizon: Step,
    pub clock: Clock,
    /// In order of time.
    pub marks: Vec<Mark>,
    /// The formula that it is an example of, whose thresholds a picture draws.
    pub subject: Option<Formula>,
}

impl Example {
    /// Shows the signals that the subject reads.
    pub(super) fn of(spec: &Spec, subject: &Formula, signal: Signal) -> Self {
        Self {
            horizon: last_step(subject, &signal),
            signal,
            vars: Self::read_by(spec, subject).collect(),
            clock: spec.clock(),
            marks: Vec::new(),
            subject: Some(subject.clone()),
        }
    }

    pub(super) fn read_by(spec: &Spec, formula: &Formula) -> impl Iterator<Item = Var> {
        spec.signals.iter().filter(|var| formula.vars().binary_search(var).is_ok()).cloned()
    }

    /// Whether the subject is false on it.
    pub fn is_violating(&self) -> bool {
        self.marks.iter().any(|mark| mark.event == Event::Violation)
    }
}

/// For an endless subject, that of the loop's first round, or one a little after the last change.
pub(super) fn last_step(subject: &Formula, signal: &Signal) -> Step {
    if subject.horizon() != FOREVER {
        return subject.horizon();
    }
    let settled = signal.tracks().map(|(_, track)| track.settling().end()).max().unwrap_or(1);
    let resting = || settled + (settled / 4).max(finite_reach(subject).min(settled));
    signal.cycle().map_or_else(resting, Cycle::end) - 1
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mark {
    pub event: Event,
    pub step: Step,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    Trigger,
    Response,
    /// What an `eventually` with no trigger waits for.
    Goal,
    Violation,
    /// No outputs meet the requirements.
    DeadEnd,
    /// An output may take either of two values.
    Choice,
}

impl std::fmt::Display for Event {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Trigger => "trigger",
            Self::Response => "response",
            Self::Goal => "goal",
            Self::Violation => "violation",
            Self::DeadEnd => "no way out",
            Self::Choice => "choice",
        })
    }
}
