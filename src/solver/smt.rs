//! Calling Z3 within a budget, and reading its numbers.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use rustc_hash::FxHashSet;
use z3::ast::{Ast, Bool};
use z3::{Context, Model, Params};

use super::{Budget, Undecided};
use crate::logic::{Rational, Read, Sort};

/// How long a search that should stop may go on.
const WATCH_INTERVAL: Duration = Duration::from_millis(2);
/// Of a call that is stopped for the memory of others.
const MOST_ATTEMPTS: usize = 8;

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
    let solver = match logic {
        // Z3's own choice runs this under timers, and under Wine it then stalls.
        "QF_NRA" if cfg!(windows) => z3::Tactic::new("qfnra-nlsat").solver(),
        _ => z3::Solver::new_for_logic(logic).unwrap_or_default(),
    };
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
///
/// Z3 counts only the memory of the whole process. What a call held itself shows when it has been
/// stopped and has let go of it, so `call` owns its solver, and starts again if it was not to blame.
pub fn watched<T>(budget: &Budget, call: impl Fn() -> T) -> Result<T, Undecided> {
    static STARTED: AtomicUsize = AtomicUsize::new(0);
    static ENDED: AtomicUsize = AtomicUsize::new(0);
    for _ in 0..MOST_ATTEMPTS {
        let ended_before = ENDED.load(Ordering::Relaxed);
        STARTED.fetch_add(1, Ordering::Relaxed);
        let outcome = attempt(budget, &call);
        let had_company = STARTED.load(Ordering::Relaxed) > ended_before + 1;
        ENDED.fetch_add(1, Ordering::Relaxed);
        match outcome {
            Err((Undecided::OutOfMemory, freed)) if had_company && freed < budget.memory() / 2 => {}
            outcome => return outcome.map_err(|(why, _)| why),
        }
    }
    Err(Undecided::OutOfMemory)
}

/// A failure comes with the bytes that stopping the call set free.
fn attempt<T>(budget: &Budget, call: impl Fn() -> T) -> Result<T, (Undecided, usize)> {
    /// One call at a time is stopped for its memory, so that what is set free is its own.
    static SUSPECT: Mutex<()> = Mutex::new(());
    let context = Context::thread_local();
    let (handle, before) = (context.handle(), allocated());
    let (finished, watch) = channel::<()>();
    let (result, stopped) = std::thread::scope(|scope| {
        let watcher = scope.spawn(move || {
            let (mut stopped, mut suspect, mut peak) = (Ok(()), None, 0);
            while watch.recv_timeout(WATCH_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                stopped = stopped.and_then(|()| budget.check()).and_then(|()| {
                    peak = allocated();
                    let is_over = peak.saturating_sub(before) > budget.memory();
                    suspect = is_over.then(|| SUSPECT.try_lock().ok()).flatten();
                    if suspect.is_some() { Err(Undecided::OutOfMemory) } else { Ok(()) }
                });
                if stopped.is_err() {
                    handle.interrupt();
                }
            }
            stopped.map_err(|why| (why, peak.saturating_sub(allocated())))
        });
        let result = call();
        drop(finished);
        (result, watcher.join().unwrap_or(Err((Undecided::Cancelled, 0))))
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
    use super::*;

    #[test]
    fn a_call_is_not_charged_for_the_memory_of_another() {
        let (hog_is_fed, hog_is_wanted) = (std::sync::Barrier::new(2), Mutex::new(()));
        let budget = Budget::unlimited().with_memory(32 << 20);
        std::thread::scope(|scope| {
            let wanted = hog_is_wanted.lock().unwrap();
            let hog = || {
                let before = allocated();
                let terms = Vec::from_iter(
                    (0..).map(Bool::new_const).take_while(|_| allocated() < before + (96 << 20)),
                );
                hog_is_fed.wait();
                drop((hog_is_wanted.lock(), terms));
            };
            let attempts = AtomicUsize::new(0);
            let modest = || {
                if attempts.fetch_add(1, Ordering::Relaxed) == 0 {
                    scope.spawn(move || watched(&Budget::unlimited(), hog));
                    hog_is_fed.wait();
                    std::thread::sleep(50 * WATCH_INTERVAL);
                }
            };
            let outcome = watched(&budget, modest);
            drop(wanted);
            assert_eq!(outcome, Ok(()));
        });
    }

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
