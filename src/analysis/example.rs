//! A signal that is ready to be shown.

use crate::logic::{Formula, Step, Var};
use crate::signal::Signal;
use crate::spec::{Clock, Spec};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Example {
    pub signal: Signal,
    /// The signals and parameters to show, in order.
    pub vars: Vec<Var>,
    /// The last step that matters.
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
            signal,
            vars: Self::read_by(spec, subject).collect(),
            horizon: subject.horizon(),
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
}

impl std::fmt::Display for Event {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Trigger => "trigger",
            Self::Response => "response",
            Self::Goal => "goal",
            Self::Violation => "violation",
        })
    }
}
