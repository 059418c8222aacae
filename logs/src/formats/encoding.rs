//! From a file to its text.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use flate2::bufread::GzDecoder;

use super::zstd;
use crate::base::{Diagnostic, DiagnosticInternals, Log, LogInternals};

/// About thirty million rows of a dated log. It also keeps line numbers within 32 bits.
pub const MOST_BYTES: u64 = 1 << 30;

const GZIP: &[u8] = b"\x1f\x8b";

const UNPACK: &str = "unpack it first";
const SAVE_AS_CSV: &str = "save it as CSV, in UTF-8";

/// How files that we do not read begin, what they are, and what to do.
const OTHER_FORMATS: [(&[u8], &str, &str); 6] = [
    (GZIP, "compressed twice, first with gzip", UNPACK),
    (zstd::MAGIC, "compressed twice, first with zstd", UNPACK),
    (b"\xfd7zXZ\0", "compressed with xz", UNPACK),
    (b"\xd0\xcf\x11\xe0", "an xls workbook", SAVE_AS_CSV),
    (b"\xff\xfe\0\0", "in UTF-32", SAVE_AS_CSV),
    (b"\0\0\xfe\xff", "in UTF-32", SAVE_AS_CSV),
];

/// The bytes of a file, a pipe or a device. Reading stops one byte past the size limit, so that
/// [`unpack`] refuses the file.
pub(crate) fn read(log: &Log) -> Result<Vec<u8>, Diagnostic> {
    let unreadable = |error: io::Error| Diagnostic::new(format!("cannot read the file: {error}"));
    if log.is_standard_input() {
        return bounded(io::stdin().lock(), 0).map_err(unreadable);
    }
    let file = File::open(&log.path).map_err(unreadable)?;
    let size = file.metadata().map_err(unreadable)?.len();
    check_size(size)?;
    bounded(file, size as usize).map_err(unreadable)
}

fn bounded(source: impl Read, expected: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(expected);
    source.take(MOST_BYTES + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Unpacks the bytes if they are gzip or zstd, and checks their size.
pub(crate) fn unpack(bytes: &[u8]) -> Result<Cow<'_, [u8]>, Diagnostic> {
    check_size(bytes.len() as u64)?;
    let unpacked = if bytes.starts_with(GZIP) {
        gunzip(bytes).map_err(|error| format!("the gzip file is damaged or cut short: {error}"))
    } else if zstd::is_likely(bytes) {
        zstd::unpack(bytes, MOST_BYTES).map_err(|error| format!("cannot unpack the zstd: {error}"))
    } else {
        return Ok(bytes.into());
    };
    let unpacked = unpacked.map_err(Diagnostic::new)?;
    check_size(unpacked.len() as u64)?;
    Ok(unpacked.into())
}

/// All the members of a gzip file. Tapes and `dd` fill the last block with zeros, which are skipped.
fn gunzip(mut rest: &[u8]) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    while !rest.is_empty() && bytes.len() as u64 <= MOST_BYTES {
        let room = MOST_BYTES + 1 - bytes.len() as u64;
        GzDecoder::new(&mut rest).take(room).read_to_end(&mut bytes)?;
        rest = &rest[rest.iter().take_while(|&&byte| byte == 0).count()..];
    }
    Ok(bytes)
}

fn check_size(size: u64) -> Result<(), Diagnostic> {
    if size > MOST_BYTES {
        return Err(Diagnostic::new("the file is larger than the limit of 1 GiB")
            .help("cut it down to the rows that matter"));
    }
    Ok(())
}

/// Whether a file that starts so is packed, or in an encoding with more than a byte for each line break.
pub(crate) fn is_other_than_text(start: &[u8]) -> bool {
    let wide = Encoding::for_bom(start).or_else(|| unmarked_utf16(start));
    OTHER_FORMATS.iter().any(|(mark, ..)| start.starts_with(mark))
        || wide.is_some_and(|it| it.0 != UTF_8)
}

