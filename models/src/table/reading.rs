//! One log, in whichever format it is, from its bytes to its rows.

use ffdevs_engine::{Model, Text};

use super::columns::Columns;
use super::events::{self, Events};
use super::flags::Flags;
use super::header::{self, Header};
use super::json::{self, Objects};
use super::records::{Record, Records};
use super::rows::{RowReader, Rows};
use super::selection::Selection;
use super::shape::Shape;
use super::{encoding, notation, workbook};
use crate::Diagnostic;

/// What is to be made of one log.
pub(super) struct Reading<'a> {
    pub(super) file_name: &'a str,
    /// What its own clock and source are called, if it is one of several.
    pub(super) name: Option<&'a str>,
    pub(super) model: &'a Model,
    pub(super) flags: &'a Flags<'a>,
}

pub(super) enum Format<'a> {
    Delimited(Records<'a>),
    Json(Objects<'a>),
    Events(Events<'a>),
}

impl<'a> Format<'a> {
    fn read(&mut self, record: &mut Record<'a>) -> Result<bool, Diagnostic> {
        match self {
            Self::Delimited(records) => records.read(record),
            Self::Json(objects) => objects.read(record),
            Self::Events(events) => events.read(record),
        }
    }
}

/// A log whose header has been read.
pub(super) struct Opened<'a> {
    reading: &'a Reading<'a>,
    header: &'a Header,
    pub(super) columns: &'a Columns,
    is_workbook: bool,
}

impl<'a> Opened<'a> {
    /// A reader that adds this log's rows to `rows`.
    pub(super) fn reader(&self, mut rows: Rows) -> RowReader<'a> {
        let Reading { file_name, name, flags, .. } = *self.reading;
        rows.files.push((file_name.into(), rows.rows.len()));
        RowReader::new(self.header, self.columns, flags, name, rows)
    }

    /// Gives `take` each row that the flags keep, with its port unless it is a capture's sample.
    pub(super) fn each_row(
        &self,
        mut format: Format<'_>,
        notes: &mut Vec<String>,
        mut take: impl FnMut(&Record<'_>, Option<Text>) -> Result<(), Diagnostic>,
    ) -> Result<(), Diagnostic> {
        let Self { reading: Reading { flags, model, .. }, header, columns, is_workbook } = *self;
        let mut shape = matches!(format, Format::Delimited(_))
            .then(|| Shape::new(header, columns, is_workbook));
        let mut split = Vec::from_iter(columns.time.into_iter().chain(columns.value));
        split.retain(|_| shape.is_some() && header.delimiter == b',');
        split.sort_unstable();
        let mut selection = Selection::new(&header.headings, columns, flags, model);
        let mut sift = |record: &mut Record<'_>| {
            for &column in &split {
                notation::rejoin(record, column);
            }
            if !shape.as_mut().map_or(Ok(true), |shape| shape.is_row(record))? {
                Ok(())
            } else if columns.edges.is_empty() {
                selection.port_of(record)?.map_or(Ok(()), |port| take(record, Some(port)))
            } else if selection.keeps_sample(record) {
                take(record, None)
            } else {
                Ok(())
            }
        };
        let mut record = Record::default();
        while format.read(&mut record)? {
            sift(&mut record).map_err(|error| error.at_line(record.line as usize))?;
        }
        shape.into_iter().for_each(|shape| shape.finish(notes));
        selection.finish(notes)
    }
}

impl<'a> Reading<'a> {
    /// `rows` with this log's after them, and its notes.
    pub(super) fn add(&self, bytes: &[u8], rows: Rows) -> Result<(Rows, Vec<String>), Diagnostic> {
        let mut notes = Vec::new();
        let rows = self.with_opened(bytes, &[], &mut notes, |log, format, notes| {
            let mut reader = log.reader(rows);
            log.each_row(format, notes, |record, port| reader.read(record, port))?;
            reader.finish(notes)
        })?;
        Ok((rows, notes.iter().map(|note| format!("{}: {note}", self.file_name)).collect()))
    }

    /// Finds the format and the columns, and leaves the rows to `work`.
    pub(super) fn with_opened<T>(
        &self,
        bytes: &[u8],
        grouping: &[String],
        notes: &mut Vec<String>,
        work: impl FnOnce(&Opened<'_>, Format<'_>, &mut Vec<String>) -> Result<T, Diagnostic>,
    ) -> Result<T, Diagnostic> {
        let flags = self.flags;
        let read = || {
            let bytes = encoding::unpack(bytes)?;
            let is_workbook = workbook::is_likely(&bytes);
            let text = if is_workbook {
                workbook::text(&bytes, flags.sheet, |text| header::is_there(text, flags), notes)?
                    .into()
            } else {
                if flags.sheet.is_some() {
                    notes.push("`--sheet` changes nothing, since the file is no workbook".into());
                }
                encoding::decode(&bytes, notes)?
            };
            let (header, format) = self.open(&text, notes)?;
            let columns = Columns::resolve(&header.headings, flags, grouping, notes)
                .map_err(|error| error.at_line(header.line as usize))?;
            let log = Opened { reading: self, header: &header, columns: &columns, is_workbook };
            work(&log, format, notes)
        };
        read().map_err(|error| error.in_file(self.file_name))
    }

    fn open<'t>(
        &self,
        text: &'t str,
        notes: &mut Vec<String>,
    ) -> Result<(Header, Format<'t>), Diagnostic>
    where
        'a: 't,
    {
        let lower = self.file_name.to_lowercase();
        let is_cdpp =
            lower.trim_end_matches(".gz").ends_with(".ev") || events::is_likely_cdpp(text);
        Ok(if is_cdpp || self.flags.cadmium.is_some() {
            let (header, events) = Events::new(text, self.flags.cadmium, self.model);
            (header, Format::Events(events))
        } else if json::is_likely(text) {
            let (header, objects) = Objects::new(text)?;
            (header, Format::Json(objects))
        } else {
            let (header, records) = header::find(text, self.flags, notes)?;
            (header, Format::Delimited(records))
        })
    }
}
