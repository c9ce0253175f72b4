//! Seeded random formulas over a few signals, so that conflicts are common.

use std::collections::BTreeSet;

use fastrand::Rng;

use crate::logic::{
    Binary, Declaration, FOREVER, Formula, Interval, Rational, Relation, Sort, Step, Term, Unary,
    Var,
};

const RELATIONS: [Relation; 6] = {
    use Relation::{AtLeast, AtMost, Equal, Greater, Less, Unequal};
    [Less, AtMost, Equal, Unequal, AtLeast, Greater]
};

pub struct Generator {
    pub rng: Rng,
    /// The greatest bound of an ordinary interval.
    pub short: Step,
    /// The greatest bound of the one interval in three that is long.
    pub long: Step,
    /// Whether there are comparisons of numbers.
    pub numbers: bool,
    /// Whether there are past operators, parameters and values at other steps.
    pub extended: bool,
    /// Whether intervals may have no end. All else then keeps to what `endless` can decide.
    pub endless: bool,
    /// Whether an inner interval may have no end, too.
    pub may_not_end: bool,
    pub under_past: bool,
}

impl Generator {
    pub fn new(seed: u64) -> Self {
        Self {
            rng: Rng::with_seed(seed),
            short: 3,
            long: 6,
            numbers: seed.is_multiple_of(3),
            extended: false,
            endless: false,
            may_not_end: true,
            under_past: false,
        }
    }

    pub fn endless(seed: u64) -> Self {
        let long = if seed.is_multiple_of(5) { 20 } else { 6 };
        Self { extended: true, endless: true, long, ..Self::new(seed) }
    }

    /// Between two and `most` formulas, nested up to `depth` deep.
    pub fn formulas(&mut self, most: usize, depth: u32) -> Vec<Formula> {
        (0..self.rng.usize(2..=most)).map(|_| self.requirement(depth)).collect()
    }

    /// Half of them are invariants, as most requirements are.
    pub fn requirement(&mut self, depth: u32) -> Formula {
        if self.rng.bool() {
            return self.formula(depth);
        }
        let (lo, width) = (self.rng.i64(0..=self.short), self.rng.i64(self.long / 2..=self.long));
        let hi = if self.endless { FOREVER } else { lo + width };
        Formula::unary(Unary::Always, Interval::new(lo, hi), self.formula(depth - 1))
    }

    pub fn formula(&mut self, depth: u32) -> Formula {
        if depth == 0 || self.rng.u8(..8) == 0 {
            return self.atom();
        }
        let (was_under_past, chosen) = (self.under_past, self.endless.then(|| self.rng.u8(..21)));
        let chosen =
            chosen.map(|kind| if was_under_past && kind > 6 { 17 + kind % 4 } else { kind });
        self.under_past |= chosen >= Some(17);
        let (p, q, interval) = (self.formula(depth - 1), self.formula(depth - 1), self.interval());
        self.under_past = was_under_past;
        match chosen.unwrap_or_else(|| self.rng.u8(..if self.extended { 21 } else { 17 })) {
            0 => !p,
            1 | 2 => Formula::all([p, q]),
            3 => Formula::any([p, q]),
            4 | 5 => p.implies(q),
            6 => p.iff(q),
            7..=9 => Formula::unary(Unary::Always, interval, p),
            10..=12 => Formula::unary(Unary::Eventually, interval, p),
            13 => Formula::binary(Binary::Until, interval, p, q),
            14 => Formula::binary(Binary::Release, interval, p, q),
            15 => Formula::binary(Binary::StrictUntil, interval, p, q),
            16 => Formula::binary(Binary::StrictRelease, interval, p, q),
            17 => Formula::unary(Unary::Once, interval, p),
            18 => Formula::unary(Unary::Historically, interval, p),
            19 => Formula::binary(Binary::Since, interval, p, q),
            _ => !Formula::binary(Binary::Since, interval, p, q),
        }
    }

    /// Assumptions, requirements and inputs. Only an outermost `always` has no end.
    pub fn game(&mut self) -> (Vec<Formula>, Vec<Formula>, Vec<Var>) {
        self.may_not_end = false;
        let counts = [self.rng.usize(..4) / 2 * self.rng.usize(1..=2), self.rng.usize(1..=3)];
        let [assumptions, requirements] = counts.map(|count| {
            Vec::from_iter((0..count).map(|_| match self.rng.u8(..4) {
                0 => self.requirement(2),
                _ => {
                    let (trigger, response) = (self.trigger(), self.formula(1));
                    let rule = trigger.implies(response);
                    Formula::unary(Unary::Always, Interval::new(0, FOREVER), rule)
                }
            }))
        });
        let vars = assumptions.iter().chain(&requirements).flat_map(Formula::vars);
        let is_number_given = self.rng.bool();
        let is_input = |var: &&Var| var.name == "p" || var.sort != Sort::Bool && is_number_given;
        let inputs = BTreeSet::from_iter(vars.filter(is_input).cloned());
        (assumptions, requirements, inputs.into_iter().collect())
    }

    fn trigger(&mut self) -> Formula {
        self.under_past = true;
        let depth = self.rng.u32(..2);
        let trigger = self.formula(depth);
        self.under_past = false;
        trigger
    }

