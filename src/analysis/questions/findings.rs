//! How each answer is put to the user.

use super::ask::{Asker, Goal, Question, Refutation};
use crate::analysis::constraints::Culprits;
use crate::analysis::report::Status;
use crate::analysis::strict::STRICT_HINT;
use crate::analysis::trigger::Trigger;
use crate::analysis::wording::{blaming, block_names, given_ranges, quotable};
use crate::analysis::{code, horizon};
use crate::spec::{Block, Diagnostic, FileId, Spec};

/// The code of the diagnostic that a refutation gives. A property that holds gives none.
pub fn code_of(question: Question, found: &Refutation) -> Option<&'static str> {
    Some(match (question, found.goal) {
        (Question::Own, Goal::Violation) => return None,
        (Question::Own, _) => code::SCENARIO_IMPOSSIBLE,
        (Question::Escape, _) => code::HORIZON_ESCAPE,
        (Question::Redundant, _) => code::REDUNDANT,
        (_, Goal::Firing(_)) => code::VACUOUS,
        (_, Goal::EarlyFiring(_)) => code::LATE_TRIGGER,
        _ => code::TAUTOLOGY,
    })
}

/// The block's new status, if it gets one, and its diagnostic.
pub fn finding(
    asker: &Asker,
    index: usize,
    question: Question,
    found: &Refutation,
) -> (Option<Status>, Option<Diagnostic>) {
    let (spec, blocks) = (asker.spec, found.culprits.blocks.clone());
    let wording = Wording { spec, index, block: &spec.blocks[index], found };
    let trigger = |trigger: usize| &asker.triggers(index)[trigger];
    let (status, diagnostic, role) = match (question, found.goal) {
        (Question::Own, Goal::Violation) => return (Some(Status::Holds(blocks)), None),
        (Question::Own, _) => {
            (Some(Status::Impossible(blocks)), wording.impossible(), "rule it out")
        }
        (Question::Escape, _) => (None, wording.escape(), "rule it out"),
        (Question::Redundant, _) => {
            (Some(Status::Redundant(blocks)), wording.redundant(), "imply it")
        }
        (_, Goal::Firing(i)) => {
            (Some(Status::Vacuous(blocks)), wording.vacuous(trigger(i)), "prevent it")
        }
        (_, Goal::EarlyFiring(i)) => (None, wording.late(trigger(i)), "prevent it earlier"),
        _ => (Some(Status::Tautology), wording.tautology(), ""),
    };
    let mut diagnostic = diagnostic.in_block(&wording.block.name);
    diagnostic.fixes.extend(found.strict.clone());
    (status, Some(blaming(diagnostic, spec, &found.culprits, &format!("helps to {role}"))))
}

pub fn failing_property(Block { name, place, .. }: &Block) -> Diagnostic {
    let message = format!(
        "the property `{name}` does not follow from the requirements; its counterexample shows \
         what they allow"
    );
    Diagnostic::error(code::PROPERTY_FAILS, *place, message).in_block(name)
}

/// On the first of the blocks that conflict without the horizon, unless one of them allows it.
pub fn escaping_file(spec: &Spec, culprits: &Culprits) -> Option<Diagnostic> {
    let blocks = || culprits.blocks.iter().map(|&block| &spec.blocks[block]);
    let first = blocks().min_by_key(|block| block.place)?;
    let message = format!(
        "{} can hold only because the requirements end at {}, and not for ever; remove the horizon \
         to see the conflict",
        block_names(spec, &culprits.blocks),
        end(spec),
    );
    let mut warning = Diagnostic::warning(code::HORIZON_ESCAPE, first.place, message);
    warning.fixes.push(horizon::removal(spec));
    let warning = blaming(warning.in_block(&first.name), spec, culprits, "takes part");
    blocks().all(|block| !block.allows(code::HORIZON_ESCAPE)).then_some(warning)
}

fn end(spec: &Spec) -> String {
    spec.clock().at(spec.horizon.unwrap_or_default())
}

struct Wording<'a> {
    spec: &'a Spec,
    index: usize,
    block: &'a Block,
    found: &'a Refutation,
}

