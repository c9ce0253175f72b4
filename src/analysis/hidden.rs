//! Which faults does "consistent" hide: a trigger that cannot occur, a block that demands
//! nothing, or one that adds nothing?

use std::time::Duration;

use super::consistency::{Constraints, Culprits};
use super::ranges::ranges_against;
use super::trigger::{Trigger, triggers};
use super::wording::{blaming, block_names, given_ranges, quotable};
use super::{Observer, Progress, Report, Status, Verdict, code};
use crate::logic::{Formula, Step};
use crate::solver::{Answer, Budget, Solver, Undecided, split};
use crate::spec::{Block, Clause, Diagnostic, FileId, Severity, Spec};

/// So that one hard block does not starve the others.
const TIME_FOR_A_QUESTION: Duration = Duration::from_secs(5);
const MOST_FAULTS: usize = 100;

type Finding = Option<(Status, Diagnostic)>;

/// Warns of them in a consistent file, and says which blocks the budget did not suffice for.
pub fn find_hidden_faults(
    spec: &Spec,
    solver: &Solver,
    budget: &Budget,
    report: &mut Report,
    observe: Observer,
) {
    if report.verdict != Verdict::Consistent {
        return;
    }
    let (total, most_findings) = (spec.blocks.len(), report.findings.len() + MOST_FAULTS);
    let (mut done, mut unfinished, mut reason) = (0, Vec::new(), String::new());
    // In a consistent file, only blocks that share signals can bear on each other.
    let formulas = Vec::from_iter(spec.blocks.iter().flat_map(Block::formula).cloned());
    for group in split(&formulas, &Vec::from_iter(0..total)) {
        let all = Constraints::among(spec, group.iter().copied());
        let mut search = Search { spec, solver, budget, premises: all.clone(), all };
        // Of two requirements that say the same, the later is the redundant one.
        for &block in group.iter().rev() {
            // An observer reads the whole report, which would hold up the end of a long file.
            if budget.check().is_ok() {
                observe(report, Progress { done, total });
            }
            done += 1;
            let examined = match report.findings.len() < most_findings {
                true => search.examine(block, report).map_err(|why| why.to_string()),
                false => Err(format!("it stops at {MOST_FAULTS} findings")),
            };
            if let Err(why) = examined
                && !spec.blocks[block].allows(code::UNDECIDED)
            {
                unfinished.push(block);
                reason = why;
            }
        }
    }
    unfinished.sort_unstable();
    if let Some(first) = unfinished.first().map(|&block| &spec.blocks[block]) {
        let names = block_names(spec, &unfinished);
        let message = format!("the search for hidden faults did not finish for {names}: {reason}");
        let note = Diagnostic::new(Severity::Information, code::UNDECIDED, first.place, message);
        report.findings.push(note.in_block(&first.name));
    }
}

struct Search<'a> {
    spec: &'a Spec,
    solver: &'a Solver,
    budget: &'a Budget,
    all: Constraints,
    /// Without those reported as redundant, so that all of these can be removed together.
    premises: Constraints,
}

