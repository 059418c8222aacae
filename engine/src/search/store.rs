//! Stores the edges that a back end has found, and puts their new nodes in the frontier.

use std::sync::Arc;

use ffdevs_trees::internal::{Builder, Draft, EdgeId, NodeId, PartId, Target};
use ffdevs_trees::{Ending, Limit};
use smallvec::SmallVec;

use super::backend::{Found, Job, Parts, Snapshot, Successors};
use super::{Merge, Search};
use crate::time::{Progress, Script};

/// The node that an edge leaves.
#[derive(Clone, Copy)]
pub(super) struct Parent {
    node: NodeId,
    progress: Progress,
    events: usize,
    stall: usize,
}

impl Parent {
    fn of<P>(snapshot: &Snapshot<P>) -> Self {
        let Snapshot { node, events, stall, .. } = *snapshot;
        Self { node, progress: snapshot.encoded.progress(), events, stall }
    }
}

/// An edge on its way into the graph.
pub(super) struct NewEdge<'a> {
    /// The edge that starts the model has no parent.
    parent: Option<Parent>,
    draft: &'a mut Draft,
    place: usize,
    timeouts: &'a [PartId],
    events: usize,
}

impl<P: Parts> Search<'_, P> {
    /// Stores the edges of some jobs, and puts the jobs that have more back in the frontier.
    /// Returns the number of edges.
    pub(super) fn store(&mut self, jobs: &mut [Job<P>], successors: &mut Successors<P>) -> usize {
        let mut timeouts_start = 0;
        let mut edges = SmallVec::<[usize; 8]>::from_elem(0, jobs.len().max(1));
        for edge in successors.edges.iter().filter(|it| !matches!(it.found, Found::Through(_))) {
            edges[edge.job] += 1;
        }
        for (place, edge) in successors.edges.drain(..).enumerate() {
            let timeouts = &successors.timeouts
                [std::mem::replace(&mut timeouts_start, edge.timeouts_end)..edge.timeouts_end];
            if edges[edge.job] > 1 {
                self.branch_counts.add(edge.row, timeouts);
            }
            // A look ahead was charged one event for the job when it took it, so a lone edge is not
            // charged for that again.
            self.ahead.spend(edge.events.saturating_sub(usize::from(edges[edge.job] == 1)));
            let parent = self
                .passed_through
                .take()
                .or_else(|| jobs.get(edge.job).map(|job| Parent::of(&job.snapshot)));
            let draft = &mut successors.draft;
            let arrival = NewEdge { parent, draft, place, timeouts, events: edge.events };
            if !self.arrive(arrival, edge.found) {
                successors.unfinished.push(edge.job);
            }
        }
        successors.findings.drain(..).for_each(|finding| self.listener.finding(finding));
        if !successors.waiting.is_empty() {
            successors.waiting.dedup();
            self.waiting.extend(successors.waiting.drain(..).map(|it| jobs[it].snapshot.clone()));
        }
        successors.unfinished.sort_unstable();
        successors.unfinished.dedup();
        for place in successors.unfinished.drain(..) {
            let Job { snapshot, script } = &mut jobs[place];
            let job = Job { snapshot: snapshot.clone(), script: std::mem::take(script) };
            self.frontier.push(self.rank(&job.snapshot), job, false);
        }
        successors.draft.clear();
        successors.timeouts.clear();
        edges.iter().sum()
    }

    /// Stores one edge, and its target if that is new. Returns `false` if the node limit leaves no
    /// room for the target.
    fn arrive(&mut self, arrival: NewEdge<'_>, found: Found<P>) -> bool {
        let mut snapshot = match found {
            Found::New(snapshot) => snapshot,
            Found::Through(progress) => {
                let events = arrival.parent.map_or(0, |parent| parent.events) + arrival.events;
                self.passed_through =
                    Some(Parent { node: self.add_node(arrival), progress, events, stall: 0 });
                self.growth.furthest = progress;
                self.growth.expanded += 1;
                self.growth.nodes += 1;
                return true;
            }
            Found::Covered => return true,
            Found::End(ending) => {
                self.end(arrival, *ending);
                return true;
            }
            Found::Known(node, time) => {
                if arrival.parent.is_some_and(|parent| {
                    parent.progress.time == time && !arrival.timeouts.is_empty()
                }) {
                    self.builder.iter_mut().for_each(Builder::suspect_loop);
                }
                self.add_edge(arrival, Target::Node(node));
                return true;
            }
        };
        let new = Arc::get_mut(&mut snapshot).expect("nothing else has a new node");
        if let Some(known) =
            self.shared().find_equal(new.hash, &new.encoded, |it| it.equals(&new.parts))
        {
            return self.arrive(arrival, known);
        }
        if self.passed.includes(new, &mut self.cover) || !self.ahead.admits(new) {
            return true;
        }
        // A look ahead has its own budget, and its nodes are not counted.
        let is_counted = !new.encoded.shape.is_past_horizon && !self.ahead.has_begun();
        if is_counted && self.growth.nodes >= self.options.guard.limits.nodes.max(1) {
            self.options.guard.stop(Limit::Nodes);
            return false;
        }
        let (progress, parent) = (new.encoded.progress(), arrival.parent);
        let stall = parent
            .filter(|parent| parent.progress == progress)
            .map_or(0, |parent| parent.stall + 1);
        if let Some(failure) =
            self.stalls.note(self.options.legend, progress, stall, arrival.timeouts)
        {
            self.end(arrival, Ending::Failed(failure));
            return true;
        }
        new.events = parent.map_or(0, |parent| parent.events) + arrival.events;
        new.stall = stall;
        if self.options.merge == Merge::Equal {
            new.node = self.add_node(arrival);
            self.known.insert_unique(snapshot.hash, snapshot.clone(), |known| known.hash);
        } else if !self.merge(arrival, new, is_counted) {
            return true;
        }
        self.growth.nodes += usize::from(is_counted);
        self.ahead.note_stored(&snapshot);
        self.growth.furthest = self.growth.furthest.max(progress);
        let job = Job { snapshot, script: Script::default() };
        self.frontier.push(self.rank(&job.snapshot), job, self.options.merge != Merge::Equal);
        true
    }

    pub(super) fn add_node(&mut self, arrival: NewEdge<'_>) -> NodeId {
        let node = self.builder.as_mut().map(Builder::add_node).unwrap_or_default();
        self.add_edge(arrival, Target::Node(node));
        node
    }

    fn add_edge(&mut self, arrival: NewEdge<'_>, target: Target) -> Option<EdgeId> {
        let builder = self.builder.as_mut()?;
        let from = arrival.parent.map_or(builder.source(), |parent| parent.node);
        Some(builder.add_edge(from, arrival.draft, arrival.place, target))
    }

    fn end(&mut self, arrival: NewEdge<'_>, ending: Ending) {
        if self.ahead.has_begun() {
            self.ahead.is_partial |= matches!(ending, Ending::Failed(_) | Ending::Cut(_));
            return;
        }
        let edge = self.add_edge(arrival, Target::End(ending.clone()));
        self.is_stopped |= self.listener.ending(&ending, edge).is_break();
    }
}
