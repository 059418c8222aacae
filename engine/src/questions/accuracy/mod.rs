//! The least uncertainty at which the outcome is open.
//!
//! Each uncertainty is tried as if the log had given it, so a default horizon, and the default start
//! of a dated log, move with the rows. A greater uncertainty then only adds choices of times, an
//! outcome that is open stays open, and the threshold can be bracketed.

mod probe;

use std::fmt;
use std::sync::Arc;

use ffdevs_intervals::{Duration, Seconds};
use ffdevs_trees::internal::{Json, Legend, WarningInternals};
use ffdevs_trees::{Limit, Warning};

use self::probe::{Outcome, Prober, Rounding};
use super::check::{Claim, Verdict};
use super::explorer::Explorer;
use super::extent::Extent;
use crate::scenario::ScenarioError;

/// The answer of [`Explorer::accuracy`]. It displays as a sentence.
#[derive(Clone, Debug)]
pub struct Accuracy {
    pub(super) legend: Arc<Legend>,
    claim: Option<Claim>,
    clock: Option<String>,
    /// The greatest uncertainty that is known to leave nothing open, and the verdict there. With
    /// no verdict, no choice of times fits.
    settled: Option<(i64, Option<Verdict>)>,
    /// The least that is known to leave the outcome open.
    open: Option<i64>,
    /// Why the answer is incomplete, if it is.
    obstacle: Option<String>,
    warnings: Vec<Warning>,
    /// Their messages.
    notes: Vec<String>,
    extent: Extent,
}

impl Explorer<'_> {
    /// The least uncertainty, in whole nanoseconds, at which there is more than one trajectory or,
    /// with a claim, its verdict is [`Verdict::Depends`].
    ///
    /// It is given to every row about its midpoint or, with a clock, to that clock's offset about
    /// its own. A default horizon moves with the rows, as does the default start of a dated
    /// scenario. Choices before the start are excluded. The timeout is for the whole, and other
    /// limits for each search.
    pub fn accuracy(
        &self,
        claim: Option<&Claim>,
        clock: Option<&str>,
    ) -> Result<Accuracy, ScenarioError> {
        let mut prober = Prober::new(self, claim, clock)?;
        let mut answer = Accuracy {
            legend: prober.legend.clone(),
            claim: claim.cloned(),
            clock: clock.map(str::to_owned),
            settled: None,
            open: None,
            obstacle: None,
            warnings: Vec::new(),
            notes: Vec::new(),
            extent: Extent::default(),
        };
        // The least uncertainty whose search gave no answer. The threshold may still lie below it.
        let mut blocked: Option<(i64, Extent, String)> = None;
        let mut guesses = 0;
        loop {
            let low = answer.settled.map(|(low, _)| low);
            let high = blocked.as_ref().map(|(high, ..)| *high).or(answer.open);
            let limit = blocked.as_ref().and_then(|(_, extent, _)| extent.limit);
            let next = match (low, high) {
                _ if matches!(limit, Some(Limit::Timeout | Limit::Interrupted)) => break,
                (None, None) => 0,
                (Some(low), None) if low < prober.ceiling => prober.grown(low),
                // A search that runs into a limit is dear, and a rough bound is all that it can give.
                (Some(low), Some(high)) if limit.is_some() && high - low <= high / 4 => break,
                (Some(low), Some(high)) if high - low > 1 => between(low, high, &mut guesses),
                _ => break,
            };
            match prober.probe(next, Rounding::Outward) {
                Outcome::Settled(verdict) => answer.settled = Some((next, verdict)),
                Outcome::Open => (answer.open, blocked) = (Some(next), None),
                Outcome::Unknown(extent, _)
                    if high.is_none() && prober.is_futile(next, &extent) =>
                {
                    answer.warnings.extend(low.map(Prober::gave_up));
                    break;
                }
                Outcome::Unknown(extent, why) => blocked = Some((next, extent, why)),
            }
        }
        if let Some((at, extent, why)) = blocked {
            answer.obstacle = Some(format!("at ±{}, {why}", Duration::from_nanos(at)));
            answer.extent = extent;
        }
        // Rounding inward at the next nanosecond takes in all that rounding outward does at this.
        if let Some(open) = answer.open.filter(|_| !prober.is_exact())
            && !matches!(prober.probe(open, Rounding::Inward), Outcome::Open)
        {
            answer.open = Some(open + 1);
            answer.obstacle.get_or_insert_with(|| "midpoints lie on half nanoseconds".to_owned());
        }
        if let Some((low, _)) = answer.settled.filter(|_| answer.is_complete()) {
            answer.warnings.extend(prober.held_back_by_start(low));
            answer.warnings.extend(prober.held_back_by_horizon(low));
            answer.warnings.extend(prober.swayed_by_horizon(answer.open));
        }
        // The sentence names the span that was judged at the uncertainty which it names.
        if let Some((low, _)) = answer.settled.filter(|_| answer.open.is_some()) {
            let named = if low % 10 == 0 { low } else { low + 1 };
            answer.legend = prober.legend_at(named).unwrap_or(answer.legend);
        }
        if prober.is_loosened {
            let message = "the threshold is that of this key's rows alone; what other keys' rows say \
                           of their times and clocks may allow more";
            answer.warnings.push(Warning::new("loose-key", message));
        }
        answer.notes = answer.warnings.iter().map(Warning::to_string).collect();
        answer.extent.nodes = prober.nodes;
        answer.extent.accept().map(|()| answer)
    }
}

