//! From objects to bytes.

use ffdevs::Amount;
use foldhash::HashMap;
use pyo3::exceptions::PyException;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyBytes, PyDict, PyFloat, PyInt, PyList, PySet, PyString, PyTuple};

use super::codec::{Codec, Kind, Uncopyable, address, tag};

/// Objects that are nested more deeply cannot be copied, since the stack could overflow.
const DEEPEST: usize = 400;
/// A longer key of a dict is taken for data, and not for the name of an attribute.
const LONGEST_NAME: usize = 40;

pub(super) struct Freezer<'a, 'py> {
    codec: &'a Codec,
    pub(super) bytes: Vec<u8>,
    pub(super) amounts: Vec<Amount>,
    /// The mutable objects so far. Holding them keeps their addresses from being used again.
    pub(super) mutables: Vec<Bound<'py, PyAny>>,
    /// For each one's address: its place in `mutables`, and the root that it was first reached from.
    places: HashMap<usize, (u32, usize)>,
    /// For each root so far, the first root that it shares something with, however indirectly.
    leaders: Vec<usize>,
    /// Every object so far, if that is asked for.
    pub(super) reached: Option<Vec<Bound<'py, PyAny>>>,
    depth: usize,
}

impl<'a, 'py> Freezer<'a, 'py> {
    pub(super) fn new(codec: &'a Codec) -> Self {
        let (bytes, amounts, mutables, places, leaders, reached, depth) = Default::default();
        Self { codec, bytes, amounts, mutables, places, leaders, reached, depth }
    }

