//! NumPy arrays in and out. Inputs are copied, so that no other thread can change them during a call; results are not.

use numpy::{Element, IntoPyArray, PyArrayMethods, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use surfcurv::{Column, Fields, Mesh, Report, Warning};

use crate::messages;

/// An array of three columns, which Python has made contiguous and given the right type.
pub fn triples<T: Element + Copy>(array: &Bound<PyAny>) -> PyResult<Vec<[T; 3]>> {
    let array: PyReadonlyArray2<T> = array.extract()?;
    if array.shape()[1] != 3 || !array.is_c_contiguous() {
        return Err(PyValueError::new_err("expected a contiguous array of three columns"));
    }
    Ok(array.as_slice()?.as_chunks().0.to_vec())
}

pub fn optional_triples(array: &Bound<PyAny>) -> PyResult<Option<Vec<[f64; 3]>>> {
    (!array.is_none()).then(|| triples(array)).transpose()
}

/// A call's result by name.
#[derive(IntoPyObject)]
#[pyo3(transparent)]
pub struct Answer<'py>(Bound<'py, PyDict>);

impl<'py> Answer<'py> {
    pub fn new(py: Python<'py>) -> Self {
        Self(PyDict::new(py))
    }

    pub fn with(self, name: &str, value: impl IntoPyObject<'py>) -> PyResult<Self> {
        self.0.set_item(name, value).map(|()| self)
    }

    pub fn scalars<T: Element>(self, name: &str, values: Vec<T>) -> PyResult<Self> {
        let array = values.into_pyarray(self.0.py());
        self.with(name, array)
    }

    pub fn vectors<T: Element>(self, name: &str, values: Vec<[T; 3]>) -> PyResult<Self> {
        let shape = [values.len(), 3];
        let array = values.into_flattened().into_pyarray(self.0.py()).reshape(shape)?;
        self.with(name, array)
    }

    /// `vertices` and `faces`, with NumPy's usual type of index.
    pub fn mesh(self, mesh: &Mesh) -> PyResult<Self> {
        let faces: Vec<[i64; 3]> = mesh.triangles().iter().map(|triangle| triangle.map(i64::from)).collect();
        self.vectors("vertices", mesh.positions().to_vec())?.vectors("faces", faces)
    }

    /// A row that is in no region has −1.
    pub fn fields(self, fields: Fields) -> PyResult<Self> {
        fields.into_columns().into_iter().try_fold(self, |answer, (name, column)| match column {
            Column::Scalars(values) => answer.scalars(name, values),
            Column::Vectors(values) => answer.vectors(name, values),
            Column::Bytes(values) => answer.scalars(name, values),
            Column::Labels(values) => answer.scalars(name, values.iter().map(|label| label.unwrap_or(-1)).collect()),
            _ => Err(PyRuntimeError::new_err(format!("the field {name} has no form in Python"))),
        })
    }

    /// `report` and its `warnings`.
    pub fn report(self, report: &Report<impl serde::Serialize>) -> PyResult<Self> {
        self.json("report", report)?.warnings(&report.typed_warnings)
    }

    pub fn warnings(self, warnings: &[Warning]) -> PyResult<Self> {
        self.json("warnings", &warnings.iter().map(messages::warning).collect::<Vec<_>>())
    }

    /// As dictionaries and lists.
    pub fn json(self, name: &str, value: &impl serde::Serialize) -> PyResult<Self> {
        let text = serde_json::to_string(value).map_err(|error| PyRuntimeError::new_err(error.to_string()))?;
        let parsed = self.0.py().import("json")?.call_method1("loads", (text,))?;
        self.with(name, parsed)
    }
}
