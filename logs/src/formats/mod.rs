//! The file formats. Each turns a file into a [`Header`] and [`Record`]s, whose cells are text.
//!
//! To add a format, give it a file here, a variant of [`Format`], and a case in [`Format::open`].
//! A binary format can instead become CSV text in [`text`], as a workbook does.
//!
//! May import: `base`, `times`, `flags`, `columns`.

mod delimited;
pub(crate) mod encoding;
mod events;
mod json;
mod lines;
pub(crate) mod workbook;

use std::borrow::Cow;

use crate::base::{Diagnostic, DiagnosticInternals, Remarks, refusal};
use crate::columns::{Columns, Header, Record};
use crate::flags::Flags;
use delimited::{Records, ShapeCheck, header};
pub use encoding::decode;
pub(crate) use encoding::{after_line_break, line_breaks, split_line};
use events::Events;
use json::Objects;
pub use json::json_cause;
use lines::Lines;
pub(crate) use lines::lines_of;
use workbook::Sheet;

/// The text of an unpacked file. A workbook also gives the sheet that the text is from.
pub(crate) fn text<'a>(
    bytes: &'a [u8],
    flags: &Flags<'_>,
    remarks: &mut Remarks,
) -> Result<(Cow<'a, str>, Option<Sheet>), Diagnostic> {
    if let Some(pattern) = flags.patterns.first() {
        if workbook::is_likely(bytes) {
            let cause = "it is for plain text, and this is a workbook or an archive";
            let help = "test a column instead, as in `--event 'late=Message ~ \"timed out\"'`";
            return Err(refusal("--match", pattern.name, cause).help(help));
        }
        return Ok((encoding::decode_plain(bytes, &mut remarks.notes)?, None));
    }
    if !workbook::is_likely(bytes) {
        return Ok((decode(bytes, &mut remarks.notes)?, None));
    }
    let mut sheet = workbook::read(bytes, flags, remarks)?;
    Ok((std::mem::take(&mut sheet.text).into(), Some(sheet)))
}

/// The reader of the records below a header.
pub(crate) enum Format<'a> {
    Delimited(Records<'a>),
    Json(Objects<'a>),
    Events(Events<'a>),
    Lines(Lines<'a>),
}

impl<'a> Format<'a> {
    /// Tells the format by the text, the file's name and the flags, and reads the header.
    pub(crate) fn open(
        text: &'a str,
        file_name: &str,
        flags: &Flags<'a>,

        remarks: &mut Remarks,
    ) -> Result<(Header, Self), Diagnostic> {
        let is_named_ev = file_name.to_lowercase().trim_end_matches(".gz").ends_with(".ev");
        if !flags.patterns.is_empty() {
            Lines::open(text, flags)
        } else if is_named_ev || events::is_likely_cdpp(text) || flags.cadmium.is_some() {
            Ok(Events::open(text, flags.cadmium, flags.model))
        } else if json::is_likely(text) {
            Objects::open(text)
        } else {
            header::find(text, flags, remarks)
        }
    }

    /// What people call it.
    pub(crate) fn name(&self, header: &Header) -> &'static str {
        match (self, header.delimiter) {
            (Self::Delimited(_), b';') => "CSV with semicolons",
            (Self::Delimited(_), b'\t') => "CSV with tabs",
            (Self::Delimited(_), b'|') => "CSV with bars",
            (Self::Delimited(_), _) => "CSV",
            (Self::Json(_), _) => "JSON",
            (Self::Events(_), _) => "CD++ events",
            (Self::Lines(_), _) => "plain text",
        }
    }

    /// Fills `record` with the next one, unless there are no more.
    pub(crate) fn read(&mut self, record: &mut Record<'a>) -> Result<bool, Diagnostic> {
        match self {
            Self::Delimited(records) => records.read(record),
            Self::Json(objects) => objects.read(record),
            Self::Events(events) => events.read(record),
            Self::Lines(lines) => lines.read(record),
        }
    }

    /// Gives `take` each record that is a row, and no comment or repeated header.
    pub(crate) fn each_row(
        mut self,
        header: &Header,
        columns: &Columns<'_>,
        sheet: Option<&Sheet>,
        remarks: &mut Remarks,
        mut take: impl FnMut(&Record<'_>) -> Result<(), Diagnostic>,
    ) -> Result<(), Diagnostic> {
        let merges = sheet.map(|sheet| &sheet.merges);
        let mut shape =
            matches!(self, Self::Delimited(_)).then(|| ShapeCheck::new(header, columns, merges));
        let mut record = Record::default();
        while self.read(&mut record)? {
            let is_row = shape.as_mut().map_or(Ok(true), |shape| shape.fit(&mut record));
            is_row.and_then(|is_row| if is_row { take(&record) } else { Ok(()) }).map_err(
                |error| {
                    let line = error.line().unwrap_or(record.line as usize);
                    error.at_line(line)
                },
            )?;
        }
        shape.into_iter().for_each(|shape| shape.finish(remarks));
        match self {
            Self::Events(events) => events.finish(remarks),
            Self::Lines(lines) => lines.finish(remarks)?,
            Self::Delimited(_) | Self::Json(_) => {}
        }
        Ok(())
    }
}
