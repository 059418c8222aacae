//! One sheet of an xlsx workbook, as the text of a table whose lines are the sheet's rows.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{self, Cursor, Read, Write};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};

use super::serials::{self, MILLISECOND};
use crate::Diagnostic;
use crate::diagnostic::quoted;
use crate::wording::listed;

/// The most that a workbook may unpack to, and that its sheet may take as text. A full sheet of
/// six columns is within it.
const MOST_BYTES: usize = 1 << 29;

/// Styles and the like are held in memory at many times their size.
const MOST_OTHER_BYTES: usize = 1 << 25;

/// Excel's own limits.
const MOST_ROWS: u32 = 1 << 20;
const MOST_COLUMNS: u32 = 1 << 14;

/// How many sheets are searched for the table.
const MOST_TRIED: usize = 16;

const MICROSECOND: i64 = 1_000;

type Book<'a> = Xlsx<Cursor<&'a [u8]>>;

pub(super) fn is_likely(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

/// The sheet that is named, or else the first that `is_table`, or else the first.
pub(super) fn text(
    bytes: &[u8],
    sheet: Option<&str>,
    is_table: impl Fn(&str) -> bool,
    notes: &mut Vec<String>,
) -> Result<String, Diagnostic> {
    let survey = survey(bytes)?;
    if survey.has_formulas && survey.awaits_calculation {
        notes.push(
            "the workbook's formulas have not been worked out, so they read as empty or 0; \
             open it and save it again"
                .into(),
        );
    }
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut sheets = candidates(&book, sheet)?;
    let (mut place, mut table) = (0, Sheet::read(&mut book, &sheets[0], MILLISECOND)?);
    for (other, name) in sheets.iter().enumerate().take(MOST_TRIED).skip(1) {
        if is_table(&table.text) {
            break;
        }
        let later = Sheet::read(&mut book, name, MILLISECOND)?;
        if is_table(&later.text) {
            (place, table) = (other, later);
        }
    }
    let sheet = sheets.remove(place);
    if !sheets.is_empty() {
        let (sheet, others) = (quoted(&sheet), listed(&sheets));
        notes.push(format!("read the sheet {sheet}; `--sheet` picks another: {others}"));
    }
    if let Some(line) = table.finer {
        drop(table);
        table = Sheet::read(&mut book, &sheet, MICROSECOND)?;
        notes.push(format!(
            "a time on line {line} is finer than a millisecond, so times are read to the \
             microsecond; a workbook can be 5 us off, which `--uncertainty` should cover"
        ));
    }
    if let Some(line) = table.inexact {
        notes.push(format!(
            "a number on line {line} has more digits than a workbook keeps, so its last ones \
             are wrong; store such numbers as text"
        ));
    }
    Ok(table.text)
}

fn damaged(error: impl Display) -> Diagnostic {
    Diagnostic::new(format!(
        "the file is a zip archive, but no xlsx workbook that can be read: {error}"
    ))
    .help("save it as CSV or xlsx")
}

fn too_large() -> Diagnostic {
    Diagnostic::new("the workbook unpacks to more than the limit").help("save the sheet as CSV")
}

/// What calamine does not tell, gathered as the XML goes by.
#[derive(Default)]
struct Survey {
    has_formulas: bool,
    /// Programs that write formulas without their results ask for this.
    awaits_calculation: bool,
    tail: Vec<u8>,
}

impl Write for Survey {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        const REQUEST: &str = "fullCalcOnLoad=\"1\"";
        self.tail.drain(..self.tail.len().saturating_sub(REQUEST.len()));
        self.tail.extend(bytes);
        let xml = String::from_utf8_lossy(&self.tail);
        self.has_formulas |= xml.contains("</f>");
        self.awaits_calculation |= xml.contains(REQUEST);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// calamine sets no limits, and an archive can lie about its sizes, so they are counted first.
fn survey(bytes: &[u8]) -> Result<Survey, Diagnostic> {
    let mut survey = Survey::default();
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let (mut left, mut content) = (MOST_BYTES, Vec::new());
    for index in 0..archive.len() {
        let entry = archive.by_index(index).map_err(damaged)?;
        let name = String::from_utf8_lossy(entry.name_raw()).to_lowercase();
        let is_held = ["styles.xml", "workbook.xml", ".rels"].iter().any(|end| name.ends_with(end));
        let most = if is_held { left.min(MOST_OTHER_BYTES) } else { left };
        let mut entry = entry.take(most as u64 + 1);
        let size = if name.ends_with("sharedstrings.xml") {
            content.clear();
            let size = entry.read_to_end(&mut content).map_err(damaged)?;
            check_string_count(&content)?;
            size
        } else {
            io::copy(&mut entry, &mut survey).map_err(damaged)? as usize
        };
        if size > most {
            return Err(too_large());
        }
        left -= size;
    }
    Ok(survey)
}

/// calamine makes room for as many strings as the file claims to hold.
fn check_string_count(xml: &[u8]) -> Result<(), Diagnostic> {
    const MOST_DIGITS: usize = 8;
    let xml = String::from_utf8_lossy(xml);
    for after in xml.split("uniqueCount").skip(1) {
        let value = after.trim_start_matches(|c: char| c.is_whitespace() || "=\"'+0".contains(c));
        if value.bytes().take_while(u8::is_ascii_digit).count() > MOST_DIGITS {
            return Err(too_large());
        }
    }
    Ok(())
}

/// The sheet that is wanted, or else all that are shown. There is at least one.
fn candidates(book: &Book<'_>, wanted: Option<&str>) -> Result<Vec<String>, Diagnostic> {
    let sheets = book.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let chosen = sheets.clone().filter(|sheet| {
        wanted.map_or(sheet.visible == SheetVisible::Visible, |wanted| sheet.name == wanted)
    });
    let names: Vec<_> = chosen.map(|sheet| sheet.name.clone()).collect();
    match wanted {
        _ if !names.is_empty() => Ok(names),
        None => Err(Diagnostic::new("the workbook shows no sheet")),
        Some(wanted) => {
            let cause = format!("`--sheet` names {}, which is not there", quoted(wanted));
            Err(Diagnostic::new(cause).suggesting(
                wanted,
                "sheets",
                sheets.map(|sheet| &sheet.name),
            ))
        }
    }
}

#[derive(Default)]
struct Sheet {
    text: String,
    /// The line of the first time that is no whole number of milliseconds.
    finer: Option<u32>,
    /// The line of the first whole number that a float cannot hold.
    inexact: Option<u32>,
}

impl Sheet {
    /// Times are rounded to `step` nanoseconds.
    fn read(book: &mut Book<'_>, name: &str, step: i64) -> Result<Self, Diagnostic> {
        let epoch = if book.has_1904_epoch() { serials::EPOCH_1904 } else { serials::EPOCH };
        let mut cells = book.worksheet_cells_reader(name).map_err(damaged)?;
        let (mut sheet, mut last) = (Self::default(), None);
        while let Some(cell) = cells.next_cell().map_err(damaged)? {
            let (row, column) = cell.get_position();
            if row >= MOST_ROWS || column >= MOST_COLUMNS || last >= Some((row, column)) {
                return Err(damaged("a cell is out of place"));
            }
            let text = sheet.cell(cell.get_value(), row + 1, epoch, step);
            if text.is_empty() {
                continue;
            }
            let (last_row, last_column) = last.replace((row, column)).unwrap_or_default();
            let commas = if row == last_row { column - last_column } else { column };
            sheet.text.extend((last_row..row).map(|_| '\n').chain((0..commas).map(|_| ',')));
            if sheet.text.len() + text.len() > MOST_BYTES {
                return Err(too_large());
            }
            // A line break in a cell would put the rows below it on the wrong lines.
            let text = text.replace('"', "\"\"").replace(['\n', '\r'], " ");
            sheet.text.extend(["\"", &text, "\""]);
        }
        Ok(sheet)
    }

    fn cell<'a>(
        &mut self,
        value: &'a DataRef<'_>,
        line: u32,
        epoch: i32,
        step: i64,
    ) -> Cow<'a, str> {
        match value {
            DataRef::Empty => "".into(),
            DataRef::SharedString(text) => (*text).into(),
            DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
                text.into()
            }
            DataRef::Bool(truth) => truth.to_string().into(),
            DataRef::Int(integer) => integer.to_string().into(),
            DataRef::Error(error) => error.to_string().into(),
            DataRef::Float(number) => {
                if number.abs() > serials::LARGEST_EXACT {
                    self.inexact.get_or_insert(line);
                }
                serials::number(*number).into()
            }
            DataRef::DateTime(time) => {
                if !serials::is_whole_millis(time.as_f64()) {
                    self.finer.get_or_insert(line);
                }
                let epoch = Some(epoch).filter(|_| !time.is_duration());
                serials::time(time.as_f64(), epoch, step).map_or("#NUM!".into(), Cow::from)
            }
        }
    }
}
