//! The engine's parts of a Python model. Each holds only what answers show of it, and passes its
//! calls on to the model's `Driver`. The first also holds the objects of all, between steps.

use std::hash::{Hash, Hasher};
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use ffdevs::internal::{
    AmountInternals, ModelInternals, Rational, Sharing, StudyInternals, Unit, WarningInternals,
};
use ffdevs::{
    Amount, Atomic, Bag, Component, Confluent, Context, Coupled, Delay, Duration, Model, Outline,
    Ports, State, Study, Text, Timer, Value, Warning,
};
use pyo3::exceptions::{PyException, PySystemExit};
use pyo3::prelude::*;
use pyo3::types::{PyList, PyTuple};
use pyo3::{IntoPyObjectExt, intern};

use super::codec::Codec;
use super::forms::{self, Form};
use super::heap::Heap;
use super::views::{Shown, View};
use crate::control::{Control, lock};

/// The class of this name in `ffdevs/_models/prepared.py`, which says what the fields are.
#[derive(FromPyObject)]
pub(crate) struct Blueprint {
    root: Node,
    firsts: Vec<First>,
    heap: Heap,
    forks: bool,
    file: PathBuf,
    warnings: Vec<String>,
    phases: Vec<String>,
    driver: Py<PyAny>,
    codec: Py<Codec>,
}

#[derive(FromPyObject)]
struct Node {
    name: String,
    inputs: Vec<String>,
    outputs: Vec<String>,
    /// That of an atomic component.
    place: Option<usize>,
    parts: Vec<Node>,
    wires: Vec<(String, String)>,
}

#[derive(FromPyObject)]
struct First {
    view: View,
    delay: Option<Form>,
    elapsed: Form,
    reads_elapsed: bool,
    variables: Vec<String>,
}

/// What all the parts of one model have in common.
struct Common {
    blueprint: Blueprint,
    control: Control,
    /// The parts that the last step has changed through shared objects, as they now look.
    changed: Mutex<Vec<(usize, View)>>,
}

/// A study of a Python model, with no logs as yet.
pub(crate) fn made_model(blueprint: Blueprint, control: &Control) -> Study {
    let warnings = blueprint.warnings.iter().map(|it| Warning::new("seeded-randomness", it));
    let (file, warnings) = (blueprint.file.clone(), warnings.collect());
    let common =
        Arc::new(Common { blueprint, control: control.clone(), changed: Mutex::default() });
    Study::of_made(file, warnings, move || {
        let root = &common.blueprint.root;
        Model::new(&root.name, component(root, &common)).map(Model::sharing_memory)
    })
}

fn component(node: &Node, common: &Arc<Common>) -> Component {
    let ports = node.inputs.iter().cloned().fold(Ports::new(), Ports::input);
    let ports = node.outputs.iter().cloned().fold(ports, Ports::output);
    let Some(place) = node.place else {
        let add = |all: Coupled, part: &Node| all.part(&part.name, component(part, common));
        let coupled = node.parts.iter().fold(Coupled::new(ports), add);
        return node.wires.iter().fold(coupled, |all, (from, to)| all.wire(from, to)).into();
    };
    let Blueprint { firsts, heap, forks, .. } = &common.blueprint;
    let part = Part {
        common: common.clone(),
        place,
        ports: ports.clone().into(),
        view: firsts[place].view.clone(),
        delay: firsts[place].delay.as_ref().map(seconds),
        heap: (place == 0).then(|| heap.clone()),
    };
    if !forks {
        return part.into();
    }
    // A factory keeps the engine from ever running the part in this process.
    Component::from_outlined_factory(ports, part.outline(), move || Ok(part.clone()))
}

fn seconds(form: &Form) -> Amount {
    form.amount().scaled(&Rational::ONE, Unit::Duration)
}

#[derive(Clone)]
struct Part {
    common: Arc<Common>,
    place: usize,
    ports: Arc<Ports>,
    view: View,
    /// What its last transition gave. The engine reads it at once, so only whether there is one is
    /// part of the state.
    delay: Option<Amount>,
    /// That of the first part, between steps. Under fork it is empty, since the objects stay alive.
    heap: Option<Heap>,
}

impl Part {
    fn identity(&self) -> (usize, &View, bool, &Option<Heap>) {
        (self.place, &self.view, self.delay.is_some(), &self.heap)
    }

