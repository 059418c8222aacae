//! One log, in whichever format it is, from its bytes to its rows.

use ffdevs_engine::Model;

use super::columns::Columns;
use super::events::{self, Events};
use super::flags::Flags;
use super::header::{self, Header};
use super::json::{self, Objects};
use super::observed::{Fact, Facts, Observed};
use super::records::{Record, Records};
use super::remarks::Remarks;
use super::rows::{RowReader, Rows};
use super::selection::{Choice, Selection};
use super::shape::Shape;
use super::workbook::{self, Sheet};
use super::{assumed, encoding};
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
#[derive(Clone, Copy)]
pub(super) struct Opened<'a> {
    pub(super) reading: &'a Reading<'a>,
    pub(super) header: &'a Header,
    pub(super) columns: &'a Columns<'a>,
    pub(super) observed: &'a Observed<'a>,
    pub(super) is_cdpp: bool,
    sheet: Option<&'a Sheet>,
}

impl<'a> Opened<'a> {
    /// A reader that adds this log's rows to `rows`.
    pub(super) fn reader(&self, mut rows: Rows) -> RowReader<'a> {
        rows.files.push((self.reading.file_name.into(), rows.rows.len()));
        RowReader::new(self, rows)
    }

    /// Gives `take` each row, with what the flags make of it.
    pub(super) fn each_row(
        &self,
        mut format: Format<'_>,
        remarks: &mut Remarks,
        mut take: impl FnMut(&Record<'_>, Choice) -> Result<(), Diagnostic>,
    ) -> Result<(), Diagnostic> {
        let Self { reading, header, columns, sheet, .. } = *self;
        let merges = sheet.map(|sheet| &sheet.merges);
        let mut shape =
            matches!(format, Format::Delimited(_)).then(|| Shape::new(header, columns, merges));
        let mut selection = Selection::new(&header.headings, columns, reading.model);
        let mut sift = |record: &mut Record<'_>| {
            if shape.as_mut().map_or(Ok(true), |shape| shape.fit(record))? {
                take(record, selection.choose(record)?)?;
            }
            Ok::<_, Diagnostic>(())
        };
        let mut record = Record::default();
        while format.read(&mut record)? {
            sift(&mut record).map_err(|error| {
                let line = error.line().unwrap_or(record.line as usize);
                error.at_line(line)
            })?;
        }
        shape.into_iter().for_each(|shape| shape.finish(remarks));
        if let Format::Events(events) = format {
            events.finish(self.observed.facts(), remarks);
        }
        selection.finish(remarks)
    }
}

impl<'a> Reading<'a> {
    /// Adds this log's rows to `rows`, and what is to be said of it to `remarks`.
    pub(super) fn add(
        &self,
        bytes: &[u8],
        rows: Rows,
        remarks: &mut Remarks,
    ) -> Result<(Rows, Facts), Diagnostic> {
        let mut own = Remarks::default();
        let read = self.with_opened(bytes, &[], &mut own, |log, format, remarks| {
            let mut reader = log.reader(rows);
            log.each_row(format, remarks, |record, choice| match choice {
                Choice::Kept(port) => reader.read(record, port),
                Choice::FilteredOut | Choice::OtherCode => Ok(()),
            })?;
            let (rows, outcome) = reader.finish(remarks);
            outcome.map(|()| rows)
        })?;
        remarks.append(own.about(self.file_name));
        Ok(read)
    }

    /// Finds the format and the columns, and leaves the rows to `work`.
    pub(super) fn with_opened<T>(
        &self,
        bytes: &[u8],
        grouping: &[String],
        remarks: &mut Remarks,
        work: impl FnOnce(&Opened<'_>, Format<'_>, &mut Remarks) -> Result<T, Diagnostic>,
    ) -> Result<(T, Facts), Diagnostic> {
        let (flags, observed) = (self.flags, &Observed::new(self.model));
        let read = || {
            let bytes = encoding::unpack(bytes)?;
            let sheet = workbook::is_likely(&bytes).then(|| workbook::read(&bytes, flags, remarks));
            let sheet = sheet.transpose()?;
            let text = match &sheet {
                Some(sheet) => sheet.text.as_str().into(),
                None => encoding::decode(&bytes, &mut remarks.notes)?,
            };
            let (header, format) = self.open(&text, remarks)?;
            let (header, sheet) = (&header, sheet.as_ref());
            let columns = &Columns::resolve(&header.headings, flags, self.model, grouping, remarks)
                .map_err(|error| error.at_line(header.line as usize))?;
            if let Some(sheet) = sheet {
                observed.mark(Fact::Sheet);
                flags.dialect.count_serials_from(sheet.epoch);
                sheet.remark(columns, remarks);
            }
            let is_cdpp = matches!(format, Format::Events(_)) && flags.cadmium.is_none();
            let log = Opened { reading: self, header, columns, observed, is_cdpp, sheet };
            let result = work(&log, format, remarks)?;
            observed.doubts.take().finish(&header.headings, remarks);
            assumed::remark(&header.headings, columns, flags, observed, remarks);
            Ok((result, observed.facts()))
        };
        read().map_err(|error: Diagnostic| error.in_file(self.file_name))
    }

    fn open<'t>(
        &self,
        text: &'t str,
        remarks: &mut Remarks,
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
            let (header, records) = header::find(text, self.flags, remarks)?;
            (header, Format::Delimited(records))
        })
    }
}
