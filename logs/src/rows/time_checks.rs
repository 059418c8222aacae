//! Checks that the times of a log were read as meant: by its first row, by the columns that are
//! not read, and across midnight.

use ffdevs_engine::{Duration, Time};

use super::doubts::Doubt;
use super::log_reader::OpenLog;
use super::observed::{Fact, Observed};
use crate::base::{Diagnostic, DiagnosticInternals, quoted};
use crate::columns::{DATE_WORDS, Heading, Record, UNIT_COLUMNS, Unit, ZONE_COLUMNS};
use crate::times::{
    self, Date, Dialect, LIKELY_UNIX, Numeral, Order, Pattern, Stamp, serials, unit_symbol,
};

/// Raises the doubts that one row is enough for, and picks the unread columns that could supply
/// what its time lacks: a unit, a zone or a date. The time was read as `logged`, and `date` is
/// what it was written as, if it is a date.
pub(super) fn check_first_row(
    log: &OpenLog<'_>,
    record: &Record<'_>,
    logged: Time,
    date: Option<Date>,
) -> Vec<UnreadColumn> {
    let (flags, columns) = (log.reading.flags, log.columns);
    let column = columns.time.filter(|&time| !record.cell(time).is_empty());
    let column = column.or(columns.earliest).expect("the row has a time");
    let (cell, heading) = (record.cell(column), &log.header.headings[column]);
    let (dialect, is_dated) = (&flags.dialect, date.is_some());

    let is_bare = !is_dated && Numeral::plain(cell).is_some_and(|it| it.unit.is_empty());
    let lacks_unit = is_bare && dialect.unit.is_none() && !matches!(heading.unit, Unit::Known(_));
    let is_late = !is_dated && logged >= Time::ZERO + LIKELY_UNIX;
    let is_local = date.and_then(|date| date.zone).is_some_and(|ahead| ahead != 0);
    let is_moved = is_local && heading.has_word(&["utc", "gmt"]) && !states_zone(cell, dialect);
    // A single log's zone shifts all its times alike, so it changes no answer, unless `--timezone`
    // brings in daylight saving.
    let zone_matters = is_dated && (log.reading.name.is_some() || dialect.has_zone());

    let doubts = [
        (lacks_unit && serials::looks_like_one(cell), Doubt::LikeSerial),
        (is_late && dialect.unit.is_none(), Doubt::LikeUnix),
        (dialect.pattern().is_some_and(Pattern::lacks_half_of_day), Doubt::NoHalfOfDay),
        (is_moved, Doubt::HeadingInUtc(column)),
        (zone_matters && heading.unit == Unit::Unknown && !is_moved, Doubt::ZoneInHeading(column)),
    ];
    for (_, doubt) in doubts.into_iter().filter(|(is_so, _)| *is_so) {
        log.observed.doubt(doubt, record.line);
    }
    log.observed.mark_if(is_dated, Fact::Timezone);

    // Times as late as Unix times do not start again each day.
    let lacks_date = !is_dated && !is_late && flags.date.is_none();
    let lacks_zone = date.is_some_and(|date| date.zone.is_none());
    let unread = columns.unread().filter_map(|(column, heading)| {
        let is_dates = || heading.has_word(&DATE_WORDS) || days(record.cell(column)) != [None; 2];
        let doubt = if lacks_unit && heading.is_one_of(&UNIT_COLUMNS) {
            Doubt::UnreadUnit(column)
        } else if lacks_zone && heading.is_one_of(&ZONE_COLUMNS) {
            Doubt::UnreadZone(column)
        } else if lacks_date && is_dates() {
            Doubt::UnreadDate(column)
        } else {
            return None;
        };
        Some(UnreadColumn { column, doubt, names: vec![heading.name.clone()], last: String::new() })
    });
    let mut unread: Vec<_> = unread.collect();
    if let [only] = &mut unread[..] {
        only.names.push(String::new());
    }
    unread
}

/// Raises a doubt if two day stamps are neighbours, and their offsets from UTC differ. The clocks
/// then changed within the span of one of them, which is not a whole number of 24 hours.
pub(super) fn check_day_length(log: &OpenLog<'_>, [one, other]: [Date; 2], line: u32) {
    let flags = log.reading.flags;
    let days =
        flags.resolution.and_then(|it| it.whole_days()).filter(|_| !flags.dialect.has_zone());
    if one.zone != other.zone
        && days.is_some_and(|days| i64::from(one.day.abs_diff(other.day)) <= days)
    {
        log.observed.doubt(Doubt::UnevenDays, line);
    }
}

