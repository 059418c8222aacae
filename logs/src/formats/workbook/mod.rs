//! One sheet of an xlsx workbook, as the text of a table whose lines are the sheet's rows.

mod archive;
mod merges;

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::io::Cursor;

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};

use crate::base::{Diagnostic, DiagnosticInternals, Remarks, WarningKind, listed, quoted};
use crate::columns::Columns;
use crate::flags::Flags;
use crate::formats::delimited::header;
use crate::times::{MILLISECOND, serials};
use archive::{MOST_BYTES, OUT_OF_PLACE, damaged, too_large};
pub(crate) use merges::Merges;

/// Excel's own limits.
const MOST_ROWS: u32 = 1 << 20;
const MOST_COLUMNS: u32 = 1 << 14;

/// How many sheets are searched for the table.
const MOST_TRIED: usize = 16;

const MICROSECOND: i64 = 1_000;

type Book<'a> = Xlsx<Cursor<&'a [u8]>>;

pub(crate) fn is_likely(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

/// The sheet that is named, or else the first that has a header, or else the first.
pub(crate) fn read(
    bytes: &[u8],
    flags: &Flags<'_>,
    remarks: &mut Remarks,
) -> Result<Sheet, Diagnostic> {
    let scan = archive::scan(bytes)?;
    if scan.has_formulas && scan.awaits_calculation {
        remarks.warn(
            WarningKind::DOUBTFUL_NUMBER,
            "the workbook's formulas have not been worked out, so they read as empty or 0; \
             open it and save it again",
        );
    }
    let mended = scan.has_errors.then(|| archive::with_errors_as_text(bytes));
    let mended = mended.transpose().map_err(damaged)?;
    let mut book = Xlsx::new(Cursor::new(mended.as_deref().unwrap_or(bytes))).map_err(damaged)?;
    let mut names = candidates(&book, flags.sheet)?;
    let header_line = |sheet: &Sheet| header::line(&sheet.text, flags);
    let (mut place, mut sheet) = (0, Sheet::default().read(&mut book, &names[0])?);
    for (other, name) in names.iter().enumerate().take(MOST_TRIED).skip(1) {
        if header_line(&sheet).is_some() {
            break;
        }
        let later = Sheet::default().read(&mut book, name)?;
        if header_line(&later).is_some() {
            (place, sheet) = (other, later);
        }
    }
    let name = names.remove(place);
    if !names.is_empty() {
        let (name, others) = (quoted(&name), listed(&names));
        remarks.note(format!("read the sheet {name}; `--sheet` picks another: {others}"));
    }
    if scan.has_merges
        && let Some(line) = header::likeliest_line(&sheet.text, flags)
    {
        sheet.merges =
            Merges::below(line, &book.merge_cells_by_sheet_name(&name).map_err(damaged)?);
    }
    if sheet.finer.is_empty() && sheet.merges.is_empty() {
        return Ok(sheet);
    }
    sheet.read(&mut book, &name)
}

/// The name of the sheet that `--sheet` wants, or else of all visible sheets. There is at least
/// one.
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
            let names = sheets.map(|sheet| &sheet.name);
            Err(Diagnostic::new(cause).suggesting(wanted, "sheets", names))
        }
    }
}

#[derive(Default)]
pub(crate) struct Sheet {
    pub(crate) text: String,
    /// The serial of 1970-01-01.
    pub(crate) epoch: i32,
    pub(crate) merges: Merges,
    /// For each column, the line of its first time that is no whole number of milliseconds.
    finer: BTreeMap<u32, u32>,
    /// For each column, the line of its first whole number that a float cannot hold.
    inexact: BTreeMap<u32, u32>,
}

/// The cells of a row by their columns, each with the last line that it is shown on.
type Cells = BTreeMap<u32, (String, u32)>;

impl Sheet {
    /// Fills `text`. A second reading uses what the first found: finer times, and merged cells.
    fn read(mut self, book: &mut Book<'_>, name: &str) -> Result<Self, Diagnostic> {
        self.text.clear();
        self.epoch = if book.has_1904_epoch() { serials::EPOCH_1904 } else { serials::EPOCH };
        let mut reader = book.worksheet_cells_reader(name).map_err(damaged)?;
        let (mut cells, mut last, mut size) = (Cells::new(), None, 0);
        while let Some(cell) = reader.next_cell().map_err(damaged)? {
            let (row, column) = cell.get_position();
            if row >= MOST_ROWS || column >= MOST_COLUMNS || last >= Some((row, column)) {
                return Err(damaged(OUT_OF_PLACE));
            }
            let text = self.cell(cell.get_value(), row + 1, column);
            if text.is_empty() {
                continue;
            }
            // One row can repeat a long shared string thousands of times.
            size += text.len();
            if size > MOST_BYTES {
                return Err(too_large());
            }
            let (last_row, _) = last.replace((row, column)).unwrap_or_default();
            if row > last_row {
                self.write(&cells)?;
                self.text.extend((last_row..row).map(|_| '\n'));
                cells.retain(|_, (_, last_line)| *last_line > row);
            }
            // A line break in a cell would put the rows below it on the wrong lines.
            let text = text.replace('"', "\"\"").replace(['\n', '\r'], " ");
            let last_line = self.merges.last_line(row + 1, column).unwrap_or(row + 1);
            // Some programs keep what a merged cell hides.
            cells.entry(column).or_insert((text, last_line));
        }
        self.write(&cells)?;
        Ok(self)
    }

    fn write(&mut self, cells: &Cells) -> Result<(), Diagnostic> {
        let mut last_column = 0;
        for (&column, (text, _)) in cells {
            if self.text.len() + text.len() > MOST_BYTES {
                return Err(too_large());
            }
            self.text.extend((last_column..column).map(|_| ','));
            self.text.extend(["\"", text, "\""]);
            last_column = column;
        }
        Ok(())
    }

    /// Reports the precision that the workbook's floats may have lost, in the columns that are
    /// read.
    pub(crate) fn remark(&self, columns: &Columns<'_>, remarks: &mut Remarks) {
        let first = |lines: &BTreeMap<u32, u32>| {
            let read = lines.iter().filter(|(column, _)| columns.uses(**column as usize));
            read.map(|(_, line)| *line).min()
        };
        if let Some(line) = first(&self.finer) {
            remarks.note(format!(
                "a time on line {line} is finer than a millisecond, so its column is read to the \
                 microsecond; a workbook can be 5 us off, which `--uncertainty` should cover"
            ));
        }
        if let Some(line) = first(&self.inexact) {
            remarks.warn(WarningKind::DOUBTFUL_NUMBER, format!(
                "a number on line {line} has more digits than a workbook keeps, so its last ones \
                 are wrong; store such numbers as text"
            ));
        }
    }

    fn cell<'a>(&mut self, value: &'a DataRef<'_>, line: u32, column: u32) -> Cow<'a, str> {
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
                    self.inexact.entry(column).or_insert(line);
                }
                serials::number(*number).into()
            }
            DataRef::DateTime(time) => {
                if !serials::is_whole_millis(time.as_f64()) {
                    self.finer.entry(column).or_insert(line);
                }
                let step = if self.finer.contains_key(&column) { MICROSECOND } else { MILLISECOND };
                let epoch = Some(self.epoch).filter(|_| !time.is_duration());
                serials::time(time.as_f64(), epoch, step).map_or("#NUM!".into(), Cow::from)
            }
        }
    }
}
