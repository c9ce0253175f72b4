//! Is a scenario possible, and does a property follow?

use super::consistency::Constraints;
use super::ranges::ranges_against;
use super::wording::{blaming, block_names, given_ranges};
use super::{Observer, Progress, Report, Status, Verdict, code};
use crate::solver::{Budget, Solver};
use crate::spec::{Diagnostic, Spec};
use crate::syntax::BlockKind;

/// Answers each scenario and property of a consistent file.
pub fn answer_questions(
    spec: &Spec,
    solver: &Solver,
    budget: &Budget,
    report: &mut Report,
    observe: Observer,
) {
    if report.verdict != Verdict::Consistent {
        return;
    }
    let constraints = Constraints::of(spec);
    let questions =
        Vec::from_iter((0..spec.blocks.len()).filter(|block| !constraints.contains(*block)));
    for (done, &block) in questions.iter().enumerate() {
        observe(report, Progress { done, total: questions.len() });
        answer(spec, solver, budget, &constraints, block, report);
    }
}

fn answer(
    spec: &Spec,
    solver: &Solver,
    budget: &Budget,
    constraints: &Constraints,
    index: usize,
    report: &mut Report,
) {
    let block = &spec.blocks[index];
    let (name, place, is_scenario) = (&block.name, block.place, block.kind == BlockKind::Scenario);
    let goal = match (block.kind, block.formula()) {
        (BlockKind::Scenario, Some(formula)) => formula.clone(),
        (BlockKind::Property, Some(formula)) => !formula.clone(),
        _ => return,
    };
    let (status, diagnostic) = match constraints.against(
        std::slice::from_ref(&goal),
        solver,
        budget,
    ) {
        Ok(None) if is_scenario => (Status::Possible, None),
        Ok(Some(culprits)) if is_scenario => {
            let given = given_ranges(&ranges_against(goal, spec, &culprits.blocks, solver, budget));
            let message = match &culprits.blocks[..] {
                [] => format!("the scenario `{name}` is impossible by itself{given}; loosen it"),
                blocks => format!(
                    "the scenario `{name}` is ruled out by {}{given}; loosen it or what rules \
                     it out",
                    block_names(spec, blocks)
                ),
            };
            let error = Diagnostic::error(code::SCENARIO_IMPOSSIBLE, place, message);
            let error = blaming(error, spec, &culprits, "helps to rule it out");
            (Status::Impossible(culprits.blocks), Some(error))
        }
        Ok(Some(culprits)) => (Status::Holds(culprits.blocks), None),
        Ok(None) => {
            let message = format!(
                "the property `{name}` does not follow from the requirements; its counterexample \
                 shows what they allow"
            );
            (Status::Fails, Some(Diagnostic::error(code::PROPERTY_FAILS, place, message)))
        }
        Err(why) => {
            let claim = if is_scenario { "is possible" } else { "follows" };
            let message = format!("it is not known whether `{name}` {claim}: {why}");
            (Status::Undecided, Some(Diagnostic::warning(code::UNDECIDED, place, message)))
        }
    };
    report.statuses[index] = status;
    let diagnostic = diagnostic.filter(|diagnostic| !block.allows(diagnostic.code));
    report.findings.extend(diagnostic.map(|diagnostic| diagnostic.in_block(name)));
}
