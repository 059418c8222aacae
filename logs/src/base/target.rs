//! What a log is read for: a model, or rules that have none.

use ffdevs_engine::Model;

use super::condition::Compile;

/// The port of a log of one kind of event, where nothing else names it.
const LONE_PORT: &str = "event";

/// What a log is read for.
#[derive(Clone, Copy, Default)]
pub struct Target<'a> {
    /// The model whose input ports the rows must name. With none, any text is a port.
    pub model: Option<&'a Model>,
    /// With no model, the port of all rows of a log that has no column of ports.
    pub lone_port: Option<&'a str>,
    /// What compiles the conditions of `--event`. Without it they are refused.
    pub compile: Option<Compile>,
}

impl<'a> From<&'a Model> for Target<'a> {
    fn from(model: &'a Model) -> Self {
        Self { model: Some(model), ..Self::default() }
    }
}

impl<'a> Target<'a> {
    /// The port of the rows of a log that names none. A model with several inputs has no such port.
    pub(crate) fn only_port(self) -> Option<&'a str> {
        match self.model {
            Some(model) => model.inputs().next().filter(|_| model.inputs().len() == 1),
            None => Some(self.lone_port.unwrap_or(LONE_PORT)),
        }
    }
}
