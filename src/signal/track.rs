//! One variable's values, as straight lines and a loop.

use super::Cycle;
use crate::logic::{FOREVER, Rational, Step};

/// A straight line, which lasts until the next one starts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Piece {
    pub start: Step,
    pub value: Rational,
    /// The change in each step.
    pub slope: Rational,
}

impl Piece {
    pub fn flat(start: Step, value: Rational) -> Self {
        Self { start, value, slope: Rational::ZERO }
    }

    pub fn at(&self, step: Step) -> Rational {
        if self.slope.is_zero() {
            return self.value.clone();
        }
        &self.value + &self.slope * Rational::from(step - self.start)
    }

    /// The same line, starting at another step.
    pub fn from(&self, start: Step) -> Self {
        Self { start, value: self.at(start), slope: self.slope.clone() }
    }
}

/// Values from step 0 on. With no loop, the last piece is flat and holds for ever.
///
/// A Boolean is 0 or 1, and a value of an enumeration is its index.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Track {
    pieces: Vec<Piece>,
    cycle: Option<Cycle>,
}

impl Track {
    pub fn constant(value: Rational) -> Self {
        Self { pieces: vec![Piece::flat(0, value)], cycle: None }
    }

    /// Takes `value` from `step` on. Calls come in order of time.
    pub fn set_from(&mut self, step: Step, value: Rational) {
        self.push(Piece::flat(step, value));
    }

    /// Follows this line from its start on. Calls come in order of time.
    pub fn push(&mut self, mut piece: Piece) {
        self.pieces.pop_if(|last| last.start >= piece.start);
        // A single step lies on any line, so it may as well be on its neighbour's.
        if let Some(last) = self.pieces.last_mut().filter(|last| last.start + 1 == piece.start) {
            last.slope = Rational::ZERO;
            if !piece.slope.is_zero() && piece.at(last.start) == last.value {
                piece = piece.from(last.start);
            }
        }
        if let [.., before, last] = &self.pieces[..]
            && last.start + 1 == piece.start
            && before.at(last.start) == last.value
        {
            self.pieces.pop();
        }
        self.pieces.pop_if(|last| last.start >= piece.start);
        if self.pieces.last().is_none_or(|last| last.from(piece.start) != piece) {
            self.pieces.push(piece);
        }
    }

    /// The same up to the cycle's end, and repeating from there on.
    pub fn looped(mut self, cycle: Cycle) -> Self {
        self.pieces.truncate(self.pieces.partition_point(|piece| piece.start < cycle.end()));
        self.cycle = None;
        let last = self.piece_at(cycle.end() - 1);
        if cycle.period == 1 || last.start <= cycle.start && last.slope.is_zero() {
            self.set_from(cycle.end() - 1, last.at(cycle.end() - 1));
        } else {
            self.cycle = Some(cycle);
        }
        self
    }

    /// The same up to `last`, whose value then holds for ever.
    pub fn cut_at(&self, last: Step) -> Self {
        let mut cut = Self::constant(self.at(0));
        self.unrolled().take_while(|piece| piece.start <= last).for_each(|piece| cut.push(piece));
        cut.set_from(last, self.at(last));
        cut
    }

    /// Those up to the end of the loop's first round. The first starts at step 0.
    pub fn pieces(&self) -> &[Piece] {
        &self.pieces
    }

    /// None if the track ends in one value.
    pub fn cycle(&self) -> Option<Cycle> {
        self.cycle
    }

    /// Its loop, or where its last value begins.
    pub fn settling(&self) -> Cycle {
        self.cycle.unwrap_or_else(|| Cycle::constant_from(self.piece_at(FOREVER).start))
    }

    pub fn is_constant(&self) -> bool {
        self.pieces.len() == 1 && self.cycle.is_none()
    }

    /// The pieces of every round of the loop, so there may be no last one.
    pub fn unrolled(&self) -> impl Iterator<Item = Piece> + '_ {
        let rounds = self.cycle.into_iter().flat_map(move |Cycle { start, period }| {
            let later = &self.pieces[self.pieces.partition_point(|piece| piece.start <= start)..];
            (1..).flat_map(move |round: Step| {
                let pieces = [self.piece_at(start).from(start)].into_iter().chain(later.to_vec());
                pieces.map(move |piece| Piece { start: piece.start + round * period, ..piece })
            })
        });
        self.pieces.iter().cloned().chain(rounds)
    }

    /// Step 0 and each step before `end` at which the value changes, with the new value.
    pub fn changes(&self, end: Step) -> Vec<(Step, Rational)> {
        let mut changes: Vec<(Step, Rational)> = Vec::new();
        let mut pieces = self.unrolled().take_while(|piece| piece.start < end).peekable();
        while let Some(piece) = pieces.next() {
            let next = pieces.peek().map_or(end, |next| next.start);
            let steps = piece.start..if piece.slope.is_zero() { piece.start + 1 } else { next };
            changes.extend(steps.map(|step| (step, piece.at(step))));
        }
        changes.dedup_by(|later, earlier| later.1 == earlier.1);
        changes
    }

    /// A step before 0 reads step 0.
    pub fn at(&self, step: Step) -> Rational {
        let step = self.cycle.map_or(step, |cycle| cycle.fold(step)).max(0);
        self.piece_at(step).at(step)
    }

    /// The first and the last value of each piece.
    pub(super) fn corners(&self) -> impl Iterator<Item = Rational> + '_ {
        let ends = self.pieces[1..].iter().map(|next| next.start).chain([self.settling().end()]);
        self.pieces
            .iter()
            .zip(ends)
            .flat_map(|(piece, end)| [piece.value.clone(), piece.at(end - 1)])
    }

    fn piece_at(&self, step: Step) -> &Piece {
        &self.pieces[self.pieces.partition_point(|piece| piece.start <= step).saturating_sub(1)]
    }
}
