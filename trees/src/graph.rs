//! The finished graph, and the questions that it answers.

use std::collections::VecDeque;

use petgraph::graph::EdgeIndex;

use crate::count::Counts;
use crate::list::{self, Walk};
use crate::store::Store;
use crate::{Count, Ending, Limit, Trajectory};

/// Every trajectory of a model in a scenario. Trajectories that come to the same state at the
/// same times share what follows, so billions of them can fit in a few hundred nodes.
pub struct Graph {
    pub(crate) store: Store,
    pub(crate) counts: Counts,
}

impl Graph {
    /// The number of trajectories, those that fail or are cut short included.
    pub fn count(&self) -> Count {
        self.counts.from(&[Store::source()])
    }

    /// The number of nodes. It is a statistic, and may differ between releases.
    pub fn nodes(&self) -> usize {
        self.store.nodes()
    }

    /// Whether every branch was followed to the horizon.
    pub fn is_complete(&self) -> bool {
        self.counts.limit.is_none()
            && self
                .store
                .endings
                .iter()
                .all(|ending| matches!(ending, Ending::Horizon | Ending::Settled))
    }

    /// Whether it is of the interval method, and so may hold trajectories that cannot happen.
    pub fn is_enclosure(&self) -> bool {
        self.store.legend.encloses
    }

    /// The limit that ended the exploration early, if one did.
    pub fn limit(&self) -> Option<Limit> {
        let mut limits = self.store.endings.iter().filter_map(|ending| match ending {
            Ending::Cut(limit) => Some(*limit),
            _ => None,
        });
        limits.next().or(self.counts.limit)
    }

    /// The trajectories, one at a time, in an order that is the same in every run.
    pub fn trajectories(&self) -> impl Iterator<Item = Trajectory> + '_ {
        Walk::new(&self.store)
    }

    /// For each different failure, a shortest trajectory that ends in it.
    pub fn failures(&self) -> impl ExactSizeIterator<Item = Trajectory> + '_ {
        self.shortest_paths(|ending| matches!(ending, Ending::Failed(_)))
            .map(|path| list::along(&self.store, &path))
    }

    /// Whether some node has so many branches that to show even the start of the tree takes seconds.
    #[doc(hidden)]
    pub fn is_slow_to_show(&self) -> bool {
        self.counts.widest > 20_000
    }

    /// The names and measurements that it speaks of.
    #[doc(hidden)]
    pub fn legend(&self) -> &std::sync::Arc<crate::record::Legend> {
        &self.store.legend
    }

    /// For each different ending that is wanted, a shortest path to it.
    pub(crate) fn shortest_paths<F: Fn(&Ending) -> bool>(
        &self,
        is_wanted: F,
    ) -> impl ExactSizeIterator<Item = Vec<EdgeIndex>> + use<'_, F> {
        let store = &self.store;
        let mut wanted: Vec<_> = store.endings.iter().map(is_wanted).collect();
        let (mut found, mut ways_in) = (Vec::new(), Vec::new());
        if wanted.contains(&true) {
            ways_in = vec![None; store.shape.node_count()];
            let (mut queue, mut edges) = (VecDeque::from([Store::source()]), Vec::new());
            while let Some(node) = queue.pop_front() {
                store.push_edges(node, &mut edges);
                for edge in edges.drain(..) {
                    let Some(target) = store.target(edge) else {
                        let ending = store.edges.links(edge.index()).ending as usize - 1;
                        found.extend(std::mem::take(&mut wanted[ending]).then_some(edge));
                        continue;
                    };
                    if ways_in[target.index()].is_none() {
                        ways_in[target.index()] = Some(edge);
                        queue.push_back(target);
                    }
                }
            }
        }
        found.into_iter().map(move |last| {
            let back =
                std::iter::successors(Some(last), |&edge| ways_in[store.origin(edge).index()]);
            let mut path: Vec<_> = back.collect();
            path.reverse();
            path
        })
    }
}

impl std::fmt::Debug for Graph {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&self.headline())
    }
}
