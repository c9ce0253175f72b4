//! One signal of a picture, as straight lines.

use super::thresholds::thresholds;
use crate::analysis::Example;
use crate::logic::{Rational, Sort, Step, Var};
use crate::signal::Piece;

const MOST_THRESHOLDS: usize = 6;
/// Fewer equal strides than this read better as the values that they are.
const SHORTEST_RAMP: usize = 4;

pub struct Lane<'a> {
    pub var: &'a Var,
    /// The constants that it is compared with.
    pub limits: Vec<Rational>,
    pieces: Vec<Piece>,
    end: Step,
}

impl<'a> Lane<'a> {
    pub fn new(example: &Example, var: &'a Var, end: Step) -> Self {
        let track = example.signal.track(var);
        let mut pieces = Vec::from_iter(track.unrolled().take_while(|piece| piece.start < end));
        let mut limits = Vec::new();
        if matches!(var.sort, Sort::Int | Sort::Real) {
            pieces = with_ramps(&pieces);
            limits.extend(
                example
                    .subject
                    .iter()
                    .flat_map(|formula| thresholds(formula, var))
                    .take(MOST_THRESHOLDS),
            );
        } else {
            pieces = track
                .changes(end)
                .into_iter()
                .map(|(step, value)| Piece::flat(step, value))
                .collect();
        }
        pieces.dedup_by(|later, earlier| earlier.from(later.start) == *later);
        Self { var, limits, pieces, end }
    }

    /// The line that it is on at a step, and the step after that line's last.
    pub fn piece_at(&self, step: Step) -> (&Piece, Step) {
        let next = self.pieces.partition_point(|piece| piece.start <= step).max(1);
        (&self.pieces[next - 1], self.pieces.get(next).map_or(self.end, |next| next.start))
    }

    pub fn at(&self, step: Step) -> Rational {
        self.piece_at(step).0.at(step)
    }

    /// Where a stretch that stops before `end` leads: to the next value if it is on the same line.
    pub fn towards(&self, end: Step) -> Rational {
        let piece = self.piece_at(end - 1).0;
        let arrives = end < self.end && piece.at(end) == self.at(end);
        piece.at(if arrives { end } else { end - 1 })
    }

    /// Where a line starts, and where a ramp reaches a limit.
    pub fn events(&self) -> impl Iterator<Item = Step> + '_ {
        let crossings =
            self.pieces.iter().filter(|piece| !piece.slope.is_zero()).flat_map(|ramp| {
                let distances = self
                    .limits
                    .iter()
                    .flat_map(|limit| Step::try_from(((limit - &ramp.value) / &ramp.slope).ceil()));
                let length = self.piece_at(ramp.start).1 - ramp.start;
                distances
                    .filter(move |steps| (1..length).contains(steps))
                    .map(|steps| ramp.start + steps)
            });
        self.pieces.iter().map(|piece| piece.start).chain(crossings)
    }
}

/// Joins single steps that lie on one line.
fn with_ramps(pieces: &[Piece]) -> Vec<Piece> {
    let stride = |pair: &[Piece]| {
        (pair[0].start + 1 == pair[1].start).then(|| &pair[1].value - &pair[0].value)
    };
    let (mut joined, mut rest) = (Vec::new(), pieces);
    while let Some(first) = rest.first() {
        let slope = rest.get(..2).and_then(stride);
        let strides =
            rest.windows(2).take_while(|pair| slope.is_some() && stride(pair) == slope).count();
        match slope.filter(|_| strides >= SHORTEST_RAMP) {
            Some(slope) => {
                joined.push(Piece { slope, ..first.clone() });
                rest = &rest[strides..];
            }
            None => {
                joined.push(first.clone());
                rest = &rest[1..];
            }
        }
    }
    joined
}
