//! A part's state, as labels show it.

use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use foldhash::fast::FixedState;

use super::amount::Amount;
use super::record::CacheGap;
use super::value::{Text, Value};

/// What a trajectory shows of a part: the name of its state, and its variables.
///
/// Runs that show the same states, inputs, timeouts and outputs are one trajectory.
#[derive(Clone, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub struct State(Arc<StateData>);

#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[repr(C)]
struct StateData {
    #[serde(skip)]
    _gap: CacheGap,
    /// The hash of the name and the values. It is cached because a state is made once, and then
    /// looked up at every step that leads to it.
    hash: u64,
    has_amount: bool,
    name: Text,
    variables: Vec<(Text, Value)>,
}

impl Hash for StateData {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.hash);
    }
}

impl State {
    /// The state of this name, with no variables.
    pub fn new(name: impl Into<Text>) -> Self {
        let name = name.into();
        Self(Arc::new(StateData {
            _gap: CacheGap::default(),
            hash: FixedState::default().hash_one(&name),
            has_amount: false,
            name,
            variables: Vec::new(),
        }))
    }

    /// The same, with one more variable.
    #[must_use]
    pub fn with(mut self, name: impl Into<Text>, value: impl Into<Value>) -> Self {
        let (shown, value) = (Arc::make_mut(&mut self.0), value.into());
        shown.hash = FixedState::default().hash_one((shown.hash, &value));
        shown.has_amount |= value.has_amount();
        shown.variables.push((name.into(), value));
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

#[doc(hidden)]
impl State {
    /// Whether some variable is an amount, or holds one.
    #[inline]
    pub fn has_amount(&self) -> bool {
        self.0.has_amount
    }

    /// The same, with what `convert` makes of each amount in it.
    #[must_use]
    pub fn map_amounts(&self, convert: &mut dyn FnMut(&Amount) -> Value) -> Self {
        if !self.has_amount() {
            return self.clone();
        }
        self.0.variables.iter().fold(Self::new(self.0.name.clone()), |state, (name, value)| {
            state.with(name.clone(), value.map_amounts(convert))
        })
    }
}

/// `busy`, or `busy(queued = 2)`.
impl fmt::Display for State {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())?;
        for (index, (name, value)) in self.variables().enumerate() {
            write!(out, "{}{name} = {value}", if index == 0 { "(" } else { ", " })?;
        }
        if self.0.variables.is_empty() { Ok(()) } else { out.write_str(")") }
    }
}
