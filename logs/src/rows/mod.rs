//! From records to rows: which records are kept, and the time, port, value and source of each.
//!
//! [`LogReader`] drives one log through its format, and [`RowReader`] reads each kept record. The
//! checks that raise warnings are here too, since most need to see every row.
//!
//! May import: `base`, `times`, `flags`, `columns`, `formats`.

mod assumed;
mod doubts;
mod edges;
mod events;
mod kept;
mod log_reader;
mod observed;
mod row_reader;
mod selection;
mod series;
mod spans;
mod time_checks;
mod time_reader;
mod value_checks;
mod values;

pub(crate) use kept::{Causes, Row, Rows, Unmatched, file_of, twins};
pub(crate) use log_reader::{LogReader, OpenLog, Sieve};
pub(crate) use observed::{Fact, Facts};
pub(crate) use row_reader::{MOST_ROWS, RowReader};
pub(crate) use selection::Selected;
pub(crate) use series::Series;
pub(crate) use spans::SpanRows;
pub use values::parse_value;
