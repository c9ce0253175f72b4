//! From normal form to a machine.
//!
//! What looks back is computed from its operands. What looks ahead is demanded by its users, and
//! passes demands on. A choice arises only where a formula leaves one.

mod past;

use super::parts::{Machine, Promise};
use super::residues::{Transition, transitions};
use super::signals::Signals;
use crate::logic::{FOREVER, Step, Var};
use crate::solver::circuit::Wire;
use crate::solver::normal::{Id, Normal, Shape};

/// A delay of at most this many steps is always a chain of latches.
const SHORT_DELAY: Step = 4;

/// How to hold a longer delay, which may have to remember any number of changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Delays {
    /// In a queue. Every run satisfies the formulas.
    Queued,
    /// In latches up to this length, and beyond it loosely. No signal is lost.
    Finite(Step),
}

impl Machine {
    pub fn new(normal: &Normal, roots: &[Id], delays: Delays) -> Self {
        let mut builder = Builder::new(normal, delays, &|_| false);
        builder.machine.rules = builder.rules(roots);
        builder.machine
    }
}

pub struct Builder<'a> {
    normal: &'a Normal,
    delays: Delays,
    may_pick: bool,
    signals: Signals<'a>,
    pub machine: Machine,
    /// For each node: whether it waits for a later step, other than under a past operator.
    looks_ahead: Vec<bool>,
    /// At how many steps it can be needed: 0, 1, or 2 for more.
    uses: Vec<u8>,
    demands: Vec<Wire>,
    truths: Vec<Option<Wire>>,
    rules: Vec<Wire>,
}

impl<'a> Builder<'a> {
    /// One whose formulas leave no choice, where that can be had.
    pub fn for_game(
        normal: &'a Normal,
        longest_chain: Step,
        is_designed: &dyn Fn(&Var) -> bool,
    ) -> Self {
        Self { may_pick: false, ..Self::new(normal, Delays::Finite(longest_chain), is_designed) }
    }

    fn new(normal: &'a Normal, delays: Delays, is_designed: &dyn Fn(&Var) -> bool) -> Self {
        let mut looks_ahead = vec![false; normal.size()];
        for id in normal.ids() {
            looks_ahead[id.index()] = match normal[id].window() {
                (0, 0) => normal[id].operands().iter().any(|part| looks_ahead[part.index()]),
                (_, hi) => hi > 0,
            };
        }
        Self {
            normal,
            delays,
            signals: Signals::new(&normal.atoms, delays != Delays::Queued, is_designed),
            may_pick: delays != Delays::Queued,
            machine: Machine::empty(),
            looks_ahead,
            uses: Vec::new(),
            demands: Vec::new(),
            truths: Vec::new(),
            rules: Vec::new(),
        }
    }

    /// What these formulas ask of every step.
    fn rules(&mut self, roots: &[Id]) -> Vec<Wire> {
        let (size, first) = (self.normal.size(), self.machine.first());
        (self.demands, self.truths) = (vec![Wire::FALSE; size], vec![None; size]);
        self.count_uses(roots);
        roots.iter().for_each(|&root| self.demand(root, first));
        for id in self.normal.ids().rev() {
            if self.demands[id.index()] != Wire::FALSE {
                self.meet(id, self.demands[id.index()]);
            }
        }
        std::mem::take(&mut self.rules)
    }

    /// What one formula asks of every step. A conjunct that would leave a choice gets a monitor.
    pub fn watched_rules(&mut self, root: Id) -> Vec<Wire> {
        let normal = self.normal;
        let conjuncts = if let Shape::And(parts) = &normal[root] { &parts[..] } else { &[root] };
        let leaves_choice = |id: &Id| match &normal[*id] {
            Shape::Or(parts) => {
                parts.iter().filter(|part| self.looks_ahead[part.index()]).count() > 1
            }
            Shape::Eventually(.., end)
            | Shape::Until(.., [_, end])
            | Shape::Release(.., [end, _]) => self.looks_ahead[end.index()],
            _ => false,
        };
        let (mut plain, mut monitors) = (Vec::new(), Vec::new());
        for &conjunct in conjuncts {
            let below = normal.below(conjunct);
            let looks_both_ways = |id: &Id| {
                normal[*id].window().0 < 0
                    && normal[*id].operands().iter().any(|part| self.looks_ahead[part.index()])
            };
            let is_monitored =
                below.iter().any(leaves_choice) && !below.iter().any(looks_both_ways);
            match is_monitored.then(|| transitions(normal, conjunct, &self.looks_ahead)).flatten() {
                Some(monitor) => monitors.push(monitor),
                None => plain.push(conjunct),
            }
        }
        let mut rules = self.rules(&plain);
        rules.extend(
            monitors.into_iter().map(|(transitions, residues)| self.monitor(transitions, residues)),
        );
        rules
    }

