//! Answers as JSON. It is written directly, because times are decimals that no float can hold.

use std::collections::BTreeSet;
use std::fmt::Write;

use ffdevs_intervals::internal::{End, Range, Rational};
use ffdevs_intervals::{Interval, Seconds};

use super::amount::{Amount, AmountInternals, real};
use super::legend::Legend;
use super::printable::is_unprintable;
use super::record::RowId;
use super::state::State;
use super::value::Value;
use super::witness::Witness;

/// What JSON holds just as it displays, unless that is as a fraction.
pub trait Plain: std::fmt::Display {
    /// Whether it displays as `10/3` does.
    fn is_fraction(&self) -> bool {
        false
    }
}

macro_rules! never_fractions {
    ($($kind:ty),*) => {$(impl Plain for $kind {})*};
}

never_fractions!(
    bool,
    char,
    i32,
    i64,
    u8,
    u32,
    u64,
    usize,
    f64,
    str,
    String,
    std::fmt::Arguments<'_>
);

impl Plain for Seconds {
    fn is_fraction(&self) -> bool {
        !self.is_decimal()
    }
}

impl Plain for Rational {
    fn is_fraction(&self) -> bool {
        !self.is_decimal()
    }
}

impl<T: Plain + ?Sized> Plain for &T {
    fn is_fraction(&self) -> bool {
        T::is_fraction(self)
    }
}

/// JSON text that is being written.
#[derive(Default)]
pub struct Json(String);

#[allow(missing_docs, reason = "each writes the value that it is named for")]
impl Json {
    pub fn build(write: impl FnOnce(&mut Self)) -> String {
        let mut json = Self::default();
        write(&mut json);
        json.0
    }

    /// Hands on the text so far, and keeps its room for what follows.
    pub(crate) fn flush(&mut self, out: &mut dyn std::io::Write) -> std::io::Result<()> {
        out.write_all(self.0.as_bytes()).map(|()| self.0.clear())
    }

    /// One line of JSON: an object with these members.
    pub fn line(members: impl FnOnce(&mut Self)) -> String {
        Self::build(|json| json.object(members))
    }

    /// A number, `true`, `false` or `null`.
    ///
    /// A time that no decimal can give is a string instead, such as `"10/3"`.
    pub fn plain(&mut self, value: impl Plain) {
        if value.is_fraction() {
            return self.text(&value.to_string());
        }
        write!(self.0, "{value}").expect("a string has room");
    }

    /// What `write` makes of the value, or `null` if there is none.
    pub fn or_null<T>(&mut self, value: Option<T>, write: impl FnOnce(&mut Self, T)) {
        match value {
            Some(value) => write(self, value),
            None => self.plain("null"),
        }
    }

    pub fn text(&mut self, text: &str) {
        // Nearly all text, and every member's name, needs no escape.
        if text.bytes().all(|byte| matches!(byte, b' '..=b'~') && byte != b'"' && byte != b'\\') {
            return self.0.extend(["\"", text, "\""]);
        }
        let quoted = serde_json::to_string(text).expect("text is JSON");
        // JSON allows some raw characters that a terminal would act on, so we escape those too.
        for c in quoted.chars() {
            if is_unprintable(c) {
                self.plain(format_args!("\\u{:04x}", u32::from(c)));
            } else {
                self.0.push(c);
            }
        }
    }

    /// Starts a member of the object that is open.
    pub fn key(&mut self, name: &str) -> &mut Self {
        if !self.0.ends_with('{') {
            self.0.push_str(", ");
        }
        self.text(name);
        self.0.push_str(": ");
        self
    }

    pub fn object(&mut self, members: impl FnOnce(&mut Self)) {
        self.0.push('{');
        members(self);
        self.0.push('}');
    }

    pub fn map<K: AsRef<str>, T>(
        &mut self,
        members: impl IntoIterator<Item = (K, T)>,
        write: impl Fn(&mut Self, T),
    ) {
        self.object(|json| {
            members.into_iter().for_each(|(name, value)| write(json.key(name.as_ref()), value))
        });
    }

    pub fn list<T>(&mut self, items: impl IntoIterator<Item = T>, write: impl Fn(&mut Self, T)) {
        self.0.push('[');
        for (index, item) in items.into_iter().enumerate() {
            self.0.push_str(if index == 0 { "" } else { ", " });
            write(self, item);
        }
        self.0.push(']');
    }

    /// A list that has an object for each item.
    pub fn objects<T>(&mut self, items: impl IntoIterator<Item = T>, write: impl Fn(&mut Self, T)) {
        self.list(items, |json, item| json.object(|json| write(json, item)));
    }

    /// The members that give a message's port and value.
    pub fn message(&mut self, (port, value): (&str, &Value)) {
        self.key("port").text(port);
        self.key("value").value(value);
    }

