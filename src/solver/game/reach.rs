//! Tells the states that no play reaches, which need not be won.

use std::sync::Arc;

use super::rules::Rules;
use crate::solver::machine::Machine;
use crate::solver::prove::{Cube, Frames, Outcome};

const EFFORT: u64 = 150_000;
/// The prover starts afresh after so many questions, as each leaves atoms behind.
const QUESTIONS: usize = 12;

pub struct Reach {
    machine: Arc<Machine>,
    frames: Frames,
    /// Cubes that no play reaches, or that the controller keeps out of.
    excluded: Vec<Cube>,
    questions: usize,
    earlier_work: u64,
}

impl Reach {
    pub fn new(rules: &Rules) -> Self {
        let mut machine = Machine::clone(&rules.machine);
        machine.rules = [&rules.assumptions[..], &rules.requirements].concat();
        let machine = Arc::new(machine);
        Self {
            frames: Frames::new(machine.clone(), true),
            machine,
            excluded: Vec::new(),
            questions: 0,
            earlier_work: 0,
        }
    }

    pub fn work(&self) -> u64 {
        self.earlier_work + self.frames.work()
    }

    pub fn exclude(&mut self, cube: &Cube) {
        self.frames.exclude(cube.clone());
        self.excluded.retain(|old| !old.is_within(cube));
        self.excluded.push(cube.clone());
    }

    /// Cubes that no play reaches and that cover this one, if that is quick to show.
    pub fn rule_out(&mut self, cube: &Cube) -> Option<Vec<Cube>> {
        self.questions += 1;
        if self.questions.is_multiple_of(QUESTIONS) {
            (self.earlier_work, self.frames) =
                (self.work(), Frames::new(self.machine.clone(), true));
            self.excluded.iter().for_each(|cube| self.frames.exclude(cube.clone()));
        }
        let is_proved =
            self.frames.aim(cube.clone()) && self.frames.advance(EFFORT) == Some(Outcome::Proved);
        let invariant = is_proved.then(|| self.frames.invariant())?;
        invariant.iter().for_each(|cube| self.exclude(cube));
        Some(invariant)
    }
}
