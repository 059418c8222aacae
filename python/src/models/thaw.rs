//! From bytes to objects.

use ffdevs::Amount;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyBytes, PyDict, PyFloat, PyInt, PyList, PySet, PyString, PyTuple};

use super::codec::{Codec, Frozen, tag};

pub(super) fn all<'py>(
    py: Python<'py>,
    codec: &Codec,
    frozen: &Frozen,
) -> PyResult<Vec<Bound<'py, PyAny>>> {
    let (bytes, amounts) = (&*frozen.bytes, frozen.amounts.iter());
    let (mut thawer, mut roots) = (Thawer { py, codec, bytes, amounts, mutables: vec![] }, vec![]);
    while !thawer.bytes.is_empty() {
        roots.push(thawer.object()?);
    }
    Ok(roots)
}

/// It reads only what a `Freezer` has written, so it checks nothing.
struct Thawer<'a, 'py> {
    py: Python<'py>,
    codec: &'a Codec,
    bytes: &'a [u8],
    amounts: std::slice::Iter<'a, Amount>,
    mutables: Vec<Bound<'py, PyAny>>,
}

impl<'a, 'py> Thawer<'a, 'py> {
    fn take(&mut self, count: usize) -> &'a [u8] {
        self.bytes.split_off(..count).expect("so many were written")
    }

    fn number(&mut self) -> u32 {
        u32::from_le_bytes(self.take(4).try_into().expect("four were taken"))
    }

    fn counted(&mut self) -> &'a [u8] {
        let count = self.number();
        self.take(count as usize)
    }

    fn word(&mut self) -> [u8; 8] {
        self.counted().try_into().expect("eight were written")
    }

    fn text(&mut self) -> &'a str {
        str::from_utf8(self.counted()).expect("text was written")
    }

    fn remembered<T>(&mut self, object: Bound<'py, T>) -> Bound<'py, T> {
        self.mutables.push(object.as_any().clone());
        object
    }

    fn object(&mut self) -> PyResult<Bound<'py, PyAny>> {
        let py = self.py;
        Ok(match self.take(1)[0] {
            tag::NONE => py.None().into_bound(py),
            it @ (tag::FALSE | tag::TRUE) => PyBool::new(py, it == tag::TRUE).to_owned().into_any(),
            tag::INTEGER => PyInt::new(py, i64::from_le_bytes(self.word())).into_any(),
            tag::BIG_INTEGER => py.get_type::<PyInt>().call1((self.text(), 16))?,
            tag::FLOAT => PyFloat::new(py, f64::from_le_bytes(self.word())).into_any(),
            tag::TEXT => PyString::new(py, self.text()).into_any(),
            tag::BYTES => PyBytes::new(py, self.counted()).into_any(),
            tag::AMOUNT => {
                self.codec.object_of(py, self.amounts.next().expect("it was kept").clone())?
            }
            tag::KEPT => self.codec.kept(py, self.number()),
            tag::AGAIN => {
                let place = self.number();
                self.mutables[place as usize].clone()
            }
            other => self.compound(other)?,
        })
    }

    fn compound(&mut self, tag: u8) -> PyResult<Bound<'py, PyAny>> {
        let (py, rules) = (self.py, self.codec.rules.bind(self.py));
        Ok(match tag {
            tag::TUPLE => {
                let items = (0..self.number()).map(|_| self.object());
                PyTuple::new(py, items.collect::<PyResult<Vec<_>>>()?)?.into_any()
            }
            tag::LIST => {
                let list = self.remembered(PyList::empty(py));
                (0..self.number()).try_for_each(|_| list.append(self.object()?))?;
                list.into_any()
            }
            tag::SET => {
                let set = self.remembered(PySet::empty(py)?);
                (0..self.number()).try_for_each(|_| set.add(self.object()?))?;
                set.into_any()
            }
            tag::DICT => {
                let dict = self.remembered(PyDict::new(py));
                (0..self.number())
                    .try_for_each(|_| dict.set_item(self.object()?, self.object()?))?;
                dict.into_any()
            }
            tag::INSTANCE => {
                let class = self.codec.kept(py, self.number());
                let object = self.remembered(rules.call_method1(intern!(py, "blank"), (class,))?);
                rules.call_method1(intern!(py, "assign"), (&object, "__dict__", self.object()?))?;
                object
            }
            _ => {
                let (make, arguments) = (self.object()?, self.object()?);
                let object = make.call1(arguments.cast_into::<PyTuple>()?)?;
                let object = if tag == tag::REDUCED { self.remembered(object) } else { object };
                let filling = self.object()?;
                if !filling.is_none() {
                    rules.call_method1(intern!(py, "fill"), (&object, filling))?;
                }
                object
            }
        })
    }
}
