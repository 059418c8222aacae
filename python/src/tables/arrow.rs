//! Arrow's record batches, taken through its C stream interface.

use arrow_array::cast::AsArray;
use arrow_array::ffi_stream::{FFI_ArrowArrayStream, RecordBatchStreamReader};
use arrow_array::{Array, ArrowPrimitiveType, RecordBatch, RecordBatchReader, types};
use arrow_schema::{DataType, Fields, TimeUnit};
use ffdevs::internal::{DataFrame, FrameCells, Meaning, Stored};
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

use crate::control::refusal;

pub(super) struct Batches {
    batches: Vec<RecordBatch>,
    columns: Vec<Column>,
}

/// Each field of a struct is a column, named `outer.inner`.
struct Column {
    name: String,
    /// Its place in the batch, and then in each struct.
    path: Vec<usize>,
    meaning: Option<Meaning>,
}

impl Batches {
    pub(super) fn import(name: &str, capsule: &Bound<'_, PyCapsule>) -> PyResult<Self> {
        let pointer = capsule.pointer_checked(Some(c"arrow_array_stream"))?;
        #[allow(unsafe_code, reason = "Arrow's C interface has no safe form")]
        // SAFETY: Arrow's PyCapsule interface says that a capsule of this name holds such a stream.
        // This moves it out, and leaves one that is marked as released.
        let stream = unsafe { FFI_ArrowArrayStream::from_raw(pointer.as_ptr().cast()) };
        let refuse = |cause| refusal(format_args!("{name}: cannot read the table: {cause}"));
        let reader = RecordBatchStreamReader::try_new(stream).map_err(refuse)?;
        let mut columns = Vec::new();
        add_columns(reader.schema().fields(), "", &[], &mut columns);
        Ok(Self { batches: reader.collect::<Result<_, _>>().map_err(refuse)?, columns })
    }
}

fn add_columns(fields: &Fields, prefix: &str, outer: &[usize], columns: &mut Vec<Column>) {
    for (place, field) in fields.iter().enumerate() {
        let (name, path) = (format!("{prefix}{}", field.name()), [outer, &[place]].concat());
        match field.data_type() {
            DataType::Struct(inner) => add_columns(inner, &(name + "."), &path, columns),
            other => columns.push(Column { name, path, meaning: meaning(other) }),
        }
    }
}

/// It is `None` for a type that [`values`] cannot read.
fn meaning(kind: &DataType) -> Option<Meaning> {
    use DataType as T;
    let unit = |unit: &TimeUnit| match unit {
        TimeUnit::Second => (1_000_000_000, "s"),
        TimeUnit::Millisecond => (1_000_000, "ms"),
        TimeUnit::Microsecond => (1_000, "us"),
        TimeUnit::Nanosecond => (1, "ns"),
    };
    Some(match kind {
        T::Utf8 | T::LargeUtf8 | T::Utf8View => Meaning::Text,
        T::UInt64 => Meaning::Unsigned,
        T::Null | T::Boolean | T::Binary | T::LargeBinary | T::BinaryView => Meaning::Plain,
        T::FixedSizeBinary(_) => Meaning::Plain,
        T::Decimal32(_, places) | T::Decimal64(_, places) | T::Decimal128(_, places) => {
            Meaning::Decimal { places: usize::try_from(*places).ok()? }
        }
        T::Date32 => Meaning::Date,
        T::Date64 => Meaning::Timestamp { step: 1_000_000, is_utc: false },
        T::Time32(it) | T::Time64(it) => Meaning::TimeOfDay { step: unit(it).0 },
        T::Timestamp(it, zone) => Meaning::Timestamp { step: unit(it).0, is_utc: zone.is_some() },
        T::Duration(it) => Meaning::Duration(unit(it).1),
        T::Dictionary(_, values) => meaning(values)?,
        _ if kind.is_integer() || kind.is_floating() => Meaning::Plain,
        _ => return None,
    })
}

/// Gives the value in a row that is not null.
type Values<'a> = Box<dyn Fn(usize) -> Stored<'a> + 'a>;

fn numbers<'a, T: ArrowPrimitiveType>(
    array: &'a dyn Array,
    stored: impl Fn(T::Native) -> Stored<'a> + 'a,
) -> Values<'a> {
    let numbers = array.as_primitive::<T>().values();
    Box::new(move |row| stored(numbers[row]))
}

