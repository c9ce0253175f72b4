//! Work on all cores, with results in a fixed order.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::channel;

/// Hands each item's result to `take` as soon as it and all before it are done.
pub fn in_order<T: Sync, R: Send>(
    items: &[T],
    work: impl Fn(&T) -> R + Sync,
    mut take: impl FnMut(R),
) {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let (started, (sender, results)) = (AtomicUsize::new(0), channel());
    std::thread::scope(|scope| {
        for sender in vec![sender; cores.min(items.len())] {
            let (started, work) = (&started, &work);
            scope.spawn(move || {
                let indices = std::iter::repeat_with(|| started.fetch_add(1, Ordering::Relaxed));
                let mine = indices.map_while(|index| Some((index, items.get(index)?)));
                mine.map(|(index, item)| sender.send((index, work(item)))).all(|sent| sent.is_ok())
            });
        }
        let (mut early, mut next) = (BTreeMap::new(), 0);
        for (index, result) in results {
            early.insert(index, result);
            while let Some(result) = early.remove(&next) {
                take(result);
                next += 1;
            }
        }
    });
}
