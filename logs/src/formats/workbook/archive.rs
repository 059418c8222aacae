//! Scans a workbook's zip archive for limits and damage, before the crate calamine reads it.
//!
//! calamine sets no limits, and trusts the sizes and the places of cells that a file gives.

use std::fmt::Display;
use std::io::{self, BufRead, BufReader, Cursor, Read, Write};

use quick_xml::events::{BytesStart, Event};

use crate::base::{Diagnostic, DiagnosticInternals};

/// The most that a workbook may unpack to, and that its sheet may take as text. A full sheet of
/// six columns is within it.
pub(super) const MOST_BYTES: usize = 1 << 29;

/// Styles and the like are held in memory at many times their size.
const MOST_OTHER_BYTES: usize = 1 << 25;

/// calamine makes room for as many strings as the file claims to hold.
const MOST_STRINGS: u64 = 100_000_000;

pub(super) const OUT_OF_PLACE: &str = "a cell is out of place";

/// Facts about a workbook that calamine does not report.
#[derive(Default)]
pub(super) struct Scan {
    pub(super) has_formulas: bool,
    /// Whether the workbook asks to be recalculated on opening. Programs that write formulas
    /// without their results set that.
    pub(super) awaits_calculation: bool,
    pub(super) has_errors: bool,
    pub(super) has_merges: bool,
}

/// Reads the whole archive. The sizes that it declares may be false, so the unpacked bytes are
/// counted.
pub(super) fn scan(bytes: &[u8]) -> Result<Scan, Diagnostic> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let (mut scan, mut left) = (Scan::default(), MOST_BYTES);
    for index in 0..archive.len() {
        let entry = archive.by_index(index).map_err(damaged)?;
        let name = String::from_utf8_lossy(entry.name_raw()).to_lowercase();
        let is_held = ["styles.xml", "workbook.xml", ".rels"].iter().any(|end| name.ends_with(end));
        let most = if is_held { left.min(MOST_OTHER_BYTES) } else { left } as u64;
        let mut entry = BufReader::new(entry).take(most + 1);
        scan.read(&mut entry)?;
        io::copy(&mut entry, &mut io::sink()).map_err(damaged)?;
        if entry.limit() == 0 {
            return Err(too_large());
        }
        left -= (most + 1 - entry.limit()) as usize;
    }
    Ok(scan)
}

impl Scan {
    /// Scans one entry up to where it stops being XML. The entry may be a picture, and calamine
    /// would stop at the same place.
    fn read(&mut self, entry: impl BufRead) -> Result<(), Diagnostic> {
        let (mut xml, mut buffer) = (quick_xml::Reader::from_reader(entry), Vec::new());
        let config = xml.config_mut();
        (config.check_end_names, config.allow_unmatched_ends) = (false, true);
        loop {
            buffer.clear();
            match xml.read_event_into(&mut buffer) {
                Ok(Event::Start(tag) | Event::Empty(tag)) => self.see(&tag)?,
                // A wrong checksum shows only at the end, which calamine does not read.
                Err(quick_xml::Error::Io(error)) => return Err(damaged(error)),
                Ok(Event::Eof) | Err(_) => return Ok(()),
                Ok(_) => {}
            }
        }
    }

    fn see(&mut self, tag: &BytesStart<'_>) -> Result<(), Diagnostic> {
        let name = tag.local_name();
        let name = name.as_ref();
        self.has_formulas |= name == "f";
        self.has_merges |= name == "mergeCell";
        if !matches!(name, "c" | "row" | "mergeCell" | "dimension" | "sst" | "calcPr") {
            return Ok(());
        }
        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute.map_err(damaged)?;
            match (attribute.key.as_ref().trim_ascii(), &*attribute.value) {
                ("r" | "ref", places) => check_places(places)?,
                ("uniqueCount", count) if count.parse().is_ok_and(|it: u64| it > MOST_STRINGS) => {
                    return Err(too_large());
                }
                ("t", "e") => self.has_errors = true,
                ("fullCalcOnLoad", "1" | "true") => self.awaits_calculation = true,
                _ => {}
            }
        }
        Ok(())
    }
}

/// A copy of a scanned workbook, with each error cell made a text such as `#SPILL!`. calamine knows
/// only the seven oldest errors, and one of the others in any cell would end the reading.
pub(super) fn with_errors_as_text(bytes: &[u8]) -> zip::result::ZipResult<Vec<u8>> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes))?;
    let mut copy = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let stored =
        zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for index in 0..archive.len() {
        let entry = archive.by_index(index)?;
        copy.start_file(String::from_utf8_lossy(entry.name_raw()), stored)?;
        let (mut entry, mut piece) = (BufReader::new(entry), Vec::new());
        let mut out = io::BufWriter::new(&mut copy);
        while entry.read_until(b'>', &mut piece)? > 0 {
            let tag = piece.iter().rposition(|&byte| byte == b'<').unwrap_or(piece.len());
            let is_error = |here: &[u8]| {
                here[0].is_ascii_whitespace() && matches!(&here[1..], b"t=\"e\"" | b"t='e'")
            };
            if let Some(space) = piece[tag..].windows(6).position(is_error) {
                piece.splice(tag + space + 4..tag + space + 5, *b"str");
            }
            out.write_all(&piece)?;
            piece.clear();
        }
        out.flush()?;
    }
    Ok(copy.finish()?.into_inner())
}

/// Checks a cell reference: `B7`, `7` or `A1:D9`. calamine's arithmetic overflows on a long
/// reference and on reversed corners, which could move a cell unnoticed.
fn check_places(places: &str) -> Result<(), Diagnostic> {
    let mut last = (0, 0);
    for place in places.split(':') {
        let (letters, digits) =
            place.split_at(place.bytes().take_while(u8::is_ascii_alphabetic).count());
        let column =
            letters.bytes().take(3).fold(0, |sum, letter| sum * 26 + u32::from(letter & 0x1f));
        let row: u32 = digits.parse().unwrap_or(0);
        if letters.len() > 3 || digits.len() > 9 || column < last.0 || row < last.1 {
            return Err(damaged(OUT_OF_PLACE));
        }
        last = (column, row);
    }
    Ok(())
}

pub(super) fn damaged(error: impl Display) -> Diagnostic {
    Diagnostic::new(format!(
        "the file is a zip archive, but no xlsx workbook that can be read: {error}"
    ))
    .help("save it as CSV or xlsx")
}

pub(super) fn too_large() -> Diagnostic {
    Diagnostic::new("the workbook unpacks to more than the limit").help("save the sheet as CSV")
}
