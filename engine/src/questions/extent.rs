//! How much of the search an answer rests on.

use ffdevs_trees::internal::{ENCLOSURE, Json};
use ffdevs_trees::{Ending, Graph, Limit, Trajectory};

use crate::model::BEYOND_EXACT;
use crate::scenario::ScenarioError;

/// Whether an answer covers every run, and if not, why.
#[derive(Clone, Debug, Default)]
pub struct Extent {
    pub(crate) nodes: usize,
    pub(crate) limit: Option<Limit>,
    pub(crate) has_failed: bool,
    pub(crate) failures: Vec<Trajectory>,
    pub(crate) is_enclosure: bool,
    /// The cause of a failure that only the exact method meets.
    pub(crate) refusal: Option<String>,
}

impl Extent {
    /// The most different failures that an answer shows.
    pub(crate) const MOST_FAILURES: usize = 20;

    pub(crate) fn of(graph: &Graph) -> Self {
        let failures: Vec<_> = graph.failures().take(Self::MOST_FAILURES).collect();
        Self {
            nodes: graph.nodes(),
            limit: graph.limit(),
            has_failed: !failures.is_empty(),
            refusal: failures.iter().find_map(|run| refusal(run.ending())),
            failures,
            is_enclosure: graph.is_enclosure(),
        }
    }

    /// Of a search or a run that has these endings. It has no runs to show for its failures yet.
    pub(crate) fn of_endings(nodes: usize, endings: &[Ending]) -> Self {
        let limit = |ending: &Ending| if let Ending::Cut(it) = ending { Some(*it) } else { None };
        let has_failed = endings.iter().any(|ending| matches!(ending, Ending::Failed(_)));
        Self {
            nodes,
            limit: endings.iter().find_map(limit),
            has_failed,
            refusal: endings.iter().find_map(refusal),
            ..Self::default()
        }
    }

    /// Refuses the question if its search has met what the exact method cannot follow.
    pub(crate) fn accept(&self) -> Result<(), ScenarioError> {
        self.refusal.clone().map_or(Ok(()), |cause| Err(ScenarioError::NeedsInterval { cause }))
    }

    /// Whether no limit was reached and no branch failed.
    pub fn is_complete(&self) -> bool {
        self.limit.is_none() && !self.has_failed
    }

    /// Whether the answer is of the interval method, and so may hold what cannot happen.
    pub fn is_enclosure(&self) -> bool {
        self.is_enclosure
    }

    /// The number of nodes. It is a statistic, and may differ between back ends and releases.
    pub fn nodes(&self) -> usize {
        self.nodes
    }

    /// The limit that ended the search early, if one did.
    pub fn limit(&self) -> Option<Limit> {
        self.limit
    }

    /// For each of the first few different failures, a trajectory that ends in it.
    pub fn failures(&self) -> &[Trajectory] {
        &self.failures
    }

    /// The members that every answer's JSON has.
    pub(crate) fn write(&self, json: &mut Json) {
        json.key("complete").plain(self.is_complete());
        json.enclosure(self.is_enclosure);
        json.key("nodes").plain(self.nodes);
        json.shortfall(self.limit, self.failures.iter().cloned());
    }

    /// The lines that mark an answer as an enclosure or as incomplete, or nothing.
    pub(crate) fn warning(&self) -> String {
        let mark = if self.is_enclosure { format!("{ENCLOSURE}\n") } else { String::new() };
        mark + &match self.limit {
            _ if self.is_complete() => String::new(),
            Some(limit) => format!("INCOMPLETE: stopped by {limit}. Other runs may differ.\n"),
            None => "INCOMPLETE: a branch failed. Other runs may differ.\n".to_owned(),
        }
    }
}

/// The cause of a failure, if it is one that only the exact method meets.
pub(super) fn refusal(ending: &Ending) -> Option<String> {
    let Ending::Failed(failure) = ending else { return None };
    failure.cause.contains(BEYOND_EXACT).then(|| failure.cause.clone())
}
