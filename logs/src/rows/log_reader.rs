//! One log, in whichever format it is, from its bytes to its rows.

use super::observed::{Fact, Facts, Observed};
use super::selection::{Choice, Selection};
use super::{RowReader, Rows, assumed};
use crate::base::{Diagnostic, DiagnosticInternals, Remarks};
use crate::columns::{Columns, Header, Record};
use crate::flags::Flags;
use crate::formats::workbook::Sheet;
use crate::formats::{self, Format, encoding};

/// What is to be made of one log.
pub(crate) struct Reading<'a> {
    pub(crate) file_name: &'a str,
    /// What its own clock and source are called, if it is one of several.
    pub(crate) name: Option<&'a str>,

    pub(crate) flags: &'a Flags<'a>,
}

/// A log whose header has been read.
#[derive(Clone, Copy)]
pub(crate) struct Opened<'a> {
    pub(crate) reading: &'a Reading<'a>,
    pub(crate) header: &'a Header,
    pub(crate) columns: &'a Columns<'a>,
    pub(crate) observed: &'a Observed<'a>,
    pub(crate) is_cdpp: bool,
    sheet: Option<&'a Sheet>,
}

impl<'a> Opened<'a> {
    /// Gives `take` each row, with what the flags make of it.
    pub(crate) fn each_row(
        &self,
        format: Format<'_>,
        remarks: &mut Remarks,
        mut take: impl FnMut(&Record<'_>, Choice) -> Result<(), Diagnostic>,
    ) -> Result<(), Diagnostic> {
        let Self { reading, header, columns, sheet, .. } = *self;
        let mut selection = Selection::new(columns, reading.flags.model);
        format.each_row(header, columns, sheet, remarks, |record| {
            take(record, selection.choose(record)?)
        })?;
        if self.is_cdpp && self.observed.facts().has(Fact::IntegerRead) {
            remarks.note(
                "whole values are read as integers, so `7 / 2` is 3; in CD++ they are reals, as \
                 `7.0` is here",
            );
        }
        selection.finish(remarks)
    }
}

impl<'a> Reading<'a> {
    /// Adds this log's rows to `rows`, and what is to be said of it to `remarks`.
    pub(crate) fn add(
        &self,
        bytes: &[u8],
        rows: Rows,
        remarks: &mut Remarks,
    ) -> Result<(Rows, Facts), Diagnostic> {
        let mut own = Remarks::default();
        let read = self.with_opened(bytes, &[], &mut own, |log, format, remarks| {
            let mut reader = RowReader::new(log, rows);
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
    pub(crate) fn with_opened<T>(
        &self,
        bytes: &[u8],
        grouping: &[String],
        remarks: &mut Remarks,
        work: impl FnOnce(&Opened<'_>, Format<'_>, &mut Remarks) -> Result<T, Diagnostic>,
    ) -> Result<(T, Facts), Diagnostic> {
        let (flags, observed) = (self.flags, &Observed::new(self.flags.model));
        let read = || {
            let bytes = encoding::unpack(bytes)?;
            let (text, sheet) = formats::text(&bytes, flags, remarks)?;
            let (header, format) = Format::open(&text, self.file_name, flags, remarks)?;
            let (header, sheet) = (&header, sheet.as_ref());
            let columns = &Columns::resolve(&header.headings, flags, grouping, remarks)
                .map_err(|error| error.at_line(header.line as usize))?;
            if let Some(sheet) = sheet {
                observed.mark(Fact::Sheet);
                flags.dialect.count_serials_from(sheet.epoch);
                sheet.remark(columns, remarks);
            }
            let is_cdpp = matches!(format, Format::Events(_)) && flags.cadmium.is_none();
            let log = Opened { reading: self, header, columns, observed, is_cdpp, sheet };
            let result = work(&log, format, remarks)?;
            for (doubt, line) in observed.doubts.take() {
                doubt.report(&header.headings, line, remarks);
            }
            assumed::remark(&log, remarks);
            Ok((result, observed.facts()))
        };
        read().map_err(|error: Diagnostic| error.in_file(self.file_name))
    }
}
