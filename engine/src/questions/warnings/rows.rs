//! Rows that the model never gets.

use ffdevs_intervals::Seconds;
use ffdevs_trees::Warning;
use ffdevs_trees::internal::{Legend, Row, RowId, WarningInternals};

use crate::model::EventKind;
use crate::scenario::Plan;

pub(crate) fn unused(plan: &Plan<'_>) -> Vec<Warning> {
    past_horizon(&plan.legend).into_iter().chain(unwired(plan)).collect()
}

/// Whether it comes after the horizon, however the times fall.
pub(crate) fn is_past_horizon(legend: &Legend, row: &Row) -> bool {
    let least = row.clock.map(|clock| legend.clocks[clock as usize].least).unwrap_or_default();
    (Seconds::from(row.earliest) + least.into(), row.open[0]) > (legend.until.into(), false)
}

/// A warning if some rows, or all, come after the horizon.
pub fn past_horizon(legend: &Legend) -> Option<Warning> {
    let mut late = legend.rows.iter().enumerate().filter(|(_, row)| is_past_horizon(legend, row));
    let (place, first) = late.next()?;
    let (count, until) = (1 + late.count(), legend.instant(legend.until));
    let (line, time) = (legend.row_line(RowId::new(place)), legend.instant(first.earliest));
    Some(if count == legend.rows.len() {
        let message = format!(
            "every row is past the horizon, {until}, so none was used: {line} is at {time} or later"
        );
        Warning::new("all-rows-past-horizon", message)
    } else {
        let (all, are) = (legend.rows.len(), if count == 1 { "is" } else { "are" });
        let message = format!(
            "{count} of {all} rows {are} past the horizon, {until}, and not used: the first is {line}"
        );
        Warning::new("rows-past-horizon", message)
    })
}

fn unwired(plan: &Plan<'_>) -> Vec<Warning> {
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
        let mut rows = legend.rows.iter().enumerate().filter(|(_, row)| row.port == port);
        let line = legend.row_line(RowId::new(rows.next()?.0));
        let rows = match rows.count() {
            0 => format!("{line} goes"),
            more => format!("{} rows, from {line} on, go", more + 1),
        };
        let message = format!("{rows} to the port `{name}`, which is wired to nothing");
        Some(Warning::new("port-not-wired", message))
    });
    warnings.collect()
}
