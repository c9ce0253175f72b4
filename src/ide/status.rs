//! A report in a few words: for a file, above a block, and in a question's hover.

use crate::analysis::{Realizable, Report, Status, Verdict, block_names, undecided_count};
use crate::spec::{Block, Spec};

/// Of the questions that were given up.
const MOST_NAMED: usize = 5;

pub fn summary(spec: &Spec, report: &Report) -> String {
    let count = report.given_up().count();
    if count == 0 || report.verdict == Verdict::Unknown {
        return verdict(report);
    }
    let named = report.given_up().take(MOST_NAMED).map(|open| open.question(spec).replace('`', ""));
    let more = (count > MOST_NAMED).then(|| format!("and {} more", count - MOST_NAMED));
    let questions = Vec::from_iter(named.chain(more)).join("; ");
    format!("{} {}: {questions}.", verdict(report), undecided_count(count))
}

fn verdict(report: &Report) -> String {
    match (report.verdict, report.conflicts.len()) {
        (Verdict::Consistent, _) => match report.realizable {
            None | Some(Realizable::Unknown) => "The requirements can all hold together.",
            Some(Realizable::Yes) => "A controller can meet the requirements for all inputs.",
            Some(Realizable::No) => {
                "The requirements can all hold together, but some inputs defeat every controller."
            }
        }
        .to_owned(),
        (Verdict::Inconsistent, 1) => "Some requirements conflict.".to_owned(),
        (Verdict::Inconsistent, count) => format!("There are {count} separate conflicts."),
        (Verdict::Unknown, _) => {
            "It is not known whether the requirements can all hold.".to_owned()
        }
        (Verdict::Invalid, _) => "The file has errors, so it has no verdict.".to_owned(),
    }
}

/// Without a report, the check is still running.
pub fn lens(spec: &Spec, report: Option<&Report>, done: bool, block: usize) -> String {
    let status =
        report.map_or("checking…".to_owned(), |report| status(spec, report, done, block));
    let Block { name, place, .. } = &spec.blocks[block];
    // A plain file does not show its names, and may have many requirements on a line.
    if spec.document(place.file).dialect().is_plain() {
        format!("{name}: {status}")
    } else {
        status
    }
}

fn status(spec: &Spec, report: &Report, done: bool, block: usize) -> String {
    let with = |words: &str, blocks: &[usize], alone: &str| match blocks {
        [] => alone.to_owned(),
        _ if blocks.len() > 3 => format!("{words} {} others", blocks.len()),
        _ => format!("{words} {}", block_names(spec, blocks).replace('`', "")),
    };
    let others = |blocks: &[usize]| Vec::from_iter(blocks.iter().copied().filter(|b| *b != block));
    if let Some(set) = report.defeat_of(block) {
        return with("✗ unrealizable with", &others(&set.members), "✗ unrealizable by itself");
    }
    match &report.statuses[block] {
        Status::Unchecked => match report.verdict {
            Verdict::Invalid => "not checked: the file has errors",
            _ if !done => "checking…",
            Verdict::Inconsistent if spec.blocks[block].kind.constrains() => {
                "in no reported conflict"
            }
            Verdict::Inconsistent => "not checked: the file has a conflict",
            Verdict::Consistent | Verdict::Unknown => "not checked",
        }
        .to_owned(),
        Status::Invalid => "✗ has errors".to_owned(),
        Status::Undecided => match report.open_for(block) {
            open @ [_, ..] if spec.blocks[block].kind.constrains() => {
                format!("? consistent, {}", undecided_count(open.len()))
            }
            _ => "? undecided".to_owned(),
        },
        Status::Consistent if !done => "✓ consistent, checking…".to_owned(),
        Status::Consistent => "✓ consistent".to_owned(),
        Status::Conflicting(conflict) => {
            let members = others(&report.conflicts[*conflict].members);
            with("✗ conflicts with", &members, "✗ impossible by itself")
        }
        Status::Vacuous(blocks) => with("⚠ vacuous because of", &others(blocks), "⚠ vacuous"),
        Status::Tautology => "⚠ always true".to_owned(),
        Status::Redundant(blocks) => with("⚠ follows from", blocks, "⚠ redundant"),
        Status::Possible => "✓ possible".to_owned(),
        Status::Impossible(blocks) => with("✗ ruled out by", blocks, "✗ impossible by itself"),
        Status::Holds(blocks) => with("✓ follows from", blocks, "✓ holds by itself"),
        Status::Fails => "✗ does not follow".to_owned(),
    }
}