impl Wording<'_> {
    fn impossible(&self) -> Diagnostic {
        let (claim, advice) = match self.found.culprits.blocks[..] {
            [] => ("is impossible by itself".to_owned(), "loosen it"),
            _ => (format!("is ruled out by {}", self.culprits()), "loosen it or what rules it out"),
        };
        let (name, given, advice) = (&self.block.name, self.given(), self.advice(advice));
        let message = format!("the scenario `{name}` {claim}{given}; {advice}");
        Diagnostic::error(code::SCENARIO_IMPOSSIBLE, self.block.place, message)
    }

    fn escape(&self) -> Diagnostic {
        let otherwise = match self.found.culprits.blocks[..] {
            [] => "is impossible by itself".to_owned(),
            _ => format!("is ruled out by {}", self.culprits()),
        };
        let message = format!(
            "the scenario `{}` is possible only because the requirements end at {}; remove the \
             horizon, and it {otherwise}",
            self.block.name,
            end(self.spec),
        );
        let mut warning = Diagnostic::warning(code::HORIZON_ESCAPE, self.block.place, message);
        warning.fixes.push(horizon::removal(self.spec));
        warning
    }

    fn tautology(&self) -> Diagnostic {
        let message = format!(
            "`{}` holds for every signal{}, so it demands nothing; check its comparisons",
            self.block.name,
            self.given()
        );
        Diagnostic::warning(code::TAUTOLOGY, self.block.place, message)
    }

    fn vacuous(&self, trigger: &Trigger) -> Diagnostic {
        let cause = match self.found.culprits.blocks[..] {
            [] => String::new(),
            [only] if only == self.index => ", because its response would be impossible".to_owned(),
            _ => format!(", because of {}", self.culprits()),
        };
        let allow = self.or_allow("`@allow(vacuous)` if that is intended");
        let message = format!(
            "{} can never hold{cause}{}; {}",
            self.named(trigger),
            self.given(),
            self.advice(&format!("loosen what prevents it{allow}"))
        );
        Diagnostic::warning(code::VACUOUS, trigger.place, message)
    }

    /// Requirements that share an end let a trigger with an impossible response escape by firing
    /// just before it.
    fn late(&self, trigger: &Trigger) -> Diagnostic {
        let message = format!(
            "{} can hold only after {}, where its response runs past the end of its `always`, \
             because of {}; {}",
            self.named(trigger),
            self.spec.clock().at(trigger.fires_early().map_or(0, |(_, last)| last)),
            self.culprits(),
            self.advice("check that the response is possible"),
        );
        Diagnostic::warning(code::LATE_TRIGGER, trigger.place, message)
    }

    fn redundant(&self) -> Diagnostic {
        let remove = format!("remove it{}", self.or_allow("`@allow(redundant)` to keep it"));
        let end = end(self.spec);
        let ending = match self.found.lasts.or(self.spec.horizon.is_none().then_some(true)) {
            Some(true) => format!("; {remove}"),
            Some(false) => format!(
                ", but only up to the horizon at {end}; keep it if the system runs longer, and \
                 remove the horizon"
            ),
            None => format!(
                ", up to the horizon at {end} and perhaps no longer; if that is enough, {remove}"
            ),
        };
        let (name, given) = (&self.block.name, self.given());
        let message = format!("`{name}` follows from {}{given}{ending}", self.culprits());
        let mut warning = Diagnostic::warning(code::REDUNDANT, self.block.place, message);
        warning
            .fixes
            .extend((self.found.lasts == Some(false)).then(|| horizon::removal(self.spec)));
        warning
    }

    fn named(&self, trigger: &Trigger) -> String {
        let name = &self.block.name;
        let instance = match &trigger.instances[..] {
            [] => String::new(),
            all => format!(", with `{}`,", all.join(", ")),
        };
        match quotable(&self.spec.text(trigger.place)).filter(|_| trigger.written) {
            Some(text) => format!("the trigger {text} of `{name}`{instance}"),
            None => format!("this trigger of `{name}`{instance}"),
        }
    }

    fn culprits(&self) -> String {
        block_names(self.spec, &self.found.culprits.blocks)
    }

    fn given(&self) -> String {
        given_ranges(&self.found.ranges)
    }

    fn advice<'a>(&self, usual: &'a str) -> &'a str {
        if self.found.strict.is_some() { STRICT_HINT } else { usual }
    }

    /// Plain formulas cannot carry attributes.
    fn or_allow(&self, advice: &str) -> String {
        let is_plain = self.spec.document(FileId::ROOT).dialect().is_plain();
        if is_plain { String::new() } else { format!(", or write {advice}") }
    }
}
