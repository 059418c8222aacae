//! Worker threads that answer many scenarios.

use std::sync::Mutex;

/// The answer for each item, in order, from at most so many threads, and each thread's worker.
///
/// `hire` makes a worker, and is told whether there is only one item. `answer` is given an item's place.
pub(super) fn answer_all<I: Send, W: Send, T: Send>(
    mut items: impl Iterator<Item = I> + Send,
    most_threads: usize,
    hire: impl Fn(bool) -> W,
    answer: impl Fn(&mut W, usize, I) -> T + Sync,
) -> (Vec<T>, Vec<W>) {
    let first: Vec<_> = items.by_ref().take(most_threads.max(2)).collect();
    let threads = first.len().clamp(1, most_threads);
    let mut workers: Vec<_> = (0..threads).map(|_| (hire(first.len() == 1), Vec::new())).collect();
    let waiting = Mutex::new(first.into_iter().chain(items).enumerate());
    let next = || waiting.lock().expect("nothing panics under the lock").next();
    let work = |(worker, done): &mut (W, Vec<(usize, T)>)| {
        let items = std::iter::from_fn(next);
        done.extend(items.map(|(place, item)| (place, answer(worker, place, item))));
    };
    std::thread::scope(|scope| {
        let (own, others) = workers.split_first_mut().expect("there is at least one");
        for other in others {
            // Where no thread can be had, the calling one does the work.
            drop(std::thread::Builder::new().spawn_scoped(scope, || work(other)));
        }
        work(own);
    });
    let (workers, done): (Vec<_>, Vec<_>) = workers.into_iter().unzip();
    (in_order(done), workers)
}

/// Merges lists that are each in order of place, and that have every place between them.
fn in_order<T>(lists: Vec<Vec<(usize, T)>>) -> Vec<T> {
    let mut owners = vec![0; lists.iter().map(Vec::len).sum()];
    for (owner, list) in lists.iter().enumerate() {
        list.iter().for_each(|(place, _)| owners[*place] = owner);
    }
    let mut lists: Vec<_> = lists.into_iter().map(Vec::into_iter).collect();
    owners.into_iter().map(|owner| lists[owner].next().expect("it has that place").1).collect()
}
