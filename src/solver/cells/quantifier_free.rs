//! Decides a circuit with Z3.

use super::attempt::{Attempt, Outcome};
use crate::solver::encode::{Encoding, Reply};
use crate::solver::search::Problem;
use crate::solver::theory::Theory;
use crate::solver::unroll::{Aim, Unrolled};
use crate::solver::{Budget, Engine, Undecided};

const FIRST_EFFORT: usize = 300_000;
const EFFORT_PER_BYTE: usize = 4;

pub struct QuantifierFree<'a> {
    encoding: Encoding,
    first_effort: Option<u32>,
    budget: &'a Budget,
}

impl<'a> QuantifierFree<'a> {
    pub fn new(
        problem: &Problem,
        unrolled: Unrolled,
        budget: &'a Budget,
    ) -> Result<Self, Undecided> {
        let encoding = Encoding::new(&problem.normal, unrolled, budget)?;
        let takes_turns = problem.options.engine == Engine::Auto;
        let effort =
            u32::try_from(FIRST_EFFORT + EFFORT_PER_BYTE * encoding.script.text.len()).ok();
        Ok(Self { encoding, first_effort: effort.filter(|_| takes_turns), budget })
    }
}

impl Attempt for QuantifierFree<'_> {
    fn solve(&mut self, stalls: u32, theory: &mut Theory) -> Result<Outcome, Undecided> {
        // Z3 starts afresh each time, so its effort never stops growing.
        let effort =
            self.first_effort.and_then(|first| first.checked_mul(2u32.checked_pow(stalls)?));
        let Unrolled { aim, is_exact, .. } = self.encoding.unrolled;
        Ok(match self.encoding.script.ask(effort, self.budget)? {
            Reply::Model(_) if aim == Aim::Refutation && !is_exact => Outcome::Model(None),
            Reply::Model(model) => {
                Outcome::Model(Some(self.encoding.signal(&model, theory, self.budget)?))
            }
            Reply::Core(core) => Outcome::NoModel(core),
            Reply::Unknown(_) if effort.is_some() => Outcome::Stalled,
            Reply::Unknown(why) => return Err(why),
        })
    }
}
