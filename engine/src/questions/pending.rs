//! Whether a verdict could still change after the horizon, with no more rows.

use ffdevs_intervals::Interval;
use ffdevs_trees::Ending;
use ffdevs_trees::internal::Json;

use super::check::Verdict;
use super::survey::Survey;
use crate::monitor::Continuations;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pending {
    No,
    /// What changes it can come at these times. It is sure if it comes in every run that is still open.
    Yes {
        time: Interval,
        is_sure: bool,
    },
    /// A rule's deadline runs at the horizon. In the runs with no violation so far, if there are
    /// any, the first ends at these times.
    Deadline(Option<Interval>),
    /// The verdict is itself unknown, or the look ahead ended too soon.
    Unknown,
}

impl Pending {
    /// Of a search in which runs end at the first hit of a claim's property.
    pub(super) fn of(verdict: Verdict, survey: &Survey) -> Self {
        let Continuations { hit, can_stay_quiet, is_partial, must_hit, .. } = survey.continuations;
        let is_sure = must_hit && !survey.extent.is_enclosure;
        match (verdict, hit) {
            (Verdict::Unknown, _) => Self::Unknown,
            _ if !survey.endings.contains(&Ending::Horizon) => Self::No,
            // Some runs have hit already, so the verdict changes only if all the others do.
            (Verdict::Depends, _) if can_stay_quiet => Self::No,
            (Verdict::Depends, _) if !must_hit => Self::Unknown,
            (_, Some(time)) => Self::Yes { time, is_sure },
            (_, None) if is_partial => Self::Unknown,
            (_, None) => Self::No,
        }
    }

    pub(crate) fn truth(self) -> Option<bool> {
        (self != Self::Unknown).then_some(self != Self::No)
    }

    /// The members of an answer's JSON.
    pub(crate) fn write(self, json: &mut Json) {
        json.key("pending").or_null(self.truth(), Json::plain);
        if let Self::Yes { time, .. } | Self::Deadline(Some(time)) = self {
            json.key("pending_at").interval(time);
        }
    }

    /// The line that goes with a good verdict, or nothing.
    pub(crate) fn caveat(self) -> &'static str {
        match self {
            Self::Unknown => {
                "Timers still run at the horizon, and a short look ahead did not settle where they lead.\n"
            }
            _ => "",
        }
    }
}
