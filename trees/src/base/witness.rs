//! One choice of all times, and reading it back from JSON.

use std::collections::BTreeMap;

use ffdevs_intervals::Seconds;
use ffdevs_intervals::internal::Rational;
use serde::Deserialize;
use serde::de::{Deserializer, Error};
use serde_json::value::RawValue;

use super::amount::{Amount, AmountInternals, Unit};
use super::measurement::exactly;
use super::value::Value;

/// One choice of times. Simulating it gives the trajectory that it came with.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Witness {
    /// The true time of every row.
    pub inputs: Vec<Seconds>,
    /// The offset of each clock that has one.
    pub offsets: BTreeMap<String, Seconds>,
    /// For each part, the lengths of its uncertain delays, in the order in which they start.
    pub delays: BTreeMap<String, Vec<Seconds>>,
    /// For each part, the answers to its free choices, in order, each counted from 0.
    pub choices: BTreeMap<String, Vec<usize>>,
    /// In real time, for each part, the lengths of its tasks of uncertain cost, in order.
    pub costs: BTreeMap<String, Vec<Seconds>>,
    /// The true value of each row whose value is an interval, by its number, counted from 1.
    pub values: BTreeMap<usize, Value>,
    /// The true value of each parameter that is an interval.
    pub parameters: BTreeMap<String, Value>,
}

/// Why a text holds no witness.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct ParseWitnessError(String);

impl Witness {
    /// Reads a witness, or any answer that holds one, from JSON. An answer with none of its own
    /// stands for that of its first failure.
    pub fn from_json(text: &str) -> Result<Self, ParseWitnessError> {
        let refuse = |cause: &str| ParseWitnessError(cause.to_owned());
        let text = text.trim_start_matches('\u{feff}');
        let mut objects = serde_json::Deserializer::from_str(text).into_iter::<Object>();
        let first = objects.next().ok_or_else(|| refuse("it is empty"))?;
        let mut object = first.map_err(|error| refuse(&error.to_string()))?;
        match objects.next() {
            None => {}
            Some(Ok(_)) => {
                return Err(refuse("it holds more than one answer: keep only the line to replay"));
            }
            Some(Err(error)) => return Err(refuse(&error.to_string())),
        }
        let of_failure = || object.failures.iter_mut().find_map(|it| it.witness.take());
        let object = object.witness.take().or_else(of_failure).map_or(object, |inner| *inner);
        if object.partial {
            return Err(refuse(
                "it covers only a stretch of the log: check the file without `--follow` for a whole one",
            ));
        }
        let inputs = object
            .inputs
            .ok_or_else(|| refuse("it holds no witness: expected \"witness\" or \"inputs\""))?;
        let numbers = |list: Vec<Number>| list.into_iter().map(|number| number.0).collect();
        Ok(Self {
            inputs: numbers(inputs),
            offsets: map_values(object.offsets, |number| number.0),
            delays: map_values(object.delays, numbers),
            choices: object.choices,
            costs: map_values(object.costs, numbers),
            values: map_values(object.values, |value| value.0),
            parameters: map_values(object.parameters, |value| value.0),
        })
    }
}

fn map_values<K: Ord, A, B>(map: BTreeMap<K, A>, convert: impl Fn(A) -> B) -> BTreeMap<K, B> {
    map.into_iter().map(|(key, value)| (key, convert(value))).collect()
}

#[derive(Deserialize)]
#[serde(expecting = "a witness, or an answer that holds one")]
struct Object {
    witness: Option<Box<Object>>,
    #[serde(default)]
    failures: Vec<Failed>,
    #[serde(default)]
    partial: bool,
    inputs: Option<Vec<Number>>,
    #[serde(default)]
    offsets: BTreeMap<String, Number>,
    #[serde(default)]
    delays: BTreeMap<String, Vec<Number>>,
    #[serde(default)]
    values: BTreeMap<usize, Measurement>,
    #[serde(default)]
    parameters: BTreeMap<String, Measurement>,
    #[serde(default)]
    choices: BTreeMap<String, Vec<usize>>,
    #[serde(default)]
    costs: BTreeMap<String, Vec<Number>>,
}

/// A failure has `inputs` too, but they are the numbers of rows.
#[derive(Deserialize)]
struct Failed {
    witness: Option<Box<Object>>,
}

/// A time, read exactly from its digits. Rounding to a float could part two times that are equal.
struct Number(Seconds);

impl<'de> Deserialize<'de> for Number {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = digits(<&RawValue>::deserialize(deserializer)?.get());
        let expected =
            "expected a number of seconds within 292 years, or a fraction such as \"10/3\",";
        text.parse().map(Self).map_err(|_| D::Error::custom(expected))
    }
}

/// A number as it stands, or a fraction without its quotes.
fn digits(raw: &str) -> &str {
    let inside = raw.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    inside.filter(|it| it.contains('/')).unwrap_or(raw)
}

/// A number, or a duration as `{"seconds": 1.5}`.
struct Measurement(Value);

impl<'de> Deserialize<'de> for Measurement {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = <&RawValue>::deserialize(deserializer)?.get();
        let duration = || {
            let members: BTreeMap<&str, &RawValue> = serde_json::from_str(text).ok()?;
            digits(members.get("seconds")?.get()).parse::<Seconds>().ok().map(Amount::from)
        };
        let number = digits(text).parse::<Rational>().ok();
        let number = number.map(|it| Amount::constant(Unit::Number, &it * &Rational::BILLION));
        let amount = number.or_else(duration).filter(|amount| amount.cut().is_some());
        let expected = "expected a number, or a duration as {\"seconds\": 1.5},";
        amount.map(|amount| Self(exactly(&amount))).ok_or_else(|| D::Error::custom(expected))
    }
}
