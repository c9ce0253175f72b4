//! The verdicts on a trace, as a table or as JSON.

use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

use crate::analysis::Constraints;
use crate::cli::parallel;
use crate::logic::{FOREVER, Formula, Step};
use crate::monitor::{Finding, Outcome, Trace, monitor};
use crate::spec::{Clock, Spec};

/// What was checked, and what was found.
pub type Row = (String, Finding);

pub struct Results<'a> {
    pub trace: &'a Trace,
    pub clock: Clock,
    pub rows: Vec<Row>,
    pub warnings: Vec<String>,
}

/// A row for each requirement and assumption.
pub fn findings(spec: &Spec, trace: &Trace, hold: bool) -> Vec<Row> {
    let Constraints { blocks, formulas } = Constraints::of(spec);
    let mut names = blocks.iter().map(|&block| spec.blocks[block].name.clone());
    let mut rows = Vec::new();
    let check = |formula: &Formula| monitor(formula, trace, hold);
    parallel::in_order(&formulas, check, |finding| rows.extend(names.next().zip(Some(finding))));
    rows
}

impl Results<'_> {
    pub fn worst(&self) -> Outcome {
        self.rows.iter().map(|(_, finding)| finding.outcome).min().unwrap_or(Outcome::Satisfied)
    }

    pub fn table(&self) -> String {
        let Self { trace, clock, .. } = self;
        let mut cells =
            vec![["requirement", "verdict", "margin", "first violation"].map(String::from)];
        for (name, Finding { outcome, margin, .. }) in &self.rows {
            let margin = match outcome {
                _ if margin.is_infinite() => "-".to_owned(),
                Outcome::Inconclusive => format!("at most {}", rounded(*margin)),
                _ => rounded(*margin).to_string(),
            };
            let violation = violation(*outcome).map(|step| clock.at(step)).unwrap_or_default();
            cells.push([name.clone(), verdict(*outcome).to_owned(), margin, violation]);
        }
        let width =
            |column: usize| cells.iter().map(|row| row[column].width()).max().unwrap_or(0) + 2;
        let (widths, mut text) = ([0, 1, 2, 3].map(width), String::new());
        for row in &cells {
            let padded = row
                .iter()
                .zip(widths)
                .map(|(cell, width)| cell.clone() + &" ".repeat(width - cell.width()));
            text += String::from_iter(padded).trim_end();
            text.push('\n');
        }

        let ending = match trace.cycle {
            Some(cycle) => format!(
                "repeats for ever what it does {}",
                clock.during(cycle.start, cycle.end() - 1)
            ),
            None => format!("ends at {}", clock.at(trace.end)),
        };
        text += &format!("\n{}: the trace {ending}\n", verdict(self.worst()));
        text.extend(self.warnings.iter().map(|warning| format!("warning: {warning}\n")));
        text.extend(self.notes().iter().map(|note| format!("note: {note}\n")));
        if self.worst() == Outcome::Inconclusive {
            text += match trace.cycle {
                Some(_) => "note: the bounds span too many rounds of the loop to follow\n",
                None => {
                    "note: record a longer trace, or pass --hold to let the last row hold forever\n"
                }
            };
        }
        text
    }

    pub fn object(&self) -> Value {
        let requirement = |(name, finding): &Row| {
            // JSON has no infinity, so a margin that no number affects becomes null.
            json!({
                "name": name,
                "verdict": verdict(finding.outcome),
                "robustness": rounded(finding.margin),
                "first_violation": violation(finding.outcome),
            })
        };
        let due = self.due().map(|(name, since)| json!({"name": name, "since": since}));
        json!({
            "verdict": verdict(self.worst()),
            "rows": self.trace.rows,
            "last_step": self.trace.end,
            "loop": self.trace.cycle.map(|cycle| json!({"start": cycle.start, "period": cycle.period})),
            "requirements": Vec::from_iter(self.rows.iter().map(requirement)),
            "due": Vec::from_iter(due),
            "warnings": self.warnings,
            "notes": self.notes(),
        })
    }

    fn due(&self) -> impl Iterator<Item = (&String, Step)> {
        self.rows.iter().filter_map(|(name, finding)| Some((name, finding.due_since?)))
    }

    fn notes(&self) -> Vec<String> {
        let due = self.due().map(|(name, since)| {
            format!(
                "a response of `{name}` is still due at the end, since {}",
                self.clock.at(since)
            )
        });
        due.chain(self.trace.notes.iter().cloned()).collect()
    }
}

fn violation(outcome: Outcome) -> Option<Step> {
    match outcome {
        Outcome::Violated(step) if step != FOREVER => Some(step),
        _ => None,
    }
}

pub fn verdict(outcome: Outcome) -> &'static str {
    match outcome {
        Outcome::Violated(_) => "violated",
        Outcome::Inconclusive => "inconclusive",
        Outcome::HoldsSoFar => "holds-so-far",
        Outcome::Satisfied => "satisfied",
    }
}

/// Drops the digits that come from rounding, and the sign of zero.
fn rounded(margin: f64) -> f64 {
    format!("{margin:.10e}").parse().unwrap_or(margin) + 0.0
}
