//! Where time is cut into cells. A short span gets fine cells even when the horizon is long.

use crate::logic::Step;
use crate::solver::{Budget, Undecided};

/// About what a cell costs, before any gate is made for it.
pub const BYTES_PER_CELL: usize = 60;

/// Inclusive.
pub type Span = (Step, Step);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grid {
    /// Signals never change.
    Constant,
    /// Each span has at most about this many cells.
    Even(Step),
    /// Each span begins with this many single steps, and the rest of it is one cell.
    Prefix(Step),
    Exact,
}

impl Grid {
    /// The sorted steps at which a cell begins, and the step after each span.
    pub fn borders(self, spans: &[Span], budget: &Budget) -> Result<Vec<Step>, Undecided> {
        let mut borders: Vec<_> = spans.iter().flat_map(|&(lo, hi)| [lo, hi + 1]).collect();
        if self != Self::Constant {
            // Much is settled at the first and the last step of an interval.
            borders.extend(spans.iter().flat_map(|&(lo, hi)| [lo + 1, hi]));
        }
        let mut combs: Vec<_> = spans.iter().filter_map(|&span| self.comb(span)).collect();
        combs.sort_unstable();
        for same_width in combs.chunk_by(|a, b| a.0 == b.0) {
            let width = same_width[0].0;
            for (lo, hi) in merge(same_width.iter().map(|comb| comb.1).collect()) {
                let count = borders.len().saturating_add(((hi - lo) / width) as usize);
                budget.check_holding(count.saturating_mul(BYTES_PER_CELL))?;
                borders.extend((lo / width + 1..=hi / width).map(|cell| cell * width));
            }
        }
        borders.sort_unstable();
        borders.dedup();
        Ok(borders)
    }

    /// A cell width, and the part of the span that has it. Powers of two keep borders aligned.
    fn comb(self, (lo, hi): Span) -> Option<(Step, Span)> {
        match self {
            Self::Constant => None,
            Self::Even(cells) => {
                let width = (((hi - lo) / cells + 1) as u64).next_power_of_two();
                Some((width as Step, (lo, hi)))
            }
            Self::Prefix(steps) => Some((1, (lo, hi.min(lo + steps)))),
            Self::Exact => Some((1, (lo, hi))),
        }
    }
}

/// The same steps as sorted spans that do not touch.
pub fn merge(mut spans: Vec<Span>) -> Vec<Span> {
    spans.sort_unstable();
    spans.dedup_by(|next, kept| {
        let touches = next.0 <= kept.1 + 1;
        if touches {
            kept.1 = kept.1.max(next.1);
        }
        touches
    });
    spans
}

/// The steps that a window reads from any step of the spans.
pub fn widen(spans: &[Span], (from, to): Span) -> Vec<Span> {
    let widened = spans.iter().map(|&(lo, hi)| ((lo + from).max(0), hi + to));
    merge(widened.filter(|&(lo, hi)| lo <= hi).collect())
}

/// The cells between the borders, with `None` for those outside the merged spans.
pub fn cells<'a>(
    borders: &'a [Step],
    spans: &'a [Span],
) -> impl Iterator<Item = Option<Span>> + 'a {
    let mut spans = spans.iter().peekable();
    borders.windows(2).map(move |pair| {
        while spans.next_if(|span| span.1 < pair[0]).is_some() {}
        spans.peek().filter(|span| span.0 <= pair[0]).map(|_| (pair[0], pair[1] - 1))
    })
}
