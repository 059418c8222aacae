//! Joins the rows with the flags that need them: `--start`, `--until`, `--offset` and `--drift`.

use ffdevs_engine::internal::{InputInternals, ScenarioInternals};
use ffdevs_engine::{Duration, Input, Scenario, Time};

use super::causes;
use super::clocks::Clocks;
use super::whole_log::{Order, WholeLog};
use crate::base::{Diagnostic, refusal};
use crate::flags::Flags;
use crate::rows::{Row, Rows, file_of, twins};
use crate::times::{
    Calendar, CalendarError, Date, Dialect, LIKELY_UNIX, Numeral, Stamp, TimeError, dates,
};

/// What a scenario's times count from, and the stretch that it covers.
#[derive(Clone, Copy, Default)]
pub(super) struct Frame {
    pub(super) calendar: Calendar,
    has_times_of_day: bool,
    start: Option<Time>,
    pub(super) until: Option<Time>,
    /// Whether the horizon is the end of the log, and no `--until`.
    ends_with_log: bool,
}

impl Frame {
    /// The frame with `--start` and `--until`, which may be written as in `dialect`.
    pub(super) fn new(
        calendar: Calendar,
        flags: &Flags<'_>,
        dialect: &Dialect,
    ) -> Result<Self, Diagnostic> {
        let read = |flag, text: Option<&str>| {
            text.map(|text| instant(flag, text, calendar, dialect)).transpose()
        };
        let (start, until) = (read("--start", flags.start)?, read("--until", flags.until)?);
        Ok(Self { calendar, has_times_of_day: false, start, until, ends_with_log: false })
    }

    pub(super) fn showing_times_of_day(self, has_times_of_day: bool) -> Self {
        Self { has_times_of_day, ..self }
    }

    /// Sets the horizon, given as [`Calendar::absolute`] counts it. One that is too far to count is
    /// the last of all times, which the engine refuses.
    pub(super) fn end_at(&mut self, horizon: i128) {
        let nanos = horizon - self.calendar.absolute(Time::ZERO);
        self.until = Some(Time::from_nanos(nanos.try_into().unwrap_or(i64::MAX)));
        self.ends_with_log = true;
    }

    pub(super) fn around(self, scenario: Scenario, zone_name: Option<&String>) -> Scenario {
        let scenario = self.start.into_iter().fold(scenario, Scenario::start);
        let scenario = self.until.into_iter().fold(scenario, Scenario::until);
        let scenario = if self.ends_with_log { scenario.ending_with_log() } else { scenario };
        match self.calendar {
            Calendar::Dated { day, zone: Some(ahead) } => {
                scenario.dated(day).time_zone(ahead, zone_name.cloned())
            }
            Calendar::Dated { day, zone: None } => scenario.dated(day),
            _ if self.has_times_of_day => scenario.times_of_day(),
            _ => scenario,
        }
    }
}

/// The scenario of all the rows. The times in `flags` may be written as in `dialect`, which is the
/// first log's. An offset or a drift of a clock that these rows lack is left out.
pub(super) fn scenario(
    mut rows: Rows,
    flags: &Flags<'_>,
    dialect: &Dialect,
) -> Result<Scenario, Diagnostic> {
    rows.count_from_first_midnight()?;
    let (causes, mut refusals) = causes::resolve(&rows, &[]);
    refusals.remove(&0).map_or(Ok(()), Err)?;
    // With no rows to fix the day of time 0, the first date in `--start` or `--until` fixes it.
    if let Calendar::Undecided = rows.calendar {
        for text in [flags.start, flags.until].into_iter().flatten() {
            if let Ok(Stamp::Date(date)) = stamp(text, dialect) {
                rows.calendar = Calendar::Dated { day: date.day, zone: date.zone };
                rows.zone_name = dialect.zone_name();
                break;
            }
        }
    }
    let mut clocks = Clocks::of(flags, &rows);
    let mut frame =
        Frame::new(rows.calendar, flags, dialect)?.showing_times_of_day(rows.has_times_of_day());
    if let Some(horizon) = later_horizon(&rows, &causes, &clocks).filter(|_| frame.until.is_none())
    {
        frame.end_at(horizon);
    }

    clocks.keep_those_of(&rows.rows);
    let (Rows { rows, files, places, zone_name, .. }, mut causes) =
        (rows, causes.into_iter().peekable());
    let scenario = Scenario::new(rows.into_iter().enumerate().map(|(place, row)| {
        let twin = (row.twin > 0).then(|| place as u32 - u32::from(row.twin));
        let mut input = twin.into_iter().fold(input(row), Input::at_time_of);
        while let Some((_, cause)) = causes.next_if(|(effect, _)| *effect == place) {
            input = input.after(cause);
        }
        if files.len() > 1 { input.file(file_of(&files, place).clone()) } else { input }
    }));
    let scenario = files.iter().zip(&places).fold(scenario, |scenario, ((file, _), places)| {
        scenario.placed((files.len() > 1).then(|| file.clone()), places)
    });
    Ok(frame.around(clocks.add_to(scenario, |_| true), zone_name.as_ref()))
}

/// The latest time of a row that meets no `--event`, if no kept row can be as late.
fn later_horizon(rows: &Rows, causes: &[(usize, usize)], clocks: &Clocks) -> Option<i128> {
    rows.unmatched.first()?;
    let (origin, all) = ([rows.calendar.absolute(Time::ZERO)], Vec::from_iter(0..rows.rows.len()));
    let log = WholeLog::new(&rows.rows, (&[], &origin), causes, clocks);
    // The engine refuses rows that contradict each other, and says why.
    let solution = log.solve(&all, Order::AcrossKeys).ok();
    let horizon = |unmatched: &[_]| log.horizon(0..all.len(), unmatched.iter(), solution.as_ref());
    horizon(&rows.unmatched).filter(|&late| Some(late) > horizon(&[]))
}

pub(super) fn input(row: Row) -> Input {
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

/// Ties the input of the row at `place` to its twin and to its causes, where those are among the
/// rows that its scenario has. `kept` has the places of those rows, in order.
pub(super) fn linked(
    input: Input,
    place: usize,
    rows: &[Row],
    pairs: &[(usize, usize)],
    kept: &[usize],
) -> Input {
    let index = |place: usize| kept.binary_search(&place).ok();
    let twin = twins(rows, place).find_map(index).map(|twin| twin as u32);
    let input = twin.into_iter().fold(input, Input::at_time_of);
    causes::of(pairs, place).filter_map(index).fold(input, Input::after)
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
