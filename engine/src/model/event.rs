//! Things that a step can do, which a question can name.

use std::fmt;

use ffdevs_trees::Value;

/// Something that a step can do. Parts are named by their paths.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Event {
    pub(crate) part: Option<String>,
    pub(crate) kind: EventKind,
    /// The state or the port.
    pub(crate) name: String,
    pub(crate) value: Option<Value>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EventKind {
    Entered,
    Left,
    Sent,
    Got,
}

impl Event {
    fn new(part: Option<&str>, kind: EventKind, name: &str) -> Self {
        Self { part: part.map(str::to_owned), kind, name: name.to_owned(), value: None }
    }

    /// The part enters the state, also from the same state, and also where the same step takes it
    /// on to another. For a property the start is no step, and enters nothing.
    pub fn entered(part: &str, state: &str) -> Self {
        Self::new(Some(part), EventKind::Entered, state)
    }

    /// The part goes from the state to another.
    pub fn left(part: &str, state: &str) -> Self {
        Self::new(Some(part), EventKind::Left, state)
    }

    /// The part sends from the port.
    pub fn sent(part: &str, port: &str) -> Self {
        Self::new(Some(part), EventKind::Sent, port)
    }

    /// A message reaches the part's port.
    pub fn got(part: &str, port: &str) -> Self {
        Self::new(Some(part), EventKind::Got, port)
    }

    /// A row of the scenario reaches the model's own port.
    pub fn input(port: &str) -> Self {
        Self::new(None, EventKind::Got, port)
    }

    /// A message leaves by the model's own port.
    pub fn output(port: &str) -> Self {
        Self::new(None, EventKind::Sent, port)
    }

    /// The same, for messages with this value only. An integer matches the real that equals it.
    ///
    /// A message of another kind at that port fails its branch, as a mix of kinds in `==` does,
    /// unless the port is known to carry this value's kind too.
    #[must_use]
    pub fn value(self, value: impl Into<Value>) -> Self {
        Self { value: Some(value.into()), ..self }
    }

    /// The model's own input port, if the event is a row that comes there.
    pub(crate) fn input_port(&self) -> Option<&str> {
        (self.part.is_none() && self.kind == EventKind::Got).then_some(&self.name)
    }
}

impl fmt::Display for Event {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(part) = &self.part {
            write!(out, "{part} {} ", format!("{:?}", self.kind).to_lowercase())?;
        }
        out.write_str(&self.name)?;
        self.value.as_ref().map_or(Ok(()), |value| write!(out, "({value})"))
    }
}