/// The answer to a scenario or a property, and which questions about a block are open.
pub fn answer(spec: &Spec, report: &Report, block: usize) -> Option<String> {
    let open = report.open_for(block);
    let given_up = open.chunk_by(|a, b| a.why == b.why).filter_map(|together| {
        let questions = Vec::from_iter(together.iter().map(|open| open.question(spec)));
        Some(format!(
            "It is not known {}: {}.",
            questions.join(", nor "),
            together[0].why.as_ref()?
        ))
    });
    let sentences = Vec::from_iter(stated_answer(spec, report, block).into_iter().chain(given_up));
    (!sentences.is_empty()).then(|| sentences.join(" "))
}

fn stated_answer(spec: &Spec, report: &Report, block: usize) -> Option<String> {
    Some(match &report.statuses[block] {
        Status::Possible => "This scenario is possible.".to_owned(),
        Status::Impossible(blocks) if blocks.is_empty() => {
            "This scenario is impossible by itself.".to_owned()
        }
        Status::Impossible(blocks) => {
            format!("This scenario is ruled out by {}.", block_names(spec, blocks))
        }
        Status::Holds(blocks) if blocks.is_empty() => "This property holds by itself.".to_owned(),
        Status::Holds(blocks) => {
            format!("This property follows from {}.", block_names(spec, blocks))
        }
        Status::Fails => "This property does not follow from the requirements.".to_owned(),
        Status::Unchecked if report.verdict == Verdict::Consistent => {
            "The search for its answer goes on.".to_owned()
        }
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use expect_test::{Expect, expect};

    use super::*;
    use crate::ide::testing::{report, spec};

    fn check(text: &str, expected: Expect) {
        let spec = spec(text);
        let report = report(&spec);
        let line = |block: usize| {
            let answer = answer(&spec, &report, block).map(|answer| format!(" | {answer}"));
            let (name, lens) = (&spec.blocks[block].name, lens(&spec, Some(&report), true, block));
            format!("{name}: {lens}{}\n", answer.unwrap_or_default())
        };
        let lines = String::from_iter((0..spec.blocks.len()).map(line));
        expected.assert_eq(&format!("{}\n{lines}", summary(&spec, &report)));
    }

    #[test]
    fn a_consistent_file() {
        check(
            "horizon 9
             requirement Low { G x < 5 } requirement Lax { G x < 9 }
             requirement Alarm { G (x > 7 -> bell) } requirement Empty { bell or not bell }
             scenario Cold { F x < 0 } scenario Hot { F x > 6 }
             property Safe { G x < 6 } property Warm { G x > 0 }",
            expect![[r#"
                The requirements can all hold together.
                Low: ✓ consistent
                Lax: ⚠ follows from Low
                Alarm: ⚠ vacuous because of Low
                Empty: ⚠ always true
                Cold: ✓ possible | This scenario is possible.
                Hot: ✗ ruled out by Low | This scenario is ruled out by `Low`.
                Safe: ✓ follows from Low | This property follows from `Low`.
                Warm: ✗ does not follow | This property does not follow from the requirements.
            "#]],
        );
    }

    #[test]
    fn conflicts_and_errors() {
        let conflicting = "requirement A { p } requirement B { not p } requirement C { q }
             requirement D { r and not r } scenario S { q }";
        check(
            conflicting,
            expect![[r#"
                There are 2 separate conflicts.
                A: ✗ conflicts with B
                B: ✗ conflicts with A
                C: in no reported conflict
                D: ✗ impossible by itself
                S: not checked: the file has a conflict
            "#]],
        );
        check(
            "requirement A { p } requirement B { p and }",
            expect![[r#"
            The file has errors, so it has no verdict.
            A: not checked: the file has errors
            B: ✗ has errors
        "#]],
        );
    }
}
