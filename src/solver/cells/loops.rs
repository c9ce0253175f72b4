//! The search for a short witness that ends in a loop, by unrolling a machine one step at a time.
//!
//! It finds what needs foresight, where a walk would not. A failure proves nothing.

use std::sync::Arc;

use crate::logic::Step;
use crate::signal::Signal;
use crate::solver::kernel::{Bound, Kernel, Lit, Q, Query};
use crate::solver::machine::{self, Loaded, Machine, Source, Stretch};

/// A timer is written out as one bit for each count.
pub const LONGEST_TIMER: Step = 64;

/// A state: the latches and then the bits of each timer, and a variable for each number.
#[derive(Clone)]
struct Moment {
    bits: Vec<Lit>,
    numbers: Vec<usize>,
}

struct Unrolled {
    loaded: Loaded,
    numbers: Vec<usize>,
    is_in_loop: Lit,
}

pub struct Loops {
    machine: Arc<Machine>,
    kernel: Kernel,
    /// Where each timer's bits start.
    offsets: Vec<usize>,
    steps: Vec<Unrolled>,
    last: Moment,
    /// The state in which the loop starts.
    knot: Moment,
    /// For each endless promise, that it has been closed within the loop.
    closed: Vec<Lit>,
    /// That the loop ends after the last step, if that is still to be tried.
    attempt: Option<Lit>,
}

impl Loops {
    /// The machine has no queue, and no timer longer than `LONGEST_TIMER`.
    pub fn new(machine: Arc<Machine>) -> Self {
        let (mut kernel, mut bits) = (Kernel::new(), vec![!Lit::TRUE; machine.latches.len()]);
        let offsets = machine.timers.iter().map(|timer| {
            bits.extend((0..timer.last_mark()).map(|_| Lit::TRUE.being(timer.starts_full)));
            bits.len() - timer.last_mark() as usize
        });
        let offsets = offsets.collect();
        let [first, knot] = [(); 2].map(|()| {
            Vec::from_iter((0..machine.numbers.len()).map(|n| kernel.number(machine.kind(n))))
        });
        let knot = Moment { bits: bits.iter().map(|_| kernel.variable()).collect(), numbers: knot };
        let closed = vec![!Lit::TRUE; machine.promises.iter().filter(|p| p.is_endless).count()];
        let last = Moment { bits, numbers: first };
        Self { machine, kernel, offsets, steps: Vec::new(), last, knot, closed, attempt: None }
    }

    pub fn work(&self) -> u64 {
        self.kernel.work()
    }

    pub fn bytes(&self) -> usize {
        self.kernel.bytes() + 9 * self.steps.len() * self.machine.circuit.size()
    }

    /// A signal is only a claim until the evaluator has seen it.
    pub fn advance(&mut self, effort: u64) -> Option<Signal> {
        let attempt = self.attempt.unwrap_or_else(|| self.lengthen());
        // A query that is cut short starts again, so it gets more as the formula grows.
        let effort = effort.max(self.work() / 16);
        let answer = self.kernel.solve(Query { assumed: &[attempt], effort, ..Query::default() });
        let signal = (answer == Some(true)).then(|| self.signal());
        self.attempt = answer.is_none().then_some(attempt);
        if answer.is_some() {
            self.kernel.add(&[!attempt]);
        }
        signal
    }

    /// A loop that fits in fewer steps fits in more too, so lengths may be skipped.
    fn lengthen(&mut self) -> Lit {
        (0..=self.steps.len() / 3).for_each(|_| self.add_step());
        let attempt = self.kernel.variable();
        self.tie(attempt);
        for literal in
            self.closed.clone().into_iter().chain(self.steps.last().map(|s| s.is_in_loop))
        {
            self.kernel.add(&[!attempt, literal]);
        }
        attempt
    }

    fn add_step(&mut self) {
        let machine = self.machine.clone();
        let [starts, is_in_loop] = [(); 2].map(|()| self.kernel.variable());
        let was_in_loop = self.steps.last().map_or(!Lit::TRUE, |step| step.is_in_loop);
        self.kernel.add(&[!is_in_loop, was_in_loop, starts]);
        self.kernel.add(&[is_in_loop, !was_in_loop]);
        self.tie(starts);

        let (kernel, Moment { bits, numbers }) = (&mut self.kernel, self.last.clone());
        let inputs = Vec::from_iter(machine.inputs.iter().map(|&(_, source)| match source {
            Source::Latch(latch) => bits[latch],
            Source::Mark(timer, count) => bits[self.offsets[timer] + count as usize - 1],
            Source::Atom(atom) => kernel.bound(&machine.atoms[atom].1.renamed(|n| numbers[n])),
            Source::Free | Source::Queue(_) => kernel.variable(),
        }));
        let mut loaded = Loaded::new(&machine, inputs);
        let latches =
            machine.latches.iter().map(|latch| loaded.literal(&machine, kernel, latch.next));
        self.last.bits = latches.collect();
        for (timer, &offset) in machine.timers.iter().zip(&self.offsets) {
            let counts = loaded.literal(&machine, kernel, timer.counts);
            let lower = [Lit::TRUE].into_iter().chain(bits[offset..].iter().copied());
            self.last.bits.extend(
                lower.take(timer.last_mark() as usize).map(|bit| kernel.all(&[counts, bit])),
            );
        }
        for (index, number) in machine.numbers.iter().enumerate() {
            let fresh = || kernel.number(machine.kind(index));
            self.last.numbers[index] = number.source.map_or_else(fresh, |source| numbers[source]);
        }
        for (closed, promise) in
            self.closed.iter_mut().zip(machine.promises.iter().filter(|p| p.is_endless))
        {
            let open = loaded.literal(&machine, kernel, promise.open);
            let before = std::mem::replace(closed, kernel.variable());
            kernel.add(&[!*closed, before, !open]);
            kernel.add(&[!*closed, is_in_loop]);
        }
        machine
            .laws
            .iter()
            .chain(&machine.rules)
            .for_each(|&rule| loaded.require(&machine, kernel, rule));
        self.steps.push(Unrolled { loaded, numbers, is_in_loop });
    }

    /// Under this condition, the last state is the one in which the loop starts.
    fn tie(&mut self, condition: Lit) {
        for (&bit, &knot) in self.last.bits.iter().zip(&self.knot.bits) {
            self.kernel.add(&[!condition, !bit, knot]);
            self.kernel.add(&[!condition, bit, !knot]);
        }
        for index in
            (0..self.knot.numbers.len()).filter(|&n| self.machine.numbers[n].source.is_some())
        {
            let (last, knot) = (self.last.numbers[index], self.knot.numbers[index]);
            for side in [Bound::difference(last, knot, 0), Bound::difference(knot, last, 0)] {
                let side = self.kernel.bound(&side);
                self.kernel.add(&[!condition, side]);
            }
        }
    }

    fn signal(&self) -> Signal {
        let stretches =
            Vec::from_iter(self.steps.iter().map(|Unrolled { loaded, numbers, .. }| {
                let holds =
                    |&&bit: &&_| loaded.known(bit).is_some_and(|bit| self.kernel.holds(bit));
                Stretch {
                    steps: 1,
                    codes: self
                        .machine
                        .coded
                        .iter()
                        .map(|c| c.bits.iter().filter(holds).count() as u16)
                        .collect(),
                    values: self.kernel.values(numbers.iter().copied()).into(),
                    slopes: vec![Q::ZERO; numbers.len()].into(),
                }
            }));
        let start = self.steps.partition_point(|step| !self.kernel.holds(step.is_in_loop));
        machine::signal(&self.machine, &Vec::from_iter(&stretches), start)
    }
}
