//! A check's result as one JSON object.

use serde_json::{Value, json};

use super::{Analysed, Checked};
use crate::analysis::{Choice, Realizable, Status, Verdict};
use crate::api::{Location, all_diagnostics, conflict_names, unrealizable_names};
use crate::cli::draw::severity_name;
use crate::render;
use crate::spec::{Block, Diagnostic, Place, Spec};

pub fn object(checked: &Checked) -> Value {
    let file = checked.path.to_string_lossy();
    let Analysed { spec, report, counterexamples } = match &checked.result {
        Ok(analysed) => analysed,
        Err(why) => {
            let diagnostic = json!({
                "code": why.code, "severity": severity_name(why.severity), "block": null,
                "file": file, "line": 1, "column": 1, "end_line": 1, "end_column": 1,
                "message": why.message, "related": [], "fixes": [],
            });
            let verdict = why.verdict.to_string();
            return json!({
                "file": file,
                "verdict": verdict,
                "complete": why.verdict != Verdict::Unknown,
                "conflicts": [],
                "realizable": (why.verdict == Verdict::Unknown).then_some("unknown"),
                "unrealizable": [],
                "undetermined": [],
                "diagnostics": [diagnostic],
                "blocks": [],
            });
        }
    };
    let block = |((block, status), open): ((&Block, &Status), Vec<&str>)| {
        let (status, because) = described(status);
        let because = Vec::from_iter(because.iter().map(|&other| &spec.blocks[other].name));
        let mut object = json!({
            "name": block.name,
            "kind": block.kind.keyword(),
            "status": status,
            "because": because,
            "open": open,
        });
        if let Some((_, example)) = counterexamples.iter().find(|(name, _)| *name == block.name) {
            object["counterexample"] = render::json(example);
        }
        object
    };
    let diagnostics = all_diagnostics(spec, report);
    let blocks = spec.blocks.iter().zip(&report.statuses).zip(report.open_codes(spec));
    json!({
        "file": file,
        "verdict": report.verdict.to_string(),
        "complete": report.open.is_empty(),
        "conflicts": conflict_names(spec, report),
        "realizable": report.realizable.map(|realizable| match realizable {
            Realizable::Yes => "yes",
            Realizable::No => "no",
            Realizable::Unknown => "unknown",
        }),
        "unrealizable": unrealizable_names(spec, report),
        "undetermined": Vec::from_iter(report.choices.iter().map(choice)),
        "diagnostics": Vec::from_iter(diagnostics.iter().map(|d| diagnostic(spec, d))),
        "blocks": Vec::from_iter(blocks.map(block)),
    })
}

fn choice(Choice { output, step, signals, .. }: &Choice) -> Value {
    json!({"output": output.name, "time": step, "signals": signals.each_ref().map(render::json)})
}

fn diagnostic(spec: &Spec, diagnostic: &Diagnostic) -> Value {
    let related = diagnostic
        .related
        .iter()
        .map(|link| placed(spec, link.place, json!({"message": link.message})));
    let fixes = diagnostic.fixes.iter().map(|fix| {
        let edits =
            fix.edits.iter().map(|edit| placed(spec, edit.place, json!({"text": edit.text})));
        json!({"title": fix.title, "edits": Vec::from_iter(edits)})
    });
    let object = json!({
        "code": diagnostic.code,
        "severity": severity_name(diagnostic.severity),
        "block": diagnostic.block,
    });
    let mut object = placed(spec, diagnostic.place, object);
    object["message"] = diagnostic.message.as_str().into();
    object["related"] = related.collect();
    object["fixes"] = fixes.collect();
    object
}

/// Adds the fields of a location to an object.
fn placed(spec: &Spec, place: Place, mut object: Value) -> Value {
    let Location { file, line, column, end_line, end_column } = Location::of(spec, place);
    object["file"] = file.as_ref().map_or("-".into(), |file| file.to_string_lossy().into());
    for (key, number) in
        [("line", line), ("column", column), ("end_line", end_line), ("end_column", end_column)]
    {
        object[key] = number.into();
    }
    object
}

fn described(status: &Status) -> (&'static str, &[usize]) {
    match status {
        Status::Unchecked => ("unchecked", &[]),
        Status::Invalid => ("invalid", &[]),
        Status::Undecided => ("undecided", &[]),
        Status::Consistent => ("consistent", &[]),
        Status::Conflicting(_) => ("conflicting", &[]),
        Status::Vacuous(because) => ("vacuous", because),
        Status::Tautology => ("tautology", &[]),
        Status::Redundant(because) => ("redundant", because),
        Status::Possible => ("possible", &[]),
        Status::Impossible(because) => ("impossible", because),
        Status::Holds(because) => ("holds", because),
        Status::Fails => ("fails", &[]),
    }
}
