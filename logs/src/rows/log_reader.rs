//! One log, in whichever format it is, from its bytes to its rows.

use super::observed::{Fact, Facts, Observed};
use super::selection::{Selected, Selection};
use super::{RowReader, Rows, Series, assumed};
use crate::base::{Diagnostic, DiagnosticInternals, Remarks, WarningKind};
use crate::columns::{Columns, Header, Places, Record};
use crate::flags::Flags;
use crate::formats::workbook::Sheet;
use crate::formats::{Content, Family, Format, ShapeCheck, Source};
use crate::times::Calendar;

/// In days.
const HALF_A_YEAR: u32 = 183;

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
    /// The last stamp of plain text, unless `--until` gives the horizon.
    pub(super) last_stamp: Option<&'a str>,
    sheet: Option<&'a Sheet>,
}

impl<'a> OpenLog<'a> {
    /// Gives `take` each row, and whether `--where` and `--port` keep it. Returns the log's ports.
    pub(crate) fn each_row(
        &self,
        mut format: Format<'_>,
        remarks: &mut Remarks,
        mut take: impl FnMut(&Record<'_>, Selected<'_>) -> Result<(), Diagnostic>,
    ) -> Result<Vec<String>, Diagnostic> {
        let (mut sieve, mut record) = (Sieve::new(self, &mut format)?, Record::default());
        while format.reader.read(&mut record)? {
            sieve.sift(&mut record, &mut take)?;
        }
        sieve.finish(format, remarks)
    }
}

/// Tells the rows of a log from its comments and repeated headers, and which of them are kept.
pub(crate) struct Sieve<'a> {
    log: OpenLog<'a>,
    shape: Option<ShapeCheck<'a>>,
    selection: Selection<'a>,
    awaits_year: bool,
}

impl<'a> Sieve<'a> {
    pub(crate) fn new(log: &OpenLog<'a>, format: &mut Format<'_>) -> Result<Self, Diagnostic> {
        let OpenLog { reading: &LogReader { flags, .. }, header, columns, sheet, .. } = *log;
        let is_used = (0..header.headings.len()).map(|place| columns.uses(place));
        format.reader.restrict(&Vec::from_iter(is_used))?;
        let shape = || ShapeCheck::new(header, columns, sheet.map(|sheet| &sheet.merges));
        Ok(Self {
            log: *log,
            shape: (format.family == Family::Delimited).then(shape),
            selection: Selection::new(columns, flags, header.delimiter),
            awaits_year: flags.dialect.years.is_given(),
        })
    }

    /// Gives `take` the record, if it is a row. An error has a line.
    #[inline]
    pub(crate) fn sift(
        &mut self,
        record: &mut Record<'_>,
        take: impl FnOnce(&Record<'_>, Selected<'_>) -> Result<(), Diagnostic>,
    ) -> Result<(), Diagnostic> {
        let (line, columns) = (record.line as usize, self.log.columns);
        let sift = || {
            if !self.shape.as_mut().map_or(Ok(true), |shape| shape.fit(record))? {
                return Ok(());
            }
            // `--year` is that of the first stamp, whether or not its row is kept.
            if std::mem::take(&mut self.awaits_year) {
                let cells = [columns.date, columns.time].map(|column| record.given(column));
                let stamp = cells.into_iter().flatten().collect::<Vec<_>>().join(" ");
                drop(self.log.reading.flags.dialect.stamp(&stamp));
            }
            take(record, self.selection.choose(record)?)
        };
        sift().map_err(|error: Diagnostic| {
            let line = error.line().unwrap_or(line);
            error.at_line(line)
        })
    }

    /// Returns the log's ports.
    pub(crate) fn finish(
        self,
        format: Format<'_>,
        remarks: &mut Remarks,
    ) -> Result<Vec<String>, Diagnostic> {
        let Self {
            log: OpenLog { reading, header, columns, observed, is_cdpp, .. },
            shape,
            selection,
            ..
        } = self;
        shape.into_iter().for_each(|shape| shape.finish(remarks));
        format.reader.finish(remarks)?;
        if is_cdpp && observed.facts().has(Fact::IntegerRead) {
            remarks.note(
                "whole values are read as integers, so `7 / 2` is 3; in CD++ they are reals, as \
                 `7.0` is here",
            );
        }
        let mut ports = selection.ports();
        ports.extend(columns.routing.ports(reading.flags).into_iter().map(str::to_owned));
        let own = header
            .known
            .ports
            .iter()
            .filter(|_| columns.port.is_some() && reading.flags.model.is_none());
        ports.extend(own.map(|&port| port.to_owned()));
        selection.finish(remarks).map(|()| ports)
    }
}

