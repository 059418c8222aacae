//! One log, in whichever format it is, from its bytes to its rows.

use super::observed::{Fact, Facts, Observed};
use super::selection::{Selected, Selection};
use super::{RowReader, Rows, assumed};
use crate::base::{Diagnostic, DiagnosticInternals, Remarks};
use crate::columns::{Columns, Header, Record};
use crate::flags::Flags;
use crate::formats::workbook::Sheet;
use crate::formats::{self, Format, encoding};

/// The settings with which one log is read.
pub(crate) struct LogReader<'a> {
    pub(crate) file_name: &'a str,
    /// The name of the log's own clock and source, if the scenario has several logs.
    pub(crate) name: Option<&'a str>,

    pub(crate) flags: &'a Flags<'a>,
}

/// A log whose header has been read.
#[derive(Clone, Copy)]
pub(crate) struct OpenLog<'a> {
    pub(crate) reading: &'a LogReader<'a>,
    pub(crate) header: &'a Header,
    pub(crate) columns: &'a Columns<'a>,
    pub(crate) observed: &'a Observed<'a>,
    pub(crate) is_cdpp: bool,
    sheet: Option<&'a Sheet>,
}

impl<'a> OpenLog<'a> {
    /// Gives `take` each row, and whether `--where` and `--port` keep it. Returns the log's ports.
    pub(crate) fn each_row(
        &self,
        format: Format<'_>,
        remarks: &mut Remarks,
        mut take: impl FnMut(&Record<'_>, Selected) -> Result<(), Diagnostic>,
    ) -> Result<Vec<String>, Diagnostic> {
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
        let mut ports = selection.ports();
        ports.extend(columns.routing.ports(reading.flags).into_iter().map(str::to_owned));
        selection.finish(remarks).map(|()| ports)
    }
}

impl<'a> LogReader<'a> {
    /// Adds this log's rows to `rows`, and its notes and warnings to `remarks`.
    pub(crate) fn add(
        &self,
        bytes: &[u8],
        mut rows: Rows,
        remarks: &mut Remarks,
    ) -> Result<(Rows, Facts), Diagnostic> {
        let mut own = Remarks::default();
        let read = self.open(bytes, &[], &mut own, |log, format, remarks| {
            log.observed.shared.replace(std::mem::take(&mut rows.shared));
            let mut reader = RowReader::new(log, rows);
            let ports = log.each_row(format, remarks, |record, choice| match choice {
                Selected::Kept(port) => reader.read(record, port),
                Selected::FilteredOut | Selected::OtherCode => Ok(()),
            })?;
            let (mut rows, outcome) = reader.finish(remarks);
            rows.ports.extend(ports);
            outcome.map(|()| rows)
        })?;
        remarks.append(own.about(self.file_name));
        Ok(read)
    }

    /// Finds the format and the columns, and leaves the rows to `work`.
    pub(crate) fn open<T>(
        &self,
        bytes: &[u8],
        grouping: &[String],
        remarks: &mut Remarks,
        work: impl FnOnce(&OpenLog<'_>, Format<'_>, &mut Remarks) -> Result<T, Diagnostic>,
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
            let log = OpenLog { reading: self, header, columns, observed, is_cdpp, sheet };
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
