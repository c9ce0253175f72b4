//! Ranges of bytes.

use std::ops::Range;

/// Byte offsets into UTF-8 text; `end` is excluded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        Self { start, end }
    }

    /// The empty span at an offset, where text can be inserted.
    pub fn at(offset: usize) -> Self {
        Self::new(offset, offset)
    }

    /// From the start of this span to the end of a later one.
    pub fn to(self, last: Self) -> Self {
        Self::new(self.start, last.end)
    }

    pub fn moved_by(self, distance: isize) -> Self {
        let [start, end] = [self.start, self.end].map(|at| at.saturating_add_signed(distance));
        Self { start, end }
    }

    pub fn shifted(self, distance: usize) -> Self {
        Self::new(self.start + distance, self.end + distance)
    }

    pub fn range(self) -> Range<usize> {
        self.start..self.end
    }

    /// Whether a cursor at this offset is inside the span or at either end.
    pub fn touches(self, offset: usize) -> bool {
        self.start <= offset && offset <= self.end
    }
}
