//! What every monitor is to a scheduler.

use ffdevs_intervals::Duration;
use ffdevs_trees::Ending;
use ffdevs_trees::internal::{PartId, RowId};

use super::branch::Branch;
use super::observed::Observed;

/// A step of the monitor's own, which comes when its oldest clock reads `after`. It gives way to
/// everything else at that time. Its label names `part` as the timeout.
#[derive(Clone, Copy)]
pub(crate) struct Alarm {
    pub(crate) part: PartId,
    pub(crate) after: Duration,
}

/// The finest thing that a monitor tells apart. A search may blur what is finer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Grain {
    /// Which rows and timeouts share a step.
    Steps,
    /// The order of its events, and which row each is.
    Rows,
    /// The order of its events.
    Events,
    /// The states at the end of each instant, and which events the instant had.
    Instants,
}

/// Watches a run, in a search or alone. It cannot change what the model does, but it can end the
/// run, split it, and report findings.
///
/// Its state and its [clocks](Branch::start_clock) are part of the node, so merging never confuses
/// two branches that the question tells apart. `()` is the monitor that does nothing.
pub(crate) trait Monitor: Duplicate + Send + Sync {
    /// Looks at a node, before its next step is selected. It may end the run.
    fn before_step(&mut self, _parts: &dyn Observed, _branch: &mut dyn Branch) -> Option<Ending> {
        None
    }

    /// Looks at the step whose transitions have just run, or at the start. It may end the run.
    fn after_step(&mut self, _step: &mut dyn Observed, _branch: &mut dyn Branch) -> Option<Ending> {
        None
    }

    /// Looks at a run that has reached the horizon, and says how it ends.
    fn at_horizon(&mut self, _parts: &dyn Observed, _branch: &mut dyn Branch) -> Ending {
        Ending::Horizon
    }

    /// Whether `before_step` will act on the last step's instant, so that the node must keep its time.
    fn needs_instant(&self) -> bool {
        false
    }

    fn alarm(&self) -> Option<Alarm> {
        None
    }

    /// Appends its state. Two states are the same just if these words are.
    fn save(&self, _words: &mut Vec<i64>) {}

    fn load(&mut self, _words: &[i64]) {}

    /// Visits each row that its state names, with whether that row can still be charged with a violation.
    fn each_row(&mut self, _visit: &mut dyn FnMut(&mut RowId, bool)) {}

    /// How long after its newest clock began it is as good as at its start, if no event comes. It is
    /// `None` if time alone does not bring that.
    fn rests_after(&self) -> Option<Duration> {
        None
    }

    fn grain(&self) -> Grain {
        Grain::Steps
    }

    /// The parts whose states it reads by name, which no reduction may swap.
    fn parts(&self) -> &[PartId] {
        &[]
    }

    /// Whether its runs are followed past the horizon, in a plan that looks ahead.
    fn looks_ahead(&self) -> bool {
        false
    }

    /// Whether it would do just the same at any date: it has no clock, and does nothing at the horizon.
    fn ignores_date(&self) -> bool {
        false
    }

    /// Whether a run ends at its first hit, and so is of no interest once no hit can come.
    fn ends_at_first_hit(&self) -> bool {
        false
    }
}

/// Each thread of a search, and each single run, has a copy of the monitor that it was given.
pub(crate) trait Duplicate {
    fn duplicate(&self) -> Box<dyn Monitor + '_>;
}

impl<M: Monitor + Clone> Duplicate for M {
    fn duplicate(&self) -> Box<dyn Monitor + '_> {
        Box::new(self.clone())
    }
}

impl Monitor for () {
    fn rests_after(&self) -> Option<Duration> {
        Some(Duration::ZERO)
    }

    fn ignores_date(&self) -> bool {
        true
    }

    fn grain(&self) -> Grain {
        Grain::Instants
    }
}
