//! Decides a game from its parts, and from versions of it in which one player has a handicap.

use super::parts::{neighbourhoods, parts};
use super::rules::{Game, Handicapped, Rules, Version};
use super::search::{Realizability, Search};
use crate::solver::groups::select;
use crate::solver::{Budget, Undecided};

/// The parts take turns of this much work, so that a hard one hides no other's fault.
const TURN: u64 = 200_000;

pub fn realize(game: Game, budget: &Budget) -> Result<Realizability, Undecided> {
    if let Some(members) = local_fault(game, budget)? {
        return Ok(Realizability::Unrealizable(members));
    }
    let all = Vec::from_iter(0..game.requirements.len());
    let mut failure = None;
    for (hard, easy) in
        Version::all(Handicapped::Controller).zip(Version::all(Handicapped::Environment))
    {
        let members = match solve(game, hard, budget)? {
            (Realizability::Unrealizable(members), false) => members,
            (answer, _) => return Ok(answer),
        };
        for members in [&members, &all] {
            let requirements = &select(game.requirements, members);
            match solve(Game { requirements, ..game }, easy, budget) {
                Ok((Realizability::Unrealizable(core), _)) => {
                    return Ok(Realizability::Unrealizable(select(members, &core)));
                }
                other => failure = other.err().or(failure),
            }
        }
    }
    let why = "the answer depends on a wait with no deadline, on a long delay, or on a choice between long windows, which the search for a controller follows only loosely";
    Err(failure.unwrap_or_else(|| Undecided::Unsupported(why.to_owned())))
}

/// In a long file, a quick look at the few requirements on each output finds most faults.
fn local_fault(game: Game, budget: &Budget) -> Result<Option<Vec<usize>>, Undecided> {
    let version = Version::plainest(Handicapped::Environment);
    for part in neighbourhoods(game) {
        budget.check()?;
        let rules = Rules::new(part.game(game.inputs), version, budget);
        let answer = rules.and_then(|rules| Search::new(rules, budget)).and_then(|mut search| {
            if search.is_excused()? { Ok(None) } else { search.advance(TURN, budget) }
        });
        if let Ok(Some(Realizability::Unrealizable(core))) = answer {
            let (bare, _) = solve(Game { requirements: &[], ..game }, version, budget)?;
            return Ok((bare != Realizability::Excused).then(|| select(&part.members, &core)));
        }
    }
    Ok(None)
}

/// Also says whether the handicap made no difference.
fn solve(
    game: Game,
    version: Version,
    budget: &Budget,
) -> Result<(Realizability, bool), Undecided> {
    let (mut open, mut is_exact, mut failure) = (Vec::new(), true, None);
    for part in parts(game) {
        let search = Search::new(Rules::new(part.game(game.inputs), version, budget)?, budget)?;
        is_exact &= search.rules.is_exact;
        if search.is_excused()? {
            return Ok((Realizability::Excused, is_exact));
        }
        open.push((part.members, search));
    }
    while !open.is_empty() {
        for (members, mut search) in std::mem::take(&mut open) {
            match search.advance(TURN, budget) {
                Ok(Some(Realizability::Unrealizable(core))) => {
                    return Ok((Realizability::Unrealizable(select(&members, &core)), is_exact));
                }
                Ok(Some(_)) => {}
                Ok(None) => open.push((members, search)),
                Err(why) => failure = Some(budget.check().map(|()| why)?),
            }
        }
    }
    failure.map_or(Ok((Realizability::Realizable, is_exact)), Err)
}
