//! In a file with no `input`: would a fault show if the signals that only trigger were inputs?

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use super::defeat::Play;
use super::sides::Sides;
use super::story::story;
use crate::analysis::code;
use crate::analysis::constraints::Culprits;
use crate::analysis::edited::edited;
use crate::analysis::limit::Limit;
use crate::analysis::report::{Report, Status, Verdict};
use crate::analysis::wording::{blaming, block_names, var_names};
use crate::logic::{Formula, Node, Sort, Unary, Var};
use crate::solver::{Budget, Realizability, Solver};
use crate::spec::{Diagnostic, Edit, FileId, Fix, Place, Severity, Spec, Symbol};
use crate::syntax::Span;
use crate::syntax::ast::{Role, Statement};

/// Nobody asked, so this is all the time that it gets.
const FOR_A_HINT: Limit = Limit(Duration::from_secs(2));
/// Most files have no such fault, and proving that can take far longer than finding one.
const FOR_THE_SEARCH: Limit = Limit(Duration::from_millis(500));
/// With more blocks, the search gets only as long as the other analyses took.
const FEW_BLOCKS: usize = 16;

pub fn suggest_inputs(
    spec: &Spec,
    solver: &Solver,
    budget: &Budget,
    spent: Duration,
    report: &mut Report,
) {
    let can_declare = spec.files.iter().all(|file| !file.document.dialect().is_plain());
    if spec.inputs.is_empty() && report.verdict == Verdict::Consistent && can_declare {
        let search = if spec.blocks.len() > FEW_BLOCKS { Limit(spent) } else { FOR_THE_SEARCH };
        let note = note(spec, &report.statuses, solver, search, &FOR_A_HINT.of(budget));
        report.findings.extend(note);
    }
}

fn note(
    spec: &Spec,
    statuses: &[Status],
    solver: &Solver,
    search: Limit,
    budget: &Budget,
) -> Option<Diagnostic> {
    budget.check().ok()?;
    let mut sides = Sides::of(spec);
    // A trigger that can never hold would be such a fault, and has been warned of.
    let vacuous =
        (0..statuses.len()).filter(|&block| matches!(statuses[block], Status::Vacuous(_)));
    let told = Vec::from_iter(vacuous);
    let triggering = only_in_triggers(&sides.requirements.formulas);
    let is_candidate = |symbol: &&Symbol| {
        let vars = symbol.vars();
        !vars.is_empty()
            && vars.iter().all(|var| triggering.contains(var))
            && has_no_role(spec, symbol)
    };
    let mut symbols = Vec::from_iter(spec.symbols.iter().filter(is_candidate));
    sides.inputs = symbols.iter().flat_map(|symbol| symbol.vars()).cloned().collect();
    symbols.first()?;
    sides.requirements = sides.requirements.without(&told);
    let Realizability::Unrealizable(members) = sides.decide(solver, &search.of(budget)).ok()?
    else {
        return None;
    };
    let Culprits { blocks, .. } = sides.shrink(&members, solver, budget);
    let sides = sides.keeping(spec, &blocks);
    let formulas = sides.connected().into_iter().flat_map(|block| spec.blocks[block].formula());
    let read = BTreeSet::from_iter(formulas.flat_map(Formula::vars));
    symbols.retain(|symbol| symbol.vars().iter().any(|var| read.contains(var)));
    let vars = Vec::from_iter(symbols.iter().flat_map(|symbol| symbol.vars()).cloned());
    if blocks.iter().any(|&block| spec.blocks[block].allows(code::LIKELY_INPUT)) {
        return None;
    }

    let play = Play::find(spec, sides, solver, budget).ok();
    let story = play.and_then(|play| story(spec, &play.clash, play.step));
    let (names, one) = (var_names(&vars), vars.len() == 1);
    let [stand, they, inputs] = match one {
        true => ["stands", "it", "an input"],
        false => ["stand", "them", "inputs"],
    };
    let message = format!(
        "{names} {stand} only in triggers, and if the environment chooses {they}, no controller can \
         meet {}{}; declare {they} as {inputs} to see this fault",
        block_names(spec, &blocks),
        story.map(|story| format!(": {story}")).unwrap_or_default(),
    );
    let place = symbols.iter().filter_map(|symbol| symbol.places().next()).min()?;
    let mut note = Diagnostic::new(Severity::Information, code::LIKELY_INPUT, place, message);
    let fix = declaring(spec, &symbols)
        .map(|edits| Fix { title: format!("Declare {names} as {inputs}"), edits });
    let is_sound = |after: Spec| !after.has_errors() && after.inputs.len() == vars.len();
    note.fixes.extend(fix.filter(|fix| is_sound(edited(spec, fix))));
    Some(blaming(note, spec, &Culprits { blocks, minimal: true }, "takes part"))
}

