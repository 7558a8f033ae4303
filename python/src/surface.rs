//! The mesh that a call is on: arrays, or the surface of an image.

use numpy::PyReadonlyArray2;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyType};
use surfcurv::{Error, Mesh};

use crate::arrays::{optional_triples, triples};
use crate::messages::exception;

/// The surface of an image, which knows more than its arrays say.
#[pyclass(frozen, module = "surfcurv._native")]
pub struct Held(pub Mesh);

#[pymethods]
impl Held {
    #[new]
    fn new(snapshot: &[u8]) -> PyResult<Self> {
        Mesh::from_snapshot(snapshot).map(Self).map_err(exception)
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyType>, (Bound<'py, PyBytes>,))> {
        Ok((py.get_type::<Self>(), (PyBytes::new(py, &self.0.to_snapshot().map_err(exception)?),)))
    }

    /// Whether these are still its arrays.
    fn has(&self, vertices: PyReadonlyArray2<f64>, faces: PyReadonlyArray2<u32>) -> PyResult<bool> {
        let Self(mesh) = self;
        Ok(vertices.as_slice()? == mesh.positions().as_flattened()
            && faces.as_slice()? == mesh.triangles().as_flattened())
    }
}

/// `_arrays.MeshInput`. Its arrays have yet to be checked.
#[derive(FromPyObject)]
pub struct MeshInput {
    #[pyo3(from_py_with = triples)]
    vertices: Vec<[f64; 3]>,
    #[pyo3(from_py_with = triples)]
    faces: Vec<[u32; 3]>,
    #[pyo3(from_py_with = optional_triples)]
    vertex_normals: Option<Vec<[f64; 3]>>,
    #[pyo3(from_py_with = optional_triples)]
    corner_normals: Option<Vec<[f64; 3]>>,
    held: Option<Py<Held>>,
}

impl MeshInput {
    pub fn into_mesh(self) -> Result<Mesh, Error> {
        let mesh = match self.held {
            Some(held) => held.get().0.clone(),
            None => Mesh::new(self.vertices, self.faces)?,
        };
        match (self.vertex_normals, self.corner_normals) {
            (Some(normals), _) => mesh.with_normals(normals),
            (None, Some(normals)) => mesh.with_corner_normals(normals),
            (None, None) => Ok(mesh),
        }
    }
}