    pub(super) fn all(mut self, roots: &[Bound<'py, PyAny>]) -> PyResult<Self> {
        for (place, root) in roots.iter().enumerate() {
            self.leaders.push(place);
            self.object(root)?;
        }
        Ok(self)
    }

    /// The places of the roots, in the smallest groups that share no mutable object.
    pub(super) fn groups(&self) -> Vec<Vec<usize>> {
        let mut groups = vec![Vec::new(); self.leaders.len()];
        self.leaders.iter().enumerate().for_each(|(root, &leader)| groups[leader].push(root));
        groups.retain(|group| !group.is_empty());
        groups
    }

    fn put(&mut self, tag: u8, number: usize) {
        self.bytes.push(tag);
        self.bytes.extend((number as u32).to_le_bytes());
    }

    fn put_bytes(&mut self, tag: u8, bytes: &[u8]) {
        self.put(tag, bytes.len());
        self.bytes.extend(bytes);
    }

    fn put_kept(&mut self, object: &Bound<'py, PyAny>) {
        self.put(tag::KEPT, self.codec.keep(object) as usize);
    }

    fn put_items(&mut self, tag: u8, items: &[Bound<'py, PyAny>]) -> PyResult<()> {
        self.put(tag, items.len());
        items.iter().try_for_each(|item| self.object(item))
    }

    fn object(&mut self, object: &Bound<'py, PyAny>) -> PyResult<()> {
        self.reached.iter_mut().for_each(|reached| reached.push(object.clone()));
        if self.put_simple(object)? || self.put_known(object) {
            return Ok(());
        }
        if self.depth == DEEPEST {
            return self.give_up(object, Uncopyable::new_err("it is nested too deeply"));
        }
        self.depth += 1;
        self.put_compound(object)?;
        self.depth -= 1;
        Ok(())
    }

    /// Writes an object that holds no others, if it is one.
    fn put_simple(&mut self, object: &Bound<'py, PyAny>) -> PyResult<bool> {
        if object.is_none() {
            self.bytes.push(tag::NONE);
        } else if let Ok(truth) = object.cast_exact::<PyBool>() {
            self.bytes.push(if truth.is_true() { tag::TRUE } else { tag::FALSE });
        } else if object.is_exact_instance_of::<PyInt>() {
            match object.extract::<i64>() {
                Ok(integer) => self.put_bytes(tag::INTEGER, &integer.to_le_bytes()),
                Err(_) => {
                    let digits = object.call_method1("__format__", ("x",))?.to_string();
                    self.put_bytes(tag::BIG_INTEGER, digits.as_bytes());
                }
            }
        } else if let Ok(float) = object.cast_exact::<PyFloat>() {
            self.put_bytes(tag::FLOAT, &float.value().to_le_bytes());
        } else if let Ok(text) = object.cast_exact::<PyString>() {
            match text.to_str() {
                Ok(text) => self.put_bytes(tag::TEXT, text.as_bytes()),
                Err(_) => self.put_kept(object),
            }
        } else if let Ok(bytes) = object.cast_exact::<PyBytes>() {
            self.put_bytes(tag::BYTES, bytes.as_bytes());
        } else if let Some(amount) = self.codec.amount_of(object)? {
            self.bytes.push(tag::AMOUNT);
            self.amounts.push(amount);
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// Writes a reference, if the object is pinned or has come before.
    fn put_known(&mut self, object: &Bound<'py, PyAny>) -> bool {
        if let Some(&(place, root)) = self.places.get(&address(object)) {
            self.put(tag::AGAIN, place as usize);
            let leaders = [self.leaders[root], self.leaders[self.leaders.len() - 1]];
            let (first, last) = (leaders[0].min(leaders[1]), leaders[0].max(leaders[1]));
            if first != last {
                self.leaders.iter_mut().filter(|it| **it == last).for_each(|it| *it = first);
            }
        } else if self.codec.pinned(object).is_some() {
            self.put_kept(object);
        } else {
            return false;
        }
        true
    }

    fn remember(&mut self, object: &Bound<'py, PyAny>) {
        self.places.insert(address(object), (self.mutables.len() as u32, self.leaders.len() - 1));
        self.mutables.push(object.clone());
    }

    fn put_compound(&mut self, object: &Bound<'py, PyAny>) -> PyResult<()> {
        if let Ok(tuple) = object.cast_exact::<PyTuple>() {
            self.put_items(tag::TUPLE, &Vec::from_iter(tuple))
        } else if let Ok(list) = object.cast_exact::<PyList>() {
            self.remember(object);
            self.put_items(tag::LIST, &Vec::from_iter(list))
        } else if let Ok(set) = object.cast_exact::<PySet>() {
            self.remember(object);
            self.put_items(tag::SET, &self.in_order(Vec::from_iter(set))?)
        } else if let Ok(dict) = object.cast_exact::<PyDict>() {
            self.remember(object);
            self.put_dict(dict)
        } else {
            match self.codec.kind(&object.get_type())? {
                Kind::Fixed => {
                    self.put_kept(object);
                    Ok(())
                }
                Kind::Instance => {
                    self.remember(object);
                    self.put(tag::INSTANCE, self.codec.keep(&object.get_type()) as usize);
                    self.object(Codec::attributes(object)?.as_any())
                }
                kind => self.put_reduced(object, kind),
            }
        }
    }

    fn put_dict(&mut self, dict: &Bound<'py, PyDict>) -> PyResult<()> {
        self.put(tag::DICT, dict.len());
        for (key, value) in Vec::from_iter(dict) {
            let name = key.cast_exact::<PyString>().ok().and_then(|it| it.to_str().ok());
            match name.filter(|it| it.len() <= LONGEST_NAME && self.reached.is_none()) {
                Some(name) => self.put(tag::KEPT, self.codec.keep_name(key.py(), name) as usize),
                None => self.object(&key)?,
            }
            self.object(&value)?;
        }
        Ok(())
    }

    /// The items of a set, in an order that does not depend on their addresses.
    fn in_order(&self, items: Vec<Bound<'py, PyAny>>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let with_key = |item: Bound<'py, PyAny>| {
            // An item may lead back to the set, or to what holds it.
            let (places, leaders) = (self.places.clone(), self.leaders.clone());
            let mut own = Self { places, leaders, depth: self.depth, ..Self::new(self.codec) };
            own.object(&item).map(|()| (own.bytes, item))
        };
        let mut keyed = items.into_iter().map(with_key).collect::<PyResult<Vec<_>>>()?;
        keyed.sort_by(|one, other| one.0.cmp(&other.0));
        Ok(keyed.into_iter().map(|(_, item)| item).collect())
    }

    /// `reduce` gives how to make the object, and then what to fill it with. Only the second may
    /// lead back to the object.
    fn put_reduced(&mut self, object: &Bound<'py, PyAny>, kind: Kind) -> PyResult<()> {
        let py = object.py();
        let reduced = match self.codec.rules.bind(py).call_method1(intern!(py, "reduce"), (object,))
        {
            Ok(reduced) if reduced.is_none() => {
                self.put_kept(object);
                return Ok(());
            }
            Ok(reduced) => reduced,
            Err(error) if error.is_instance_of::<PyException>(py) => {
                return self.give_up(object, Uncopyable::new_err(error.value(py).to_string()));
            }
            Err(error) => return Err(error),
        };
        self.bytes.push(if kind == Kind::Value { tag::REDUCED_VALUE } else { tag::REDUCED });
        self.object(&reduced.get_item(0)?)?;
        self.object(&reduced.get_item(1)?)?;
        if kind != Kind::Value {
            self.remember(object);
        }
        self.object(&reduced.get_item(2)?)
    }

    fn give_up(&mut self, object: &Bound<'py, PyAny>, error: PyErr) -> PyResult<()> {
        self.put_kept(object);
        if self.codec.is_lenient { Ok(()) } else { Err(error) }
    }
}
