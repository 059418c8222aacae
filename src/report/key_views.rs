//! The timelines of a table's worst keys. A table keeps only a summary of each answer, so these
//! keys are read and checked once more.

use std::time::{Duration, Instant};

use ffdevs_engine::Claim;
use ffdevs_engine::internal::{
    Chart, CheckInternals, EpisodesInternals, ExplorerEpisodes, Finding, Focus, TimelineInternals,
};

use super::extras::{self, SpareTime};
use crate::batch::{Batch, Table};
use crate::loaded::LoadedStudy;
use crate::questions::Detail;

/// Of all claims together, so many of the worst keys get a timeline.
const MOST_WORST: usize = 40;
/// And so many more whose verdict depends, since only theirs say what would settle it.
const MOST_IN_DOUBT: usize = 10;

/// Gives the worst keys of each finding their timelines, as far as there is time.
pub(super) fn add(findings: &mut [Finding], table: &Table, batch: &Batch) {
    let time = SpareTime::new(&batch.settings().timing_each_search(), Instant::now());
    let [worst, in_doubt] =
        [MOST_WORST, MOST_IN_DOUBT].map(|it| it.div_ceil(findings.len().max(1)));
    let mut wanted = Vec::new();
    for (claim, finding) in findings.iter_mut().enumerate() {
        let mut keys = finding.keys.iter_mut().flat_map(|keys| &mut keys.rows);
        wanted.extend(keys.by_ref().take(worst).enumerate().map(|(rank, key)| (rank, claim, key)));
        let keys = keys.filter(|key| key.verdict.starts_with("depends")).take(in_doubt);
        wanted.extend(keys.enumerate().map(|(rank, key)| (rank, claim, key)));
    }
    wanted.sort_by_key(|(rank, ..)| *rank);
    let names: Vec<_> = wanted.iter().map(|(.., key)| &*key.name).collect();
    let studies = batch.load_again(table, &names, &|| time.left().is_zero());
    for (_, claim, key) in wanted {
        // One slow key must leave time for the others.
        let share = time.left() / 4;
        if let Some((study, claims)) = studies.get(&key.name).filter(|_| share.as_millis() > 50) {
            key.view = view(study, claims.get(claim), share).map(Box::new);
        }
    }
}

/// A key's answer and its timeline. Each search may take `time`.
fn view(study: &LoadedStudy, claim: Option<&Claim>, time: Duration) -> Option<(Finding, Chart)> {
    let mut settings = study.settings.clone();
    settings.timeout = Some(time);
    let study = study.with_settings(settings);
    let shown = match claim {
        Some(Claim::Rule(rule)) => study.showing(rule.clone()),
        _ => study.clone(),
    };
    let timeline = shown.explorer().timeline().ok()?;
    let mut chart = timeline.chart(&Focus::default());
    let Some(claim) = claim else { return Some((timeline.finding(), chart)) };
    let checked = study.check(claim, Detail::VerdictOnly).ok()?;
    let check = checked.check();
    let episodes = check.can_have_episodes().then(|| study.explorer().episodes_of(check.clone()));
    let episodes = episodes.transpose().ok()?;
    episodes.iter().for_each(|episodes| episodes.add_to(&mut chart, true));
    let mut finding = episodes.map_or_else(|| check.finding(), |it| it.finding());
    extras::add(&mut finding, &study, &checked, time);
    finding.remarks.extend(checked.warnings().iter().map(|it| format!("Warning: {it}")));
    Some((finding, chart))
}
