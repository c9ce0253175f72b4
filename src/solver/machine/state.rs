//! All that a machine remembers at one moment.

use std::collections::VecDeque;

use super::parts::{Machine, Source};
use crate::logic::{FOREVER, Step};
use crate::solver::kernel::Q;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct State {
    pub latches: Box<[bool]>,
    /// Each stops at its ceiling.
    pub timers: Box<[Step]>,
    pub queues: Box<[Contents]>,
    /// For each number. Only those that are remembered are not zero; at step 0 there are none.
    pub memory: Box<[Q]>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Contents {
    output: bool,
    /// In how many steps the output changes, each time.
    changes: VecDeque<Step>,
}

impl State {
    pub fn initial(machine: &Machine) -> Self {
        Self {
            latches: vec![false; machine.latches.len()].into(),
            timers: machine
                .timers
                .iter()
                .map(
                    |t| {
                        if t.starts_full { machine.full_count().min(machine.ceiling(t)) } else { 0 }
                    },
                )
                .collect(),
            queues: vec![Contents::default(); machine.queues.len()].into(),
            memory: [].into(),
        }
    }

    /// Of a remembered number, or of a timer, which are numbered after those.
    pub fn value(&self, machine: &Machine, number: usize) -> Q {
        match number.checked_sub(machine.numbers.len()) {
            Some(timer) => self.timers[timer].into(),
            None => self.memory.get(number).cloned().unwrap_or(Q::ZERO),
        }
    }

    /// Of a timer, one step later.
    pub fn value_after(&self, machine: &Machine, number: usize, counts: bool) -> Q {
        let timer = number - machine.numbers.len();
        if counts { machine.ceiling(&machine.timers[timer]).min(self.timers[timer] + 1) } else { 0 }
            .into()
    }

    /// The value of an input that the state decides.
    pub fn decides(&self, source: Source) -> Option<bool> {
        match source {
            Source::Latch(latch) => Some(self.latches[latch]),
            Source::Mark(timer, count) => Some(self.timers[timer] >= count),
            Source::Queue(queue) => Some(self.queues[queue].output),
            Source::Free | Source::Atom(_) => None,
        }
    }

    /// For how many steps, this one included, the marks and the queues stay as they are, if the
    /// timers keep counting or not and the queues keep their inputs.
    pub(super) fn quiet_steps(&self, machine: &Machine, counts: &[bool], inputs: &[bool]) -> Step {
        let timers = machine.timers.iter().zip(&self.timers).zip(counts).map(
            |((timer, &count), &counts)| match timer.marks.iter().find(|mark| mark.0 > count) {
                _ if !counts && timer.marks.first().is_some_and(|mark| mark.0 <= count) => 1,
                Some((mark, _)) if counts => mark - count,
                _ => FOREVER,
            },
        );
        let queues = machine.queues.iter().zip(&self.queues).zip(inputs).map(
            |((queue, contents), &input)| {
                let unchanged = if input == contents.output { FOREVER } else { queue.steps };
                contents.changes.front().copied().unwrap_or(unchanged)
            },
        );
        timers.chain(queues).min().unwrap_or(FOREVER)
    }

    /// Moves the timers and the queues on by so many steps that are alike.
    pub(super) fn pass(
        &mut self,
        machine: &Machine,
        counts: &[bool],
        inputs: &[bool],
        steps: Step,
    ) {
        for ((timer, count), &counts) in machine.timers.iter().zip(&mut self.timers).zip(counts) {
            *count = if counts { (*count + steps).min(machine.ceiling(timer)) } else { 0 };
        }
        for ((queue, contents), &input) in machine.queues.iter().zip(&mut self.queues).zip(inputs) {
            if input != (contents.output ^ (contents.changes.len() % 2 == 1)) {
                contents.changes.push_back(queue.steps);
            }
            contents.changes.iter_mut().for_each(|change| *change -= steps);
            while contents.changes.front().is_some_and(|&change| change <= 0) {
                contents.changes.pop_front();
                contents.output = !contents.output;
            }
        }
    }

    pub fn bytes(&self) -> usize {
        let changes: usize = self.queues.iter().map(|queue| 8 + queue.changes.len()).sum();
        150 + self.latches.len() + 8 * (self.timers.len() + changes) + 24 * self.memory.len()
    }
}