impl Search<'_> {
    /// Reports the block's most specific fault. If that is allowed, so is what follows from it.
    fn examine(&mut self, index: usize, report: &mut Report) -> Result<(), Undecided> {
        let block = &self.spec.blocks[index];
        if let (Some(body), Status::Consistent | Status::Holds(_)) =
            (&block.body, &report.statuses[index])
            && let Some((status, diagnostic)) = self.fault(index, body)?
            && !block.allows(diagnostic.code)
        {
            if let Status::Redundant(_) = status {
                self.premises = self.premises.without(&[index]);
            }
            report.statuses[index] = status;
            report.findings.push(diagnostic);
        }
        Ok(())
    }

    fn fault(&self, index: usize, body: &Clause) -> Result<Finding, Undecided> {
        self.budget.check()?;
        let triggers = triggers(self.spec, body);
        let violated = !body.formula.clone();
        if self.is_impossible(&violated)? {
            // A trigger that contradicts itself says more of why.
            for trigger in &triggers {
                if self.is_impossible(&trigger.fires())? {
                    return self.vacuous(index, trigger);
                }
            }
            return Ok(self.tautology(index, body));
        }
        let (mut in_doubt, mut late) = (None, None);
        for trigger in &triggers {
            self.budget.check()?;
            // Most triggers can fire early, and then this one question settles both.
            if let Some((early, last)) = trigger.fires_early() {
                match self.all.against(&[early], self.solver, &self.question()) {
                    Ok(None) => continue,
                    Ok(Some(culprits)) => {
                        late = late.or(self.late(index, trigger, last, &culprits))
                    }
                    Err(why) => in_doubt = Some(why),
                }
            }
            match self.vacuous(index, trigger) {
                Ok(None) => {}
                Err(why) => in_doubt = Some(why),
                found => return found,
            }
        }
        match self.redundant(index, violated)? {
            None => in_doubt.map_or(Ok(late), Err),
            found => Ok(found),
        }
    }

    fn is_impossible(&self, formula: &Formula) -> Result<bool, Undecided> {
        match self.solver.decide(std::slice::from_ref(formula), &self.question()) {
            Answer::Unknown(why) => Err(why),
            answer => Ok(matches!(answer, Answer::Unsat(_))),
        }
    }

    fn tautology(&self, index: usize, body: &Clause) -> Finding {
        let block = &self.spec.blocks[index];
        let given = self.given(!body.formula.clone(), &[]);
        let message = format!(
            "`{}` holds for every signal{given}, so it demands nothing; check its comparisons",
            block.name
        );
        let warning = Diagnostic::warning(code::TAUTOLOGY, block.place, message);
        Some((Status::Tautology, warning.in_block(&block.name)))
    }

    fn vacuous(&self, index: usize, trigger: &Trigger) -> Result<Finding, Undecided> {
        let Some(culprits) = self.all.against(&[trigger.fires()], self.solver, &self.question())?
        else {
            return Ok(None);
        };
        let name = &self.spec.blocks[index].name;
        let subject = self.named(trigger);
        let cause = match &culprits.blocks[..] {
            [] => String::new(),
            [only] if *only == index => ", because its response would be impossible".to_owned(),
            blocks => format!(", because of {}", block_names(self.spec, blocks)),
        };
        let given = self.given(trigger.fires(), &culprits.blocks);
        let message = format!(
            "{subject} of `{name}` can never hold{cause}{given}; loosen what prevents it{}",
            self.or_allow("`@allow(vacuous)` if that is intended")
        );
        let warning = Diagnostic::warning(code::VACUOUS, trigger.place, message).in_block(name);
        let warning = blaming(warning, self.spec, &culprits, "helps to prevent it");
        Ok(Some((Status::Vacuous(culprits.blocks), warning)))
    }

    /// Requirements that share a horizon let a trigger with an impossible response escape by
    /// firing at the very end. One that the others simply postpone is no fault.
    fn late(&self, index: usize, trigger: &Trigger, last: Step, culprits: &Culprits) -> Finding {
        let name = &self.spec.blocks[index].name;
        let message = format!(
            "{} of `{name}` can hold only after {}, where its response runs past the end of its \
             `always`, because of {}; check that the response is possible",
            self.named(trigger),
            self.spec.clock().at(last),
            block_names(self.spec, &culprits.blocks),
        );
        let note =
            Diagnostic::new(Severity::Information, code::LATE_TRIGGER, trigger.place, message);
        let note = blaming(note.in_block(name), self.spec, culprits, "helps to prevent it earlier");
        culprits.blocks.contains(&index).then_some((Status::Consistent, note))
    }

    fn named(&self, trigger: &Trigger) -> String {
        let text = quotable(&self.spec.text(trigger.place)).filter(|_| trigger.written);
        text.map_or("this trigger".to_owned(), |text| format!("the trigger {text}"))
    }

    fn redundant(&self, index: usize, violated: Formula) -> Result<Finding, Undecided> {
        let block = &self.spec.blocks[index];
        if !self.all.contains(index) || block.allows(code::REDUNDANT) {
            return Ok(None);
        }
        let others = self.premises.without(&[index]);
        let found =
            others.against(std::slice::from_ref(&violated), self.solver, &self.question())?;
        Ok(found.map(|culprits| {
            let message = format!(
                "`{}` follows from {}{}; remove it{}",
                block.name,
                block_names(self.spec, &culprits.blocks),
                self.given(violated, &culprits.blocks),
                self.or_allow("`@allow(redundant)` to keep it"),
            );
            let warning = Diagnostic::warning(code::REDUNDANT, block.place, message);
            let warning =
                blaming(warning.in_block(&block.name), self.spec, &culprits, "helps to imply it");
            (Status::Redundant(culprits.blocks), warning)
        }))
    }

    /// Plain formulas cannot carry attributes.
    fn or_allow(&self, advice: &str) -> String {
        let is_plain = self.spec.document(FileId::ROOT).dialect().is_plain();
        if is_plain { String::new() } else { format!(", or write {advice}") }
    }

    fn given(&self, goal: Formula, blocks: &[usize]) -> String {
        given_ranges(&ranges_against(goal, self.spec, blocks, self.solver, &self.question()))
    }

    fn question(&self) -> Budget {
        self.budget.clone().with_time(TIME_FOR_A_QUESTION)
    }
}
