//! The flags of the commands that solve, and the watchdog that upholds their time limit.

use std::num::NonZeroUsize;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use super::output::{Exit, Failure, show_progress};
use crate::solver::{Budget, Engine, Optimisation, Options, Solver, Undecided};

/// How long past its limit a job may take to end by itself.
const GRACE: Duration = Duration::from_millis(250);
const QUIET_START: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(50);
const STACK: usize = 16 << 20;

#[derive(clap::Args, Clone)]
#[command(next_help_heading = "Solving")]
pub struct Solving {
    /// Give up on a file after this long: seconds, or a time such as 500ms or 2min
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    timeout: Duration,
    /// Give up when a search holds about this much
    #[arg(long, value_name = "MIB", default_value = "800")]
    memory: NonZeroUsize,
    /// How to decide satisfiability
    #[arg(long, value_enum, default_value_t)]
    engine: Engine,
    /// Switch off optimisations of the tableau
    #[arg(long, value_name = "OPTIMISATION", value_enum, value_delimiter = ',')]
    disable: Vec<Optimisation>,
}

impl Solving {
    pub fn options(&self) -> Options {
        Options { engine: self.engine, disabled: self.disable.clone() }
    }

    /// Runs a job under the limits. One that does not heed its budget in time is left behind.
    pub fn run<T: Send + 'static>(
        &self,
        job: impl FnOnce(&Solver, &Budget) -> Result<T, Failure> + Send + 'static,
    ) -> Result<T, Failure> {
        self.run_showing(job, || (0, 1))
    }

    /// Like `run`. `progress` says how much is done, and of how much.
    pub fn run_showing<T: Send + 'static>(
        &self,
        job: impl FnOnce(&Solver, &Budget) -> Result<T, Failure> + Send + 'static,
        progress: impl Fn() -> (usize, usize),
    ) -> Result<T, Failure> {
        let (start, (sender, receiver)) = (Instant::now(), channel());
        let memory = self.memory.get().saturating_mul(1 << 20);
        let budget = Budget::unlimited().with_time(self.timeout).with_memory(memory);
        let solver = Solver::new(self.options());
        // The result is sent before the solver's caches are dropped.
        let work = move || drop(sender.send(job(&solver, &budget)));
        let started = std::thread::Builder::new().stack_size(STACK).spawn(work);
        started.map_err(|_| undecided(Undecided::OutOfMemory))?;
        loop {
            match receiver.recv_timeout(TICK) {
                Ok(result) => return result,
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(Failure::new(
                        Exit::Undecided,
                        "an internal fault stopped the check",
                    ));
                }
                Err(_) if start.elapsed().saturating_sub(GRACE) > self.timeout => {
                    return Err(undecided(Undecided::OutOfTime));
                }
                Err(_) if start.elapsed() > QUIET_START => {
                    let (done, total) = progress();
                    show_progress(done, total);
                }
                Err(_) => {}
            }
        }
    }
}

/// Says why there is no answer, and which flag would help.
pub fn undecided(why: Undecided) -> Failure {
    let advice = match why {
        Undecided::OutOfTime => "; raise --timeout",
        Undecided::OutOfMemory => "; raise --memory",
        Undecided::Cancelled | Undecided::Unsupported(_) => "",
    };
    Failure { exit: Exit::Undecided, text: format!("undecided: {why}{advice}\n") }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let bare = text.parse().ok().filter(|seconds| *seconds >= 0.0);
    let bare = bare.map(|seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX));
    let duration = bare.or_else(|| humantime::parse_duration(text).ok());
    duration
        .ok_or("expected a number of seconds such as 10 or 0.5, or a time such as 500ms or 2min")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_limit_may_have_a_unit() {
        for (text, millis) in
            [("0.5", 500), ("10s", 10_000), ("1.5 s", 1_500), ("2min", 120_000), ("250ms", 250)]
        {
            assert_eq!(seconds(text), Ok(Duration::from_millis(millis)));
        }
        assert!(seconds("-1").is_err() && seconds("10 apples").is_err());
    }
}
