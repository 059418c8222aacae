//! Expands nodes on one thread.

use std::sync::Arc;

use ffdevs_trees::record::PartId;

use super::frozen::{Copies, Freezer, Frozen};
use crate::Model;
use crate::image::Sketch;
use crate::limits::Watch;
use crate::network::Network;
use crate::part::Part;
use crate::persistent::Persistent;
use crate::scheduler::{Outcome, Scheduler, Show};
use crate::search::{EDGES_PER_TURN, Found, Harvest, Job, Shared};

pub(super) struct Worker<S> {
    scheduler: S,
    network: Network<dyn Part>,
    /// What the network's parts are copies of, but for those that the last step touched.
    loaded: Option<Copies>,
    /// Those parts as the step left them.
    changes: Vec<(usize, Arc<Frozen>)>,
    freezer: Freezer,
    sketch: Sketch,
    steps: u32,
}

impl<S: Scheduler> Worker<S> {
    pub(super) fn new(model: &Model, scheduler: S) -> Self {
        let mut network: Network<dyn Part> =
            Network::new(model.parts.iter().map(|part| part.duplicate()).collect());
        network.are_equal = Some(|one, other| one.equals(other));
        let (changes, freezer, sketch) = Default::default();
        Self { scheduler, network, loaded: None, changes, freezer, sketch, steps: 0 }
    }

    pub(super) fn start(&mut self, shared: Shared<'_, Copies>, harvest: &mut Harvest<Copies>) {
        let outcome =
            self.scheduler.start(&mut self.network, keeper(&mut self.freezer, &mut self.changes));
        let parts: Vec<_> = self.changes.drain(..).map(|(_, frozen)| frozen).collect();
        let hash = parts.iter().fold(0, |sum, frozen| frozen.hash.wrapping_add(sum));
        self.loaded = Some(Copies { parts: Persistent::new(&parts), hash });
        self.conclude(shared, 0, outcome, harvest);
    }

    pub(super) fn expand(
        &mut self,
        shared: Shared<'_, Copies>,
        jobs: &mut [Job<Copies>],
        harvest: &mut Harvest<Copies>,
    ) {
        for (place, job) in jobs.iter_mut().enumerate() {
            if !self.finish(shared, place, job, harvest) {
                harvest.unfinished.push(place);
            }
        }
    }

    fn finish(
        &mut self,
        shared: Shared<'_, Copies>,
        place: usize,
        job: &mut Job<Copies>,
        harvest: &mut Harvest<Copies>,
    ) -> bool {
        for _ in 0..EDGES_PER_TURN {
            self.steps = (self.steps + 1) % Watch::STEPS_PER_LOOK;
            if shared.watch.look_if(self.steps == 0).is_some() {
                break;
            }
            self.load(&job.snapshot.parts);
            self.scheduler.load(&job.snapshot.image);
            let outcome = self.scheduler.step(
                &mut self.network,
                &mut job.script,
                keeper(&mut self.freezer, &mut self.changes),
            );
            self.conclude(shared, place, outcome, harvest);
            if !job.script.advance() {
                return true;
            }
        }
        false
    }

    fn load(&mut self, copies: &Copies) {
        let Network { parts, touched, .. } = &mut self.network;
        let mut restore = |index: usize, frozen: &Arc<Frozen>| parts[index].restore(&*frozen.model);
        self.changes.clear();
        let Some(loaded) = &mut self.loaded else {
            (0..parts.len())
                .for_each(|index| parts[index].restore(&*copies.parts.get(index).model));
            self.loaded = Some(copies.clone());
            return;
        };
        touched.iter().for_each(|part| restore(part.index(), copies.parts.get(part.index())));
        loaded.parts.follow(&copies.parts, &mut |index, frozen| {
            if touched.binary_search(&PartId::new(index)).is_err() {
                restore(index, frozen);
            }
        });
        loaded.hash = copies.hash;
    }

    fn conclude(
        &mut self,
        shared: Shared<'_, Copies>,
        job: usize,
        outcome: Outcome,
        harvest: &mut Harvest<Copies>,
    ) {
        let found = match outcome {
            Outcome::Impossible => return,
            Outcome::Moved => self.identify(shared),
            Outcome::Ended(ending) => Found::End(ending),
        };
        harvest.push(
            shared,
            job,
            self.scheduler.record(&self.network),
            &self.scheduler.trace().findings,
            found,
        );
    }

    /// Looks the branch up, and copies it only if it may be new.
    fn identify(&mut self, shared: Shared<'_, Copies>) -> Found<Copies> {
        let (base, changes) = (self.loaded.as_ref().expect("a node is loaded"), &self.changes);
        let sum = changes.iter().fold(base.hash, |sum, (index, new)| {
            sum.wrapping_sub(base.parts.get(*index).hash).wrapping_add(new.hash)
        });
        self.scheduler.save(&mut self.sketch);
        let hash = shared.hash(&self.sketch, sum);
        shared
            .find(hash, &self.sketch, |known| known.parts.equals(&base.parts, changes))
            .unwrap_or_else(|| Found::New {
                hash,
                image: self.sketch.to_stored(),
                parts: Copies { parts: base.parts.with(changes), hash: sum },
            })
    }
}

/// Freezes each part that a step has touched, and shows its state.
fn keeper<'a>(
    freezer: &'a mut Freezer,
    changes: &'a mut Vec<(usize, Arc<Frozen>)>,
) -> impl Show<dyn Part> + 'a {
    |part: PartId, model: &dyn Part| {
        let frozen = freezer.freeze(part, model);
        let state = frozen.state.clone();
        changes.push((part.index(), frozen));
        state
    }
}
