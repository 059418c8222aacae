//! Logs that Python holds in memory: Arrow tables, and lists of dicts.
//!
//! May import: `control`.

mod arrow;
mod records;

use std::sync::Arc;

use ffdevs::internal::DataFrame;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

/// A table that can be read without the GIL, and in a forked process.
#[pyclass(frozen, from_py_object)]
#[derive(Clone)]
pub(crate) struct Table {
    /// What messages call it.
    pub(crate) name: String,
    pub(crate) frame: Arc<dyn DataFrame>,
}

#[pymethods]
impl Table {
    /// The table of what `__arrow_c_stream__` gives. Its columns are not copied.
    #[staticmethod]
    fn of_arrow(name: String, stream: &Bound<'_, PyCapsule>) -> PyResult<Self> {
        Ok(Self { frame: Arc::new(arrow::Batches::import(&name, stream)?), name })
    }

    /// The table of named columns of Python objects. `plain` makes any other object one of those
    /// that [`records`] knows.
    #[staticmethod]
    fn of_columns(
        name: String,
        columns: Vec<(String, Vec<Bound<'_, PyAny>>)>,
        plain: &Bound<'_, PyAny>,
    ) -> PyResult<Self> {
        Ok(Self { name, frame: Arc::new(records::Columns::read(columns, plain)?) })
    }
}
