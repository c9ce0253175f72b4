//! Do the requirements leave a choice of value for an output that is marked `@determined`?
//!
//! They do if two copies of the file can hold on signals that agree until a step at which the
//! inputs still agree and that output differs.

use std::collections::BTreeSet;
use std::time::Duration;

use crate::analysis::code;
use crate::analysis::constraints::Constraints;
use crate::analysis::example::{Event, Example, Mark};
use crate::analysis::limit::Limit;
use crate::analysis::open::Open;
use crate::analysis::report::{Report, Verdict};
use crate::analysis::unrealizable::Choice;
use crate::analysis::wording::var_names;
use crate::logic::{Binary, Declaration, FOREVER, Formula, Interval, Relation, Sort, Term, Var};
use crate::signal::{Evaluator, Signal};
use crate::solver::{Answer, Budget, Solver, Undecided, split};
use crate::spec::{Diagnostic, Place, Spec};

const FOR_A_GLANCE: Limit = Limit(Duration::from_millis(400));
/// Of the other signals, whose values describe the case in a message.
const MOST_TOLD: usize = 6;

/// Reports what is quickly found, so that it waits for no other question.
pub fn glance_at_outputs(spec: &Spec, solver: &Solver, budget: &Budget, report: &mut Report) {
    examine(spec, solver, &FOR_A_GLANCE.of(budget), report);
}

pub fn examine_outputs(spec: &Spec, solver: &Solver, budget: &Budget, report: &mut Report) {
    let (outputs, reasons): (Vec<_>, Vec<_>) =
        examine(spec, solver, budget, report).into_iter().unzip();
    let Some(why) = reasons.first() else { return };
    let why = Some(Undecided::Unsupported(format!("for {}, {why}", var_names(&outputs))));
    let blocks = Constraints::of(spec).blocks;
    report.open.insert(0, Open { code: code::UNDETERMINED, blocks, is_of_file: true, why });
}

/// Adds the findings that the report lacks, and returns the outputs that are left in doubt.
fn examine(
    spec: &Spec,
    solver: &Solver,
    budget: &Budget,
    report: &mut Report,
) -> Vec<(Var, Undecided)> {
    let mut open = Vec::new();
    for (position, output) in spec.determined.iter().enumerate() {
        let is_known = report.choices.iter().any(|choice| choice.output == *output);
        let is_asked = report.verdict == Verdict::Consistent && !is_known;
        let Some(place) = place_to_warn(spec, output).filter(|_| is_asked) else { continue };
        let share = budget.clone().with_share(1.0 / (spec.determined.len() - position) as f64);
        match choice(spec, output, place, solver, &share) {
            Ok(None) => {}
            Ok(Some(choice)) => {
                report.findings.push(warning(spec, &choice));
                report.choices.push(choice);
            }
            Err(why) => open.push((output.clone(), why)),
        }
    }
    open
}

/// Of its name in its declaration, unless that allows the warning.
fn place_to_warn(spec: &Spec, output: &Var) -> Option<Place> {
    let symbol = spec.symbols.iter().find(|symbol| symbol.vars().contains(output))?;
    let place = *symbol.definitions.first()?;
    let attributes = &spec.document(place.file).item_at(place.span.end)?.attributes;
    let mut allowed = attributes.iter().flat_map(|attribute| &attribute.arguments);
    allowed.all(|code| code.text != code::UNDETERMINED).then_some(place)
}

