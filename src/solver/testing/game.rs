//! Realizability, by listing every state of the game. It shares nothing with the engines.

use std::collections::BTreeSet;

use indexmap::IndexSet;

use super::endless::{Letter, Past, Semantics, Ways, is_waiting, joined, letters};
use crate::logic::Formula;
use crate::solver::Game;

/// None if there are more states than that, or if something is awaited with no deadline.
pub fn realizable(game: Game, most_states: usize) -> Option<bool> {
    let formulas = [game.assumptions, game.requirements].concat();
    let vars = BTreeSet::from_iter(formulas.iter().flat_map(Formula::vars));
    let [inputs, outputs] = [true, false].map(|is_input| {
        letters(vars.iter().copied().filter(|var| game.inputs.contains(var) == is_input))
    });
    let semantics = Semantics::new(&formulas);
    let owed = [game.assumptions, game.requirements].map(|f| Ways::from([semantics.owing(f)]));
    // For each state and each input, the states among which the controller chooses.
    let (mut states, mut moves) = (IndexSet::from([(owed, Past::default())]), Vec::new());
    while let Some((owed, past)) = states.get_index(moves.len()).cloned() {
        if states.len() > most_states || owed.iter().any(is_waiting) {
            return None;
        }
        let mut after = |input: &Letter, output: &Letter| {
            let letter = Letter::from_iter(input.clone().into_iter().chain(output.clone()));
            let moment = semantics.moment(&past, &letter);
            let left = |ways: &Ways| joined(false, ways.iter().map(|way| moment.advance(way)));
            states.insert_full((owed.each_ref().map(left), moment.past.clone())).0
        };
        let inputs = inputs.iter().filter(|_| !owed[0].is_empty());
        let choices = inputs.map(|i| Vec::from_iter(outputs.iter().map(|o| after(i, o))));
        moves.push(Vec::from_iter(choices));
    }
    let can_force = |state: usize, goal: &BTreeSet<usize>| {
        moves[state].iter().all(|choices| choices.iter().any(|next| goal.contains(next)))
    };
    let settled = |mut set: BTreeSet<usize>, may_join: &dyn Fn(usize) -> bool| loop {
        let next = (0..states.len()).filter(|&state| may_join(state) && can_force(state, &set));
        let next = BTreeSet::from_iter(next);
        if next == set {
            return set;
        }
        set = next;
    };
    let excused = settled(BTreeSet::new(), &|_| true);
    let is_safe = |state: usize| excused.contains(&state) || !states[state].0[1].is_empty();
    Some(settled(BTreeSet::from_iter(0..states.len()), &is_safe).contains(&0))
}
