//! Joins the rows with the flags that need them: `--start`, `--until`, `--offset` and `--drift`.

use ffdevs_engine::internal::ScenarioInternals;
use ffdevs_engine::{Duration, Input, Scenario, Time};

use super::causes;
use super::clock_names::ClockNames;
use crate::base::{Diagnostic, refusal};
use crate::flags::Flags;
use crate::rows::{Row, Rows, file_of};
use crate::times::{
    Calendar, CalendarError, Date, Dialect, LIKELY_UNIX, Numeral, Stamp, TimeError, dates,
};

pub(super) struct Assembled {
    pub(super) scenario: Scenario,
    /// What the scenario's times count from.
    pub(super) calendar: Calendar,
    /// `--until`, on that calendar.
    pub(super) until: Option<Time>,
}

/// The times in `flags` may be written as in `dialect`, which is the first log's. An offset or a
/// drift of a clock that these rows lack is left out.
pub(super) fn scenario(
    mut rows: Rows,
    flags: &Flags<'_>,
    dialect: &Dialect,
) -> Result<Assembled, Diagnostic> {
    rows.count_from_first_midnight()?;
    let mut causes = causes::resolve(&rows)?.into_iter().peekable();
    let (clocks, has_times_of_day) = (ClockNames::of([&rows], flags), rows.has_times_of_day());
    let Rows { rows, files, mut calendar, mut zone_name, .. } = rows;
    // With no rows to fix the day of time 0, the first date in `--start` or `--until` fixes it.
    if let Calendar::Undecided = calendar {
        for text in [flags.start, flags.until].into_iter().flatten() {
            if let Ok(Stamp::Date(date)) = stamp(text, dialect) {
                calendar = Calendar::Dated { day: date.day, zone: date.zone };
                zone_name = dialect.zone_name();
                break;
            }
        }
    }

    let mut scenario = Scenario::new(rows.into_iter().enumerate().map(|(place, row)| {
        let mut input = input(row);
        while let Some((_, cause)) = causes.next_if(|(effect, _)| *effect == place) {
            input = input.after(cause);
        }
        if files.len() > 1 { input.file(file_of(&files, place).clone()) } else { input }
    }));
    for &(clock, [least, most]) in flags.offsets.iter().filter(|(clock, _)| clocks.has(clock)) {
        scenario = scenario.offset(clock, least, most);
    }
    for &(clock, drift) in flags.drifts.iter().filter(|(clock, _)| clocks.has(clock)) {
        scenario = scenario.drift(clock, drift);
    }
    if let Some(text) = flags.start {
        scenario = scenario.start(instant("--start", text, calendar, dialect)?);
    }
    let until = flags.until.map(|text| instant("--until", text, calendar, dialect)).transpose()?;
    if let Some(until) = until {
        scenario = scenario.until(until);
    }
    scenario = match calendar {
        Calendar::Dated { day, zone: Some(ahead) } => {
            scenario.dated(day).time_zone(ahead, zone_name)
        }
        Calendar::Dated { day, zone: None } => scenario.dated(day),
        _ if has_times_of_day => scenario.times_of_day(),
        _ => scenario,
    };
    Ok(Assembled { scenario, calendar, until })
}

fn input(row: Row) -> Input {
    let mut input = Input::between(row.earliest, row.latest, row.port).value(row.value);
    if row.open[0] {
        input = input.open_start();
    }
    if row.open[1] {
        input = input.open_end();
    }
    if let Some(source) = row.source {
        input = input.source(source);
    }
    if let Some(clock) = row.clock {
        input = input.clock(clock);
    }
    input.line(row.line)
}

/// Reads the time of `--start` or `--until`: in the log's own format, or else in any usual form.
fn stamp(text: &str, dialect: &Dialect) -> Result<Stamp, TimeError> {
    let bare = Numeral::plain(text).is_some_and(|numeral| numeral.unit.is_empty());
    let in_unit = |unit| {
        format!("{text} {unit}").parse().ok().filter(|since: &Duration| *since >= LIKELY_UNIX)
    };
    match dialect.unix.filter(|_| bare).and_then(|unit| in_unit(unit).or_else(|| in_unit("s"))) {
        Some(since) => dialect.since_1970(since),
        // A short bare number is seconds, though a pattern could take it for a date.
        None if bare && text.len() < "20240513".len() => dialect.usual_stamp(text),
        None => dialect.stamp(text).or_else(|why| match why {
            TimeError::NotThePattern(_) => dialect.usual_stamp(text),
            _ => Err(why),
        }),
    }
}

fn instant(
    flag: &str,
    text: &str,
    mut calendar: Calendar,
    dialect: &Dialect,
) -> Result<Time, Diagnostic> {
    let stamp = match (calendar, dates::split_time_of_day(text)) {
        // Beside dates, `15:30` can only be a time of day.
        (Calendar::Dated { day, zone }, Ok((nanos, ""))) => {
            let zone = zone.filter(|_| !dialect.has_zone());
            dialect.localize(Date { day, nanos, zone })
        }
        _ => stamp(text, dialect),
    };
    let refuse = |why: &dyn std::fmt::Display| refusal(flag, text, why);
    match stamp.map_err(|why| refuse(&why))? {
        Stamp::Number(duration) => Ok(Time::ZERO + duration),
        date => calendar.place(date).map_err(|why| match why {
            CalendarError::DateAmongNumbers => {
                refuse(&"it is a date, but the table's times are not")
            }
            _ => refuse(&why),
        }),
    }
}
