//! Games with products, windows or parameters in bounds, decided by plain ones.

use std::collections::BTreeSet;

use super::delays::{Delays, delays_of, halves};
use super::handicap::{Player, Variant};
use super::turns::in_turns;
use crate::logic::{Formula, Var};
use crate::signal::{Evaluator, Signal};
use crate::solver::game::{Defeat, Game, Realizability};
use crate::solver::{Budget, Undecided};

type Solve<'a> = &'a dyn Fn(Game, &Budget) -> Result<Realizability, Undecided>;

/// A game that a controller can be run on.
pub struct Playable {
    /// Its requirements past those of the game as written fix parameters.
    pub variant: Variant,
    /// The values of its inputs.
    pub inputs: Signal,
    /// Why a dead end in it need not be one of the game as written.
    pub doubt: Option<Undecided>,
}

pub fn is_plain(game: Game) -> bool {
    game.assumptions.iter().chain(game.requirements).all(Formula::is_basic)
}

fn too_loose() -> Undecided {
    let why = "the answer depends on a product of signals, or on a long `count` or `sum`, which the \
               search for a controller follows only loosely";
    Undecided::Unsupported(why.to_owned())
}

/// `solve` decides plain games.
pub fn realize(game: Game, solve: Solve, budget: &Budget) -> Result<Realizability, Undecided> {
    Ok(Search { game: Variant::of(game), solve, budget }.decide()?.0)
}

/// `play` finds the defeat in a plain game.
pub fn defeat(
    game: Game,
    solve: Solve,
    play: impl Fn(Game) -> Result<Defeat, Undecided>,
    budget: &Budget,
) -> Result<Defeat, Undecided> {
    if is_plain(game) {
        return play(game);
    }
    let search = Search { game: Variant::of(game), solve, budget };
    let mut defeat = play(search.decide()?.1.game())?;
    let formulas = search.game.formulas();
    let vars = BTreeSet::from_iter(formulas.iter().flat_map(Formula::vars));
    defeat.signal = defeat.signal.restricted(|var| vars.contains(var));
    defeat.clash.retain(|&index| index < game.requirements.len());
    let mut evaluator = Evaluator::new(&defeat.signal);
    let is_fair = game.assumptions.iter().all(|assumption| evaluator.holds(assumption));
    if is_fair { Ok(defeat) } else { Err(too_loose()) }
}

/// The plain game in which to answer these inputs. None of its own inputs tells of later steps.
pub fn playable(
    game: Game,
    inputs: &Signal,
    solve: Solve,
    budget: &Budget,
) -> Result<Playable, Undecided> {
    let (mut variant, mut inputs) = (Variant::of(game), inputs.clone());
    if is_plain(game) {
        return Ok(Playable { variant, inputs, doubt: None });
    }
    for var in game.inputs.iter().filter(|var| var.fixed) {
        let value = inputs.track(var).at(0);
        variant = variant.mapped(|formula| formula.with_value(var, &value));
    }
    let (game, stand_ins) = variant.with_stand_ins(Player::Controller);
    let values =
        stand_ins.all().map(|(var, term)| Some((var, Evaluator::new(&inputs).track(term)?)));
    let values = values.collect::<Option<Vec<_>>>().ok_or_else(too_loose)?;
    values.into_iter().for_each(|(var, track)| inputs.insert(var, track));

    let search = Search { game, solve, budget };
    let delays = delays_of(&search.game.formulas())?;
    if !delays.is_empty()
        && let Ok((answer, variant)) = search.settle(&delays)
        && Player::winning(&answer) == Player::Controller
    {
        return Ok(Playable { variant, inputs, doubt: None });
    }
    let least = delays.into_iter().map(|(var, (lo, _))| (var, (lo.clone(), lo))).collect();
    let [variant, other] = [Player::Controller, Player::Environment]
        .map(|player| search.within(player, &least).linear(player));
    let doubt = (variant != other).then(too_loose);
    Ok(Playable { variant, inputs, doubt })
}

struct Search<'a> {
    game: Variant,
    solve: Solve<'a>,
    budget: &'a Budget,
}

/// An answer, and a plain game that has it.
type Settled = (Realizability, Variant);

impl Search<'_> {
    fn decide(&self) -> Result<Settled, Undecided> {
        let mut settled = self.settle(&delays_of(&self.game.formulas())?)?;
        if let Realizability::Unrealizable(core) = &mut settled.0 {
            core.retain(|&index| index < self.game.requirements.len());
        }
        Ok(settled)
    }

    /// Halves the range of a parameter until a player wins despite its handicap. The designer
    /// chooses before the environment does.
    fn settle(&self, delays: &Delays) -> Result<Settled, Undecided> {
        let failure = match self.win(delays) {
            Ok(Some(settled)) => return Ok(settled),
            Ok(None) => too_loose(),
            Err(why) => self.budget.check().map(|()| why)?,
        };
        let halved = |chooser| {
            let mut own = delays.clone();
            own.retain(|var, _| self.game.chooser(var) == chooser);
            Some((chooser, halves(&own)?))
        };
        let halved = halved(Player::Controller).or_else(|| halved(Player::Environment));
        let Some((chooser, [upper, lower])) = halved else { return Err(failure) };
        let settle = |half| self.settle(&delays.clone().into_iter().chain(half).collect());
        let is_chosen = |settled: &Settled| Player::winning(&settled.0) == chooser;
        let first = settle(upper)?;
        if is_chosen(&first) {
            return Ok(first);
        }
        let second = settle(lower)?;
        let is_open = |var: &Var| {
            var.fixed && self.game.chooser(var) == Player::Controller && !delays.contains_key(var)
        };
        match (&first.0, &second.0) {
            _ if is_chosen(&second) => Ok(second),
            (Realizability::Unrealizable(some), Realizability::Unrealizable(others)) => {
                let core = BTreeSet::from_iter(some.iter().chain(others).copied());
                Ok((Realizability::Unrealizable(core.into_iter().collect()), first.1))
            }
            // The two controllers may have taken different values for it.
            _ if self.game.formulas().iter().flat_map(Formula::vars).any(is_open) => {
                let why =
                    "one `param` would have to suit every value of an `input param` in a bound";
                Err(Undecided::Unsupported(why.to_owned()))
            }
            (Realizability::Excused, _) => Ok(second),
            _ => Ok(first),
        }
    }

    /// A win of either player, with a handicap that covers all these values of the parameters.
    fn win(&self, delays: &Delays) -> Result<Option<Settled>, Undecided> {
        let mut attempts: Vec<(Variant, Vec<Player>)> = Vec::new();
        for player in [Player::Environment, Player::Controller] {
            let within = self.within(player, delays);
            for variant in [within.clone(), within.with_stand_ins(player).0] {
                let variant = variant.linear(player);
                match attempts.iter_mut().find(|attempt| attempt.0 == variant) {
                    Some(same) => same.1.push(player),
                    None => attempts.push((variant, vec![player])),
                }
            }
        }
        in_turns(attempts, self.budget, |(variant, handicapped), budget| {
            let answer = (self.solve)(variant.game(), budget)?;
            Ok(handicapped.contains(&Player::winning(&answer)).then(|| (answer, variant.clone())))
        })
    }

    fn within(&self, player: Player, delays: &Delays) -> Variant {
        let variant = self.game.clone().with_delays(player, delays);
        let confine =
            |variant: Variant, (var, range)| variant.confined(var, Formula::in_range(var, range));
        delays.iter().fold(variant, confine)
    }
}
