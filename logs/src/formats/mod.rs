//! The file formats. Each turns a file into a [`Header`] and [`Record`]s, whose cells are text.
//!
//! To add a format, give it a file here with a [`Reader`], and a line in [`BINARY`] or [`TEXT`].
//! A text format whose reader has no [`Reader::read_in`] also needs a line in [`read_only_whole`],
//! or a log that is read as it comes would end after its first lines.
//!
//! May import: `base`, `times`, `flags`, `columns`.

mod can;
mod capture;
mod delimited;
pub(crate) mod encoding;
mod events;
mod json;
mod lines;
mod numbered;
mod parquet;
mod spans;
mod typed;
pub(crate) mod workbook;
mod xes;
mod zstd;

use std::borrow::Cow;

use crate::base::{DataFrame, Diagnostic, DiagnosticInternals, Log, Remarks, refusal};
use crate::columns::{Header, Record};
use crate::flags::Flags;
pub(crate) use capture::Capture;
pub(crate) use delimited::ShapeCheck;
pub(crate) use delimited::header;
pub use encoding::decode;
pub(crate) use encoding::{after_line_break, line_breaks, split_line};
pub use json::json_cause;
pub(crate) use json::{fields_in, object_with};
pub(crate) use lines::lines_of;
pub use numbered::NumberedLines;
use workbook::Sheet;

/// Yields the records of one file, one by one.
pub(crate) trait Reader<'a> {
    /// Fills `record` with the next one, unless there are no more. `record` still holds the
    /// one before, so its room can be used again.
    fn read(&mut self, record: &mut Record<'a>) -> Result<bool, Diagnostic>;

    /// The text that it has not read yet, if its format can be read a [`Piece`] at a time.
    fn unread(&self) -> Option<Piece<'a>> {
        None
    }

    /// Is told of each piece before it is read.
    fn preview(&mut self, _piece: &str) {}

    /// As [`read`](Self::read), from a later piece of the same log. After an error, the piece
    /// begins with the record that has it.
    fn read_in<'t>(
        &mut self,
        _piece: &mut Piece<'t>,
        _record: &mut Record<'t>,
    ) -> Result<bool, Diagnostic>
    where
        'a: 't,
    {
        Ok(false)
    }

    /// The names of all its columns so far, if records can bring new ones.
    fn fields(&self) -> &[String] {
        &[]
    }

    /// Is told, before the first record, whether each column is used. It may leave the others empty.
    fn restrict(&mut self, _is_used: &[bool]) -> Result<(), Diagnostic> {
        Ok(())
    }

    /// Says what was skipped or assumed, once all records are read.
    fn finish(self: Box<Self>, _remarks: &mut Remarks) -> Result<(), Diagnostic> {
        Ok(())
    }

    /// The file's last stamp, where that need not be on a record.
    fn last_stamp(&self) -> Option<Cow<'a, str>> {
        None
    }
}

/// Some whole lines of a log.
#[derive(Clone, Copy)]
pub(crate) struct Piece<'a> {
    pub(crate) rest: &'a str,
    /// The number of the first.
    pub(crate) line: u32,
    /// Whether a record has been found to go on past its end, so that more text could mend the error.
    pub(crate) is_cut: bool,
}

impl<'a> Piece<'a> {
    pub(crate) fn new(rest: &'a str, line: u32) -> Self {
        Self { rest, line, is_cut: false }
    }

    /// Goes on to the next line. The count starts again after 4 billion.
    pub(crate) fn skip_line(&mut self) {
        *self = Self::new(split_line(self.rest).1, self.line.wrapping_add(1));
    }
}

/// A file's header, and the reader of the records below it.
pub(crate) type Opened<'a> = Result<(Header, Format<'a>), Diagnostic>;

/// How a format is told from a file's content, and how such a file is opened.
struct Signature<Content: ?Sized> {
    is_likely: fn(&Content, &Flags<'_>) -> bool,
    open: for<'a> fn(&'a Content, &Flags<'a>, &mut Remarks) -> Opened<'a>,
}

/// The first that fits is taken.
const BINARY: &[Signature<[u8]>] = &[parquet::FORMAT, capture::FST, capture::SIGROK];

/// The first that fits is taken. Text that none fits is CSV.
const TEXT: &[Signature<str>] = &[
    lines::FORMAT,
    events::FORMAT,
    capture::VCD,
    can::CANDUMP,
    can::ASC,
    spans::FORMAT,
    json::FORMAT,
    xes::FORMAT,
];

/// What a log that starts with these bytes is, if it cannot be read a piece at a time.
pub(crate) fn read_only_whole(
    start: &[u8],
    file_name: &str,
    flags: &Flags<'_>,
) -> Option<&'static str> {
    let whole = [
        (&events::FORMAT, "an event file of CD++ or Cadmium"),
        (&capture::VCD, "a VCD capture"),
        (&can::ASC, "a Vector ASC log"),
        (&spans::FORMAT, "a file of spans"),
        (&xes::FORMAT, "an XES log"),
    ];
    let is_binary = BINARY.iter().any(|format| (format.is_likely)(start, flags));
    if is_binary || workbook::is_likely(start) || encoding::is_other_than_text(start) {
        return Some("a file that is binary, compressed or in UTF-16");
    } else if !flags.patterns.is_empty() {
        return None;
    } else if events::has_cdpp_name(file_name) {
        return Some(whole[0].1);
    }
    let text = String::from_utf8_lossy(start);
    let text = text.trim_start_matches('\u{feff}');
    let found = whole.into_iter().find(|(format, _)| (format.is_likely)(text, flags));
    let is_array = (json::FORMAT.is_likely)(text, flags) && text.trim_start().starts_with('[');
    found.map(|(_, name)| name).or(is_array.then_some("a JSON array"))
}

