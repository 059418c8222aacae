//! One log, in whichever format it is, from its bytes to its rows.

use std::cell::RefCell;

use ffdevs_engine::Model;
use foldhash::HashSet;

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
    /// Where only the groups are wanted: how many of the last filters name their columns, and their values.
    pub(super) census: Option<(usize, &'a RefCell<HashSet<Vec<String>>>)>,
}

enum Format<'a> {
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

impl<'a> Reading<'a> {
    /// Adds the log's rows to `rows`, and returns its notes.
    pub(super) fn add(&self, bytes: &[u8], rows: &mut Rows) -> Result<Vec<String>, Diagnostic> {
        let mut notes = Vec::new();
        rows.files.push((self.file_name.into(), rows.rows.len()));
        self.read(bytes, rows, &mut notes).map_err(|error| error.in_file(self.file_name))?;
        Ok(notes.iter().map(|note| format!("{}: {note}", self.file_name)).collect())
    }

    fn read(
        &self,
        bytes: &[u8],
        rows: &mut Rows,
        notes: &mut Vec<String>,
    ) -> Result<(), Diagnostic> {
        let Self { flags, model, name, .. } = *self;
        let bytes = encoding::unpack(bytes)?;
        let is_workbook = workbook::is_likely(&bytes);
        let text = if is_workbook {
            workbook::text(&bytes, flags.sheet, |text| header::is_there(text, flags), notes)?.into()
        } else {
            if flags.sheet.is_some() {
                notes.push("`--sheet` changes nothing, since the file is no workbook".into());
            }
            encoding::decode(&bytes, notes)?
        };
        let (header, mut format) = self.open(&text, notes)?;
        let mut columns = Columns::resolve(&header.headings, flags, notes)
            .map_err(|error| error.at_line(header.line as usize))?;

        let grouping = columns
            .filters
            .split_off(columns.filters.len() - self.census.map_or(0, |(count, _)| count));
        let mut shape = matches!(format, Format::Delimited(_))
            .then(|| Shape::new(&header, &columns, is_workbook));
        let mut split = Vec::from_iter(columns.time.into_iter().chain(columns.value));
        split.retain(|_| shape.is_some() && header.delimiter == b',');
        split.sort_unstable();
        let mut selection = Selection::new(&header.headings, &columns, flags, model);
        let mut reader = RowReader::new(&header, &columns, flags, name, rows);
        let mut take = |record: &mut Record<'_>| {
            for &column in &split {
                notation::rejoin(record, column);
            }
            if !shape.as_mut().map_or(Ok(true), |shape| shape.is_row(record))? {
                return Ok(());
            }
            if let Some((_, groups)) = self.census {
                let is_kept = if columns.edges.is_empty() {
                    selection.port_of(record)?.is_some()
                } else {
                    selection.keeps_sample(record)
                };
                groups.borrow_mut().extend(is_kept.then(|| {
                    grouping.iter().map(|&column| record.cell(column).to_owned()).collect()
                }));
                Ok(())
            } else if columns.edges.is_empty() {
                selection.port_of(record)?.map_or(Ok(()), |port| reader.read(record, port))
            } else if selection.keeps_sample(record) {
                reader.read_sample(record)
            } else {
                Ok(())
            }
        };
        let mut record = Record::default();
        while format.read(&mut record)? {
            take(&mut record).map_err(|error| error.at_line(record.line as usize))?;
        }
        shape.into_iter().for_each(|shape| shape.finish(notes));
        selection.finish(notes)?;
        if self.census.is_some() { Ok(()) } else { reader.finish(notes) }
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
