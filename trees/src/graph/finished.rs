//! The finished graph, and the questions that it answers.

use easy_ext::ext;

use super::count::{Count, Counts};
use super::store::Store;
use crate::base::{Ending, Limit};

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
        self.counts.limit.is_none() && self.store.endings.iter().all(Ending::is_complete)
    }

    /// Whether it is of the interval method, and so may hold trajectories that cannot happen.
    pub fn is_enclosure(&self) -> bool {
        self.store.legend.is_enclosure()
    }

    /// The limit that ended the exploration early, if one did.
    pub fn limit(&self) -> Option<Limit> {
        let mut limits = self.store.endings.iter().filter_map(|ending| match ending {
            Ending::Cut(limit) => Some(*limit),
            _ => None,
        });
        limits.next().or(self.counts.limit)
    }
}

/// What the other ffdevs crates need of a [`Graph`].
#[ext(GraphInternals)]
pub impl Graph {
    /// The count and whether it is complete, in one line.
    fn headline(&self) -> String {
        let (count, stretch) = (self.count().in_words(), self.store.legend.stretch());
        let mark =
            if self.is_enclosure() { " in an ENCLOSURE (some may be impossible)" } else { "" };
        let count = format!("{count}{mark}");
        match self.limit() {
            _ if self.is_complete() => format!("{count} {stretch}, complete"),
            Some(limit) => format!("{count} so far {stretch}, INCOMPLETE: stopped by {limit}"),
            None => format!("{count} {stretch}, INCOMPLETE: a branch failed"),
        }
    }

    /// Whether some node has so many branches that to show even the start of the tree takes seconds.
    fn is_slow_to_show(&self) -> bool {
        self.counts.widest > 20_000
    }

    /// The names and measurements that it speaks of.
    fn legend(&self) -> &std::sync::Arc<crate::base::Legend> {
        &self.store.legend
    }
}

impl std::fmt::Debug for Graph {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&self.headline())
    }
}
