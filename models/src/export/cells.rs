//! Rows of cells in which nothing becomes a spreadsheet formula.

use std::io::{self, Write};

use ffdevs_engine::internal::printable;
use ffdevs_engine::{Seconds, Value};

pub(super) struct CsvWriter<'a>(csv::Writer<&'a mut dyn Write>);

impl<'a> CsvWriter<'a> {
    pub(super) fn new(out: &'a mut dyn Write, delimiter: u8) -> Self {
        Self(csv::WriterBuilder::new().delimiter(delimiter).from_writer(out))
    }

    pub(super) fn row<S: AsRef<str>>(
        &mut self,
        cells: impl IntoIterator<Item = S>,
    ) -> io::Result<()> {
        let cells = cells.into_iter().map(|cell| escape_formulas(cell.as_ref()));
        // The caller must be able to tell a closed pipe, which csv's own conversion hides.
        self.0.write_record(cells).map_err(|error| match error.into_kind() {
            csv::ErrorKind::Io(error) => error,
            other => io::Error::other(format!("{other:?}")),
        })
    }

    pub(super) fn finish(mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// Writes any rows of text as CSV.
pub fn table<const N: usize>(
    rows: impl IntoIterator<Item = [String; N]>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut table = CsvWriter::new(out, b',');
    rows.into_iter().try_for_each(|row| table.row(row.map(|cell| printable(&cell))))?;
    table.finish()
}

/// Seconds as a decimal, cut to 18 places. Other programs cannot read `10/3`, or take it for a date.
pub fn decimal(seconds: Seconds) -> String {
    Seconds::from_attos(seconds.as_attos()).to_string()
}

/// Text without quotes around it and with its control characters spelled out, and anything else as the language writes it.
pub(super) fn bare(value: &Value) -> String {
    value.as_text().map_or_else(|| value.to_string(), printable)
}

/// Puts `'` before whatever would start a formula. A spreadsheet may split the file at another
/// delimiter than ours, so that holds after each of them too.
fn escape_formulas(cell: &str) -> String {
    let is_number = cell.ends_with(|c: char| c.is_ascii_digit()) && cell.parse::<f64>().is_ok();
    let (mut text, mut starts_cell) = (String::with_capacity(cell.len()), !is_number);
    for c in cell.chars() {
        if starts_cell && matches!(c, '=' | '+' | '-' | '@') {
            text.push('\'');
        }
        text.push(c);
        starts_cell =
            matches!(c, ',' | ';' | '\t' | '\n' | '\r') || (starts_cell && matches!(c, ' ' | '"'));
    }
    text
}