/// The text that `bytes` hold, without a byte-order mark.
pub fn decode<'a>(bytes: &'a [u8], notes: &mut Vec<String>) -> Result<Cow<'a, str>, Diagnostic> {
    if let Some((_, what, help)) = OTHER_FORMATS.iter().find(|(start, ..)| bytes.starts_with(start))
    {
        return Err(
            Diagnostic::new(format!("the file is {what}, which cannot be read")).help(*help)
        );
    }
    // DOS programs end a file with Ctrl-Z.
    let narrow = |bytes: &'a [u8]| bytes.strip_suffix(b"\x1a").unwrap_or(bytes);
    let text = match Encoding::for_bom(bytes).or_else(|| unmarked_utf16(bytes)) {
        Some((encoding, mark)) if encoding == UTF_8 => utf8(narrow(&bytes[mark..]))?.into(),
        Some((encoding, mark)) => encoding
            .decode_without_bom_handling_and_without_replacement(&bytes[mark..])
            .ok_or_else(|| Diagnostic::new("the file is not valid UTF-16").help(SAVE_AS_CSV))?,
        None if bytes.contains(&0) => return Err(binary(bytes)),
        None => utf8_or_windows_1252(narrow(bytes), notes)?,
    };
    if text.as_bytes().contains(&0) {
        return Err(binary(text.as_bytes()));
    }
    Ok(text)
}

/// The same for plain text. Programs log whatever bytes they are sent, and a crash leaves zeros, so
/// a few bad bytes below the first line are no reason to refuse it.
pub(crate) fn decode_plain<'a>(
    bytes: &'a [u8],
    notes: &mut Vec<String>,
) -> Result<Cow<'a, str>, Diagnostic> {
    decode(bytes, notes).or_else(|error| {
        let line = error.line().filter(|&line| line > 1).ok_or(error)?;
        notes.push(format!("line {line} has bytes that are no text; all such are left out"));
        let text: String = bytes.utf8_chunks().flat_map(|it| it.valid().split('\0')).collect();
        Ok(text.into())
    })
}

/// A header starts with Latin letters, which UTF-16 pairs with zero bytes.
fn unmarked_utf16(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    match bytes {
        [1..=255, 0, 1..=255, 0, ..] => Some((UTF_16LE, 0)),
        [0, 1..=255, 0, 1..=255, ..] => Some((UTF_16BE, 0)),
        _ => None,
    }
}

fn utf8(bytes: &[u8]) -> Result<&str, Diagnostic> {
    str::from_utf8(bytes).map_err(|error| {
        Diagnostic::new("the file is in UTF-8, but this line is not")
            .at_line(line_of(bytes, error.valid_up_to()))
            .help(SAVE_AS_CSV)
    })
}

fn utf8_or_windows_1252<'a>(
    bytes: &'a [u8],
    notes: &mut Vec<String>,
) -> Result<Cow<'a, str>, Diagnostic> {
    let text = utf8(bytes);
    // In a file that is partly UTF-8, one name could get two spellings.
    if text.is_ok() || bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii()) {
        return text.map(Cow::from);
    }
    notes.push("the file is not in UTF-8, and was read as Windows-1252".into());
    Ok(WINDOWS_1252.decode_without_bom_handling(bytes).0)
}

fn binary(bytes: &[u8]) -> Diagnostic {
    let zero = bytes.iter().position(|&byte| byte == 0).unwrap_or(0);
    Diagnostic::new("the file is binary or damaged: it holds a zero byte")
        .at_line(line_of(bytes, zero))
        .help(SAVE_AS_CSV)
}

fn line_of(bytes: &[u8], place: usize) -> usize {
    line_breaks(&bytes[..place]) as usize + 1
}

pub(crate) fn after_line_break(text: &str) -> &str {
    let text = text.strip_prefix('\r').unwrap_or(text);
    text.strip_prefix('\n').unwrap_or(text)
}

/// The first line, and the lines after it.
pub(crate) fn split_line(text: &str) -> (&str, &str) {
    let (line, rest) = text.split_at(text.find(['\n', '\r']).unwrap_or(text.len()));
    (line, after_line_break(rest))
}

/// How many line breaks there are. LF, CRLF and CR each count as one.
pub(crate) fn line_breaks(bytes: &[u8]) -> u32 {
    let breaks = |place: usize| match bytes[place] {
        b'\r' => bytes.get(place + 1) != Some(&b'\n'),
        byte => byte == b'\n',
    };
    (0..bytes.len()).map(|place| u32::from(breaks(place))).sum()
}
