//! A signal that is ready to be shown.

use crate::logic::{Formula, Step, Var};
use crate::signal::{Clock, Signal};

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
