//! A check's result for a person.

use super::{Analysed, Checked};
use crate::analysis::{Status, block_names, code};
use crate::cli::draw::{Drawer, severity_name};
use crate::cli::output::printable;
use crate::cli::path::name;
use crate::render::{self, Size};
use crate::spec::Severity;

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
    let others = spec.diagnostics.iter().chain(&report.findings).cloned();
    let mut diagnostics = Vec::from_iter(conflicts.chain(others));
    diagnostics.sort_by_key(|diagnostic| diagnostic.place);

    let (mut drawer, mut text) = (Drawer::new(spec, coloured), String::new());
    for diagnostic in &diagnostics {
        text += &drawer.draw(diagnostic);
        let counterexample = counterexamples.iter().find(|(name, _)| {
            diagnostic.code == code::PROPERTY_FAILS && diagnostic.block.as_ref() == Some(name)
        });
        if let Some((_, example)) = counterexample {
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

    text += &printable(&format!("{}: {}", name(Some(&checked.path)), report.verdict));
    for severity in [Severity::Error, Severity::Warning] {
        match diagnostics.iter().filter(|diagnostic| diagnostic.severity == severity).count() {
            0 => {}
            1 => text += &format!(", 1 {}", severity_name(severity)),
            count => text += &format!(", {count} {}s", severity_name(severity)),
        }
    }
    text + "\n"
}
