//! Unfolds the last definition into parts, each with its own parameters.

mod layout;
mod settings;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use ffdevs_engine::{Atomic, Component, Coupled, Duration, Model, ModelError, Value};
use ffdevs_logs::internal::{Diagnostic, DiagnosticInternals, quoted};
use foldhash::HashMap;

use super::machine::{Machine, TaskMarks};
use super::program::{Body, Definition, Expression, Formula, Known, Network, Program, Scope};
use super::resolve::Size;
use super::syntax::{Source, Span};
use super::values::Kind;
use crate::c;
use layout::{Layout, Unroller};
use settings::Setting;
pub(crate) use settings::Settings;

/// The parameters that are given as intervals, by their paths. Those computed from them are not.
#[derive(Default)]
pub(crate) struct Measured {
    pub(crate) parameters: BTreeMap<String, Value>,
}

/// Builds the model. `observe` is called for each atomic part in order, with the index of its
/// definition.
pub(crate) fn model(
    definitions: &[Definition<'_>],
    settings: &Settings,
    observe: &mut dyn FnMut(usize, &Machine),
) -> Result<(Model, Measured), Diagnostic> {
    let (open, machines, total, measured) = Default::default();
    let mut builder = Builder { definitions, settings, open, machines, total, observe, measured };
    let root = builder.unfold()?;
    let Definition { source, interface, .. } = &definitions[definitions.len() - 1];
    // Only what shows when wires are followed through several levels is left for the engine to find.
    Model::new(interface.name.text, root).map(|model| (model, builder.measured)).map_err(|error| {
        match &error {
            ModelError::SelfWired { part } => {
                let cause = format!("the part {} is wired to itself", quoted(part));
                let help =
                    "its messages come back through a coupled model that only passes them on";
                let (source, span) = declaration(definitions, part);
                source.error(span, cause).help(help)
            }
            _ => source.error(interface.name.span, error.to_string()),
        }
    })
}

/// Where the part with this path is declared.
pub(crate) fn declaration<'a>(definitions: &[Definition<'a>], path: &str) -> (&'a Source, Span) {
    let mut definition = &definitions[definitions.len() - 1];
    let mut found = (definition.source, definition.interface.name.span);
    for name in path.split('.') {
        let Some(network) = definition.network() else { break };
        let base = name.split_once('[').map_or(name, |(base, _)| base);
        let Some(place) = network.names.place(base) else { break };
        found = (definition.source, network.names.at(place).span);
        definition = &definitions[network.parts[place].definition];
    }
    found
}

/// A part in its first state. `in_part` ends a message about it. A window is refused if the values
/// that are `known` show it to be negative or reversed.
pub(crate) fn machine(
    source: &Source,
    program: &Arc<Program>,
    (parameters, known): (Vec<Value>, Known),
    in_part: impl Fn() -> String,
) -> Result<Machine, Diagnostic> {
    let scope = Scope { parameters: &parameters, ..Scope::default() };
    let delays = program.states.iter().flat_map(|state| &state.timeout).map(|it| &it.window);
    for window in delays.chain(program.deadlines_and_costs()) {
        scope.check(source, window, known, &in_part)?;
    }
    let mut variables = Vec::new();
    for (_, first) in &program.variables {
        let scope = Scope { variables: &variables, ..scope };
        variables.push(scope.at_load(source, first, &in_part)?);
    }
    let scope = Scope { variables: &variables, ..scope };
    let marks = task_marks(source, program, scope, &in_part)?;
    let elapsed = initial_elapsed(source, program, (scope, known), in_part)?;
    Ok(Machine::new(program.clone(), (parameters, variables), elapsed, marks))
}

/// The priorities and jitters that a part's parameters give.
fn task_marks<'a>(
    source: &Source,
    program: &'a Program,
    scope: Scope<'a>,
    in_part: impl Fn() -> String,
) -> Result<TaskMarks, Diagnostic> {
    let refuse = |formula: &Formula, noun, value, kind| {
        source.error(formula.span, format!("the {noun}, {value}, is no {kind}{}", in_part()))
    };
    let priority = |formula: &'a Formula| match scope.at_load(source, formula, &in_part)? {
        Value::Integer(priority) => Ok(priority),
        value => Err(refuse(formula, "priority", value, "whole number")),
    };
    let jitter = |formula: &'a Formula| match scope.at_load(source, formula, &in_part)? {
        Value::Duration(jitter) if jitter >= Duration::ZERO => Ok(jitter),
        value => Err(refuse(formula, "jitter", value, "exact duration of 0 s or more")),
    };
    let usual = program.priority.as_ref().map_or(Ok(0), priority)?;
    let states = program.states.iter().map(|state| {
        let own = state.priority.as_ref().map_or(Ok(usual), priority)?;
        Ok((own, state.jitter.as_ref().map_or(Ok(Duration::ZERO), jitter)?))
    });
    Ok(TaskMarks { priority: usual, states: states.collect::<Result<_, Diagnostic>>()? })
}