fn choice(
    spec: &Spec,
    output: &Var,
    place: Place,
    solver: &Solver,
    budget: &Budget,
) -> Result<Option<Choice>, Undecided> {
    // The file is consistent, so only the blocks that are connected to the output bear on it.
    let all = Constraints::of(spec).formulas;
    let groups = split(&all, &Vec::from_iter(0..all.len()));
    let reads = |&position: &usize| all[position].vars().contains(output);
    let (own, apart): (Vec<_>, Vec<_>) = groups.into_iter().partition(|g| g.iter().any(reads));
    let [own, apart] = [own, apart]
        .map(|groups| Vec::from_iter(groups.concat().into_iter().map(|i| all[i].clone())));
    let vars = BTreeSet::from_iter(own.iter().flat_map(Formula::vars).chain([output]));

    // Every signal has one value for a parameter, unless the choice is of that very value.
    let copy = |var: &Var| if var.fixed && var != output { var.clone() } else { twin(var) };
    let agrees = |var: &Var| match var.sort {
        Sort::Bool => Formula::bool(var.clone()).iff(Formula::bool(copy(var))),
        _ => Formula::compare(Term::var(var.clone()), Relation::Equal, Term::var(copy(var))),
    };
    let inputs = vars.iter().filter(|var| spec.inputs.contains(var));
    let parts = Formula::all(inputs.map(|var| agrees(var)).chain([!agrees(output)]));
    let before = Formula::all(vars.iter().map(|var| agrees(var)));
    let steps = Interval::new(0, spec.horizon.unwrap_or(FOREVER));
    let fork = Formula::binary(Binary::StrictUntil, steps, before, parts.clone());
    let copies = own.iter().map(|formula| formula.map_vars(copy));
    let formulas = Vec::from_iter(own.iter().cloned().chain(copies).chain([fork]).chain(apart));
    let both = match solver.example(&formulas, budget) {
        Answer::Sat(signal) => signal,
        Answer::Unsat(_) => return Ok(None),
        Answer::Unknown(why) => return Err(why),
    };

    let step = Evaluator::new(&both).truth(&parts).first_from(0).unwrap_or(0);
    let first = both.restricted(|var| spec.signals.contains(var));
    let mut second = first.clone();
    vars.iter().for_each(|&var| second.insert(var.clone(), both.track(&copy(var))));
    let example = |signal: Signal, vars: Vec<Var>| Example {
        vars,
        marks: vec![Mark { event: Event::Choice, step }],
        ..Example::of(spec, &Formula::all(all.clone()), signal)
    };
    let near = Formula::all(own.into_iter().filter(|formula| formula.vars().contains(output)));
    let lanes = Example::read_by(spec, &near).filter(|var| var != output);
    let lanes = lanes.chain([output.clone(), twin(output)]).collect();
    let picture = Example { horizon: step + step / 8 + 1, subject: None, ..example(both, lanes) };
    let signals = [first, second].map(|signal| example(signal, spec.signals.clone()));
    Ok(Some(Choice { output: output.clone(), place, step, signals, picture }))
}

/// No name in a file has a space.
fn twin(var: &Var) -> Var {
    Var::new(Declaration { name: format!("or {}", var.name), ..Declaration::clone(var) })
}

fn warning(spec: &Spec, Choice { output, place, step, signals, picture }: &Choice) -> Diagnostic {
    let values = |var: &Var| signals.each_ref().map(|it| it.signal.track(var).at(*step));
    let state = |var: &Var| {
        let [first, second] = values(var);
        (first == second).then(|| match var.sort {
            Sort::Bool if first.is_zero() => format!("not {}", var.name),
            Sort::Bool => var.name.clone(),
            _ => format!("{} == {}", var.name, var.spell(&first)),
        })
    };
    let others = picture.vars.iter().filter(|var| spec.signals.contains(var));
    let case = Vec::from_iter(others.filter_map(state).take(MOST_TOLD)).join(" and ");
    let case = if case.is_empty() { case } else { format!(", with `{case}`,") };
    let [first, second] = values(output).map(|value| output.spell(&value));
    let message = format!(
        "the requirements leave `{}` open: at {}{case} it may be `{first}` or `{second}`; add a \
         requirement for that case",
        output.name,
        spec.clock().at(*step)
    );
    Diagnostic::warning(code::UNDETERMINED, *place, message)
}
