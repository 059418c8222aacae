//! Whether a record is a row, and its cells stand under the right headings.

use std::borrow::Cow;

use super::columns::Columns;
use super::header::Header;
use super::records::Record;
use crate::Diagnostic;
use crate::wording::Tally;

pub(super) struct Shape {
    delimiter: u8,
    /// The header's cells, and how many are left without the empty ones at its end.
    width: usize,
    named: usize,
    /// A number that is split in two before this column moves the port, which is then refused.
    unguarded: usize,
    /// Whether a true cell of the first column cannot start with `#`.
    starts_with_time: bool,
    /// Whether no cell can have slipped, so that one beyond the header is a note in the margin.
    is_workbook: bool,
    comments: Tally,
    /// The line of the first quoted cell that holds what looks like a row.
    swallowing: Option<u32>,
}

impl Shape {
    pub(super) fn new(header: &Header, columns: &Columns, is_workbook: bool) -> Self {
        let last_named = header.headings.iter().rposition(|heading| !heading.text.is_empty());
        let sorts_rows = !columns.filters.is_empty() || !columns.groups.is_empty();
        Self {
            delimiter: header.delimiter,
            width: header.headings.len(),
            named: last_named.map_or(0, |last| last + 1),
            unguarded: columns.port.filter(|_| !sorts_rows).unwrap_or(0),
            starts_with_time: [columns.time, columns.earliest].contains(&Some(0)),
            is_workbook,
            comments: Tally::default(),
            swallowing: None,
        }
    }

    /// It is asked before any filter, since a cell out of place could make a filter drop the row.
    pub(super) fn is_row(&mut self, record: &Record<'_>) -> Result<bool, Diagnostic> {
        let Some(last) = record.cells.iter().rposition(|cell| !cell.is_empty()) else {
            return Ok(false);
        };
        if self.swallowing.is_none() && record.folded.is_some_and(|text| self.holds_rows(text)) {
            self.swallowing = Some(record.line);
        }
        if self.is_comment(record) {
            self.comments.add(record.line);
            return Ok(false);
        }
        if self.is_workbook {
            return Ok(record.cells.iter().take(self.named).any(|cell| !cell.is_empty()));
        }
        let overflows = record.cells.len() > self.width || last >= self.named;
        if last >= self.width || (overflows && self.may_split_a_number(&record.cells)) {
            let (cells, named) = (record.cells.len(), self.named);
            let help = match self.delimiter {
                b',' => "write decimals with a point, and quote any cell that holds a comma",
                _ => "quote any cell that holds the delimiter",
            };
            let cause = format!("the row has {cells} cells, but the header names {named} columns");
            return Err(Diagnostic::new(cause).help(help));
        }
        Ok(true)
    }

    /// `#N/A` in place of a time, and `#12` in a column of tickets, are cells of true rows.
    fn is_comment(&self, record: &Record<'_>) -> bool {
        record.cell(0).strip_prefix('#').is_some_and(|rest| {
            let lost_time = rest.starts_with(|c: char| c.is_ascii_uppercase() || c == '#')
                && !rest.contains(' ');
            record.cells.len() == 1 || (self.starts_with_time && !lost_time)
        })
    }

    fn may_split_a_number(&self, cells: &[Cow<'_, str>]) -> bool {
        let is_digit = |c: char| c.is_ascii_digit();
        self.delimiter == b','
            && cells
                .windows(2)
                .skip(self.unguarded)
                .any(|pair| pair[0].ends_with(is_digit) && pair[1].starts_with(is_digit))
    }

    /// Two stray quotes in one column make a well-formed cell of all the rows between them.
    fn holds_rows(&self, text: &str) -> bool {
        let cells = |line: &str| line.split(char::from(self.delimiter)).count();
        text.split(['\n', '\r']).filter(|line| cells(line) >= self.named).count() > 1
    }

    pub(super) fn finish(self, notes: &mut Vec<String>) {
        if let Some(comments) = self.comments.described("comment") {
            notes.push(format!("skipped {comments} among the rows"));
        }
        if let Some(line) = self.swallowing {
            notes.push(format!(
                "a quoted cell on line {line} runs over lines that look like rows; \
                 if they are, remove the stray quotes"
            ));
        }
    }
}
