//! One choice of all times, and reading it back from JSON.

use std::collections::BTreeMap;

use ffdevs_intervals::Seconds;
use serde::Deserialize;
use serde::de::{Deserializer, Error};
use serde_json::value::RawValue;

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
}

/// Why a text holds no witness.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct ParseWitnessError(String);

impl Witness {
    /// Reads a witness, or any answer that holds one, from JSON.
    pub fn from_json(text: &str) -> Result<Self, ParseWitnessError> {
        let refuse = |cause: &str| ParseWitnessError(cause.to_owned());
        let text = text.trim_start_matches('\u{feff}');
        let mut objects = serde_json::Deserializer::from_str(text).into_iter::<Object>();
        let first = objects.next().ok_or_else(|| refuse("it is empty"))?;
        let object = first.map_err(|error| refuse(&error.to_string()))?;
        match objects.next() {
            None => {}
            Some(Ok(_)) => {
                return Err(refuse("it holds more than one answer: keep only the line to replay"));
            }
            Some(Err(error)) => return Err(refuse(&error.to_string())),
        }
        let object = object.witness.map_or(Object { witness: None, ..object }, |inner| *inner);
        let inputs = object
            .inputs
            .ok_or_else(|| refuse("it holds no witness: expected \"witness\" or \"inputs\""))?;
        let numbers = |list: Vec<Number>| list.into_iter().map(|number| number.0).collect();
        Ok(Self {
            inputs: numbers(inputs),
            offsets: object.offsets.into_iter().map(|(clock, number)| (clock, number.0)).collect(),
            delays: object.delays.into_iter().map(|(part, list)| (part, numbers(list))).collect(),
            choices: object.choices,
            costs: object.costs.into_iter().map(|(part, list)| (part, numbers(list))).collect(),
        })
    }
}

#[derive(Deserialize)]
#[serde(expecting = "a witness, or an answer that holds one")]
struct Object {
    witness: Option<Box<Object>>,
    inputs: Option<Vec<Number>>,
    #[serde(default)]
    offsets: BTreeMap<String, Number>,
    #[serde(default)]
    delays: BTreeMap<String, Vec<Number>>,
    #[serde(default)]
    choices: BTreeMap<String, Vec<usize>>,
    #[serde(default)]
    costs: BTreeMap<String, Vec<Number>>,
}

/// Read from its digits: a float would move it off a tie.
struct Number(Seconds);

impl<'de> Deserialize<'de> for Number {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = <&RawValue>::deserialize(deserializer)?.get();
        let expected =
            "expected a number of seconds, with at most 18 decimals and within 292 years,";
        text.parse().map(Self).map_err(|_| D::Error::custom(expected))
    }
}
