//! One row of each kind that a stream has had. They stand for all the rows where names are looked
//! up, and in warnings.

use ffdevs_trees::Value;
use ffdevs_trees::internal::Row;

use crate::model::{EventMatcher, are_of_one_kind};

#[derive(Default)]
pub(super) struct Samples {
    pub(super) rows: Vec<Row>,
    /// For each: its number in the log, how many rows it stands for, and whether they are past the horizon.
    pub(super) numbers: Vec<usize>,
    pub(super) counts: Vec<usize>,
    are_past: Vec<bool>,
}

impl Samples {
    /// Counts the row with this number, and says whether it is of a new kind.
    pub(super) fn add(
        &mut self,
        (row, number): (&Row, usize),
        is_past: bool,
        events: &EventMatcher,
    ) -> bool {
        let mut wanted = events.0.iter().filter_map(|event| event.value.as_ref()).peekable();
        let has_values = wanted.peek().is_some();
        // Warnings ask whether the rows spell a value as the claim does.
        let spelling = |value: &'_ Value| {
            let text = value.as_text()?;
            let mut texts = wanted.clone().filter_map(Value::as_text);
            texts.any(|it| it.eq_ignore_ascii_case(text)).then(|| text.to_owned())
        };
        let is_alike = |(known, was_past): (&Row, &bool)| {
            (known.port, *was_past) == (row.port, is_past)
                && (!has_values
                    || (are_of_one_kind(&known.value, &row.value)
                        && spelling(&known.value) == spelling(&row.value)))
        };
        if let Some(place) = self.rows.iter().zip(&self.are_past).position(is_alike) {
            self.counts[place] += 1;
            return false;
        }
        self.rows.push(Row { previous: None, ..row.clone() });
        self.numbers.push(number);
        self.counts.push(1);
        self.are_past.push(is_past);
        true
    }
}
