//! Several ways to an answer take turns, so that a hard one holds up no easy one.

use std::time::Duration;

use crate::solver::{Budget, Undecided};

const FIRST_SLICE: Duration = Duration::from_millis(150);

/// The first answer that an attempt gives. None if each ends with none, and without failing.
pub fn in_turns<A, T>(
    mut attempts: Vec<A>,
    budget: &Budget,
    run: impl Fn(&A, &Budget) -> Result<Option<T>, Undecided>,
) -> Result<Option<T>, Undecided> {
    let (mut slice, mut outcome) = (FIRST_SLICE, Ok(None));
    while !attempts.is_empty() {
        let is_last = attempts.len() == 1;
        for attempt in std::mem::take(&mut attempts) {
            let share = if is_last { budget.clone() } else { budget.clone().with_time(slice) };
            match run(&attempt, &share) {
                Ok(None) => {}
                Err(Undecided::OutOfTime) => attempts.push(attempt),
                Err(why) => outcome = Err(why),
                answer => return answer,
            }
            budget.check()?;
        }
        slice *= 3;
    }
    outcome
}
