//! Limits on a search, and the way to stop one.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// Why a search ended without an answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Undecided {
    Cancelled,
    OutOfTime,
    OutOfMemory,
    /// The engine cannot decide this input. The text says why, in the user's words.
    Unsupported(String),
}

impl std::fmt::Display for Undecided {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Cancelled => "the check was cancelled",
            Self::OutOfTime => "the time limit was reached",
            Self::OutOfMemory => "the memory limit was reached",
            Self::Unsupported(why) => why,
        })
    }
}

/// About what a change of value costs while a witness is built and checked.
pub const BYTES_PER_CHANGE: usize = 140;

/// Clones share their cancellation.
#[derive(Clone, Debug)]
pub struct Budget {
    /// This budget's own flag comes last, after those of the budgets that it is part of.
    cancelled: Vec<Arc<AtomicBool>>,
    deadline: Option<Instant>,
    memory: usize,
}

impl Budget {
    const DEFAULT_MEMORY: usize = 800 << 20;

    pub fn unlimited() -> Self {
        Self { cancelled: vec![Arc::default()], deadline: None, memory: Self::DEFAULT_MEMORY }
    }

    /// A part of this budget that can be cancelled alone.
    pub fn child(&self) -> Self {
        let mut child = self.clone();
        child.cancelled.push(Arc::default());
        child
    }

    /// Ends after `time` from now, or when it would have anyway.
    pub fn with_time(mut self, time: Duration) -> Self {
        self.deadline = self.deadline.into_iter().chain(Instant::now().checked_add(time)).min();
        self
    }

    /// Ends after this part of the time that is left.
    pub fn with_share(self, part: f64) -> Self {
        match self.deadline {
            Some(deadline) => {
                self.with_time(deadline.saturating_duration_since(Instant::now()).mul_f64(part))
            }
            None => self,
        }
    }

    pub fn with_memory(mut self, bytes: usize) -> Self {
        self.memory = bytes;
        self
    }

    pub fn memory(&self) -> usize {
        self.memory
    }

    pub fn cancel(&self) {
        if let Some(own) = self.cancelled.last() {
            own.store(true, Ordering::Relaxed);
        }
    }

    pub fn check(&self) -> Result<(), Undecided> {
        if self.cancelled.iter().any(|flag| flag.load(Ordering::Relaxed)) {
            Err(Undecided::Cancelled)
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(Undecided::OutOfTime)
        } else {
            Ok(())
        }
    }

    /// Like `check`, for a search that holds about this many bytes.
    pub fn check_holding(&self, bytes: usize) -> Result<(), Undecided> {
        if bytes > self.memory { Err(Undecided::OutOfMemory) } else { self.check() }
    }
}
