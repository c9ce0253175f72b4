//! What a scope, a condition and a timing demand together.
//!
//! Every scope is the maximal runs of one formula, so one rule for each timing serves them all.

use super::syntax::{Scope, Timing};
use crate::import::code::Code;

/// The stretches of time in which a requirement applies.
#[derive(Clone, Default)]
pub struct Stretches {
    /// None for the whole run.
    pub inside: Option<Code>,
    /// Holds at the step after one ends; none if none does.
    pub outside: Option<Code>,
    /// Whether one may start after step 0.
    pub starts_late: bool,
    /// An `only` scope forbids the response in the stretches where it does not hold.
    forbids: bool,
}

/// The steps of a stretch from which the response is owed.
pub enum Trigger {
    First,
    Rise(Code),
    Each(Code),
}

impl Stretches {
    pub fn new(scope: Scope, mode: Code) -> Self {
        let ended = || Code::call("fall", vec![mode.clone()]).under("once");
        let (inside, starts_late, ends) = match scope {
            Scope::In => (mode, true, true),
            Scope::NotIn | Scope::OnlyIn => (mode.complement(), true, true),
            Scope::Before => (mode.under("once").negated(), false, true),
            Scope::OnlyBefore => (mode.under("once"), true, false),
            Scope::After => (ended(), true, false),
            Scope::OnlyAfter => (ended().negated(), false, true),
        };
        let outside = ends.then(|| inside.clone().complement());
        let forbids = matches!(scope, Scope::OnlyIn | Scope::OnlyBefore | Scope::OnlyAfter);
        Self { inside: Some(inside), outside, starts_late, forbids }
    }

    /// `code`, at a step of a stretch.
    pub fn and(&self, code: Code) -> Code {
        Code::all(self.inside.clone().into_iter().chain([code]))
    }

    /// `code`, unless the stretch has ended.
    pub fn or_ended(&self, code: Code) -> Code {
        Code::any([code].into_iter().chain(self.outside.clone()))
    }

    /// `has_patterns` says whether `response` of the standard library may be used; the second
    /// result says whether it is.
    pub fn requirement(
        &self,
        trigger: Trigger,
        timing: Timing<Code, Code>,
        response: Code,
        has_patterns: bool,
    ) -> (Code, bool) {
        let (timing, response) = match (self.forbids, timing) {
            (false, Timing::Never) | (true, Timing::Eventually) => {
                (Timing::Always, response.complement())
            }
            (false, timing) => (timing, response),
            (true, Timing::Never) => (Timing::Eventually, response),
            (true, Timing::After(n)) => (Timing::After(n), response),
            (true, timing) => (dual(timing), response.complement()),
        };
        let rise = |code| Code::call("rise", vec![code]);
        let trigger = match (trigger, self.inside.clone()) {
            (Trigger::First, None) => return (self.demand(timing, response), false),
            (Trigger::First, Some(inside)) if matches!(timing, Timing::Always) => {
                return (inside.join("->", response).under("always"), false);
            }
            (Trigger::First, Some(inside)) => rise(inside),
            (Trigger::Rise(condition), _) => rise(self.and(condition)),
            (Trigger::Each(condition), _) => self.and(condition),
        };
        match timing {
            Timing::Within(n) if has_patterns => {
                (Code::call("response", vec![trigger, self.or_ended(response), n]), true)
            }
            timing => (trigger.join("->", self.demand(timing, response)).under("always"), false),
        }
    }

    /// What is owed from a step of a stretch on.
    fn demand(&self, timing: Timing<Code, Code>, response: Code) -> Code {
        let first = |n: &Code| format!("[0, {}]", n.text);
        let within = |n: &Code, code| self.or_ended(code).under(&format!("eventually{}", first(n)));
        let lasting = |interval: &str, code: Code| match self.outside.clone() {
            Some(outside) => code.join(&format!("weak_until{interval}"), outside),
            None => code.under(&format!("always{interval}")),
        };
        match timing {
            Timing::Immediately => response,
            Timing::Next => self.or_ended(response).under("next"),
            Timing::Finally => match self.inside.clone().zip(self.outside.clone()) {
                Some((inside, outside)) => {
                    inside.join("weak_until", outside.join("and", response.under("prev")))
                }
                None => Code::truth(true),
            },
            Timing::Always => lasting("", response),
            Timing::Never => lasting("", response.complement()),
            Timing::Eventually => match self.inside.clone().filter(|_| self.outside.is_some()) {
                Some(inside) => inside.join("until", response),
                None => response.under("eventually"),
            },
            Timing::Within(n) => within(&n, response),
            Timing::For(n) => lasting(&first(&n), response),
            Timing::After(n) if self.forbids => {
                let never = lasting(&first(&one_step_more(&n)), response.clone().complement());
                within(&n, response).join("or", never)
            }
            Timing::After(n) => lasting(&first(&n), response.clone().complement())
                .join("and", within(&one_step_more(&n), response)),
            Timing::Until(stop) => response.join("weak_until", self.or_ended(stop)),
            Timing::Before(stop) => {
                let waiting = stop.complement();
                waiting.clone().join("weak_until", self.or_ended(response.join("and", waiting)))
            }
        }
    }
}

/// The timing that, with the response negated, says that this one is not met.
fn dual(timing: Timing<Code, Code>) -> Timing<Code, Code> {
    match timing {
        Timing::Always => Timing::Eventually,
        Timing::Within(n) => Timing::For(n),
        Timing::For(n) => Timing::Within(n),
        Timing::Until(stop) => Timing::Before(stop),
        Timing::Before(stop) => Timing::Until(stop),
        same => same,
    }
}

fn one_step_more(bound: &Code) -> Code {
    let text = match bound.text.parse::<u64>().ok().and_then(|steps| steps.checked_add(1)) {
        Some(steps) => steps.to_string(),
        None => format!("{} + 1", bound.text),
    };
    Code::quantity(&text, None)
}
