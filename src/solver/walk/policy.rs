//! How a walk chooses among the steps that the rules allow.

use fastrand::Rng;

use crate::solver::circuit::Wire;
use crate::solver::kernel::{Bound, Lit, Q};
use crate::solver::machine::{Machine, Obstacle, Source, Stepper, Stretch};

const LONGEST_AGENDA: usize = 10;

/// Something to bring about at every step at which it can be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wish {
    Wire(Wire),
    /// That a number rises as fast as it can, or else falls.
    Push(usize, bool),
}

/// What to do where no wish decides.
#[derive(Clone, Copy)]
enum Habit {
    /// A coded signal takes this value, or keeps its last.
    Coded(usize, Option<u16>),
    Steady(usize),
    Choice(Wire),
}

#[derive(Clone)]
pub struct Policy {
    /// For each promise, whether to keep it as soon as possible.
    pub hurries: Vec<bool>,
    /// The most urgent first.
    pub agenda: Vec<Wish>,
    /// If not zero, the conditions of a goal are wished one by one, starting with this one.
    pub focus: usize,
    /// Something new to work towards, in place of the goals.
    pub curiosity: Option<Wire>,
    habits: Vec<Habit>,
}

impl Wish {
    /// What would remove an obstacle, now or in time.
    pub fn against(obstacle: Obstacle, machine: &Machine) -> Option<Self> {
        let wire = match obstacle {
            Obstacle::Input(Source::Latch(latch), value) => {
                machine.latches[latch].next.being(!value)
            }
            Obstacle::Input(Source::Mark(timer, _), value) => {
                machine.timers[timer].counts.being(!value)
            }
            Obstacle::Input(Source::Queue(queue), value) => {
                machine.queues[queue].input.being(!value)
            }
            Obstacle::Input(Source::Free | Source::Atom(_), _) => return None,
            Obstacle::Memory(mut number, is_up) => {
                while let Some(source) =
                    machine.numbers[number].source.filter(|&source| source != number)
                {
                    number = source;
                }
                return Some(Self::Push(number, is_up));
            }
        };
        (wire.gate() != Wire::TRUE.gate()).then_some(Self::Wire(wire))
    }

    /// At times, a push of another number that one of the atoms ties to this one's.
    pub fn helper(self, machine: &Machine, rng: &mut Rng) -> Option<Self> {
        let Self::Push(number, is_up) = self else { return None };
        let tied =
            machine.atoms.iter().filter_map(|(_, bound)| Some((bound, bound.factor(number)?)));
        let others = tied.flat_map(|(bound, own)| {
            let others = bound
                .sum
                .iter()
                .filter(|term| machine.numbers[term.0].var != machine.numbers[number].var);
            others.map(move |(other, k)| {
                Obstacle::Memory(*other, is_up == (k.is_positive() != own.is_positive()))
            })
        });
        Self::against(rng.choice(Vec::from_iter(others)).filter(|_| rng.bool())?, machine)
    }

    pub fn literal(self, stepper: &mut Stepper, before: &Stretch) -> Lit {
        match self {
            Self::Wire(wire) => stepper.literal(wire),
            Self::Push(..) if before.steps == 0 => Lit::TRUE,
            Self::Push(number, is_up) => !stepper.kernel.bound(&no_move(number, is_up, before)),
        }
    }
}

impl Policy {
    /// Does as little as it can, but for what the formulas wait for just once or with no deadline.
    pub fn calm(machine: &Machine) -> Self {
        let rests = |index: usize| (machine.coded[index].bits.len() == 1).then_some(0);
        let coded = (0..machine.coded.len()).map(|index| Habit::Coded(index, rests(index)));
        let numbers = present_numbers(machine).map(Habit::Steady);
        let choices = machine.choices.iter().map(|&choice| Habit::Choice(!choice));
        Self {
            hurries: machine.promises.iter().map(|p| p.is_single || p.is_endless).collect(),
            agenda: Vec::new(),
            focus: 0,
            curiosity: None,
            habits: numbers.chain(coded).chain(choices).collect(),
        }
    }

    pub fn curious_about(&self, curiosity: Option<Wire>) -> Self {
        Self { curiosity, ..self.clone() }
    }

    pub fn wish(&mut self, wish: Wish, place: usize) {
        let opposite = match wish {
            Wish::Wire(wire) => Wish::Wire(!wire),
            Wish::Push(number, is_up) => Wish::Push(number, !is_up),
        };
        self.agenda.retain(|&other| other != wish && other != opposite);
        self.agenda.insert(place.min(self.agenda.len()), wish);
        self.agenda.truncate(LONGEST_AGENDA);
    }