/// Whether the date in this cell has a zone of its own, and needs none from `--timezone`.
fn states_zone(cell: &str, dialect: &Dialect) -> bool {
    let is_zoned = |order| {
        matches!(times::stamp(cell, Some(order)), Ok(Stamp::Date(Date { zone: Some(_), .. })))
    };
    match dialect.pattern() {
        Some(pattern) => pattern.has_zone(),
        None => dialect.unix.is_some() || is_zoned(Order::DayFirst) || is_zoned(Order::MonthFirst),
    }
}

/// A column of dates, units or zones that is not read, though a person would apply it to the times.
pub(super) struct UnreadColumn {
    column: usize,
    doubt: Doubt,
    /// The names under which other logs and groups find it. A log's only such column also has the
    /// empty name, so that `Date` in one log is compared with `Tag` in another.
    names: Vec<String>,
    /// Its last cell that was not empty.
    last: String,
}

impl UnreadColumn {
    /// Raises its doubt if this row bears it out: the unit is not seconds, or the date or the zone
    /// changes.
    pub(super) fn raises_doubt(&mut self, record: &Record<'_>, observed: &Observed<'_>) -> bool {
        let cell = record.cell(self.column);
        if cell.is_empty() || cell == self.last {
            return false;
        }
        let differs = |other: &String| other != cell && !is_same_day(other, cell);
        let matters = match self.doubt {
            Doubt::UnreadUnit(_) => unit_symbol(&cell.to_lowercase()).is_some_and(|it| it != "s"),
            _ if self.last.is_empty() => {
                let firsts = &mut observed.shared.borrow_mut().first_cells;
                self.names.drain(..).any(|name| differs(firsts.entry(name).or_insert(cell.into())))
            }
            _ => differs(&self.last),
        };
        cell.clone_into(&mut self.last);
        if matters {
            observed.doubt(self.doubt, record.line);
        }
        matters
    }
}

/// The day that a cell names if the day comes first, and if the month does.
fn days(cell: &str) -> [Option<i32>; 2] {
    [Order::DayFirst, Order::MonthFirst].map(|order| match times::stamp(cell, Some(order)) {
        Ok(Stamp::Date(date)) => Some(date.day),
        _ => None,
    })
}

/// Whether two cells can be dates of one day, as `2025-03-04 10:00` and `04.03.2025` are.
fn is_same_day(first: &str, second: &str) -> bool {
    days(first).into_iter().zip(days(second)).any(|(one, other)| one.is_some() && one == other)
}

const HALF_A_DAY: Duration = Duration::from_secs(12 * 3_600);

/// Notices times of day without a date in a log that runs past midnight. `00:00:01` is one second
/// after time 0, whatever the row above it says, so the second day's rows would mix with the first's.
#[derive(Clone, Default)]
pub(super) struct MidnightCheck {
    /// A column of dates beside the times, and the first date in it.
    date_column: Option<usize>,
    first_date: Option<String>,
    last: Time,
}

impl MidnightCheck {
    /// `needs_no_date` says that `--date` was given, so a column called `date` is no sign of a
    /// mistake.
    pub(super) fn new(headings: &[Heading], needs_no_date: bool) -> Self {
        let date_column = headings.iter().position(|heading| heading.name == "date");
        let date_column = date_column.filter(|_| !needs_no_date);
        Self { date_column, first_date: None, last: Time::ZERO }
    }

    /// Takes a row whose time is written as hours, minutes and seconds.
    pub(super) fn see(
        &mut self,
        time: Time,
        record: &Record<'_>,
        observed: &Observed<'_>,
    ) -> Result<(), Diagnostic> {
        if let Some(date) = record.given(self.date_column) {
            let first = self.first_date.get_or_insert_with(|| date.to_owned());
            if first != date {
                let (first, date) = (quoted(first), quoted(date));
                let cause =
                    format!("the date changes from {first} to {date}, but the times hold none");
                return Err(Diagnostic::new(cause).help(
                    "give `--date COLUMN`, or put the date and the time in one column; \
                     if the times run on from day to day, give `--date ''`",
                ));
            }
        }
        if time.checked_add(HALF_A_DAY).is_some_and(|later| later < self.last) {
            observed.doubt(Doubt::NextDay, record.line);
        }
        self.last = time;
        Ok(())
    }
}
