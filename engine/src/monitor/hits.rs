//! The monitors of a property.

use ffdevs_intervals::Duration;
use ffdevs_trees::internal::{Note, PartId};
use ffdevs_trees::{Ending, State};
use smallvec::SmallVec;

use super::bound::BoundProperty;
use super::branch::Branch;
use super::observed::Observed;
use super::seam::{Grain, Monitor};
use super::truths::Truths;
use crate::step::{Continuation, Finding};

/// What would be found if the instant ended now.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Truth {
    Miss,
    Hit,
    /// The property cannot be judged.
    Fault,
    /// The runs of the branch differ, or intervals allow both answers.
    Open,
}

/// Judges a property at the end of each instant, and notes on the edges where each run of hits
/// begins and ceases.
#[derive(Clone)]
pub(crate) struct PropertyMonitor<'a> {
    property: BoundProperty<'a>,
    ends_at_first_hit: bool,
    /// The property's events that this instant has had, as bits.
    events: u64,
    truth: Truth,
    is_in_episode: bool,
    truths: Truths,
}

impl<'a> PropertyMonitor<'a> {
    /// A run ends at its first hit, as [`Ending::Settled`].
    pub(crate) fn to_first_hit(property: BoundProperty<'a>) -> Self {
        Self { ends_at_first_hit: true, ..Self::to_horizon(property) }
    }

    /// A run goes on past its hits.
    pub(crate) fn to_horizon(property: BoundProperty<'a>) -> Self {
        let (events, truth) = (0, Truth::Miss);
        Self {
            property,
            ends_at_first_hit: false,
            events,
            truth,
            is_in_episode: false,
            truths: Truths::default(),
        }
    }

    fn truth_with(&mut self, parts: &dyn Observed, events: u64, branch: &mut dyn Branch) -> Truth {
        let mut states = SmallVec::<[State; 2]>::new();
        self.property.parts.iter().for_each(|&part| states.push(parts.state(part)));
        // With an amount or a measured parameter, the truth hangs on the branch too.
        let is_plain =
            branch.plan().legend.parameters.is_empty() && !states.iter().any(State::has_amount);
        let mut judged = None;
        let mut judge =
            || judged.insert(self.property.hits((parts, events), branch, false)).clone().ok()?;
        match if is_plain { self.truths.of((states, events), judge) } else { judge() } {
            Some(hits) => hits.into(),
            None if matches!(judged, Some(Err(_))) => Truth::Fault,
            None => Truth::Open,
        }
    }
}

impl From<bool> for Truth {
    fn from(hits: bool) -> Self {
        if hits { Self::Hit } else { Self::Miss }
    }
}

impl Monitor for PropertyMonitor<'_> {
    /// Where it matters, decides whether the last step ended its instant. If it did, this acts on
    /// the property's truth: a hit ends the run, or begins an episode.
    fn before_step(&mut self, parts: &dyn Observed, branch: &mut dyn Branch) -> Option<Ending> {
        if !self.needs_instant() || !branch.close_instant() {
            return None;
        }
        let hits = match self.truth {
            // A node has no room for a cause, so a fault is judged again to get it.
            Truth::Open | Truth::Fault => {
                match self.property.hits((parts, self.events), branch, true) {
                    Ok(Some(hits)) => hits,
                    Ok(None) if branch.plan().legend.is_enclosure() => branch.split(),
                    other => {
                        let failure = self.property.failure(&branch.plan().legend, other.err());
                        return Some(Ending::Failed(failure));
                    }
                }
            }
            known => known == Truth::Hit,
        };
        if hits && self.ends_at_first_hit {
            return Some(Ending::Settled);
        }
        // An event takes no time, so a hit that rests on one does not outlast its instant.
        let mut afterwards =
            if self.events == 0 { hits.into() } else { self.truth_with(parts, 0, branch) };
        // The episode goes on in just those runs whose amounts keep the property hit.
        if hits && afterwards == Truth::Open {
            let split = self.property.hits((parts, 0), branch, true);
            afterwards = split.ok().flatten().map_or(afterwards, Truth::from);
        }
        if !hits && afterwards != Truth::Miss {
            if !branch.is_past_horizon() {
                branch.report(Finding::HitsBetweenInstants);
            } else if !branch.plan().is_muted.is_empty() {
                branch.report(Finding::Later(Continuation::Unsettled));
            }
        }
        let goes_on = hits && afterwards == Truth::Hit;
        if hits && !self.is_in_episode {
            branch.note(&Note::Began);
        }
        if (hits || self.is_in_episode) && !goes_on {
            branch.note(&Note::Ceased);
        }
        (self.events, self.truth, self.is_in_episode) = (0, afterwards, goes_on);
        None
    }

    fn after_step(&mut self, step: &mut dyn Observed, branch: &mut dyn Branch) -> Option<Ending> {
        // The start has no events: for a property, entering a first state is none.
        let sightings = if step.is_start() { &[] } else { step.sightings() };
        self.events = sightings.iter().fold(self.events, |all, it| all | it.events);
        if step.is_start()
            || !sightings.is_empty()
            || self.property.parts.iter().any(|&part| step.has_touched(part))
        {
            self.truth = self.truth_with(step, self.events, branch);
        }
        None
    }

    fn needs_instant(&self) -> bool {
        self.events != 0 || self.truth != self.is_in_episode.into()
    }

    fn rests_after(&self) -> Option<Duration> {
        (!self.needs_instant() && !self.is_in_episode).then_some(Duration::ZERO)
    }

    fn save(&self, words: &mut Vec<i64>) {
        words
            .extend([self.events as i64, (self.truth as i64) << 1 | i64::from(self.is_in_episode)]);
    }

    fn load(&mut self, words: &[i64]) {
        let truth = [Truth::Miss, Truth::Hit, Truth::Fault, Truth::Open][words[1] as usize >> 1];
        (self.events, self.truth, self.is_in_episode) = (words[0] as u64, truth, words[1] & 1 == 1);
    }

    fn grain(&self) -> Grain {
        Grain::Instants
    }

    fn parts(&self) -> &[PartId] {
        &self.property.parts
    }

    fn looks_ahead(&self) -> bool {
        self.ends_at_first_hit
    }

    fn ignores_date(&self) -> bool {
        self.ends_at_first_hit
    }

    fn ends_at_first_hit(&self) -> bool {
        self.ends_at_first_hit
    }
}

/// Reports when a property with no events can hit, and when it can miss.
#[derive(Clone)]
pub(crate) struct HitTimes<'a>(pub(crate) BoundProperty<'a>);

impl Monitor for HitTimes<'_> {
    fn before_step(&mut self, parts: &dyn Observed, branch: &mut dyn Branch) -> Option<Ending> {
        let dwell = branch.dwell()?;
        match self.0.hits((parts, 0), branch, false) {
            Ok(Some(hits)) => branch.report(Finding::Hits(hits, dwell)),
            other => {
                return Some(Ending::Failed(self.0.failure(&branch.plan().legend, other.err())));
            }
        }
        None
    }

    fn grain(&self) -> Grain {
        Grain::Instants
    }

    fn parts(&self) -> &[PartId] {
        &self.0.parts
    }

    fn looks_ahead(&self) -> bool {
        true
    }
}