    pub fn value(&mut self, value: &Value) {
        match value {
            Value::Real(real) if !real.is_finite() => self.text(&real.to_string()),
            Value::Integer(_) | Value::Real(_) | Value::Bool(_) => {
                self.plain(format_args!("{value}"))
            }
            Value::Amount(amount) if amount.is_duration() => {
                self.object(|json| json.key("seconds").amount(amount))
            }
            Value::Amount(amount) => self.amount(amount),
            Value::Text(text) => self.text(text),
            Value::List(items) | Value::Tuple(items) => self.list(items.iter(), Self::value),
            Value::Reals(real) => self.object(|json| {
                json.key("min").value(&real.low().into());
                json.key("max").value(&real.high().into());
            }),
            Value::Durations(ends) => self.object(|json| {
                json.key("seconds").map([("min", ends.0), ("max", ends.1)], |json, end| {
                    json.plain(Seconds::from(end))
                });
            }),
            Value::Duration(duration) => {
                self.object(|json| json.key("seconds").plain(Seconds::from(*duration)))
            }
        }
    }

    /// The number that an amount is, or the least and the greatest that it can be.
    fn amount(&mut self, amount: &Amount) {
        let exact = |json: &mut Self, end: &End| json.plain(&end.value / &Rational::BILLION);
        let end = |json: &mut Self, end: &End| match amount.is_duration() {
            true => exact(json, end),
            false => json.value(&real(&end.value).into()),
        };
        self.or_null(amount.range(), |json, Range { low, high }| match low == high {
            true => exact(json, &low),
            false => json.object(|json| {
                end(json.key("min"), &low);
                end(json.key("max"), &high);
                let open = [("min_open", low.is_open), ("max_open", high.is_open)];
                open.into_iter().filter(|it| it.1).for_each(|(key, _)| json.key(key).plain(true));
            }),
        });
    }

    pub fn interval(&mut self, interval: Interval) {
        self.object(|json| {
            json.key("min").plain(interval.min);
            json.key("max").plain(interval.max);
            json.key("min_open").plain(interval.min_open);
            json.key("max_open").plain(interval.max_open);
        });
    }

    pub fn state(&mut self, state: &State) {
        self.object(|json| {
            json.key("state").text(state.name());
            json.key("vars").map(state.variables(), Self::value);
        });
    }

    pub fn witness<'a>(&mut self, witness: impl Into<Option<&'a Witness>>) {
        let Some(witness) = witness.into() else { return self.plain("null") };
        self.object(|json| {
            json.key("inputs").list(&witness.inputs, Self::plain);
            json.key("offsets").map(&witness.offsets, Self::plain);
            json.key("delays")
                .map(&witness.delays, |json, lengths| json.list(lengths, Self::plain));
            if !witness.costs.is_empty() {
                json.key("costs").map(&witness.costs, |json, costs| json.list(costs, Self::plain));
            }
            if !witness.values.is_empty() {
                let values = witness.values.iter().map(|(row, value)| (row.to_string(), value));
                json.key("values").map(values, Self::value);
            }
            if !witness.parameters.is_empty() {
                json.key("parameters").map(&witness.parameters, Self::value);
            }
            if !witness.choices.is_empty() {
                json.key("choices")
                    .map(&witness.choices, |json, answers| json.list(answers, Self::plain));
            }
        });
    }

    /// The members that say which stretch of time was judged.
    pub fn span(&mut self, legend: &Legend, until: impl Into<Seconds>) {
        self.key("start").plain(Seconds::from(legend.start));
        self.key("until").plain(until.into());
        if let Some(origin) = legend.origin() {
            self.key("origin").text(&origin);
        }
    }

    /// The members that give some rows by their numbers, counted from 1, and by their lines.
    pub(crate) fn rows(&mut self, legend: &Legend, rows: &BTreeSet<RowId>) {
        self.key("inputs").list(rows.iter().map(|row| row.index() + 1), Self::plain);
        self.lines(legend, rows.iter().copied());
    }

    /// The member with some rows' lines. Where a file has other places than lines, a second member
    /// has them in words.
    pub fn lines(&mut self, legend: &Legend, rows: impl Iterator<Item = RowId> + Clone) {
        let lines = rows.clone().filter_map(|row| legend.rows[row.index()].line);
        self.key("lines").list(lines, Self::plain);
        if !legend.places.is_empty() {
            let places = rows.filter_map(|row| legend.row_place(row));
            self.key("places").list(places, |json, place| json.text(&place));
        }
    }

    /// The member that marks an answer of the interval method.
    pub fn enclosure(&mut self, is_enclosure: bool) {
        if is_enclosure {
            self.key("enclosure").plain(true);
        }
    }
}

impl Witness {
    /// One line of JSON, which [`Witness::from_json`] reads.
    pub fn to_json(&self) -> String {
        Json::build(|json| json.witness(self))
    }
}
