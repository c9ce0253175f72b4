//! Decides realizability on a thread of its own, since a proof of it can take as long as all the
//! other questions together, and a search that is stopped starts afresh.

use std::panic::resume_unwind;
use std::sync::mpsc::channel;
use std::thread;
use std::time::Duration;

use super::sets::{Known, Search};
use super::sides::STACK;
use crate::analysis::limit::Limit;
use crate::analysis::report::{Observer, Progress, Report, Verdict};
use crate::solver::{Budget, Solver, Undecided};
use crate::spec::Spec;

/// How long it has the machine to itself in a new file. After an edit it has only a core, since
/// the edited block's questions are as urgent.
const HEAD_START: Limit = Limit(Duration::from_millis(400));
const TICK: Duration = Duration::from_millis(2);

enum News {
    Game(Known),
    Others(Report, Progress),
}

/// Adds realizability to a report while the `others` add what they find. They are lent a budget
/// that lasts as long as they should leave it a core.
pub fn beside(
    spec: &Spec,
    solver: &Solver,
    budget: &Budget,
    is_edited: bool,
    report: &mut Report,
    observe: Observer,
    others: impl Fn(&Budget, &mut Report, Observer) + Sync,
) {
    let (head_start, has_conflict) = (&HEAD_START.of(budget).child(), !report.conflicts.is_empty());
    let has_game = !spec.inputs.is_empty() && report.verdict != Verdict::Invalid;
    if has_conflict || !has_game {
        head_start.cancel();
    }
    let others = &|report: &mut Report, observe: Observer| others(head_start, report, observe);
    if !has_game {
        return others(report, observe);
    }
    let (mut theirs, mut known) = (report.clone(), Known::nothing(spec));
    let (of_game, news) = channel();
    let (of_others, mut own, start) = (of_game.clone(), report.clone(), known.clone());
    let play = move || {
        let tell = &|it: &Known| drop(of_game.send(News::Game(it.clone())));
        Search { spec, solver, budget, known: start, tell }.run(has_conflict);
        head_start.cancel();
    };
    let ask = move || {
        while !is_edited && head_start.check().is_ok() {
            thread::sleep(TICK);
        }
        others(&mut own, &mut |report, at| drop(of_others.send(News::Others(report.clone(), at))));
        of_others.send(News::Others(own, Progress { done: 0, total: 1 })).ok();
    };
    let was_asked = thread::scope(|scope| {
        let thread = || thread::Builder::new().stack_size(STACK);
        let threads = [thread().spawn_scoped(scope, play), thread().spawn_scoped(scope, ask)];
        let mut progress = Progress { done: 0, total: 1 };
        while let Ok(first) = news.recv() {
            for item in [first].into_iter().chain(news.try_iter()) {
                match item {
                    News::Game(now) => known = now,
                    News::Others(now, at) => (theirs, progress) = (now, at),
                }
            }
            observe(&merged(theirs.clone(), known.clone()), progress);
        }
        let [_, asked] = threads.map(|thread| {
            thread.map(|thread| thread.join().unwrap_or_else(|panic| resume_unwind(panic)))
        });
        asked.is_ok()
    });
    // The system may have had no thread to give.
    if !was_asked {
        others(&mut theirs, &mut |_, _| {});
    }
    known.open.iter_mut().for_each(|open| _ = open.why.get_or_insert(Undecided::OutOfMemory));
    *report = merged(theirs, known);
}

fn merged(mut report: Report, Known { realizable, sets, warnings, open }: Known) -> Report {
    (report.realizable, report.unrealizable) = (Some(realizable), sets);
    report.findings.extend(warnings);
    report.open.splice(0..0, open);
    report
}