    /// That the step does not violate the monitor's formula.
    fn monitor(&mut self, transitions: Vec<Transition>, residues: usize) -> Wire {
        let mut states = Vec::from_iter((0..residues).map(|_| self.open_latch()));
        let (first, mut is_violated) = (self.machine.first(), Wire::FALSE);
        states[0].1 = self.machine.circuit.or(states[0].1, first);
        for Transition { from, guard, to } in transitions {
            let guard =
                Vec::from_iter(guard.into_iter().map(|(id, truth)| self.truth(id).being(truth)));
            let Machine { circuit, latches, .. } = &mut self.machine;
            let is_taken = circuit.all(guard.into_iter().chain([states[from].1]));
            let target = to.map_or(&mut is_violated, |to| &mut latches[states[to].0].next);
            *target = circuit.or(*target, is_taken);
        }
        !is_violated
    }

    fn count_uses(&mut self, roots: &[Id]) {
        self.uses = vec![0; self.normal.size()];
        roots.iter().for_each(|root| self.uses[root.index()] = 1);
        for id in self.normal.ids().rev() {
            let shape = &self.normal[id];
            for (place, operand) in shape.operands().iter().enumerate() {
                let repeats = match *shape {
                    Shape::Always(lo, hi, _) => lo < hi,
                    Shape::Until(..) | Shape::Since(..) => place == 0,
                    Shape::Release(..) | Shape::Trigger(..) => place == 1,
                    _ => false,
                };
                // Under a past operator, what looks ahead is chosen at any step.
                let is_chosen = shape.window().0 < 0 && self.looks_ahead[operand.index()];
                let added = self.uses[id.index()] << u8::from(repeats || is_chosen);
                self.uses[operand.index()] = (self.uses[operand.index()] + added).min(2);
            }
        }
    }

    fn demand(&mut self, id: Id, when: Wire) {
        self.demands[id.index()] = self.machine.circuit.or(self.demands[id.index()], when);
    }

    /// Sees to it that the node holds at each step at which it is needed.
    fn meet(&mut self, id: Id, needed: Wire) {
        let (normal, is_single) = (self.normal, self.uses[id.index()] == 1);
        match &normal[id] {
            Shape::And(parts) => parts.iter().for_each(|&part| self.demand(part, needed)),
            _ if !self.looks_ahead[id.index()] => {
                let holds = self.truth(id);
                self.rules.push(self.machine.circuit.or(!needed, holds));
            }
            Shape::Or(parts) => {
                let (later, now): (Vec<Id>, _) =
                    parts.iter().partition(|p| self.looks_ahead[p.index()]);
                let mut left = needed;
                for &part in now.iter().chain(&later[1..]) {
                    let is_met = self.attempt(part, left);
                    left = self.machine.circuit.and(left, !is_met);
                }
                self.machine.landmarks.push(left);
                self.demand(later[0], left);
            }
            shape => {
                let (lo, hi) = shape.window();
                let width = if hi == FOREVER { FOREVER } else { hi - lo };
                if let (&Shape::Always(.., body), false) = (shape, is_single)
                    && lo > SHORT_DELAY
                    && width >= lo
                {
                    let is_due = self.once_before(needed, lo, width);
                    return self.demand(body, is_due);
                }
                let needed = self.postponed(needed, lo, is_single);
                match *shape {
                    Shape::Always(.., body) => {
                        self.release(needed, width, [Id::FALSE, body], is_single)
                    }
                    Shape::Release(.., pair) => self.release(needed, width, pair, is_single),
                    Shape::Eventually(.., body) => {
                        self.until(needed, width, [Id::TRUE, body], is_single)
                    }
                    Shape::Until(.., pair) => self.until(needed, width, pair, is_single),
                    _ => {}
                }
            }
        }
    }

    /// A wire that is true only if the node holds, should that be wanted.
    fn attempt(&mut self, id: Id, wanted: Wire) -> Wire {
        if !self.looks_ahead[id.index()] {
            return self.truth(id);
        }
        let choice = self.machine.choice();
        let taken = self.machine.circuit.and(choice, wanted);
        self.demand(id, taken);
        choice
    }