    /// Calls the driver. An exception fails the branch, or stops the whole search if it is no
    /// `Exception`, as Ctrl-C and a refusal are not.
    fn call<T>(
        &self,
        context: &Context<'_>,
        call: impl for<'py> FnOnce(&Bound<'py, PyAny>) -> PyResult<T>,
    ) -> Option<T> {
        Python::attach(|py| {
            let driver = self.common.blueprint.driver.bind(py);
            let cause = |error: PyErr| {
                if error.is_instance_of::<PyException>(py)
                    || error.is_instance_of::<PySystemExit>(py)
                {
                    driver.call_method1("cause", (error.into_value(py),))?.extract::<String>()
                } else {
                    Err(error)
                }
            };
            let fail = |error| {
                context.fail(cause(error).unwrap_or_else(|error| {
                    self.common.control.stop(error);
                    "the search was stopped".to_owned()
                }));
            };
            forms::within(context, || call(driver).map_err(fail).ok())
        })
    }

    fn transition(&mut self, kind: &str, context: &Context<'_>) {
        let moved = self.call(context, |driver| {
            let moved =
                driver.call_method1(intern!(driver.py(), "transition"), (self.place, kind))?;
            moved.extract::<(View, Option<Form>)>()
        });
        if let Some((view, delay)) = moved {
            (self.view, self.delay) = (view, delay.as_ref().map(seconds));
        }
    }

    fn open(&mut self, rows: &[(u32, Value)], context: &Context<'_>) {
        let heap = self.heap.take();
        self.call(context, |driver| {
            let (py, codec) = (driver.py(), self.common.blueprint.codec.get());
            let row =
                |(port, value): &(u32, Value)| Ok((*port, object(py, value, codec, context)?));
            let rows = rows.iter().map(row).collect::<PyResult<Vec<_>>>()?;
            driver.call_method1(intern!(py, "open"), (heap, rows)).map(drop)
        });
    }

    fn close(&mut self, context: &Context<'_>) -> Vec<usize> {
        let closed = self.call(context, |driver| {
            driver
                .call_method0(intern!(driver.py(), "close"))?
                .extract::<(Heap, Vec<(usize, View)>)>()
        });
        let (heap, changed) = closed.unwrap_or_default();
        let places = changed.iter().map(|(place, _)| *place).collect();
        (self.heap, *lock(&self.common.changed)) = (Some(heap), changed);
        places
    }
}

/// A row's value. A duration is a number of seconds.
fn object<'py>(
    py: Python<'py>,
    value: &Value,
    codec: &Codec,
    context: &Context<'_>,
) -> PyResult<Bound<'py, PyAny>> {
    let all = |items: &[Value]| -> PyResult<Vec<_>> {
        items.iter().map(|item| object(py, item, codec, context)).collect()
    };
    match value {
        Value::Integer(integer) => integer.into_bound_py_any(py),
        Value::Real(real) => real.into_bound_py_any(py),
        Value::Bool(truth) => truth.into_bound_py_any(py),
        Value::Text(text) => (**text).into_bound_py_any(py),
        Value::List(items) => Ok(PyList::new(py, all(items)?)?.into_any()),
        Value::Tuple(items) => Ok(PyTuple::new(py, all(items)?)?.into_any()),
        _ => match context.amount(value) {
            Some(amount) => codec.object_of(py, amount),
            None => value.to_string().into_bound_py_any(py),
        },
    }
}

impl PartialEq for Part {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}

impl Eq for Part {}

impl Hash for Part {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.identity().hash(hasher);
    }
}

impl Atomic for Part {
    fn ports(&self) -> Ports {
        (*self.ports).clone()
    }

    fn state(&self) -> State {
        let View { phase, variables } = self.view.clone();
        let usual = || if self.delay.is_some() { "active" } else { "passive" }.into();
        let state = State::new(phase.unwrap_or_else(usual));
        variables.into_iter().fold(state, |state, (name, value)| state.with(name, value))
    }

    fn outline(&self) -> Outline {
        let Blueprint { firsts, phases, .. } = &self.common.blueprint;
        let texts = |all: &[String]| Some(all.iter().map(|it| Text::from(&**it)).collect());
        let mut outline = Outline::default();
        (outline.states, outline.variables) = (texts(phases), texts(&firsts[self.place].variables));
        outline
    }

    fn time_advance(&self) -> Delay {
        self.delay.clone().map_or(Delay::PASSIVE, Delay::from)
    }

    fn initial_elapsed(&self) -> Value {
        let elapsed = seconds(&self.common.blueprint.firsts[self.place].elapsed);
        if elapsed == Duration::ZERO.into() { Duration::ZERO.into() } else { elapsed.shown() }
    }

    fn reads_elapsed(&self) -> bool {
        self.common.blueprint.firsts[self.place].reads_elapsed
    }

    fn visit_amounts(&mut self, visit: &mut dyn FnMut(&mut Amount)) {
        self.view.visit_amounts(visit);
        if let Some(heap) = &mut self.heap {
            heap.visit_amounts(visit);
            forms::visit_held_forms(visit);
        }
    }

    fn output(&self, context: &mut Context<'_>) {
        let sent = self.call(context, |driver| {
            let sent = driver.call_method1(intern!(driver.py(), "output"), (self.place,))?;
            sent.extract::<Vec<(usize, Shown)>>()
        });
        sent.into_iter().flatten().for_each(|(port, Shown(value))| context.send(port, value));
    }

    fn internal(&mut self, context: &mut Context<'_>) {
        self.transition("internal", context);
    }

    /// The driver has the messages themselves. The engine's bag holds only what is shown of them.
    fn external(&mut self, _: Bag<'_>, context: &mut Context<'_>) -> Timer {
        self.transition("external", context);
        Timer::Restart
    }

    fn confluent(&self) -> Confluent {
        Confluent::Custom
    }

    fn confluent_transition(&mut self, _: Bag<'_>, context: &mut Context<'_>) {
        self.transition("confluent", context);
    }

    fn share(&mut self, call: &Sharing, context: &Context<'_>) -> Vec<usize> {
        match call {
            Sharing::Open(rows) => self.open(rows, context),
            Sharing::Close => return self.close(context),
            Sharing::Refresh => {
                let changed = lock(&self.common.changed);
                let own = changed.iter().find(|(place, _)| *place == self.place);
                own.into_iter().for_each(|(_, view)| self.view = view.clone());
            }
        }
        Vec::new()
    }
}
