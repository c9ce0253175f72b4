//! Calling Z3 within a budget, and reading its numbers.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use rustc_hash::FxHashSet;
use z3::ast::{Ast, Bool};
use z3::{Context, Model, Params};

use super::{Budget, Undecided};
use crate::logic::{Rational, Read, Sort};

/// How long a search that should stop may go on.
const WATCH_INTERVAL: Duration = Duration::from_millis(2);

/// The narrowest logic without quantifiers that has these variables.
pub fn logic(reads: &[Read]) -> &'static str {
    let has = |is_wanted: fn(&Sort) -> bool| reads.iter().any(|read| is_wanted(&read.var.sort));
    match (has(|sort| *sort == Sort::Real), has(|sort| matches!(sort, Sort::Int | Sort::Enum(_)))) {
        (_, false) => "QF_LRA",
        (false, true) => "QF_LIA",
        (true, true) => "QF_LIRA",
    }
}

/// One for a narrow logic starts over ten times as fast as the general one.
///
/// Each check may spend `effort` of Z3's own units of work. A solver that has run out of them may
/// have lost assertions, and must not be used again.
pub fn solver(logic: &str, effort: Option<u32>) -> z3::Solver {
    let solver = z3::Solver::new_for_logic(logic).unwrap_or_default();
    let mut params = Params::new();
    params.set_u32("rlimit", effort.unwrap_or(0));
    // Z3 would otherwise take over the process's handling of Ctrl-C.
    params.set_bool("ctrl_c", false);
    solver.set_params(&params);
    solver
}

/// The places of the assumptions that the last check refuted.
pub fn core(solver: &z3::Solver, assumptions: &[Bool]) -> Vec<usize> {
    let core = FxHashSet::from_iter(solver.get_unsat_core());
    (0..assumptions.len()).filter(|&place| core.contains(&assumptions[place])).collect()
}

/// Calls Z3 while another thread watches the budget, and interrupts it when that runs out.
pub fn watched<T>(budget: &Budget, call: impl FnOnce() -> T) -> Result<T, Undecided> {
    let context = Context::thread_local();
    // The count is of the whole process, in which other threads keep contexts too.
    let (handle, before) = (context.handle(), allocated());
    let (finished, watch) = channel::<()>();
    let (result, stopped) = std::thread::scope(|scope| {
        let watcher = scope.spawn(move || {
            let mut stopped = Ok(());
            while watch.recv_timeout(WATCH_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                stopped =
                    stopped.and_then(|()| budget.check_holding(allocated().saturating_sub(before)));
                if stopped.is_err() {
                    handle.interrupt();
                }
            }
            stopped
        });
        let result = call();
        drop(finished);
        (result, watcher.join().unwrap_or(Err(Undecided::Cancelled)))
    });
    if stopped.is_err() {
        // An interrupt that came too late for that call would fail this thread's next one.
        self::solver("QF_UF", None).check();
    }
    stopped.map(|()| result)
}

fn allocated() -> usize {
    unsafe extern "C" {
        // It reads a counter and takes no arguments. The bindings leave it out.
        safe fn Z3_get_estimated_alloc_size() -> u64;
    }
    Z3_get_estimated_alloc_size() as usize
}

pub fn gave_up(solver: &z3::Solver) -> Undecided {
    let reason = solver.get_reason_unknown().unwrap_or_default();
    Undecided::Unsupported(format!("Z3 gave up: {reason}"))
}

/// The exact value of a term in a model, where a Boolean is 0 or 1.
pub fn value(model: &Model, term: &(impl Ast + std::fmt::Display)) -> Result<Rational, Undecided> {
    let text = model.eval(term, true).map(|value| value.to_string()).unwrap_or_default();
    parse(&text).ok_or_else(|| Undecided::Unsupported("Z3 gave no usable model".to_owned()))
}

/// Reads `true`, `false`, `7`, `7.0`, `(/ 1.0 3.0)`, and negations such as `(- 7)`.
fn parse(text: &str) -> Option<Rational> {
    if let Ok(truth) = text.parse::<bool>() {
        return Some(u8::from(truth).into());
    }
    let words = text.split(|c: char| c.is_whitespace() || "()-/".contains(c));
    let numbers = words.filter(|word| !word.is_empty()).map(|word| word.trim_end_matches(".0"));
    let magnitude: Rational = numbers.collect::<Vec<_>>().join("/").parse().ok()?;
    Some(if text.contains('-') { -magnitude } else { magnitude })
}

#[cfg(test)]
mod tests {
    use super::parse;

    #[test]
    fn values_are_read_exactly() {
        let cases =
            [("true", "1"), ("100.0", "100"), ("(- 7)", "-7"), ("(- (/ 1.0\n 30.0))", "-1/30")];
        for (text, value) in cases {
            assert_eq!(parse(text), value.parse().ok());
        }
        assert_eq!(parse("(ite a 1 2)"), None);
    }
}
