//! The JSON that the formats of spans share: objects in a list or on lines, and whole numbers.

use std::fmt;

use serde::de::value::MapAccessDeserializer;
use serde::de::{
    Deserialize, DeserializeOwned, Deserializer, Error, MapAccess, SeqAccess, Unexpected, Visitor,
};

use crate::base::{Diagnostic, DiagnosticInternals};
use crate::formats::json_cause;

/// Gives `take` each object of the text. They may follow each other, or stand in lists of any depth.
pub(super) fn each_object<T: DeserializeOwned>(
    text: &str,
    mut take: impl FnMut(T) -> Result<(), Diagnostic>,
) -> Result<(), Diagnostic> {
    for objects in serde_json::Deserializer::from_str(text).into_iter() {
        let Objects(objects) = objects.map_err(|error| unreadable(&error))?;
        objects.into_iter().try_for_each(&mut take)?;
    }
    Ok(())
}

/// Such files often have one line, so the column is given too.
fn unreadable(error: &serde_json::Error) -> Diagnostic {
    const LONGEST: usize = 200;
    let cause = if error.is_eof() { "the file is cut short".to_owned() } else { json_cause(error) };
    let (cause, column) = (&cause[..cause.floor_char_boundary(LONGEST)], error.column());
    let refusal = Diagnostic::new(format!("cannot read the spans at column {column}: {cause}"));
    let refusal = refusal.at_line(error.line());
    match error.is_data() {
        true => refusal.help("if these are no spans, `--time COLUMN` reads each object as a row"),
        false => refusal,
    }
}

/// One object, or those of a list.
pub(super) struct Objects<T>(pub(super) Vec<T>);

impl<'a, T: Deserialize<'a>> Deserialize<'a> for Objects<T> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self(Vec::new()))
    }
}

impl<'a, T: Deserialize<'a>> Visitor<'a> for Objects<T> {
    type Value = Self;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("an object, or a list of them")
    }

    fn visit_map<M: MapAccess<'a>>(self, map: M) -> Result<Self, M::Error> {
        Ok(Self(vec![T::deserialize(MapAccessDeserializer::new(map))?]))
    }

    fn visit_seq<S: SeqAccess<'a>>(mut self, mut list: S) -> Result<Self, S::Error> {
        while let Some(Self(objects)) = list.next_element()? {
            self.0.extend(objects);
        }
        Ok(self)
    }
}

/// A time or a duration. OTLP writes it as a text, since a float would lose its last digits.
#[derive(Clone, Copy)]
pub(super) struct Whole(u64);

impl Whole {
    /// In nanoseconds, where it counts microseconds.
    pub(super) fn as_micros(self) -> u128 {
        u128::from(self.0) * 1_000
    }

    pub(super) fn as_nanos(self) -> u128 {
        self.0.into()
    }
}

/// All three formats write 0 for a time that is not known.
pub(super) fn known(nanos: Option<u128>) -> Option<u128> {
    nanos.filter(|&nanos| nanos > 0)
}

impl<'a> Deserialize<'a> for Whole {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self(0))
    }
}

impl Visitor<'_> for Whole {
    type Value = Self;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("a time or a duration as a whole number, with all its digits")
    }

    fn visit_u64<E: Error>(self, number: u64) -> Result<Self, E> {
        Ok(Self(number))
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Self, E> {
        text.parse().map(Self).map_err(|_| E::invalid_value(Unexpected::Str(text), &self))
    }
}
