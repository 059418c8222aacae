//! Unfolds the last definition into parts, each with its own parameters.

use std::sync::Arc;

use ffdevs_engine::{Component, Coupled, Model, ModelError, Value};
use foldhash::HashMap;

use super::evaluate::Scope;
use super::machine::Machine;
use super::program::{Body, Definition, Formula, Known, Network, Program};
use super::settings::{Setting, Settings};
use super::source::{Source, Span};
use crate::Diagnostic;
use crate::diagnostic::quoted;

pub(super) fn model(
    source: &Source,
    definitions: &[Definition<'_>],
    settings: &Settings,
) -> Result<Model, Diagnostic> {
    let mut builder =
        Builder { source, definitions, settings, open: Vec::new(), machines: HashMap::default() };
    let root = builder.unfold()?;
    let name = definitions[definitions.len() - 1].interface.name;
    // Only what shows when wires are followed through several levels is left for the engine to find.
    Model::new(name.text, root).map_err(|error| match &error {
        ModelError::SelfWired { part } => {
            let cause = format!("the part {} is wired to itself", quoted(part));
            let help = "its messages come back through a coupled model that only passes them on";
            source.error(declaration(definitions, part).unwrap_or(name.span), cause).help(help)
        }
        _ => source.error(name.span, error.to_string()),
    })
}

/// Where the part with this path is declared.
fn declaration(definitions: &[Definition<'_>], path: &str) -> Option<Span> {
    let (mut definition, mut span) = (definitions.last()?, None);
    for name in path.split('.') {
        let network = definition.network()?;
        let place = network.names.place(name)?;
        span = Some(network.names.at(place).span);
        definition = &definitions[network.parts[place].definition];
    }
    span
}

struct Builder<'a> {
    source: &'a Source,
    definitions: &'a [Definition<'a>],
    settings: &'a Settings,
    /// The coupled models around the part that is being built, outermost first.
    open: Vec<Open<'a>>,
    /// Parts of one definition with equal parameters are checked once, and share all they can.
    machines: HashMap<(usize, Vec<Value>), Machine>,
}

/// A coupled model that still lacks parts.
struct Open<'a> {
    definition: &'a Definition<'a>,
    network: &'a Network<'a>,
    parameters: Vec<Value>,
    setting: Option<&'a Setting>,
    built: Vec<Component>,
}

impl Open<'_> {
    fn close(self) -> Component {
        let coupled = Coupled::new(self.definition.interface.ports());
        let parts = self.network.names.iter().zip(self.built);
        let coupled = parts.fold(coupled, |coupled, (name, part)| coupled.part(name, part));
        self.network.wires.iter().fold(coupled, |coupled, (from, to)| coupled.wire(from, to)).into()
    }
}

impl<'a> Builder<'a> {
    fn unfold(&mut self) -> Result<Component, Diagnostic> {
        let mut finished =
            self.begin(self.definitions.len() - 1, &[], Some(self.settings.root()))?;
        while let Some(outer) = self.open.last_mut() {
            outer.built.extend(finished);
            let (network, place) = (outer.network, outer.built.len());
            let setting = outer.setting.and_then(|setting| self.settings.part(setting, place));
            finished = match network.parts.get(place) {
                Some(part) => self.begin(part.definition, &part.arguments, setting)?,
                None => self.open.pop().map(Open::close),
            };
        }
        Ok(finished.expect("the outermost model is the last to be finished"))
    }

    /// Builds an atomic part, or opens a coupled one.
    fn begin(
        &mut self,
        index: usize,
        arguments: &[(usize, Formula)],
        setting: Option<&'a Setting>,
    ) -> Result<Option<Component>, Diagnostic> {
        let definition = &self.definitions[index];
        let parameters = self.bind(definition, arguments, setting)?;
        match &definition.body {
            Body::Atomic(program) => {
                let key = (index, parameters);
                if let Some(machine) = self.machines.get(&key) {
                    return Ok(Some(machine.clone().into()));
                }
                let machine = self.machine(program, key.1.clone())?;
                self.machines.insert(key, machine.clone());
                Ok(Some(machine.into()))
            }
            Body::Coupled(network) => {
                self.open.push(Open {
                    definition,
                    network,
                    parameters,
                    setting,
                    built: Vec::new(),
                });
                Ok(None)
            }
        }
    }

    /// A setting overrides an argument, and an argument overrides the default.
    fn bind(
        &self,
        definition: &Definition<'_>,
        arguments: &[(usize, Formula)],
        setting: Option<&Setting>,
    ) -> Result<Vec<Value>, Diagnostic> {
        let outer = self.open.last().map_or(&[][..], |outer| &outer.parameters);
        let scope = Scope { parameters: outer, ..Scope::default() };
        let mut parameters = definition.interface.defaults.clone();
        for (place, formula) in arguments {
            if setting.is_some_and(|setting| setting.values.contains_key(place)) {
                continue;
            }
            let value = scope.settle(self.source, formula, || self.whose())?;
            parameters[*place] = match (&parameters[*place], value) {
                (Value::Real(_), Value::Integer(integer)) => Value::Real(integer as f64),
                (_, value) => value,
            };
        }
        for (place, value) in setting.iter().flat_map(|setting| &setting.values) {
            parameters[*place] = value.clone();
        }
        Ok(parameters)
    }

    fn machine(
        &self,
        program: &Arc<Program>,
        parameters: Vec<Value>,
    ) -> Result<Machine, Diagnostic> {
        let scope = Scope { parameters: &parameters, ..Scope::default() };
        let delays = program.states.iter().flat_map(|state| &state.timeout).map(|it| &it.window);
        for window in delays.chain(&program.budgets) {
            scope.check(self.source, window, Known::OnceBound, || self.whose())?;
        }
        let mut variables = Vec::new();
        for (_, first) in &program.variables {
            let scope = Scope { variables: &variables, ..scope };
            variables.push(scope.settle(self.source, first, || self.whose())?);
        }
        Ok(Machine::new(program.clone(), parameters, variables))
    }

    /// The end of a message about the part that is being built.
    fn whose(&self) -> String {
        let names = self.open.iter().map(|outer| outer.network.names.at(outer.built.len()).text);
        match names.collect::<Vec<_>>().join(".") {
            path if path.is_empty() => path,
            path => format!(", in the part {}", quoted(&path)),
        }
    }
}
