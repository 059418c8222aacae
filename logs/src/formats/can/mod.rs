//! Logs of CAN buses, with a frame on each line: those of `candump`, and Vector's ASC.

mod asc;
mod candump;

use std::borrow::Cow;

use super::{Format, Opened, Piece, Reader, Signature, split_line};
use crate::base::{Diagnostic, DiagnosticInternals, LineCount, Remarks, WarningKind, quoted};
use crate::columns::{Header, Known, Record};

pub(super) const CANDUMP: Signature<str> = Signature {
    is_likely: |text, _| candump::is_likely(text),
    open: |text, flags, _| open("candump", text, candump::Candump::new(flags)),
};

pub(super) const ASC: Signature<str> = Signature {
    is_likely: |text, _| asc::is_likely(text),
    open: |text, flags, _| open("Vector ASC", text, asc::Asc::new(flags)),
};

const COLUMNS: [&str; 6] = ["time", "port", "channel", "can_id", "data", "kind"];
const ID: usize = 3;
const DATA: usize = 4;

const PORTS: [&str; 2] = ["frame", "error_frame"];

/// The longest frame, of CAN FD.
const MOST_BYTES: usize = 64;

/// No frame needs more words, so no more of a line are looked at.
const MOST_WORDS: usize = 2 * MOST_BYTES;

struct Frame<'a> {
    time: Cow<'a, str>,
    channel: &'a str,
    id: Cow<'a, str>,
    /// Two hexadecimal digits for each byte, in capitals.
    data: String,
    kind: Kind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Data,
    Remote,
    Error,
}

enum Line<'a> {
    Frame(Frame<'a>),
    /// A part of the file's form, such as its header.
    Form,
    /// Something that is known to be no frame, such as a comment or a chip's status.
    Other,
    Unknown,
}

/// How one format writes its lines.
trait Syntax {
    /// Reads a line that is not empty. `words` are those of `text`.
    fn read<'a>(
        &mut self,
        text: &'a str,
        words: &[&'a str],
        line: u32,
    ) -> Result<Line<'a>, Diagnostic>;

    fn finish(&self, remarks: &mut Remarks);
}

fn open<'a>(name: &'static str, text: &'a str, syntax: impl Syntax + 'a) -> Opened<'a> {
    let mut header = Header::implied(COLUMNS.into_iter());
    header.known = Known {
        has_own_names: true,
        time: Some(0),
        key: Some(ID),
        ports: &PORTS,
        ..Known::default()
    };
    [ID, DATA].into_iter().for_each(|column| header.headings[column].is_text = true);
    let (others, unknown, remote, unended) = Default::default();
    let frames = Frames { syntax, text: Piece::new(text, 1), others, unknown, remote, unended };
    Ok((header, Format::new(name, frames)))
}

struct Frames<'a, S> {
    syntax: S,
    text: Piece<'a>,
    others: LineCount,
    unknown: LineCount,
    remote: LineCount,
    /// The line of the last frame, if no line break follows it.
    unended: Option<u32>,
}

impl<'a, S: Syntax> Reader<'a> for Frames<'a, S> {
    fn read(&mut self, record: &mut Record<'a>) -> Result<bool, Diagnostic> {
        let mut piece = self.text;
        self.read_in(&mut piece, record).inspect(|_| self.text = piece)
    }

    fn unread(&self) -> Option<Piece<'a>> {
        Some(self.text)
    }

    fn read_in<'t>(
        &mut self,
        piece: &mut Piece<'t>,
        record: &mut Record<'t>,
    ) -> Result<bool, Diagnostic>
    where
        'a: 't,
    {
        let mut words = Vec::with_capacity(16);
        while !piece.rest.is_empty() {
            let (number, (text, rest)) = (piece.line, split_line(piece.rest));
            let is_unended = text.len() == piece.rest.len();
            words.clear();
            words.extend(text.split_ascii_whitespace().take(MOST_WORDS));
            let line = if words.is_empty() {
                Ok(Line::Form)
            } else {
                self.syntax.read(text, &words, number)
            };
            let line = line.map_err(|error| error.at_line(number as usize))?;
            *piece = Piece::new(rest, number.wrapping_add(1));
            match line {
                Line::Frame(Frame { time, channel, id, data, kind }) => {
                    let port = PORTS[usize::from(kind == Kind::Error)];
                    let name = ["data", "remote", "error"][kind as usize];
                    record.cells.clear();
                    record.cells.extend([
                        time,
                        port.into(),
                        channel.into(),
                        id,
                        data.into(),
                        name.into(),
                    ]);
                    record.line = number;
                    if kind == Kind::Remote {
                        self.remote.add(number);
                    }
                    self.unended = is_unended.then_some(number);
                    return Ok(true);
                }
                Line::Form => {}
                Line::Other => self.others.add(number),
                Line::Unknown => self.unknown.add(number),
            }
        }
        Ok(false)
    }

    fn finish(self: Box<Self>, remarks: &mut Remarks) -> Result<(), Diagnostic> {
        if let Some(lines) = self.others.described("line") {
            remarks.note(format!(
                "skipped {lines} with a comment, a status or another event that is no frame"
            ));
        }
        if let Some(lines) = self.unknown.described("line") {
            let message = format!(
                "skipped {lines} of no known form; mend any that is a damaged frame, and remove the others"
            );
            remarks.warn(WarningKind::DROPPED_ROWS, message);
        }
        if let Some(frames) = self.remote.described("remote frame") {
            remarks.note(format!(
                "the file has {frames}; `--where kind=data` leaves such requests out"
            ));
        }
        if let Some(line) = self.unended {
            remarks.note(format!("line {line} has no line break, so its frame may be cut short"));
        }
        self.syntax.finish(remarks);
        Ok(())
    }
}

/// The first `count` of these words as [`Frame::data`], if there are so many and each is a byte.
fn data(words: &[&str], count: usize, byte: impl Fn(&str) -> Option<u8>) -> Option<String> {
    let mut data = String::new();
    for word in words.get(..count).filter(|_| count <= MOST_BYTES)? {
        let byte = byte(word)?;
        data.extend(
            [byte >> 4, byte & 15].map(|digit| char::from(b"0123456789ABCDEF"[usize::from(digit)])),
        );
    }
    Some(data)
}

/// A number with no sign.
fn number(digits: &str, radix: u32) -> Option<u32> {
    u32::from_str_radix(digits, radix).ok().filter(|_| !digits.starts_with('+'))
}

/// The nanoseconds in a time such as `12.000345`.
fn nanos(seconds: &str) -> Option<i64> {
    let (whole, fraction) = seconds.split_once('.')?;
    let scale = 10_i64.pow(9_u32.checked_sub(fraction.len().try_into().ok()?)?);
    let whole = whole.parse::<i64>().ok().filter(|_| !whole.starts_with(['+', '-']))?;
    whole.checked_mul(1_000_000_000)?.checked_add(i64::from(number(fraction, 10)?) * scale)
}

fn unreadable(text: &str, example: &str) -> Diagnostic {
    Diagnostic::new(format!(
        "cannot read {} as a frame; it may be damaged or cut short",
        quoted(text.trim())
    ))
    .help(format!("expected something like `{example}`; `--match` reads a file as plain text"))
}
