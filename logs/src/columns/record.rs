//! What every format is read into: a header, and records of cells.

use std::borrow::Cow;

use ffdevs_engine::Duration;
pub(crate) use ffdevs_engine::internal::Places;

use super::heading::Heading;
use crate::flags::Resolution;

pub(crate) struct Header {
    pub(crate) line: u32,
    pub(crate) delimiter: u8,
    pub(crate) headings: Vec<Heading>,
    /// Whether it is written after `#`.
    pub(crate) is_comment: bool,
    pub(crate) known: Known,
}

/// What a format knows of its own records, so that the user need not say it.
#[derive(Default)]
pub(crate) struct Known {
    /// What [`Record::line`] counts.
    pub(crate) places: Places,
    /// Whether the reader has named the columns itself, so that `clock` surely means a clock.
    pub(crate) has_own_names: bool,
    /// The column of the times, where neither `--time` nor a heading names one.
    pub(crate) time: Option<usize>,
    /// How its times were put on a step, where `--resolution` does not say. Times that are off that
    /// step raise no doubt.
    pub(crate) resolution: Option<Resolution>,
    /// The spans whose starts and ends the records are. Their parents give links between rows.
    pub(crate) spans: Option<std::sync::Arc<[super::Span]>>,
    /// Whether a record with no edge shows that none had come, and so counts toward the horizon.
    pub(crate) is_watched_to_end: bool,
    /// The ports that the column `port` can name. A rule may name them even if no row does.
    pub(crate) ports: &'static [&'static str],
    /// The column that `ffdevs inspect` offers for `--group-by`.
    pub(crate) key: Option<usize>,
}

impl Header {
    /// The header of a format that has no line for one.
    pub(crate) fn implied<'a>(names: impl Iterator<Item = &'a str>) -> Self {
        Self {
            line: 1,
            delimiter: b',',
            headings: names.map(Heading::new).collect(),
            is_comment: false,
            known: Known::default(),
        }
    }
}

/// One line of cells, or more lines where a quoted cell holds line breaks.
#[derive(Default)]
pub(crate) struct Record<'a> {
    /// The line that it starts on, counted from 1, or its number among other [`Places`].
    pub(crate) line: u32,
    /// Without quotes, and without the white space around them.
    pub(crate) cells: Vec<Cow<'a, str>>,
    /// The record's whole text, if it takes more than one line.
    pub(crate) folded: Option<&'a str>,
    /// Whether it is of the same line of plain text as the one before, since two patterns match.
    pub(crate) is_repeat: bool,
    /// How much earlier than its cell its stamp can be, where the reader has rounded that up.
    pub(crate) slack: Duration,
}

impl Record<'_> {
    /// The cell in this column. A short record ends in empty cells.
    pub(crate) fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell)
    }

    pub(crate) fn at(&self, column: usize) -> Cell<'_> {
        Cell { record: self, column, text: self.cell(column) }
    }

    /// The cell in this column, if there is such a column and the cell is not empty.
    pub(crate) fn given(&self, column: Option<usize>) -> Option<&str> {
        column.map(|column| self.cell(column)).filter(|cell| !cell.is_empty())
    }
}

/// One cell, with its record and its column, which a message about it needs.
#[derive(Clone, Copy)]
pub(crate) struct Cell<'a> {
    pub(crate) record: &'a Record<'a>,
    pub(crate) column: usize,
    pub(crate) text: &'a str,
}
