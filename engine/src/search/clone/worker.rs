//! Expands nodes on one thread.

use std::sync::Arc;

use ffdevs_trees::internal::PartId;

use super::copies::{Copies, CopyCache, PartCopy};
use crate::limits::LimitGuard;
use crate::model::{Model, Part};
use crate::schedulers::{Outcome, Scheduler, Show};
use crate::search::backend::{EDGES_PER_TURN, Found, Job, Shared, Successors};
use crate::step::Network;
use crate::time::{Chooser, Persistent, Progress, Script, StateEncoder};

pub(super) struct Worker<'a, S> {
    model: &'a Model,
    /// Copies of parts in their first states, which stand for those that are retired.
    blanks: Vec<Option<Arc<PartCopy>>>,
    scheduler: S,
    network: Network<dyn Part>,
    /// The node whose parts the network holds. Only the parts that the last step touched differ
    /// from it.
    loaded: Option<Copies>,
    /// Copies of the touched parts, as that step left them.
    changes: Vec<(usize, Arc<PartCopy>)>,
    /// While it runs ahead, the changes of all the steps so far, in order.
    passed: Vec<(usize, Arc<PartCopy>)>,
    cache: CopyCache,
    encoder: StateEncoder,
    steps: u32,
}

impl<'a, S: Scheduler> Worker<'a, S> {
    pub(super) fn new(model: &'a Model, scheduler: S) -> Self {
        let mut network: Network<dyn Part> =
            Network::new(model.parts.iter().map(|part| part.duplicate()).collect());
        network.are_equal = Some(|one, other| one.equals(other));
        let (blanks, loaded, changes, passed, cache, encoder, steps) = Default::default();
        Self { model, blanks, scheduler, network, loaded, changes, passed, cache, encoder, steps }
    }

    pub(super) fn start(
        &mut self,
        shared: Shared<'_, Copies>,
        successors: &mut Successors<Copies>,
    ) {
        let show = copier(&mut self.cache, &mut self.changes);
        let outcome = self.scheduler.start(&mut self.network, show);
        let parts: Vec<_> = self.changes.drain(..).map(|(_, copy)| copy).collect();
        let hash = parts.iter().fold(0, |sum, copy| copy.hash.wrapping_add(sum));
        self.loaded = Some(Copies { parts: Persistent::new(&parts), hash });
        self.conclude(shared, 0, outcome, successors);
    }

    pub(super) fn expand(
        &mut self,
        shared: Shared<'_, Copies>,
        jobs: &mut [Job<Copies>],
        successors: &mut Successors<Copies>,
    ) {
        for (place, job) in jobs.iter_mut().enumerate() {
            if !self.finish(shared, place, job, successors) {
                successors.unfinished.push(place);
            }
        }
    }

    /// Finds a job's edges. Returns `false` if it had to stop before the last.
    fn finish(
        &mut self,
        shared: Shared<'_, Copies>,
        place: usize,
        job: &mut Job<Copies>,
        successors: &mut Successors<Copies>,
    ) -> bool {
        for _ in 0..EDGES_PER_TURN {
            if self.must_stop(shared.guard) {
                break;
            }
            self.load(&job.snapshot.parts);
            self.scheduler.load(&job.snapshot.encoded);
            let outcome = self.step(&mut job.script);
            if shared.run_ahead > 0
                && job.script.is_first()
                && matches!(outcome, Outcome::Moved)
                && self.scheduler.resumes_at().is_some()
            {
                self.run_ahead(shared, job.snapshot.encoded.progress(), successors);
                return true;
            }
            self.conclude(shared, place, outcome, successors);
            if !job.script.advance() {
                return true;
            }
        }
        false
    }

    /// Takes further steps without copying any node, while each has only one way to go. It is
    /// called after the only edge of the only job.
    fn run_ahead(
        &mut self,
        shared: Shared<'_, Copies>,
        from: Progress,
        successors: &mut Successors<Copies>,
    ) {
        self.scheduler.save(&mut self.encoder);
        self.scheduler.set_alone(true);
        let mut progress = self.encoder.progress();
        for room in (0..=shared.run_ahead).rev() {
            self.push_edge(shared, 0, Found::Through(progress), successors);
            self.passed.append(&mut self.changes);
            if room == 0 || progress == from || self.must_stop(shared.guard) {
                break;
            }
            // If this step branches, ends or makes no progress, it is dropped here. The search
            // takes it again later, from the last node that was saved.
            let mut script = Script::default();
            let outcome = self.step(&mut script);
            if !script.is_first()
                || !matches!(outcome, Outcome::Moved)
                || self.scheduler.resumes_at() == Some(progress)
            {
                break;
            }
            self.scheduler.save(&mut self.encoder);
            progress = self.encoder.progress();
        }
        self.scheduler.set_alone(false);
        self.changes.clear();
        // Only each part's last change counts.
        self.passed.reverse();
        self.passed.sort_by_key(|(index, _)| *index);
        self.passed.dedup_by_key(|(index, _)| *index);
        let loaded = self.loaded.as_mut().expect("a node is loaded");
        *loaded = loaded.with(&self.passed);
        self.passed.clear();
        successors.redirect(self.look_up(shared));
    }

