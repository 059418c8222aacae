//! What would settle a verdict that depends, as a report says it. It adds no search of its own to
//! those of `accuracy` and `explain`.

use easy_ext::ext;
use ffdevs_intervals::{Duration, Interval, Seconds};
use ffdevs_trees::internal::durations;

use super::accuracy::Accuracy;
use super::check::{Check, Claim};
use super::explorer::Explorer;
use crate::scenario::{Scenario, ScenarioError};

/// The most clocks whose offset is tried.
const MOST_CLOCKS: usize = 3;

/// What a report needs of an [`Explorer`] for a verdict that depends.
#[ext(ExplorerAdvice)]
pub impl Explorer<'_> {
    /// The accuracy that was assumed, the accuracy that would do, and what to improve first. Each
    /// of the last two may take half of `time`.
    fn advice(&self, check: &Check, time: std::time::Duration) -> Vec<(&'static str, Vec<String>)> {
        let claim = &check.claim;
        let clocks = &check.legend.clocks[..check.legend.clocks.len().min(MOST_CLOCKS)];
        let share = time / 2 / (1 + clocks.len() as u32);
        let varied = std::iter::once(None).chain(clocks.iter().map(|clock| Some(&*clock.name)));
        let explorer = self.clone().timeout(share);
        let answers: Vec<_> = varied.map(|clock| explorer.accuracy(Some(claim), clock)).collect();
        let mut enough: Vec<_> = answers.iter().flat_map(|it| in_words(it, claim)).collect();
        if answers.iter().flatten().any(Accuracy::has_settled_verdict) {
            enough.push(
                "That is with the middle of each time or offset kept where it is. A better clock \
                 may read other times, and so give the other verdict."
                    .to_owned(),
            );
        } else {
            let kept =
                if self.scenario.drifts.is_empty() { "" } else { " The drift was not varied." };
            enough.insert(0, format!("No single accuracy was found that would do.{kept}"));
        }
        vec![
            ("Assumed", assumed(self.scenario, check)),
            ("Would do", enough),
            ("Improve first", to_improve(&self.clone().timeout(time / 2), check)),
        ]
    }
}

/// The uncertainty of the rows and of the clocks, as the scenario gives it.
fn assumed(scenario: &Scenario, check: &Check) -> Vec<String> {
    let half = |width: Duration| Seconds::ZERO.midpoint(width.into());
    let halves = scenario.inputs.iter().map(|input| half(input.latest - input.earliest));
    let rows = halves.map(|it| Interval::closed(it, it)).reduce(Interval::hull);
    let is_shifted = !(scenario.offsets.is_empty() && scenario.drifts.is_empty());
    let own = if is_shifted { " by its own clock" } else { "" };
    let rows = rows.map(|range| match (range.min == range.max, durations(range)) {
        _ if range.max == Seconds::ZERO => format!("Every time is exact{own}."),
        (true, half) => format!("Every time is good to ± {half}{own}."),
        (false, halves) => format!("Each time is good to ± {halves}{own}, depending on the row."),
    });
    let offsets = scenario.offsets.iter().map(|(clock, least, most)| match least == most {
        true => format!("The offset of `{clock}` is exactly {least}."),
        false => format!("The offset of `{clock}` is from {least} to {most}."),
    });
    let drifts = scenario.drifts.iter().map(|(clock, parts_per_billion)| {
        format!("`{clock}` drifts by up to {} ppm.", *parts_per_billion as f64 / 1e3)
    });
    let values = check.legend.has_measurements();
    let values = values.then(|| "Some values or parameters are uncertain too.".to_owned());
    rows.into_iter().chain(offsets).chain(drifts).chain(values).collect()
}

/// The answer of `accuracy` and its warnings, for every time or for one clock's offset.
fn in_words(answer: &Result<Accuracy, ScenarioError>, claim: &Claim) -> Vec<String> {
    match answer {
        Ok(accuracy) => {
            let warnings = accuracy.notes().iter().map(|note| format!("Warning: {note}."));
            let lines =
                [sentence(&accuracy.sentence().replace(&format!("`{claim}`"), "it"))].into_iter();
            let shortfall = accuracy.shortfall().map(|it| it + " `ffdevs accuracy` may find more.");
            lines.chain(shortfall).chain(warnings).collect()
        }
        Err(error) => vec![format!("`accuracy` does not apply here: {error}.")],
    }
}

/// One of `accuracy`'s phrases, which start with a word of ours, as a sentence.
fn sentence(phrase: &str) -> String {
    let mut letters = phrase.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).chain(['.']).collect()
}

/// The measurements that `explain` ranks first.
fn to_improve(explorer: &Explorer<'_>, check: &Check) -> Vec<String> {
    let explanation = match explorer.explain_checked(Some(&check.claim), Some(check)) {
        Ok(explanation) => explanation,
        Err(error) => return vec![format!("`explain` does not apply here: {error}.")],
    };
    let noun = if explanation.branch_points().len() == 1 { "point" } else { "points" };
    let decides = |line| format!("{line} {noun} where the verdict is decided.");
    let mut lines: Vec<_> = explanation.points.to_improve().map(decides).collect();
    if !explanation.extent().is_complete() {
        let cause = explanation.extent().limit().map(|limit| format!("was stopped by {limit}"));
        let cause = cause.unwrap_or_else(|| "met a branch that fails".to_owned());
        lines.push(format!("INCOMPLETE: this search {cause}. `ffdevs explain` may find more."));
    } else if lines.is_empty() {
        lines.push("No measurement was found that decides it.".to_owned());
    }
    lines
}