    /// Of several that wait at once, the oldest has the first deadline and its goal serves all.
    fn until(&mut self, needed: Wire, width: Step, [kept_up, goal]: [Id; 2], is_single: bool) {
        let wait = |this: &mut Self, waiting| {
            let active = this.machine.circuit.or(needed, waiting);
            let kept = this.attempt(goal, active);
            (this.machine.circuit.and(active, !kept), Some(kept))
        };
        let (open, kept) = if width == FOREVER {
            let (latch, waiting) = self.open_latch();
            let (open, kept) = wait(self, waiting);
            self.machine.latches[latch].next = open;
            (open, kept)
        } else {
            let timer = self.machine.timer(Wire::FALSE, false, is_single);
            let [waiting, is_due] = [1, width].map(|count| self.machine.mark(timer, count));
            let (open, kept) = wait(self, waiting);
            self.machine.timers[timer].counts = open;
            self.rules.push(!self.machine.circuit.and(open, is_due));
            (open, kept)
        };
        self.demand(kept_up, open);
        let is_endless = width == FOREVER;
        self.machine.promises.push(Promise { open, kept, is_endless, is_single, is_hold: false });
    }

    /// Of several that last at once, the newest ends last and one release ends all.
    fn release(&mut self, needed: Wire, width: Step, [end, held]: [Id; 2], is_single: bool) {
        if width == 0 {
            return self.demand(held, needed);
        }
        let is_open_ended = width == FOREVER && end != Id::FALSE;
        let mut active =
            if is_open_ended { Wire::TRUE } else { self.once(needed, width, is_single) };
        if is_single && width != FOREVER {
            let open = self.once(needed, width - 1, true);
            self.machine.promises.push(Promise::timed(open, true));
        }
        if end != Id::FALSE {
            let (latch, unreleased) = self.open_latch();
            let started = self.machine.circuit.or(needed, unreleased);
            active = self.machine.circuit.and(active, started);
            let ends = self.attempt(end, active);
            self.machine.latches[latch].next = self.machine.circuit.and(active, !ends);
        }
        self.demand(held, active);
    }

    /// A latch whose next value the caller sets.
    fn open_latch(&mut self) -> (usize, Wire) {
        (self.machine.latches.len(), self.machine.feedback(|_, now| (Wire::FALSE, now)))
    }

    /// A demand, so many steps later.
    fn postponed(&mut self, needed: Wire, steps: Step, is_single: bool) -> Wire {
        if steps == 0 || !is_single {
            return self.delayed(needed, steps);
        }
        let (open, due) = if steps <= SHORT_DELAY {
            let chain = Vec::from_iter((0..steps).map(|steps| self.delayed(needed, steps)));
            (self.machine.circuit.any(chain), self.delayed(needed, steps))
        } else {
            (self.once(needed, steps - 1, true), self.last_seen(needed, steps, true))
        };
        self.machine.promises.push(Promise::timed(open, false));
        due
    }

    /// A wire that is true just if the node holds. For one that looks ahead, it is a choice.
    fn truth(&mut self, id: Id) -> Wire {
        if let Some(known) = self.truths[id.index()] {
            return known;
        }
        let truth = stacker::maybe_grow(64 << 10, 1 << 20, || self.new_truth(id));
        self.truths[id.index()] = Some(truth);
        self.machine.landmarks.push(truth);
        truth
    }

    fn new_truth(&mut self, id: Id) -> Wire {
        if self.looks_ahead[id.index()] {
            return self.attempt(id, Wire::TRUE);
        }
        let normal = self.normal;
        let operands = Vec::from_iter(normal[id].operands().iter().map(|&part| self.truth(part)));
        let is_single = self.uses[id.index()] == 1;
        match normal[id] {
            Shape::Atom(literal) => self.signals.wire(&mut self.machine, literal),
            Shape::And(_) => self.machine.circuit.all(operands),
            Shape::Or(_) => self.machine.circuit.any(operands),
            Shape::Always(lo, hi, _) => self.window(operands[0], lo, hi, true, is_single),
            Shape::Eventually(lo, hi, _) => self.window(operands[0], lo, hi, false, is_single),
            Shape::Since(width, _) => self.since(operands[0], operands[1], width),
            Shape::Trigger(width, _) => !self.since(!operands[0], !operands[1], width),
            Shape::Until(..) | Shape::Release(..) => Wire::FALSE,
        }
    }
}

impl Promise {
    fn timed(open: Wire, is_hold: bool) -> Self {
        Self { open, kept: None, is_endless: false, is_single: true, is_hold }
    }
}
