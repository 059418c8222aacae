//! Rows that the model never gets.

use ffdevs_intervals::Seconds;
use ffdevs_trees::Warning;
use ffdevs_trees::internal::{Legend, Row, RowId, WarningInternals};

use crate::model::EventKind;
use crate::scenario::Plan;

/// How many rows of the log each row of a legend stands for. With none given, each is just itself.
type Counts<'a> = &'a [usize];

fn total(counts: Counts<'_>, places: impl Iterator<Item = usize>) -> usize {
    places.map(|place| counts.get(place).copied().unwrap_or(1)).sum()
}

pub(crate) fn unused(plan: &Plan<'_>) -> Vec<Warning> {
    unused_among(plan, &[])
}

pub(super) fn unused_among(plan: &Plan<'_>, counts: Counts<'_>) -> Vec<Warning> {
    past_horizon_among(&plan.legend, counts).into_iter().chain(unwired(plan, counts)).collect()
}

/// Whether it comes after the horizon, however the times fall.
pub(crate) fn is_past_horizon(legend: &Legend, row: &Row) -> bool {
    let least = row.clock.map(|clock| legend.clocks[clock as usize].least).unwrap_or_default();
    (Seconds::from(row.earliest) + least.into(), row.open[0]) > (legend.until.into(), false)
}

/// A warning if some rows, or all, come after the horizon.
pub fn past_horizon(legend: &Legend) -> Option<Warning> {
    past_horizon_among(legend, &[])
}

fn past_horizon_among(legend: &Legend, counts: Counts<'_>) -> Option<Warning> {
    let late = legend.rows.iter().enumerate().filter(|(_, row)| is_past_horizon(legend, row));
    let (place, first) = late.clone().next()?;
    let (count, until) = (total(counts, late.map(|it| it.0)), legend.instant(legend.until));
    let all = total(counts, 0..legend.rows.len());
    let (line, time) = (legend.row_line(RowId::new(place)), legend.instant(first.earliest));
    Some(if count == all {
        let message = format!(
            "every row is past the horizon, {until}, so none was used: {line} is at {time} or later"
        );
        Warning::new("all-rows-past-horizon", message)
    } else {
        let are = if count == 1 { "is" } else { "are" };
        let message = format!(
            "{count} of {all} rows {are} past the horizon, {until}, and not used: the first is {line}"
        );
        Warning::new("rows-past-horizon", message)
    })
}

fn unwired(plan: &Plan<'_>, counts: Counts<'_>) -> Vec<Warning> {
    let legend = &plan.legend;
    // A log that is checked with no model has only such ports, and a rule may hear one that no part does.
    let is_heard = |port| {
        let mut events = plan.matcher.0.iter().filter(|event| event.part.is_none());
        plan.wiring.has_no_parts() || events.any(|it| (it.kind, it.port) == (EventKind::Got, port))
    };
    let ports = (0..).zip(legend.inputs.iter());
    let ports =
        ports.filter(|&(port, _)| plan.wiring.routes(None, port).is_empty() && !is_heard(port));
    let warnings = ports.filter_map(|(port, name)| {
        let rows = (0..legend.rows.len()).filter(|&place| legend.rows[place].port == port);
        let line = legend.row_line(RowId::new(rows.clone().next()?));
        let rows = match total(counts, rows) {
            1 => format!("{line} goes"),
            count => format!("{count} rows, from {line} on, go"),
        };
        let message = format!("{rows} to the port `{name}`, which is wired to nothing");
        Some(Warning::new("port-not-wired", message))
    });
    warnings.collect()
}
