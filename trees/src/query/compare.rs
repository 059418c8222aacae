//! Looks for the trajectories of one graph in another.

use easy_ext::ext;
use petgraph::graph::EdgeIndex;

use super::list;
use super::list::Level;
use super::trajectory::Trajectory;
use crate::graph::{Graph, Place};

/// What the other ffdevs crates need of a [`Graph`].
#[ext(GraphLookup)]
pub impl Graph {
    /// Its own trajectory with the labels and the ending of one from another graph of the same
    /// model and scenario. Where it has none: how many events it shares, the start included.
    fn find(&self, wanted: &Trajectory) -> Result<Trajectory, usize> {
        let store = &self.store;
        let (mut place, mut levels) = (Place::source(), Vec::new());
        for (shared, event) in wanted.events.iter().chain([&wanted.last]).enumerate() {
            let ending = (shared == wanted.events.len()).then(|| wanted.ending());
            let fits = |edge: EdgeIndex| {
                let record = store.record(edge);
                (record.rows, record.effect, store.ending(edge))
                    == (&event.rows, &event.effect, ending)
            };
            let group =
                place.groups(store).into_iter().find(|group| fits(group[0])).ok_or(shared)?;
            levels.push(Level::advance(store, &mut place, group));
        }
        Ok(list::trajectory(store, &levels))
    }
}
