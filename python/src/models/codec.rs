//! Turns Python objects into plain bytes and back, much as `pickle` does.
//!
//! Unlike a pickle, the bytes depend only on the objects' values and on which mutable objects are
//! one and the same, so equal states merge. Classes and functions are kept by reference, so they
//! need not be importable. Uncertain amounts stand beside the bytes, where the engine can rewrite them.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::{Arc, Mutex};

use ffdevs::Amount;
use ffdevs::internal::{AmountInternals, Range, Rational};
use foldhash::HashMap;
use foldhash::fast::FixedState;
use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PySet, PyString, PyType};
use pyo3::{create_exception, intern};

use super::forms::{self, Form};
use super::freeze::Freezer;
use super::thaw;
use super::views::{Shown, View, Viewer};
use crate::control::lock;

create_exception!(_native, Uncopyable, PyException, "An object cannot be frozen.");

/// The first byte of each frozen object.
pub(super) mod tag {
    pub(in crate::models) const NONE: u8 = 0;
    pub(in crate::models) const FALSE: u8 = 1;
    pub(in crate::models) const TRUE: u8 = 2;
    pub(in crate::models) const INTEGER: u8 = 3;
    pub(in crate::models) const BIG_INTEGER: u8 = 4;
    pub(in crate::models) const FLOAT: u8 = 5;
    pub(in crate::models) const TEXT: u8 = 6;
    pub(in crate::models) const BYTES: u8 = 7;
    pub(in crate::models) const AMOUNT: u8 = 8;
    pub(in crate::models) const TUPLE: u8 = 9;
    pub(in crate::models) const LIST: u8 = 10;
    pub(in crate::models) const DICT: u8 = 11;
    pub(in crate::models) const SET: u8 = 12;
    /// An object that the codec keeps.
    pub(in crate::models) const KEPT: u8 = 13;
    /// A mutable object that has come before.
    pub(in crate::models) const AGAIN: u8 = 14;
    pub(in crate::models) const INSTANCE: u8 = 15;
    pub(in crate::models) const REDUCED: u8 = 16;
    pub(in crate::models) const REDUCED_VALUE: u8 = 17;
}

/// How the instances of a class are frozen. `ffdevs/_models/copying.py` decides, by these numbers.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// By reference.
    Fixed,
    /// As their class and their `__dict__`.
    Instance,
    /// As `pickle` would.
    Reduced,
    /// The same, for those that cannot change, so that it does not matter which are one object.
    Value,
}

/// Some objects, as they were at one time.
#[pyclass(frozen, eq, from_py_object)]
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Frozen {
    hash: u64,
    pub(super) bytes: Arc<[u8]>,
    pub(super) amounts: Vec<Amount>,
}

impl Hash for Frozen {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (self.hash, &self.amounts).hash(hasher);
    }
}

impl From<Freezer<'_, '_>> for Frozen {
    fn from(Freezer { bytes, amounts, .. }: Freezer<'_, '_>) -> Self {
        Self { hash: FixedState::default().hash_one(&bytes), bytes: bytes.into(), amounts }
    }
}

#[pymethods]
impl Frozen {
    fn __len__(&self) -> usize {
        self.bytes.len()
    }

    /// The same, with the middle of its values in the place of each uncertain amount.
    fn estimated(&self) -> PyResult<Self> {
        let middle = |amount: &Amount| {
            let Range { low, high } = forms::range(amount)?;
            Ok(Amount::constant(amount.unit(), &(&low.value + &high.value) / &Rational::from(2)))
        };
        Ok(Self {
            amounts: self.amounts.iter().map(middle).collect::<PyResult<_>>()?,
            ..self.clone()
        })
    }
}

#[pyclass(frozen)]
pub(crate) struct Codec {
    /// The module `ffdevs._models.copying`.
    pub(super) rules: Py<PyAny>,
    pub(super) amount_class: Py<PyType>,
    /// Whether what cannot be frozen is kept by reference.
    pub(super) is_lenient: bool,
    /// It is never locked while Python code runs.
    known: Mutex<Known>,
}

/// Objects are known by their addresses, and `kept` keeps them alive.
#[derive(Default)]
struct Known {
    kept: Vec<Py<PyAny>>,
    places: HashMap<usize, u32>,
    /// For each object that is never copied, whether answers leave it out.
    pinned: HashMap<usize, bool>,
    kinds: HashMap<usize, Kind>,
    names: HashMap<Box<str>, u32>,
}

pub(super) fn address<T>(object: &Bound<'_, T>) -> usize {
    object.as_ptr() as usize
}

#[pymethods]
impl Codec {
    #[new]
    fn new(rules: Py<PyAny>, amount_class: Py<PyType>, is_lenient: bool) -> Self {
        Self { rules, amount_class, is_lenient, known: Mutex::default() }
    }