/// The signals that these formulas read only on the left of the implications that they demand.
fn only_in_triggers(formulas: &[Formula]) -> BTreeSet<&Var> {
    let (mut triggering, mut demanded) = (BTreeSet::new(), BTreeSet::new());
    let (mut pending, mut seen) = (Vec::from_iter(formulas), rustc_hash::FxHashSet::default());
    while let Some(formula) = pending.pop() {
        match formula.node() {
            _ if !seen.insert(formula) => {}
            node @ (Node::And(_) | Node::Unary(Unary::Always, ..)) => {
                pending.extend(node.operands())
            }
            Node::Implies([trigger, response]) => {
                triggering.extend(trigger.vars().iter().filter(|var| !var.fixed));
                pending.push(response);
            }
            _ => demanded.extend(formula.vars()),
        }
    }
    &triggering - &demanded
}

/// An `output` has been given to the controller on purpose.
fn has_no_role(spec: &Spec, symbol: &Symbol) -> bool {
    symbol.definitions.iter().all(|place| {
        let item = spec.document(place.file).item_at(place.span.end);
        let statement = item.and_then(|item| item.statement.as_ref());
        matches!(statement, Some(Statement::Variables { role: Role::Unstated, .. }))
    })
}

fn declaring(spec: &Spec, inputs: &[&Symbol]) -> Option<Vec<Edit>> {
    if inputs[0].definitions.is_empty() {
        return Some(vec![declaring_all(spec, inputs)?]);
    }
    let mut items = BTreeMap::new();
    for symbol in inputs {
        items.insert(symbol.extent?, symbol.definitions[0]);
    }
    items.into_values().map(|place| redeclared(spec, place, inputs)).collect()
}

/// The `signal` line at a place, with the inputs moved to a line of their own.
fn redeclared(spec: &Spec, Place { file, span }: Place, inputs: &[&Symbol]) -> Option<Edit> {
    let document = spec.document(file);
    let item = document.item_at(span.end)?;
    let Some(Statement::Variables { names, .. }) = &item.statement else { return None };
    let (first, last) = (names.first()?.span, names.last()?.span);
    let keyword = item
        .tokens
        .iter()
        .rfind(|token| token.span.end <= first.start && !token.kind.is_comment())?;
    let (moved, kept): (Vec<_>, Vec<_>) =
        names.iter().partition(|name| inputs.iter().any(|input| input.name == name.name.text));
    let [moved, kept] = [moved, kept]
        .map(|names| Vec::from_iter(names.iter().map(|it| &item.text[it.span.range()])).join(", "));
    if kept.is_empty() {
        let place = Place { file, span: item.locate(keyword.span) };
        return Some(Edit { place, text: "input".to_owned() });
    }
    let end = item.tokens.iter().rfind(|token| !token.kind.is_comment())?.span.end;
    let (ty, newline) = (&item.text[last.end..end], document.line_ending());
    let place = Place { file, span: item.locate(keyword.span.to(last)) };
    Some(Edit { place, text: format!("input {moved}{ty}{newline}signal {kept}") })
}

/// One declaration ends the inference of types, so every signal gets one.
fn declaring_all(spec: &Spec, inputs: &[&Symbol]) -> Option<Edit> {
    let mut lines = BTreeMap::<_, Vec<&str>>::new();
    for var in spec.signals.iter().filter(|var| !var.fixed) {
        let is_input = inputs.iter().any(|input| input.name == var.name);
        let ty = if var.sort == Sort::Bool { "bool" } else { "real" };
        lines.entry((if is_input { "input" } else { "signal" }, ty)).or_default().push(&var.name);
    }
    let newline = spec.document(FileId::ROOT).line_ending();
    let line = |((keyword, ty), names): (_, Vec<&str>)| {
        format!("{keyword} {}: {ty}{newline}", names.join(", "))
    };
    let first = spec.blocks.iter().find(|block| block.extent.file == FileId::ROOT)?;
    let place = Place { file: FileId::ROOT, span: Span::at(first.extent.span.start) };
    Some(Edit { place, text: String::from_iter(lines.into_iter().map(line)) + newline })
}
