//! A part's state, as labels show it.

use std::fmt;
use std::sync::Arc;

use crate::{Text, Value};

/// What a trajectory shows of a part: the name of its state, and its variables.
///
/// Runs that show the same states, inputs, timeouts and outputs are one trajectory.
#[derive(Clone, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub struct State(Arc<Shown>);

#[derive(Clone, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
struct Shown {
    name: Text,
    variables: Vec<(Text, Value)>,
}

impl State {
    /// The state of this name, with no variables.
    pub fn new(name: impl Into<Text>) -> Self {
        Self(Arc::new(Shown { name: name.into(), variables: Vec::new() }))
    }

    /// The same, with one more variable.
    #[must_use]
    pub fn with(mut self, name: impl Into<Text>, value: impl Into<Value>) -> Self {
        Arc::make_mut(&mut self.0).variables.push((name.into(), value.into()));
        self
    }

    /// The state's name.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The variables, in the order given.
    pub fn variables(&self) -> impl ExactSizeIterator<Item = (&str, &Value)> {
        self.0.variables.iter().map(|(name, value)| (&**name, value))
    }

    /// The value of one variable.
    pub fn get(&self, name: &str) -> Option<&Value> {
        self.variables().find(|(known, _)| *known == name).map(|(_, value)| value)
    }
}

/// `busy`, or `busy(queued = 2)`.
impl fmt::Display for State {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())?;
        for (place, (name, value)) in self.variables().enumerate() {
            write!(out, "{}{name} = {value}", if place == 0 { "(" } else { ", " })?;
        }
        if self.0.variables.is_empty() { Ok(()) } else { out.write_str(")") }
    }
}