    #[inline]
    fn step(&mut self, script: &mut Script) -> Outcome {
        self.scheduler.step(&mut self.network, script, copier(&mut self.cache, &mut self.changes))
    }

    /// Counts a step, and says whether a limit has been passed.
    fn must_stop(&mut self, guard: &LimitGuard) -> bool {
        self.steps = (self.steps + 1) % LimitGuard::STEPS_PER_LOOK;
        guard.look_if(self.steps == 0).is_some()
    }

    /// Makes the network's parts equal to `copies`, by restoring only those that may differ.
    fn load(&mut self, copies: &Copies) {
        let Network { parts, touched, .. } = &mut self.network;
        let mut restore = |index: usize, copy: &Arc<PartCopy>| parts[index].restore(&*copy.model);
        self.changes.clear();
        let Some(loaded) = &mut self.loaded else {
            (0..parts.len())
                .for_each(|index| parts[index].restore(&*copies.parts.get(index).model));
            self.loaded = Some(copies.clone());
            return;
        };
        touched.iter().for_each(|part| restore(part.index(), copies.parts.get(part.index())));
        loaded.parts.follow(&copies.parts, &mut |index, copy| {
            if touched.binary_search(&PartId::new(index)).is_err() {
                restore(index, copy);
            }
        });
        loaded.hash = copies.hash;
    }

    fn conclude(
        &mut self,
        shared: Shared<'_, Copies>,
        job: usize,
        outcome: Outcome,
        successors: &mut Successors<Copies>,
    ) {
        let found = match outcome {
            Outcome::Impossible => return successors.note(&self.scheduler.current().findings),
            Outcome::Waits => {
                successors.waiting.push(job);
                return successors.note(&self.scheduler.current().findings);
            }
            Outcome::Moved => {
                self.retire();
                self.scheduler.save(&mut self.encoder);
                self.look_up(shared)
            }
            Outcome::Ended(ending) => Found::end(ending),
        };
        self.push_edge(shared, job, found, successors);
    }

    #[inline]
    fn push_edge(
        &self,
        shared: Shared<'_, Copies>,
        job: usize,
        found: Found<Copies>,
        successors: &mut Successors<Copies>,
    ) {
        let record = self.scheduler.record(&self.network);
        successors.push(shared, job, record, &self.scheduler.current().findings, found);
    }

    /// Puts each retired part back in its first state, so that nodes which differ only there merge.
    fn retire(&mut self) {
        let Self { model, blanks, network, changes, cache, .. } = self;
        if network.retired.is_empty() {
            return;
        }
        blanks.resize(model.parts.len(), None);
        changes.retain(|(index, _)| network.retired.binary_search(&PartId::new(*index)).is_err());
        for &part in &network.retired {
            let blank = blanks[part.index()]
                .get_or_insert_with(|| cache.copy(part, &*model.parts[part.index()]));
            changes.push((part.index(), blank.clone()));
        }
        changes.sort_unstable_by_key(|(index, _)| *index);
    }

    /// Looks the encoded state and the parts up, and copies them only if they may be new.
    fn look_up(&self, shared: Shared<'_, Copies>) -> Found<Copies> {
        let (base, changes) = (self.loaded.as_ref().expect("a node is loaded"), &self.changes);
        let hash = shared.hash(&self.encoder, base.hash_with(changes));
        let is_same = |known: &Copies| known.parts.equals(&base.parts, changes);
        shared.find(hash, &self.encoder, is_same).unwrap_or_else(|| {
            let parts = shared.same_parts(hash, is_same).cloned();
            let parts = parts.unwrap_or_else(|| base.with(changes));
            Found::new(hash, self.encoder.to_stored(), parts)
        })
    }
}

/// Copies each part that a step has touched, and shows its state.
fn copier<'a>(
    cache: &'a mut CopyCache,
    changes: &'a mut Vec<(usize, Arc<PartCopy>)>,
) -> impl Show<dyn Part> + 'a {
    |part: PartId, model: &dyn Part| {
        let copy = cache.copy(part, model);
        let state = copy.state.clone();
        changes.push((part.index(), copy));
        state
    }
}
