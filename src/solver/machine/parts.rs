//! What a machine is made of.

use rustc_hash::FxHashMap;

use crate::logic::{FOREVER, Step, Var};
use crate::solver::circuit::{Circuit, Wire};
use crate::solver::kernel::{Bound, Kind, Q};

/// What an input of the circuit stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// A bit of a signal, or a choice among ways to meet a formula.
    Free,
    Latch(usize),
    /// That this timer has reached this count.
    Mark(usize, Step),
    Queue(usize),
    Atom(usize),
}

#[derive(Clone)]
pub struct Latch {
    pub now: Wire,
    /// It starts false.
    pub next: Wire,
}

/// Counts the steps just before this one in which a wire was true.
#[derive(Clone)]
pub struct Timer {
    pub counts: Wire,
    /// As if the wire had been true for ever before step 0.
    pub starts_full: bool,
    /// Rising.
    pub marks: Vec<(Step, Wire)>,
    /// It is started at most once.
    pub is_single: bool,
}

/// A wire's value many steps ago, which is false before there is one.
#[derive(Clone)]
pub struct Queue {
    pub input: Wire,
    pub output: Wire,
    pub steps: Step,
}

/// A signal's value now or some steps ago.
#[derive(Clone)]
pub struct Number {
    pub var: Var,
    /// For a remembered value, the number that it takes over at the next step. That is
    /// itself for a parameter that a game's designer has fixed before step 0.
    pub source: Option<usize>,
}

/// A signal with few values. Each bit says that it is above one more of them.
#[derive(Clone)]
pub struct Coded {
    pub var: Var,
    pub bits: Vec<Wire>,
}

/// Something that a formula is waiting for.
#[derive(Clone, Copy)]
pub struct Promise {
    /// It is still owed after this step.
    pub open: Wire,
    /// What ends it, unless only time does.
    pub kept: Option<Wire>,
    pub is_endless: bool,
    /// It is made at most once.
    pub is_single: bool,
    /// It ends by itself, and asks only that something goes on until then.
    pub is_hold: bool,
}

#[derive(Clone)]
pub struct Machine {
    pub circuit: Circuit,
    pub inputs: Vec<(Wire, Source)>,
    pub latches: Vec<Latch>,
    pub timers: Vec<Timer>,
    pub queues: Vec<Queue>,
    pub numbers: Vec<Number>,
    pub atoms: Vec<(Wire, Bound)>,
    pub coded: Vec<Coded>,
    pub choices: Vec<Wire>,
    /// What the declarations and the memory say of every step.
    pub laws: Vec<Wire>,
    /// What holds of every state, without being asked for.
    pub invariants: Vec<Wire>,
    /// What the formulas ask of every step.
    pub rules: Vec<Wire>,
    pub promises: Vec<Promise>,
    /// The truth of subformulas, for a search to aim at.
    pub landmarks: Vec<Wire>,
    /// Otherwise it has more runs or fewer than the formulas allow: see `Delays`.
    pub is_exact: bool,
    /// Whether a concrete timer goes on past its last mark, which keeps it in step with the others.
    pub counts_on: bool,
    known_latches: FxHashMap<Wire, Wire>,
    known_sinces: FxHashMap<[Wire; 2], Wire>,
    known_timers: FxHashMap<(Wire, bool), usize>,
    known_atoms: FxHashMap<Bound, Wire>,
}

impl Machine {
    pub(super) fn empty() -> Self {
        Self {
            circuit: Circuit::new(),
            inputs: Vec::new(),
            latches: Vec::new(),
            timers: Vec::new(),
            queues: Vec::new(),
            numbers: Vec::new(),
            atoms: Vec::new(),
            coded: Vec::new(),
            choices: Vec::new(),
            laws: Vec::new(),
            invariants: Vec::new(),
            rules: Vec::new(),
            promises: Vec::new(),
            landmarks: Vec::new(),
            is_exact: true,
            counts_on: false,
            known_latches: FxHashMap::default(),
            known_sinces: FxHashMap::default(),
            known_timers: FxHashMap::default(),
            known_atoms: FxHashMap::default(),
        }
    }

    pub(super) fn input(&mut self, source: Source) -> Wire {
        let wire = self.circuit.input();
        self.inputs.push((wire, source));
        wire
    }

    /// None for a gate.
    pub fn source(&self, wire: Wire) -> Option<Source> {
        let place = self.inputs.binary_search_by_key(&wire.gate(), |input| input.0.gate());
        Some(self.inputs[place.ok()?].1)
    }

    pub fn choice(&mut self) -> Wire {
        let choice = self.input(Source::Free);
        self.choices.push(choice);
        choice
    }

    /// True at step 0 alone.
    pub fn first(&mut self) -> Wire {
        !self.previous(Wire::TRUE)
    }

    /// The wire one step ago, and false at step 0.
    pub fn previous(&mut self, wire: Wire) -> Wire {
        match self.known_latches.get(&wire) {
            _ if wire == Wire::FALSE => wire,
            Some(&known) => known,
            None => {
                let now = self.feedback(|_, now| (wire, now));
                self.known_latches.insert(wire, now);
                now
            }
        }
    }