    /// Makes one random change.
    pub fn vary(&mut self, machine: &Machine, landmarks: &[Wire], rng: &mut Rng) {
        match rng.u8(..16) {
            0 | 1 if !machine.coded.is_empty() => {
                let bits = &machine.coded[rng.usize(..machine.coded.len())].bits;
                let bit = rng.choice(bits);
                bit.into_iter()
                    .for_each(|bit| self.wish(Wish::Wire(bit.being(rng.u8(..4) > 0)), 0));
            }
            0..=4 if !landmarks.is_empty() => {
                let wire = landmarks[rng.usize(..landmarks.len())].being(rng.bool());
                self.wish(Wish::Wire(wire), 0);
            }
            5 | 6 if !machine.numbers.is_empty() => {
                let number = rng.choice(Vec::from_iter(present_numbers(machine))).unwrap_or(0);
                self.wish(Wish::Push(number, rng.bool()), 0);
            }
            7..=9 if !self.agenda.is_empty() => {
                _ = self.agenda.remove(rng.usize(..self.agenda.len()))
            }
            10 | 11 if !self.hurries.is_empty() => {
                let promise = rng.usize(..self.hurries.len());
                self.hurries[promise] ^= true;
            }
            _ if self.habits.is_empty() => {}
            _ => {
                let habit = match self.habits.remove(rng.usize(..self.habits.len())) {
                    Habit::Coded(index, _) => {
                        let value = rng.u16(..=machine.coded[index].bits.len() as u16);
                        Habit::Coded(index, (rng.u8(..3) > 0).then_some(value))
                    }
                    Habit::Choice(choice) => Habit::Choice(!choice),
                    steady => steady,
                };
                self.habits.insert(if rng.u8(..4) > 0 { 0 } else { self.habits.len() }, habit);
            }
        }
    }

    /// Adds the literals of the wishes and then of the habits.
    pub fn prefer(&self, stepper: &mut Stepper, before: &Stretch, preferred: &mut Vec<Lit>) {
        let machine = stepper.machine.clone();
        preferred.extend(self.curiosity.map(|wire| stepper.literal(wire)));
        for &wish in &self.agenda {
            preferred.push(wish.literal(stepper, before));
            if let Wish::Push(number, is_up) = wish {
                for (wire, bound) in &machine.atoms {
                    let is_above = bound.factor(number).map(|factor| factor.is_positive() == is_up);
                    preferred.extend(is_above.map(|above| stepper.literal(wire.being(!above))));
                }
            }
        }
        for &habit in &self.habits {
            match habit {
                Habit::Coded(index, value) => {
                    let value = value.or(before.codes.get(index).copied()).unwrap_or(0);
                    let bits = machine.coded[index].bits.iter().zip(0..);
                    preferred
                        .extend(bits.map(|(bit, place)| stepper.literal(bit.being(place < value))));
                }
                Habit::Steady(number) if before.steps > 0 => {
                    let sides = [false, true].map(|is_up| no_move(number, is_up, before));
                    preferred.extend(sides.map(|side| stepper.kernel.bound(&side)));
                }
                Habit::Steady(_) => {}
                Habit::Choice(choice) => preferred.push(stepper.literal(choice)),
            }
        }
    }
}

/// That each signal with several values may start anywhere in its range.
pub fn opening(stepper: &mut Stepper, rng: &mut Rng) -> Vec<Lit> {
    let machine = stepper.machine.clone();
    let codes = machine.coded.iter().map(|coded| &coded.bits).filter(|bits| bits.len() > 1);
    let mut literals =
        Vec::from_iter(codes.filter_map(|bits| Some(stepper.literal(*rng.choice(bits)?))));
    for number in present_numbers(&machine) {
        let Some((low, high)) = machine.numbers[number].var.bounds() else { continue };
        let [low, high] = [low, high].map(|end| Q::from(&end).to_steps());
        let least = rng.i64(low..=high.max(low));
        literals.push(stepper.kernel.bound(&Bound::at_least(number, &least.into())));
    }
    literals.retain(|_| rng.bool());
    literals
}

fn present_numbers(machine: &Machine) -> impl Iterator<Item = usize> {
    (0..machine.numbers.len()).filter(|&number| machine.numbers[number].source.is_none())
}

fn no_move(number: usize, is_up: bool, before: &Stretch) -> Bound {
    let last = before.last_value(number);
    if is_up { Bound::at_most(number, last) } else { Bound::at_least(number, &last) }
}
