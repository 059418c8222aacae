//! A file's schema as a header, and its row groups as records.

use parquet::basic::{Repetition, Type as Physical};
use parquet::file::metadata::ParquetMetaData;
use parquet::schema::types::{Type, TypePtr};

use super::cells::{self, Cells};
use super::durations::ArrowSchema;
use super::guard::{Budget, damaged};
use super::{footer, pages};
use crate::base::{Diagnostic, DiagnosticInternals, Meaning, Remarks, listed};
use crate::columns::Record;
use crate::flags::Flags;
use crate::formats::typed::{self, Column};
use crate::formats::{Format, Opened, Reader};

/// One long text in a dictionary can fill every row. So what a cell has beyond this many bytes
/// counts towards the limit of what a file unpacks to.
const SHORT_CELL: usize = 256;

/// The crate makes room for a batch of values of a fixed length before it looks for them.
const LONGEST_FIXED: i32 = 1 << 16;

struct Table<'a> {
    file: &'a [u8],
    footer: ParquetMetaData,
    columns: Vec<Column>,
    budget: Budget,
    next_group: usize,
    /// For each column that is read: its place, its meaning, and its cells in this row group.
    cells: Vec<(usize, Meaning, Box<dyn Cells>)>,
    /// How many rows of this row group are still to come.
    left: i64,
    /// The number of the last record.
    number: u32,
    notes: Vec<String>,
}

pub(super) fn open<'a>(file: &'a [u8], flags: &Flags<'a>, remarks: &mut Remarks) -> Opened<'a> {
    let footer = footer::read(file)?;
    let columns = columns_of(&footer);
    if columns.iter().all(|column| !column.is_read) {
        return Err(Diagnostic::new("the Parquet file has no columns, other than lists and maps"));
    }
    let header = typed::header(&columns, flags, remarks);
    let table = Table {
        file,
        footer,
        columns,
        budget: Budget::new(),
        next_group: 0,
        cells: Vec::new(),
        left: 0,
        number: 0,
        notes: Vec::new(),
    };
    Ok((header, Format::new("Parquet", table)))
}

/// Each field of a struct is a column, named `outer.inner`. A list or a map is one column.
fn columns_of(footer: &ParquetMetaData) -> Vec<Column> {
    let schema = footer.file_metadata().schema_descr();
    let arrow = ArrowSchema::of(footer.file_metadata());
    let (mut columns, mut next) = (Vec::new(), 0);
    let mut add = |field: &Type, name: &str, path: &[usize]| {
        let stored = schema.columns().get(next).filter(|_| field.is_primitive());
        let values = stored.filter(|it| it.max_rep_level() == 0).map(|stored| {
            let is_count = stored.physical_type() == Physical::INT64;
            let unit = arrow.as_ref().filter(|_| is_count).and_then(|arrow| arrow.unit(path));
            (next, unit.map_or_else(|| Meaning::of(stored), Meaning::Duration))
        });
        columns.push(Column::new(name, values));
        next += stored_columns(field);
    };
    visit(schema.root_schema(), "", &mut Vec::new(), &mut add);
    columns
}

/// Gives `add` each field below `group` that is no struct, with its name and its places.
fn visit(
    group: &Type,
    prefix: &str,
    path: &mut Vec<usize>,
    add: &mut impl FnMut(&Type, &str, &[usize]),
) {
    let repeats = |field: &Type| {
        let info = field.get_basic_info();
        info.has_repetition() && info.repetition() == Repetition::REPEATED
    };
    for (place, field) in fields(group).iter().enumerate() {
        let name = format!("{prefix}{}", field.name());
        let is_list = repeats(field) || matches!(fields(field), [only] if repeats(only));
        path.push(place);
        if field.is_primitive() || is_list {
            add(field, &name, path);
        } else {
            visit(field, &(name + "."), path, add);
        }
        path.pop();
    }
}

fn fields(field: &Type) -> &[TypePtr] {
    if field.is_group() { field.get_fields() } else { &[] }
}

