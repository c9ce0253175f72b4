//! The searches over a machine's runs, as searches that can take turns.

use std::sync::Arc;

use super::cells::{LONGEST_TIMER, Loops};
use super::machine::{Delays, Machine};
use super::normal::Normal;
use super::prove::Prover;
use super::search::{Problem, Progress, Search, Verdict};
use super::theory::Theory;
use super::walk::Walker;
use super::{Budget, Undecided};

const TURN: u64 = 4000;

pub struct Runs<'a> {
    problem: &'a Problem<'a>,
    budget: &'a Budget,
    method: Method,
    reported: u64,
}

enum Method {
    Walk(Box<Walker>),
    Unroll(Box<Loops>),
    Prove(Box<Prover>),
    None,
}

impl<'a> Runs<'a> {
    pub fn walking(problem: &'a Problem, normal: &Normal, seed: u64, budget: &'a Budget) -> Self {
        let machine = Machine::new(normal, &normal.roots, Delays::Queued);
        Self {
            problem,
            budget,
            method: Method::Walk(Walker::new(machine.into(), seed).into()),
            reported: 0,
        }
    }

    pub fn unrolling(problem: &'a Problem, normal: &Normal, budget: &'a Budget) -> Self {
        let machine = Machine::new(normal, &normal.roots, Delays::Finite(LONGEST_TIMER));
        let is_short = machine.is_exact && machine.full_count() <= LONGEST_TIMER;
        let method =
            if is_short { Method::Unroll(Loops::new(machine.into()).into()) } else { Method::None };
        Self { problem, budget, method, reported: 0 }
    }

    pub fn proving(problem: &'a Problem, normal: &Arc<Normal>, budget: &'a Budget) -> Self {
        let prover = Prover::new(normal.clone(), normal.roots.clone());
        Self { problem, budget, method: Method::Prove(prover.into()), reported: 0 }
    }
}

impl Search for Runs<'_> {
    fn advance(&mut self, _: &mut Theory) -> Result<Progress, Undecided> {
        let (signal, work, bytes) = match &mut self.method {
            Method::Walk(walker) => (walker.advance(TURN), walker.work(), walker.bytes()),
            Method::Unroll(loops) => (loops.advance(TURN), loops.work(), loops.bytes()),
            Method::Prove(prover) if !prover.is_exhausted() => {
                if prover.advance(TURN) {
                    let all = (0..self.problem.formulas.len()).collect();
                    return Ok(Progress::Decided(Verdict::Unsat(all)));
                }
                (None, prover.work(), prover.bytes())
            }
            Method::Prove(_) | Method::None => return Ok(Progress::Exhausted),
        };
        self.budget.check_holding(bytes)?;
        Ok(match signal {
            Some(signal) => Progress::Decided(Verdict::Sat(signal)),
            None => Progress::Worked(1 + work - std::mem::replace(&mut self.reported, work)),
        })
    }
}
