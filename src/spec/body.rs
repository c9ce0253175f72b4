//! A block's clause, which later states of its file share.

use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use super::Clause;
use crate::logic::Formula;

/// An edit moves every block below it, so a clause follows only once it is looked at.
#[derive(Clone)]
pub struct Body {
    original: Arc<Clause>,
    /// In bytes, since it was lowered.
    distance: isize,
    moved: OnceLock<Arc<Clause>>,
}

impl Body {
    pub(super) fn new(clause: Clause) -> Self {
        Self { original: clause.into(), distance: 0, moved: OnceLock::new() }
    }

    pub(super) fn move_by(&mut self, distance: isize) {
        (self.distance, self.moved) = (self.distance + distance, OnceLock::new());
    }

    pub(super) fn formula(&self) -> &Formula {
        &self.original.formula
    }
}

impl Deref for Body {
    type Target = Clause;

    fn deref(&self) -> &Clause {
        match self.distance {
            0 => &self.original,
            distance => self.moved.get_or_init(|| self.original.moved_by(distance).into()),
        }
    }
}

impl std::fmt::Debug for Body {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        Clause::fmt(self, f)
    }
}
