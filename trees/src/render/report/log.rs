//! The log's lines, as a report gives them beside a run, an episode or a branch.

use std::cell::Cell;
use std::fmt;
use std::fmt::Write;

use ffdevs_intervals::Interval;
use indexmap::IndexSet;

use super::{html, texts};
use crate::base::{Json, Legend, Row, RowId, words};
use crate::render::chart::seconds;

/// The most log lines of one branch or entry.
const MOST_ROWS: usize = 24;
/// The most characters of a line that is quoted.
const LONGEST_QUOTE: usize = 240;
/// The bytes that all quoted lines of one scenario may take.
const QUOTE_ROOM: usize = 400_000;

/// Gives a row's line as it stands in its file, if that is text and can be read again.
pub(super) type Quoter<'a> = &'a dyn Fn(&Row) -> Option<String>;

/// The scenario's rows, each with the times at which it can have come.
pub(super) struct Log<'a> {
    legend: &'a Legend,
    times: Vec<Interval>,
    quoter: Quoter<'a>,
    room: Cell<usize>,
}

impl<'a> Log<'a> {
    pub(super) fn new(legend: &'a Legend, quoter: Quoter<'a>) -> Self {
        Self { legend, times: legend.input_times(), quoter, room: QUOTE_ROOM.into() }
    }

    /// Writes the members that tie something to the timeline and to the log.
    pub(super) fn place(&self, json: &mut Json, time: Option<Interval>, rows: &[RowId]) {
        let span = |json: &mut Json, time: Interval| {
            let ends = [time.min, time.max].map(|end| seconds(end - self.legend.start.into()));
            json.list(ends, Json::plain);
        };
        time.into_iter().for_each(|time| span(json.key("time"), time));
        let (first, more) = first_of(rows);
        json.key("moreLines").plain(more);
        json.key("lines").list(&first, |json, &row| texts(json, self.cells(row)));
        json.key("lineTimes").list(first, |json, row| span(json, self.times[row.index()]));
    }

    /// A table of some rows, for a reader who has no scripts.
    pub(super) fn write_table(&self, out: &mut String, rows: &[RowId]) -> fmt::Result {
        let (first, more) = first_of(rows);
        let lines: Vec<_> = first.into_iter().map(|row| self.cells(row)).collect();
        let columns = 3 + usize::from(lines.iter().any(|[.., quote]| !quote.is_empty()));
        if !lines.is_empty() {
            writeln!(out, "<h3>Log lines</h3>")?;
            let headings = &["line", "true time", "input", "as logged"][..columns];
            html::table(out, headings, lines.iter().map(|line| &line[..]))?;
        }
        if more > 0 {
            writeln!(out, r#"<p class="note">… and {more} more lines.</p>"#)?;
        }
        Ok(())
    }

    /// A row's name, its times, its message, and its line in the file or else nothing.
    fn cells(&self, row: RowId) -> [String; 4] {
        let legend = self.legend;
        let has_room = self.room.get() > 0;
        let quote = has_room.then(|| (self.quoter)(&legend.rows[row.index()])).flatten();
        let quote = words::truncate(&quote.unwrap_or_default().replace('\t', "  "), LONGEST_QUOTE);
        self.room.set(self.room.get().saturating_sub(quote.len()));
        let time = legend.interval(self.times[row.index()]);
        [legend.row_name(row), time, words::message(legend, row), quote]
    }
}

/// The first few different rows, in the log's order, and how many more there are.
fn first_of(rows: &[RowId]) -> (Vec<RowId>, usize) {
    let rows = IndexSet::<_>::from_iter(rows.iter().copied());
    let mut first: Vec<_> = rows.iter().copied().take(MOST_ROWS).collect();
    first.sort_unstable();
    let more = rows.len() - first.len();
    (first, more)
}
