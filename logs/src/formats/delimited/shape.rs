//! Whether a record is a row, and its cells stand under the right headings.

use std::borrow::Cow;

use super::sections::Sections;
use crate::base::{Diagnostic, DiagnosticInternals, LineCount, Remarks, WarningKind};
use crate::columns::{Columns, Header, Heading, Record};
use crate::formats::workbook::Merges;

/// What InfluxDB writes above each header, in a first column that has no heading.
const ANNOTATIONS: [&str; 3] = ["#group", "#datatype", "#default"];

/// Tells rows from comments and repeated headers, and refuses a row whose cells have shifted.
pub(crate) struct ShapeCheck<'a> {
    delimiter: u8,
    columns: &'a Columns<'a>,
    /// The places of the columns that are read, in the first header.
    read: Vec<usize>,
    /// The merged cells, if the log is a workbook. A stray delimiter cannot shift a workbook's
    /// cells, so a cell beyond the last heading is taken as a side note.
    merges: Option<&'a Merges>,
    sections: Sections<'a>,
    layout: Layout,
    comments: LineCount,
    /// The rows with one cell more than their header.
    extra_cells: LineCount,
    /// The rows that only continue the merged cells above them.
    continuations: LineCount,
    /// The line of the first quoted cell that holds what looks like a row.
    quoted_rows: Option<u32>,
}

/// What one header says of the rows below it.
struct Layout {
    /// How many cells the header has, and how many without the empty ones at its end.
    width: usize,
    named: usize,
    /// The first column in which to look for a number that a decimal comma has split. A split
    /// further left shifts the port, which is refused anyway.
    unguarded: usize,
    last_read: usize,
    /// The columns where a comma may have split an interval, in order.
    intervals: Vec<usize>,
    /// Whether the first column holds times, so that a `#` there starts a comment.
    starts_with_time: bool,
    has_annotations: bool,
    /// Whether every row may have a last cell with no heading, as those of Event Viewer do. That is
    /// not allowed if the extra cell could be the second half of a cell that is read.
    allows_extra: bool,
    /// The line of the first row with such a cell, and whether some row has none.
    first_extra: Option<u32>,
    has_plain_rows: bool,
}

impl Layout {
    /// `place` gives the index, among these headings, of each column of the first header.
    fn new(
        headings: &[Heading],
        delimiter: u8,
        columns: &Columns<'_>,
        read: &[usize],
        place: impl Fn(usize) -> Option<usize>,
    ) -> Self {
        let (width, placed) = (headings.len(), |column: Option<usize>| column.and_then(&place));
        let named = headings.iter().rposition(|it| !it.text.is_empty()).map_or(0, |last| last + 1);
        let sorts_rows = [&columns.filters, &columns.alternatives, &columns.groups]
            .iter()
            .any(|it| !it.is_empty());
        let mut intervals =
            Vec::from_iter([columns.time, columns.value].into_iter().filter_map(placed));
        intervals.retain(|_| delimiter == b',');
        intervals.sort_unstable();
        let is_whole =
            |&column: &usize| place(column) != Some(width - 1) || columns.only_selects(column);
        Self {
            width,
            named,
            unguarded: placed(columns.port).filter(|_| !sorts_rows).unwrap_or(0),
            last_read: read.iter().filter_map(|&column| place(column)).max().unwrap_or(0),
            intervals,
            starts_with_time: [columns.time, columns.earliest].map(placed).contains(&Some(0)),
            has_annotations: headings[0].text.is_empty(),
            allows_extra: named == width && columns.edges.is_empty() && read.iter().all(is_whole),
            first_extra: None,
            has_plain_rows: false,
        }
    }
}

impl<'a> ShapeCheck<'a> {
    pub(crate) fn new(
        header: &'a Header,
        columns: &'a Columns<'a>,
        merges: Option<&'a Merges>,
    ) -> Self {
        let read: Vec<_> = (0..header.headings.len()).filter(|&it| columns.uses(it)).collect();
        Self {
            delimiter: header.delimiter,
            columns,
            layout: Layout::new(&header.headings, header.delimiter, columns, &read, Some),
            read,
            merges,
            sections: Sections::new(header, columns),
            comments: LineCount::default(),
            extra_cells: LineCount::default(),
            continuations: LineCount::default(),
            quoted_rows: None,
        }
    }

    /// Whether the record is a row. If so, its cells are left in the order of the first header.
    ///
    /// This comes before any filter, since a cell out of place could make a filter drop the row.
    pub(crate) fn fit(&mut self, record: &mut Record<'_>) -> Result<bool, Diagnostic> {
        for &column in &self.layout.intervals {
            rejoin(record, column);
        }
        let Some(last) = record.cells.iter().rposition(|cell| !cell.is_empty()) else {
            return Ok(false);
        };
        if self.quoted_rows.is_none() && record.folded.is_some_and(|text| self.holds_rows(text)) {
            self.quoted_rows = Some(record.line);
        }
        if let Some(section) = self.sections.start(record)? {
            let place = |column: usize| section.places[column];
            self.layout =
                Layout::new(&section.headings, self.delimiter, self.columns, &self.read, place);
            return Ok(false);
        }
        if self.layout.has_annotations && ANNOTATIONS.contains(&record.cell(0)) {
            return Ok(false);
        }
        if self.is_comment(record) {
            self.comments.add(record.line);
            return Ok(false);
        }
        if self.merges.is_none() {
            self.check_width(record, last)?;
        } else if record.cells.iter().take(self.layout.named).all(|cell| cell.is_empty()) {
            return Ok(false);
        }
        self.sections.reorder(record);
        if self.is_continuation(record) {
            self.continuations.add(record.line);
            return Ok(false);
        }
        Ok(true)
    }