fn values(array: &dyn Array) -> Values<'_> {
    use {DataType as T, TimeUnit as U};
    macro_rules! integers {
        ($kind:ident) => {
            numbers::<types::$kind>(array, |it| Stored::Int64(it as i64))
        };
    }
    macro_rules! each {
        ($typed:expr, $stored:ident) => {{
            let typed = $typed;
            Box::new(move |row| Stored::$stored(typed.value(row)))
        }};
    }
    match array.data_type() {
        T::Boolean => each!(array.as_boolean(), Truth),
        T::Utf8 => each!(array.as_string::<i32>(), Text),
        T::LargeUtf8 => each!(array.as_string::<i64>(), Text),
        T::Utf8View => each!(array.as_string_view(), Text),
        T::Binary => each!(array.as_binary::<i32>(), Bytes),
        T::LargeBinary => each!(array.as_binary::<i64>(), Bytes),
        T::BinaryView => each!(array.as_binary_view(), Bytes),
        T::FixedSizeBinary(_) => each!(array.as_fixed_size_binary(), Bytes),
        T::Float16 => numbers::<types::Float16Type>(array, |it| Stored::Float(it.to_f32())),
        T::Float32 => numbers::<types::Float32Type>(array, Stored::Float),
        T::Float64 => numbers::<types::Float64Type>(array, Stored::Double),
        T::Decimal128(..) => numbers::<types::Decimal128Type>(array, Stored::Int128),
        T::Decimal32(..) => integers!(Decimal32Type),
        T::Decimal64(..) => integers!(Decimal64Type),
        T::Int8 => integers!(Int8Type),
        T::Int16 => integers!(Int16Type),
        T::Int32 => integers!(Int32Type),
        T::Int64 => integers!(Int64Type),
        T::UInt8 => integers!(UInt8Type),
        T::UInt16 => integers!(UInt16Type),
        T::UInt32 => integers!(UInt32Type),
        T::UInt64 => integers!(UInt64Type),
        T::Date32 => integers!(Date32Type),
        T::Date64 => integers!(Date64Type),
        T::Time32(U::Second) => integers!(Time32SecondType),
        T::Time32(_) => integers!(Time32MillisecondType),
        T::Time64(U::Microsecond) => integers!(Time64MicrosecondType),
        T::Time64(_) => integers!(Time64NanosecondType),
        T::Timestamp(U::Second, _) => integers!(TimestampSecondType),
        T::Timestamp(U::Millisecond, _) => integers!(TimestampMillisecondType),
        T::Timestamp(U::Microsecond, _) => integers!(TimestampMicrosecondType),
        T::Timestamp(U::Nanosecond, _) => integers!(TimestampNanosecondType),
        T::Duration(U::Second) => integers!(DurationSecondType),
        T::Duration(U::Millisecond) => integers!(DurationMillisecondType),
        T::Duration(U::Microsecond) => integers!(DurationMicrosecondType),
        T::Duration(U::Nanosecond) => integers!(DurationNanosecondType),
        T::Dictionary(..) => {
            let dictionary = array.as_any_dictionary();
            let (keys, words) = (values(dictionary.keys()), values(dictionary.values()));
            Box::new(move |row| match keys(row) {
                Stored::Int64(key) => words(key as usize),
                _ => unreachable!("a dictionary's keys are integers"),
            })
        }
        _ => Box::new(|_| Stored::Text("")),
    }
}

impl DataFrame for Batches {
    fn columns(&self) -> Vec<(String, Option<Meaning>)> {
        self.columns.iter().map(|column| (column.name.clone(), column.meaning)).collect()
    }

    fn rows(&self) -> usize {
        self.batches.iter().map(RecordBatch::num_rows).sum()
    }

    fn cells(&self, column: usize) -> FrameCells<'_> {
        let Column { path, meaning, .. } = &self.columns[column];
        Box::new(self.batches.iter().flat_map(move |batch| {
            let mut array: &dyn Array = batch.column(path[0]);
            // A field is null where its struct is.
            let mut nulls = Vec::from_iter(array.logical_nulls());
            for &place in &path[1..] {
                array = array.as_struct().column(place);
                nulls.extend(array.logical_nulls());
            }
            let values = values(array);
            (0..batch.num_rows()).map(move |row| {
                let value = nulls.iter().all(|it| it.is_valid(row)).then(|| values(row));
                meaning.zip(value.filter(|it| !matches!(it, Stored::Double(it) if it.is_nan())))
            })
        }))
    }
}
