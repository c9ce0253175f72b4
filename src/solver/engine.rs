//! Runs the chosen engine on one set of formulas, with nothing remembered.

use super::cells::{Cells, Refinement};
use super::encode::{self, FirstOrder};
use super::schedule::{Pace, race};
use super::search::{Problem, Verdict};
use super::tableau::{Drawing, Looping, Statistics, Tableau};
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
        Engine::Tableau => tableau(problem, budget, Drawing::default()).0,
        Engine::Smt | Engine::Fol if problem.normal.is_endless => Err(needs_an_end()),
        Engine::Smt => problem
            .finish(&mut Cells::new(problem, Aim::Witness, Refinement::Exact, budget), theory),
        Engine::Fol => problem.finish(&mut FirstOrder { problem, budget }, theory),
    }
}

fn needs_an_end() -> Undecided {
    let why = "the encodings for SMT solvers need every interval to end; add a `horizon`, or use the engine auto";
    Undecided::Unsupported(why.to_owned())
}

fn tableau(
    problem: &Problem,
    budget: &Budget,
    drawing: Drawing,
) -> (Result<Verdict, Undecided>, Statistics, Drawing) {
    let mut theory = Theory::new(&problem.normal.atoms, budget);
    if !problem.remembers_or_loops() {
        let mut tableau = Tableau::new(problem, budget, drawing);
        let result = problem.finish(&mut tableau, &mut theory);
        return (
            result,
            Statistics { z3_calls: theory.z3_calls, ..tableau.statistics },
            tableau.drawing,
        );
    }
    match Looping::new(problem, budget, drawing) {
        Ok(mut tableau) => {
            (problem.finish(&mut tableau, &mut theory), tableau.statistics, tableau.drawing)
        }
        Err(why) => (Err(why), Statistics::default(), Drawing::default()),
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
    let drawing = if draw { Drawing::recording() } else { Drawing::default() };
    let (result, statistics, drawing) = tableau(problem, budget, drawing);
    Ok(Inspection { answer: result.into(), statistics, dot: draw.then(|| drawing.to_string()) })
}

/// An SMT-LIB script that is satisfiable just if the formulas can hold together.
pub fn export(
    formulas: &[Formula],
    quantified: bool,
    budget: &Budget,
) -> Result<String, Undecided> {
    let options = Options::default();
    let problem = Problem::new(formulas, &options, budget)?;
    if problem.normal.is_endless {
        Err(needs_an_end())
    } else if quantified {
        Ok(encode::quantified_script(&problem))
    } else {
        encode::unrolled_script(&problem, budget)
    }
}