    /// From now on these objects are kept by reference. Answers leave out those of the `structure`.
    fn pin(&self, objects: Vec<Bound<'_, PyAny>>, structure: bool) {
        for object in &objects {
            self.keep(object);
            lock(&self.known).pinned.insert(address(object), structure);
        }
    }

    fn freeze(&self, objects: Vec<Bound<'_, PyAny>>) -> PyResult<Frozen> {
        Freezer::new(self).all(&objects).map(Frozen::from)
    }

    /// Freezes these objects in the smallest groups that share nothing mutable. Each group comes
    /// with the places of its members.
    fn partition(&self, objects: Vec<Bound<'_, PyAny>>) -> PyResult<Vec<(Vec<usize>, Frozen)>> {
        let whole = Freezer::new(self).all(&objects)?;
        let groups = whole.groups();
        if let [all] = &groups[..] {
            return Ok(vec![(all.clone(), whole.into())]);
        }
        let freeze = |members: Vec<usize>| {
            let frozen = self.freeze(members.iter().map(|&it| objects[it].clone()).collect())?;
            Ok((members, frozen))
        };
        groups.into_iter().map(freeze).collect()
    }

    /// New objects, equal to those that were frozen.
    fn thaw<'py>(&self, py: Python<'py>, frozen: &Frozen) -> PyResult<Vec<Bound<'py, PyAny>>> {
        thaw::all(py, self, frozen)
    }

    /// All that can be reached from these objects, and then the mutable objects among that.
    fn reach<'py>(&self, objects: Vec<Bound<'py, PyAny>>) -> PyResult<[Vec<Bound<'py, PyAny>>; 2]> {
        let mut freezer = Freezer::new(self);
        freezer.reached = Some(Vec::new());
        let Freezer { reached, mutables, .. } = freezer.all(&objects)?;
        Ok([reached.unwrap_or_default(), mutables])
    }

    /// A message, as answers show it.
    fn show(&self, message: &Bound<'_, PyAny>) -> PyResult<Shown> {
        Viewer::new(self).message(message)
    }

    /// A part, as answers show it: its phase, and the `attributes` that are not `hidden`. One that
    /// is private or large is shown only if it is `wanted`.
    fn view(
        &self,
        phase: Option<String>,
        attributes: &Bound<'_, PyDict>,
        hidden: &Bound<'_, PySet>,
        wanted: &Bound<'_, PySet>,
    ) -> PyResult<View> {
        Viewer::new(self).part(phase, attributes, [hidden, wanted])
    }
}

impl Codec {
    /// The place of an object among those that are kept by reference.
    pub(super) fn keep(&self, object: &Bound<'_, PyAny>) -> u32 {
        let Known { kept, places, .. } = &mut *lock(&self.known);
        *places.entry(address(object)).or_insert_with(|| {
            kept.push(object.clone().unbind());
            kept.len() as u32 - 1
        })
    }

    /// The same for the name of an attribute, which is then not made anew at each step.
    pub(super) fn keep_name(&self, py: Python<'_>, name: &str) -> u32 {
        let known = lock(&self.known).names.get(name).copied();
        known.unwrap_or_else(|| {
            let place = self.keep(&PyString::intern(py, name));
            lock(&self.known).names.insert(name.into(), place);
            place
        })
    }

    pub(super) fn kept<'py>(&self, py: Python<'py>, place: u32) -> Bound<'py, PyAny> {
        lock(&self.known).kept[place as usize].bind(py).clone()
    }

    /// If the object is never copied, whether it belongs to the model's structure.
    pub(super) fn pinned(&self, object: &Bound<'_, PyAny>) -> Option<bool> {
        lock(&self.known).pinned.get(&address(object)).copied()
    }

    pub(super) fn kind(&self, class: &Bound<'_, PyType>) -> PyResult<Kind> {
        if let Some(&kind) = lock(&self.known).kinds.get(&address(class)) {
            return Ok(kind);
        }
        let number: usize =
            self.rules.bind(class.py()).call_method1("kind", (class,))?.extract()?;
        let kind = [Kind::Fixed, Kind::Instance, Kind::Reduced, Kind::Value][number];
        self.keep(class);
        lock(&self.known).kinds.insert(address(class), kind);
        Ok(kind)
    }

    /// The amount that an object is, if it is one.
    pub(super) fn amount_of(&self, object: &Bound<'_, PyAny>) -> PyResult<Option<Amount>> {
        if !object.get_type().is(&self.amount_class) {
            return Ok(None);
        }
        Ok(Some(object.getattr(intern!(object.py(), "_form"))?.cast::<Form>()?.get().amount()))
    }

    pub(super) fn object_of<'py>(
        &self,
        py: Python<'py>,
        it: Amount,
    ) -> PyResult<Bound<'py, PyAny>> {
        self.amount_class.bind(py).call1((Form::from(it),))
    }

    /// An object's `__dict__`.
    pub(super) fn attributes<'py>(object: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyDict>> {
        Ok(object.getattr(intern!(object.py(), "__dict__"))?.cast_into()?)
    }
}
