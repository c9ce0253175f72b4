//! Questions with no answer, and how the user is told of them.

use super::code;
use super::trigger::triggers;
use super::wording::block_names;
use crate::solver::Undecided;
use crate::spec::{Block, Diagnostic, Severity, Spec};
use crate::syntax::BlockKind;

/// Past this many notes, one more names the other blocks.
const MOST_NOTES: usize = 100;

/// A finding that was neither found nor ruled out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Open {
    pub code: &'static str,
    /// Sorted. A question about the whole file has all the blocks that the finding could name.
    pub blocks: Vec<usize>,
    pub is_of_file: bool,
    /// None while the search goes on.
    pub why: Option<Undecided>,
}

impl Open {
    /// The findings that a block can get in a consistent file.
    pub(super) fn codes_for(spec: &Spec, block: &Block) -> impl Iterator<Item = &'static str> {
        let has_trigger = block.body.as_ref().is_some_and(|body| !triggers(spec, body).is_empty());
        let is_scenario = block.kind == BlockKind::Scenario;
        [
            (code::SCENARIO_IMPOSSIBLE, is_scenario),
            (code::PROPERTY_FAILS, block.kind == BlockKind::Property),
            (code::TAUTOLOGY, !is_scenario),
            (code::VACUOUS, has_trigger && !is_scenario),
            (code::REDUNDANT, block.kind.constrains()),
            (code::OVERLAP, block.table.is_some()),
            (code::UNREACHABLE, block.table.is_some()),
        ]
        .into_iter()
        .filter_map(|(code, applies)| (applies && !block.allows(code)).then_some(code))
    }

    /// "whether `Safe` follows from the others".
    pub fn question(&self, spec: &Spec) -> String {
        let name = block_names(spec, &self.blocks);
        match self.code {
            code::CONFLICT if !self.was_asked(spec) => {
                "which of the other requirements conflict too".to_owned()
            }
            code::CONFLICT => "whether the requirements can all hold".to_owned(),
            code::UNREALIZABLE if !self.was_asked(spec) => {
                "whether a controller can meet the other requirements".to_owned()
            }
            code::UNREALIZABLE => "whether a controller can meet the requirements".to_owned(),
            code::UNDETERMINED => "whether each `@determined` output is determined".to_owned(),
            code::HORIZON_ESCAPE if self.is_of_file => {
                "whether the requirements can go on holding past the horizon".to_owned()
            }
            code::HORIZON_ESCAPE => format!("whether {name} is possible without the horizon"),
            code::SCENARIO_IMPOSSIBLE => format!("whether {name} is possible"),
            code::PROPERTY_FAILS => format!("whether {name} follows"),
            code::TAUTOLOGY => format!("whether {name} demands anything"),
            code::VACUOUS => format!("whether each trigger of {name} can occur"),
            code::LATE_TRIGGER => format!("whether each response of {name} is possible in time"),
            code::OVERLAP => format!("whether two rows of {name} can apply at once"),
            code::UNREACHABLE => format!("whether {name} reaches each state"),
            code::REDUNDANT => format!("whether {name} follows from the others"),
            other => format!("whether `{other}` applies to {name}"),
        }
    }

    /// Whether it is what the user asked, and not a search for a fault that nobody suspects.
    pub fn was_asked(&self, spec: &Spec) -> bool {
        let is_constraint = |block: &&Block| block.kind.constrains() && block.body.is_some();
        match self.code {
            code::CONFLICT => self.blocks.len() == spec.blocks.iter().filter(is_constraint).count(),
            code::UNREALIZABLE => {
                let requirements = spec.blocks.iter().filter(|b| b.kind == BlockKind::Requirement);
                self.blocks.len() == requirements.count()
            }
            code => [code::SCENARIO_IMPOSSIBLE, code::PROPERTY_FAILS].contains(&code),
        }
    }
}

pub fn undecided_count(count: usize) -> String {
    format!("{count} question{} undecided", if count == 1 { "" } else { "s" })
}

/// One for each block with questions that were given up, which stand together in the list.
pub fn notes(spec: &Spec, open: &[Open]) -> Vec<Diagnostic> {
    let is_allowed = |&block: &usize| spec.blocks[block].allows(code::UNDECIDED);
    let is_told = |open: &&Open| {
        open.why.is_some() && (open.code == code::CONFLICT || !open.blocks.iter().all(is_allowed))
    };
    let told = Vec::from_iter(open.iter().filter(is_told));
    let (mut notes, mut untold) = (Vec::new(), Vec::new());
    for together in told.chunk_by(|a, b| !a.is_of_file && a.blocks == b.blocks && a.why == b.why) {
        let Open { blocks, is_of_file, why: Some(why), .. } = together[0] else { continue };
        let was_asked = together.iter().any(|open| open.was_asked(spec));
        if !was_asked && notes.len() >= MOST_NOTES && !is_of_file {
            untold.push((blocks[0], why));
            continue;
        }
        let questions = Vec::from_iter(together.iter().map(|open| open.question(spec)));
        let message = format!("it is not known {}: {why}", questions.join(", nor "));
        let severity = if was_asked { Severity::Warning } else { Severity::Information };
        // The root file's places come first.
        let place = blocks.iter().map(|&block| spec.blocks[block].place).min().unwrap_or_default();
        let note = Diagnostic::new(severity, code::UNDECIDED, place, message);
        notes.push(if *is_of_file { note } else { note.in_block(&spec.blocks[blocks[0]].name) });
    }
    if let Some(&(first, why)) = untold.first() {
        let mut blocks = Vec::from_iter(untold.iter().map(|(block, _)| *block));
        blocks.dedup();
        let (Block { name, place, .. }, names) = (&spec.blocks[first], block_names(spec, &blocks));
        let message = format!("the search for hidden faults did not finish for {names}: {why}");
        let note = Diagnostic::new(Severity::Information, code::UNDECIDED, *place, message);
        notes.push(note.in_block(name));
    }
    notes
}
