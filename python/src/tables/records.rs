//! Columns of Python objects. One column may hold values of several types.

use ffdevs::internal::{DataFrame, FrameCells, Meaning, Stored};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyFloat, PyInt, PyString};

enum Cell {
    Empty,
    Truth(bool),
    Integer(i64),
    Float(f64),
    Text(Box<str>),
    /// Nanoseconds since 1970, and whether they are in UTC.
    Timestamp(i64, bool),
}

pub(super) struct Columns(Vec<(String, Vec<Cell>)>);

impl Columns {
    pub(super) fn read(
        columns: Vec<(String, Vec<Bound<'_, PyAny>>)>,
        plain: &Bound<'_, PyAny>,
    ) -> PyResult<Self> {
        let read = |object: &Bound<'_, PyAny>| match cell(object)? {
            Some(cell) => Ok(cell),
            None => {
                let plain = plain.call1((object,))?;
                let timestamp = || plain.extract().map(|(nanos, utc)| Cell::Timestamp(nanos, utc));
                cell(&plain)?.map_or_else(timestamp, Ok)
            }
        };
        let columns = columns
            .into_iter()
            .map(|(name, objects)| Ok((name, objects.iter().map(read).collect::<PyResult<_>>()?)));
        columns.collect::<PyResult<_>>().map(Self)
    }
}

/// The cell of an object whose type is built in.
fn cell(object: &Bound<'_, PyAny>) -> PyResult<Option<Cell>> {
    Ok(if object.is_none() {
        Some(Cell::Empty)
    } else if let Ok(truth) = object.cast_exact::<PyBool>() {
        Some(Cell::Truth(truth.is_true()))
    } else if object.is_exact_instance_of::<PyInt>() {
        Some(object.extract().map_or_else(|_| Cell::Text(object.to_string().into()), Cell::Integer))
    } else if let Ok(float) = object.cast_exact::<PyFloat>() {
        Some(if float.value().is_nan() { Cell::Empty } else { Cell::Float(float.value()) })
    } else if let Ok(text) = object.cast_exact::<PyString>() {
        Some(Cell::Text(text.to_string_lossy().into()))
    } else {
        None
    })
}

impl Cell {
    fn value(&self) -> Option<(Meaning, Stored<'_>)> {
        Some(match *self {
            Self::Empty => return None,
            Self::Truth(truth) => (Meaning::Plain, Stored::Truth(truth)),
            Self::Integer(integer) => (Meaning::Plain, Stored::Int64(integer)),
            Self::Float(float) => (Meaning::Plain, Stored::Double(float)),
            Self::Text(ref text) => (Meaning::Text, Stored::Text(text)),
            Self::Timestamp(nanos, is_utc) => {
                (Meaning::Timestamp { step: 1, is_utc }, Stored::Int64(nanos))
            }
        })
    }
}

impl DataFrame for Columns {
    fn columns(&self) -> Vec<(String, Option<Meaning>)> {
        let first = |cells: &[Cell]| cells.iter().find_map(Cell::value).map(|(meaning, _)| meaning);
        let described = self.0.iter().map(|(name, cells)| (name.clone(), first(cells)));
        described.map(|(name, meaning)| (name, meaning.or(Some(Meaning::Plain)))).collect()
    }

    fn rows(&self) -> usize {
        self.0.first().map_or(0, |(_, cells)| cells.len())
    }

    fn cells(&self, column: usize) -> FrameCells<'_> {
        Box::new(self.0[column].1.iter().map(Cell::value))
    }
}
