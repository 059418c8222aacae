//! A graph as it looks when the steps outside a focus cannot be seen.
//!
//! Hidden steps are skipped, and the steps beyond them that look alike form one group. So each
//! sequence that is shown is the projection of some trajectory, and none is shown twice.

use std::collections::VecDeque;

use ffdevs_intervals::Interval;

use foldhash::fast::RandomState;
use foldhash::{HashMap, HashSet};
use indexmap::IndexMap;
use petgraph::graph::{EdgeIndex, NodeIndex};

use super::focus::Focus;
use crate::base::{Effect, Ending, PartId};
use crate::graph::{Group, Store, Subset};

/// What can be seen next from one subset.
pub(crate) struct Projection {
    pub(crate) groups: Vec<Group>,
    /// For each group, its time and where it leads.
    pub(crate) leads: Vec<(Interval, Subset)>,
    /// The hidden edge by which each node outside the subset was first reached.
    pub(crate) hidden: HashMap<NodeIndex, EdgeIndex>,
    /// Whether no step was hidden or merged, so that the groups are the subset's own alternatives.
    pub(crate) is_direct: bool,
    /// The number of edges that were looked at.
    pub(crate) work: usize,
}

impl Focus {
    /// A label without the other parts.
    pub(crate) fn narrow(&self, effect: &Effect) -> Effect {
        let has = |part: &PartId| self.has(*part);
        Effect {
            timeouts: effect.timeouts.iter().copied().filter(has).collect(),
            states: effect.states.iter().filter(|(part, _)| has(part)).cloned().collect(),
            // A label does not say which part sent an output.
            outputs: if self.parts.is_empty() { effect.outputs.clone() } else { Vec::new() },
        }
    }

    fn hides(&self, store: &Store, edge: EdgeIndex, time: Interval) -> bool {
        let is_early = self.from.is_some_and(|from| time.max < from);
        let touches = || store.record(edge).effect.states.iter().any(|(part, _)| self.has(*part));
        match store.ending(edge) {
            None => is_early || !(self.parts.is_empty() || touches()),
            Some(Ending::Failed(_) | Ending::Settled) => is_early,
            Some(_) => false,
        }
    }

    pub(crate) fn project(&self, store: &Store, subset: &Subset) -> Projection {
        let mut queue: VecDeque<_> = subset.0.iter().cloned().collect();
        let mut reached: HashSet<_> = queue.iter().map(|(node, _)| *node).collect();
        let mut ways = IndexMap::<_, (Group, Interval, Subset), RandomState>::default();
        let (mut hidden, mut arrived) = (HashMap::default(), HashSet::default());
        let (mut edges, mut work, mut is_direct) = (Vec::new(), 0, true);
        while let Some((node, zone)) = queue.pop_front() {
            store.push_edges(node, &mut edges);
            for edge in edges.drain(..) {
                work += 1;
                let record = store.record(edge);
                let step = record.timing.step_times(&zone);
                let time = step.interval(record.timing.time);
                let member = |target| (target, store.target_times(edge, &step));
                if self.hides(store, edge, time) {
                    is_direct = false;
                    if let Some(target) = store.target(edge).filter(|&it| reached.insert(it)) {
                        hidden.insert(target, edge);
                        queue.push_back(member(target));
                    }
                    continue;
                }
                let rows = if self.parts.is_empty() { record.rows } else { &[] };
                let way = ways.entry((rows, self.narrow(record.effect), store.ending(edge)));
                let index = way.index();
                let (group, hull, next) =
                    way.or_insert_with(|| (Group::new(), time, Subset(Default::default())));
                group.push(edge);
                *hull = hull.hull(time);
                next.0.extend(
                    store.target(edge).filter(|&it| arrived.insert((index, it))).map(member),
                );
            }
        }
        is_direct &= self.parts.is_empty();
        let (groups, leads) =
            ways.into_values().map(|(group, time, next)| (group, (time, next))).unzip();
        Projection { groups, leads, hidden, is_direct, work }
    }
}