/// How long a part has been in its first state. What is wrong for only some values of a measured
/// parameter is left for the run to find.
fn initial_elapsed<'a>(
    source: &Source,
    program: &'a Program,
    (scope, known): (Scope<'a>, Known),
    in_part: impl Fn() -> String,
) -> Result<Value, Diagnostic> {
    let Some(formula) = &program.initial_elapsed else { return Ok(Duration::ZERO.into()) };
    let elapsed = scope.at_load(source, formula, &in_part)?;
    let first = &program.states[0];
    let delay = first.timeout.as_ref().and_then(|timeout| scope.bounds(&timeout.window).ok());
    let fault = match (elapsed.as_durations().filter(|_| known >= Known::OnceBound), delay) {
        _ if Kind::of(&elapsed) != Kind::Duration => "is no duration".to_owned(),
        (Some((_, most)), _) if most < Duration::ZERO => "is negative".to_owned(),
        (Some((least, _)), Some((_, longest))) if longest < least => {
            format!("is beyond the {longest} that {} can last", quoted(&first.name))
        }
        _ => return Ok(elapsed),
    };
    let cause = format!("the initial elapsed time, {elapsed}, {fault}{}", in_part());
    Err(source.error(formula.span, cause))
}

struct Builder<'a> {
    definitions: &'a [Definition<'a>],
    settings: &'a Settings,
    /// The coupled models around the part that is being built, outermost first.
    open: Vec<Frame<'a>>,
    /// Parts of one definition with equal parameters are checked once, and share all they can.
    machines: HashMap<(usize, Vec<Value>), Machine>,
    total: Size,
    observe: &'a mut dyn FnMut(usize, &Machine),
    measured: Measured,
}

/// A coupled model that still lacks parts.
struct Frame<'a> {
    definition: &'a Definition<'a>,
    network: &'a Network<'a>,
    layout: Layout,
    /// The coupled model's parameters, followed by the loop counters of the part that is being
    /// built.
    parameters: Vec<Value>,
    setting: Option<&'a Setting>,
    built: Vec<Component>,
}

impl Frame<'_> {
    fn close(self) -> Component {
        let coupled = Coupled::new(self.definition.interface.ports());
        let parts = self.layout.parts.iter().zip(self.built);
        let coupled =
            parts.fold(coupled, |coupled, (placed, part)| coupled.part(&*placed.name, part));
        self.layout.wires.into_iter().fold(coupled, |all, (from, to)| all.wire(from, to)).into()
    }
}

impl<'a> Builder<'a> {
    fn unfold(&mut self) -> Result<Component, Diagnostic> {
        let mut finished = self.begin(self.definitions.len() - 1, Some(self.settings.root()))?;
        while let Some(outer) = self.open.last_mut() {
            outer.built.extend(finished);
            let Some(placed) = outer.layout.parts.get(outer.built.len()) else {
                finished = self.open.pop().map(Frame::close);
                continue;
            };
            outer.parameters.truncate(outer.definition.interface.defaults.len());
            outer.parameters.extend_from_slice(&placed.counters);
            let setting = outer.setting.and_then(|outer| self.settings.part(outer, &placed.name));
            let definition = outer.network.parts[placed.declaration].definition;
            finished = self.begin(definition, setting)?;
        }
        Ok(finished.expect("the outermost model is the last to be finished"))
    }