/// How many of the file's own columns a field takes.
fn stored_columns(field: &Type) -> usize {
    usize::from(field.is_primitive())
        + fields(field).iter().map(|it| stored_columns(it)).sum::<usize>()
}

impl Table<'_> {
    /// Opens the columns that are read, in the next row group that has rows, if there is one.
    fn open_group(&mut self) -> Result<bool, Diagnostic> {
        self.cells.clear();
        let mut groups = self.footer.row_groups().iter().enumerate().skip(self.next_group);
        let Some((place, group)) = groups.find(|(_, it)| it.num_rows() > 0) else {
            return Ok(false);
        };
        (self.next_group, self.left) = (place + 1, group.num_rows());
        // Each column copies its bytes, and those of a sound file do not overlap.
        let mut copied = 0;
        for (place, column) in self.columns.iter().enumerate().filter(|(_, it)| it.is_read) {
            let Some((stored, meaning)) = column.values else { continue };
            let mut open = || {
                let chunk = group.columns().get(stored).filter(|it| it.num_values() == self.left);
                let chunk = chunk.ok_or_else(|| damaged("it is not as long as its row group"))?;
                copied += pages::bytes_of(self.file, chunk).map_or(0, <[u8]>::len);
                if copied > self.file.len() {
                    return Err(damaged("its pages overlap those of another column"));
                }
                if chunk.column_descr().type_length() > LONGEST_FIXED {
                    return Err(Diagnostic::new("its values are over 64 KiB long"));
                }
                cells::open(self.file, chunk, &self.budget)
            };
            let cells = open().map_err(|error| in_column(error, column, self.number + 1))?;
            self.cells.push((place, meaning, cells));
        }
        Ok(true)
    }
}

/// Values are decoded many at a time, so the fault may be in a later record.
fn in_column(error: Diagnostic, column: &Column, number: u32) -> Diagnostic {
    let subject = format!("cannot read the column {} from here on", column.heading.quoted());
    error.about(&subject).at_line(number as usize)
}

impl<'a> Reader<'a> for Table<'a> {
    fn read(&mut self, record: &mut Record<'a>) -> Result<bool, Diagnostic> {
        if self.left == 0 && !self.open_group()? {
            return Ok(false);
        }
        (self.left, self.number) = (self.left - 1, self.number + 1);
        record.line = self.number;
        record.cells.resize(self.columns.len(), "".into());
        for (place, meaning, cells) in &mut self.cells {
            let cell = record.cells[*place].to_mut();
            cell.clear();
            let mut fill = || {
                let Some(value) = cells.next()? else { return Ok(()) };
                meaning.write(value, cell).map_err(|_| Diagnostic::new("a decimal is too long"))?;
                self.budget.spend(cell.len().saturating_sub(SHORT_CELL))
            };
            fill().map_err(|error| in_column(error, &self.columns[*place], self.number))?;
        }
        Ok(true)
    }

    fn restrict(&mut self, is_used: &[bool]) -> Result<(), Diagnostic> {
        typed::restrict(&mut self.columns, is_used)?;
        let used = self.columns.iter().zip(is_used).filter(|it| *it.1).map(|it| it.0);
        let schema = self.footer.file_metadata().schema_descr();
        let notes = [
            (Physical::INT96, "INT96 timestamps state no zone, though most writers mean UTC"),
            (Physical::FLOAT, "32-bit floats hold only about seven digits"),
        ];
        for (physical, note) in notes {
            let is_so = |(stored, _)| schema.column(stored).physical_type() == physical;
            let columns = used.clone().filter(|column| column.values.is_some_and(is_so));
            let names = listed(columns.map(|column| &column.heading.text));
            self.notes.extend((!names.is_empty()).then(|| format!("in {names}, {note}")));
        }
        Ok(())
    }

    fn finish(self: Box<Self>, remarks: &mut Remarks) -> Result<(), Diagnostic> {
        remarks.notes.extend(self.notes);
        Ok(())
    }
}
