//! What is asked of a consistent file: its scenarios and properties, and the faults that
//! "consistent" hides, such as a trigger that cannot occur or a block that adds nothing.
//!
//! A finding is reported as soon as it is proved, and explained in a later turn.

mod ask;
mod findings;
mod record;

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use ask::{Answer, Asker, Question, Refutation};
use record::Record;

use super::code;
use super::constraints::Constraints;
use super::open::Open;
use super::report::{Observer, Progress, Report, Status, Verdict};
use super::schedule::{self, Ended, Urgency};
use crate::solver::{Budget, Solver, Undecided};
use crate::spec::Spec;
use crate::syntax::BlockKind;

const FIRST_TURN: Duration = Duration::from_millis(50);
/// A longer file gets longer turns, since some of its questions must read all of it.
const BLOCKS_PER_TURN: usize = 200;
const MOST_FAULTS: usize = 100;
/// Writing a report reads the whole file, so it gets only this part of the time.
const REPORTING_SHARE: u32 = 10;

/// Which questions to ask, and which of them first.
#[derive(Clone, Debug, Default)]
pub struct Plan {
    pub skips_hidden_faults: bool,
    /// Sorted blocks that have just changed.
    pub edited: Vec<usize>,
}

enum Job {
    /// Whether the file is consistent only because of its horizon.
    Escape,
    /// A question about a block. With a refutation, the work of explaining that.
    Block { block: usize, question: Question, without: Vec<usize>, found: Option<Refutation> },
}

type Schedule<'a> = schedule::Schedule<'a, Job, Answer>;

/// While `crowded` lasts, it asks only one at a time.
pub fn answer_questions(
    spec: &Spec,
    solver: &Solver,
    budget: &Budget,
    crowded: &Budget,
    plan: &Plan,
    report: &mut Report,
    observe: Observer,
) {
    if report.verdict != Verdict::Consistent {
        return;
    }
    let (asker, before) = (&Asker::new(spec, solver), report.clone());
    let work = |job: &Job, budget: &Budget| match job {
        Job::Escape => asker.escape(None, budget),
        Job::Block { block, question, without, found: None } => {
            let (name, started) = (&spec.blocks[*block].name, Instant::now());
            let answer = asker.ask(*block, *question, without, budget);
            let is_refuted = answer.as_ref().map(Option::is_some);
            tracing::debug!(%name, ?question, ?is_refuted, took = ?started.elapsed(), "asked");
            answer
        }
        Job::Block { block, question, without, found: Some(found) } => {
            Ok(Some(asker.explain(*block, *question, without, found.clone(), budget)))
        }
    };
    let first_turn = FIRST_TURN * spec.blocks.len().div_ceil(BLOCKS_PER_TURN) as u32;
    schedule::run(budget, first_turn, work, |schedule| {
        let mut inquiry = Inquiry::new(asker, plan, schedule);
        let (mut done, mut is_stale, mut next_report) = (0, true, Instant::now());
        while !schedule.is_over() {
            if is_stale && Instant::now() >= next_report {
                let started = Instant::now();
                observe(&inquiry.report(&before), Progress { done, total: done + schedule.left() });
                (is_stale, next_report) = (false, started + started.elapsed() * REPORTING_SHARE);
            }
            schedule.is_crowded = crowded.check().is_ok();
            if let Some(ended) = schedule.advance(|job| inquiry.wants(job)) {
                done += usize::from(!ended.was_stopped);
                is_stale = true;
                inquiry.take(ended, schedule);
            }
        }
        if budget.check() == Err(Undecided::Cancelled) {
            return;
        }
        *report = inquiry.report(&before);
        report.give_up(&match budget.check() {
            Err(why) => why,
            Ok(()) if inquiry.faulty.len() < MOST_FAULTS => Undecided::OutOfMemory,
            Ok(()) => Undecided::Unsupported(format!("the search stops at {MOST_FAULTS} findings")),
        });
        // The searches that are still running may be slow to stop.
        observe(report, Progress { done, total: done });
    });
}