    /// A latch whose next value, and a result, are made from its present one.
    pub fn feedback<T>(&mut self, make: impl FnOnce(&mut Self, Wire) -> (Wire, T)) -> T {
        let index = self.latches.len();
        let now = self.input(Source::Latch(index));
        self.latches.push(Latch { now, next: Wire::FALSE });
        let (next, result) = make(self, now);
        self.latches[index].next = next;
        result
    }

    /// That `start` has held, and `kept` at every step after it.
    pub fn since(&mut self, kept: Wire, start: Wire) -> Wire {
        if kept == Wire::TRUE && start == self.first() {
            return Wire::TRUE;
        }
        let holds = self.known_sinces.get(&[kept, start]).copied().unwrap_or_else(|| {
            self.feedback(|this, before| {
                let goes_on = this.circuit.and(before, kept);
                let holds = this.circuit.or(start, goes_on);
                (holds, holds)
            })
        });
        self.known_sinces.insert([kept, start], holds);
        holds
    }

    pub(super) fn timer(&mut self, counts: Wire, starts_full: bool, is_single: bool) -> usize {
        self.timers.push(Timer { counts, starts_full, marks: Vec::new(), is_single });
        self.timers.len() - 1
    }

    pub(super) fn mark(&mut self, timer: usize, count: Step) -> Wire {
        match self.timers[timer].marks.binary_search_by_key(&count, |mark| mark.0) {
            _ if count <= 0 => Wire::TRUE,
            Ok(place) => self.timers[timer].marks[place].1,
            Err(place) => {
                let wire = self.input(Source::Mark(timer, count));
                self.timers[timer].marks.insert(place, (count, wire));
                wire
            }
        }
    }

    /// That the wire was true in each of the last steps, of which those before 0 count as
    /// `starts_full`.
    pub fn lasted(&mut self, wire: Wire, steps: Step, starts_full: bool, is_single: bool) -> Wire {
        match (steps, starts_full) {
            (..=0, _) => return Wire::TRUE,
            (_, true) if wire == Wire::TRUE => return Wire::TRUE,
            (1, true) => return !self.previous(!wire),
            (1, false) => return self.previous(wire),
            _ => {}
        }
        let next = self.timers.len();
        let timer = *self.known_timers.entry((wire, starts_full)).or_insert(next);
        if timer == next {
            self.timer(wire, starts_full, is_single);
        }
        self.timers[timer].is_single &= is_single;
        self.mark(timer, steps)
    }

    /// The count at which the timers that start full start: no mark tells it from a higher one.
    pub fn full_count(&self) -> Step {
        self.timers.iter().map(Timer::last_mark).max().unwrap_or(0)
    }

    pub fn ceiling(&self, timer: &Timer) -> Step {
        if self.counts_on { FOREVER / 2 } else { timer.last_mark() }
    }

    pub fn kind(&self, number: usize) -> Kind {
        match self.numbers.get(number) {
            Some(Number { var, .. }) if var.is_integral() => Kind::Whole,
            Some(_) => Kind::Real,
            None => Kind::Counter,
        }
    }

    pub fn atom(&mut self, bound: Bound) -> Wire {
        match bound.sum.first() {
            None => return Wire::TRUE.being(bound.holds(|_| Q::ZERO)),
            Some((_, factor)) if !factor.is_positive() => return !self.atom(bound.negated()),
            Some(_) => {}
        }
        let bound = bound.normalised(|number| self.kind(number) != Kind::Real);
        self.known_atoms.get(&bound).copied().unwrap_or_else(|| {
            let wire = self.input(Source::Atom(self.atoms.len()));
            self.atoms.push((wire, bound.clone()));
            self.known_atoms.insert(bound, wire);
            wire
        })
    }

    pub fn equal(&mut self, left: usize, right: usize) -> Wire {
        let sides =
            [(left, right), (right, left)].map(|(a, b)| self.atom(Bound::difference(a, b, 0)));
        self.circuit.all(sides)
    }

    /// The number that is a signal's present value.
    pub fn number(&self, var: &Var) -> Option<usize> {
        self.numbers.iter().position(|number| number.var == *var)
    }

    /// The number whose present value a remembered one has at the next step. A timer is its own.
    pub fn successor(&self, number: usize) -> usize {
        self.numbers.get(number).and_then(|number| number.source).unwrap_or(number)
    }

    /// Whether a bound on one number or timer holds of every state.
    pub fn is_law(&self, bound: &Bound) -> bool {
        let [(number, _)] = bound.sum[..] else { return bound.sum.is_empty() };
        match self.numbers.get(number).map(|number| number.var.bounds()) {
            Some(range) => {
                range.is_some_and(|(lo, hi)| [lo, hi].iter().all(|end| bound.holds(|_| end.into())))
            }
            None => !bound.sum[0].1.is_positive() && bound.holds(|_| Q::ZERO),
        }
    }

    /// Whether it keeps a number from one step to the next.
    pub fn remembers_numbers(&self) -> bool {
        self.numbers.iter().any(|number| number.source.is_some())
    }
}

impl Timer {
    pub fn last_mark(&self) -> Step {
        self.marks.last().map_or(0, |mark| mark.0)
    }
}
