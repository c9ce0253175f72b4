//! A witness that is fit to show: it depends on the formulas alone, and changes seldom.

use crate::logic::Formula;
use crate::signal::{Signal, calm};
use crate::solver::cells::{Cells, Refinement};
use crate::solver::engine::run;
use crate::solver::schedule::Pace;
use crate::solver::search::{Problem, Progress, Search, Verdict};
use crate::solver::theory::Theory;
use crate::solver::unroll::Aim;
use crate::solver::{Budget, Engine, Options, Undecided};

/// `calm` can flatten a signal with this many changes by itself.
const FEW_CHANGES: usize = 100;
/// The search for a coarser witness may cost a few times what the first one did.
const WORK_PER_CHANGE: u64 = 100;

pub fn example(
    formulas: &[Formula],
    options: &Options,
    budget: &Budget,
) -> Result<Verdict, Undecided> {
    let problem = &Problem::new(formulas, options, budget)?;
    let find = || {
        Ok(match run(problem, Pace::Reproducible, budget)? {
            Verdict::Sat(signal) => {
                Verdict::Sat(calm(coarsest(signal, problem, budget)?, formulas))
            }
            unsat => unsat,
        })
    };
    let atoms = &problem.normal.atoms;
    if atoms.are_local && !atoms.linked.contains(&true) {
        return find();
    }
    // Z3's models depend on what its context has seen, and each thread has a new context.
    let found = std::thread::scope(|scope| scope.spawn(find).join());
    found.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

/// The tableau does everything as early and as often as it can. The cell search finds its witness
/// on the coarsest grid that has one.
fn coarsest(found: Signal, problem: &Problem, budget: &Budget) -> Result<Signal, Undecided> {
    let has_a_grid = problem.options.engine == Engine::Auto && !problem.normal.is_endless;
    if found.change_count() <= FEW_CHANGES || !has_a_grid {
        return Ok(found);
    }
    let mut theory = Theory::new(&problem.normal.atoms, budget);
    let mut search = Cells::new(problem, Aim::Witness, Refinement::Even, budget);
    let (mut spent, allowed) =
        (0, WORK_PER_CHANGE * found.change_count().clamp(2000, 100_000) as u64);
    while spent + search.next_work() <= allowed {
        match search.advance(&mut theory) {
            Ok(Progress::Worked(work)) => spent += work,
            Ok(Progress::Decided(verdict)) => match problem.confirm(verdict) {
                Ok(Verdict::Sat(other)) if other.change_count() < found.change_count() => {
                    return Ok(other);
                }
                _ => break,
            },
            Ok(Progress::Exhausted) | Err(_) => break,
        }
    }
    // Had the time run out, another run could give another example.
    budget.check().map(|()| found)
}
