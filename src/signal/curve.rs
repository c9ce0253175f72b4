//! A term's values over a stretch of time, as straight lines.

use std::collections::BTreeMap;
use std::sync::Arc;

use dashu_base::Signed;

use super::{Cycle, Piece, Signal, Steps, Track};
use crate::logic::{FOREVER, Part, Rational, Relation, Step, Term, Window};

/// More pieces than this are not unrolled.
const MOST_PIECES: usize = 2_000_000;

/// The values of a signal's variables, and of the windows over them that a term has.
pub struct Values<'a> {
    pub signal: &'a Signal,
    pub windows: &'a BTreeMap<Arc<Window>, Arc<Track>>,
}

impl Values<'_> {
    /// The track that a part reads, and how many steps ahead.
    fn read_by(&self, part: &Part) -> Option<(Arc<Track>, Step)> {
        match part {
            Part::Read(read) => Some((self.signal.track(&read.var), read.offset)),
            Part::Window(window, offset) => Some((self.windows.get(window)?.clone(), *offset)),
            _ => None,
        }
    }

    pub fn settling(&self, term: &Term) -> Option<Cycle> {
        let read = term.all_parts().filter_map(|part| self.read_by(part));
        read.map(|(track, offset)| track.settling().delayed(-offset))
            .try_fold(Cycle::constant_from(0), Cycle::join)
    }

    /// The track of a window whose guard holds at these steps.
    pub fn sum(&self, Window { interval, term, .. }: &Window, guard: &Steps) -> Option<Track> {
        let cycle = self.settling(term)?.join(guard.settling())?.delayed(interval.hi + 1);
        let mut counted = Track::constant(Rational::ZERO);
        for &(first, last) in guard.is_known().then(|| guard.unrolled(cycle.end()))??.runs() {
            counted.set_from(first, Rational::ONE);
            if last != FOREVER {
                counted.set_from(last + 1, Rational::ZERO);
            }
        }
        let summand =
            Curve::of(term, self, cycle.end())?.times(&Curve::read(&counted, 0, cycle.end())?)?;
        // At each step, the sum of all the steps before it.
        let (mut before, mut total) = (Track::constant(Rational::ZERO), Rational::ZERO);
        for (piece, end) in summand
            .stepwise(
                &summand,
                |_| Rational::ZERO,
                |[a, _]| a.value.clone(),
                |[a, _]| a.slope.is_zero(),
            )?
            .stretches()
        {
            before.push(Piece {
                start: piece.start,
                value: total.clone(),
                slope: piece.value.clone(),
            });
            total += &piece.value * Rational::from(end - piece.start);
        }
        let [newest, oldest] =
            [1 - interval.lo, -interval.hi].map(|offset| Curve::read(&before, offset, cycle.end()));
        Some(newest?.plus(&oldest?, &-Rational::ONE).looped(cycle))
    }
}

/// Pieces that start before `end`. The last goes on for ever.
pub struct Curve {
    pieces: Vec<Piece>,
    end: Step,
}

impl Curve {
    /// None if a loop would have to be unrolled too far.
    pub fn of(term: &Term, values: &Values, end: Step) -> Option<Self> {
        let mut sum = Self { pieces: vec![Piece::flat(0, term.constant.clone())], end };
        for (part, factor) in &term.parts {
            let of = |term| Self::of(term, values, end);
            let part = match part {
                Part::Read(_) | Part::Window(..) => {
                    let (track, offset) = values.read_by(part)?;
                    Self::read(&track, offset, end)?
                }
                Part::Max(pair) => of(&pair[0])?.greater(&of(&pair[1])?),
                Part::Product(pair) => of(&pair[0])?.times(&of(&pair[1])?)?,
                Part::Quotient(pair) => of(&pair[0])?.over(&of(&pair[1])?)?,
            };
            sum = sum.plus(&part, factor);
        }
        Some(sum)
    }

    pub fn looped(self, cycle: Cycle) -> Track {
        let mut track = Track::constant(Rational::ZERO);
        self.pieces.into_iter().for_each(|piece| track.push(piece));
        track.looped(cycle)
    }

    fn plus(&self, other: &Self, factor: &Rational) -> Self {
        let added = self.zip(other).map(|([a, b], _)| Piece {
            start: a.start,
            value: a.value + b.value * factor,
            slope: if b.slope.is_zero() { a.slope } else { a.slope + b.slope * factor },
        });
        Self { pieces: added.collect(), end: self.end }
    }

    fn times(&self, other: &Self) -> Option<Self> {
        self.stepwise(
            other,
            |[a, b]| &a.slope * &b.value + &b.slope * &a.value,
            |[a, b]| &a.value * &b.value,
            |[a, b]| a.slope.is_zero() || b.slope.is_zero(),
        )
    }

    fn over(&self, other: &Self) -> Option<Self> {
        let divide = |a: &Rational, b: &Rational| if b.is_zero() { Rational::ZERO } else { a / b };
        self.stepwise(
            other,
            |[a, b]| divide(&a.slope, &b.value),
            |[a, b]| divide(&a.value, &b.value),
            |[_, b]| b.slope.is_zero(),
        )
    }

    /// Joins two curves, one step at a time where the result is no straight line.
    fn stepwise(
        &self,
        other: &Self,
        slope: impl Fn(&[Piece; 2]) -> Rational,
        value: impl Fn(&[Piece; 2]) -> Rational,
        is_straight: impl Fn(&[Piece; 2]) -> bool,
    ) -> Option<Self> {
        let mut pieces = Vec::new();
        for (pair, end) in self.zip(other) {
            let start = pair[0].start;
            if is_straight(&pair) {
                pieces.push(Piece { start, value: value(&pair), slope: slope(&pair) });
            } else if end - start > MOST_PIECES.saturating_sub(pieces.len()) as Step {
                return None;
            } else {
                pieces.extend(
                    (start..end).map(|step| {
                        Piece::flat(step, value(&pair.each_ref().map(|p| p.from(step))))
                    }),
                );
            }
        }
        Some(Self { pieces, end: self.end })
    }

    /// Each piece, with the step after its last.
    fn stretches(&self) -> impl Iterator<Item = (&Piece, Step)> {
        self.pieces.iter().zip(self.pieces[1..].iter().map(|next| next.start).chain([self.end]))
    }

    fn read(track: &Track, offset: Step, end: Step) -> Option<Self> {
        let offset = track.cycle().map_or(offset, |cycle| cycle.fold(offset));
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
