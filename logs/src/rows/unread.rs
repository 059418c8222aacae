//! Unread columns that a person would apply to the times beside them: dates, units and zones.

use super::doubts::Doubt;
use super::observed::Observed;
use crate::columns::{Columns, Heading, Record, UNIT_COLUMNS, ZONE_COLUMNS};
use crate::times::{self, Order, Stamp, dates, unit_symbol};

const DATE_WORDS: [&str; 6] = ["date", "day", "datum", "fecha", "doy", "yday"];

/// What the times leave open, so that another column could be what settles it.
#[derive(Clone, Copy)]
pub(super) struct Lacking {
    pub(super) date: bool,
    pub(super) unit: bool,
    pub(super) zone: bool,
}

struct Watched {
    column: usize,
    doubt: Doubt,
    /// Its last cell that was not empty.
    last: String,
}

pub(super) struct UnreadWatch(Vec<Watched>);

impl UnreadWatch {
    /// Picks the columns to watch, by their headings and by their cells in the first row.
    pub(super) fn new(
        headings: &[Heading],
        columns: &Columns<'_>,
        lacking: Lacking,
        first: &Record<'_>,
    ) -> Self {
        let watched = columns.unread(headings).filter_map(|(column, heading)| {
            let is_dates = || heading.has_word(&DATE_WORDS) || day(first.cell(column)).is_some();
            let doubt = if lacking.unit && heading.is_one_of(&UNIT_COLUMNS) {
                Doubt::UnreadUnit(column)
            } else if lacking.zone && heading.is_one_of(&ZONE_COLUMNS) {
                Doubt::UnreadZone(column)
            } else if lacking.date && is_dates() {
                Doubt::UnreadDate(column)
            } else {
                return None;
            };
            Some(Watched { column, doubt, last: String::new() })
        });
        Self(watched.collect())
    }

    pub(super) fn see(&mut self, record: &Record<'_>, observed: &Observed<'_>) {
        self.0.retain_mut(|Watched { column, doubt, last }| {
            let cell = record.cell(*column);
            if cell.is_empty() || cell == last {
                return true;
            }
            let matters = match doubt {
                Doubt::UnreadUnit(_) => {
                    unit_symbol(&cell.to_lowercase()).is_some_and(|unit| unit != "s")
                }
                _ if last.is_empty() => false,
                // Two stamps of one day differ, and their date does not.
                Doubt::UnreadDate(_) => day(cell).is_none_or(|own| day(last) != Some(own)),
                _ => true,
            };
            cell.clone_into(last);
            if matters {
                observed.doubt(*doubt, record.line);
            }
            !matters
        });
    }
}

/// The part of a cell that names a day, if the cell is a date.
fn day(cell: &str) -> Option<Day<'_>> {
    if !cell.contains(|c: char| c.is_ascii_digit()) {
        return None;
    }
    let read = |order| times::stamp(cell, Some(order)).ok();
    let Stamp::Date(date) = read(Order::DayFirst).or_else(|| read(Order::MonthFirst))? else {
        return None;
    };
    Some(
        dates::split_fields(cell).map_or(Day::Counted(date.day), |(fields, _)| Day::Fields(fields)),
    )
}

#[derive(PartialEq, Eq)]
enum Day<'a> {
    /// Three numbers as written, since it may be unknown which is the month.
    Fields([&'a str; 3]),
    Counted(i32),
}