/// A log before its format is known.
pub(crate) enum Source<'a> {
    /// They have been unpacked.
    Bytes(Cow<'a, [u8]>),
    Frame(&'a dyn DataFrame),
}

impl<'a> Source<'a> {
    pub(crate) fn of(log: &'a Log) -> Result<Self, Diagnostic> {
        if let Some(frame) = &log.frame {
            return Ok(Self::Frame(&**frame));
        }
        if let Some(bytes) = &log.copy {
            return Self::of_bytes(bytes);
        }
        let bytes = encoding::read(log)?;
        let unpacked = if let Cow::Owned(it) = encoding::unpack(&bytes)? { Some(it) } else { None };
        Ok(Self::Bytes(unpacked.unwrap_or(bytes).into()))
    }

    pub(crate) fn of_bytes(bytes: &'a [u8]) -> Result<Self, Diagnostic> {
        encoding::unpack(bytes).map(Self::Bytes)
    }
}

/// What a log holds.
pub(crate) enum Content<'a> {
    /// A workbook also gives the sheet that the text is from.
    Text(Cow<'a, str>, Option<Box<Sheet>>),
    /// The bytes, and the place of their format in [`BINARY`].
    Binary(&'a [u8], usize),
    Frame(&'a dyn DataFrame),
}

impl<'a> Content<'a> {
    /// `is_plain` says that a few bytes that are no text may be left out.
    pub(crate) fn of(
        source: &'a Source<'a>,
        flags: &Flags<'_>,
        is_plain: bool,
        remarks: &mut Remarks,
    ) -> Result<Self, Diagnostic> {
        let refuse_patterns = |what: &str| {
            let Some(pattern) = flags.patterns.first() else { return Ok(()) };
            let cause = format!("it is for plain text, and this is {what}");
            let help = "test a column instead, as in `--event 'late=Message ~ \"timed out\"'`";
            Err(refusal("--match", pattern.name, cause).help(help))
        };
        let bytes = match source {
            Source::Bytes(bytes) => &**bytes,
            Source::Frame(frame) => {
                return refuse_patterns("a table").map(|()| Self::Frame(*frame));
            }
        };
        let binary = BINARY.iter().position(|format| (format.is_likely)(bytes, flags));
        if binary.is_none() && !workbook::is_likely(bytes) {
            let decode = if is_plain { encoding::decode_plain } else { decode };
            return Ok(Self::Text(decode(bytes, &mut remarks.notes)?, None));
        }
        refuse_patterns(if binary.is_some() {
            "a binary file"
        } else {
            "a workbook or an archive"
        })?;
        if let Some(place) = binary {
            return Ok(Self::Binary(bytes, place));
        }
        let mut sheet = workbook::read(bytes, flags, remarks)?;
        Ok(Self::Text(std::mem::take(&mut sheet.text).into(), Some(sheet.into())))
    }

    pub(crate) fn text(&self) -> Option<&str> {
        if let Self::Text(text, _) = self { Some(text) } else { None }
    }

    /// Whether it is text that no format claims.
    pub(crate) fn may_be_plain(&self, flags: &Flags<'_>) -> bool {
        self.text().is_some_and(|text| {
            !text.trim_start().starts_with('{')
                && TEXT.iter().all(|it| !(it.is_likely)(text, flags))
        })
    }

    pub(crate) fn sheet(&self) -> Option<&Sheet> {
        if let Self::Text(_, sheet) = self { sheet.as_deref() } else { None }
    }

    /// Tells the format by the content, the flags and the file's name, and reads the header.
    pub(crate) fn open<'b>(
        &'b self,
        file_name: &str,
        flags: &Flags<'b>,
        remarks: &mut Remarks,
    ) -> Opened<'b> {
        let text = match self {
            Self::Binary(bytes, place) => return (BINARY[*place].open)(bytes, flags, remarks),
            Self::Frame(frame) => return typed::open(*frame, flags, remarks),
            Self::Text(text, _) => &**text,
        };
        let is_named_ev = events::has_cdpp_name(file_name) && flags.patterns.is_empty();
        let format = TEXT.iter().find(|format| (format.is_likely)(text, flags));
        match if is_named_ev { Some(&events::FORMAT) } else { format } {
            Some(format) => (format.open)(text, flags, remarks),
            None => header::find(text, flags, remarks),
        }
    }
}

/// What sets some formats apart, beyond their readers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Family {
    /// Its lines may be comments or further headers, and its cells may have shifted.
    Delimited,
    /// CD++ or Cadmium.
    Events,
    /// Its columns are in the flags, and on no line.
    PlainText,
    Other,
}

/// The records below a header.
pub(crate) struct Format<'a> {
    /// What people call it.
    pub(crate) name: &'static str,
    pub(crate) family: Family,
    pub(crate) reader: Box<dyn Reader<'a> + 'a>,
}

impl<'a> Format<'a> {
    pub(crate) fn new(name: &'static str, reader: impl Reader<'a> + 'a) -> Self {
        Self { name, family: Family::Other, reader: Box::new(reader) }
    }
}
