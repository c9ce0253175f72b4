//! Runs the chosen engine on one set of formulas, with nothing remembered.

use super::cells::{Cells, Refinement};
use super::encode::{self, FirstOrder};
use super::schedule::{Pace, race};
use super::search::{Problem, Verdict};
use super::tableau::{Drawing, Statistics, Tableau};
use super::theory::Theory;
use super::unroll::Aim;
use super::{Answer, Budget, Engine, Options, Undecided};
use crate::logic::Formula;

pub fn solve(
    formulas: &[Formula],
    options: &Options,
    pace: Pace,
    budget: &Budget,
) -> Result<Verdict, Undecided> {
    run(&Problem::new(formulas, options, budget)?, pace, budget)
}

pub fn run(problem: &Problem, pace: Pace, budget: &Budget) -> Result<Verdict, Undecided> {
    let theory = &mut Theory::new(&problem.normal.atoms, budget);
    match problem.options.engine {
        Engine::Auto => race(problem, pace, budget),
        Engine::Tableau => {
            problem.finish(&mut tableau(problem, budget, Drawing::default())?, theory)
        }
        Engine::Smt => problem
            .finish(&mut Cells::new(problem, Aim::Witness, Refinement::Exact, budget), theory),
        Engine::Fol => problem.finish(&mut FirstOrder { problem, budget }, theory),
    }
}

fn tableau<'a>(
    problem: &'a Problem,
    budget: &'a Budget,
    drawing: Drawing,
) -> Result<Tableau<'a>, Undecided> {
    match problem.beyond_tableau() {
        None => Ok(Tableau::new(problem, budget, drawing)),
        Some(feature) => Err(Undecided::Unsupported(format!(
            "the tableau has no rule for {feature}; use the engine auto, smt or fol"
        ))),
    }
}

/// One tableau for all the formulas together, and what it looked like.
pub struct Inspection {
    pub answer: Answer,
    pub statistics: Statistics,
    /// In Graphviz's language, if it was asked for.
    pub dot: Option<String>,
}

pub fn inspect(
    formulas: &[Formula],
    options: &Options,
    draw: bool,
    budget: &Budget,
) -> Result<Inspection, Undecided> {
    let problem = &Problem::new(formulas, options, budget)?;
    let mut theory = Theory::new(&problem.normal.atoms, budget);
    let mut tableau =
        tableau(problem, budget, if draw { Drawing::recording() } else { Drawing::default() })?;
    let answer = problem.finish(&mut tableau, &mut theory).into();
    let statistics = Statistics { z3_calls: theory.z3_calls, ..tableau.statistics };
    Ok(Inspection { answer, statistics, dot: draw.then(|| tableau.drawing.to_string()) })
}

/// An SMT-LIB script that is satisfiable just if the formulas can hold together.
pub fn export(
    formulas: &[Formula],
    quantified: bool,
    budget: &Budget,
) -> Result<String, Undecided> {
    let options = Options::default();
    let problem = Problem::new(formulas, &options, budget)?;
    if quantified {
        Ok(encode::quantified_script(&problem))
    } else {
        encode::unrolled_script(&problem, budget)
    }
}
