//! Constructors that share, simplify and shift.
//!
//! With shifting, every delay moves outwards as far as it can and stands alone, as
//! `always[k, k]`. All other intervals then start now, so that the tableau can merge the many
//! copies of an operator that are waiting for their interval into a single obligation.

use rustc_hash::FxHashMap;

use super::{Id, Literal, Shape};
use crate::logic::{FOREVER, Interval, Step};

/// A longer operand stays nested, since copying it again and again would be quadratic.
const MAX_FLATTENED: usize = 32;

pub struct Nodes {
    shapes: Vec<Shape>,
    depths: Vec<u32>,
    known: FxHashMap<Shape, Id>,
    shifting: bool,
}

impl Nodes {
    pub fn new(shifting: bool) -> Self {
        let shapes = vec![Shape::And([].into()), Shape::Or([].into())];
        Self { shapes, depths: vec![0, 0], known: FxHashMap::default(), shifting }
    }

    pub fn size(&self) -> usize {
        self.shapes.len()
    }

    pub fn finish(self) -> (Vec<Shape>, Vec<u32>) {
        (self.shapes, self.depths)
    }

    fn intern(&mut self, shape: Shape, negation: Shape) -> Id {
        let next = Id(self.shapes.len() as u32);
        *self.known.entry(shape).or_insert_with_key(|shape| {
            let nested = shape.operands().iter().map(|id| self.depths[id.index()]).max();
            let depth = nested.unwrap_or(0) + u32::from(shape.window() != (0, 0));
            self.depths.extend([depth; 2]);
            self.shapes.extend([shape.clone(), negation]);
            next
        })
    }

    pub fn atom(&mut self, literal: Literal) -> Id {
        if literal.above {
            return !self.atom(!literal);
        }
        self.intern(Shape::Atom(literal), Shape::Atom(!literal))
    }

    pub fn and(&mut self, operands: impl IntoIterator<Item = Id>) -> Id {
        let mut parts = Vec::new();
        for operand in operands {
            match &self.shapes[operand.index()] {
                Shape::And(nested) if nested.len() <= MAX_FLATTENED => parts.extend(nested),
                _ => parts.push(operand),
            }
        }
        // The tableau tries disjuncts in this order, so those that promise least come first.
        parts.sort_unstable_by_key(|&id| (self.depths[id.index()], id));
        parts.dedup();
        if parts.contains(&Id::FALSE) || parts.windows(2).any(|pair| pair[0] == !pair[1]) {
            return Id::FALSE;
        }
        if parts.len() <= 1 {
            return parts.pop().unwrap_or(Id::TRUE);
        }
        match self.take_delay(&mut parts) {
            0 => {
                let negations = parts.iter().map(|&part| !part).collect();
                self.intern(Shape::And(parts.into()), Shape::Or(negations))
            }
            delay => {
                let body = self.and(parts);
                self.delay(delay, body)
            }
        }
    }

    pub fn or(&mut self, operands: impl IntoIterator<Item = Id>) -> Id {
        !self.and(operands.into_iter().map(|operand| !operand))
    }

    /// With shifting, removes the delay that all of these share and returns it.
    fn take_delay(&mut self, operands: &mut [Id]) -> Step {
        let shared = operands.iter().map(|&id| self.delayed(id).0).min().unwrap_or(0);
        if shared > 0 {
            for operand in operands {
                let (delay, body) = self.delayed(*operand);
                *operand = self.delay(delay - shared, body);
            }
        }
        shared
    }

    fn delayed(&self, id: Id) -> (Step, Id) {
        match self.shapes[id.index()] {
            Shape::Always(lo, hi, body) if self.shifting && lo == hi && lo > 0 => (lo, body),
            _ => (0, id),
        }
    }

    fn delay(&mut self, steps: Step, body: Id) -> Id {
        if steps == 0 || body == Id::TRUE || body == Id::FALSE {
            return body;
        }
        if body.is_negated() {
            return !self.delay(steps, !body);
        }
        let (more, body) = self.delayed(body);
        let steps = steps + more;
        self.intern(Shape::Always(steps, steps, body), Shape::Always(steps, steps, !body))
    }

    fn window(&mut self, lo: Step, hi: Step, body: Id) -> Id {
        self.intern(Shape::Always(lo, hi, body), Shape::Eventually(lo, hi, !body))
    }

    pub fn always(&mut self, lo: Step, hi: Step, body: Id) -> Id {
        if lo == hi || body == Id::TRUE || body == Id::FALSE {
            return self.delay(lo, body);
        }
        if !self.shifting {
            return self.window(lo, hi, body);
        }
        let (delay, body) = self.delayed(body);
        let width = Interval::new(lo, hi).width();
        let undelayed = match self.shapes[body.index()] {
            Shape::Always(0, more, inner) => self.window(0, width.saturating_add(more), inner),
            _ => self.window(0, width, body),
        };
        self.delay(lo + delay, undelayed)
    }

    pub fn until(&mut self, lo: Step, hi: Step, p: Id, q: Id) -> Id {
        if lo == hi || p == q || p == Id::FALSE || q == Id::TRUE || q == Id::FALSE {
            return self.delay(lo, q);
        }
        if p == Id::TRUE || p == !q {
            return !self.always(lo, hi, !q);
        }
        let mut pair = [p, q];
        let (start, delay) =
            if self.shifting { (0, lo + self.take_delay(&mut pair)) } else { (lo, 0) };
        let end = start.saturating_add(Interval::new(lo, hi).width());
        let negation = Shape::Release(start, end, pair.map(|operand| !operand));
        let undelayed = self.intern(Shape::Until(start, end, pair), negation);
        self.delay(delay, undelayed)
    }

    pub fn closed_until(&mut self, lo: Step, hi: Step, p: Id, q: Id) -> Id {
        let both = self.and([p, q]);
        let parts = [self.always(0, lo, p), self.until(lo, hi, p, both)];
        self.and(parts)
    }

    pub fn historically(&mut self, lo: Step, hi: Step, body: Id) -> Id {
        if hi == 0 || body == Id::TRUE { body } else { self.window(-hi, -lo, body) }
    }

    pub fn since(&mut self, lo: Step, hi: Step, p: Id, q: Id) -> Id {
        let undelayed = match Interval::new(lo, hi).width() {
            0 => q,
            width => self.intern(Shape::Since(width, [p, q]), Shape::Trigger(width, [!p, !q])),
        };
        if lo == 0 {
            return undelayed;
        }
        let parts = [self.historically(0, lo - 1, p), !self.historically(lo, lo, !undelayed)];
        self.and(parts)
    }

    /// Two successive `eventually[c, d] p` hold if p does where they overlap, or at both ends.
    pub fn unroll(&mut self) -> FxHashMap<Id, Id> {
        let mut unrolled = FxHashMap::default();
        for index in 0..self.shapes.len() {
            if let Shape::Always(lo, hi, body) = self.shapes[index]
                && let Shape::Eventually(c, d, p) = self.shapes[body.index()]
                && 0 <= lo
                && lo < hi
                && 0 <= c
                && c < d
                && d != FOREVER
            {
                let ends = [self.delay(c, p), self.delay(d + 1, p)];
                // The overlap comes first: the ends would leave an obligation for each step.
                let cases = [!self.always(c + 1, d, !p), self.and(ends)];
                let neither = Shape::And(cases.map(|case| !case).into());
                unrolled.insert(body, !self.intern(neither, Shape::Or(cases.into())));
            }
        }
        unrolled
    }
}