struct Inquiry<'a> {
    asker: &'a Asker<'a>,
    plan: &'a Plan,
    records: Vec<Record>,
    /// Whether the whole file escapes by its horizon, if that is asked: none until the answer comes.
    escape: Option<Option<Answer>>,
    /// The blocks with a hidden fault to report.
    faulty: BTreeSet<usize>,
    /// The blocks that have been found to follow from some others.
    implied: BTreeSet<usize>,
}

impl<'a> Inquiry<'a> {
    fn new(asker: &'a Asker, plan: &'a Plan, schedule: &mut Schedule) -> Self {
        let blocks = &asker.spec.blocks;
        let records = blocks.iter().map(|_| Record::default()).collect();
        let (faulty, implied) = Default::default();
        let mut inquiry = Self { asker, plan, records, escape: None, faulty, implied };
        let (constraints, questions): (Vec<_>, Vec<_>) =
            (0..blocks.len()).partition(|&block| blocks[block].kind.constrains());
        questions.into_iter().for_each(|block| inquiry.put(block, Question::Own, schedule));
        if plan.skips_hidden_faults {
            return inquiry;
        }
        constraints.iter().for_each(|&block| inquiry.examine(block, schedule));
        if asker.spec.horizon.is_some() && !constraints.is_empty() {
            inquiry.escape = Some(None);
            schedule.add(Job::Escape, Urgency::Low);
        }
        for block in constraints.into_iter().rev() {
            if !blocks[block].allows(code::REDUNDANT) {
                inquiry.put(block, Question::Redundant, schedule);
            }
        }
        inquiry
    }

    fn examine(&mut self, block: usize, schedule: &mut Schedule) {
        let asker = self.asker;
        for question in asker.trigger_questions(block).chain([Question::Tautology]) {
            self.put(block, question, schedule);
        }
    }

    fn put(&mut self, block: usize, question: Question, schedule: &mut Schedule) {
        let urgency = match question {
            Question::Redundant | Question::Escape => Urgency::Low,
            _ if self.plan.edited.binary_search(&block).is_ok() => Urgency::Edited,
            _ => Urgency::Normal,
        };
        let record = &mut self.records[block];
        record.answers.insert(question, None);
        let without = record.without.clone();
        schedule.add(Job::Block { block, question, without, found: None }, urgency);
    }

    fn wants(&self, job: &Job) -> bool {
        let Job::Block { block, question, found, .. } = job else { return true };
        let is_past_limit = question.is_hidden() && self.faulty.len() >= MOST_FAULTS;
        self.records[*block].depends_on(*question) && (found.is_some() || !is_past_limit)
    }

    fn take(&mut self, ended: Ended<Job, Answer>, schedule: &mut Schedule) {
        let Ended { turn, result, was_stopped } = ended;
        let Job::Block { block, question, ref without, ref found } = turn.job else {
            if was_stopped && result.is_err() {
                return schedule.resume(turn);
            }
            self.escape = Some(Some(result));
            return;
        };
        if question == Question::Redundant && *without != self.records[block].without {
            return;
        }
        let (without, is_explanation) = (without.clone(), found.is_some());
        if was_stopped && (is_explanation || result.is_err()) {
            schedule.resume(turn);
            if !is_explanation {
                return;
            }
        }
        if let Ok(Some(found)) = &result
            && !is_explanation
            && question != Question::Escape
            && self.is_told(block, question, found)
        {
            let found = Some(found.clone());
            schedule.add(Job::Block { block, question, without, found }, Urgency::Low);
        }
        if question == Question::Own && !is_explanation && !self.plan.skips_hidden_faults {
            match (&result, self.asker.spec.blocks[block].kind) {
                (Ok(Some(_)), BlockKind::Property) => self.examine(block, schedule),
                (Ok(None), BlockKind::Scenario) if self.asker.spec.horizon.is_some() => {
                    self.put(block, Question::Escape, schedule);
                }
                _ => {}
            }
        }
        self.records[block].answers.insert(question, Some(result));
        if self.records[block].refutation(Question::Redundant).is_some() {
            self.implied.insert(block);
        }
        self.count(block);
        if self.implied.contains(&block) {
            self.keep_removable_together(schedule);
        }
    }

    fn count(&mut self, block: usize) {
        match self.fault(block) {
            Some(_) => self.faulty.insert(block),
            None => self.faulty.remove(&block),
        };
    }

