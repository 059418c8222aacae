//! Tables whose columns have types, and the seam for one that is held in memory.

use std::fmt;

/// A value as a table holds it.
#[derive(Clone, Copy)]
#[allow(missing_docs, reason = "each is named for its type")]
pub enum Stored<'a> {
    Truth(bool),
    Int32(i32),
    Int64(i64),
    Int128(i128),
    Int96 { day: i32, nanos: i64 },
    Float(f32),
    Double(f64),
    Bytes(&'a [u8]),
    Text(&'a str),
}

/// What the stored values of a column mean. A `step` is the nanoseconds that 1 stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs, reason = "each is named for its type")]
pub enum Meaning {
    /// A number, a truth, or bytes that may be text.
    Plain,
    Text,
    Unsigned,
    Decimal {
        places: usize,
    },
    Float16,
    Uuid,
    Date,
    TimeOfDay {
        step: i64,
    },
    Timestamp {
        step: i64,
        is_utc: bool,
    },
    /// A count of the unit with this symbol.
    Duration(&'static str),
    /// Months, days and milliseconds.
    Interval,
}

/// The cells of one column, from the first row to the last. `None` is an empty one.
pub type FrameCells<'a> = Box<dyn Iterator<Item = Option<(Meaning, Stored<'a>)>> + 'a>;

/// A log that a program holds in memory, such as a data frame.
pub trait DataFrame: Send + Sync {
    /// Each column's name, and what its values mean. A column of lists or maps has no meaning.
    fn columns(&self) -> Vec<(String, Option<Meaning>)>;

    /// The number of rows.
    fn rows(&self) -> usize;

    /// The cells of the column at this place.
    fn cells(&self, column: usize) -> FrameCells<'_>;
}

impl fmt::Debug for dyn DataFrame {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "a table of {} rows", self.rows())
    }
}
