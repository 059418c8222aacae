//! One sheet of an xlsx workbook, as the text of a table whose lines are the sheet's rows.

use std::borrow::Cow;
use std::io::Cursor;

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};

use super::archive::{MOST_BYTES, OUT_OF_PLACE, damaged, survey, too_large};
use super::serials::{self, MILLISECOND};
use crate::Diagnostic;
use crate::diagnostic::quoted;
use crate::wording::listed;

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
                return Err(damaged(OUT_OF_PLACE));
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
