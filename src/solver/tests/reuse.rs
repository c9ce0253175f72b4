use super::assert_right;
use crate::logic::{Declaration, Formula, Var};
use crate::signal::Evaluator;
use crate::solver::groups::select;
use crate::solver::search::Verdict;
use crate::solver::testing::{Generator, reference, seeds};
use crate::solver::{Answer, Budget, Engine, Options, Solver};

#[test]
fn conflicts_are_minimal_and_the_same_for_every_engine() {
    let budget = Budget::unlimited();
    let mut shared = 0;
    for seed in seeds(200) {
        let formulas = Generator::new(seed).formulas(9, 2);
        let (background, candidates) = formulas.split_at(seed as usize % 2);
        let can_hold = |members: &[usize]| {
            reference::satisfiable(&[background, &select(candidates, members)].concat())
        };
        let conflict = Solver::default().conflict(background, candidates, &budget).unwrap();
        let unrolled = Solver::new(Options { engine: Engine::Smt, ..Options::default() });
        if seed % 8 == 0 {
            assert_eq!(
                conflict,
                unrolled.conflict(background, candidates, &budget).unwrap(),
                "seed {seed}"
            );
        }
        let Some(conflict) = conflict else {
            assert!(reference::satisfiable(&formulas), "seed {seed}");
            continue;
        };
        assert!(conflict.minimal && !can_hold(&conflict.members), "seed {seed}");
        for left_out in 0..conflict.members.len() {
            let mut others = conflict.members.clone();
            others.remove(left_out);
            assert!(can_hold(&others), "seed {seed}");
        }
        shared += usize::from(conflict.members.len() > 1);
    }
    assert!(shared > 30);
}

/// A requirement over the signals near one place in a long row, so that groups are large.
fn local_requirement(generator: &mut Generator, place: usize) -> Formula {
    let requirement = Formula::any([generator.requirement(2), generator.requirement(2)]);
    requirement.map_vars(|var| {
        let name = format!("{:?}{}", var.sort, place + usize::from(var.name.as_bytes()[0]) % 4);
        Var::new(Declaration {
            name: format!("{name}{}", var.range.is_some()),
            ..Declaration::clone(var)
        })
    })
}

#[test]
fn a_reused_result_equals_a_fresh_one() {
    let budget = Budget::unlimited();
    let (mut conflicts, mut examples) = (0, 0);
    for seed in seeds(4) {
        let mut generator = Generator::new(seed);
        let size = if seed % 2 == 0 { 90 } else { 12 };
        let mut formulas: Vec<_> =
            (0..size).map(|i| local_requirement(&mut generator, i / 6)).collect();
        let solver = Solver::default();
        for edit in 0..20 {
            let case = format!("seed {seed}, edit {edit}");
            let result = solver.quickest(&formulas, &budget);
            if let Ok(Verdict::Sat(signal)) = &result {
                assert!(
                    formulas.iter().all(|formula| Evaluator::new(signal).holds(formula)),
                    "{case}"
                );
            }
            assert_right(result, &formulas, reference::satisfiable(&formulas), &case);
            let conflict = solver.conflict(&[], &formulas, &budget).unwrap();
            assert_eq!(
                conflict,
                Solver::default().conflict(&[], &formulas, &budget).unwrap(),
                "{case}"
            );
            if let Answer::Sat(reused) = solver.example(&formulas, &budget) {
                let fresh = Solver::default().example(&formulas, &budget);
                assert!(matches!(fresh, Answer::Sat(fresh) if fresh == reused), "{case}");
                examples += 1;
            }
            let place = generator.rng.usize(..size);
            let replaced = conflict.as_ref().map_or(place, |conflict| conflict.members[0]);
            formulas[replaced] = match conflict {
                None if edit % 2 == 0 => !formulas[generator.rng.usize(..size)].clone(),
                _ => local_requirement(&mut generator, replaced / 6),
            };
            conflicts += usize::from(conflict.is_some());
        }
    }
    assert!(conflicts > 10 && examples > 10, "{conflicts} conflicts, {examples} examples");
}
