//! Looks for the trajectories of one graph in another.

use easy_ext::ext;
use petgraph::graph::EdgeIndex;

use super::list;
use super::list::Level;
use super::trajectory::Trajectory;
use crate::graph::{Graph, Subset};

/// What the other ffdevs crates need of a [`Graph`].
#[ext(GraphLookup)]
pub impl Graph {
    /// Finds the trajectory that has the labels and the ending of `wanted`, which is from another
    /// graph of the same model and scenario. If there is none, the error is the length of the
    /// longest prefix of `wanted` that this graph has, the start included.
    fn find(&self, wanted: &Trajectory) -> Result<Trajectory, usize> {
        let store = &self.store;
        let (mut subset, mut levels) = (Subset::source(), Vec::new());
        for (shared, event) in wanted.events.iter().chain([&wanted.last]).enumerate() {
            let ending = (shared == wanted.events.len()).then(|| wanted.ending());
            let fits = |edge: EdgeIndex| {
                let record = store.record(edge);
                (record.rows, record.effect, store.ending(edge))
                    == (&event.rows, &*event.effect, ending)
            };
            let group =
                subset.groups(store).into_iter().find(|group| fits(group[0])).ok_or(shared)?;
            levels.push(Level::advance(store, &mut subset, group));
        }
        Ok(list::trajectory(store, &levels))
    }
}
