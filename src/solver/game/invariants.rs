//! Simple sets of states that no play reaches, which spare the search many a guess.
//!
//! The candidates are what the samples never show. Those that a step can enter from outside them
//! all are dropped, until no step can.

use std::collections::BTreeSet;

use super::rules::Rules;
use crate::logic::Step;
use crate::solver::circuit::Wire;
use crate::solver::kernel::{Bound, Query};
use crate::solver::machine::{Machine, State};
use crate::solver::prove::{Cube, Relation};
use crate::solver::{Budget, Undecided};

const EFFORT: u64 = 20_000_000;
const MOST_CONDITIONS: usize = 300;
/// Timers that are further apart than this in the samples are taken to be unrelated.
const WIDEST_GAP: Step = 2;

/// Those of the guesses, and of some simple candidates, that no play reaches. Adds to the `work`.
pub fn unreached(
    rules: &Rules,
    samples: &[&State],
    guesses: Vec<Cube>,
    work: &mut u64,
    budget: &Budget,
) -> Result<Vec<Cube>, Undecided> {
    let machine = &rules.machine;
    let mut relation = Relation::new(machine.clone());
    rules.assumptions.iter().chain(&rules.requirements).for_each(|&rule| relation.require(rule));
    let cubes = [pairs(machine, samples), gaps(machine, samples), guesses].concat();
    let mut candidates = Vec::new();
    for cube in cubes {
        let facts = relation.facts(cube.clone());
        let sides = Vec::from_iter(facts.into_iter().map(|fact| relation.sides(fact)));
        if sides.iter().any(|side| side.is_late) {
            let (kernel, next) =
                (&mut relation.kernel, Vec::from_iter(sides.iter().map(|s| s.next)));
            let (switch, enters) = (kernel.variable(), kernel.all(&next));
            kernel.add(&Vec::from_iter(sides.iter().map(|side| !side.now).chain([!switch])));
            candidates.push((cube, switch, enters));
        }
    }
    let (kernel, total) = (&mut relation.kernel, candidates.len());
    loop {
        budget.check_holding(kernel.bytes())?;
        let (assumed, entries): (Vec<_>, Vec<_>) = candidates.iter().map(|c| (c.1, c.2)).unzip();
        let query = Query {
            assumed: &assumed,
            one_of: Some(&entries),
            preferred: &entries,
            effort: EFFORT,
        };
        match kernel.solve(query) {
            Some(true) => {}
            Some(false) => break,
            None => candidates.clear(),
        }
        let entered = Vec::from_iter(candidates.extract_if(.., |c| kernel.holds(c.2)));
        entered.into_iter().for_each(|(_, switch, _)| kernel.add(&[!switch]));
    }
    tracing::trace!(total, proved = candidates.len(), work = kernel.work(), "invariants");
    *work += kernel.work();
    Ok(widest(candidates.into_iter().map(|(cube, ..)| cube)))
}

fn widest(cubes: impl Iterator<Item = Cube>) -> Vec<Cube> {
    let mut widest: Vec<Cube> = Vec::new();
    for cube in cubes {
        if !widest.iter().any(|wider| cube.is_within(wider)) {
            widest.retain(|narrow| !narrow.is_within(&cube));
            widest.push(cube);
        }
    }
    widest
}

/// Each latch, each mark and each timer's being at rest, both ways.
fn conditions(machine: &Machine) -> Vec<Cube> {
    let latches = (0..machine.latches.len()).flat_map(|latch| {
        [false, true].map(|value| Cube { latches: [(latch, value)].into(), bounds: Vec::new() })
    });
    let marks = machine.timers.iter().zip(machine.numbers.len()..).flat_map(|(timer, number)| {
        let counts = BTreeSet::from_iter(timer.marks.iter().map(|mark| mark.0).chain([1]));
        counts.into_iter().flat_map(move |count| {
            [Bound::at_most(number, (count - 1).into()), Bound::at_least(number, &count.into())]
        })
    });
    let marks = marks.map(|bound| Cube { bounds: vec![bound], ..Cube::default() });
    latches.chain(marks).take(MOST_CONDITIONS).collect()
}

/// Two conditions that no sample meets together.
fn pairs(machine: &Machine, samples: &[&State]) -> Vec<Cube> {
    let conditions = conditions(machine);
    let meeting = Vec::from_iter(conditions.iter().map(|condition| {
        let word = |states: &[&State]| {
            states
                .iter()
                .fold(0, |word, state| word << 1 | u64::from(condition.contains(machine, state)))
        };
        Vec::from_iter(samples.chunks(64).map(word))
    }));
    let timer = |index: usize| conditions[index].bounds.first().map(|bound| bound.sum[0].0);
    let pairs =
        (0..conditions.len()).flat_map(|second| (0..second & !1).map(move |first| (first, second)));
    let pairs = pairs.filter(|&(a, b)| timer(a).is_none() || timer(a) != timer(b));
    let unseen =
        pairs.filter(|&(a, b)| meeting[a].iter().zip(&meeting[b]).all(|(a, b)| a & b == 0));
    let both = |(first, second): (usize, usize)| {
        let mut cube = conditions[first].clone();
        cube.latches.extend(&conditions[second].latches);
        cube.bounds.extend_from_slice(&conditions[second].bounds);
        cube
    };
    unseen.map(both).collect()
}

/// That after the first step, one timer is further ahead of another than in any sample.
fn gaps(machine: &Machine, samples: &[&State]) -> Vec<Cube> {
    let (timers, numbers) = (machine.timers.len().min(MOST_CONDITIONS / 4), machine.numbers.len());
    let started = machine.latches.iter().position(|latch| latch.next == Wire::TRUE);
    let later =
        Vec::from_iter(samples.iter().filter(|s| started.is_none_or(|latch| s.latches[latch])));
    let pairs = (0..timers).flat_map(|a| (0..timers).filter(move |&b| b != a).map(move |b| (a, b)));
    let gaps = pairs.filter_map(|(a, b)| {
        let gap = later.iter().map(|state| state.timers[a] - state.timers[b]).max()?;
        (gap.abs() <= WIDEST_GAP).then(|| Cube {
            latches: started.into_iter().map(|latch| (latch, true)).collect(),
            bounds: vec![Bound::difference(numbers + b, numbers + a, -gap - 1)],
        })
    });
    gaps.collect()
}
