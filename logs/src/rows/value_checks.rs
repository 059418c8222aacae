//! Values that were read, but may not be what was measured: empty cells, and text among numbers.

use ffdevs_engine::{Text, Value};
use foldhash::HashMap;

use super::observed::{Fact, Observed, Shared};
use super::values::{is_number_like, is_placeholder, is_spreadsheet_error};
use crate::base::{LineCount, Remarks, WarningKind, quoted};

/// A line number, and the text value on that line.
type TextOnLine = (u32, Text);

#[derive(Default)]
pub(super) struct ValueChecks {
    /// The rows with an empty cell whose value the model reads.
    empty: LineCount,
    placeholder: Option<TextOnLine>,
    number_like: Option<TextOnLine>,
    /// The first text of each port whose values the model reads.
    texts: HashMap<Text, TextOnLine>,
}

impl ValueChecks {
    /// Checks one row of a table that has a column of values. `value` is none for an empty cell.
    pub(super) fn see(
        &mut self,
        line: u32,
        port: &Text,
        value: Option<&Value>,
        observed: &Observed<'_>,
    ) {
        let is_number = value.is_some_and(|it| !matches!(it, Value::Text(_) | Value::Bool(_)));
        let is_read = observed.see_port(port, is_number);
        observed.mark_if(value.is_some(), Fact::ValueCell);
        observed.mark_if(value.is_some() && is_read, Fact::ValueRead);
        match value {
            None if is_read => self.empty.add(line),
            Some(Value::Integer(_)) if is_read => observed.mark(Fact::IntegerRead),
            Some(Value::Text(text)) => {
                if self.placeholder.is_none() && is_placeholder(text) {
                    self.placeholder = Some((line, text.clone()));
                }
                if self.number_like.is_none() && is_number_like(text) {
                    self.number_like = Some((line, text.clone()));
                }
                if is_read && !self.texts.contains_key(port) {
                    self.texts.insert(port.clone(), (line, text.clone()));
                }
            }
            _ => {}
        }
    }

    pub(super) fn finish(self, shared: &Shared, remarks: &mut Remarks) {
        if let Some(rows) = self.empty.described_among("row", &remarks.places) {
            let message = format!(
                "the model reads the value of {rows} whose cell is empty, and gets 1; fill it in, \
                 or drop the row"
            );
            remarks.warn(WarningKind::MISSING_VALUE, message);
        }
        let has_numbers = !shared.numeric_ports.is_empty();
        let placeholder =
            self.placeholder.filter(|(_, text)| has_numbers || is_spreadsheet_error(text));
        let texts = self.texts.into_iter().filter(|(port, _)| shared.numeric_ports.contains(port));
        let places = remarks.places.clone();
        let read_as_text = |(line, text): TextOnLine| {
            let (text, place) = (quoted(&text), places.name(line));
            format!("the value {text} on {place} is read as text, not as a number")
        };
        if let Some(stray) = placeholder.or(texts.map(|(_, first)| first).min()) {
            let message = read_as_text(stray) + "; mend the cell, or drop the row";
            remarks.warn(WarningKind::DOUBTFUL_NUMBER, message);
        } else if let Some(first) = self.number_like {
            remarks.note(read_as_text(first));
        }
    }
}
