//! A figure beside its target. Times are judged by the wall clock; the CPU's figure is beside it,
//! because on a busy machine that is the steadier one.

use crate::measure::Cost;

fn judge(figure: &str, target: &str, is_met: bool, costs: &[Cost]) {
    let verdict = match is_met {
        _ if costs.iter().any(|cost| cost.is_cut) => "MISSED, as a run did not finish",
        true => "met",
        false => "MISSED",
    };
    println!("  => {figure}; target {target}: {verdict}");
}

/// For a figure that is no cost.
pub(crate) fn meets(figure: &str, target: &str, is_met: bool) {
    judge(figure, target, is_met, &[]);
}

pub(crate) fn faster(ours: Cost, other: Cost, least: f64) {
    let (wall, cpu) = (other.wall / ours.wall, other.cpu / ours.cpu);
    let figure = format!("{wall:.2} times as fast ({cpu:.2} by CPU)");
    judge(&figure, &format!("at least {least}"), wall >= least, &[ours, other]);
}

pub(crate) fn within(ours: Cost, baseline: Cost, most: f64) {
    let (wall, cpu) = (ours.wall / baseline.wall, ours.cpu / baseline.cpu);
    let figure = format!("{wall:.2} times the time ({cpu:.2} by CPU)");
    judge(&figure, &format!("at most {most}"), wall <= most, &[ours, baseline]);
}

pub(crate) fn under_seconds(ours: Cost, most: f64) {
    judge(&format!("{:.3} s", ours.wall), &format!("under {most} s"), ours.wall < most, &[ours]);
}

pub(crate) fn under_megabytes(ours: Cost, most: f64) {
    let memory = ours.memory.unwrap();
    judge(&format!("{memory:.0} MB"), &format!("under {most:.0} MB"), memory < most, &[ours]);
}