    /// `last` is the place of the last cell that is not empty.
    fn check_width(&mut self, record: &Record<'_>, last: usize) -> Result<(), Diagnostic> {
        let (width, named, cells) = (self.layout.width, self.layout.named, record.cells.len());
        let is_misfit = if last == width && self.layout.allows_extra {
            self.extra_cells.add(record.line);
            self.layout.first_extra.get_or_insert(record.line);
            self.may_split_a_read_number(&record.cells)
        } else {
            let overflows = cells > width || last >= named;
            last >= width
                || (overflows && self.commas_between_digits(&record.cells).next().is_some())
        };
        self.layout.has_plain_rows |= cells <= width;
        let (cells, line) = match self.layout.first_extra {
            _ if is_misfit => (cells, record.line),
            // Where only some rows are longer, a delimiter in a cell has made them so.
            Some(line) if self.layout.has_plain_rows => (width + 1, line),
            _ => return Ok(()),
        };
        let help = match self.delimiter {
            b',' => "write decimals with a point, and quote any cell that holds a comma",
            _ => "quote any cell that holds the delimiter",
        };
        let cause = format!("the row has {cells} cells, but the header names {named} columns");
        Err(Diagnostic::new(cause).help(help).at_line(line as usize))
    }

    /// Whether a record that starts with `#` is a comment. `#N/A` in place of a time, and `#12` in
    /// a column of tickets, are cells of true rows.
    fn is_comment(&self, record: &Record<'_>) -> bool {
        record.cell(0).strip_prefix('#').is_some_and(|rest| {
            let lost_time = rest.starts_with(|c: char| c.is_ascii_uppercase() || c == '#')
                && !rest.contains(' ');
            record.cells.len() == 1 || (self.layout.starts_with_time && !lost_time)
        })
    }

    /// Whether all that is read of the row, its time included, is merged with the row above.
    fn is_continuation(&self, record: &Record<'_>) -> bool {
        self.merges.is_some_and(|merges| {
            let is_merged = |column| merges.continues(record.line, column);
            self.columns.time.or(self.columns.earliest).is_some_and(is_merged)
                && self.read.iter().all(|&it| is_merged(it) || record.cell(it).is_empty())
        })
    }

    /// Whether a comma between two digits would move a cell that is read. A name such as
    /// `Service2` is no number.
    fn may_split_a_read_number(&self, cells: &[Cow<'_, str>]) -> bool {
        let is_name = |cell: &str| cell.starts_with(char::is_alphabetic) && !cell.contains(':');
        self.commas_between_digits(cells)
            .any(|it| it <= self.layout.last_read && !is_name(&cells[it]))
    }

    /// The place of each cell after which a comma stands between two digits.
    fn commas_between_digits(&self, cells: &[Cow<'_, str>]) -> impl Iterator<Item = usize> {
        let is_digit = |c: char| c.is_ascii_digit();
        let end = if self.delimiter == b',' { cells.len() - 1 } else { 0 };
        (self.layout.unguarded..end)
            .filter(move |&it| cells[it].ends_with(is_digit) && cells[it + 1].starts_with(is_digit))
    }

    /// Whether a record of several lines seems to hide rows. Two stray quotes in one column make a
    /// well-formed cell of all the rows between them.
    fn holds_rows(&self, text: &str) -> bool {
        let cells = |line: &str| line.split(char::from(self.delimiter)).count();
        text.split(['\n', '\r']).filter(|line| cells(line) >= self.layout.named).count() > 1
    }

    pub(crate) fn finish(self, remarks: &mut Remarks) {
        self.sections.finish(remarks);
        if let Some(comments) = self.comments.described("comment") {
            remarks.note(format!("skipped {comments} among the rows"));
        }
        if let Some(rows) = self.extra_cells.described("row") {
            remarks.note(format!("the last cell of {rows} has no heading, and is not read"));
        }
        if let Some(rows) = self.continuations.described("row") {
            remarks.warn(WarningKind::DROPPED_ROWS, format!(
                "skipped {rows} in which every cell that is read is merged with the one above; if \
                 each is an input of its own, unmerge the times"
            ));
        }
        if let Some(line) = self.quoted_rows {
            remarks.warn(
                WarningKind::DROPPED_ROWS,
                format!(
                    "a quoted cell on line {line} runs over lines that look like rows; \
                 if they are, remove the stray quotes"
                ),
            );
        }
    }
}

/// Puts `[70, 72]` together again, where it was not quoted and its comma ended the cell.
fn rejoin(record: &mut Record<'_>, column: usize) {
    let (first, second) = (record.cell(column), record.cell(column + 1));
    if first.starts_with(['[', '(']) && !first.contains([']', ')']) && second.contains([']', ')']) {
        record.cells[column] = format!("{first}; {second}").into();
        record.cells.remove(column + 1);
    }
}
