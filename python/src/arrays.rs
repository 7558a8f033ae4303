//! NumPy arrays in and out. Inputs are copied, so that no other thread can change them during a call; results are not.

use numpy::{Element, IntoPyArray, PyArrayMethods, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use surfcurv::{Error, Fields, Mesh};

/// An array of three columns, which Python has made contiguous and given the right type.
pub fn triples<T: Element + Copy>(array: &Bound<PyAny>) -> PyResult<Vec<[T; 3]>> {
    let array: PyReadonlyArray2<T> = array.extract()?;
    if array.shape()[1] != 3 || !array.is_c_contiguous() {
        return Err(PyValueError::new_err("expected a contiguous array of three columns"));
    }
    Ok(array.as_slice()?.as_chunks().0.to_vec())
}

/// The surface of an image, which knows more than its arrays say.
#[pyclass(frozen)]
pub struct Held(pub Mesh);

#[derive(FromPyObject)]
pub enum MeshArrays {
    /// Vertices and faces that have yet to be checked.
    Arrays(#[pyo3(from_py_with = triples)] Vec<[f64; 3]>, #[pyo3(from_py_with = triples)] Vec<[u32; 3]>),
    Held(Py<Held>),
}

impl MeshArrays {
    pub fn into_mesh(self) -> Result<Mesh, Error> {
        match self {
            Self::Arrays(vertices, faces) => Ok(Mesh::new(vertices, faces)?),
            Self::Held(held) => Ok(held.get().0.clone()),
        }
    }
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

    pub fn scalars<T: Element>(self, name: &str, values: impl Into<Option<Vec<T>>>) -> PyResult<Self> {
        let Some(values) = values.into() else { return Ok(self) };
        let array = values.into_pyarray(self.0.py());
        self.with(name, array)
    }

    pub fn vectors<T: Element>(self, name: &str, values: impl Into<Option<Vec<[T; 3]>>>) -> PyResult<Self> {
        let Some(values) = values.into() else { return Ok(self) };
        let shape = [values.len(), 3];
        let array = values.into_flattened().into_pyarray(self.0.py()).reshape(shape)?;
        self.with(name, array)
    }

    /// `vertices` and `faces`, with NumPy's usual type of index.
    pub fn mesh(self, mesh: &Mesh) -> PyResult<Self> {
        let faces: Vec<[i64; 3]> = mesh.triangles().iter().map(|triangle| triangle.map(i64::from)).collect();
        self.vectors("vertices", mesh.positions().to_vec())?.vectors("faces", faces)
    }

    pub fn fields(self, fields: Fields) -> PyResult<Self> {
        self.vectors::<f64>("normals", fields.normals)?
            .scalars::<f64>("mean_curvature", fields.mean_curvature)?
            .scalars::<f64>("gauss_curvature", fields.gauss_curvature)?
            .scalars::<f64>("k1", fields.k1)?
            .scalars::<f64>("k2", fields.k2)?
            .vectors::<f64>("d1", fields.d1)?
            .vectors::<f64>("d2", fields.d2)?
            .scalars::<f64>("shape_index", fields.shape_index)?
            .scalars::<f64>("curvedness", fields.curvedness)?
            .vectors::<f64>("h", fields.h)?
            .scalars::<f64>("area", fields.area)?
            .scalars::<u8>("flags", fields.flags)?
            .scalars::<f64>("mean_curvature_error", fields.mean_curvature_error)
    }

    /// `report`, as JSON for Python to parse.
    pub fn report(self, report: &impl serde::Serialize) -> PyResult<Self> {
        self.json("report", report)
    }

    pub fn json(self, name: &str, value: &impl serde::Serialize) -> PyResult<Self> {
        self.with(name, serde_json::to_string(value).map_err(|error| PyRuntimeError::new_err(error.to_string()))?)
    }
}
