//! A term's values over a stretch of time, as straight lines.

use dashu_base::Signed;

use super::{Piece, Signal, Steps};
use crate::logic::{FOREVER, Part, Rational, Read, Relation, Step, Term};

/// More pieces than this are not unrolled.
const MOST_PIECES: usize = 2_000_000;

/// Pieces that start before `end`. The last goes on for ever.
pub struct Curve {
    pieces: Vec<Piece>,
    end: Step,
}

impl Curve {
    /// None if a loop would have to be unrolled too far.
    pub fn of(term: &Term, signal: &Signal, end: Step) -> Option<Self> {
        let mut sum = Self { pieces: vec![Piece::flat(0, term.constant.clone())], end };
        for (part, factor) in &term.parts {
            let part = match part {
                Part::Read(read) => Self::read(read, signal, end)?,
                Part::Max(pair) => {
                    Self::of(&pair[0], signal, end)?.greater(&Self::of(&pair[1], signal, end)?)
                }
            };
            let added = sum.zip(&part).map(|([a, b], _)| Piece {
                start: a.start,
                value: a.value + b.value * factor,
                slope: if b.slope.is_zero() { a.slope } else { a.slope + b.slope * factor },
            });
            sum.pieces = added.collect();
        }
        Some(sum)
    }

    fn read(Read { var, offset }: &Read, signal: &Signal, end: Step) -> Option<Self> {
        let track = signal.track(var);
        let offset = track.cycle().map_or(*offset, |cycle| cycle.fold(*offset));
        let mut pieces = vec![Piece::flat(0, track.at(0))];
        for piece in track.unrolled().take_while(|piece| piece.start - offset < end) {
            let first = piece.start.max(offset);
            pieces.pop_if(|last| last.start == first - offset);
            pieces.push(Piece { start: first - offset, ..piece.from(first) });
            if pieces.len() > MOST_PIECES && track.cycle().is_some() {
                return None;
            }
        }
        Some(Self { pieces, end })
    }

    /// The steps at which it stands in this relation to zero.
    pub fn steps_where(&self, relation: Relation) -> Steps {
        let ends = self.pieces[1..].iter().map(|next| next.start).chain([FOREVER]);
        let mut runs = Vec::new();
        for (piece, end) in self.pieces.iter().zip(ends) {
            let mut start = piece.start;
            for next in crossings(piece, end.min(self.end)).chain([end]) {
                if relation.accepts(piece.at(start).cmp(&Rational::ZERO)) {
                    runs.push((start, if next == FOREVER { FOREVER } else { next - 1 }));
                }
                start = next;
            }
        }
        runs.into_iter().collect()
    }

    fn greater(&self, other: &Self) -> Self {
        let mut pieces = Vec::new();
        for ([a, b], end) in self.zip(other) {
            let lead =
                Piece { start: a.start, value: &a.value - &b.value, slope: &a.slope - &b.slope };
            for start in [a.start].into_iter().chain(crossings(&lead, end)) {
                pieces.push(if lead.at(start).is_negative() { &b } else { &a }.from(start));
            }
        }
        Self { pieces, end: self.end }
    }

    /// Each stretch in which both are straight, with its end.
    fn zip<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = ([Piece; 2], Step)> + 'a {
        let next = |curve: &Self, i: usize| curve.pieces.get(i + 1).map_or(curve.end, |p| p.start);
        let (mut i, mut j, mut step) = (0, 0, 0);
        std::iter::from_fn(move || {
            let pair = (step < self.end).then(|| [&self.pieces[i], &other.pieces[j]])?;
            let pair = pair.map(|piece| piece.from(step));
            step = next(self, i).min(next(other, j));
            i += usize::from(next(self, i) == step);
            j += usize::from(next(other, j) == step);
            Some((pair, step))
        })
    }
}

/// The later steps before `end` at which the line reaches zero, and at which it has passed it.
fn crossings(line: &Piece, end: Step) -> impl Iterator<Item = Step> + use<> {
    let mut distances = Vec::new();
    if !line.slope.is_zero() {
        let zero = -&line.value / &line.slope;
        distances.extend([zero.ceil(), zero.floor() + 1].iter().flat_map(Step::try_from));
        distances.dedup();
    }
    let start = line.start;
    distances
        .into_iter()
        .filter(move |steps| (1..end - start).contains(steps))
        .map(move |d| start + d)
}
