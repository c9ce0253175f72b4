//! A check's result for a person.

use super::{Analysed, Checked};
use crate::analysis::{
    Example, Realizable, Report, Status, Verdict, block_names, code, undecided_count,
};
use crate::cli::draw::{Drawer, severity_name};
use crate::cli::output::printable;
use crate::cli::path::name;
use crate::render::{self, Size};
use crate::spec::{Diagnostic, Severity, Spec};

const MOST_LISTED: usize = 200;

pub fn report(checked: &Checked, coloured: bool) -> String {
    let Analysed { spec, report, counterexamples } = match &checked.result {
        Ok(analysed) => analysed,
        Err(why) => {
            return printable(&format!(
                "{}[{}]: {}\n",
                severity_name(why.severity),
                why.code,
                why.message
            ));
        }
    };
    // One drawing shows all members of a conflict.
    let conflicts = report.conflicts.iter().map(|conflict| conflict.diagnostic(spec, 0));
    let conflicts = conflicts.chain(report.defeats().iter().map(|set| set.main_diagnostic(spec)));
    let others = spec.diagnostics.iter().chain(&report.findings).cloned();
    // The other open questions are listed at the end.
    let unanswered = report.notes(spec).into_iter().filter(|n| n.severity == Severity::Warning);
    let mut diagnostics = Vec::from_iter(conflicts.chain(others).chain(unanswered));
    diagnostics.sort_by_key(|diagnostic| diagnostic.place);

    let (mut drawer, mut text) = (Drawer::new(spec, coloured), String::new());
    for diagnostic in &diagnostics {
        text += &drawer.draw(diagnostic);
        let counterexample = counterexamples.iter().find(|(name, _)| {
            diagnostic.code == code::PROPERTY_FAILS && diagnostic.block.as_ref() == Some(name)
        });
        let picture = counterexample.map(|(_, example)| example);
        if let Some(example) = picture.or_else(|| picture_for(diagnostic, spec, report)) {
            text += &format!("\n{}\n", render::text(example, Size::Hover));
        }
    }
    for (block, status) in spec.blocks.iter().zip(&report.statuses) {
        let answer = match status {
            Status::Possible => "is possible".to_owned(),
            Status::Holds(because) if because.is_empty() => "holds for every signal".to_owned(),
            Status::Holds(because) => format!("follows from {}", block_names(spec, because)),
            _ => continue,
        };
        text += &printable(&format!("{} `{}` {answer}\n", block.kind.keyword(), block.name));
    }
    let open = if report.verdict == Verdict::Unknown { &[] } else { &report.open[..] };
    for open in open.iter().take(MOST_LISTED) {
        let why = open.why.as_ref().map(|why| format!(": {why}")).unwrap_or_default();
        text += &printable(&format!("undecided: {}{why}\n", open.question(spec)));
    }
    if let Some(more @ 1..) = open.len().checked_sub(MOST_LISTED) {
        text += &format!("undecided: {more} more, which `--format json` lists\n");
    }

    text += &printable(&format!("{}: {}", name(Some(&checked.path)), report.verdict));
    if !open.is_empty() {
        text += &format!(", {}", undecided_count(open.len()));
    }
    match report.realizable.filter(|_| report.verdict == Verdict::Consistent) {
        None | Some(Realizable::Unknown) => {}
        Some(realizable) => text += &format!(", {realizable}"),
    }
    for severity in [Severity::Error, Severity::Warning] {
        match diagnostics.iter().filter(|diagnostic| diagnostic.severity == severity).count() {
            0 => {}
            1 => text += &format!(", 1 {}", severity_name(severity)),
            count => text += &format!(", {count} {}s", severity_name(severity)),
        }
    }
    text + "\n"
}

/// The inputs that defeat an unrealizable set, or the choice that an output has.
fn picture_for<'a>(
    diagnostic: &Diagnostic,
    spec: &Spec,
    report: &'a Report,
) -> Option<&'a Example> {
    match diagnostic.code {
        code::UNREALIZABLE => {
            let block =
                spec.blocks.iter().position(|it| Some(&it.name) == diagnostic.block.as_ref());
            Some(&report.defeat_of(block?)?.defeat.as_ref()?.example)
        }
        code::UNDETERMINED => {
            let is_named = |name: &str| diagnostic.message.contains(&format!("`{name}`"));
            let mut choices = report.choices.iter().filter(|it| it.place == diagnostic.place);
            Some(&choices.find(|choice| is_named(&choice.output.name))?.picture)
        }
        _ => None,
    }
}