    /// Builds an atomic part, or opens a coupled one.
    fn begin(
        &mut self,
        index: usize,
        setting: Option<&'a Setting>,
    ) -> Result<Option<Component>, Diagnostic> {
        let (definition, root) =
            (&self.definitions[index], &self.definitions[self.definitions.len() - 1]);
        self.total.bytes += definition.size;
        self.total.check(root)?;
        let mut parameters = self.bind(definition, setting)?;
        let (source, in_part) = (definition.source, || in_part(&self.open));
        match &definition.body {
            Body::Atomic(program) => {
                let key = (index, parameters);
                let machine = match self.machines.get(&key) {
                    Some(machine) => machine.clone(),
                    None => {
                        // When a measured parameter has been narrowed, a bad window must fail only
                        // the runs with those values, and not refuse the model.
                        let is_whole = self.settings.narrowed.is_empty();
                        let known = if is_whole { Known::OnceBound } else { Known::AsWritten };
                        let machine = machine(source, program, (key.1.clone(), known), in_part)?;
                        self.machines.entry(key).or_insert(machine).clone()
                    }
                };
                (self.observe)(index, &machine);
                Ok(Some(match &program.library {
                    Some(library) => c_part(definition, library, &machine),
                    None => machine.into(),
                }))
            }
            Body::Coupled(network) => {
                let total = &mut self.total;
                let layout = Unroller { root, source, network, total, in_part: &in_part }
                    .run(&mut parameters)?;
                if let Some(setting) = setting {
                    setting.check_parts(layout.parts.iter().map(|placed| &*placed.name))?;
                }
                let built = Vec::new();
                self.open.push(Frame { definition, network, layout, parameters, setting, built });
                Ok(None)
            }
        }
    }

    /// A setting overrides an argument, and an argument overrides the default.
    fn bind(
        &mut self,
        definition: &Definition<'_>,
        setting: Option<&Setting>,
    ) -> Result<Vec<Value>, Diagnostic> {
        let interface = &definition.interface;
        let mut arguments = vec![None; interface.defaults.len()];
        if let Some(outer) = self.open.last() {
            let placed = &outer.layout.parts[outer.built.len()];
            for (place, formula) in &outer.network.parts[placed.declaration].arguments {
                arguments[*place] = Some((outer.definition.source, formula, &outer.parameters));
            }
        }
        let mut parameters = Vec::new();
        for (place, default) in interface.defaults.iter().enumerate() {
            let name = interface.parameters.at(place).text;
            if let Some(value) = setting.and_then(|setting| setting.values.get(&place)) {
                let path = || path(&self.open, Some(name));
                parameters.push(self.measured.note(value.clone(), path, self.settings));
                continue;
            }
            let own = (definition.source, &interface.formulas[place], &parameters);
            let (source, formula, known) = arguments[place].unwrap_or(own);
            let scope = Scope { parameters: known, ..Scope::default() };
            let value = match (default, scope.at_load(source, formula, || in_part(&self.open))?) {
                (Value::Real(_), Value::Integer(integer)) => Value::Real(integer as f64),
                (_, value) => value,
            };
            let (wanted, found) = (Kind::of(default), Kind::of(&value));
            if found != wanted {
                let name = quoted(name);
                let cause = format!("{name} must be {wanted}, not {found}{}", in_part(&self.open));
                return Err(source.error(formula.span, cause));
            }
            parameters.push(match formula.expression {
                Expression::Literal(_) => {
                    self.measured.note(value, || path(&self.open, Some(name)), self.settings)
                }
                _ => value,
            });
        }
        Ok(parameters)
    }
}

impl Measured {
    /// Records a parameter if its value is an interval. Returns the value, narrowed if the settings
    /// narrow it.
    fn note(&mut self, value: Value, path: impl Fn() -> String, settings: &Settings) -> Value {
        if !value.is_interval() {
            return value;
        }
        let path = path();
        let value = settings.narrowed.get(&path).cloned().unwrap_or(value);
        if value.is_interval() {
            self.parameters.insert(path, value.clone());
        }
        value
    }
}

/// A part that runs in a C library. `machine` only supplies its names and first values.
fn c_part(definition: &Definition<'_>, library: &Path, machine: &Machine) -> Component {
    let (known, first) = (machine.outline(), machine.state());
    let declaration = c::Declaration {
        library: library.to_owned(),
        ports: definition.interface.ports(),
        confluent: machine.confluent(),
        initial_elapsed: machine.initial_elapsed(),
        states: known.states.unwrap_or_default(),
        variables: first.variables().map(|(name, value)| (name.into(), value.clone())).collect(),
        parameters: known.parameters,
    };
    declaration.into()
}

/// The path of the part that is being built, and then `parameter`, as `--set` writes it.
fn path(open: &[Frame<'_>], parameter: Option<&str>) -> String {
    let names = open.iter().map(|outer| &*outer.layout.parts[outer.built.len()].name);
    names.chain(parameter).collect::<Vec<_>>().join(".")
}

/// The end of a message about the part that is being built.
fn in_part(open: &[Frame<'_>]) -> String {
    if open.is_empty() {
        String::new()
    } else {
        format!(", in the part {}", quoted(&path(open, None)))
    }
}
