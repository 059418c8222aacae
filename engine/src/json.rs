//! Small helpers for the JSON of answers.
//!
//! May import: nothing else of this crate.

use std::fmt;

use ffdevs_intervals::Interval;
use ffdevs_trees::internal::Json;

/// One line of JSON: an object with these members.
pub(crate) fn json_object(members: impl FnOnce(&mut Json)) -> String {
    Json::build(|json| json.object(members))
}

pub(crate) fn interval_or_null(json: &mut Json, interval: Option<Interval>) {
    match interval {
        Some(interval) => json.interval(interval),
        None => json.plain("null"),
    }
}

/// A JSON number or truth value, or `null`.
pub(crate) struct OrNull<T>(pub(crate) Option<T>);

impl<T: fmt::Display> fmt::Display for OrNull<T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Some(number) => number.fmt(out),
            None => out.write_str("null"),
        }
    }
}
