//! Objects as the values that answers show and properties read. Nothing is made from them again.

use ffdevs::{Amount, Text, Value};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt, PyList, PySet, PyString, PyTuple};

use super::codec::{Codec, Kind};

/// What lies deeper is shown by the name of its class alone.
const DEEPEST: usize = 4;
/// An attribute with more values in it is shown only if a claim names it.
const MOST_VALUES: usize = 200;

/// A message.
#[pyclass(frozen, eq, from_py_object)]
#[derive(Clone, PartialEq)]
pub(crate) struct Shown(pub(super) Value);

/// A part.
#[pyclass(frozen, eq, from_py_object)]
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct View {
    /// With none, the part is `active` or `passive`.
    pub(super) phase: Option<Text>,
    pub(super) variables: Vec<(Text, Value)>,
}

#[pymethods]
impl View {
    #[getter]
    fn phase(&self) -> Option<&str> {
        self.phase.as_deref()
    }

    #[getter]
    fn names(&self) -> Vec<&str> {
        self.variables.iter().map(|(name, _)| &**name).collect()
    }
}

impl View {
    pub(super) fn visit_amounts(&mut self, visit: &mut dyn FnMut(&mut Amount)) {
        self.variables.iter_mut().for_each(|(_, value)| value.visit_amounts(visit));
    }
}

pub(super) struct Viewer<'a> {
    codec: &'a Codec,
    /// How many more values may be shown.
    room: usize,
}

impl<'a> Viewer<'a> {
    pub(super) fn new(codec: &'a Codec) -> Self {
        Self { codec, room: usize::MAX }
    }

    pub(super) fn message(&mut self, message: &Bound<'_, PyAny>) -> PyResult<Shown> {
        self.value(message, 0)?.map_or_else(|| class_name(message), Ok).map(Shown)
    }

    pub(super) fn part(
        &mut self,
        phase: Option<String>,
        attributes: &Bound<'_, PyDict>,
        [hidden, wanted]: [&Bound<'_, PySet>; 2],
    ) -> PyResult<View> {
        let mut variables = Vec::new();
        for (key, object) in Vec::from_iter(attributes) {
            if hidden.contains(&key)? {
                continue;
            }
            let (name, is_wanted) = (key.extract::<String>()?, wanted.contains(&key)?);
            if is_wanted || !name.starts_with('_') {
                self.room = if is_wanted { usize::MAX } else { MOST_VALUES };
                let value = self.value(&object, 0)?.filter(|_| self.room > 0);
                variables.extend(value.map(|value| (name.into(), value)));
            }
        }
        Ok(View { phase: phase.map(Text::from), variables })
    }

    /// It is `None` for what is no data, such as a port or a function.
    fn value(&mut self, object: &Bound<'_, PyAny>, depth: usize) -> PyResult<Option<Value>> {
        self.room = self.room.saturating_sub(1);
        Ok(Some(if object.is_none() {
            "None".into()
        } else if let Ok(truth) = object.cast_exact::<PyBool>() {
            truth.is_true().into()
        } else if object.is_exact_instance_of::<PyInt>() {
            object.extract::<i64>().map_or_else(|_| object.to_string().into(), Value::from)
        } else if let Ok(float) = object.cast_exact::<PyFloat>() {
            if float.value().is_nan() { "nan".into() } else { float.value().into() }
        } else if let Ok(text) = object.cast_exact::<PyString>() {
            text.to_string_lossy().into_owned().into()
        } else if let Some(amount) = self.codec.amount_of(object)? {
            amount.into()
        } else if self.room == 0 || self.codec.pinned(object) == Some(true) {
            return Ok(None);
        } else if depth >= DEEPEST {
            class_name(object)?
        } else {
            return self.compound(object, depth);
        }))
    }

    fn compound(&mut self, object: &Bound<'_, PyAny>, depth: usize) -> PyResult<Option<Value>> {
        let is_set = object.is_exact_instance_of::<PySet>();
        if is_set || object.is_exact_instance_of::<PyList>() {
            let mut items = self.items(object, depth)?;
            if is_set {
                items.iter_mut().for_each(|items| items.sort_by_cached_key(Value::to_string));
            }
            return Ok(items.map(|items| Value::List(items.into_iter().collect())));
        } else if object.is_exact_instance_of::<PyTuple>() {
            return Ok(self.items(object, depth)?.map(|it| Value::Tuple(it.into_iter().collect())));
        } else if let Ok(dict) = object.cast_exact::<PyDict>() {
            return self.compound(dict.items().as_any(), depth);
        } else if self.codec.kind(&object.get_type())? == Kind::Instance {
            let mut fields = vec![class_name(object)?];
            for field in Codec::attributes(object)?.values() {
                fields.extend(self.value(&field, depth + 1)?);
            }
            return Ok(Some(Value::Tuple(fields.into_iter().collect())));
        }
        let py = object.py();
        let simpler = self.codec.rules.bind(py).call_method1(intern!(py, "simpler"), (object,))?;
        if simpler.is_none() { Ok(None) } else { self.value(&simpler, depth) }
    }

    /// It is `None` if there are items, and none is data.
    fn items(&mut self, all: &Bound<'_, PyAny>, depth: usize) -> PyResult<Option<Vec<Value>>> {
        let (mut items, mut has_data) = (Vec::new(), false);
        for item in all.try_iter()?.take(self.room) {
            let item = item?;
            let value = self.value(&item, depth + 1)?;
            has_data |= value.is_some();
            items.push(value.map_or_else(|| class_name(&item), Ok)?);
        }
        Ok((has_data || items.is_empty()).then_some(items))
    }
}

fn class_name(object: &Bound<'_, PyAny>) -> PyResult<Value> {
    Ok(object.get_type().name()?.to_string().into())
}
