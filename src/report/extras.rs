//! The searches that only add to a report: what would settle a verdict, and every measured duration.
//!
//! Nobody asked for them by name, so they have a short time of their own. Where that runs out the
//! page says so, and the answer is no less complete.

use std::time::{Duration, Instant};

use ffdevs_engine::Verdict;
use ffdevs_engine::internal::{ExplorerAdvice, ExplorerPlots, Finding, Tone};

use crate::loaded::LoadedStudy;
use crate::questions::Checked;
use crate::settings::Settings;

/// The time for all such searches of one report.
const MOST_TIME: Duration = Duration::from_secs(10);

/// The time that is left for them.
#[derive(Clone, Copy)]
pub(super) struct SpareTime {
    end: Instant,
}

impl SpareTime {
    /// Under a timeout they take at most half of what is left of it, so that the page is still written.
    /// The report was begun when it `started`.
    pub(super) fn new(settings: &Settings, started: Instant) -> Self {
        let own = settings.timeout.map(|timeout| timeout.saturating_sub(started.elapsed()));
        let left = settings.allowance().time_left().into_iter().chain(own).min();
        Self { end: Instant::now() + left.map_or(MOST_TIME, |left| MOST_TIME.min(left / 2)) }
    }

    pub(super) fn left(self) -> Duration {
        self.end.saturating_duration_since(Instant::now())
    }
}

/// Adds the advice and the whole plot to a check's finding. Their searches take at most `time`.
pub(super) fn add(finding: &mut Finding, study: &LoadedStudy, checked: &Checked, time: Duration) {
    let (explorer, check, started) = (study.explorer(), checked.check(), Instant::now());
    if let Some(plot) = explorer.clone().timeout(time / 2).plot_of_all(check) {
        finding.plot = Some(plot);
    }
    if check.verdict() == Verdict::Depends {
        finding.advice.splice(..0, explorer.advice(check, time.saturating_sub(started.elapsed())));
    }
}

/// Adds the estimate to a check's finding, if one was asked for.
pub(super) fn add_likelihood(finding: &mut Finding, checked: &Checked) {
    let Some(likelihood) = checked.likelihood() else { return };
    // The terminal wraps the text, and indents the lines that go on.
    let text = likelihood.to_string().replace("\n  ", " ");
    let lines = text.lines().map(str::to_owned);
    match checked.check().verdict() {
        Verdict::Depends => finding.advice.push(("Likelihood", lines.collect())),
        _ => finding.remarks.extend(lines),
    }
    if likelihood.violations() > 0 && !checked.check().is_violated() {
        finding.tone = Tone::Bad;
        let headline = finding.headline.get_or_insert_default();
        headline.push_str(" But a random run has violated it.");
    }
}