/// What to try between two bounds. Thresholds are mostly round, or a nanosecond more, so round
/// numbers come first, and once the bounds are close each is tried for being the last.
fn between(low: i64, high: i64, guesses: &mut u8) -> i64 {
    if high - low <= high / 100 && *guesses < 2 {
        *guesses += 1;
        return if *guesses == 1 { high - 1 } else { low + 1 };
    }
    let margin = ((high - low) / 4).max(1);
    let middle = low.midpoint(high);
    let rounded =
        (0..18).rev().map(|power| 10_i64.pow(power)).map(|unit| (middle + unit / 2) / unit * unit);
    rounded
        .into_iter()
        .find(|round| (low + margin..=high - margin).contains(round))
        .unwrap_or(middle)
}

impl Accuracy {
    /// Whether the threshold, or that there is none, is known.
    pub fn is_complete(&self) -> bool {
        self.obstacle.is_none()
    }

    /// The least uncertainty that leaves the outcome open. It is `None` if there is no such
    /// uncertainty, and also if the answer [is not complete](Self::is_complete).
    pub fn threshold(&self) -> Option<Duration> {
        self.at_most().filter(|_| self.is_complete())
    }

    /// No uncertainty below this leaves the outcome open.
    pub fn at_least(&self) -> Duration {
        Duration::from_nanos(self.settled.map_or(0, |(low, _)| low + 1))
    }

    /// The least uncertainty that was found to leave the outcome open.
    pub fn at_most(&self) -> Option<Duration> {
        self.open.map(Duration::from_nanos)
    }

    /// Where a default start or horizon bears on the answer. Show these to the user.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The same, each with its kind.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The nodes of all searches, and the limit or the failures that left the answer incomplete.
    pub fn extent(&self) -> &Extent {
        &self.extent
    }

    /// One line of JSON, as `ffdevs accuracy --json` prints it.
    pub fn to_json(&self) -> String {
        Json::line(|json| {
            // A `null` would say that there is none.
            if self.is_complete() {
                json.key("threshold").or_null(self.threshold().map(Seconds::from), Json::plain);
            } else {
                json.key("at_least").plain(Seconds::from(self.at_least()));
                json.key("at_most").or_null(self.at_most().map(Seconds::from), Json::plain);
            }
            if let Some((claim, (_, Some(verdict)))) = self.claim.as_ref().zip(self.settled) {
                json.key("claim").text(&claim.to_string());
                json.key("verdict_below").text(&verdict.to_string());
            }
            json.key("complete").plain(self.is_complete());
            json.key("nodes").plain(self.extent.nodes);
            json.shortfall(self.extent.limit, self.extent.failures.iter().cloned());
        })
    }

    /// Whether some uncertainty is known to give one verdict.
    pub(super) fn has_settled_verdict(&self) -> bool {
        matches!(self.settled, Some((_, Some(_))))
    }

    /// Why it is incomplete, and what is known of the threshold all the same.
    pub(super) fn shortfall(&self) -> Option<String> {
        let (obstacle, least) = (self.obstacle.as_ref()?, self.at_least());
        let known = match self.at_most() {
            Some(most) => format!(" is from {least} to {most}"),
            None => format!(", if there is one, is at least {least}"),
        };
        Some(format!("INCOMPLETE: {obstacle}. The threshold{known}."))
    }

    pub(super) fn sentence(&self) -> String {
        let subject = match &self.clock {
            Some(clock) => format!("the offset of `{clock}`"),
            None => "every time".to_owned(),
        };
        let named = |verb: &str, plain: &str| match &self.claim {
            Some(claim) => format!("`{claim}` {verb}"),
            None => plain.to_owned(),
        };
        let open = named("depends on how the times fall", "more than one outcome");
        let Some((low, verdict)) = self.settled else {
            return match self.threshold() {
                Some(_) => format!("{open} even if {subject} is exact"),
                None => "no accuracy is known to be enough".to_owned(),
            };
        };
        let (last, first) = (Duration::from_nanos(low), self.at_least());
        let Some(verdict) = verdict else {
            let rest = self.threshold().map(|_| format!(", and from there on {open}"));
            return format!(
                "no choice of times fits if {subject} is good to better than {first}{}",
                rest.unwrap_or_default()
            );
        };
        let settled = named(&verdict.to_string(), "one outcome");
        match low {
            _ if self.is_complete() && self.open.is_none() => {
                format!("{settled} however uncertain {subject} is")
            }
            0 => format!("{settled} while {subject} is exact"),
            _ if low % 10 == 0 => format!("{settled} while {subject} is good to {last} or better"),
            _ => format!("{settled} while {subject} is good to better than {first}"),
        }
    }
}

impl fmt::Display for Accuracy {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "{}, {}", self.sentence(), self.legend.stretch())?;
        self.shortfall().map_or(Ok(()), |line| writeln!(out, "{line}"))
    }
}
