//! The searches for example signals that a revision has started.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use futures_util::future::{BoxFuture, Shared};
use tokio::sync::Semaphore;
use tokio::time::Instant;

use crate::analysis::{Shown, Wanted};

const MOST_REMEMBERED: usize = 64;

/// A search that goes on when its asker stops waiting, until the file changes.
#[derive(Clone)]
pub struct Search {
    pub started: Instant,
    /// A signal, or a sentence that says why there is none.
    pub result: Shared<BoxFuture<'static, Arc<Result<Shown, String>>>>,
}

pub struct Searches {
    started: Mutex<HashMap<(Option<usize>, Wanted), Search>>,
    /// A pointer that sweeps over a file must not start a search for each block at once.
    pub turns: Semaphore,
}

impl Default for Searches {
    fn default() -> Self {
        Self { started: Mutex::default(), turns: Semaphore::new(2) }
    }
}

impl Searches {
    /// The search for a signal of a block or of the whole file.
    pub fn get_or_start(
        &self,
        key: (Option<usize>, Wanted),
        start: impl FnOnce() -> Search,
    ) -> Search {
        let mut started = self.started.lock().unwrap_or_else(PoisonError::into_inner);
        if started.len() >= MOST_REMEMBERED {
            started.clear();
        }
        started.entry(key).or_insert_with(start).clone()
    }
}
