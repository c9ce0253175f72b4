//! Can the requirements all hold, and if not, which of them conflict?

use std::time::Duration;

use super::code;
use super::conflict::Conflict;
use super::constraints::{Constraints, Culprits};
use super::limit::Limit;
use super::open::Open;
use super::report::{Observer, Progress, Report, Status, Verdict};
use super::unrealizable::Realizable;
use crate::solver::{Budget, Solver, Undecided};
use crate::spec::Spec;

/// No more conflicts than this are reported for a file.
const MOST_CONFLICTS: usize = 10;
/// How long the verdict waits for the conflict that is reported in the end.
const FOR_THE_FIRST: Limit = Limit(Duration::from_millis(10));
/// With this many, that wait is never enough.
const MANY_BLOCKS: usize = 2_000;
/// How long it then waits for any minimal one, so that no bystander is squiggled meanwhile.
const FOR_A_MINIMAL_ONE: Limit = Limit(Duration::from_millis(500));
const FOR_OTHERS: Limit = Limit(Duration::from_secs(10));

/// The verdict, with a conflict if there is one. `explain_conflicts` may put another in its place.
pub fn consistency(spec: &Spec, solver: &Solver, budget: &Budget) -> Report {
    let constraints = Constraints::of(spec);
    let unchecked = |valid| if valid { Status::Unchecked } else { Status::Invalid };
    let mut report = Report {
        verdict: Verdict::Invalid,
        conflicts: Vec::new(),
        realizable: spec.inputs.first().map(|_| Realizable::Unknown),
        unrealizable: Vec::new(),
        choices: Vec::new(),
        statuses: spec.blocks.iter().map(|block| unchecked(block.body.is_some())).collect(),
        findings: Vec::new(),
        open: Vec::new(),
    };
    let (verdict, status) = match constraints.refuting(&[], solver, budget) {
        Ok(None) => (Verdict::Consistent, Status::Consistent),
        Ok(Some(core)) => {
            let first = match constraints.blocks.len() < MANY_BLOCKS {
                true => improved(core, &constraints, solver, &FOR_THE_FIRST.of(budget)),
                false => core,
            };
            let among = Constraints::among(spec, first.blocks.iter().copied());
            report.add_conflict(Conflict::new(match first.minimal {
                true => first,
                false => improved(first, &among, solver, &FOR_A_MINIMAL_ONE.of(budget)),
            }));
            (Verdict::Inconsistent, Status::Unchecked)
        }
        Err(why) => {
            report.open.push(open_conflicts(&constraints, Some(why)));
            (Verdict::Unknown, Status::Undecided)
        }
    };
    if !spec.has_errors() {
        report.verdict = verdict;
        for &block in constraints.blocks.iter().filter(|_| report.conflicts.is_empty()) {
            report.statuses[block] = status.clone();
        }
    }
    report
}

/// Finds the other conflicts, then what takes part in each, then their repairs.
pub fn explain_conflicts(
    spec: &Spec,
    solver: &Solver,
    budget: &Budget,
    report: &mut Report,
    observe: Observer,
) {
    let Some(Conflict { members: blocks, minimal, .. }) = report.conflicts.pop() else { return };
    blocks.iter().for_each(|&member| report.statuses[member] = Status::Unchecked);
    let all = Constraints::of(spec);
    let mut first = Conflict::new(improved(Culprits { blocks, minimal }, &all, solver, budget));
    // The first is explained at once, since showing that there is no other can be far harder.
    first.explain(spec, solver, budget);
    let mut rest = all.without(&first.members);
    report.add_conflict(first);
    report.open.push(open_conflicts(&rest, None));
    observe(report, Progress { done: 0, total: 1 });

    report.open.pop();
    if let Err(why) = find_other_conflicts(solver, budget, report, &mut rest) {
        report.open.push(open_conflicts(&rest, Some(why)));
    }
    let count = report.conflicts.len();
    for done in 1..2 * count {
        observe(report, Progress { done, total: 2 * count });
        match done.checked_sub(count) {
            None => report.conflicts[done].explain(spec, solver, budget),
            Some(index) => report.conflicts[index].find_repairs(spec, solver, budget, &rest),
        }
    }
}

/// The conflict that ends earliest among some blocks, unless the budget leaves a worse one.
fn improved(known: Culprits, among: &Constraints, solver: &Solver, budget: &Budget) -> Culprits {
    match among.against(&[], solver, budget) {
        Ok(Some(found)) if found.minimal || found.blocks.len() < known.blocks.len() => found,
        _ => known,
    }
}

/// Sets each conflict aside and looks for another. Leaves the blocks that are in none.
fn find_other_conflicts(
    solver: &Solver,
    budget: &Budget,
    report: &mut Report,
    rest: &mut Constraints,
) -> Result<(), Undecided> {
    // The other half is for their details and repairs.
    let half = budget.clone().with_share(0.5);
    let named = |why| match FOR_OTHERS.named(why, &half) {
        Undecided::OutOfTime if budget.check().is_ok() => {
            Undecided::Unsupported("this search stops at half of the time limit".to_owned())
        }
        why => why,
    };
    let search = FOR_OTHERS.of(&half);
    while let Some(culprits) = rest.against(&[], solver, &search).map_err(named)? {
        if report.conflicts.len() == MOST_CONFLICTS {
            let why = format!("there are more conflicts than the {MOST_CONFLICTS} shown");
            return Err(Undecided::Unsupported(why));
        }
        *rest = rest.without(&culprits.blocks);
        report.add_conflict(Conflict::new(culprits));
    }
    Ok(())
}

fn open_conflicts(among: &Constraints, why: Option<Undecided>) -> Open {
    Open { code: code::CONFLICT, blocks: among.blocks.clone(), is_of_file: true, why }
}