    /// The block's most specific hidden fault. If that is allowed, so is what follows from it.
    fn fault(&self, block: usize) -> Option<(Question, &Refutation)> {
        self.records[block]
            .fault()
            .filter(|(question, found)| self.is_told(block, *question, found))
    }

    fn is_told(&self, block: usize, question: Question, found: &Refutation) -> bool {
        findings::code_of(question, found)
            .is_none_or(|code| !self.asker.spec.blocks[block].allows(code))
    }

    /// No redundant block may rest on a later one, so of two that say the same only the later is.
    fn keep_removable_together(&mut self, schedule: &mut Schedule) {
        let mut removed = BTreeSet::new();
        for block in self.implied.clone().into_iter().rev() {
            let record = &mut self.records[block];
            let premises = match record.fault() {
                Some((Question::Redundant, found)) => Some(&found.culprits.blocks),
                _ => None,
            };
            let is_outdated = premises.is_some_and(|all| all.iter().any(|b| removed.contains(b)))
                || !record.without.iter().all(|block| removed.contains(block));
            if is_outdated {
                record.without = removed.iter().copied().collect();
                self.put(block, Question::Redundant, schedule);
                self.count(block);
            } else if premises.is_some() {
                removed.insert(block);
            }
        }
    }

    /// Adds what is known now to what was known before.
    fn report(&self, before: &Report) -> Report {
        let (spec, mut report) = (self.asker.spec, before.clone());
        let file_escapes = matches!(self.escape, Some(Some(Ok(Some(_)))));
        match &self.escape {
            None | Some(Some(Ok(None))) => {}
            Some(Some(Ok(Some(found)))) => {
                report.findings.extend(findings::escaping_file(spec, &found.culprits))
            }
            Some(answer) => report.open.push(Open {
                code: code::HORIZON_ESCAPE,
                blocks: Constraints::of(spec).blocks,
                is_of_file: true,
                why: answer.clone().and_then(Result::err),
            }),
        }
        for (index, record) in self.records.iter().enumerate() {
            let block = &spec.blocks[index];
            if record.answers.get(&Question::Own) == Some(&Some(Ok(None))) {
                let is_property = block.kind == BlockKind::Property;
                report.statuses[index] = if is_property { Status::Fails } else { Status::Possible };
                report.findings.extend(is_property.then(|| findings::failing_property(block)));
            }
            let stated = [Question::Own, Question::Escape].into_iter();
            let stated = stated.filter(|question| *question == Question::Own || !file_escapes);
            let stated =
                stated.filter_map(|question| Some((question, record.refutation(question)?)));
            for (question, found) in stated.chain(record.fault()) {
                if self.is_told(index, question, found) {
                    let (status, diagnostic) =
                        findings::finding(self.asker, index, question, found);
                    status.into_iter().for_each(|status| report.statuses[index] = status);
                    report.findings.extend(diagnostic);
                }
            }
            let open = self.open(index).into_iter();
            report
                .open
                .extend(open.filter(|open| open.code != code::HORIZON_ESCAPE || !file_escapes));
        }
        report
    }

    fn open(&self, index: usize) -> Vec<Open> {
        let (record, block) = (&self.records[index], &self.asker.spec.blocks[index]);
        let found = record.fault().and_then(|(question, found)| findings::code_of(question, found));
        let mut all: Vec<Open> = Vec::new();
        for (&question, answer) in &record.answers {
            let code = match question {
                Question::Own if block.kind == BlockKind::Scenario => code::SCENARIO_IMPOSSIBLE,
                Question::Own => code::PROPERTY_FAILS,
                Question::Tautology => code::TAUTOLOGY,
                Question::Triggers(..) => code::VACUOUS,
                Question::Redundant => code::REDUNDANT,
                Question::Escape => code::HORIZON_ESCAPE,
            };
            if !matches!(answer, Some(Ok(_)))
                && record.depends_on(question)
                && found != Some(code)
                && !block.allows(code)
                && all.iter().all(|open| open.code != code)
            {
                let why = answer.clone().and_then(Result::err);
                all.push(Open { code, blocks: vec![index], is_of_file: false, why });
            }
        }
        all
    }
}
