//! The trajectories of a graph: all of them, or a shortest one to each ending.

use std::collections::VecDeque;

use petgraph::graph::EdgeIndex;

use super::list::Walk;
use super::trajectory::Trajectory;
use super::{list, retrace};
use crate::base::Ending;
use crate::graph::{Builder, EdgeId, Graph, Store};

impl Graph {
    /// The trajectories, one at a time, in an order that is the same in every run.
    pub fn trajectories(&self) -> impl Iterator<Item = Trajectory> + '_ {
        Walk::new(&self.store)
    }

    /// For each different failure, a shortest trajectory that ends in it.
    pub fn failures(&self) -> impl ExactSizeIterator<Item = Trajectory> + '_ {
        self.shortest_paths(|ending| matches!(ending, Ending::Failed(_)))
            .map(|path| list::along(&self.store, &path))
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

impl Builder {
    /// A trajectory that ends by this edge.
    pub fn run_to(&self, edge: EdgeId) -> Trajectory {
        list::along(&self.store, &retrace::path(&self.store, edge.0))
    }
}
