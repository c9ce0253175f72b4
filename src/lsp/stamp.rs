//! Tells whether a file on disk has changed, as a rule without reading it.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use crate::syntax::limits::MAX_FILE_BYTES;

/// On some file systems, two changes this close together get the same time.
const COARSEST_CLOCK: Duration = Duration::from_secs(2);

#[derive(Clone, PartialEq, Eq)]
pub struct Stamp {
    path: PathBuf,
    /// Where any links lead, and the size and time of what is there. None if nothing is.
    target: Option<(PathBuf, u64, SystemTime)>,
    /// Of a file that had only just changed.
    digest: Option<u64>,
}

impl Stamp {
    pub fn of(path: &Path) -> Self {
        let target = target(path);
        let is_fresh =
            |(.., time): &(_, _, SystemTime)| time.elapsed().is_ok_and(|age| age < COARSEST_CLOCK);
        let digest = target.as_ref().is_some_and(is_fresh).then(|| digest(path)).flatten();
        Self { path: path.to_owned(), target, digest }
    }

    pub fn is_outdated(&self) -> bool {
        target(&self.path) != self.target
            || (self.digest.is_some() && digest(&self.path) != self.digest)
    }
}

fn target(path: &Path) -> Option<(PathBuf, u64, SystemTime)> {
    let about = path.metadata().ok()?;
    Some((path.canonicalize().ok()?, about.len(), about.modified().ok()?))
}

fn digest(path: &Path) -> Option<u64> {
    // Opening a pipe or a device could block for ever.
    path.metadata().ok().filter(|about| about.is_file() && about.len() <= MAX_FILE_BYTES as u64)?;
    Some(BuildHasherDefault::<DefaultHasher>::default().hash_one(std::fs::read(path).ok()?))
}
