//! The clone back end. A node holds copies of its parts. To find each of its edges, a thread
//! restores its own parts from those, and takes the step with the next sequence of answers.

mod copies;
mod worker;

use std::sync::Mutex;

use rayon::{ThreadPool, ThreadPoolBuilder};

pub(super) use self::copies::Copies;
use self::worker::Worker;
use super::backend::{BATCH, Backend, Job, Shared, Successors};
use crate::model::Model;
use crate::schedulers::Scheduler;

/// The most nodes that a thread takes at a time, and the edges that they should have at most.
const SHARE: usize = 8;
const EDGES_PER_SHARE: usize = 256;
/// A batch with fewer shares is quicker on one thread.
const WIDE: usize = 6;

pub(crate) struct Cloning<'a, S> {
    model: &'a Model,
    scheduler: &'a dyn Fn() -> S,
    threads: usize,
    /// The calling thread's worker.
    first: Worker<'a, S>,
    /// The other threads and their workers. A thin graph never needs them.
    workers: Option<(ThreadPool, Vec<Worker<'a, S>>)>,
}

impl<'a, S: Scheduler> Cloning<'a, S> {
    pub(crate) fn new(model: &'a Model, scheduler: &'a dyn Fn() -> S, threads: usize) -> Self {
        Self { model, scheduler, threads, first: Worker::new(model, scheduler()), workers: None }
    }

    /// Starts the other threads. If the system gives none, the calling thread does all the work.
    fn hire(&mut self) {
        let others = std::mem::replace(&mut self.threads, 1).min(BATCH / SHARE) - 1;
        let workers = || (0..others).map(|_| Worker::new(self.model, (self.scheduler)())).collect();
        self.workers =
            ThreadPoolBuilder::new().num_threads(others).build().ok().map(|pool| (pool, workers()));
    }
}

impl<S: Scheduler> Backend for Cloning<'_, S> {
    type Parts = Copies;

    fn start(&mut self, shared: Shared<'_, Copies>, successors: &mut Successors<Copies>) {
        self.first.start(shared, successors);
    }

    fn share(&self, width: usize) -> usize {
        (EDGES_PER_SHARE / width).clamp(1, SHARE)
    }

    fn expand(
        &mut self,
        shared: Shared<'_, Copies>,
        jobs: &mut [Job<Copies>],
        shares: &mut [Successors<Copies>],
    ) {
        let share = self.share(shared.width);
        let is_wide = jobs.len() >= WIDE * share;
        if is_wide && self.threads > 1 {
            self.hire();
        }
        let shares = jobs.chunks_mut(share).zip(shares);
        let Some((pool, workers)) = self.workers.as_mut().filter(|_| is_wide) else {
            return shares
                .for_each(|(jobs, successors)| self.first.expand(shared, jobs, successors));
        };
        let shares = Mutex::new(shares);
        let next = || shares.lock().expect("nothing panics under the lock").next();
        let work = |worker: &mut Worker<'_, S>| {
            std::iter::from_fn(next)
                .for_each(|(jobs, successors)| worker.expand(shared, jobs, successors))
        };
        pool.in_place_scope(|scope| {
            workers.iter_mut().for_each(|worker| scope.spawn(|_| work(worker)));
            work(&mut self.first);
        });
    }
}
