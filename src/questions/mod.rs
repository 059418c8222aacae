//! The questions of a [`LoadedStudy`]. Each runs the engine's search, and gathers the warnings that
//! bear on its answer. The questions that need nothing more are in this file.
//!
//! May import: `error`, `settings`, `shell`, `loaded`, `answer`.

mod check;
mod graph;
mod real_time;
mod single_run;

use ffdevs_engine::internal::ExplorerInternals;
use ffdevs_engine::{
    Accuracy, Claim, Comparison, Delays, Event, Explanation, Offsets, ScenarioError, States,
    Timeline,
};
use ffdevs_models::internal::StudyInternals;

pub(crate) use self::check::Streamed;
pub use self::check::{Checked, Detail, LONGEST_WITNESS, UNCONFIRMED, witness_line, witness_of};
pub use self::graph::open_saved;
pub use self::real_time::RealTimeStudy;
use crate::answer::{Answer, Concern, Grounds};
use crate::error::Error;
use crate::loaded::LoadedStudy;

/// Each question gives an [`Error`] if the scenario cannot be run, or the question does not fit it.
impl LoadedStudy {
    /// Each part's possible states at the horizon, as `ffdevs at` gives them.
    pub fn final_states(&self) -> Result<Answer<States>, Error> {
        self.ask(|explorer| {
            let (states, mut warnings) = (explorer.final_states()?, explorer.warnings(None)?);
            // A time in the middle of the log is just what is asked for.
            warnings.retain(|warning| warning.kind() != "rows-past-horizon");
            let grounds = Grounds::of(states.extent()).warned(warnings);
            Ok(self.answer(grounds, states, |it| it.value.to_json()))
        })
    }

    /// When each part's state is certain, and when it is one of several.
    pub fn timeline(&self) -> Result<Answer<Timeline>, Error> {
        self.ask(|explorer| {
            let timeline = explorer.timeline()?;
            let grounds = Grounds::of(timeline.extent()).warned(explorer.warnings(None)?);
            Ok(self.answer(grounds, timeline, |it| it.value.to_json()))
        })
    }

    /// The least and greatest delay from one event to the next of another kind.
    pub fn measure(&self, from: &Event, to: &Event) -> Result<Answer<Delays>, Error> {
        self.ask(|explorer| {
            let delays = explorer.measure(from, to)?;
            let grounds = Grounds::of(delays.extent()).warned(explorer.warnings(None)?);
            Ok(self.answer(grounds, delays, |it| it.value.to_json()))
        })
    }

    /// Where the outcome branches, and what decides it. With a claim, only what bears on its verdict.
    pub fn explain(&self, claim: Option<&Claim>) -> Result<Answer<Explanation>, Error> {
        self.ask(|explorer| {
            let explanation = explorer.explain(claim)?;
            let grounds = Grounds::of(explanation.extent())
                .warned(explorer.warnings(claim)?)
                .concerned([(Concern::Pending, explanation.is_pending() == Some(true))]);
            Ok(self.answer(grounds, explanation, |it| it.value.to_json()))
        })
    }

    /// The least uncertainty, of every row or of one clock's offset, that leaves the outcome open.
    /// See [`Explorer::accuracy`](crate::Explorer::accuracy).
    pub fn accuracy(
        &self,
        claim: Option<&Claim>,
        clock: Option<&str>,
    ) -> Result<Answer<Accuracy>, Error> {
        self.ask(|explorer| {
            let accuracy = explorer.accuracy(claim, clock)?;
            // If some uncertainty leaves the verdict open, the claim has been put to the test,
            // even where the log's own uncertainty does not test it.
            let may_be_untested = claim.is_none() || accuracy.at_most().is_none();
            let untested = may_be_untested.then(|| explorer.warnings(claim).ok()).flatten();
            let grounds = Grounds::of(accuracy.extent())
                .needing(accuracy.is_complete())
                .warned(untested.unwrap_or_else(|| explorer.unused_rows()))
                .warned(accuracy.warnings().to_vec());
            Ok(self.answer(grounds, accuracy, |it| it.value.to_json()))
        })
    }

    /// The bounds that order and `after` put on each clock's offset from that of `reference`. See
    /// [`Explorer::clocks`](crate::Explorer::clocks). Where no offsets fit, the answer has
    /// [`Concern::Fails`].
    pub fn clocks(&self, reference: Option<&str>) -> Result<Answer<Offsets>, Error> {
        self.ask(|explorer| {
            let offsets = explorer.clocks(reference)?;
            let mut grounds = Grounds::new(None, std::iter::empty())
                .concerned([(Concern::Fails, !offsets.are_possible())]);
            if self.study.options().start.is_some() {
                grounds.notes.push("`--start` has no part in the bounds of the offsets".to_owned());
            }
            Ok(self.answer(grounds, offsets, |it| it.value.to_json()))
        })
    }

    /// What the interval method reports beyond the truth, in its first `most` trajectories.
    pub fn compare(&self, most: usize) -> Result<Answer<Comparison>, Error> {
        let answer = self.ask(|explorer| {
            let comparison = explorer.compare(most)?;
            let graphs = [comparison.exact(), comparison.enclosure()];
            let failed = graphs.into_iter().find(|graph| !graph.is_complete()).unwrap_or(graphs[0]);
            let grounds = Grounds::new(comparison.limit(), failed.failures())
                .needing(comparison.is_complete())
                .warned(explorer.warnings(None)?);
            Ok(self.answer(grounds, comparison, |it| it.value.to_json()))
        });
        answer.map_err(|error| match error.scenario_error() {
            Some(ScenarioError::NeedsInterval { .. }) => {
                error.help("there is nothing to compare it with: use `explore`")
            }
            _ => error,
        })
    }
}
