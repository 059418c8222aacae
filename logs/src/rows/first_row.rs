//! What the first time of a log shows of how all its times are read.

use ffdevs_engine::Time;

use super::doubts::Doubt;
use super::observed::Fact;
use super::reading::Opened;
use super::unread::Lacking;
use crate::columns::{Record, Unit};
use crate::times::{self, Date, Dialect, LIKELY_UNIX, Numeral, Order, Pattern, Stamp, serials};

/// Raises the doubts that one row is enough for, and says what its time leaves open. The time was
/// read as `logged`, and `date` is what it was written as, if it is a date.
pub(super) fn inspect(
    log: &Opened<'_>,
    record: &Record<'_>,
    logged: Time,
    date: Option<Date>,
) -> Lacking {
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
    // The zone of a lone log changes no answer, unless `--timezone` moves its clocks.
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
    Lacking {
        // Times as late as Unix times do not start again each day.
        date: !is_dated && !is_late && flags.date.is_none(),
        unit: lacks_unit,
        zone: date.is_some_and(|date| date.zone.is_none()),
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
