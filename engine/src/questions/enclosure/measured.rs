//! Measured values and parameters, and the model and scenario in which each is one number.

use std::borrow::Cow;
use std::collections::BTreeMap;

use ffdevs_trees::internal::AmountInternals;
use ffdevs_trees::{Value, Witness};

use crate::model::{Model, Parameters};
use crate::questions::explorer::Explorer;
use crate::scenario::{Scenario, ScenarioError};

/// An explorer's model and scenario, with narrower measurements.
pub(crate) struct Narrowed<'a> {
    model: Option<Model>,
    scenario: Cow<'a, Scenario>,
    /// The measured values and parameters, where each is one number.
    point: Witness,
}

impl<'a> Narrowed<'a> {
    pub(super) fn new(
        model: &Model,
        parameters: &Parameters,
        scenario: Cow<'a, Scenario>,
    ) -> Result<Self, String> {
        let measured = &model.measured;
        let rebuild = measured.rebuild.as_ref().filter(|_| *parameters != measured.parameters);
        let model = rebuild.map(|rebuild| rebuild(parameters)).transpose()?;
        Ok(Self { model, scenario, point: Witness::default() })
    }

    pub(crate) fn explorer<'b>(&'b self, like: &Explorer<'b>) -> Explorer<'b> {
        let mut explorer = like.clone();
        (explorer.model, explorer.scenario) =
            (self.model.as_ref().unwrap_or(like.model), &self.scenario);
        explorer
    }

    /// Adds the values and the parameters to a run's times.
    pub(crate) fn sign(&self, mut times: Witness) -> Witness {
        times.values.clone_from(&self.point.values);
        times.parameters.clone_from(&self.point.parameters);
        times
    }
}

/// The value of each input that has an interval, by its number.
pub(super) fn values(scenario: &Scenario) -> impl Iterator<Item = (usize, &Value)> {
    let values = scenario.inputs.iter().map(|input| &input.value);
    (1..).zip(values).filter(|(_, value)| value.is_interval())
}

/// Gives a witness the midpoint of each measured value and parameter.
pub(super) fn centred(
    mut witness: Witness,
    scenario: &Scenario,
    parameters: &Parameters,
) -> Witness {
    witness.values = values(scenario).map(|(row, value)| (row, value.at_eighths(4))).collect();
    witness.parameters =
        parameters.iter().map(|(name, value)| (name.clone(), value.at_eighths(4))).collect();
    witness
}

/// A measurement's one value, which a run computes with exactly, as the search does.
fn exact(value: &Value) -> Value {
    value.to_amount().map_or_else(|| value.clone(), Value::from)
}

fn plain(value: &Value) -> Value {
    value.map_amounts(&mut |amount| amount.cut().unwrap_or_else(|| amount.into()))
}

/// Refuses values that are not one number inside each measurement.
fn check<'v, K: Ord>(
    given: &BTreeMap<K, Value>,
    measured: impl Iterator<Item = (K, &'v Value)>,
    name: impl Fn(&K) -> String,
) -> Result<(), String> {
    let measured: BTreeMap<_, _> = measured.collect();
    if let Some(stray) = given.keys().find(|key| !measured.contains_key(key)) {
        return Err(format!("it has a value for {}, which is no interval", name(stray)));
    }
    measured.iter().try_for_each(|(key, interval)| match given.get(key) {
        None => Err(format!("it has no value for {}, which is {interval}", name(key))),
        Some(value) if interval.covers(value) && !value.is_interval() => Ok(()),
        Some(value) => Err(format!("its value for {} is {value}, outside {interval}", name(key))),
    })
}

impl<'a> Explorer<'a> {
    /// The model and the scenario at a witness's values and parameters or, with none, at the midpoints.
    pub(crate) fn pinned(&self, given: Option<&Witness>) -> Result<Narrowed<'a>, ScenarioError> {
        let parameters = &self.model.measured.parameters;
        let middle = || centred(Witness::default(), self.scenario, parameters);
        let point = given.map_or_else(middle, Witness::clone);
        let pin = || {
            check(&point.values, values(self.scenario), |row| format!("input {row}"))?;
            let named = parameters.iter().map(|(name, value)| (name.clone(), value));
            check(&point.parameters, named, |name| format!("the parameter `{name}`"))?;
            let mut scenario = Cow::Borrowed(self.scenario);
            for (row, value) in &point.values {
                scenario.to_mut().inputs[row - 1].value = exact(value);
            }
            let takes_amounts = self.model.measured.takes_amounts;
            let pinned = |(name, value): (&String, &Value)| {
                (name.clone(), if takes_amounts { exact(value) } else { plain(value) })
            };
            Narrowed::new(self.model, &point.parameters.iter().map(pinned).collect(), scenario)
        };
        let narrowed = pin().map_err(|cause| ScenarioError::Witness { cause })?;
        Ok(Narrowed { point, ..narrowed })
    }
}
