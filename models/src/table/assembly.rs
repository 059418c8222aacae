//! Joins the rows with the flags that need them: `--start`, `--until` and `--offset`.

use std::collections::BTreeSet;

use ffdevs_engine::{Input, Scenario, Time};

use super::calendar::{Calendar, Misfit};
use super::dates;
use super::flags::{Flags, refusal};
use super::rows::{Row, Rows};
use super::times::{self, Stamp};
use crate::Diagnostic;
use crate::diagnostic::quoted;

pub(super) fn scenario(rows: Rows, flags: &Flags<'_>) -> Result<Scenario, Diagnostic> {
    let Rows { rows, mut calendar } = rows;
    for offset in &flags.offsets {
        check_clock(offset.clock, &rows)?;
    }
    // With no rows, the first date in a flag says which day it is.
    if let Calendar::Undecided = calendar {
        for text in [flags.start, flags.until].into_iter().flatten() {
            if let Ok(Stamp::Date(date)) = times::stamp(text) {
                calendar = Calendar::Dated { day: date.day, zone: date.zone };
                break;
            }
        }
    }

    let mut scenario = Scenario::new(rows.into_iter().map(input));
    for offset in &flags.offsets {
        scenario = scenario.offset(offset.clock, offset.least, offset.most);
    }
    if let Some(text) = flags.start {
        scenario = scenario.start(instant("--start", text, calendar)?);
    }
    if let Some(text) = flags.until {
        scenario = scenario.until(instant("--until", text, calendar)?);
    }
    if let Some(day) = calendar.day() {
        scenario = scenario.dated(day);
    }
    Ok(scenario)
}

fn input(row: Row) -> Input {
    let mut input = Input::between(row.earliest, row.latest, row.port).value(row.value);
    if let Some(source) = row.source {
        input = input.source(source);
    }
    if let Some(clock) = row.clock {
        input = input.clock(clock);
    }
    input.line(row.line)
}

fn check_clock(clock: &str, rows: &[Row]) -> Result<(), Diagnostic> {
    let clocks = || rows.iter().filter_map(|row| row.clock.as_deref().or(row.source.as_deref()));
    if clocks().any(|other| other == clock) {
        return Ok(());
    }
    let error =
        Diagnostic::new(format!("`--offset` names the clock {}, which no row has", quoted(clock)));
    let known: BTreeSet<_> = clocks().collect();
    Err(if known.is_empty() {
        error.help(
            "a `clock` or `source` column gives rows a clock, and `--ordered` gives them `log`",
        )
    } else {
        error.suggesting(clock, "clocks", known)
    })
}

fn instant(flag: &str, text: &str, mut calendar: Calendar) -> Result<Time, Diagnostic> {
    // Beside dates, `15:30` can only be a time of day.
    if calendar.day().is_some()
        && let Ok((nanos, "")) = dates::split_time_of_day(text)
    {
        return Ok(Time::from_nanos(nanos));
    }
    match times::stamp(text).map_err(|why| refusal(flag, text, why))? {
        Stamp::Number(duration) => Ok(Time::ZERO + duration),
        date => calendar.place(date).map_err(|why| match why {
            Misfit::DateAmongNumbers => {
                refusal(flag, text, "it is a date, but the table's times are not")
            }
            _ => refusal(flag, text, why),
        }),
    }
}
