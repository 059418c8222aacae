//! The plain values that all else is made of: values, states, endings, witnesses, the record of one
//! step, and the legend that gives numbers their names. It also puts them in words, JSON and bytes.
//!
//! May import: nothing else of this crate.

mod amount;
pub mod binary;
mod domain;
mod durations;
mod ending;
mod json;
mod legend;
mod measurement;
mod places;
mod printable;
mod range;
mod record;
mod rounding;
mod state;
mod ties;
mod trigger;
mod value;
mod warning;
mod witness;
pub(crate) mod words;

pub(crate) use self::amount::for_people;
pub use self::amount::{Amount, AmountInternals, Body, Frame, Unit, parameter_of};
pub use self::domain::Domain;
pub use self::durations::durations;
pub use self::ending::{Ending, Failure, FailureInternals, Limit, LimitInternals};
pub use self::json::Json;
pub(crate) use self::legend::SECOND;
pub use self::legend::{Clock, Legend, Row, TimeZone};
pub use self::measurement::Measurement;
pub use self::places::Places;
pub use self::printable::printable;
pub use self::record::{CacheGap, Effect, Note, PartId, Record, RowId, Timing};
pub use self::rounding::roundest;
pub(crate) use self::rounding::{Closed, attos, margins, value_range};
pub use self::state::State;
pub use self::ties::{Neighbour, Span, Tie, Ties, Unknown, Untied};
pub(crate) use self::trigger::Trigger;
pub use self::value::{Items, ItemsInternals, Text, Value};
pub use self::warning::{Warning, WarningInternals};
pub use self::witness::{ParseWitnessError, Witness};
pub use self::words::row_lines;
pub(crate) use self::words::{Line, abridge, list};
