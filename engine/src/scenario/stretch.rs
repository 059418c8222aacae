//! Settles the start and the horizon.

use ffdevs_intervals::internal::Bound;
use ffdevs_intervals::{Duration, Time};
use ffdevs_trees::internal::{Legend, RowId};

use super::error::ScenarioError;
use super::inputs::Scenario;
use super::plan::in_range;

/// The rows that decide the stretch, each with its time.
pub(super) struct Extremes {
    first: Option<(Time, RowId)>,
    /// The row whose latest time is the earliest, and whether it can have that time.
    first_due: Option<(Time, bool, RowId)>,
    last: Option<(Time, RowId)>,
}

impl Extremes {
    /// From each row's least and greatest time, and whether the greatest is left out.
    pub(super) fn of(rows: impl Iterator<Item = (RowId, Time, Time, bool)> + Clone) -> Self {
        Self {
            first: rows.clone().map(|(row, earliest, ..)| (earliest, row)).min(),
            first_due: rows.clone().map(|(row, _, latest, open)| (latest, !open, row)).min(),
            last: rows.map(|(row, _, latest, _)| (latest, row)).max(),
        }
    }
}

pub(super) fn settle(
    legend: &mut Legend,
    scenario: &Scenario,
    extremes: &Extremes,
) -> Result<(), ScenarioError> {
    let Extremes { first, first_due, last } = *extremes;
    let start = match (scenario.start, first) {
        (Some(start), _) => start,
        (None, Some((earliest, _))) if scenario.starts_with_rows => {
            let horizon = scenario.until.filter(|_| scenario.starts_by_horizon);
            horizon.map_or(earliest, |horizon| horizon.min(earliest))
        }
        (None, Some((earliest, row))) if earliest < Time::ZERO => {
            return Err(ScenarioError::BeforeZero { input: legend.row_name(row), earliest });
        }
        (None, _) => Time::ZERO,
    };
    let until = scenario.until.or(last.map(|(time, _)| time)).ok_or(ScenarioError::NoHorizon)?;
    (legend.start, legend.until) = (start, until);
    in_range(start.as_nanos(), Bound::RANGE, || "the start".to_owned())?;
    for (time, row) in last.map(|(time, row)| (time, Some(row))).into_iter().chain([(until, None)])
    {
        let what = || row.map_or_else(|| "the horizon".to_owned(), |row| legend.row_name(row));
        in_range(time.as_nanos(), Bound::RANGE, what)?;
        in_range(time.as_nanos() - start.as_nanos(), Bound::RANGE, what)?;
    }
    if let Some((latest, _, row)) =
        first_due.filter(|&(latest, closed, _)| (latest, closed) < (start, true))
    {
        let (latest, start) = (legend.instant(latest), legend.instant(start));
        return Err(ScenarioError::BeforeStart { input: legend.row_name(row), latest, start });
    }
    if until < start {
        return Err(ScenarioError::HorizonBeforeStart {
            until: legend.instant(until),
            start: legend.instant(start),
        });
    }
    Ok(())
}

/// Also excludes the offsets that put a row before the start.
pub(super) fn settle_untied(legend: &mut Legend, scenario: &Scenario) -> Result<(), ScenarioError> {
    let extremes = Extremes::of(legend.rows.iter().enumerate().map(|(index, row)| {
        let clock = row.clock.map(|clock| &legend.clocks[clock as usize]);
        let (least, most) =
            clock.map_or((Duration::ZERO, Duration::ZERO), |clock| (clock.least, clock.most));
        (RowId::new(index), row.earliest + least, row.latest + most, row.open[1])
    }));
    settle(legend, scenario, &extremes)?;
    for row in &legend.rows {
        if let Some(clock) = row.clock.map(|clock| &mut legend.clocks[clock as usize]) {
            (clock.least, clock.least_open) =
                (clock.least, clock.least_open).max((legend.start - row.latest, row.open[1]));
        }
    }
    Ok(())
}