impl<'a> LogReader<'a> {
    /// Adds this log's rows to `rows`, and its notes and warnings to `remarks`.
    pub(crate) fn add(
        &self,
        source: &Source<'_>,
        mut rows: Rows,
        remarks: &mut Remarks,
    ) -> Result<(Rows, Facts), Diagnostic> {
        let (mut own, calendar) = (Remarks::default(), rows.calendar);
        let read = self.open(source, &[], &mut own, |log, format, remarks| {
            log.observed.shared.replace(std::mem::take(&mut rows.shared));
            let mut reader = RowReader::new(log, rows);
            let mut series = Series::new(log, calendar);
            let ports = log.each_row(format, remarks, |record, choice| {
                match choice {
                    Selected::Kept(ports) => reader.read(record, ports, &mut series)?,
                    Selected::NoEvent => reader.pass(record, &mut series),
                    Selected::FilteredOut | Selected::OtherCode => {}
                }
                Ok(())
            })?;
            let mut rows = reader.finish_whole(series, remarks)?;
            rows.ports.extend(ports);
            Ok(rows)
        })?;
        if let (Calendar::Dated { day, .. }, Some(first)) =
            (calendar, self.flags.dialect.years.first_day())
            && first.abs_diff(day) > HALF_A_YEAR
        {
            own.warn(
                WarningKind::DOUBTFUL_TIME,
                "its stamps have no year, and `--year` puts them over half a year from the first \
                 log's; a study file can give each log its own",
            );
        }
        remarks.append(own.about(self.file_name));
        Ok(read)
    }

    /// Finds the format and the columns, and leaves the rows to `work`.
    pub(crate) fn open<T>(
        &self,
        source: &Source<'_>,
        grouping: &[String],
        remarks: &mut Remarks,
        work: impl FnOnce(&OpenLog<'_>, Format<'_>, &mut Remarks) -> Result<T, Diagnostic>,
    ) -> Result<(T, Facts), Diagnostic> {
        let (flags, observed) = (self.flags, &Observed::new(self.flags.model));
        let read = || {
            let content = Content::of(source, flags, !flags.patterns.is_empty(), remarks)?;
            let (header, format) = content.open(self.file_name, flags, remarks)?;
            let (header, sheet) = (&header, content.sheet());
            remarks.places = header.known.places.clone();
            let is_on_a_line = format.family != Family::PlainText
                && matches!(header.known.places, Places::Lines)
                && !header.known.has_own_names;
            let columns = &Columns::resolve(header, flags, grouping, remarks).map_err(|error| {
                if is_on_a_line { error.at_line(header.line as usize) } else { error }
            })?;
            if let Some(sheet) = sheet {
                observed.mark(Fact::Sheet);
                flags.dialect.count_serials_from(sheet.epoch);
                sheet.remark(columns, remarks);
            }
            let is_cdpp = format.family == Family::Events && flags.cadmium.is_none();
            let last_stamp = flags.until.is_none().then(|| format.reader.last_stamp()).flatten();
            let last_stamp = last_stamp.as_deref();
            let log =
                OpenLog { reading: self, header, columns, observed, is_cdpp, last_stamp, sheet };
            let result = work(&log, format, remarks)?;
            let zone =
                flags.dialect.zone_name().map(|_| "the offsets of `--timezone` depend on it");
            let others = self.name.map(|_| "it is needed to compare them with other logs");
            flags.dialect.years.finish(zone.or(others), remarks)?;
            observed.mark_if(flags.dialect.years.first_day().is_some(), Fact::Year);
            for (doubt, line) in observed.doubts.take() {
                doubt.report(&header.headings, line, remarks);
            }
            assumed::remark(&log, remarks);
            Ok((result, observed.facts()))
        };
        read().map_err(|error: Diagnostic| error.in_file(self.file_name).among(&remarks.places))
    }
}
