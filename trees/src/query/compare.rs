//! Looks for the trajectories of one graph in another.

use easy_ext::ext;
use foldhash::HashSet;

use super::list;
use super::list::Level;
use super::trajectory::Trajectory;
use crate::base::Value;
use crate::graph::{Graph, Subset};

/// What the other ffdevs crates need of a [`Graph`].
#[ext(GraphLookup)]
pub impl Graph {
    /// Finds the trajectory that has the labels and the ending of `wanted`, which is from another
    /// graph of the same model and scenario. Two uncertain values count as the same if they can be.
    ///
    /// If there is none, the error is the length of the longest prefix of `wanted` that this graph
    /// has, the start included.
    fn find(&self, wanted: &Trajectory) -> Result<Trajectory, usize> {
        let (store, events) =
            (&self.store, Vec::from_iter(wanted.events.iter().chain([&wanted.last])));
        let fitting = |subset: &Subset, shared: usize| {
            let ending = (shared == wanted.events.len()).then(|| wanted.ending());
            let mut groups = subset.groups(store);
            groups.retain(|group| {
                let record = store.record(group[0]);
                (record.rows, store.ending(group[0])) == (&events[shared].rows, ending)
                    && record.effect.matches(&events[shared].effect, &can_be_equal)
            });
            groups.reverse();
            groups
        };
        // Labels that differ only in uncertain values can all fit, so this is a depth-first walk.
        let (source, mut longest, mut tried) = (Subset::source(), 0, HashSet::default());
        let (mut waiting, mut levels) = (vec![(fitting(&source, 0), source)], Vec::new());
        while let Some((groups, subset)) = waiting.last_mut() {
            let Some(group) = groups.pop() else {
                waiting.pop();
                levels.pop();
                continue;
            };
            if !tried.insert((levels.len(), group.clone())) {
                continue;
            }
            let mut next = subset.clone();
            levels.push(Level::advance(store, &mut next, group));
            if levels.len() == events.len() {
                return Ok(list::trajectory(store, &levels));
            }
            longest = longest.max(levels.len());
            waiting.push((fitting(&next, levels.len()), next));
        }
        Err(longest)
    }
}

/// Whether a value of the exact method and one of the interval method can stand for the same.
fn can_be_equal(exact: &Value, loose: &Value) -> bool {
    match (exact, exact.as_items().zip(loose.as_items())) {
        (_, Some((ours, theirs))) => {
            ours.len() == theirs.len()
                && ours.iter().zip(&**theirs).all(|(a, b)| can_be_equal(a, b))
        }
        _ if exact.has_amount() || loose.is_interval() => {
            exact.preceding(loose, false).and(loose.preceding(exact, false)).is_some()
        }
        // The exact method rounds a real once, and the other at each operation.
        (Value::Real(real), _) if real.is_finite() => loose.nearly_covers(exact),
        _ => exact == loose,
    }
}
