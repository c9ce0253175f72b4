//! What a wire was at earlier steps, from timers, latches and queues.

use super::{Builder, Delays, SHORT_DELAY};
use crate::logic::{FOREVER, Step};
use crate::solver::circuit::Wire;
use crate::solver::machine::parts::{Queue, Source};

impl Builder<'_> {
    /// That the wire held at some or all of the steps at these distances, which are negative.
    pub(super) fn window(
        &mut self,
        wire: Wire,
        lo: Step,
        hi: Step,
        is_all: bool,
        is_single: bool,
    ) -> Wire {
        let sought = wire.being(!is_all);
        let width = if lo == -FOREVER { FOREVER } else { hi - lo };
        let found = match -hi {
            1 if width != FOREVER => !self.machine.lasted(!sought, width + 1, true, false),
            delay if is_single && delay > SHORT_DELAY && self.may_pick => {
                // Needed only once, it is enough to pick the moment that will be looked back on.
                let undelayed = self.once(sought, width, false).being(!is_all);
                let choice = self.machine.choice();
                let picked = self.machine.circuit.and(choice, undelayed);
                let was_picked = self.last_seen(picked, delay, false);
                let is_early = !self.machine.lasted(Wire::TRUE, delay, false, true);
                return self
                    .machine
                    .circuit
                    .or(was_picked, if is_all { is_early } else { Wire::FALSE });
            }
            delay => self.once_before(sought, delay, width),
        };
        found.being(!is_all)
    }

    pub(super) fn once(&mut self, wire: Wire, width: Step, is_single: bool) -> Wire {
        if width == FOREVER {
            return self.machine.since(Wire::TRUE, wire);
        }
        let is_quiet = self.machine.lasted(!wire, width, true, is_single);
        self.machine.circuit.or(wire, !is_quiet)
    }

    /// That the wire held within a window of this width which ended so many steps ago.
    pub(super) fn once_before(&mut self, wire: Wire, delay: Step, width: Step) -> Wire {
        let recently = self.once(wire, width, false);
        if delay <= SHORT_DELAY || width < delay {
            return self.delayed(recently, delay);
        }
        // That is true for longer than the delay each time, so it was so if it still is or has just ended.
        let (lasts, was) =
            (self.machine.lasted(recently, delay, false, false), self.machine.previous(recently));
        let ends = self.machine.circuit.and(was, !recently);
        let has_ended = !self.machine.lasted(!ends, delay - 1, true, false);
        self.machine.circuit.or(lasts, has_ended)
    }

    pub(super) fn since(&mut self, kept: Wire, start: Wire, width: Step) -> Wire {
        let is_recent = if width == FOREVER { Wire::TRUE } else { self.once(start, width, false) };
        let since = self.machine.since(kept, start);
        self.machine.circuit.and(since, is_recent)
    }

    /// That the wire was last true just so many steps ago.
    pub(super) fn last_seen(&mut self, wire: Wire, steps: Step, is_single: bool) -> Wire {
        let [nearly, fully] =
            [steps - 1, steps].map(|n| self.machine.lasted(!wire, n, true, is_single));
        self.machine.circuit.and(nearly, !fully)
    }

    /// The wire so many steps ago, and false before there is such a step.
    pub(super) fn delayed(&mut self, wire: Wire, steps: Step) -> Wire {
        let longest_chain = match self.delays {
            Delays::Finite(steps) => steps.max(SHORT_DELAY),
            Delays::Queued => SHORT_DELAY,
        };
        if steps > SHORT_DELAY && wire.gate() == Wire::TRUE.gate() {
            return self.machine.lasted(wire, steps, false, true);
        }
        if steps <= longest_chain {
            return (0..steps).fold(wire, |wire, _| self.machine.previous(wire));
        }
        if self.delays == Delays::Queued {
            self.queued(wire, steps)
        } else {
            self.loosely_delayed(wire, steps)
        }
    }

    fn queued(&mut self, wire: Wire, steps: Step) -> Wire {
        let known =
            self.machine.queues.iter().find(|queue| (queue.input, queue.steps) == (wire, steps));
        known.map(|queue| queue.output).unwrap_or_else(|| {
            let output = self.machine.input(Source::Queue(self.machine.queues.len()));
            self.machine.queues.push(Queue { input: wire, output, steps });
            output
        })
    }

    /// Right if the wire has changed at most once since, or at a moment that a timer was free to
    /// follow. Otherwise it is a queue's output, which only a concrete state decides.
    fn loosely_delayed(&mut self, wire: Wire, steps: Step) -> Wire {
        let machine = &mut self.machine;
        machine.is_exact = false;
        let follower = machine.timer(Wire::FALSE, false, false);
        let [is_busy, is_there] = [1, steps].map(|count| machine.mark(follower, count));
        machine.timers[follower].counts = machine.circuit.select(is_busy, !is_there, wire);
        let [stayed_true, turned_false] =
            [steps, steps - 1].map(|n| machine.lasted(wire, n, false, false));
        let is_missed = machine.circuit.and(is_busy, wire);
        let [stayed_false, none_missed] =
            [wire, is_missed].map(|w| machine.lasted(!w, steps, true, false));
        let stayed_false = machine.circuit.or(stayed_false, none_missed);
        let was_true = [is_there, stayed_true, self.last_seen(wire, steps, false)];
        let (circuit, was_false) = (&mut self.machine.circuit, stayed_false);
        let (was_true, just_before) =
            (circuit.any(was_true), circuit.and(turned_false, !stayed_true));
        let (was_false, unknown) = (circuit.or(was_false, just_before), self.queued(wire, steps));
        let guessed = self.machine.circuit.and(unknown, !was_false);
        self.machine.circuit.or(was_true, guessed)
    }
}
