//! Worker threads that answer many scenarios.

use std::sync::Mutex;

use ffdevs_models::internal::Member;

/// Each scenario's name and answer, in order, from at most so many threads. `answer` is told
/// whether other threads are at work too.
pub(super) fn answer_all<T: Send>(
    mut members: impl Iterator<Item = Member> + Send,
    most_threads: usize,
    answer: impl Fn(&mut Member, bool) -> T + Sync,
) -> Vec<(String, T)> {
    let first: Vec<_> = members.by_ref().take(most_threads).collect();
    let threads = first.len();
    let waiting = Mutex::new(first.into_iter().chain(members).enumerate());
    let next = || waiting.lock().expect("nothing panics under the lock").next();
    let results = Mutex::new(Vec::new());
    let work = || {
        for (place, mut member) in std::iter::from_fn(next) {
            let result = answer(&mut member, threads > 1);
            let mut results = results.lock().expect("nothing panics under the lock");
            results.push((place, (member.name, result)));
        }
    };
    std::thread::scope(|scope| {
        (1..threads).for_each(|_| drop(scope.spawn(work)));
        work();
    });
    let mut results = results.into_inner().expect("nothing panics under the lock");
    results.sort_by_key(|(place, _)| *place);
    results.into_iter().map(|(_, result)| result).collect()
}