    /// Limits on one signal's rate, and values that it must reach or keep.
    pub fn ramp(&mut self) -> Vec<Formula> {
        let x = Term::var(Var::signal("x", if self.rng.bool() { Sort::Real } else { Sort::Int }));
        let mut bound = |operator, term: Term, size: i8| {
            let lo = self.rng.i64(0..=12) * self.rng.i64(0..=1);
            let interval = Interval::new(lo, lo + self.rng.i64(0..=36));
            let relation = RELATIONS[self.rng.usize(..6)];
            let threshold = Term::constant(self.rng.i8(-size..=size).into());
            Formula::unary(operator, interval, Formula::compare(term, relation, threshold))
        };
        vec![
            bound(Unary::Always, x.shifted(1) - x.clone(), 2),
            bound(Unary::Always, x.clone() - x.shifted(-1), 2),
            bound(Unary::Always, x.clone(), 20),
            bound(Unary::Eventually, x.clone(), 20),
            bound(Unary::Eventually, x.clone(), 20),
            Formula::compare(x, Relation::Equal, Term::default()),
        ]
    }

    /// Limits that are kept up, and an event that is near the edge of what they allow.
    pub fn strides(&mut self) -> Vec<Formula> {
        let sort = if self.rng.bool() { Sort::Real } else { Sort::Int };
        let range = self.rng.bool().then(|| ((-2).into(), 4.into()));
        let x =
            Term::var(Var::new(Declaration { name: "x".to_owned(), sort, range, fixed: false }));
        let change = |from, stride| x.shifted(from + stride) - x.shifted(from);
        let [from, at] = [(); 2].map(|()| self.rng.i64(-4..=2));
        let (stride, times) = (self.rng.i64(1..=2), self.rng.i64(1..=3));
        let [lo, hi] = [self.rng.i64(-2..=0), self.rng.i64(0..=3)];
        let k = self.rng.i64(1..=2);
        let (kept, event, least, most) = match self.rng.u8(..4) {
            0 => (change(from, stride), change(at, stride * times), lo * times, hi * times),
            1 => (x.shifted(from), x.shifted(at), lo, hi),
            2 => (x.shifted(from), change(at, stride), lo - hi, hi - lo),
            _ => {
                let sum = x.shifted(at).scaled(&k.into()) + x.shifted(at + stride);
                (x.shifted(from), sum, (k + 1) * lo, (k + 1) * hi)
            }
        };
        let (start, length) = (self.rng.i64(0..=6) * self.rng.i64(0..=1), self.rng.i64(16..=40));
        let margin = self.rng.i64(0..=9);
        let span = Interval::new(start, start + length);
        let inside = Interval::new((start + margin - 2).max(0), start + length - margin);
        let mut bound = |operator, interval, term: &Term, above, limit: i64| {
            let relation = RELATIONS[self.rng.usize(..2) + if above { 4 } else { 0 }];
            let halves = 2 * limit + self.rng.i64(-1..=1) * self.rng.i64(0..=1);
            let threshold = Term::constant(Rational::from(halves) / Rational::from(2));
            Formula::unary(operator, interval, Formula::compare(term.clone(), relation, threshold))
        };
        let above = length % 2 == 0;
        vec![
            bound(Unary::Always, span, &kept, true, lo),
            bound(Unary::Always, span, &kept, false, hi),
            bound(Unary::Eventually, inside, &event, above, if above { most } else { least }),
        ]
    }

    fn interval(&mut self) -> Interval {
        let most = if self.rng.u8(..3) == 0 { self.long } else { self.short };
        let hi = self.rng.i64(0..=most);
        let lo = if self.rng.bool() { 0 } else { self.rng.i64(0..=hi) };
        let may_not_end = self.endless && (self.may_not_end || self.under_past);
        Interval::new(lo, if may_not_end && self.rng.u8(..3) == 0 { FOREVER } else { hi })
    }

    fn atom(&mut self) -> Formula {
        let atom = if self.rng.u8(..60) == 0 {
            Formula::constant(true)
        } else if self.numbers && self.rng.u8(..3) > 0 {
            let relation = RELATIONS[self.rng.usize(..6)];
            let threshold = Rational::from(self.rng.i8(-3..=4)) / Rational::from(2);
            Formula::compare(self.term(), relation, Term::constant(threshold))
        } else {
            Formula::bool(Var::signal(["p", "p", "q", "q", "r"][self.rng.usize(..5)], Sort::Bool))
        };
        if self.rng.bool() { !atom } else { atom }
    }

    fn term(&mut self) -> Term {
        if self.endless {
            let range = Some((Rational::ZERO, Rational::from(2)));
            let n = Term::var(Var::new(Declaration {
                name: "n".to_owned(),
                sort: Sort::Int,
                range,
                fixed: false,
            }));
            let x = Term::var(Var::signal("x", Sort::Real));
            return if self.long > 6 {
                x
            } else if self.rng.bool() {
                n.clone() - n.shifted(-1)
            } else {
                n
            };
        }
        let (a, b) = (self.read(), self.read());
        match self.rng.u8(..10) {
            0 | 1 => a - b,
            2 => a.scaled(&Rational::from(2)) + b,
            3 => (a - b).abs(),
            4 => Term::lesser_of(a, b),
            _ => a,
        }
    }

    fn read(&mut self) -> Term {
        let ranged = |name: &str, sort, fixed| {
            let range = Some((Rational::NEG_ONE, Rational::from(2)));
            Var::new(Declaration { name: name.to_owned(), sort, range, fixed })
        };
        let term = Term::var(match self.rng.u8(..if self.extended { 7 } else { 6 }) {
            0..=2 => Var::signal("x", Sort::Real),
            3 => ranged("y", Sort::Real, false),
            4 | 5 => ranged("n", Sort::Int, false),
            _ => ranged("gain", Sort::Real, true),
        });
        if self.extended && self.rng.bool() { term.shifted(self.rng.i64(-2..=2)) } else { term }
    }
}
