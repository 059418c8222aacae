//! The cells of one column in one row group, decoded a batch at a time.

use parquet::basic::Type as Physical;
use parquet::column::reader::ColumnReaderImpl;
use parquet::data_type::{self as stored, DataType};
use parquet::file::metadata::ColumnChunkMetaData;

use super::guard::{Budget, damaged, guarded};
use super::pages::Pages;
use crate::base::{Diagnostic, Stored};

const BATCH: usize = 1_024;

pub(super) trait Cells {
    /// The value of the next row, unless it is null.
    fn next(&mut self) -> Result<Option<Stored<'_>>, Diagnostic>;
}

pub(super) fn open(
    file: &[u8],
    chunk: &ColumnChunkMetaData,
    budget: &Budget,
) -> Result<Box<dyn Cells>, Diagnostic> {
    guarded(|| {
        let pages = Pages::new(file, chunk, budget.clone())?;
        Ok(match chunk.column_type() {
            Physical::BOOLEAN => batches::<stored::BoolType>(chunk, pages, |it| Stored::Truth(*it)),
            Physical::INT32 => batches::<stored::Int32Type>(chunk, pages, |it| Stored::Int32(*it)),
            Physical::INT64 => batches::<stored::Int64Type>(chunk, pages, |it| Stored::Int64(*it)),
            Physical::INT96 => batches::<stored::Int96Type>(chunk, pages, |it| {
                let [low, high, day] = [0, 1, 2].map(|place| it.data()[place]);
                Stored::Int96 { day: day as i32, nanos: i64::from(high) << 32 | i64::from(low) }
            }),
            Physical::FLOAT => batches::<stored::FloatType>(chunk, pages, |it| Stored::Float(*it)),
            Physical::DOUBLE => {
                batches::<stored::DoubleType>(chunk, pages, |it| Stored::Double(*it))
            }
            Physical::BYTE_ARRAY => {
                batches::<stored::ByteArrayType>(chunk, pages, |it| Stored::Bytes(it.data()))
            }
            Physical::FIXED_LEN_BYTE_ARRAY => {
                batches::<stored::FixedLenByteArrayType>(chunk, pages, |it| {
                    Stored::Bytes(it.data())
                })
            }
        })
    })
}

struct Batches<T: DataType> {
    reader: ColumnReaderImpl<T>,
    stored: fn(&T::T) -> Stored<'_>,
    batch: usize,
    /// How many rows are not yet in a batch.
    left: usize,
    /// The level of a row that has a value. One that is null has less.
    full_level: i16,
    /// One for each row of the batch.
    levels: Vec<i16>,
    /// One for each row of the batch that is not null.
    values: Vec<T::T>,
    next_level: usize,
    next_value: usize,
}

fn batches<T: DataType>(
    chunk: &ColumnChunkMetaData,
    pages: Pages,
    stored: fn(&T::T) -> Stored<'_>,
) -> Box<dyn Cells> {
    Box::new(Batches::<T> {
        // Each text with a prefix is a copy that can be as long as its page, so a batch of them
        // could be huge.
        batch: if pages.has_prefixes { 1 } else { BATCH },
        reader: ColumnReaderImpl::new(chunk.column_descr_ptr(), Box::new(pages)),
        stored,
        left: chunk.num_values() as usize,
        full_level: chunk.column_descr().max_def_level(),
        levels: Vec::new(),
        values: Vec::new(),
        next_level: 0,
        next_value: 0,
    })
}

impl<T: DataType> Batches<T> {
    fn decode_batch(&mut self) -> Result<(), Diagnostic> {
        let Self { reader, levels, values, .. } = self;
        levels.clear();
        values.clear();
        // The last batch asks for one row too many, which must not be there.
        let rows = self.left.min(self.batch);
        let asked = rows + usize::from(rows == self.left);
        let (read, ..) = guarded(|| reader.read_records(asked, Some(levels), None, values))?;
        if read != rows {
            return Err(damaged("its pages do not hold as many rows as the footer says"));
        }
        // The crate panics on a value that a damaged page has left unset.
        guarded(|| {
            values.iter().for_each(|value| _ = (self.stored)(value));
            Ok(())
        })?;
        // A column that cannot be null stores no levels.
        levels.resize(rows, 0);
        (self.left, self.next_level, self.next_value) = (self.left - rows, 0, 0);
        Ok(())
    }
}

impl<T: DataType> Cells for Batches<T> {
    fn next(&mut self) -> Result<Option<Stored<'_>>, Diagnostic> {
        if self.next_level == self.levels.len() {
            self.decode_batch()?;
        }
        let level = self.levels.get(self.next_level).copied();
        self.next_level += 1;
        match (level, self.values.get(self.next_value)) {
            (Some(level), _) if (0..self.full_level).contains(&level) => Ok(None),
            (Some(level), Some(value)) if level == self.full_level => {
                self.next_value += 1;
                Ok(Some((self.stored)(value)))
            }
            _ => Err(damaged("a row is neither null nor a value")),
        }
    }
}
