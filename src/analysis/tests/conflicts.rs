//! Every claim about a conflict, against the naive reference.

use super::random::{file, formulas, generator};
use super::*;
use crate::logic::{Formula, Interval, Node, Rational, Unary, Var};
use crate::solver::testing::{reference::satisfiable, seeds};
use crate::spec::{Body, Clause, Edit, Place};

#[test]
fn conflicts_are_minimal_independent_and_rightly_explained() {
    let (mut conflicts, mut narrowed, mut ranged, mut repairs) = (0, 0, 0, 0);
    for seed in seeds(120) {
        let text = file(&mut generator(seed), &["requirement"; 6]);
        let (spec, solver) = (spec(&text), Solver::default());
        let mut report = consistency(&spec, &solver, &Budget::unlimited());
        explain_conflicts(&spec, &solver, &Budget::unlimited(), &mut report, &mut |_, _| {});
        let free = |block: &usize| !matches!(report.statuses[*block], Status::Conflicting(_));
        let rest = Vec::from_iter((0..6).filter(free));
        assert!(satisfiable(&formulas(&spec, rest.clone())), "{text}");
        assert_eq!(report.conflicts.iter().map(|c| c.members.len()).sum::<usize>() + rest.len(), 6);

        for conflict in &report.conflicts {
            super::claims::assert_minimal(&spec, &conflict.members, &[]);
            narrowed += usize::from(check_narrowing(&spec, conflict));
            check_ranges(&spec, conflict);
            for repair in &conflict.repairs {
                let others = if repair.fix.title.contains("remain") { &[] } else { &rest[..] };
                check_repair(&text, &repair.fix.edits[0], &[&conflict.members, others].concat());
            }
            let isolated = super::spec(&isolate(&spec, &conflict.members));
            assert_eq!(
                Constraints::of(&isolated).formulas,
                formulas(&spec, conflict.members.clone())
            );
            (conflicts, repairs) = (conflicts + 1, repairs + conflict.repairs.len());
            ranged += conflict.ranges.len();
        }
    }
    assert!(
        conflicts > 30 && narrowed > 5 && ranged > 0 && repairs > 20,
        "{conflicts} {narrowed} {ranged} {repairs}"
    );
}

/// Returns whether any text was left out.
fn check_narrowing(spec: &Spec, conflict: &Conflict) -> bool {
    let text = spec.document(Default::default()).rope();
    let marked = Vec::from_iter(conflict.diagnostics(spec).flat_map(|diagnostic| {
        diagnostic
            .related
            .iter()
            .map(|link| link.place)
            .chain([diagnostic.place])
            .collect::<Vec<_>>()
    }));
    let bodies =
        Vec::from_iter(conflict.members.iter().flat_map(|&member| &spec.blocks[member].body));
    let is_marked = |Place { span, .. }| {
        marked.iter().any(|m| m.span.start <= span.start && span.end <= m.span.end)
    };
    let clash = |steps: Option<Interval>| {
        let at_start = !Formula::unary(Unary::Once, Interval::new(1, 1), Formula::constant(true));
        let inside = steps
            .map_or(Formula::constant(false), |steps| Formula::unary(Unary::Once, steps, at_start));
        let binds = |atom: &Clause| match atom.formula.vars() {
            vars if !is_marked(atom.place)
                || !vars.iter().all(|var| conflict.signals.contains(var)) =>
            {
                Formula::constant(false)
            }
            vars if vars.iter().all(|var| var.fixed) => Formula::constant(true),
            _ => inside.clone(),
        };
        !satisfiable(&Vec::from_iter(bodies.iter().map(|body| relaxed(body, true, &binds))))
    };
    assert!(clash(conflict.steps), "{text}{conflict:?}");

    let reads_one_step =
        |body: &&Body| !["next(", "prev("].iter().any(|word| spec.text(body.place).contains(word));
    if let Some(Interval { lo, hi }) = conflict.steps.filter(|_| bodies.iter().all(reads_one_step))
    {
        let shorter = |lo, hi| (lo <= hi).then(|| Interval::new(lo, hi));
        assert!(!clash(shorter(lo + 1, hi)) && !clash(shorter(0, hi - 1)), "{text}{conflict:?}");
    }
    bodies.iter().any(|body| !is_marked(body.place))
}

/// The formula with each atom as suits it, except where the atom binds.
fn relaxed(clause: &Clause, helps: bool, binds: &impl Fn(&Clause) -> Formula) -> Formula {
    let child = |index: usize, helps| relaxed(&clause.children[index], helps, binds);
    match clause.formula.node() {
        _ if clause.children.is_empty() && helps => binds(clause).implies(clause.formula.clone()),
        _ if clause.children.is_empty() => Formula::all([binds(clause), clause.formula.clone()]),
        Node::Not(_) => !child(0, !helps),
        Node::Implies(_) => child(0, !helps).implies(child(1, helps)),
        Node::Iff(_) => {
            Formula::all([(0, 1), (1, 0)].map(|(a, b)| child(a, !helps).implies(child(b, helps))))
        }
        node => {
            let mut indices = 0..;
            Formula::new(node.map_operands(|_| child(indices.next().unwrap(), helps)))
        }
    }
}

fn check_ranges(spec: &Spec, conflict: &Conflict) {
    let possible_without = |freed: Option<&Var>| {
        let keeps = |var: &Var| conflict.ranges.contains(var) && Some(var) != freed;
        let change = |var: &Var| if keeps(var) { var.clone() } else { ranges::unranged(var) };
        let members = formulas(spec, conflict.members.clone());
        satisfiable(&Vec::from_iter(members.iter().map(|formula| formula.map_vars(change))))
    };
    assert!(
        !possible_without(None) && conflict.ranges.iter().all(|var| possible_without(Some(var)))
    );
}

/// It resolves the conflict, and no value between the old and the new one does, by whole units.
fn check_repair(text: &str, edit: &Edit, blocks: &[usize]) {
    let resolves = |value: &Rational| {
        let edit = Edit { text: crate::logic::number::exact(value), ..edit.clone() };
        satisfiable(&formulas(&spec(&edited(text, &[edit])), blocks.to_vec()))
    };
    let number = |text: &str| {
        let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
        format!("{whole}{fraction}/1{}", "0".repeat(fraction.len())).parse::<Rational>().unwrap()
    };
    let (old, new) = (number(&text[edit.place.span.range()]), number(&edit.text));
    assert!(resolves(&new), "{text}{edit:?}");
    let (unit, mut nearer) = (Rational::from(if new > old { -1 } else { 1 }), new.clone());
    loop {
        nearer += &unit;
        if nearer.cmp(&old) != new.cmp(&old) {
            break;
        }
        assert!(!resolves(&nearer), "{text}{edit:?}");
    }
}
