//! A table in memory. Each row is a record, and its text is borrowed where it lies.

use std::borrow::Cow;

use super::columns::{self, Column};
use crate::base::{DataFrame, Diagnostic, DiagnosticInternals, FrameCells, Remarks, Stored};
use crate::columns::Record;
use crate::flags::Flags;
use crate::formats::{Format, Opened, Reader};

struct Rows<'a> {
    frame: &'a dyn DataFrame,
    columns: Vec<Column>,
    /// The place and the cells of each column that is read.
    cells: Vec<(usize, FrameCells<'a>)>,
    numbers: std::ops::RangeInclusive<u32>,
    /// The first column that was found to hold 32-bit floats.
    coarse: Option<usize>,
    is_used: Vec<bool>,
}

pub(crate) fn open<'a>(
    frame: &'a dyn DataFrame,
    flags: &Flags<'a>,
    remarks: &mut Remarks,
) -> Opened<'a> {
    let described = frame.columns().into_iter().enumerate();
    let columns: Vec<_> =
        described.map(|(place, (name, it))| Column::new(&name, it.map(|it| (place, it)))).collect();
    if columns.is_empty() {
        return Err(Diagnostic::new("the table has no columns"));
    }
    let count = u32::try_from(frame.rows());
    let numbers = 1..=count.map_err(|_| Diagnostic::new("the table has over 4 billion rows"))?;
    let header = columns::header(&columns, flags, remarks);
    let mut rows = Rows { frame, columns, cells: vec![], numbers, coarse: None, is_used: vec![] };
    rows.open_columns();
    Ok((header, Format::new("a table in memory", rows)))
}

impl Rows<'_> {
    fn open_columns(&mut self) {
        let read = (0..self.columns.len()).filter(|&place| self.columns[place].is_read);
        self.cells = read.map(|place| (place, self.frame.cells(place))).collect();
    }
}

impl<'a> Reader<'a> for Rows<'a> {
    fn read(&mut self, record: &mut Record<'a>) -> Result<bool, Diagnostic> {
        let Some(number) = self.numbers.next() else { return Ok(false) };
        record.line = number;
        record.cells.resize(self.columns.len(), "".into());
        for (place, cells) in &mut self.cells {
            let cell = &mut record.cells[*place];
            match cells.next().flatten() {
                None => *cell = "".into(),
                Some((_, Stored::Text(text))) => *cell = text.trim().into(),
                Some((meaning, value)) => {
                    if matches!(value, Stored::Float(_)) && self.is_used.get(*place) == Some(&true)
                    {
                        self.coarse.get_or_insert(*place);
                    }
                    let digits = Cow::to_mut(cell);
                    digits.clear();
                    let too_long = |_| Diagnostic::new("a decimal is too long");
                    meaning.write(value, digits).map_err(too_long)?;
                }
            }
        }
        Ok(true)
    }

    fn restrict(&mut self, is_used: &[bool]) -> Result<(), Diagnostic> {
        columns::restrict(&mut self.columns, is_used)?;
        self.is_used = is_used.to_vec();
        self.open_columns();
        Ok(())
    }

    fn finish(self: Box<Self>, remarks: &mut Remarks) -> Result<(), Diagnostic> {
        if let Some(place) = self.coarse {
            let name = self.columns[place].heading.quoted();
            remarks.note(format!("in {name}, 32-bit floats hold only about seven digits"));
        }
        Ok(())
    }
}
