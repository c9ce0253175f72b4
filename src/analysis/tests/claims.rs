//! Hidden faults, questions, examples and comparisons, against the naive reference.

use std::collections::BTreeSet;

use super::random::{file, formulas, generator};
use super::*;
use crate::logic::{Formula, Interval, Node, Unary};
use crate::solver::testing::reference::{holds, satisfiable};
use crate::solver::testing::seeds;

const KINDS: [&str; 5] = ["requirement", "assumption", "requirement", "scenario", "property"];

fn possible(spec: &Spec, blocks: &[usize], goals: &[Formula]) -> bool {
    satisfiable(&[&formulas(spec, blocks.to_vec()), goals].concat())
}

/// The blocks rule the goals out, and each is needed for that.
#[track_caller]
pub fn assert_minimal(spec: &Spec, blocks: &[usize], goals: &[Formula]) {
    let text = spec.document(Default::default()).rope();
    assert!(!possible(spec, blocks, goals), "{text}{blocks:?}");
    for index in 0..blocks.len() {
        let others = [&blocks[..index], &blocks[index + 1..]].concat();
        assert!(possible(spec, &others, goals), "{text}{blocks:?}");
    }
}

#[test]
fn every_status_is_the_true_one_whatever_was_asked_before() {
    let (shared, mut seen) = (Solver::default(), BTreeSet::new());
    for seed in seeds(100) {
        let text = file(&mut generator(seed), &KINDS);
        let spec = spec(&text);
        let report = analysed(&spec, &shared);
        assert!(seed % 5 > 0 || report == analysed(&spec, &Solver::default()), "{text}");
        assert_eq!(
            report.verdict == Verdict::Consistent,
            possible(&spec, &[0, 1, 2], &[]),
            "{text}"
        );
        if report.verdict == Verdict::Consistent {
            (0..KINDS.len()).for_each(|block| check_status(&spec, &report, block));
            seen.extend(report.findings.iter().map(|finding| finding.code));
        }
    }
    let all = [
        code::PROPERTY_FAILS,
        code::REDUNDANT,
        code::SCENARIO_IMPOSSIBLE,
        code::TAUTOLOGY,
        code::VACUOUS,
    ];
    assert!(seen.is_superset(&BTreeSet::from(all)), "{seen:?}");
}

fn check_status(spec: &Spec, report: &Report, block: usize) {
    let text = spec.document(Default::default()).rope();
    let (body, all) = (spec.blocks[block].body.as_ref().unwrap(), [0, 1, 2]);
    let (kept, violated) = ([body.formula.clone()], [!body.formula.clone()]);
    let firings = trigger::triggers(spec, body).into_iter().map(|trigger| [trigger.fires()]);
    let firings = Vec::from_iter(firings);
    let sound =
        || satisfiable(&violated) && firings.iter().all(|fires| possible(spec, &all, fires));
    let is_premise =
        |other: &usize| *other != block && !matches!(report.statuses[*other], Status::Redundant(_));
    let is_true = match &report.statuses[block] {
        Status::Consistent => {
            sound()
                && possible(spec, &Vec::from_iter(all.into_iter().filter(is_premise)), &violated)
        }
        Status::Tautology => !satisfiable(&violated),
        Status::Possible => possible(spec, &all, &kept),
        Status::Fails => possible(spec, &all, &violated),
        Status::Vacuous(because) => {
            let unfired = firings.iter().find(|fires| !possible(spec, because, *fires));
            assert_minimal(spec, because, unfired.unwrap());
            true
        }
        Status::Redundant(because) | Status::Holds(because) => {
            assert_minimal(spec, because, &violated);
            sound() && !because.contains(&block)
        }
        Status::Impossible(because) => {
            assert_minimal(spec, because, &kept);
            true
        }
        Status::Unchecked | Status::Invalid | Status::Undecided | Status::Conflicting(_) => false,
    };
    assert!(is_true, "{text}B{block} is {:?}", report.statuses[block]);
}

#[test]
fn examples_show_what_they_claim_and_differ_from_each_other() {
    let (mut fired, mut varied) = (0, 0);
    for seed in seeds(80) {
        let text = file(&mut generator(seed), &KINDS[..3]);
        let (spec, solver, violating) = (spec(&text), Solver::default(), seed % 4 == 1);
        let subject = formulas(&spec, [0]).remove(0);
        let goal = if violating { !subject.clone() } else { subject.clone() };
        let nth = |variation| {
            example(&spec, &solver, &Budget::unlimited(), Some(0), Wanted { violating, variation })
        };
        let Ok(Shown { example, scope, .. }) = nth(0) else {
            assert!(!satisfiable(&[goal]), "{text}");
            continue;
        };
        let others = if scope == Scope::All { vec![1, 2] } else { Vec::new() };
        assert_eq!(
            scope == Scope::All,
            possible(&spec, &[1, 2], std::slice::from_ref(&goal)),
            "{text}"
        );
        let claimed = Formula::all(formulas(&spec, others).into_iter().chain([goal]));
        assert!(holds(&claimed, &example.signal) && example.is_violating() == violating, "{text}");

        if let Node::Unary(Unary::Always, interval, operand) = subject.node() {
            let at = |step, formula: &Formula| {
                Formula::unary(Unary::Always, Interval::new(step, step), formula.clone())
            };
            let first = example.marks.first().map(|mark| mark.step);
            if violating {
                let failing =
                    (interval.lo..).find(|step| !holds(&at(*step, operand), &example.signal));
                assert_eq!(first, failing, "{text}");
            } else if let Node::Implies([trigger, _]) = operand.node() {
                let fires = Formula::unary(Unary::Eventually, *interval, trigger.clone());
                assert_eq!(first.is_some(), satisfiable(&[claimed.clone(), fires]), "{text}");
                assert!(
                    first.is_none_or(|step| holds(&at(step, trigger), &example.signal)),
                    "{text}"
                );
                fired += usize::from(example.marks.len() == 2);
            }
        }
        if let Ok(other) = nth(1) {
            assert!(holds(&claimed, &other.example.signal), "{text}");
            assert_ne!(crate::render::csv(&other.example), crate::render::csv(&example), "{text}");
            varied += 1;
        }
    }
    assert!(fired > 8 && varied > 30, "{fired} {varied}");
}

#[test]
fn a_comparison_has_a_signal_for_just_the_directions_that_fail() {
    let mut seen = BTreeSet::new();
    for seed in seeds(80) {
        let generator = &mut generator(seed);
        let specs = [3, 1].map(|count| spec(&file(generator, &KINDS[..count])));
        let specs = if seed % 4 < 2 { [&specs[0], &specs[1]] } else { [&specs[1], &specs[0]] };
        let wholes = specs.map(|spec| Formula::all(Constraints::of(spec).formulas));
        let comparison = compare(specs, &Solver::default(), &Budget::unlimited()).ok().unwrap();
        for (side, difference) in comparison.only_in.iter().enumerate() {
            let apart = Formula::all([wholes[side].clone(), !wholes[1 - side].clone()]);
            match difference {
                Some((example, _)) => assert!(holds(&apart, &example.signal), "{seed}"),
                None => assert!(!satisfiable(&[apart]), "{seed}"),
            }
        }
        seen.insert(comparison.relation());
    }
    assert!(seen.is_superset(&BTreeSet::from(["incomparable", "stronger", "weaker"])));
}
